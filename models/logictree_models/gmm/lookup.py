"""Reads a model that is published as a table by magnitude and distance."""

import numpy as np

from logictree_models.arrays import Floats, Ints
from logictree_models.gmm.scenario import Scenario, Values


def bilinear(values: Floats, magnitudes: Floats, distances: Floats, s: Scenario, distance: Values) -> Floats:
    """By (period, row), from `values` by (period, magnitude, distance). Beyond an edge, the edge's value.

    It is linear in whatever measure `distances` and `distance` share, such as their log.
    """
    m, up = _bracket(magnitudes, s.run_mag)
    r, out = _bracket(distances, np.broadcast_to(distance, s.size))
    if m.size * distances.size < s.size:
        # With long runs of one magnitude, it is less work to interpolate each run's whole row first.
        rows = values[:, m] + up[:, None] * (values[:, m + 1] - values[:, m])
        return _along(rows, s.spread(np.arange(m.size)) * distances.size + r, out)
    corner = s.spread(m) * distances.size + r
    low, high = _along(values, corner, out), _along(values, corner + distances.size, out)
    return low + s.spread(up) * (high - low)


def _bracket(known: Floats, wanted: Floats) -> tuple[Ints, Floats]:
    """The entry below each of `wanted`, and the fraction of the way to the next."""
    place = np.interp(wanted, known, np.arange(known.size, dtype=float))
    below = np.minimum(place.astype(np.int64), known.size - 2)
    return below, place - below


def _along(values: Floats, index: Ints, fraction: Floats) -> Floats:
    flat = values.reshape(len(values), -1)
    near, result = flat.take(index, axis=1), flat.take(index + 1, axis=1)
    result -= near
    result *= fraction
    result += near
    return result
