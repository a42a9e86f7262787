"""The map of the whole study."""

from logictree.figures.kind import Kind
from logictree.figures.maps.footprints import Footprints
from logictree.figures.maps.sources import source_map
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure


def draw(found: RunSummary) -> Figure | None:
    every = found.kept(Footprints)
    if every.faults_apart:
        return source_map(found, every.extent, "The whole study; the faults have their own map", plain=True)
    return source_map(found, every.extent, "The whole study") if every.sources else None


KIND = Kind(
    (),
    draw,
    "maps",
    "Every branch of each source's geometry is drawn. Black triangles are sites. "
    "The coast is Natural Earth's, and is good to about a kilometre.",
)
