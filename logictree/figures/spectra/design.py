"""A design spectrum between the two mean uniform hazard spectra that it is made from."""

import numpy as np

from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import spectra_figure
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, Figure, Key, ordered_colours
from logictree.figures.words import scientific
from logictree.standards import STANDARDS, UNCHECKED


def draw(found: RunSummary, site: int, standard: int) -> Figure | None:
    a, given = found.arrays, STANDARDS[found.arrays["standard"][standard]]
    (rate, tenth), colours = map(scientific, given.rates), ordered_colours(3)
    keys = [
        Key(f"U(H/10): mean at {tenth} a year", colours[2], 1.6, "6 3"),
        Key(f"U(H): mean at {rate} a year", colours[1], 1.6, "2 2"),
    ]
    levels = np.vstack([a["design_level"][site, :, standard], a["design_uhs"][site, :, standard].T[::-1]])
    return spectra_figure(
        found,
        f"Design spectrum, {given.title}",
        found.hazard_place(site),
        [Key("Design", INK, 2.6), *keys],
        levels,
        remarks=(f"Design = {given.formula}. A = U(H/10)/U(H).", UNCHECKED),
    )


KIND = Kind(
    ("site", "standard"),
    draw,
    "design",
    "The flatter the hazard curve, the greater is A, and the further the design lies above U(H).",
)
