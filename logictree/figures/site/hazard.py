"""The surface's hazard curves beside the rock's."""

import numpy as np

from logictree.figures.axes import LEGEND
from logictree.figures.hazard.plot import RatePlot
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, VERMILION, Figure, Key
from logictree.figures.words import fractile_label

SIDES = (("Surface", "", VERMILION), ("Rock", "rock_", INK))


def draw(found: RunSummary, site: int, imt: int) -> Figure | None:
    if "rock_mean_rate" not in found.arrays:
        return None
    plot, keys = RatePlot(found, site, imt), []
    outer = (
        sorted({int(np.argmin(found.fractiles)), int(np.argmax(found.fractiles))}) if found.fractiles else []
    )
    for name, prefix, colour in SIDES:
        mean = Key(f"{name}, mean", colour, 2.6)
        spread = [Key(f"{name}, {fractile_label(found.fractiles[each])}", colour, 1, "5 3") for each in outer]
        plot.draw(spread, found.arrays[f"{prefix}fractile_rate"][site, imt][outer])
        plot.draw([mean], found.arrays[f"{prefix}mean_rate"][site, imt][None])
        both = " and ".join(fractile_label(found.fractiles[each]) for each in outer)
        keys += [mean, *(key._replace(label=f"{name}, {both}") for key in spread[:1])]
    bottom = plot.canvas.legend(16, LEGEND, keys)
    return plot.canvas.finish(
        "Hazard at the surface and on rock", found.place(site, imt), bottom, found.stamp
    )


KIND = Kind(
    ("site", "imt"), draw, "site", "Each path's rock curve is convolved with that path's amplification."
)
