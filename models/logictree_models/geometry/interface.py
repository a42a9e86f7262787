"""A subduction interface: straight lines join the points at equal fractions of its edges' lengths."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, pairwise

import numpy as np
import shapely

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values
from logictree_models.geometry.mesh import Mesh
from logictree_models.geometry.slips import blaming_strays

Edges = tuple[tuple[tuple[float, float, float], ...], ...]

COARSE, FINE = 10.0, 2.0  # km between down-dip lines: for sizes and maps, and for ruptures
TAPER = 0.08  # the most that a layer narrows along strike from top to bottom before it is cut down dip
SMOOTHING = 25.0  # km; the width jumps at each bend of an edge, and a rupture's outline must not
FOLDED = 0.005  # the part of the area that may lie over the rest, and so count twice
ONE_LINE = 0.05  # km within which two edges are one above the other


@dataclass(frozen=True)
class InterfaceSection(values.Value):
    """`edges` are lines of (lon, lat, depth), shallowest first. Each may run either way."""

    edges: Edges

    def __post_init__(self) -> None:
        edges = tuple(values.floats(edge) for edge in self.edges)
        with blaming_strays(*((edge, ("edges", index)) for index, edge in enumerate(edges))):
            self._set(edges=_checked(edges))

    @cached_property
    def coarse_mesh(self) -> Mesh:
        return _mesh(self.edges, COARSE)

    def fine_mesh(self) -> Mesh:
        mesh = _mesh(self.edges, FINE)
        scale = self.area / (mesh.strip_lengths * mesh.strip_widths).sum()
        return replace(mesh, widths=mesh.widths * scale, strip_widths=mesh.strip_widths * scale)

    @cached_property
    def length(self) -> float:
        """The mean of the edges' lengths on the map."""
        return float(self.coarse_mesh.strip_lengths.sum())

    @cached_property
    def area(self) -> float:
        return float((self.coarse_mesh.strip_lengths * self.coarse_mesh.strip_widths).sum())

    @property
    def width(self) -> float:
        return self.area / self.length

    @cached_property
    def surface_dip(self) -> float:
        """The mean dip, by area, between the first two edges."""
        points, depths, _ = _ruled(self.edges, COARSE)
        areas, dips, _ = _cells(points[:, :2], depths[:, :2])
        return float((areas * dips).sum() / areas.sum())

    @property
    def vertical(self) -> bool:
        return bool(self.coarse_mesh.dips.min() > 89.99)

    @cached_property
    def dip_azimuth(self) -> float:
        """At right angles to the line through the ends of the top edge."""
        ends = self.top_points[[0, -1]]
        right = sphere.cross(ends[1], ends[0])
        return sphere.Frame.about(ends).azimuth(right * self.coarse_mesh.sides[0])

    @cached_property
    def top_points(self) -> Floats:
        return sphere.vectors(*np.array(self.edges[0]).T[:2])

    @cached_property
    def top_edge(self) -> Floats:
        return sphere.lon_lat(self.top_points, self.edges[0][0][0])

    @cached_property
    def outline(self) -> Floats:
        return sphere.lon_lat(self.coarse_mesh.outline(), self.edges[0][0][0])


def _lines(edges: Edges) -> list[tuple[Floats, Floats]]:
    """The points and depths of each edge, all running the way of the first."""
    lines: list[tuple[Floats, Floats]] = []
    for edge in edges:
        lon, lat, depths = np.array(edge).T
        points = sphere.vectors(lon, lat)
        if lines and sphere.dot(points[-1] - points[0], lines[-1][0][-1] - lines[-1][0][0]) < 0:
            points, depths = points[::-1], depths[::-1]
        lines.append((points, depths))
    return lines


def _ruled(edges: Edges, spacing: float) -> tuple[Floats, Floats, Floats]:
    """Points and depths by (line, edge), with a line through every vertex; and the edges' lengths."""
    lines = _lines(edges)
    runs = [np.append(0, np.cumsum(sphere.arc(points[:-1], points[1:]))) for points, _ in lines]
    lengths = np.array([run[-1] for run in runs])
    knots = np.sort(np.concatenate([run / run[-1] for run in runs]))
    knots = knots[np.append(True, np.diff(knots) > 1e-6)]
    knots[-1] = 1
    cuts = sphere.subdivide(np.diff(knots) * lengths.max() / spacing)
    fractions = np.interp(cuts, np.arange(len(knots)), knots)
    points, depths = [], []
    for (line, line_depths), run in zip(lines, runs, strict=True):
        points.append(sphere.along(line, np.interp(fractions * run[-1], run, np.arange(len(run)))))
        depths.append(np.interp(fractions * run[-1], run, line_depths))
    return np.stack(points, axis=1), np.stack(depths, axis=1), lengths


def _cut(points: Floats, depths: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Cut each layer into equal parts down dip."""
    levels = sphere.subdivide(counts)
    above = np.minimum(levels.astype(np.int64), len(counts) - 1)
    part = levels - above
    points = sphere.unit(points[:, above] * (1 - part[:, None]) + points[:, above + 1] * part[:, None])
    return points, depths[:, above] * (1 - part) + depths[:, above + 1] * part


def _cells(points: Floats, depths: Floats) -> tuple[Floats, Floats, Floats]:
    """Each cell's area, dip and area on the map, which is positive if it dips to the right."""
    first = (points[1:, 1:] - points[:-1, :-1]) * sphere.RADIUS
    second = (points[1:, :-1] - points[:-1, 1:]) * sphere.RADIUS
    first_drop, second_drop = depths[1:, 1:] - depths[:-1, :-1], depths[1:, :-1] - depths[:-1, 1:]
    up = sphere.unit(points[1:, 1:] + points[:-1, :-1])
    flat = sphere.dot(sphere.cross(first, second), up) / 2
    tilt = (first * second_drop[..., None] - second * first_drop[..., None]) / 2
    upright = np.sqrt(sphere.dot(tilt, tilt))
    return np.hypot(flat, upright), np.degrees(np.arctan2(upright, np.abs(flat))), flat


def _at_lines(strips: Floats, lengths: Floats, reach: float) -> Floats:
    """Means of (strip, layer) values within `reach` km of each line, and evenly so near the ends."""
    run = np.append(0, np.cumsum(lengths))
    half = np.clip(np.minimum(run, run[-1] - run), 1e-3, reach)
    low, high = np.maximum(run - half, 0), np.minimum(run + half, run[-1])
    totals = [np.append(0, np.cumsum(layer * lengths)) for layer in strips.T]
    return np.column_stack(
        [(np.interp(high, run, t) - np.interp(low, run, t)) / (high - low) for t in totals]
    )


@lru_cache(maxsize=256)
def _mesh(edges: Edges, spacing: float) -> Mesh:
    points, depths, _ = _ruled(edges, spacing)
    strip_lengths = sphere.arc(points[:-1], points[1:]).mean(axis=1)
    # Ruptures are placed by shares of area, which are linear down dip only in a layer that hardly tapers.
    halves = _cells(*_cut(points, depths, np.full(len(edges) - 1, 2)))[0] / strip_lengths[:, None]
    halves = np.maximum(_at_lines(halves, strip_lengths, SMOOTHING), 1e-9)
    upper, lower = halves[:, ::2], halves[:, 1::2]
    taper = (4 * np.abs(upper - lower) / (upper + lower)).max(axis=0)
    points, depths = _cut(points, depths, np.minimum(taper / TAPER, 8))
    areas, dips, flat = _cells(points, depths)
    widths = np.maximum(areas / strip_lengths[:, None], 1e-9)
    down = np.cumsum(np.maximum(_at_lines(widths, strip_lengths, SMOOTHING), 1e-9), axis=1)
    return Mesh(
        points=points,
        depths=depths,
        shares=np.column_stack([np.zeros(len(down)), down / down[:, -1:]]),
        dips=np.minimum(_at_lines(dips, strip_lengths, FINE / 2), 90),
        widths=down[:, -1],
        strip_lengths=strip_lengths,
        strip_widths=widths.sum(axis=1),
        sides=np.full(len(widths), -1.0 if flat.sum() < -1e-4 * areas.sum() else 1.0),
    )


@lru_cache(maxsize=256)
def _checked(edges: Edges) -> Edges:
    if len(edges) < 2:
        raise ModelError("an interface needs two or more edges", "give its top and bottom edges", ("edges",))
    for index, edge in enumerate(edges):
        _check_edge(edge, ("edges", index))
    edges = tuple(values.without_repeats(edge) for edge in edges)
    points, depths, lengths = _ruled(edges, COARSE)
    for index, drop in enumerate(np.diff(depths, axis=1).T, start=1):
        if drop.max() <= 0:
            raise ModelError(
                f"edge {index + 1} is not below edge {index}",
                "list the edges from the shallowest to the deepest",
                ("edges", index),
            )
        if drop.min() < -1e-6:
            lon, lat = sphere.lon_lat(points[drop.argmin(), index], edges[0][0][0])
            raise ModelError(
                f"edges {index} and {index + 1} cross in depth: "
                f"the second is the shallower near [{lon:.3f}, {lat:.3f}]",
                "keep each edge below the one before it",
                ("edges", index),
            )
    _check_map(points, edges[0][0][0])
    areas, _, flat = _cells(points, depths)
    offsets = flat.sum(axis=0) / lengths[1:]
    leaning = [(index, offset) for index, offset in enumerate(offsets, start=1) if abs(offset) > ONE_LINE]
    for (_, before), (index, offset) in pairwise(leaning):
        if before * offset < 0:
            raise ModelError(
                f"the surface turns back under itself at edge {index + 1}",
                "put each edge further down dip than the one before it",
                ("edges", index),
            )
    folded = np.maximum(-flat * np.sign(flat.sum()), 0).sum(axis=0)
    if folded.sum() > FOLDED * areas.sum():
        index = int(folded.argmax()) + 1
        raise ModelError(
            f"the surface folds between edges {index} and {index + 1}, whose bends do not face each other",
            "make the edges cover the same stretch, or split the interface into segments at the bend",
            ("edges", index),
        )
    return edges


def _check_edge(edge: tuple[tuple[float, float, float], ...], field: values.Field) -> None:
    values.check_points(edge, field)
    for index, point in enumerate(edge):
        values.check_depth(point[2], (*field, index))
        if index and values.same_place(point, edge[index - 1]) and point[2] != edge[index - 1][2]:
            raise ModelError("the edge has two depths at one place", "keep one of them", (*field, index))
    if len(edge) < 2 or values.same_place(edge[0], edge[-1]):
        raise ModelError("the edge has no two different ends", "give a line along the strike", field)


def _check_map(points: Floats, near: float) -> None:
    frame = sphere.Frame.about(points)
    lines = shapely.linestrings(np.stack(frame.equal_area(points), axis=-1).swapaxes(0, 1))
    for index, line in enumerate(lines):
        if not line.is_simple:
            raise ModelError(
                f"edge {index + 1} crosses itself",
                "list its points in order from one end to the other",
                ("edges", index),
            )
    for (above, first), (below, second) in combinations(enumerate(lines), 2):
        if first.crosses(second) and first.hausdorff_distance(second) > ONE_LINE:
            x, y = shapely.get_coordinates(first.intersection(second)).T
            lon, lat = sphere.lon_lat(frame.from_equal_area(x, y), near)[0]
            raise ModelError(
                f"edges {above + 1} and {below + 1} cross near [{lon:.3f}, {lat:.3f}]",
                "keep each edge on the down-dip side of the one before it",
                ("edges", below),
            )
