"""The finite ruptures of a zone: rectangles about their hypocentres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from logictree_calculators.ruptures.batch import Fields
from logictree_calculators.ruptures.collapse import clusters, gauss_rules
from logictree_models.arrays import Floats, Ints
from logictree_models.gmm.scenario import Values

AT_ONCE = 131_072  # rows
CLEAR, CLEAR_SPANS = 1.0, 4.0  # a cluster lies this many km, plus this many of its spans, outside a rupture


class Rectangle(NamedTuple):
    length: float
    width: float
    dip: float
    ztor: float
    drop: float  # how much deeper the centre is than where the plane passes under the epicentre
    hypo_depth: float

    @property
    def height(self) -> float:
        return self.width * math.sin(math.radians(self.dip))

    @property
    def breadth(self) -> float:
        """The width on the map."""
        return self.width * math.sin(math.radians(90 - self.dip))

    @property
    def offset(self) -> float:
        """From the epicentre to the centre, on the map, towards the dip."""
        return self.drop * math.tan(math.radians(90 - self.dip))

    @property
    def reach(self) -> float:
        """From the epicentre to the farthest corner, on the map."""
        return math.hypot(self.length, self.breadth + 2 * abs(self.offset)) / 2

    def strike_count(self, step: float) -> int:
        """Strikes over half a turn (the other half mirrors it), so that the ends move by about a step."""
        return 2 * min(max(math.ceil(math.pi * self.reach / step / 2), 6), 45)

    def fields(self, along: Floats, across: Floats) -> Fields:
        """For sites this far from the epicentre along strike, and across it towards the dip."""
        return rectangle_fields(*self, along, across)


Shape = tuple[int, Rectangle, float]  # the magnitude's column, the rectangle, and its chance


@dataclass(frozen=True, eq=False)
class Rectangles:
    """Those of one mechanism. Zones that have the same ones share this object."""

    shapes: tuple[Shape, ...]
    reaches: Floats  # the greatest at each magnitude


def rectangle_fields(
    length: Values,
    width: Values,
    dip: Values,
    ztor: Values,
    drop: Values,
    hypo_depth: Values,
    along: Floats,
    across: Floats,
) -> Fields:
    """As `Rectangle.fields`, where each row may have its own rectangle."""
    sine, cosine = np.sin(np.radians(dip)), np.sin(np.radians(90 - dip))
    breadth, centred = width * cosine, across - drop * cosine / sine
    rx = centred + breadth / 2
    ry0 = np.maximum(np.abs(along) - length / 2, 0)
    beside = np.maximum(np.abs(centred) - breadth / 2, 0)
    down = np.clip(rx * cosine - ztor * sine, 0, width)
    return {
        "dip": dip,
        "width": width,
        "ztor": ztor,
        "hypo_depth": hypo_depth,
        "rrup": np.sqrt(ry0**2 + (rx - down * cosine) ** 2 + (ztor + down * sine) ** 2),
        "rjb": np.sqrt(ry0**2 + beside**2),
        "rx": rx,
        "ry0": ry0,
        "rhyp": np.sqrt(along**2 + across**2 + hypo_depth**2),
        "fhw": (rx >= 0).astype(float),
    }


@dataclass(frozen=True)
class Placement:
    """How a zone's ruptures lie. By default one that is moved to fit the depths goes straight up or down."""

    fixed_hypocentre: bool = False  # it slides in its own plane, past the hypocentre
    fixed_epicentre: bool = False  # it slides likewise, and the hypocentre takes its centre's depth
    top_depth: float | None = None
    points_below: float = -math.inf  # a magnitude
    strict: bool = False  # what lies beyond the polygon is cut off

    def fitted(
        self, area: float, width: float, dip: float, depth: float, limits: tuple[float, float], keep: bool
    ) -> Rectangle:
        """Centred at a depth, then narrowed and moved to lie within the limits. It may `keep` its length."""
        upper, lower = limits if self.top_depth is None else (self.top_depth, limits[1])
        sine = math.sin(math.radians(dip))
        narrowed = min(width, (lower - upper) / sine)
        centred = depth - narrowed * sine / 2
        ztor = max(min(centred, lower - narrowed * sine), upper) if self.top_depth is None else upper
        drop = ztor - centred if self.fixed_hypocentre or self.fixed_epicentre else 0.0
        hypocentre = depth if self.fixed_hypocentre else ztor + narrowed * sine / 2
        return Rectangle(area / (width if keep else narrowed), narrowed, dip, ztor, drop, hypocentre)


def strike_angles(count: int) -> Floats:
    """Between the direction of dip and the direction of the site."""
    return (np.arange(count) + 0.5) * math.pi / count


def every_strike(repi: Floats, weights: Floats, angles: Floats) -> Iterator[tuple[Floats, Floats, Floats]]:
    """The site's place along and across strike, and the weight, for each epicentre at each angle."""
    for block in _blocks(angles, len(repi)):
        along, across = np.outer(np.sin(block), repi).ravel(), np.outer(np.cos(block), repi).ravel()
        yield along, across, np.tile(weights / len(angles), len(block))


class Rings:
    """Clusters of ascending epicentral distances, shared by all of a zone's rectangles and strikes."""

    def __init__(self, repi: Floats, weights: Floats) -> None:
        self.repi, self.weights = repi, weights
        bounds = clusters(repi, weights)
        self.starts, self.stops = bounds[:-1], bounds[1:]
        self.low, self.high = repi[self.starts], repi[self.stops - 1]
        self.x, self.w, counts = gauss_rules(repi, weights, self.starts, self.stops)
        self.ring = np.repeat(np.arange(len(counts)), counts)

    def every_strike(
        self, rectangle: Rectangle, angles: Floats, max_distance: float, breaks: tuple[float, ...]
    ) -> Iterator[tuple[Floats, Floats, Floats]]:
        """As `every_strike`, in fewer rows.

        Over and beside a rupture the distances have corners, and epicentres stay as they are. Further
        out a ring serves whole, unless it holds a break, `max_distance` or the line Rx = 0: it is cut there.
        """
        edges = np.sort([*(b for b in breaks if b <= max_distance), np.nextafter(max_distance, np.inf)])

        def classes(fields: Fields) -> Ints:
            return 2 * np.searchsorted(edges, fields["rrup"], side="right") + np.greater(fields["fhw"], 0)

        near = int(np.searchsorted(self.repi, 1.3 * rectangle.reach + 3 * CLEAR))
        largest = int((self.stops - self.starts).max())
        for block in _blocks(angles, near + len(self.x) + largest * len(edges)):
            sines, cosines = np.sin(block), np.cos(block)
            low, high = (
                rectangle.fields(np.outer(sines, r), np.outer(cosines, r)) for r in (self.low, self.high)
            )
            # Rrup is convex along a ray: once it rises, a ring's ends bound all that is in it.
            rising = np.diff(low["rrup"], axis=1, prepend=np.inf) > 0
            smooth = rising & (low["rjb"] >= CLEAR + CLEAR_SPANS * (self.high - self.low))
            whole = smooth & (classes(low) == classes(high))
            whole_ray, node = np.nonzero((whole & np.less_equal(low["rrup"], max_distance))[:, self.ring])

            ray, ring = np.nonzero(~whole)
            sizes = self.stops[ring] - self.starts[ring]
            owner = np.repeat(np.arange(len(ring)), sizes)
            point = np.arange(sizes.sum()) + (self.stops[ring] - np.cumsum(sizes))[owner]
            rays, repi = ray[owner], self.repi[point]
            kind = classes(rectangle.fields(repi * sines[rays], repi * cosines[rays]))
            new = (np.diff(owner, prepend=-1) > 0) | (np.diff(kind, prepend=-1) != 0)
            first = np.flatnonzero(new | ~smooth[ray, ring][owner])
            stops = point[first] + np.diff(first, append=len(point))
            x, w, counts = gauss_rules(self.repi, self.weights, point[first], stops)

            rays = np.append(whole_ray, np.repeat(rays[first], counts))
            x, w = np.append(self.x[node], x), np.append(self.w[node], w)
            yield x * sines[rays], x * cosines[rays], w / len(angles)


def _blocks(angles: Floats, rows_each: int) -> list[Floats]:
    size = max(AT_ONCE // max(rows_each, 1), 1)
    return [angles[start : start + size] for start in range(0, len(angles), size)]
