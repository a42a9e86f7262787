"""A zone's polygon, which may have holes and several parts, and the squares that it is cut into."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values

Ring = tuple[tuple[float, float], ...]
Parts = tuple[tuple[Ring, ...], ...]  # each is its outer ring, and then its holes
Polygon = Ring | Parts

SIDE = 25.0  # km over which a great circle is straight on the zone's map
SLIVER = 0.01  # the share of a hole that may lie outside its part, or of a part inside another


class Shape(NamedTuple):
    vertices: Polygon
    frame: sphere.Frame
    flat: shapely.Geometry  # on the frame's equal-area map
    rings: list[Floats]  # closed lines of unit vectors

    def copy(self) -> shapely.Geometry:
        """Tests of containment prepare a geometry in place, and threads cannot share one that is prepared."""
        return shapely.from_wkb(self.flat.wkb)

    @property
    def sides(self) -> tuple[Floats, Floats]:
        """Where each starts and ends."""
        return np.vstack([ring[:-1] for ring in self.rings]), np.vstack([ring[1:] for ring in self.rings])

    def contains(self, points: Floats) -> Any:
        return shapely.contains_xy(self.copy(), *self.frame.equal_area(points))


def as_polygon(given: Any) -> Polygon:
    """In one form, whatever sequences and numbers it came in, with no repeated corner."""
    if len(given) and len(given[0]) and np.iterable(given[0][0]):
        return shape_of(tuple(tuple(map(values.floats, part)) for part in given)).vertices
    return shape_of(values.floats(given)).vertices


@lru_cache(maxsize=8192)
def shape_of(polygon: Any) -> Shape:
    nested = bool(polygon) and isinstance(polygon[0][0], tuple)
    parts = tuple(tuple(map(_corners, part)) for part in (polygon if nested else ((polygon,),)))
    closed = [[sphere.vectors(*np.array([*ring, ring[0]]).T) for ring in part] for part in parts]
    corners = np.vstack([part[0][:-1] for part in closed])
    frame = sphere.Frame.about(corners)
    if sphere.dot(corners, frame.centre).min() < 0.1:
        raise _refused("the polygon spans about half the globe", "check the signs of its coordinates")
    lines = [[sphere.densify(ring, SIDE) for ring in part] for part in closed]
    flats = [
        [_flat(line, frame, len(set(ring)) < len(ring)) for ring, line in zip(*part, strict=True)]
        for part in zip(parts, lines, strict=True)
    ]
    simple = len(parts) == len(parts[0]) == 1
    if simple and len(set(parts[0][0])) == len(parts[0][0]):
        return Shape(parts[0][0], frame, flats[0][0], lines[0])
    flat = _joined([_without_holes(*part) for part in flats])
    rings = [shapely.get_coordinates(ring).T for ring in shapely.get_rings(shapely.get_parts(flat))]
    return Shape(parts[0][0] if simple else parts, frame, flat, [frame.from_equal_area(*r) for r in rings])


def _refused(message: str, fix: str) -> ModelError:
    return ModelError(message, fix, ("polygon",))


def _corners(ring: Ring) -> Ring:
    values.check_points(ring, ("polygon",))
    ring = values.without_repeats(ring)
    if len(ring) > 1 and values.same_place(ring[0], ring[-1]):
        ring = ring[:-1]
    if len(ring) < 3:
        raise _refused("the polygon has no area", "give at least three different corners")
    return ring


def _flat(line: Floats, frame: sphere.Frame, retraced: bool) -> shapely.Geometry:
    flat = shapely.Polygon(np.column_stack(frame.equal_area(line))[:-1])
    if retraced:
        # A keyhole ring goes in to a hole and back by one cut. Mending a true crossing changes the area.
        mended = shapely.make_valid(shapely.set_precision(flat, 1e-6, "pointwise")).buffer(0)
        flat = mended if abs(mended.area - flat.area) <= 1e-6 * flat.area else flat
    if not flat.is_valid or flat.area <= 1e-6 * flat.length**2:
        raise _refused(
            "the polygon crosses itself or has no area", "list its corners in order around the boundary"
        )
    return flat


def _without_holes(outer: shapely.Geometry, *holes: shapely.Geometry) -> shapely.Geometry:
    for number, hole in enumerate(holes, 1):
        if hole.difference(outer).area > SLIVER * hole.area:
            raise _refused(
                f"hole {number} does not lie inside the outer ring",
                "list the outer ring first; write separate parts as [[ring], [ring]]",
            )
    left = outer.difference(shapely.union_all(holes)) if holes else outer
    if left.area < 1e-6 * outer.area:
        raise _refused("the holes leave no area", "remove the hole that repeats the outer ring")
    return left


def _joined(parts: list[shapely.Geometry]) -> shapely.Geometry:
    areas, whole = shapely.area(parts), shapely.union_all(parts)
    if areas.sum() - whole.area > SLIVER * areas.min():
        raise _refused(
            "the parts of the polygon overlap", "draw them apart, or write a hole as [outer ring, hole]"
        )
    return whole


@lru_cache(maxsize=32)
def squares(polygon: Polygon, step: float) -> tuple[Floats, Floats]:
    """Squares of an equal-area map. One that the boundary cuts counts as its part inside, at its centroid."""
    shape = shape_of(polygon)
    found = [_squares(part, step) for part in shapely.get_parts(shape.copy())]
    x, y, areas = map(np.concatenate, zip(*found, strict=True))
    return shape.frame.from_equal_area(x, y), areas / areas.sum()


def _squares(flat: shapely.Geometry, step: float) -> tuple[Floats, Floats, Floats]:
    """Centroids and areas, by Green's theorem: each piece of the boundary adds or takes what is below it."""
    corner = np.floor(np.array(flat.bounds[:2]) / step)
    counts = (np.floor(np.array(flat.bounds[2:]) / step) - corner + 1).astype(np.int64)
    own, below = np.zeros((2, 3, *counts))  # area, and its moments in x and y within the square
    for number, ring in enumerate(shapely.get_rings(flat)):
        line = _cut_at_whole_numbers(shapely.get_coordinates(ring) / step - corner)
        square = np.clip(np.floor((line[:-1] + line[1:]) / 2), 0, counts - 1)
        (x0, y0), (x1, y1) = (line[:-1] - square).T, (line[1:] - square).T
        width = (x0 - x1) * (1 if ring.is_ccw == (number == 0) else -1)
        under = [(y0 + y1) / 2, (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6, (y0**2 + y0 * y1 + y1**2) / 6]
        at: Any = (slice(None), *square.astype(np.int64).T)
        np.add.at(own, at, width * np.array(under))
        np.add.at(below, at, width * np.array([np.ones_like(x0), (x0 + x1) / 2, np.full_like(x0, 0.5)]))
    own[..., :-1] += np.cumsum(below[..., :0:-1], axis=2)[..., ::-1]
    i, j = np.nonzero(own[0] > max(1e-9 * min(1, flat.area / step**2), 1e-13))
    area, x, y = own[:, i, j]
    return (
        (corner[0] + i + np.clip(x / area, 0, 1)) * step,
        (corner[1] + j + np.clip(y / area, 0, 1)) * step,
        area,
    )


def _cut_at_whole_numbers(line: Floats) -> Floats:
    """The line with a point wherever x or y is whole."""
    places = [np.arange(len(line), dtype=float)]
    for axis in line.T:
        first = np.floor(np.minimum(axis[:-1], axis[1:])) + 1
        counts = np.maximum(np.ceil(np.maximum(axis[:-1], axis[1:])) - first, 0).astype(np.int64)
        side = np.repeat(np.arange(len(counts)), counts)
        whole = first[side] + np.arange(len(side)) - (np.cumsum(counts) - counts)[side]
        places.append(side + (whole - axis[side]) / np.diff(axis)[side])
    along = np.sort(np.concatenate(places))
    return np.column_stack([np.interp(along, places[0], axis) for axis in line.T])
