"""The mean hazard curve of each source."""

from logictree.figures.axes import LEGEND
from logictree.figures.hazard.plot import RatePlot, by_source
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, Figure, Key

ALL = Key("All sources", INK, 2.8)


def draw(found: RunSummary, site: int, imt: int) -> Figure:
    plot = RatePlot(found, site, imt)
    keys, rates = by_source(found, site, imt)
    plot.draw([ALL], plot.mean[None])
    plot.draw(keys, rates)
    bottom = plot.canvas.legend(16, LEGEND, [ALL, *keys])
    return plot.canvas.finish("Mean hazard by source", found.hazard_place(site, imt), bottom, found.stamp)


KIND = Kind(("site", "imt"), draw, "sources", "The sources' mean rates add up to the mean hazard.")
