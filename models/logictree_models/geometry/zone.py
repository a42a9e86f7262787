"""Zones of distributed seismicity: a polygon, or a grid of cells."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values
from logictree_models.geometry.cells import Cells
from logictree_models.geometry.mesh import for_sites, to_segment
from logictree_models.geometry.polygon import Polygon, Shape, as_polygon, shape_of, squares

KEPT_SQUARES = 10_000  # a zone with more is cut again, unless it is among the last that were

Depths = tuple[tuple[float, float], ...]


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
    """`depths` are (depth, probability), and are empty where the cells have their own."""

    polygon: Polygon | None
    cells: Cells | None
    depths: Depths
    mechanisms: tuple[Mechanism, ...]
    upper_depth: float | None = None
    lower_depth: float | None = None

    def __post_init__(self) -> None:
        if (self.polygon is None) == (self.cells is None):
            raise ModelError("a zone has either a polygon or points", "give one of the two")
        self._set(
            polygon=None if self.polygon is None else as_polygon(self.polygon),
            depths=values.floats(self.depths),
            mechanisms=tuple(self.mechanisms),
            upper_depth=None if self.upper_depth is None else float(self.upper_depth),
            lower_depth=None if self.lower_depth is None else float(self.lower_depth),
        )
        own = None if self.cells is None else self.cells.depth
        if own is None:
            check_probabilities([probability for _, probability in self.depths], "depths")
        check_probabilities([mechanism.probability for mechanism in self.mechanisms], "mechanisms")
        upper, lower = self.depth_range
        values.check_depth_range(upper, lower)
        listed = [depth for depth, _ in self.depths] if own is None else [own.min(), own.max()]
        for index, depth in enumerate(listed):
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
    def hypocentres(self) -> Depths:
        """The depths that can happen. Where the cells have their own, these are the layers, as if even."""
        if self.cells and self.cells.depth is not None:
            layers = self.cells.layer_depths.tolist()
            return tuple((depth, 1 / len(layers)) for depth in layers)
        total = math.fsum(chance for _, chance in self.depths)
        return tuple((depth, chance / total) for depth, chance in self.depths if chance > 0)

    @cached_property
    def shape(self) -> Shape:
        """The polygon, or the convex hull of the cells."""
        if not self.cells:
            return shape_of(self.polygon)
        points = self.cells.rim
        frame = sphere.Frame.about(points)
        hull = shapely.multipoints(np.column_stack(frame.equal_area(points))).convex_hull
        return Shape((), frame, hull, [frame.from_equal_area(*shapely.get_coordinates(hull).T)])

    @property
    def area(self) -> float:
        """Of the polygon or the cells, or of the convex hull of points."""
        return self.cells.area if self.cells and self.cells.size else float(self.shape.flat.area)

    @cached_property
    def outlines(self) -> list[Floats]:
        """The corners of each ring. The hull of points in a row is not closed."""
        near = self.cells.lon[0] if self.cells else np.ravel(self.shape.vertices[0][0])[0]
        return [sphere.lon_lat(ring[:-1] if len(ring) > 2 else ring, near) for ring in self.shape.rings]

    @cached_property
    def cap(self) -> tuple[Floats, float]:
        """The centre and radius of a circle that holds the zone."""
        if self.cells:
            return self.cells.cap
        nodes = np.vstack(self.shape.rings)
        centre = sphere.Frame.about(nodes).centre
        return centre, float(sphere.arc(nodes, centre).max())

    def distance(self, lon: ArrayLike, lat: ArrayLike) -> Any:
        """The least distance to a point of the zone at its shallowest depth: a float, or an array."""
        depth = min(self.hypocentres)[0]
        if cells := self.cells:
            depths = depth if cells.depth is None else cells.depth
            return for_sites(lambda sites: cells.distance(sites, depths), lon, lat, len(cells.lon))
        sides = self.shape.sides

        def distance(sites: sphere.Frame) -> Floats:
            maps = map(sites.equidistant, sides)
            starts, ends = (np.stack([x, y, np.full_like(x, depth)], axis=-1) for x, y in maps)
            inside = self.shape.contains(sites.centre[:, 0])
            return np.where(inside, depth, to_segment(starts, ends).min(axis=1))

        return for_sites(distance, lon, lat, len(sides[0]))

    def point_count(self, step: float) -> int:
        """About how many epicentres one site sees at most, without making them."""
        if self.cells:
            return self.cells.point_count(step)
        return math.ceil(self.area / step**2 + 0.64 * self.shape.flat.length / step)

    def epicentres(self, step: float) -> tuple[Floats, Floats]:
        """Unit vectors, and the share of the rate at each. A grid gives its cells' centres."""
        if self.cells:
            return self.cells.centres, self.cells.share
        found = self._squares.get(step) or squares(self.polygon, step)
        if len(found[1]) <= KEPT_SQUARES:
            self._squares[step] = found
        return found

    @cached_property
    def _squares(self) -> dict[float, tuple[Floats, Floats]]:
        return {}


def check_probabilities(probabilities: list[float], name: str) -> None:
    total = math.fsum(probabilities)
    if not abs(total - 1) <= 1.000001e-6 or min(probabilities) < 0:
        raise ModelError(
            f"the probabilities of the {name} sum to {total:.7g}",
            "make them sum to 1, with none negative",
            (name,),
        )
