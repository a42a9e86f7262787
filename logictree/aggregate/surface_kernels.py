"""The compiled loops of `convolution.py`. They stand in for BLAS, whose sums vary with its threads."""

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints


@compiled
def interpolate(logs: Floats, starts: Ints, weights: Floats, below: Ints, values: Floats) -> None:
    """Each value stays between its neighbours, even where a curve falls to 0."""
    for level in range(len(starts)):
        out, upper, lower = values[level], logs[below[level]], logs[below[level] + 1]
        out[:] = 0.0
        for point in range(weights.shape[1]):
            weight, row = weights[level, point], logs[starts[level] + point]
            for curve in range(len(out)):
                out[curve] += weight * row[curve]
        for curve in range(len(out)):
            out[curve] = max(min(out[curve], upper[curve]), lower[curve])


@compiled
def gather_weights(close: Floats, starts: Ints, weights: Floats, matrix: Floats) -> None:
    """Hands the weight of each close level to the levels that it is interpolated from."""
    for row in range(len(close)):
        for level in range(len(starts)):
            for point in range(weights.shape[1]):
                matrix[row, starts[level] + point] += close[row, level] * weights[level, point]


@compiled
def add_product(matrix: Floats, fine: Floats, first: int, last: int, rates: Floats) -> None:
    """rates += matrix x fine, for the curves from `first` to `last`."""
    for row in range(len(matrix)):
        out = rates[row, first:last]
        for level in range(len(fine)):
            weight, values = matrix[row, level], fine[level, first:last]
            if weight != 0.0:
                for curve in range(len(out)):
                    out[curve] += weight * values[curve]
