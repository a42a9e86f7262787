"""Tabulates exceedance a line at a time, and multiplies it by every histogram that uses the line.

`lines` has, by line: where its values start and stop, its first node, and where its uses start and stop.
`uses` has, for each use: its first node, where its nodes start and stop, where its rows do, the first of
its source's curves at its site, how many those are, and where their rates at its magnitude start.
"""

import numpy as np

from logictree_calculators import kernels
from logictree_calculators.compiled import compiled
from logictree_calculators.kernels import LANES, NEVER, survival
from logictree_calculators.tables import lattice
from logictree_calculators.tables.lattice import MOST_NODES, STENCIL
from logictree_models.arrays import Floats, Ints

TOLERANCE = 5e-4  # of the rate so far, for what one line may add in error
FLOOR = 2e-14  # of a recurrence's rate: no error below it matters
KINK_ERROR = 0.25  # of the heaviest bin at the kink x the fall of exceedance from node to node
STEEP = 0.5  # the ratio from node to node below which six points do not follow a tail
NEAREST = 8  # nodes from a histogram's first, of which about four lie before its ruptures
TOGETHER = 4  # nodes in one step of the product
MOST_ROWS = 2 * lattice.BINS + LANES
USES = (kernels, lattice)


@compiled
def spread_out(lines: Ints, uses: Ints, factors: Floats, weights: Floats) -> tuple[Floats, Ints]:
    """Each line's histograms side by side, by (node, use), and where each line's start.

    The nodes run from a multiple of TOGETHER to another, so that sums are grouped alike whatever the range.
    """
    starts = np.zeros(len(lines) + 1, np.int64)
    for line in range(len(lines)):
        count = _padded(lines[line, 2] % TOGETHER + lines[line, 1] - lines[line, 0], TOGETHER)
        starts[line + 1] = starts[line] + count * _padded(lines[line, 4] - lines[line, 3], LANES)
    dense = np.zeros(starts[-1])
    for line in range(len(lines)):
        width, first = _padded(lines[line, 4] - lines[line, 3], LANES), lines[line, 2] // TOGETHER * TOGETHER
        for use in range(lines[line, 3], lines[line, 4]):
            at = starts[line] + (uses[use, 0] - first) * width + use - lines[line, 3]
            for node in range(uses[use, 2] - uses[use, 1]):
                dense[at + node * width] = factors[use] * weights[uses[use, 1] + node]
    return dense, starts


@compiled(inline=True)
def _padded(count: int, unit: int) -> int:
    return (count + unit - 1) // unit * unit


@compiled(fastmath=True)
def add_lines(
    ln_median: Floats,
    sigmas: Floats,
    shares: Floats,
    lower: float,
    upper: float,
    ln_levels: Floats,
    lines: Ints,
    dense: Floats,
    starts: Ints,
    uses: Ints,
    factors: Floats,
    lumps: Floats,
    rows: Floats,
    rates: Floats,
    curves: Floats,
) -> None:
    """Adds to curves[period, level, curve], from ln_median[period, value] and each component's sigmas.

    Where truncation ends a curve, or a tail is too steep to interpolate, a histogram's rows are summed
    one by one instead, with their medians and sigmas interpolated.
    """
    beyond = survival(upper) if upper < NEVER else 0.0
    within = 1.0 / (survival(lower) - beyond)
    padded, tops = np.zeros(MOST_NODES + TOGETHER), np.empty(MOST_NODES)
    medians, inverses = np.zeros(MOST_NODES), np.zeros((len(shares), MOST_NODES))
    row_chances, row_medians = np.zeros(MOST_ROWS), np.zeros(MOST_ROWS)
    row_inverses, totals = np.zeros((len(shares), MOST_ROWS)), np.empty(len(uses) + LANES)
    differences = np.empty((1 + len(shares), MOST_NODES, STENCIL))
    for line in range(len(lines)):
        start, count, first = lines[line, 0], lines[line, 1] - lines[line, 0], lines[line, 2]
        padded[:TOGETHER] = 0.0
        own = uses[lines[line, 3] : lines[line, 4]]
        chances, own_factors = padded[first % TOGETHER :], factors[lines[line, 3] : lines[line, 4]]
        for period in range(len(ln_median) if len(own) else 0):
            top, varying = -1e300, 0  # until the first rows are summed
            for node in range(count - 1, -1, -1):
                medians[node] = ln_median[period, start + node]
                for part in range(len(shares)):
                    inverses[part, node] = 1.0 / sigmas[part, period, start + node]
                    top = max(top, medians[node] + upper * sigmas[part, period, start + node])
                tops[node] = top  # the highest level that this node or a further one can exceed
            for index in range(ln_levels.shape[1]):
                level = ln_levels[period, index]
                stop = _reaching(tops, count, level)
                if first + stop <= own[0, 0]:
                    continue
                _exceedance(level, medians, inverses, shares, upper, beyond, within, stop, chances)
                chances[stop : stop + TOGETHER] = 0.0
                reached = _multiply(padded, first, stop, own, dense[starts[line] : starts[line + 1]], totals)
                sums = curves[period, index]
                for use in range(reached):
                    low, held, factor = own[use, 0] - first, own[use, 1], own_factors[use]
                    high = low + own[use, 2] - held
                    end = min(high, stop)
                    while end > low and chances[end - 1] <= 0:
                        end -= 1
                    if end <= low:
                        continue
                    total, error = totals[use], 0.0
                    if upper < NEVER and end < high:
                        fall = chances[end - 2] - chances[end - 1] if end - 1 > low else chances[low]
                        error = KINK_ERROR * abs(fall) * lumps[held + end - low] * factor
                    # At the nearest ruptures, a kink or a steep tail can put the whole sum out.
                    if end < min(low + NEAREST, high) or (
                        end > low + 5 and chances[low + 5] < STEEP * chances[low + 4]
                    ):
                        error = max(error, chances[low] * lumps[held + 5] * factor)
                    curve, recurrences, at = (
                        np.uint64(own[use, 5]),
                        np.uint64(own[use, 6]),
                        np.uint64(own[use, 7]),
                    )
                    excess, doubtful = error - TOLERANCE * total, False
                    if excess > 0:
                        for recurrence in range(recurrences):
                            doubtful |= (
                                rates[at + recurrence] * excess > TOLERANCE * sums[curve + recurrence] + FLOOR
                            )
                    if doubtful:
                        if not varying:
                            varying = _prepare(medians, inverses, count, differences, row_inverses)
                        its_rows = rows[own[use, 3] : own[use, 4]]
                        number = _interpolate(
                            its_rows, first, low, end, high, differences[:varying], row_medians, row_inverses
                        )
                        _exceedance(
                            level,
                            row_medians,
                            row_inverses,
                            shares,
                            upper,
                            beyond,
                            within,
                            number,
                            row_chances,
                        )
                        total = 0.0
                        for row in range(number):
                            total += its_rows[row, 1] * row_chances[row]
                        total *= factor
                    total = max(total, 0.0)
                    for recurrence in range(recurrences):
                        sums[curve + recurrence] += rates[at + recurrence] * total


@compiled(inline=True)
def _reaching(tops: Floats, count: int, level: float) -> int:
    """How many nodes there are up to the last that can exceed the level."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tops[middle] > level else (low, middle)
    return low


@compiled
def _multiply(chances: Floats, first: int, stop: int, uses: Ints, dense: Floats, totals: Floats) -> int:
    """Each use's total. Uses are in order of their first node; gives how many start before `stop`."""
    width, reached, lanes = _padded(len(uses), LANES), 0, np.uint64(0)
    origin = first // TOGETHER * TOGETHER
    for node in range(0, first + stop - origin, TOGETHER):
        while reached < len(uses) and uses[reached, 0] < origin + node + TOGETHER:
            reached += 1
        while lanes < reached:
            for lane in range(LANES):
                totals[lanes + np.uint64(lane)] = 0.0
            lanes += np.uint64(LANES)
        a, b, c, d = chances[node], chances[node + 1], chances[node + 2], chances[node + 3]
        at, step = np.uint64(node * width), np.uint64(width)
        for use in range(lanes):
            near = a * dense[at + use] + b * dense[at + step + use]
            totals[use] += near + (
                c * dense[at + step + step + use] + d * dense[at + step + step + step + use]
            )
    return reached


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


@compiled
def _prepare(medians: Floats, inverses: Floats, count: int, differences: Floats, row_inverses: Floats) -> int:
    """Gives how many of `differences` it filled. Constant sigmas need none, and go straight to the rows."""
    _differences(medians, count, differences[0])
    constant = True
    for part in range(len(inverses)):
        for node in range(count):
            constant &= inverses[part, node] == inverses[part, 0]
    for part in range(len(inverses)):
        if constant:
            row_inverses[part] = inverses[part, 0]
        else:
            _differences(inverses[part], count, differences[1 + part])
    return 1 if constant else len(differences)


@compiled
def _differences(values: Floats, count: int, table: Floats) -> None:
    """By (node, order): Newton's divided differences of the six values from that node on."""
    for node in range(count):
        table[node, 0] = values[node]
    for order in range(1, STENCIL):
        for node in range(count - order):
            table[node, order] = (table[node + 1, order - 1] - table[node, order - 1]) * (1 / order)


@compiled(fastmath=True, inline=True)
def _newton(differences: Floats, which: int, node: int, place: float) -> float:
    at = np.uint64(node)
    value = differences[which, at, STENCIL - 1]
    for order in range(STENCIL - 2, -1, -1):
        value = differences[which, at, order] + (place - order) * value
    return value


@compiled(fastmath=True)
def _interpolate(
    rows: Floats,
    first: int,
    low: int,
    end: int,
    high: int,
    differences: Floats,
    row_medians: Floats,
    row_inverses: Floats,
) -> int:
    """Fills in the median and the inverse sigmas of the rows short of the node `end`; gives their number."""
    count = 0
    while count < len(rows) and rows[count, 0] < first + end:
        place = rows[count, 0] - first
        node = min(max(int(place) - 2, low), high - STENCIL)
        row_medians[count] = _newton(differences, 0, node, place - node)
        for part in range(len(differences) - 1):
            row_inverses[part, count] = _newton(differences, 1 + part, node, place - node)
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
    heaviest: Floats,
    slots: Ints,
    sums: Floats,
) -> None:
    """Adds to sums[use's slot] a stand-in for its hazard, its error across a fan, and the square of that
    along its line, whose sign is a matter of chance.
    """
    for line in range(len(lines)):
        for use in range(lines[line, 3], lines[line, 4]):
            shift = lines[line, 0] + uses[use, 0] - lines[line, 2] - uses[use, 1]
            hazard = across = along = 0.0
            for node in range(uses[use, 1], uses[use, 2]):
                value = factors[use] * stand_in[shift + node]
                hazard += weights[node] * value
                across += weights[node] * value * bends[shift + node]
                if heaviest[node] > 0:
                    along += (
                        heaviest[node] * value * max(roughness[shift + node], roughness[shift + node + 1])
                    ) ** 2
            sums[slots[use], 0] += hazard
            sums[slots[use], 1] += across
            sums[slots[use], 2] += along


@compiled
def keep_falling(curves: Floats, orders: Ints) -> None:
    """Where a curve is flat, interpolation must not make it rise. `orders` sorts each period's levels."""
    for period in range(len(orders)):
        for place in range(orders.shape[1] - 2, -1, -1):
            rates, after = curves[period, orders[period, place]], curves[period, orders[period, place + 1]]
            for curve in range(len(rates)):
                rates[curve] = max(rates[curve], after[curve])
