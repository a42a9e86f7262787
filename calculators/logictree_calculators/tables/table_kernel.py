"""Tabulates exceedance a line at a time, and multiplies it by every histogram that uses the line.

`lines` has, for each line: where its values start and stop, its first node, and where its uses start and stop.
`uses` has, for each use: its first node, where its nodes start and stop, where its rows do, the first of
its source's curves at its site, how many those are, and where their rates at its magnitude start.
"""

import math

import numpy as np

from logictree_calculators import kernels
from logictree_calculators.compiled import compiled
from logictree_calculators.kernels import LANES, NEVER, survival
from logictree_calculators.tables import lattice
from logictree_calculators.tables.lattice import ORIGIN, STENCIL, STEP
from logictree_models.arrays import Floats, Ints

TOLERANCE = 5e-4  # of the rate so far, for what one line may add in error
FLOOR = 1e-16  # of one event's chance: no error below it matters
KINK_ERROR = 0.25  # of the heaviest bin at the kink x the fall of exceedance from node to node
STEEP = 0.5  # the ratio from node to node below which six points do not follow a tail
USES = (kernels, lattice)


@compiled(fastmath=True)
def add_lines(
    ln_median: Floats,
    sigmas: Floats,
    shares: Floats,
    lower: float,
    upper: float,
    ln_levels: Floats,
    lines: Ints,
    uses: Ints,
    factors: Floats,
    weights: Floats,
    lumps: Floats,
    rows: Floats,
    rates: Floats,
    curves: Floats,
) -> None:
    """Adds to curves[curve, period, level], from ln_median[period, value] and sigmas[component, period, value].

    Where truncation ends a curve, or a tail is too steep to interpolate, a histogram's rows are summed
    one by one instead, with their medians and sigmas interpolated.
    """
    beyond = survival(upper) if upper < NEVER else 0.0
    within = 1.0 / (survival(lower) - beyond)
    size = 4 * LANES * (400 // LANES)
    chances, medians, inverses, tops = (
        np.zeros(size),
        np.zeros(size),
        np.zeros((len(shares), size)),
        np.empty(size),
    )
    placed = np.empty((2 + len(shares), 2 * lattice.BINS + LANES))
    for line in range(len(lines)):
        start, count, first = lines[line, 0], lines[line, 1] - lines[line, 0], lines[line, 2]
        for period in range(len(ln_median)):
            top = -1e300
            for node in range(count - 1, -1, -1):
                medians[node] = ln_median[period, start + node]
                for part in range(len(shares)):
                    inverses[part, node] = 1.0 / sigmas[part, period, start + node]
                    top = max(top, medians[node] + upper * sigmas[part, period, start + node])
                tops[node] = top  # the highest level that this node or a further one can exceed
            for index in range(ln_levels.shape[1]):
                level, stop = ln_levels[period, index], _reaching(tops, count, ln_levels[period, index])
                if not stop:
                    continue
                _exceedance(level, medians, inverses, shares, upper, beyond, within, stop, chances)
                for use in range(lines[line, 3], lines[line, 4]):
                    low, held = uses[use, 0] - first, uses[use, 1]
                    high = low + uses[use, 2] - held
                    end = min(high, stop)
                    while end > low and chances[end - 1] <= 0:
                        end -= 1
                    if end <= low:
                        continue
                    total = _dot(weights[held : held + end - low], chances[low:end])
                    error = _error(chances, lumps, held - low, low, end, high, upper < NEVER) * factors[use]
                    curve, recurrences, at = uses[use, 5], uses[use, 6], uses[use, 7]
                    own, doubtful = total * factors[use], False
                    for recurrence in range(recurrences if error > FLOOR else 0):
                        rate = rates[at + recurrence]
                        doubtful |= (
                            rate * (error - TOLERANCE * own)
                            > TOLERANCE * curves[curve + recurrence, period, index]
                        )
                    if doubtful:
                        own_rows = rows[uses[use, 3] : uses[use, 4]]
                        number = _interpolate(own_rows, first, low, end, high, medians, inverses, placed)
                        _exceedance(
                            level, placed[1], placed[2:], shares, upper, beyond, within, number, placed[0]
                        )
                        own = 0.0
                        for row in range(number):
                            own += factors[use] * own_rows[row, 1] * placed[0, row]
                    for recurrence in range(recurrences if own > 0 else 0):
                        curves[curve + recurrence, period, index] += rates[at + recurrence] * own


@compiled(inline=True)
def _reaching(tops: Floats, count: int, level: float) -> int:
    """How many nodes there are up to the last that can exceed the level."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tops[middle] > level else (low, middle)
    return low


@compiled(fastmath=True)
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index]
    return total


@compiled(fastmath=True)
def _exceedance(
    level: float,
    medians: Floats,
    inverses: Floats,
    shares: Floats,
    upper: float,
    beyond: float,
    within: float,
    count: int,
    chances: Floats,
) -> None:
    padded = (count + LANES - 1) // LANES * LANES
    for index in range(padded):
        chances[index] = 0.0
    for part in range(len(shares)):
        inverse, share = inverses[part], shares[part]
        for index in range(padded):
            chances[index] += share * kernels.truncated(
                (level - medians[index]) * inverse[index], upper, beyond, within
            )


@compiled(fastmath=True, inline=True)
def _error(chances: Floats, lumps: Floats, shift: int, low: int, end: int, high: int, cut: bool) -> float:
    """About the most by which interpolation errs, for a histogram on the nodes `low` to `high`."""
    error = 0.0
    if cut and end < high:
        lump = 0.0
        for node in range(max(end - 3, low), end + 1):
            lump = max(lump, lumps[shift + node])
        error = (
            KINK_ERROR * lump * (chances[max(end - 2, low)] - (chances[end - 1] if end - 1 > low else 0.0))
        )
        if end < low + 2 * STENCIL:  # the kink is at the nearest ruptures, or even before them
            error = max(error, chances[low] * lumps[shift + low + 4])
    if end > low + STENCIL and chances[low + 5] < STEEP * chances[low + 4]:
        error = max(error, chances[low + 4] * lumps[shift + low + 4])
    return abs(error)


@compiled(fastmath=True)
def _interpolate(
    rows: Floats, first: int, low: int, end: int, high: int, medians: Floats, inverses: Floats, placed: Floats
) -> int:
    """Fills in the median and the inverse sigmas of the rows short of the node `end`; gives their number."""
    furthest, count = ORIGIN * math.expm1(STEP * (first + end)), 0
    while count < len(rows) and rows[count, 0] < furthest:
        place = math.log(1 + rows[count, 0] / ORIGIN) / STEP - first
        node = min(max(int(place) - 2, low), high - STENCIL)
        a = place - node
        b, c, d, e, f = a - 1, a - 2, a - 3, a - 4, a - 5
        ab, cd, ef = a * b, c * d, e * f
        w0, w1, w2 = -b * cd * ef / 120, a * cd * ef / 24, -ab * d * ef / 12
        w3, w4, w5 = ab * c * ef / 12, -ab * cd * f / 24, ab * cd * e / 120
        for part in range(1 + len(inverses)):
            y = medians[node : node + STENCIL] if part == 0 else inverses[part - 1, node : node + STENCIL]
            placed[1 + part, count] = w0 * y[0] + w1 * y[1] + w2 * y[2] + w3 * y[3] + w4 * y[4] + w5 * y[5]
        count += 1
    return count


@compiled(fastmath=True)
def add_roughness(ln_median: Floats, sigma: Floats, lines: Ints, roughness: Floats) -> None:
    """Raises roughness[value] to the error of interpolation there, in sigmas, from fourth differences."""
    for period in range(len(ln_median)):
        m, s = ln_median[period], sigma[period]
        for line in range(len(lines)):
            for i in range(lines[line, 0] + 2, lines[line, 1] - 2):
                bend = abs(m[i - 2] + m[i + 2] - 4 * (m[i - 1] + m[i + 1]) + 6 * m[i])
                bend += 3 * abs(s[i - 2] + s[i + 2] - 4 * (s[i - 1] + s[i + 1]) + 6 * s[i])
                roughness[i] = max(roughness[i], bend / (6 * s[i]))


@compiled(fastmath=True)
def add_doubt(
    stand_in: Floats,
    roughness: Floats,
    bends: Floats,
    lines: Ints,
    uses: Ints,
    factors: Floats,
    weights: Floats,
    lumps: Floats,
    slots: Ints,
    sums: Floats,
) -> None:
    """Adds to sums[use's slot] a stand-in for its hazard, its error across a fan, and the square of that along
    its line, whose sign is a matter of chance.
    """
    for line in range(len(lines)):
        for use in range(lines[line, 3], lines[line, 4]):
            shift = lines[line, 0] + uses[use, 0] - lines[line, 2] - uses[use, 1]
            hazard = across = along = 0.0
            for node in range(uses[use, 1], uses[use, 2]):
                value = factors[use] * stand_in[shift + node]
                hazard += weights[node] * value
                across += weights[node] * value * bends[shift + node]
                if lumps[node] > 0:
                    along += (
                        lumps[node] * value * max(roughness[shift + node], roughness[shift + node + 1])
                    ) ** 2
            sums[slots[use], 0] += hazard
            sums[slots[use], 1] += across
            sums[slots[use], 2] += along


@compiled
def keep_falling(curves: Floats, orders: Ints) -> None:
    """Where a curve is flat, interpolation must not make it rise. `orders` sorts each period's levels."""
    for curve in range(len(curves)):
        for period in range(len(orders)):
            rates, after = curves[curve, period], 0.0
            for index in orders[period, ::-1]:
                rates[index] = after = max(after, rates[index])
