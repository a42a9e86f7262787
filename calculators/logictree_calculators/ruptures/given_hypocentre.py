"""A rupture of a whole surface that starts at a given place."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from logictree_calculators.ruptures.batch import Batch
from logictree_calculators.ruptures.floating import FloatingRuptures
from logictree_models.arrays import Floats
from logictree_models.geometry import sphere


@dataclass(frozen=True)
class RuptureFromHypocentre(FloatingRuptures):
    place: tuple[float, float, float]  # lon, lat, depth

    def batches(
        self,
        magnitudes: Floats,
        lon: float,
        lat: float,
        max_distance: float | Floats,
        needs: frozenset[str],
        collapse: bool,
        breaks: tuple[float, ...] = (),
        rows: int = 16384,
    ) -> Iterator[Batch]:
        """Each magnitude has one row, so there is nothing to collapse."""
        repi = float(sphere.arc(sphere.vectors(*self.place[:2]), sphere.vectors(lon, lat)))
        own = {"hypo_depth": self.place[2], "rhyp": math.hypot(repi, self.place[2])}
        rest = needs.difference(own)
        for batch in super().batches(magnitudes, lon, lat, max_distance, rest, False, breaks, rows):
            yield replace(batch, fields=batch.fields | {name: own[name] for name in own if name in needs})
