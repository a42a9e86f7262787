"""Fractiles of paths' rates: exact from weighted paths, or with confidence limits from sampled ones."""

import numpy as np

from logictree.tree.sample import REPLICATES
from logictree_models.arrays import Floats

WEIGHT_TOLERANCE = 1e-9
STUDENT_T = 2.131  # two-sided 95%, with one degree of freedom fewer than the 16 replicates


def weighted_fractiles(rates: Floats, weights: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """By (fractile, level), from rates by (path, level).

    The step rule takes the smallest rate whose cumulative weight reaches the fractile.
    """
    if not weights.all():
        rates, weights = rates[weights > 0], weights[weights > 0]
    found = np.empty((len(fractiles), rates.shape[1]))
    for level, column in enumerate(np.ascontiguousarray(rates.T)):
        # Only the interpolated rule depends on the order of ties.
        order = np.argsort(column, kind="stable" if interpolated else None)
        cumulative = np.cumsum(weights[order])
        if interpolated:
            found[:, level] = np.interp(fractiles, cumulative, column[order])
        else:
            places = np.searchsorted(cumulative, fractiles - WEIGHT_TOLERANCE)
            found[:, level] = column[order[np.minimum(places, len(order) - 1)]]
    return found


def sampled_fractiles(rates: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """The estimate and its 95% limits, by (3, fractile, level), from rates by (sample, level).

    The replicates' spread gives the error of the cumulative weight at the estimate, and the pooled sample
    turns that into rates (Woodruff 1952). This holds on trees with ties and gaps too.
    """
    count = len(rates)
    found = np.empty((3, len(fractiles), rates.shape[1]))
    ranks = (fractiles - WEIGHT_TOLERANCE) * count

    def at(ordered: Floats, places: Floats) -> Floats:
        return ordered[np.clip(np.ceil(places).astype(np.int64) - 1, 0, count - 1)]

    for level, column in enumerate(np.ascontiguousarray(rates.T)):
        replicates = np.sort(column.reshape(REPLICATES, -1), axis=1)
        ordered = np.sort(column)
        estimate = at(ordered, ranks)
        counts = np.array(
            [[np.searchsorted(each, estimate, side) for each in replicates] for side in ("left", "right")]
        )
        below, above = STUDENT_T * counts.std(axis=1, ddof=1) * np.sqrt(REPLICATES) + 1
        if interpolated:
            estimate = np.interp(fractiles * count, np.arange(1, count + 1), ordered)
        found[:, :, level] = estimate, at(ordered, ranks - below), at(ordered, ranks + above)
    return found
