"""Distances to ruptures that float on a mesh of down-dip lines, with the site at the origin.

A lane is the ruptures of one magnitude at one down-dip position. It covers a window of each line, whose
nearest point is found exactly. Across a strip, the segment from one nearest point to the next stands for
the surface: that is exact for a rectangle, and the mesh is fine wherever strips are not rectangles. A
rupture's distance is then a sliding minimum along strike, and its means are differences of running sums.
"""

import math

import numpy as np
from numpy.typing import NDArray

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Bools, Floats, Ints

Strips = NDArray[np.uint32]  # unsigned, so that indexing needs no test for a negative number

FIELDS = ("probability", "rrup", "rjb", "rx", "ry0", "ztor", "hypo_depth", "rhyp", "dip", "width")
PROBABILITY, RRUP, RJB, RX, RY0, ZTOR, HYPO_DEPTH, RHYP, DIP, WIDTH = range(len(FIELDS))
START, CENTRE, END = range(3)
NOISE = 1e-4  # km; a site closer than this to a surface or its trace is on it


@compiled
def place(
    width: float,
    area: float,
    widths: Floats,
    lengths: Floats,
    strip_widths: Floats,
    strip: Strips,
    part: Floats,
    swept: Floats,
    chance: Floats,
    mean_width: Floats,
) -> None:
    """Fill in the strip, and the part of the way across it, of each position's start, centre and end.

    Positions are evenly spaced in `swept`, the area that a rupture of this width would cover up to each
    line. Their chances go with the width of the surface, so that slip is even over it.
    """
    strips, positions = len(lengths), len(chance)
    swept[0] = 0.0
    for k in range(strips):
        covered = (min(1.0, width / widths[k]) + min(1.0, width / widths[k + 1])) / 2
        swept[k + 1] = swept[k] + lengths[k] * strip_widths[k] * covered
    area = min(area, swept[strips])
    spacing = (swept[strips] - area) / positions
    for p in range(positions):
        chance[p] = mean_width[p] = 0.0
    for mark in range(3):
        # An end that falls on a line belongs to the strip that the rupture covers.
        nudge = (1e-9 if mark < END else -1e-9) * area
        k, run, surface = 0, 0.0, 0.0
        for p in range(positions):
            at = (p + 0.5) * spacing + mark * area / 2
            while k < strips - 1 and swept[k + 1] <= at + nudge:
                run += lengths[k]
                surface += lengths[k] * strip_widths[k]
                k += 1
            across = min(max((at - swept[k]) / max(swept[k + 1] - swept[k], 1e-300), 0.0), 1.0)
            strip[mark, p], part[mark, p] = k, across
            chance[p] += (mark - CENTRE) * (surface + across * lengths[k] * strip_widths[k])
            mean_width[p] += (mark - CENTRE) * (run + across * lengths[k])
    total = 0.0
    for p in range(positions):
        total += chance[p]
    for p in range(positions):
        chance[p] /= total
        mean_width[p] = area / mean_width[p]


@compiled
def describe_layers(nodes: Floats, shares: Floats, vertical: float, layers: Floats, spans: Floats) -> None:
    """Each layer of each line as a start, a slope by share, and the share nearest the site; and the
    largest squared span of each strip. `vertical` is 1 in space and 0 on the map."""
    lines, levels = shares.shape
    for i in range(lines):
        for j in range(levels - 1):
            scale = 1 / max(shares[i, j + 1] - shares[i, j], 1e-300)
            toward, size = 0.0, 1e-300
            for axis in range(3):
                weight = vertical if axis == 2 else 1.0
                start = nodes[i, j, axis] * weight
                slope = (nodes[i, j + 1, axis] * weight - start) * scale
                layers[i, j, axis], layers[i, j, 3 + axis] = start, slope
                toward -= start * slope
                size += slope * slope
            layers[i, j, 6] = shares[i, j] + toward / size
    for i in range(lines - 1):
        spans[i] = 0.0
        for j in range(levels):
            x, y = nodes[i + 1, j, 0] - nodes[i, j, 0], nodes[i + 1, j, 1] - nodes[i, j, 1]
            z = (nodes[i + 1, j, 2] - nodes[i, j, 2]) * vertical
            spans[i] = max(spans[i], x * x + y * y + z * z)


@compiled
def nearest(
    layers: Floats, spans: Floats, shares: Floats, sides: Floats, window: Floats, curves: Floats
) -> None:
    """The squared distance across each strip, as a parabola in the part of the way across."""
    lines, levels = shares.shape
    last = last_x = last_y = last_z = 0.0
    for i in range(lines):
        top, bottom = window[0, i], window[2, i]
        best, best_x, best_y, best_z = math.inf, 0.0, 0.0, 0.0
        for j in range(levels - 1):
            low, high = max(top, shares[i, j]), min(bottom, shares[i, j + 1])
            if low <= high:
                down = min(max(layers[i, j, 6], low), high) - shares[i, j]
                x = layers[i, j, 0] + down * layers[i, j, 3]
                y = layers[i, j, 1] + down * layers[i, j, 4]
                z = layers[i, j, 2] + down * layers[i, j, 5]
                squared = x * x + y * y + z * z
                if squared < best:
                    best, best_x, best_y, best_z = squared, x, y, z
        if i:
            x, y, z = best_x - last_x, best_y - last_y, best_z - last_z
            # The cap keeps the segment on the surface where the nearest point jumps between layers.
            bend = min(x * x + y * y + z * z, spans[i - 1]) * abs(sides[i - 1])
            curves[i - 1, 0], curves[i - 1, 1], curves[i - 1, 2] = last, best - last - bend, bend
        last, last_x, last_y, last_z = best, best_x, best_y, best_z


@compiled
def sliding_least(curves: Floats, strip: Strips, part: Floats, out: Floats) -> None:
    """The least of the parabolas over each position.

    Whole strips before a pivot are covered by minima taken backwards from it, and the rest by a running
    minimum, so a position costs the same however long it is.
    """
    for k in range(len(curves)):
        across = min(max(-0.5 * curves[k, 1] / max(curves[k, 2], 1e-30), 0.0), 1.0)
        curves[k, 3], curves[k, 4] = across, curves[k, 0] + across * (curves[k, 1] + across * curves[k, 2])
    if len(curves) == 1:  # a plane: the loop below, in a form that vectorises
        constant, slope, bend, lowest = curves[0, 0], curves[0, 1], curves[0, 2], curves[0, 3]
        for p in range(len(out)):
            across = min(max(lowest, part[START, p]), part[END, p])
            out[p] = constant + across * (slope + across * bend)
        return
    pivot, reached, running = 0, 0, math.inf
    for p in range(len(out)):
        a, b = strip[START, p], strip[END, p]
        across = max(curves[a, 3], part[START, p])
        if a == b:
            across = min(across, part[END, p])
        least = curves[a, 0] + across * (curves[a, 1] + across * curves[a, 2])
        if a != b:
            across = min(curves[b, 3], part[END, p])
            least = min(least, curves[b, 0] + across * (curves[b, 1] + across * curves[b, 2]))
        if a + 1 < b:
            if a + 1 >= pivot:
                backward = math.inf
                for k in range(b - 1, a, -1):
                    backward = min(backward, curves[k, 4])
                    curves[k, 5] = backward
                pivot, reached, running = b, b, math.inf
            while reached < b:
                running = min(running, curves[reached, 4])
                reached += 1
            least = min(least, min(running, curves[a + 1, 5]))
        out[p] = least


@compiled
def points_at(layers: Floats, shares: Floats, at: Floats, points: Floats) -> None:
    lines, levels = shares.shape
    for i in range(lines):
        j = 0
        while j < levels - 2 and shares[i, j + 1] < at[i]:
            j += 1
        for axis in range(3):
            points[i, axis] = layers[i, j, axis] + (at[i] - shares[i, j]) * layers[i, j, 3 + axis]


@compiled
def gc2_weight(start: float, end: float, off: float) -> float:
    """The integral of 1 / r**2 along a line `off` to one side (Spudich and Chiou 2015, equation 1)."""
    off = max(abs(off), NOISE / 10)
    rise, base = (end - start) * off, off * off + start * end
    if rise < 0.1 * base:  # the arctangent's series, good to 1e-9
        ratio = (end - start) / base
        x = ratio * ratio * off * off
        return ratio * (1 - x * (1 / 3 - x * (1 / 5 - x * (1 / 7))))
    return math.atan2(rise, base) / off


@compiled
def gc2(
    top: Floats, sides: Floats, strip: Strips, part: Floats, sums: Floats, rx: Floats, ry0: Floats
) -> None:
    """Rx and Ry0 from the generalised coordinates of each position's own top edge."""
    strips = len(sides)
    strike_x, strike_y = top[strips, 0] - top[0, 0], top[strips, 1] - top[0, 1]
    strike = max(math.sqrt(strike_x * strike_x + strike_y * strike_y), 1e-12)
    run = weights = across = along = 0.0
    for k in range(strips):
        x, y = top[k + 1, 0] - top[k, 0], top[k + 1, 1] - top[k, 1]
        length = max(math.sqrt(x * x + y * y), 1e-12)
        scale = 1 / length
        u = -(top[k, 0] * x + top[k, 1] * y) * scale
        t = sides[k] * (top[k, 1] * x - top[k, 0] * y) * scale
        sums[k, 0], sums[k, 1], sums[k, 2], sums[k, 3] = u, t, length, run
        sums[k, 4], sums[k, 5], sums[k, 6] = weights, across, along
        if sides[k] == 0:  # a gap or an overlap counts for its extent along strike, and has no weight
            run += (x * strike_x + y * strike_y) / strike
        else:
            weight = gc2_weight(-u, length - u, t)
            weights, across, along = weights + weight, across + weight * t, along + weight * (u + run)
            run += length
    if strips == 1:  # a plane: the loop below, in a form that vectorises
        u, t, length = sums[0, 0], sums[0, 1] if abs(sums[0, 1]) > NOISE else 0.0, sums[0, 2]
        for p in range(len(rx)):
            rx[p] = t
        for p in range(len(rx)):
            ry0[p] = max(max(part[START, p] * length - u, u - part[END, p] * length), 0.0)
        return
    for p in range(len(rx)):
        a, b = strip[START, p], strip[END, p]
        start, end = part[START, p] * sums[a, 2], part[END, p] * sums[b, 2]
        u, t = sums[a, 0] + sums[a, 3], sums[a, 1]
        if a != b:
            first = gc2_weight(start - sums[a, 0], sums[a, 2] - sums[a, 0], t)
            last = gc2_weight(-sums[b, 0], end - sums[b, 0], sums[b, 1])
            scale = 1 / (first + last + (sums[b, 4] - sums[a + 1, 4]))
            t = (first * t + last * sums[b, 1] + (sums[b, 5] - sums[a + 1, 5])) * scale
            u = (first * u + last * (sums[b, 0] + sums[b, 3]) + (sums[b, 6] - sums[a + 1, 6])) * scale
        rx[p] = t if abs(t) > NOISE else 0.0
        ry0[p] = max(max(sums[a, 3] + start - u, u - sums[b, 3] - end), 0.0)


@compiled
def mean_dip(
    dips: Floats,
    shares: Floats,
    window: Floats,
    swept: Floats,
    strip: Strips,
    part: Floats,
    sums: Floats,
    out: Floats,
) -> None:
    """The mean of the dip over each position's area."""
    lines, levels = shares.shape
    last = total = 0.0
    for i in range(lines):
        dip = 0.0
        for j in range(levels - 1):
            dip += dips[i, j] * max(
                min(window[2, i], shares[i, j + 1]) - max(window[0, i], shares[i, j]), 0.0
            )
        dip /= window[2, i] - window[0, i]
        if i:
            area = swept[i] - swept[i - 1]
            sums[i - 1, 0], sums[i - 1, 1], sums[i - 1, 2] = total, area * (last + dip) / 2, area
            total += sums[i - 1, 1]
        last = dip
    for p in range(len(out)):
        a, b, start, end = strip[START, p], strip[END, p], part[START, p], part[END, p]
        area = swept[b] + end * sums[b, 2] - swept[a] - start * sums[a, 2]
        out[p] = min((sums[b, 0] + end * sums[b, 1] - sums[a, 0] - start * sums[a, 1]) / area, 90.0)


@compiled
def distances(
    nodes: Floats,
    shares: Floats,
    dips: Floats,
    widths: Floats,
    lengths: Floats,
    strip_widths: Floats,
    sides: Floats,
    sizes: Floats,
    lanes: Ints,
    wanted: Bools,
    out: Floats,
) -> None:
    """Fill the wanted rows of `out`, in the order of FIELDS. RX brings RY0, and HYPO_DEPTH brings RHYP.

    Each magnitude has a (width, area) in `sizes`, and in `lanes` its positions along strike and down dip,
    and the lanes to start at and stop before.
    """
    lines, levels = shares.shape
    space, flat = np.empty((lines, levels - 1, 7)), np.empty((lines, levels - 1, 7))
    space_spans, flat_spans, swept = np.empty(lines), np.empty(lines), np.empty(lines)
    window, points, work = np.empty((3, lines)), np.empty((lines, 3)), np.empty((lines - 1, 7))
    for vertical in range(0 if wanted[RJB] else 1, 2):
        layers, spans = (space, space_spans) if vertical else (flat, flat_spans)
        describe_layers(nodes, shares, 1.0 * vertical, layers, spans)
    row = 0
    for m in range(len(sizes)):
        width, positions, down = sizes[m, 0], lanes[m, 0], lanes[m, 1]
        strip, part = np.empty((3, positions), np.uint32), np.empty((3, positions))
        chance, mean_width = np.empty(positions), np.empty(positions)
        place(width, sizes[m, 1], widths, lengths, strip_widths, strip, part, swept, chance, mean_width)
        for lane in range(lanes[m, 2], lanes[m, 3]):
            stop, sunk, each = row + positions, (lane + 0.5) / down, 1 / down
            for i in range(lines):
                covered = min(1.0, width / widths[i])
                top = sunk * (1 - covered)
                window[0, i], window[1, i], window[2, i] = top, top + covered / 2, top + covered
            probability = out[PROBABILITY, row:stop]
            for p in range(positions):
                probability[p] = chance[p] * each
            for field in range(RRUP, RJB + 1):
                if wanted[field]:
                    layers, spans = (space, space_spans) if field == RRUP else (flat, flat_spans)
                    nearest(layers, spans, shares, sides, window, work)
                    least = out[field, row:stop]
                    sliding_least(work, strip, part, least)
                    for p in range(positions):
                        least[p] = math.sqrt(least[p] if least[p] > NOISE * NOISE else 0.0)
            if wanted[RX] or wanted[ZTOR]:
                points_at(space, shares, window[0], points)
            if wanted[RX]:
                gc2(points, sides, strip, part, work, out[RX, row:stop], out[RY0, row:stop])
            if wanted[ZTOR]:
                ztor, level = out[ZTOR, row:stop], True
                for k in range(lines - 1):
                    work[k, 0], work[k, 1], work[k, 2] = points[k, 2], points[k + 1, 2] - points[k, 2], 0.0
                    level &= work[k, 1] == 0
                if level:
                    depth = points[0, 2]
                    for p in range(positions):
                        ztor[p] = depth
                else:
                    sliding_least(work, strip, part, ztor)
            if wanted[HYPO_DEPTH]:
                points_at(space, shares, window[1], points)
                for p in range(positions):
                    c, across = strip[CENTRE, p], part[CENTRE, p]
                    x = points[c, 0] + across * (points[c + 1, 0] - points[c, 0])
                    y = points[c, 1] + across * (points[c + 1, 1] - points[c, 1])
                    z = points[c, 2] + across * (points[c + 1, 2] - points[c, 2])
                    out[HYPO_DEPTH, row + p], out[RHYP, row + p] = z, math.sqrt(x * x + y * y + z * z)
            if wanted[DIP]:
                mean_dip(dips, shares, window, swept, strip, part, work, out[DIP, row:stop])
            if wanted[WIDTH]:
                for p in range(positions):
                    out[WIDTH, row + p] = mean_width[p]
            row = stop
