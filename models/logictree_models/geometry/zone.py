"""Zones of distributed seismicity: a polygon, or a grid of points."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values
from logictree_models.geometry.mesh import for_sites, to_segment

Polygon = tuple[tuple[float, float], ...]
SIDE = 25.0  # km over which a great circle is straight on the zone's map


@dataclass(frozen=True)
class Mechanism(values.Value):
    """A strike of None means that every strike is as likely."""

    strike: float | None
    dip: float
    rake: float
    probability: float

    def __post_init__(self) -> None:
        strike = None if self.strike is None else float(self.strike)
        self._set(
            strike=strike, dip=float(self.dip), rake=float(self.rake), probability=float(self.probability)
        )
        values.check_dip(self.dip, ("dip",))
        if strike is not None and not abs(strike) <= 360:
            raise ModelError(f"a strike of {strike:g} is out of range", "give 0 to 360 degrees", ("strike",))
        if not abs(self.rake) <= 180:
            raise ModelError(f"a rake of {self.rake:g} is out of range", "give -180 to 180", ("rake",))


@dataclass(frozen=True)
class Zone(values.Value):
    """`points` are (lon, lat, share of the rate); `depths` are (depth, probability)."""

    polygon: Polygon | None
    points: tuple[tuple[float, float, float], ...] | None
    depths: tuple[tuple[float, float], ...]
    mechanisms: tuple[Mechanism, ...]
    upper_depth: float | None = None
    lower_depth: float | None = None

    def __post_init__(self) -> None:
        if (self.polygon is None) == (self.points is None):
            raise ModelError("a zone has either a polygon or points", "give one of the two")
        self._set(
            polygon=None if self.polygon is None else _shape(values.floats(self.polygon)).vertices,
            points=None if self.points is None else _checked_points(tuple(map(tuple, self.points))),
            depths=values.floats(self.depths),
            mechanisms=tuple(self.mechanisms),
            upper_depth=None if self.upper_depth is None else float(self.upper_depth),
            lower_depth=None if self.lower_depth is None else float(self.lower_depth),
        )
        _check_probabilities([probability for _, probability in self.depths], "depths")
        _check_probabilities([mechanism.probability for mechanism in self.mechanisms], "mechanisms")
        upper, lower = self.depth_range
        values.check_depth_range(upper, lower)
        for index, (depth, _) in enumerate(self.depths):
            values.check_depth(depth, ("depths", index))
            if not upper <= depth <= lower:
                limit = f"above upper_depth, {upper:g}" if depth < upper else f"below lower_depth, {lower:g}"
                raise ModelError(
                    f"a depth of {depth:g} km is {limit} km",
                    "keep the depths between upper_depth and lower_depth",
                    ("depths", index),
                )

    @property
    def depth_range(self) -> tuple[float, float]:
        """The depths that finite ruptures stay within."""
        return self.upper_depth or 0.0, values.DEEPEST if self.lower_depth is None else self.lower_depth

    @cached_property
    def _shape(self) -> "_Shape":
        """The polygon, or the convex hull of the points."""
        if self.polygon is not None:
            return _shape(self.polygon)
        points = self._grid[0]
        frame = sphere.Frame.about(points)
        hull = shapely.multipoints(np.column_stack(frame.equal_area(points))).convex_hull
        return _Shape((), frame, hull, frame.from_equal_area(*shapely.get_coordinates(hull).T))

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        table = np.array(self.points)
        lon, lat, shares = table[table[:, 2] > 0].T
        return sphere.vectors(lon, lat), shares / shares.sum()

    @property
    def area(self) -> float:
        """Of the polygon, or of the convex hull of the points."""
        return float(self._shape.flat.area)

    @cached_property
    def outline(self) -> Floats:
        ring = self._shape.ring
        corners = ring[:-1] if len(ring) > 2 else ring  # the hull of points in a row is not closed
        return sphere.lon_lat(corners, (self.polygon or self.points or ())[0][0])

    @cached_property
    def cap(self) -> tuple[Floats, float]:
        """The centre and radius of a circle that holds the zone."""
        centre = sphere.Frame.about(self._nodes).centre
        return centre, float(sphere.arc(self._nodes, centre).max())

    @property
    def _nodes(self) -> Floats:
        return self._grid[0] if self.polygon is None else self._shape.ring

    def distance(self, lon: ArrayLike, lat: ArrayLike) -> Any:
        """The least distance to a point of the zone at its shallowest depth: a float, or an array."""
        depth = min(depth for depth, probability in self.depths if probability > 0)
        nodes = self._nodes

        def distance(sites: sphere.Frame) -> Floats:
            if self.polygon is None:
                return np.hypot(sphere.arc(nodes, sites.centre).min(axis=1), depth)
            x, y = sites.equidistant(nodes)
            ring = np.stack([x, y, np.full_like(x, depth)], axis=-1)
            inside = shapely.contains_xy(
                self._shape.copy(), *self._shape.frame.equal_area(sites.centre[:, 0])
            )
            return np.where(inside, depth, to_segment(ring[:, :-1], ring[:, 1:]).min(axis=1))

        return for_sites(distance, lon, lat, len(nodes))

    def point_count(self, step: float) -> int:
        """About how many epicentres there are, without making them."""
        if self.points is not None:
            return len(self._grid[1])
        return math.ceil(self.area / step**2 + 0.64 * self._shape.flat.length / step)

    def epicentres(self, step: float) -> tuple[Floats, Floats]:
        """Unit vectors, and the share of the rate at each."""
        return self._grid if self.polygon is None else _cells(self.polygon, step)


class _Shape(NamedTuple):
    vertices: Polygon
    frame: sphere.Frame
    flat: shapely.Geometry  # on the frame's equal-area map
    ring: Floats

    def copy(self) -> shapely.Geometry:
        """Tests of containment prepare a geometry in place, and threads cannot share one that is prepared."""
        return shapely.from_wkb(self.flat.wkb)


def _check_probabilities(probabilities: list[float], name: str) -> None:
    total = math.fsum(probabilities)
    if not abs(total - 1) <= 1.000001e-6 or min(probabilities) < 0:
        raise ModelError(
            f"the probabilities of the {name} sum to {total:.7g}",
            "make them sum to 1, with none negative",
            (name,),
        )


@lru_cache(maxsize=16)
def _checked_points(points: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, float, float], ...]:
    points = values.floats(points)
    values.check_points(points, ("points",))
    _check_probabilities([share for _, _, share in points], "points")
    return points  # type: ignore[return-value]


@lru_cache(maxsize=1024)
def _shape(polygon: Polygon) -> _Shape:
    values.check_points(polygon, ("polygon",))
    polygon = values.without_repeats(polygon)
    if len(polygon) > 1 and values.same_place(polygon[0], polygon[-1]):
        polygon = polygon[:-1]
    if len(polygon) < 3:
        raise ModelError("the polygon has no area", "give at least three different corners", ("polygon",))
    corners = sphere.vectors(*np.array([*polygon, polygon[0]]).T)
    frame = sphere.Frame.about(corners[:-1])
    if sphere.dot(corners, frame.centre).min() < 0.1:
        raise ModelError(
            "the polygon spans about half the globe", "check the signs of its coordinates", ("polygon",)
        )
    ring = sphere.densify(corners, SIDE)
    flat = shapely.Polygon(np.column_stack(frame.equal_area(ring))[:-1])
    if not flat.is_valid or flat.area < 1e-6 * flat.length**2:
        raise ModelError(
            "the polygon crosses itself or has no area",
            "list its corners in order around the boundary",
            ("polygon",),
        )
    return _Shape(polygon, frame, flat, ring)


@lru_cache(maxsize=32)
def _cells(polygon: Polygon, step: float) -> tuple[Floats, Floats]:
    """Squares of an equal-area map. One that the boundary cuts counts as its part inside, at its centroid."""
    shape = _shape(polygon)
    flat = shape.copy()
    boundary = flat.boundary
    shapely.prepare([flat, boundary])
    bounds = np.reshape(flat.bounds, (2, 2)) / step
    first, last = np.floor(bounds).astype(np.int64) + np.array([[-2], [2]])
    x, y = np.meshgrid(*((np.arange(first[i], last[i] + 1) + 0.5) * step for i in (0, 1)), indexing="ij")

    near = np.zeros(x.shape, dtype=bool)
    i, j = (np.floor(shapely.get_coordinates(boundary.segmentize(step)) / step).astype(np.int64) - first).T
    for di, dj in np.ndindex(3, 3):
        near[i + di - 1, j + dj - 1] = True
    half = step / 2
    boxes = shapely.box(x[near] - half, y[near] - half, x[near] + half, y[near] + half)
    crossed = shapely.intersects(boundary, boxes)
    cut = np.zeros_like(near)
    cut[near] = crossed

    parts = shapely.intersection(boxes[crossed], flat)
    parts = parts[shapely.area(parts) > 1e-9 * min(step**2, flat.area)]
    part_x, part_y = shapely.get_coordinates(shapely.centroid(parts)).T
    whole = ~cut & shapely.contains_xy(flat, x, y)
    areas = np.append(np.full(whole.sum(), float(step) ** 2), shapely.area(parts))
    points = shape.frame.from_equal_area(np.append(x[whole], part_x), np.append(y[whole], part_y))
    return points, areas / areas.sum()
