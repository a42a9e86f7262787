"""The mean hazard curve, and the fractiles."""

from logictree.figures.axes import BOTTOM, LEGEND
from logictree.figures.hazard.plot import RatePlot
from logictree.figures.kind import Kind
from logictree.figures.spread import draw_bands, fractile_keys
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, Figure, Key

MARKED_LEVELS = 12  # with so few, a reader should see where the curve was computed
MEAN = Key("Mean", INK, 2.4)


def draw(found: RunSummary, site: int, imt: int) -> Figure:
    plot, keys = RatePlot(found, site, imt), []
    if found.info["paths"] > 1:
        rates, keys = found.arrays["fractile_rate"][site, imt], fractile_keys(found.fractiles)
        draw_bands(plot.canvas, plot.lines(rates), found.fractiles)
        plot.draw(keys, rates)
    [mean] = plot.draw([MEAN], plot.mean[None])
    for x, at in zip(mean[::2], mean[1::2], strict=True) if len(plot.xs) <= MARKED_LEVELS else ():
        if at < BOTTOM:
            plot.canvas.circle(x, at, 3, INK)
    bottom = plot.canvas.legend(16, LEGEND, [MEAN, *keys])
    title = "Mean and fractile hazard" if keys else "Mean hazard"
    return plot.canvas.finish(title, found.hazard_place(site, imt), bottom, found.stamp)


KIND = Kind(
    ("site", "imt"),
    draw,
    "curves",
    "The mean is over every path of the tree. Fractiles are of the paths' rates at each level.",
)
