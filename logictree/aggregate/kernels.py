"""The compiled inner loops of the statistics."""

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
