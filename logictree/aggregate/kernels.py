"""The compiled inner loops of the statistics."""

import math

import numpy as np

from logictree.tree.paths import Choices
from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints


@compiled
def read_curves(ln_curves: Floats, columns: Ints, stencils: Floats, table: Floats) -> None:
    """table[recurrence, leaf, level] = six columns from columns[leaf, level], times the stencil there."""
    for recurrence in range(len(ln_curves)):
        curve = ln_curves[recurrence]
        for leaf in range(len(columns)):
            before = np.inf
            for level in range(columns.shape[1]):
                first, weights = np.uint64(columns[leaf, level]), stencils[leaf, level]
                value = 0.0
                for point in range(6):
                    value += weights[point] * curve[first + np.uint64(point)]
                before = min(value, before)  # where a curve is flat, interpolation must not make it rise
                table[recurrence, leaf, level] = before


@compiled
def add_leaves(
    table: Floats,
    starts: Ints,
    recurrences: Ints,
    activities: Floats,
    sources: Choices,
    motions: Choices,
    total: Floats,
) -> None:
    """Adds to each path the hazard of its source leaf under its ground-motion leaf."""
    for path in range(len(total)):
        leaf, sums = sources[path], total[path]
        for part in range(starts[leaf], starts[leaf + 1]):
            activity, rates = activities[part], table[recurrences[part], motions[path]]
            for level in range(len(sums)):
                sums[level] += activity * rates[level]


@compiled
def find_roots(
    x: Floats,
    curves: Floats,
    rates: Floats,
    unknown: float,
    found: Floats,
    errors: Floats,
    lows: Floats,
    highs: Floats,
) -> None:
    """By (curve, rate): the ln level at the rate, how far off it may be, and the two of `x` about it.

    ln rate is a cubic through four points. The error is what a corner between the two would cause, if it
    were the cause of the fourth differences there.
    """
    table = np.empty((5, len(x)))  # divided differences, by order and first point
    for curve in range(len(curves)):
        count = 0  # of the points above 0
        while count < len(x) and curves[curve, count] > 0:
            table[0, count] = math.log(curves[curve, count])
            count += 1
        for order in range(1, 5):
            for at in range(count - order):
                table[order, at] = (table[order - 1, at + 1] - table[order - 1, at]) / (x[at + order] - x[at])
        for index in range(len(rates)):
            at = count - 1
            while at >= 0 and curves[curve, at] < rates[index]:
                at -= 1
            root, error, low, high = math.nan, 0.0, 0.0, 0.0
            if at >= 0 and curves[curve, at] == rates[index]:
                root = x[at]
            elif 0 <= at < len(x) - 1:
                low, high = x[at], x[at + 1]
                if at == count - 1:
                    error = (high - low) / 2
                    root = low + error if error <= unknown else math.nan
                else:
                    root = _cubic_root(x, table, count, at, math.log(rates[index]))
                    error = _root_error(x, table, count, at)
            found[curve, index], errors[curve, index] = root, error
            lows[curve, index], highs[curve, index] = low, high


@compiled
def _cubic_root(x: Floats, table: Floats, count: int, at: int, ln_rate: float) -> float:
    degree = 3 if count > 3 else 1
    first = max(0, min(at - degree // 2, count - 1 - degree))
    low, high = x[at], x[at + 1]
    for _ in range(45):
        middle, value = (low + high) / 2, table[degree, first]
        for order in range(degree - 1, -1, -1):
            value = table[order, first] + (middle - x[first + order]) * value
        if value >= ln_rate:
            low = middle
        else:
            high = middle
    return (low + high) / 2


@compiled
def _root_error(x: Floats, table: Floats, count: int, at: int) -> float:
    gap = x[at + 1] - x[at]
    if count < 5:
        return gap
    # A corner amid a gap is missed by 3/8 of the fourth difference; in the first or last, by all of it.
    share, worst = 0.375 if 0 < at < count - 2 else 1.0, 0.0
    for wanted in range(at - 2, at):
        first = max(0, min(wanted, count - 5))
        spacing = max(gap, (x[first + 4] - x[first]) / 4)
        worst = max(worst, 24 * abs(table[4, first]) * gap * spacing * spacing * spacing)
    return min(gap, share * worst / max(-table[1, at], 1e-9))
