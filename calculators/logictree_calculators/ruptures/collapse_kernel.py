"""Many weighted distances made few: clusters, each replaced by its two-point Gauss rule."""

import math

import numpy as np

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints

SPAN, NEAR = 0.04, 5.0  # a cluster spans at most SPAN x (distance + NEAR km)
KINK = 0.006  # see `cluster`
FINEST = 1e-4  # km; the histogram's bins grow from the nearest row as if it lay this far from their origin
SHIFT = 52 - 7  # the leading bits of a float number 2**7 bins to each doubling
SAME = 1e-9  # km


@compiled
def two_points(moments: Floats, x: Floats, w: Floats, count: int) -> int:
    """Append the rule for (origin, low, high, moments 0 to 3 about the origin); give the new count."""
    origin, low, high, weight = moments[0], moments[1], moments[2], moments[3]
    mean = moments[4] / weight
    variance = moments[5] / weight - mean * mean
    if high - low < SAME or variance < SAME * SAME:
        x[count], w[count] = min(max(origin + mean, low), high), weight
        return count + 1
    lean = (moments[6] / weight - mean * (3 * variance + mean * mean)) / variance / 2
    far = abs(lean) + math.sqrt(lean * lean + variance)
    below, above = (variance / far, far) if lean > 0 else (far, variance / far)
    x[count], w[count] = min(max(origin + mean - below, low), high), weight * above / (below + above)
    x[count + 1], w[count + 1] = max(min(origin + mean + above, high), low), weight * below / (below + above)
    return count + 2


@compiled
def cluster(x: Floats, w: Floats, breaks: Floats, starts: Ints) -> int:
    """Fill in where clusters of ascending x start, and where the last ends; give their number.

    Truncation puts a kink in the chance of exceedance, which then falls to zero about linearly. With the
    kink in a cluster, the rule errs by about 0.03 x weight x span, while the nearer rows give at least
    `ramp`, the sum of weight x distance short of the cluster. So weight x span stays under KINK x ramp.
    """
    count = i = edge = 0
    before = ramp = 0.0
    while i < len(x):
        starts[count] = i
        count += 1
        low = x[i]
        while edge < len(breaks) and breaks[edge] <= low:
            edge += 1
        limit = min(low + SPAN * (low + NEAR), breaks[edge] if edge < len(breaks) else math.inf)
        weight, moment = w[i], 0.0
        i += 1
        while i < len(x) and x[i] < limit and (weight + w[i]) * (x[i] - low - SAME) <= KINK * ramp:
            weight += w[i]
            moment += w[i] * (x[i] - low)
            i += 1
        before += weight
        if i < len(x):
            ramp += before * (x[i] - low) - moment
    starts[count] = len(x)
    return count


@compiled
def gauss(x: Floats, w: Floats, starts: Ints, stops: Ints, new_x: Floats, new_w: Floats, ends: Ints) -> None:
    """Replace each range of ascending x by one or two rows; `ends` gets the count after each range."""
    moments = np.empty(7)
    count = np.int64(0)  # a literal would compile `two_points` a second time
    for c in range(len(starts)):
        low = x[starts[c]]
        m0 = m1 = m2 = m3 = 0.0
        for i in range(starts[c], stops[c]):
            d = x[i] - low
            m0, m1, m2, m3 = m0 + w[i], m1 + w[i] * d, m2 + w[i] * d * d, m3 + w[i] * d * d * d
        moments[0], moments[1], moments[2] = low, low, x[stops[c] - 1]
        moments[3], moments[4], moments[5], moments[6] = m0, m1, m2, m3
        count = two_points(moments, new_x, new_w, count)
        ends[c] = count


@compiled
def bin_number(x: float, nearest: float, breaks: Floats) -> int:
    """Ascends with x, and never is the same on both sides of a break."""
    number = np.float64(x - nearest + FINEST).view(np.int64) >> SHIFT
    for edge in range(len(breaks)):
        number += x >= breaks[edge]
    return number  # type: ignore[return-value]


@compiled
def merge_runs(
    x: Floats,
    w: Floats,
    rrup: Floats,
    offsets: Ints,
    max_distance: float,
    breaks: Floats,
    new_x: Floats,
    new_w: Floats,
    counts: Ints,
) -> None:
    """Cluster each run of unsorted rows within `max_distance`. A fine histogram takes the place of a sort."""
    written = 0
    for run in range(len(counts)):
        xs, ws = x[offsets[run] : offsets[run + 1]], w[offsets[run] : offsets[run + 1]]
        rs = rrup[offsets[run] : offsets[run + 1]]
        nearest, furthest = math.inf, 0.0
        for i in range(len(xs)):
            if rs[i] <= max_distance:
                nearest, furthest = min(nearest, xs[i]), max(furthest, xs[i])
        counts[run] = 0
        if nearest > furthest:
            continue
        first = bin_number(nearest, nearest, breaks)
        bins = bin_number(furthest, nearest, breaks) - first + 1
        table, used = np.empty((bins, 7)), np.empty(bins, np.int64)
        for b in range(bins):
            used[b] = 0
        for i in range(len(xs)):
            if rs[i] <= max_distance:
                at, weight = xs[i], ws[i]
                b = bin_number(at, nearest, breaks) - first
                if used[b]:
                    d = at - table[b, 0]
                    table[b, 1], table[b, 2] = min(table[b, 1], at), max(table[b, 2], at)
                    table[b, 3] += weight
                    table[b, 4] += weight * d
                    table[b, 5] += weight * d * d
                    table[b, 6] += weight * d * d * d
                else:
                    used[b] = 1
                    table[b, 0], table[b, 1], table[b, 2], table[b, 3] = at, at, at, weight
                    table[b, 4], table[b, 5], table[b, 6] = 0.0, 0.0, 0.0
        size = min(2 * bins, len(xs))
        fine_x, fine_w, starts = np.empty(size), np.empty(size), np.empty(size + 1, np.int64)
        fine = np.int64(0)
        for b in range(bins):
            if used[b]:
                fine = two_points(table[b], fine_x, fine_w, fine)
        clusters = cluster(fine_x[:fine], fine_w, breaks, starts)
        ends = np.empty(clusters, np.int64)
        gauss(fine_x, fine_w, starts[:clusters], starts[1:], new_x[written:], new_w[written:], ends)
        counts[run] = ends[clusters - 1]
        written += counts[run]
