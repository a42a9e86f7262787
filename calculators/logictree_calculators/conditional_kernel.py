"""The compiled inner loop of conditional spectra."""

import math

import numpy as np

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints

BLOCK = 128  # rows at a time, which stay in the first cache while every shift and period is done


@compiled(fastmath=True)
def add_moments(
    ln_median: Floats,
    sigma: Floats,
    probability: Floats,
    runs: Ints,
    shifts: Floats,
    given: int,
    rho: Floats,
    ln_level: float,
    lower: float,
    upper: float,
    weights: Floats,
    total: Floats,
) -> None:
    """Adds the density of `ln_level` at the period `given` to total[period, 0]; and that density times the
    conditional mean and mean square of ln (motion / level) to total[period, 1] and total[period, 2].

    `ln_median` and `sigma` are by (period, row), `shifts` by (period, shift) and `weights` by (shift, run).
    """
    within = 0.5 * (math.erfc(lower / math.sqrt(2)) - math.erfc(upper / math.sqrt(2)))
    scale = 1 / (within * math.sqrt(2 * math.pi))
    epsilon, density = np.empty(BLOCK), np.empty(BLOCK)
    for first in range(0, len(probability), BLOCK):
        last = min(first + BLOCK, len(probability))
        for shift in range(shifts.shape[1]):
            mass = 0.0
            for row in range(first, last):
                own = (ln_level - ln_median[given, row] - shifts[given, shift]) / sigma[given, row]
                weight = weights[shift, runs[row]] * probability[row] * scale / sigma[given, row]
                epsilon[row - first] = own
                density[row - first] = weight * math.exp(-0.5 * own * own) if lower < own < upper else 0.0
                mass += density[row - first]
            if mass == 0:
                continue
            for period in range(len(rho)):
                medians, sigmas = ln_median[period, first:last], sigma[period, first:last]
                offset, tied, free = shifts[period, shift] - ln_level, rho[period], 1 - rho[period] ** 2
                means, squares = 0.0, 0.0
                for row in range(len(medians)):
                    mean = medians[row] + offset + tied * epsilon[row] * sigmas[row]
                    means += density[row] * mean
                    squares += density[row] * (mean * mean + free * sigmas[row] * sigmas[row])
                total[period, 0] += mass
                total[period, 1] += means
                total[period, 2] += squares
