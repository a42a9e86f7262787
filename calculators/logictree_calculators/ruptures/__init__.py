"""A source's ruptures and their distances from a site. Compiled code is loaded only by `batches`."""

from logictree_calculators.ruptures.batch import Batch
from logictree_calculators.ruptures.floating import FloatingRuptures
from logictree_calculators.ruptures.rectangles import Placement
from logictree_calculators.ruptures.size import HypocentreDepth, RuptureSize
from logictree_calculators.ruptures.zones import ZoneRuptures

__all__ = ["Batch", "FloatingRuptures", "HypocentreDepth", "Placement", "RuptureSize", "ZoneRuptures"]
