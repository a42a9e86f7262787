"""Reads a model that is published as a table by magnitude and distance."""

import numpy as np

from logictree_models.arrays import Floats, Ints
from logictree_models.gmm.scenario import Scenario, Values


class Places:
    """Where a scenario's rows lie among a table's magnitudes and distances. Beyond an edge, on the edge.

    Reading is linear in whatever measure `distances` and `distance` share, such as their log.
    """

    def __init__(self, s: Scenario, magnitudes: Floats, distances: Floats, distance: Values) -> None:
        below, up = _bracket(magnitudes, s.run_mag)
        nearer, self._out = _bracket(distances, np.broadcast_to(distance, s.size))
        # Each distinct magnitude's whole row of the table is interpolated first.
        _, first, rows = np.unique(below + up, return_index=True, return_inverse=True)
        self._below, self._up = below[first], up[first, None]
        self._near = s.spread(rows) * distances.size + nearer
        self._far = self._near + 1

    def read(self, values: Floats) -> Floats:
        """By (period, row), from `values` by (period, magnitude, distance)."""
        low = values[:, self._below]
        rows = (low + self._up * (values[:, self._below + 1] - low)).reshape(len(values), -1)
        near, result = rows.take(self._near, axis=1), rows.take(self._far, axis=1)
        result -= near
        result *= self._out
        result += near
        return result


def _bracket(known: Floats, wanted: Floats) -> tuple[Ints, Floats]:
    """The entry below each of `wanted`, and the fraction of the way to the next."""
    place = np.interp(wanted, known, np.arange(known.size, dtype=float))
    below = np.minimum(place.astype(np.int64), known.size - 2)
    return below, place - below
