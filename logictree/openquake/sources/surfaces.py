"""Kites and grids of points, as the edges of a surface from the top down."""

from contextlib import suppress

import numpy as np
import shapely

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import InterfaceSection, sphere

Points = tuple[tuple[float, ...], ...]

_STRAIGHT = 0.1  # km within which a point lies on the line between two others, and is left out
_FLAT = 0.03  # of a grid's extent, within which it lies in one plane
_FILLED = 0.9  # of a grid's outline, which its four corners must enclose


class _Space:
    """Km east, north and down about some points of lon, lat and depth."""

    def __init__(self, points: Floats) -> None:
        self._frame = sphere.Frame.about(sphere.vectors(points[:, 0], points[:, 1]))

    def __call__(self, points: Floats) -> Floats:
        x, y = self._frame.equidistant(sphere.vectors(points[..., 0], points[..., 1]))
        return np.stack([x, y, points[..., 2]], axis=-1)


def kite_edges(profiles: list[Points]) -> tuple[Points, ...]:
    """Each profile runs down dip. An edge joins their points at one fraction of the way down."""
    if len(profiles) < 2 or min(map(len, profiles)) < 2:
        raise ModelError("a kite needs two profiles of two points", "add them")
    lines = [np.array(line if line[0][2] <= line[-1][2] else line[::-1]) for line in profiles]
    space = _Space(np.concatenate(lines))
    for line in lines:
        line[:, 0] = (line[:, 0] - lines[0][0, 0] + 180) % 360 + lines[0][0, 0] - 180
    if len(set(map(len, lines))) > 1:
        fractions = np.linspace(0, 1, 2 * max(map(len, lines)) - 1)
        runs = [np.append(0, np.linalg.norm(np.diff(space(line), axis=0), axis=1).cumsum()) for line in lines]
        lines = [
            np.column_stack([np.interp(fractions * run[-1], run, column) for column in line.T])
            for line, run in zip(lines, runs, strict=True)
        ]
    return _simplified(list(np.stack(lines, axis=1)), space)


def grid_edges(points: Floats) -> tuple[Points, ...]:
    """A grid lists its points row by row. One that does not is taken by its corners, if it is flat."""
    space = _Space(points)
    steps = np.diff(space(points), axis=0)
    rows = np.split(points, np.flatnonzero(steps @ steps[:1].sum(axis=0) <= 0) + 1)
    if len(rows) > 1 and min(map(len, rows)) > 1:
        along_strike = _simplified(sorted(rows, key=lambda row: row[:, 2].mean()), space)
        ways = [along_strike, kite_edges([tuple(row.tolist()) for row in rows])]
        for edges in sorted(ways, key=lambda edges: abs(edges[0][0][2] - edges[0][-1][2])):  # the most level
            with suppress(ModelError):
                return InterfaceSection(edges).edges  # type: ignore[arg-type]
    return _corners(points, space(points))


def _corners(points: Floats, places: Floats) -> tuple[Points, ...]:
    places = places - places.mean(axis=0)
    normal = np.linalg.svd(places.T @ places)[0][:, 2]
    strike = np.cross(normal, [0, 0, 1])
    if len(points) > 3 and np.linalg.norm(strike) > 1e-3:
        down = np.cross(normal, strike)
        flat = places @ sphere.unit(np.array([strike, down * np.sign(down[2])])).T
        sizes = np.ptp(flat, axis=0)
        if sizes.min() > _STRAIGHT and np.abs(places @ normal).max() <= _FLAT * sizes.max():
            corners = [int((flat / sizes @ way).argmax()) for way in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            if shapely.Polygon(flat[corners]).area >= _FILLED * shapely.MultiPoint(flat).convex_hull.area:
                return _tuples(points[corners[:2]]), _tuples(points[corners[:1:-1]])
    raise ModelError(
        "this griddedSurface is neither in rows nor a flat quadrilateral, so it makes no surface",
        "give it as a complexFaultGeometry",
    )


def _simplified(rows: list[Floats], space: _Space) -> tuple[Points, ...]:
    """Without the rows, and the points of rows, that lie straight between the others."""
    if len(set(map(len, rows))) == 1:
        rows = [rows[index] for index in _bends(space(np.array(rows)))]
    return tuple(_tuples(row[_bends(space(row)[:, None])]) for row in rows)


def _bends(places: Floats) -> list[int]:
    """Of several lines, by (point, line): their ends, and the points at which any of them bends."""
    kept, spans = {0, len(places) - 1}, [(0, len(places) - 1)]
    while spans:
        first, last = spans.pop()
        chord, offsets = places[last] - places[first], places[first:last] - places[first]
        lengths = np.maximum(np.linalg.norm(chord, axis=-1), 1e-9)
        aside = (np.linalg.norm(np.cross(offsets, chord), axis=-1) / lengths).max(axis=1)
        if aside.max() > _STRAIGHT:
            kept.add(middle := first + int(aside.argmax()))
            spans += [(first, middle), (middle, last)]
    return sorted(kept)


def _tuples(points: Floats) -> Points:
    return tuple(map(tuple, points.round(5).tolist()))
