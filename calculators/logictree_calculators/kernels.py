"""The compiled inner loops of the hazard integral.

Ruptures come as rows, in runs of one magnitude; `offsets` says where each run starts. An array with
one row or one column, where it could have one for each period, serves every period.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints

BLOCK = 256  # rows at a time: they stay in the first cache while every level is done
LANES = 8  # blocks are padded to whole vectors
FEW_ROWS = 4  # would leave the vectors half empty, so those then run along the levels
CERTAIN = -7.5  # below this epsilon, exceedance is 1 to 13 digits
NEVER = 37.0  # above it, exceedance is under 1e-299
LEAST_SIGMA = 1e-12  # stands for 0, making the distribution a step
MAX_BUCKETS = 2048

# exp(x^2 / 2) Q(x) / t as a polynomial in t = 1 / (1 + x / 4), fitted on [0, 38] to 3e-11 relative.
SURVIVAL_FIT = (
    0.006530519977212332, -0.042564136062658686, 0.11181797279996343, -0.14647823003960195,
    0.10286002091988632, -0.05854371247943685, 0.025565480556379215, 0.019747777937812707,
    0.0435060127226131, 0.06356843102627124, 0.08101411815577991, 0.09350476759014249,
    0.09973540256341626, 0.09973557434665485,
)  # fmt: skip
# (1/2 - Q(x)) / x as a polynomial in x^2, fitted within CENTRAL of 0 to 1e-11.
CENTRAL = 3.0
CENTRAL_FIT = (
    1.1134067553517054e-15, -8.977944136421327e-14, 3.6205354691875913e-12, -1.0026052116086616e-10,
    2.1966980676193762e-09, -4.0900887287168545e-08, 6.650093174646353e-07, -9.442741599521081e-06,
    0.00011543221978023197, -0.0011873263132300815, 0.009973556245452644, -0.0664903799458284,
    0.3989422803982489,
)  # fmt: skip
EXP_SERIES = tuple(1 / math.factorial(order) for order in range(9, -1, -1))
LN_2 = math.log(2)


@intrinsic
def _power_of_two(typing_context: Any, exponent: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        biased = builder.add(builder.sext(arguments[0], ir.IntType(64)), ir.Constant(ir.IntType(64), 1023))
        return builder.bitcast(builder.shl(biased, ir.Constant(ir.IntType(64), 52)), ir.DoubleType())

    return types.float64(types.int32), generate


@compiled(fastmath=True)
def survival(epsilon: float) -> float:
    """The normal survival function, to 1e-10 relative. Unlike libm's, it compiles to vector code."""
    x = min(abs(epsilon), NEVER)
    exponent = -0.5 * x * x
    twos = np.floor(exponent * (1 / LN_2) + 0.5)
    rest = exponent - twos * LN_2
    t = 1.0 / (1.0 + 0.25 * x)
    series, fit = 0.0, 0.0
    for order in range(len(EXP_SERIES)):
        series = series * rest + EXP_SERIES[order]
    for order in range(len(SURVIVAL_FIT)):
        fit = fit * t + SURVIVAL_FIT[order]
    tail = series * _power_of_two(np.int32(twos)) * fit * t  # type: ignore[call-arg]
    return tail if epsilon >= 0 else 1.0 - tail


@compiled(fastmath=True)
def truncated(epsilon: float, upper: float, beyond: float, within: float) -> float:
    probability = min(max(survival(epsilon) - beyond, 0.0) * within, 1.0)
    return probability if epsilon < upper else 0.0


@compiled(fastmath=True)
def _central(epsilon: float) -> float:
    """The normal distribution's share between 0 and epsilon, at a third of the cost of `survival`."""
    square, fit = epsilon * epsilon, 0.0
    for order in range(len(CENTRAL_FIT)):
        fit = fit * square + CENTRAL_FIT[order]
    return fit * epsilon


@compiled(fastmath=True)
def add_exceedance(
    ln_median: Floats,
    probability: Floats,
    offsets: Ints,
    sigma: Floats,
    sigma_by_run: bool,
    lower: float,
    upper: float,
    share: float,
    ln_levels: Floats,
    columns: Ints,
    total: Floats,
) -> None:
    """Adds share x P(exceeding each level) of every rupture to total[period, its run's column, level].

    The distribution is cut at epsilons `lower` and `upper`, and renormalised.
    """
    beyond = survival(upper) if upper < NEVER else 0.0
    within = 1.0 / (survival(lower) - beyond)
    central, top = lower >= -CENTRAL and upper <= CENTRAL, _central(min(upper, CENTRAL))
    scale_within = 1.0 / (top - _central(max(lower, -CENTRAL)))
    mu, inverse, weight = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    padded_count = (ln_levels.shape[1] + LANES - 1) // LANES * LANES
    padded_levels, chances = np.zeros(padded_count), np.empty(padded_count)
    for period in range(len(ln_median)):
        starts = offsets[min(period, len(offsets) - 1)]
        probabilities = probability[min(period, len(probability) - 1)]
        medians, sigmas, levels = ln_median[period], sigma[period], ln_levels[period]
        for index in range(len(levels)):
            padded_levels[index] = levels[index]
        for run in range(len(columns)):
            sums = total[period, columns[run]]
            for first in range(starts[run], starts[run + 1], BLOCK):
                count = min(BLOCK, starts[run + 1] - first)
                least, most, mass = 1e300, -1e300, 0.0
                for row in range(count):
                    spread = max(sigmas[run] if sigma_by_run else sigmas[first + row], LEAST_SIGMA)
                    mu[row], weight[row] = medians[first + row], probabilities[first + row]
                    inverse[row] = 1.0 / spread
                    low, high = mu[row] + lower * spread, mu[row] + upper * spread
                    least = low if low < least else least
                    most = high if high > most else most
                    mass += weight[row]
                if count <= FEW_ROWS:
                    for row in range(count):
                        mean, scale, part = mu[row], inverse[row], share * weight[row]
                        for index in range(len(chances)):
                            epsilon = (padded_levels[index] - mean) * scale
                            chance = truncated(epsilon, upper, beyond, within)
                            chances[index] = 1.0 if epsilon < lower else chance
                        for index in range(len(levels)):
                            sums[index] += part * chances[index]
                    continue
                padded = (count + LANES - 1) // LANES * LANES
                for row in range(count, padded):
                    mu[row], inverse[row], weight[row] = mu[0], inverse[0], 0.0
                for index in range(len(levels)):
                    level = levels[index]
                    if level < least:
                        sums[index] += share * mass
                    elif level < most and central:
                        exceeding = 0.0
                        for row in range(padded):
                            epsilon = (level - mu[row]) * inverse[row]
                            chance = max(top - _central(min(max(epsilon, lower), upper)), 0.0) * scale_within
                            exceeding += weight[row] * (chance if epsilon < upper else 0.0)
                        sums[index] += share * min(exceeding, mass)
                    elif level < most:
                        exceeding = 0.0
                        for row in range(padded):
                            epsilon = (level - mu[row]) * inverse[row]
                            exceeding += weight[row] * truncated(epsilon, upper, beyond, within)
                        sums[index] += share * exceeding


@compiled(fastmath=True)
def add_on_grid(
    ln_median: Floats,
    probability: Floats,
    offsets: Ints,
    sigmas: Floats,
    shares: Floats,
    start: float,
    step: float,
    columns: Ints,
    total: Floats,
) -> None:
    """As `add_exceedance`, for evenly spaced ln levels and untruncated sigmas[component, period, run].

    The rows are spread over a grid of half that step, with six-point Lagrange weights. The sum is then a
    convolution with one table of the survival function, and costs a multiplication a term.
    """
    half, count, widest = step / 2, total.shape[2], 0.0
    for sigma in sigmas.ravel():
        widest = max(widest, sigma)
    # A median beyond these places never exceeds any level, or exceeds them all.
    floor, ceiling = -(NEVER + 1) * widest / half, 2 * count + (1 - CERTAIN) * widest / half
    spread = np.empty(int(ceiling - floor) + 10)
    tables = np.empty((2, count + len(spread) // 2 + LANES))
    even, odd = tables[0], tables[1]
    for period in range(len(ln_median)):
        starts, medians, probabilities = offsets[period], ln_median[period], probability[period]
        for run in range(len(columns)):
            least, most = ceiling, floor
            for row in range(starts[run], starts[run + 1]):
                place = min(max((medians[row] - start) / half, floor), ceiling)
                least, most = min(least, place), max(most, place)
            top = math.floor(most) + 3  # spread[i] stands at place top - i
            pairs = (top - math.floor(least) + 4) // 2
            for index in range(2 * pairs):
                spread[index] = 0.0
            for row in range(starts[run], starts[run + 1]):
                place = top - min(max((medians[row] - start) / half, floor), ceiling)
                first = min(max(int(place) - 2, 0), 2 * pairs - 6)
                a, weight = place - first, probabilities[row]
                b, c, d, e, f = a - 1, a - 2, a - 3, a - 4, a - 5
                spread[first] -= weight * b * c * d * e * f / 120
                spread[first + 1] += weight * a * c * d * e * f / 24
                spread[first + 2] -= weight * a * b * d * e * f / 12
                spread[first + 3] += weight * a * b * c * e * f / 12
                spread[first + 4] -= weight * a * b * c * d * f / 24
                spread[first + 5] += weight * a * b * c * d * e / 120
            padded = (count + pairs + LANES - 1) // LANES * LANES
            for phase in range(2):
                table = tables[phase]
                for index in range(padded):
                    table[index] = 0.0
                for part in range(len(shares)):
                    scale, share = half / sigmas[part, period, run], shares[part]
                    for index in range(padded):
                        table[index] += share * survival((2 * index + phase - top) * scale)
            sums = total[period, columns[run]]
            for pair in range(pairs):
                first_weight, second_weight = spread[2 * pair], spread[2 * pair + 1]
                firsts, seconds = even[pair:], odd[pair:]
                for index in range(count):
                    sums[index] += first_weight * firsts[index] + second_weight * seconds[index]


@compiled
def merge_rows(
    ln_median: Floats,
    probability: Floats,
    distance: Floats,
    offsets: Ints,
    width: float,
    merged: Floats,
    merged_offsets: Ints,
) -> None:
    """Replaces the rows of each run, in buckets of ln median, by two-point Gauss rules.

    Each bucket keeps its moments 0 to 3. `merged` gets (ln median, probability, distance) by period
    and row; the distance, if given, keeps its mean and its covariance with the ln median.
    """
    moments = np.empty((MAX_BUCKETS, 6))
    carry = len(distance) > 0
    for period in range(len(ln_median)):
        medians, used = ln_median[period], 0
        out_median, out_weight, out_distance = merged[0, period], merged[1, period], merged[2, period]
        merged_offsets[period, 0] = 0
        for run in range(len(offsets) - 1):
            first, last = offsets[run], offsets[run + 1]
            least, most = medians[first], medians[first]
            for row in range(first, last):
                least, most = min(least, medians[row]), max(most, medians[row])
            buckets = int(min((most - least) / width, MAX_BUCKETS)) + 2
            if buckets > MAX_BUCKETS or last - first <= buckets:
                for row in range(first, last):
                    out_median[used], out_weight[used] = medians[row], probability[row]
                    out_distance[used] = distance[row] if carry else 0.0
                    used += 1
                merged_offsets[period, run + 1] = used
                continue
            for bucket in range(buckets):
                for order in range(6):
                    moments[bucket, order] = 0.0
            scale = 1.0 / width
            for row in range(first, last):
                place = (medians[row] - least) * scale
                index = np.uint32(place)
                x, weight = place - index - 0.5, probability[row]
                moments[index, 0] += weight
                moments[index, 1] += weight * x
                moments[index, 2] += weight * x * x
                moments[index, 3] += weight * x * x * x
                if carry:
                    moments[index, 4] += weight * distance[row]
                    moments[index, 5] += weight * distance[row] * x
            for bucket in range(buckets):
                mass = moments[bucket, 0]
                if mass <= 0:
                    continue
                mean, square = moments[bucket, 1] / mass, moments[bucket, 2] / mass
                variance = square - mean * mean
                centre, far = least + (bucket + 0.5 + mean) * width, moments[bucket, 4] / mass
                if variance < 1e-8:
                    out_median[used], out_weight[used], out_distance[used] = centre, mass, far
                    used += 1
                    continue
                skew = (moments[bucket, 3] / mass - mean * (3 * square - 2 * mean * mean)) / (2 * variance)
                reach = math.sqrt(skew * skew + variance)
                slope = (moments[bucket, 5] / mass - far * mean) / variance
                for side in (-1.0, 1.0):
                    step = skew + side * reach
                    out_median[used], out_distance[used] = centre + step * width, far + step * slope
                    out_weight[used] = mass * (reach - side * skew) / (2 * reach)
                    used += 1
            merged_offsets[period, run + 1] = used


@compiled(fastmath=True)
def add_by_epsilon(
    ln_median: Floats,
    probability: Floats,
    distance: Floats,
    offsets: Ints,
    sigmas: Floats,
    sigma_by_run: bool,
    shares: Floats,
    lower: float,
    upper: float,
    ln_levels: Floats,
    level_shares: Floats,
    edges: Floats,
    total: Floats,
) -> None:
    """Adds one period's exceedance to total[run, target, epsilon bin], for ln_levels[target, shift].

    The last two bins take the sums of exceedance x distance and x epsilon*. `sigmas` holds each
    mixture component's, and then the one that defines epsilon*.
    """
    beyond = survival(upper) if upper < NEVER else 0.0
    within = 1.0 / (survival(lower) - beyond)
    mu, weight, far, exceeding = np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK), np.empty(BLOCK)
    inverses = np.empty((len(sigmas), BLOCK))
    star = inverses[len(shares)]
    for run in range(len(offsets) - 1):
        for first in range(offsets[run], offsets[run + 1], BLOCK):
            count = min(BLOCK, offsets[run + 1] - first)
            padded = (count + LANES - 1) // LANES * LANES
            for row in range(padded):
                source = first + min(row, count - 1)
                mu[row], far[row] = ln_median[source], distance[source]
                weight[row] = probability[source] if row < count else 0.0
                for part in range(len(sigmas)):
                    inverses[part, row] = 1.0 / max(
                        sigmas[part, run if sigma_by_run else source], LEAST_SIGMA
                    )
            for target in range(len(ln_levels)):
                sums = total[run, target]
                for shift in range(len(level_shares)):
                    level = ln_levels[target, shift]
                    for row in range(padded):
                        exceeding[row] = 0.0
                    for part in range(len(shares)):
                        inverse, share = inverses[part], shares[part] * level_shares[shift]
                        for row in range(padded):
                            chance = truncated((level - mu[row]) * inverse[row], upper, beyond, within)
                            exceeding[row] += share * weight[row] * chance
                    by_distance, by_epsilon = 0.0, 0.0
                    for row in range(padded):
                        by_distance += exceeding[row] * far[row]
                        by_epsilon += exceeding[row] * (level - mu[row]) * star[row]
                    sums[len(edges) - 1] += by_distance
                    sums[len(edges)] += by_epsilon
                    for index in range(len(edges) - 1):
                        low, high, inside = edges[index], edges[index + 1], 0.0
                        for row in range(padded):
                            epsilon = (level - mu[row]) * star[row]
                            inside += exceeding[row] if (epsilon >= low) & (epsilon < high) else 0.0
                        sums[index] += inside


@compiled
def add_product(left: Floats, right: Floats, total: Floats) -> None:
    """total += left @ right, summed in one order whatever the threads of the machine's BLAS."""
    for row in range(len(left)):
        sums = total[row]
        for inner in range(len(right)):
            factor, terms = left[row, inner], right[inner]
            if factor != 0:
                for column in range(len(sums)):
                    sums[column] += factor * terms[column]
