"""Fractiles of paths' rates: exact from weighted paths, or with confidence limits from sampled ones."""

import numpy as np

from logictree.tree.sample import REPLICATES
from logictree_models.arrays import Floats

WEIGHT_TOLERANCE = 1e-9
BUCKETS = 1024
SORTED_WHOLE = 1024  # paths
STUDENT_T = 2.131  # two-sided 95%, with one degree of freedom fewer than the 16 replicates


class _Distribution:
    """Finds a few fractiles of many rates without sorting them all."""

    def __init__(self, rates: Floats, weights: Floats) -> None:
        from logictree.aggregate import selection

        self._buckets = np.empty((len(rates), 2)), np.empty(BUCKETS, np.int64), np.empty(BUCKETS)
        selection.into_buckets(rates.view(np.int64), rates, weights, *self._buckets)

    def reaching(self, targets: Floats) -> Floats:
        """The smallest rate whose cumulative weight reaches each target."""
        from logictree.aggregate import selection

        found = np.empty(len(targets))
        selection.reaching(*self._buckets, targets, found)
        return found


def weighted_fractiles(rates: Floats, weights: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """By (fractile, level), from rates by (path, level).

    The step rule takes the smallest rate whose cumulative weight reaches the fractile.
    """
    if not weights.all():
        rates, weights = rates[weights > 0], weights[weights > 0]
    columns = np.ascontiguousarray(rates.T)
    targets = fractiles - WEIGHT_TOLERANCE
    if len(weights) > SORTED_WHOLE:
        if interpolated:
            return np.array([_interpolated(column, weights, fractiles) for column in columns]).T
        return np.array([_Distribution(column, weights).reaching(targets) for column in columns]).T
    order = np.argsort(columns, kind="stable")
    ordered, cumulative = np.take_along_axis(columns, order, 1), np.cumsum(weights[order], axis=1)
    if interpolated:
        return np.array([np.interp(fractiles, *level) for level in zip(cumulative, ordered, strict=True)]).T
    places = (cumulative[:, None, :-1] < targets[:, None]).sum(axis=2)
    return np.take_along_axis(ordered, places, 1).T


def _interpolated(rates: Floats, weights: Floats, fractiles: Floats) -> Floats:
    """Linear in cumulative weight, from the path before to the first that has the step rule's rate."""
    from logictree.aggregate import selection

    steps = _Distribution(rates, weights).reaching(fractiles)
    before, lighter = np.empty((2, len(steps)))
    selection.just_below(rates, weights, steps, before, lighter)
    own = weights[[np.argmax(rates == step) for step in steps]]
    return np.where(lighter > 0, before + (steps - before) * ((fractiles - lighter) / own).clip(0, 1), steps)


def sampled_fractiles(rates: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """The estimate and its 95% limits, by (3, fractile, level), from rates by (sample, level).

    The replicates' spread gives the error of the cumulative weight at the estimate, and the pooled sample
    turns that into rates (Woodruff 1952). This holds on trees with ties and gaps too.
    """
    from logictree.aggregate import selection

    found, ones = np.empty((3, len(fractiles), rates.shape[1])), np.ones(len(rates))
    counts = np.empty((2, len(fractiles), REPLICATES), np.int64)
    ranks = (fractiles - WEIGHT_TOLERANCE) * len(rates)
    for level, column in enumerate(np.ascontiguousarray(rates.T)):
        distribution = _Distribution(column, ones)
        estimate = distribution.reaching(ranks)
        selection.count_below(column.reshape(REPLICATES, -1), estimate, counts)
        below, above = STUDENT_T * counts.std(axis=2, ddof=1) * np.sqrt(REPLICATES) + 1
        low, high, before = distribution.reaching(
            np.concatenate([ranks - below, ranks + above, ranks - 1])
        ).reshape(3, -1)
        if interpolated:
            estimate -= (estimate - before) * (np.ceil(ranks) - fractiles * len(rates)).clip(0, 1)
        found[:, :, level] = estimate, low, high
    return found
