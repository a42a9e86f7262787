"""Takes rock curves, known at a few levels, to any levels on rock or at the surface.

A curve is interpolated in logs to finer levels, and there summed against the amplification. That is linear.
So sums of leaves, and whole paths, are convolved in place of each leaf.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from logictree_calculators.shortcuts import STENCIL
from logictree_models.amplification import AmplificationFunction
from logictree_models.arrays import Floats, Ints

CLOSEST = 0.0125  # in ln level: between levels this close, a rate is as good as linear
UNSEEN = 1e-13  # a lesser weight of a rock rate is dropped
_FLOORS = {8: 1e-250, 4: 1e-24}  # stands for a rate of 0, by the bytes of a number


class RockLevels:
    """`ln_levels` has the user's, at `given`, and others at most `step` apart from `low` to `high`.

    Curves with `corners` are read between two of them, and others through six.
    """

    def __init__(self, user: Floats, low: float, high: float, step: float, parts: int, corners: bool) -> None:
        knots = _knots(user, low, high, step, 1e-9 if corners else step / 3)
        self.ln_levels = np.union1d(knots, user)
        self.given = np.searchsorted(self.ln_levels, user)
        self._knots, self._points = np.searchsorted(self.ln_levels, knots), 2 if corners else STENCIL
        self._fine = _divided(knots, 2 * CLOSEST if corners else step / parts)
        self._to_fine = _stencils(knots, self._fine, self._points)
        self._closest = _divided(self._fine, CLOSEST) if not corners else self._fine
        self._to_closest = _stencils(self._fine, self._closest, self._points)

    def logs(self, rates: Floats, precision: type = np.float64) -> Floats:
        """By (knot, curve), from rates by (curve, level). What is made of them has the same precision."""
        values: Floats = np.ascontiguousarray(rates[:, self._knots].T, precision)
        return np.log(np.maximum(values, _FLOORS[values.itemsize], out=values), out=values)

    def fine(self, logs: Floats) -> Floats:
        """Rates by (fine level, curve), which a `matrix` takes to the surface."""
        return _read(logs, *self._to_fine)

    def rock(self, logs: Floats, ln_levels: Floats) -> Floats:
        """Rates by (level, curve)."""
        return self.reader(ln_levels)(logs)

    def reader(self, ln_levels: Floats) -> Callable[[Floats], Floats]:
        """As `rock`, for many curves at the same levels."""
        stencils = _stencils(self.ln_levels[self._knots], ln_levels, self._points)
        return lambda logs: _cleared(_read(logs, *stencils))

    def matrix(self, function: AmplificationFunction, ln_surface: Floats) -> Floats:
        from logictree.aggregate import surface_kernels

        closest, matrix = (
            function.convolution(self._closest, ln_surface),
            np.zeros((len(ln_surface), len(self._fine))),
        )
        surface_kernels.gather_weights(closest, *self._to_closest[:2], matrix)
        return np.where(abs(matrix) < UNSEEN, 0.0, matrix)


def convolved(matrices: Sequence[Floats], which: np.ndarray, fine: Floats) -> Floats:
    """Surface rates by (level, curve). `which` is each curve's matrix, best in sorted order."""
    from logictree.aggregate import surface_kernels

    rates = np.zeros((len(matrices[0]), fine.shape[1]), fine.dtype)
    for first, last in pairwise([0, *np.flatnonzero(np.diff(which)) + 1, len(which)]):
        surface_kernels.add_product(matrices[which[first]], fine, first, last, rates)
    return _cleared(rates)


def _cleared(rates: Floats) -> Floats:
    rates[rates < 100 * _FLOORS[rates.itemsize]] = 0
    return rates


def _read(logs: Floats, starts: Ints, weights: Floats, below: Ints) -> Floats:
    from logictree.aggregate import surface_kernels

    values = np.empty((len(starts), logs.shape[1]), logs.dtype)
    surface_kernels.interpolate(logs, starts, weights.astype(logs.dtype), below, values)
    return np.exp(values, out=values)


def _knots(user: Floats, low: float, high: float, step: float, apart: float) -> Floats:
    """The user's levels are computed anyway, so they serve, but for those too close for a polynomial."""
    kept = [user[0]]
    for level in user[1:]:
        if level - kept[-1] >= apart:
            kept.append(level)
    low, high = min(low, user[0] - 3 * step), max(high, user[-1] + 3 * step)
    return _divided(np.array([low, *kept, high]), step)


def _divided(levels: Floats, step: float) -> Floats:
    counts = [max(math.ceil(gap / step - 1e-6), 1) for gap in np.diff(levels)]
    places = np.concatenate([index + np.arange(count) / count for index, count in enumerate(counts)])
    return np.append(np.interp(places, np.arange(len(levels)), levels), levels[-1])


def _stencils(known: Floats, wanted: Floats, points: int) -> tuple[Ints, Floats, Ints]:
    """For each wanted level: the first of its points, their Lagrange weights, and the point just below it."""
    below = np.clip(np.searchsorted(known, wanted, "right") - 1, 0, len(known) - 2)
    starts = np.clip(below + 1 - points // 2, 0, len(known) - points)
    places, weights = known[starts[:, None] + np.arange(points)], np.ones((len(wanted), points))
    for point in range(points):
        for other in set(range(points)) - {point}:
            weights[:, point] *= (wanted - places[:, other]) / (places[:, point] - places[:, other])
    return starts, weights, below
