"""Distances to the part of a rectangle that lies within a polygon.

A point of the rupture is (s, t): km along strike from the epicentre, and the fraction of the way down dip.
The nearest point of the part is the whole rectangle's, or the nearest of one of its four edges, or it lies
on one of the polygon's sides.
"""

import math

import numpy as np

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Bools, Floats

THINNEST = 1e-6  # km; the breadth given to a vertical rupture


@compiled
def cut(
    sides: Floats,
    places: Floats,
    inside: Bools,
    strikes: Floats,
    shape: Floats,
    reach: float,
    rrup: Floats,
    rjb: Floats,
    ry0: Floats,
) -> None:
    """Mend the distances of the ruptures that a side crosses. The site is at the map's origin."""
    half, near, breadth, ztor, height = shape[0], shape[1], max(shape[2], THINNEST), shape[3], shape[4]
    close, turned = np.empty((len(sides), 4)), np.empty((len(sides), 4))
    for point in range(len(places)):
        x, y, count = places[point, 0], places[point, 1], 0
        for side in range(len(sides)):
            ax, ay, bx, by = sides[side, 0] - x, sides[side, 1] - y, sides[side, 2] - x, sides[side, 3] - y
            dx, dy = bx - ax, by - ay
            part = min(max(-(ax * dx + ay * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
            if math.hypot(ax + part * dx, ay + part * dy) <= reach:
                close[count, 0], close[count, 1], close[count, 2], close[count, 3] = ax, ay, bx, by
                count += 1
        for strike in range(strikes.shape[1] if count else 0):
            sine, cosine = math.sin(strikes[point, strike]), math.cos(strikes[point, strike])
            for side in range(count):
                for end in (0, 2):
                    turned[side, end] = close[side, end] * sine + close[side, end + 1] * cosine
                    turned[side, end + 1] = close[side, end] * cosine - close[side, end + 1] * sine
            along, across = -x * sine - y * cosine, y * sine - x * cosine
            nearby, within = turned[:count], inside[point]
            under, _ = _nearest(nearby, within, along, across, half, near, breadth, ztor, height)
            beside, s = _nearest(nearby, within, along, across, half, near, breadth, 0.0, 0.0)
            if under < math.inf:
                row = point * strikes.shape[1] + strike
                rrup[row], rjb[row] = max(under, rrup[row]), max(beside, rjb[row])
                ry0[row] = max(abs(along - s), ry0[row])


@compiled
def _nearest(
    sides: Floats,
    inside: bool,
    along: float,
    across: float,
    half: float,
    near: float,
    breadth: float,
    ztor: float,
    height: float,
) -> tuple[float, float]:
    """The distance, and the s of the nearest point; infinity if no side cuts the rupture."""
    least, at = math.inf, 0.0
    for side in range(len(sides)):
        s, t = sides[side, 0], (sides[side, 1] - near) / breadth
        ds, dt = sides[side, 2] - s, (sides[side, 3] - sides[side, 1]) / breadth
        first, last = _clipped(s, ds, -half, half, 0.0, 1.0)
        first, last = _clipped(t, dt, 0.0, 1.0, first, last)
        if first <= last:
            a, b, c = s + first * ds - along, near + (t + first * dt) * breadth - across, ztor
            c += (t + first * dt) * height
            da, db, dc = (last - first) * ds, (last - first) * dt * breadth, (last - first) * dt * height
            part = min(max(-(a * da + b * db + c * dc) / max(da * da + db * db + dc * dc, 1e-300), 0.0), 1.0)
            squared = (a + part * da) ** 2 + (b + part * db) ** 2 + (c + part * dc) ** 2
            if squared < least:
                least, at = squared, along + a + part * da
    if least == math.inf:
        return least, at
    best_s = min(max(along, -half), half)
    best_t = min(max(((across - near) * breadth - ztor * height) / (breadth**2 + height**2), 0.0), 1.0)
    for s, t in ((best_s, best_t), (best_s, 0.0), (best_s, 1.0), (-half, best_t), (half, best_t)):
        squared = (s - along) ** 2 + (near + t * breadth - across) ** 2 + (ztor + t * height) ** 2
        if squared < least and _crosses(sides, s, near + t * breadth) != inside:
            least, at = squared, s
    return math.sqrt(least), at


@compiled
def _clipped(
    start: float, step: float, low: float, high: float, first: float, last: float
) -> tuple[float, float]:
    """What is left of the range `first` to `last` of x, where start + x step lies from `low` to `high`."""
    if step == 0:
        return (first, last) if low <= start <= high else (1.0, 0.0)
    a, b = (low - start) / step, (high - start) / step
    return max(first, min(a, b)), min(last, max(a, b))


@compiled
def _crosses(sides: Floats, x: float, y: float) -> bool:
    """Whether the line from the epicentre to a point crosses an odd number of sides."""
    odd = False
    for side in range(len(sides)):
        ax, ay, bx, by = sides[side, 0], sides[side, 1], sides[side, 2], sides[side, 3]
        if (x * ay - y * ax > 0) != (x * by - y * bx > 0):
            odd ^= (ax * by - ay * bx > 0) != ((ax - x) * (by - y) - (ay - y) * (bx - x) > 0)
    return odd
