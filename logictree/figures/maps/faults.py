"""The faults' own map, where interfaces or zones reach so far that the whole study's crowds them."""

from logictree.figures.kind import Kind
from logictree.figures.maps.footprints import Footprints
from logictree.figures.maps.sources import source_map
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure


def draw(found: RunSummary) -> Figure | None:
    every = found.kept(Footprints)
    return source_map(found, every.fault_extent, "The faults") if every.faults_apart else None


KIND = Kind((), draw, "maps", "Sources around the faults and the sites.")
