"""Fractiles of paths' rates: exact from weighted paths, or with confidence limits from sampled ones."""

import numpy as np

from logictree.tree.sample import REPLICATES
from logictree_models.arrays import Bools, Floats, Ints

WEIGHT_TOLERANCE = 1e-9
BUCKET_BITS = 12
SORTED_WHOLE = 1024  # paths
STUDENT_T = 2.131  # two-sided 95%, with one degree of freedom fewer than the 16 replicates


class _Distribution:
    """Finds a few fractiles of many rates without sorting them all.

    Floats that are not negative order as their bits do, so the leading bits sort them into buckets.
    """

    def __init__(self, rates: Floats, weights: Floats | None = None) -> None:
        self._rates, self._weights = rates, weights
        bits = rates.view(np.int64)
        least = bits.min()
        self._buckets = (bits - least) >> max(0, int(bits.max() - least).bit_length() - BUCKET_BITS)
        self._masses = np.bincount(self._buckets, weights)
        self._cumulative = np.cumsum(self._masses)

    def reaching(self, targets: Floats) -> Floats:
        """The smallest rate whose cumulative weight reaches each target."""
        targets = np.minimum(targets, self._cumulative[-1])
        wanted = np.zeros(len(self._masses), bool)
        wanted[np.searchsorted(self._cumulative, targets)] = True
        members = np.flatnonzero(wanted[self._buckets])
        members = members[np.argsort(self._rates[members])]
        skipped = np.cumsum(np.where(wanted, 0, self._masses))[self._buckets[members]]
        own = np.arange(1, len(members) + 1) if self._weights is None else np.cumsum(self._weights[members])
        return self._rates[members[np.minimum(np.searchsorted(skipped + own, targets), len(members) - 1)]]


def weighted_fractiles(rates: Floats, weights: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """By (fractile, level), from rates by (path, level).

    The step rule takes the smallest rate whose cumulative weight reaches the fractile.
    """
    if not weights.all():
        rates, weights = rates[weights > 0], weights[weights > 0]
    columns = np.ascontiguousarray(rates.T)
    targets = fractiles - WEIGHT_TOLERANCE
    if len(weights) > SORTED_WHOLE and not interpolated:
        return np.array([_Distribution(column, weights).reaching(targets) for column in columns]).T
    order = np.argsort(columns, kind="stable")
    ordered, cumulative = np.take_along_axis(columns, order, 1), np.cumsum(weights[order], axis=1)
    if interpolated:
        return np.array([np.interp(fractiles, *level) for level in zip(cumulative, ordered, strict=True)]).T
    places = (cumulative[:, None, :-1] < targets[:, None]).sum(axis=2)
    return np.take_along_axis(ordered, places, 1).T


def sampled_fractiles(rates: Floats, fractiles: Floats, interpolated: bool) -> Floats:
    """The estimate and its 95% limits, by (3, fractile, level), from rates by (sample, level).

    The replicates' spread gives the error of the cumulative weight at the estimate, and the pooled sample
    turns that into rates (Woodruff 1952). This holds on trees with ties and gaps too.
    """
    found = np.empty((3, len(fractiles), rates.shape[1]))
    ranks = (fractiles - WEIGHT_TOLERANCE) * len(rates)
    for level, column in enumerate(np.ascontiguousarray(rates.T)):
        distribution, replicates = _Distribution(column), column.reshape(REPLICATES, -1)
        estimate = distribution.reaching(ranks)
        counts = np.array(
            [[_count(test(replicates, rate)) for rate in estimate] for test in (np.less, np.less_equal)]
        )
        below, above = STUDENT_T * counts.std(axis=2, ddof=1) * np.sqrt(REPLICATES) + 1
        low, high, before = distribution.reaching(
            np.concatenate([ranks - below, ranks + above, ranks - 1])
        ).reshape(3, -1)
        if interpolated:
            estimate -= (estimate - before) * (np.ceil(ranks) - fractiles * len(rates)).clip(0, 1)
        found[:, :, level] = estimate, low, high
    return found


def _count(flags: Bools) -> Ints:
    """Along rows; several times faster than summing them."""
    return np.bitwise_count(np.packbits(flags, axis=1)).sum(axis=1, dtype=np.int64)
