"""Gathers a zone's ruptures at one site into histograms of distance. See `lines.Copy` for their shapes.

A histogram comes in two forms: weights of the lattice's nodes, and a few rows in order of distance.
"""

import math

import numpy as np

from logictree_calculators.compiled import compiled
from logictree_calculators.ruptures import collapse_kernel
from logictree_calculators.ruptures.collapse_kernel import KINK, NEAR, SPAN, two_points
from logictree_calculators.tables import lattice, lines
from logictree_calculators.tables.lattice import BIN_BITS, BINS, MOST_NODES, ORIGIN, STENCIL, STEP
from logictree_models.arrays import Floats, Ints

RRUP, RJB, REPI, FAN = (int(lines.Kind[name]) for name in ("RRUP", "RJB", "REPI", "FAN"))
MECHANISM, ANGLES, TURN, HALF_LENGTH, WIDTH, SINE, COSINE, ZTOR, OFFSET, CHANCE, LIMIT, INNER, FAR = range(
    len(lines.Copy._fields)
)
FAN_LINES = len(lines.FAN)
FIRST_BIN = int(np.float64(ORIGIN).view(np.int64)) >> (52 - BIN_BITS)
RING_ORIGIN, RING_BITS = 16.0, 7  # rings are 0.4 to 0.8% of (Repi + RING_ORIGIN km) wide
FIRST_RING = int(np.float64(RING_ORIGIN).view(np.int64)) >> (52 - RING_BITS)
RINGS = 11 << RING_BITS
MARGIN = 2  # more nodes at each end than the stencils reach, for judging how smooth the table is
USES = (collapse_kernel, lattice, lines)


@compiled
def gather(
    repi: Floats,
    east: Floats,
    north: Floats,
    cells: Ints,
    parts: Floats,
    shares: Floats,
    copies: Floats,
    gatherings: Ints,
    strikes: Floats,
    breaks: Floats,
    middles: Floats,
    before: Ints,
    stencils: Floats,
    index: Ints,
) -> tuple[Floats, Floats, Floats]:
    """Gives the nodes, the rows, and the ruptures that are too near for a fan.

    A node has its weight, the heaviest bin before the next node, and the heaviest from three nodes before.
    A row has its place among the nodes, and its weight.
    index[histogram] gets its first node, where its nodes start and stop, and where its rows do.
    """
    starts, order, bounds = _rings(repi)
    weights, rings = np.empty(len(repi)), np.empty((2, 2 * len(bounds)))
    places, held = (
        np.empty((2, max(len(repi), 2 * len(bounds)) + len(repi))),
        np.empty(2 * len(repi) + 2 * len(bounds)),
    )
    bins, span = np.zeros((FAN_LINES if gatherings[:, 0].max() == FAN else 1, BINS, 4)), np.empty(2, np.int64)
    nodes, rows, near = np.empty((1024, 3)), np.empty((1024, 2)), np.empty((1024, 4))
    node_count = row_count = near_count = np.int64(0)
    shared = -1
    for each in range(len(gatherings)):
        kind, histogram = gatherings[each, 0], gatherings[each, 4]
        if gatherings[each, 1] != shared:
            shared = gatherings[each, 1]
            for point in range(len(repi)):
                weights[point] = parts[point] * shares[shared, cells[point]]
            _merge_rings(repi, weights, starts, order, bounds, rings)
        span[0], span[1] = BINS, -1
        for number in range(gatherings[each, 2], gatherings[each, 3]):
            copy = copies[number]
            angles = int(copy[ANGLES]) if copy[MECHANISM] < 0 else 1
            for angle in range(angles):
                if copy[MECHANISM] < 0:
                    turn = (angle + 0.5) * copy[TURN] / angles
                    count = _ray(repi, weights, starts, order, bounds, rings, copy, kind, turn, places, held)
                else:
                    count = _turned(repi, east, north, weights, strikes[int(copy[MECHANISM])], places, held)
                if kind == FAN:
                    near = _with_room(near, near_count + count)
                    near_count = _into_fan(
                        places, held, count, copy, number, middles, bins, span, near, near_count
                    )
                else:
                    _into_line(places, held, count, copy, kind, middles, bins[0], span)
        for line in range(FAN_LINES if kind == FAN else 1):
            nodes, rows = (
                _with_room(nodes, node_count + MOST_NODES),
                _with_room(rows, row_count + 2 * (span[1] + 1)),
            )
            entry = index[histogram + line]
            entry[1], entry[3] = node_count, row_count
            entry[0], node_count = _to_nodes(bins[line], span, before, stencils, nodes, node_count)
            depth = copies[gatherings[each, 2], ZTOR] if kind in (RJB, REPI) else 0.0
            row_count = _to_rows(bins[line], span, middles, breaks, depth, rows, row_count)
            entry[2], entry[4] = node_count, row_count
    return nodes[:node_count], rows[:row_count], near[:near_count]


@compiled
def _with_room(array: Floats, count: int) -> Floats:
    if count <= len(array):
        return array
    larger = np.empty((2 * count, array.shape[1]))
    for row in range(len(array)):
        for column in range(array.shape[1]):
            larger[row, column] = array[row, column]
    return larger


@compiled
def _rings(repi: Floats) -> tuple[Ints, Ints, Floats]:
    """A counting sort: where each ring starts, the order, and each ring's least and greatest Repi."""
    ring_of, counts, filled = np.empty(len(repi), np.int64), np.zeros(RINGS, np.int64), 0
    for point in range(len(repi)):
        ring_of[point] = (
            np.float64(repi[point] + RING_ORIGIN).view(np.int64) >> (52 - RING_BITS)
        ) - FIRST_RING
        filled += counts[ring_of[point]] == 0
        counts[ring_of[point]] += 1
    starts, order, bounds = (
        np.zeros(filled + 1, np.int64),
        np.empty(len(repi), np.int64),
        np.empty((filled, 2)),
    )
    filled = 0
    for ring in range(RINGS):
        if counts[ring]:
            starts[filled + 1], counts[ring] = starts[filled] + counts[ring], starts[filled]
            filled += 1
    for point in range(len(repi)):
        order[counts[ring_of[point]]] = point
        counts[ring_of[point]] += 1
    for ring in range(filled):
        low, high = math.inf, 0.0
        for place in range(starts[ring], starts[ring + 1]):
            low, high = min(low, repi[order[place]]), max(high, repi[order[place]])
        bounds[ring, 0], bounds[ring, 1] = low, high
    return starts, order, bounds


@compiled
def _merge_rings(
    repi: Floats, weights: Floats, starts: Ints, order: Ints, bounds: Floats, rings: Floats
) -> None:
    """Two distances and weights for each ring, by its Gauss rule."""
    moments, x, w = np.empty(7), rings[0], rings[1]
    for ring in range(len(bounds)):
        low = bounds[ring, 0]
        m0 = m1 = m2 = m3 = 0.0
        for place in range(starts[ring], starts[ring + 1]):
            d, weight = repi[order[place]] - low, weights[order[place]]
            m0, m1, m2, m3 = m0 + weight, m1 + weight * d, m2 + weight * d * d, m3 + weight * d * d * d
        moments[0], moments[1], moments[2] = low, low, bounds[ring, 1]
        moments[3], moments[4], moments[5], moments[6] = m0, m1, m2, m3
        w[2 * ring] = w[2 * ring + 1] = 0.0
        if m0 > 0:
            two_points(moments, x, w, 2 * ring)


@compiled(fastmath=True, inline=True)
def _distances(along: float, across: float, copy: Floats) -> tuple[float, float, float, float]:
    """Rx, Ry0, and the squares of Rjb and Rrup."""
    width, sine, cosine, ztor = copy[WIDTH], copy[SINE], copy[COSINE], copy[ZTOR]
    rx, ry0 = across - copy[OFFSET] + width * cosine / 2, max(abs(along) - copy[HALF_LENGTH], 0.0)
    beside, down = max(-rx, rx - width * cosine, 0.0), min(max(rx * cosine - ztor * sine, 0.0), width)
    return rx, ry0, ry0**2 + beside**2, ry0**2 + (rx - down * cosine) ** 2 + (ztor + down * sine) ** 2


@compiled
def _ray(
    repi: Floats,
    weights: Floats,
    starts: Ints,
    order: Ints,
    bounds: Floats,
    rings: Floats,
    copy: Floats,
    kind: int,
    turn: float,
    places: Floats,
    held: Floats,
) -> int:
    """The epicentres at one angle to the strike. A ring serves whole, unless a limit runs through it."""
    sine, cosine, share, count = math.sin(turn), math.cos(turn), 1 / copy[ANGLES], 0
    least, most = (copy[INNER], math.inf) if kind == FAN else (-1.0, copy[INNER])
    extent, limit = copy[HALF_LENGTH] + copy[WIDTH] + abs(copy[OFFSET]), copy[LIMIT] ** 2
    for ring in range(len(bounds)):
        low, high = bounds[ring, 0], bounds[ring, 1]
        if high <= least:
            continue
        if low > most or low - extent > copy[LIMIT]:
            break
        whole = low > least and high <= most
        if whole and (high + extent) ** 2 + (copy[ZTOR] + copy[WIDTH]) ** 2 > limit:
            first = _distances(low * sine, low * cosine, copy)[3]
            whole = (first <= limit) == (_distances(high * sine, high * cosine, copy)[3] <= limit)
        for place in range(2 * ring, 2 * ring + 2) if whole else range(starts[ring], starts[ring + 1]):
            x = rings[0, place] if whole else repi[order[place]]
            weight = rings[1, place] if whole else weights[order[place]]
            if weight > 0 and least < x <= most:
                places[0, count], places[1, count], held[count] = x * sine, x * cosine, weight * share
                count += 1
    return count


@compiled(fastmath=True)
def _turned(
    repi: Floats, east: Floats, north: Floats, weights: Floats, strike: float, places: Floats, held: Floats
) -> int:
    sine, cosine, along, across = math.sin(strike), math.cos(strike), places[0], places[1]
    for point in range(len(repi)):
        along[point] = repi[point] * (east[point] * sine + north[point] * cosine)
        across[point] = repi[point] * (east[point] * cosine - north[point] * sine)
        held[point] = weights[point]
    return len(repi)


@compiled(fastmath=True)
def _bin(x: float) -> int:
    return np.uint64((np.float64(x + ORIGIN).view(np.int64) >> (52 - BIN_BITS)) - FIRST_BIN)  # type: ignore[return-value]


@compiled(fastmath=True)
def _into_line(
    places: Floats,
    held: Floats,
    count: int,
    copy: Floats,
    kind: int,
    middles: Floats,
    bins: Floats,
    span: Ints,
) -> None:
    along, across, chance, limit = places[0], places[1], copy[CHANCE], min(copy[LIMIT], 1e9) ** 2
    for row in range(count):
        _, _, rjb, rrup = _distances(along[row], across[row], copy)
        held[row] = held[row] * chance if rrup <= limit else 0.0
        along[row] = math.sqrt(
            rrup if kind == RRUP else rjb if kind == RJB else along[row] ** 2 + across[row] ** 2
        )
    least, most = span[0], span[1]
    for row in range(count):
        weight = held[row]
        if weight > 0:
            at = _bin(along[row])
            d = along[row] - middles[at]
            bins[at, 0] += weight
            bins[at, 1] += weight * d
            bins[at, 2] += weight * d * d
            bins[at, 3] += weight * d * d * d
            least, most = min(least, np.int64(at)), max(most, np.int64(at))
    span[0], span[1] = least, most


@compiled(fastmath=True)
def _into_fan(
    places: Floats,
    held: Floats,
    count: int,
    copy: Floats,
    number: int,
    middles: Floats,
    bins: Floats,
    span: Ints,
    near: Floats,
    near_count: int,
) -> int:
    """Each rupture is shared between the two lines about it, on its own side of the top edge."""
    chance, limit, far = copy[CHANCE], copy[LIMIT] ** 2, min(copy[FAR], 1e9) ** 2
    least, most = span[0], span[1]
    for row in range(count):
        rx, ry0, _, rrup = _distances(places[0, row], places[1, row], copy)
        weight = held[row] * chance
        if rrup > limit or weight <= 0:
            continue
        if rrup < far:
            near[near_count, 0], near[near_count, 1] = number, weight
            near[near_count, 2], near[near_count, 3] = places[0, row], places[1, row]
            near_count += 1
            continue
        x, share = math.sqrt(rrup), rx / math.sqrt(rx * rx + ry0 * ry0)
        place = min(3 + 4 * share, 7 - 1e-12) if rx >= 0 else min(max(2 + 2 * share, 0.0), 2 - 1e-12)
        line, at = np.uint64(place), _bin(x)
        d, upper = x - middles[at], weight * (place - line)
        for side, part in ((line, weight - upper), (line + np.uint64(1), upper)):
            bins[side, at, 0] += part
            bins[side, at, 1] += part * d
            bins[side, at, 2] += part * d * d
            bins[side, at, 3] += part * d * d * d
        least, most = min(least, np.int64(at)), max(most, np.int64(at))
    span[0], span[1] = least, most
    return near_count


@compiled(fastmath=True)
def _to_nodes(
    bins: Floats, span: Ints, before: Ints, stencils: Floats, nodes: Floats, count: int
) -> tuple[int, int]:
    """Appends the nodes; gives the first one's number, and the new count."""
    low, high = span[0], span[1]
    while low <= high and bins[low, 0] <= 0:
        low += 1
    while low <= high and bins[high, 0] <= 0:
        high -= 1
    if low > high:
        return 0, count
    first = max(before[low] - 2 - MARGIN, 0)
    stop = count + max(before[high] - 2, 0) + STENCIL + MARGIN - first
    for node in range(count, stop):
        nodes[node, 0] = nodes[node, 1] = nodes[node, 2] = 0.0
    for at in range(low, high + 1):
        m0, m1, m2 = bins[at, 0], bins[at, 1], bins[at, 2]
        if m0 > 0:
            start, own = np.uint64(count + max(before[at] - 2, 0) - first), count + before[at] - first
            for point in range(STENCIL):
                weight = (
                    m0 * stencils[at, 0, point] + m1 * stencils[at, 1, point] + m2 * stencils[at, 2, point]
                )
                nodes[start + np.uint64(point), 0] += weight
            nodes[own, 1] = max(nodes[own, 1], m0)
    for node in range(count, stop):
        for other in range(max(node - 3, count), node + 1):
            nodes[node, 2] = max(nodes[node, 2], nodes[other, 1])
    return first, stop


@compiled
def _to_rows(
    bins: Floats, span: Ints, middles: Floats, breaks: Floats, depth: float, rows: Floats, count: int
) -> int:
    """Appends Gauss rules of groups of bins, chosen as in `collapse_kernel.cluster`, and empties the bins.

    No group holds both sides of a break in Rrup, which is the hypotenuse of a bin's distance and `depth`.
    """
    moments, x, w = np.empty(7), np.empty(2), np.empty(2)
    nearer = nearer_moment = low = limit = 0.0
    m0 = m1 = m2 = m3 = 0.0
    for at in range(span[0], span[1] + 2):
        last = at > span[1]
        if not last and bins[at, 0] <= 0:
            continue
        d = 0.0 if last else middles[at] - low
        if m0 > 0 and (
            last or middles[at] >= limit or (m0 + bins[at, 0]) * d > KINK * (nearer * low - nearer_moment)
        ):
            moments[0], moments[1], moments[2] = low, 0.0, 1e9
            moments[3], moments[4], moments[5], moments[6] = m0, m1, m2, m3
            for point in range(two_points(moments, x, w, np.int64(0))):
                rows[count, 0], rows[count, 1] = math.log(1 + x[point] / ORIGIN) / STEP, w[point]
                count += 1
            nearer, nearer_moment = nearer + m0, nearer_moment + m0 * low + m1
            m0 = m1 = m2 = m3 = 0.0
        if last:
            break
        if m0 == 0:
            low, d = middles[at], 0.0
            limit = low + SPAN * (low + NEAR)
            for edge in breaks:
                if edge * edge > low * low + depth * depth:
                    limit = min(limit, math.sqrt(edge * edge - depth * depth))
        b0, b1, b2, b3 = bins[at, 0], bins[at, 1], bins[at, 2], bins[at, 3]
        m0, m1, m2 = m0 + b0, m1 + b1 + d * b0, m2 + b2 + d * (2 * b1 + d * b0)
        m3 += b3 + d * (3 * b2 + d * (3 * b1 + d * b0))
        bins[at, 0] = bins[at, 1] = bins[at, 2] = bins[at, 3] = 0.0
    return count
