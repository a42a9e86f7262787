"""The greatest Rrup at which a rupture counts."""

from dataclasses import dataclass

import numpy as np

from logictree_models.arrays import Floats


@dataclass(frozen=True)
class DistanceByMagnitude:
    """Km, linear between the rising magnitudes, and constant beyond their ends."""

    magnitudes: tuple[float, ...]
    distances: tuple[float, ...]


MaxDistance = float | DistanceByMagnitude


def max_distances(limit: MaxDistance, magnitudes: Floats) -> Floats:
    """Km, for each magnitude."""
    if isinstance(limit, DistanceByMagnitude):
        return np.interp(magnitudes, limit.magnitudes, limit.distances)
    return np.full(len(magnitudes), float(limit))
