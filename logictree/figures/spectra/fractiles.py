"""The mean and the fractile uniform hazard spectra at one rate."""

import numpy as np

from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import spectra_figure
from logictree.figures.spread import fractile_keys, fractile_pairs
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, Figure, Key
from logictree.figures.words import rate_label


def draw(found: RunSummary, site: int, rate: int) -> Figure | None:
    if not found.fractiles or found.info["paths"] == 1:
        return None
    a = found.arrays
    return spectra_figure(
        found,
        "Mean and fractile spectra",
        f"{found.hazard_place(site)}, {rate_label(found.rates[rate])}",
        [Key("Mean", INK, 2.4), *fractile_keys(found.fractiles)],
        np.vstack([a["uhs_mean"][site, :, rate], a["uhs_fractile"][site, :, :, rate].T]),
        [(low + 1, high + 1) for low, high in fractile_pairs(found.fractiles)],
    )


KIND = Kind(
    ("site", "rate"), draw, "curves", "Each spectrum is read from the hazard curves of its own statistic."
)
