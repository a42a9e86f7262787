"""The exported paths' hazard curves, and their weighted mean beside the tree's."""

import numpy as np

from logictree.figures.axes import LEGEND
from logictree.figures.hazard.plot import RatePlot
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, MUTED, Figure, Key, ordered_colours
from logictree.figures.words import counted, scientific
from logictree.results.whole_paths import mean_errors

DRAWN = 40
PALE = "#b4bcc6"


def draw(found: RunSummary, site: int, imt: int) -> Figure | None:
    a = found.arrays
    if "path_rate" not in a:
        return None
    weights, rates = a["path_weight"][imt], a["path_rate"][site, imt, :, : len(found.levels(imt))]
    ours, live = weights @ rates, rates[weights > 0]
    # From the least to the greatest, where the mean is nearest the main rate.
    level = min(int((ours > found.rates[found.main_rate]).sum()), len(ours) - 1)
    ranks = np.linspace(0, len(live) - 1, min(DRAWN, len(live))).round().astype(int)
    shown = live[np.argsort(live[:, level], kind="stable")[ranks]]
    plot = RatePlot(found, site, imt, float(shown[:, 0].max()))
    for line in plot.lines(shown):
        plot.canvas.line(line, PALE, 0.8)
    keys = [
        Key("Mean of the tree", INK, 2.8),
        Key("Weighted mean of the paths", ordered_colours(4)[3], 1.8, "6 4"),
    ]
    plot.draw(keys, np.vstack([plot.mean[: len(ours)], ours]))
    each = "Each path" if len(shown) == len(live) else f"{len(shown)} paths, evenly spaced in rank"
    bottom = plot.canvas.legend(16, LEGEND, [*keys, Key(each, PALE, 0.8)])
    title = f"Exported hazard curves: {counted(len(live), 'path')}, the whole tree"
    if found.info["paths"] > len(weights):
        title = f"Exported hazard curves: {counted(len(live), 'sampled path')}"
        if error := abs(found.kept(_errors, site)[imt]).max():
            least = scientific(min(found.rates))
            remark = f"At {least} a year and above, the two means are within {100 * error:.1f}% in rate."
            plot.canvas.text(16, (bottom := bottom + 16) - 4, remark, size=11, colour=MUTED)
    return plot.canvas.finish(title, found.hazard_place(site, imt), bottom, found.stamp)


def _errors(found: RunSummary, site: int) -> np.ndarray:
    return mean_errors(found.arrays, site)


KIND = Kind(
    ("site", "imt"),
    draw,
    "design",
    "Each is one whole model. paths.csv has their branches, and path_hazard.csv their curves.",
)
