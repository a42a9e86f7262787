"""The surface's mean uniform hazard spectra beside the rock's."""

import numpy as np

from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import spectra_figure
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure, Key, ordered_colours
from logictree.figures.words import scientific


def draw(found: RunSummary, site: int) -> Figure | None:
    if "rock_uhs_mean" not in found.arrays:
        return None
    keys = [
        Key(f"{name}, {scientific(rate)} a year", colour, width, dash)
        for rate, colour in zip(found.rates, ordered_colours(len(found.rates)), strict=True)
        for name, width, dash in (("Surface", 2.2, ""), ("Rock", 1.4, "5 3"))
    ]
    pairs = np.stack([found.arrays["uhs_mean"][site].T, found.arrays["rock_uhs_mean"][site].T], axis=1)
    title = "Mean spectra at the surface and on rock"
    return spectra_figure(found, title, found.place(site), keys, pairs.reshape(len(keys), -1))


KIND = Kind(("site",), draw, "site", "Both are uniform hazard spectra, each read off its own mean curves.")
