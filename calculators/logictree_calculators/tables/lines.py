"""The lines of the table. Along a line one distance changes, and fixes all else that the model reads.

| The model reads | Points | Any strike | One strike |
| one of Rrup and Rjb | a line in that distance, whatever the rupture's size and strike |
| Rhyp alone | a line in Repi for each depth |
| several distances | the same | rays, and a fan far out | a fan; near ruptures are summed one by one |

Rays are lines in Repi, one for each strike of the plain sum. A fan is a few lines in Rrup, which leave the
rupture's top edge in different directions: far away, the direction hardly matters.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from logictree_calculators.ruptures.batch import Fields
from logictree_calculators.ruptures.rectangles import Rectangle, Rectangles, rectangle_fields
from logictree_calculators.ruptures.zones import CONSTANT, POINT_WIDTH, ZoneRuptures, point_fields
from logictree_models.arrays import Floats, Ints
from logictree_models.geometry.zone import Depths

FAN = np.array([-1, -0.5, -1e-9, 1e-9, 0.25, 0.5, 0.75, 1])  # Rx / hypot(Rx, Ry0) of each line
FAR_DEPTHS, FAR_BREADTHS, FAR_KM = 1.15, 3.0, 15.0  # a fan starts at this Rrup; see `_far`


class Kind(IntEnum):
    RRUP = 0
    RJB = 1
    REPI = 2
    FAN = 3
    RAYS = 4


class Sheaf(NamedTuple):
    """The lines of like ruptures. What the model does not read has one value for all, so that more are alike.

    Sheaves sort by mechanism, on one of which models are quickest, and then from the largest magnitude.
    """

    rake: float
    dip: float
    minus_magnitude: float
    kind: Kind
    lines: int
    length: float
    width: float
    ztor: float
    drop: float
    hypo_depth: float


class Copy(NamedTuple):
    """A rupture that stands at every epicentre, as the compiled code reads it."""

    mechanism: int  # whose strike it has, or -1 for any strike
    angles: int  # of any strike
    turn: float  # that the angles cover
    half_length: float
    width: float
    sine: float  # of the dip
    cosine: float
    ztor: float
    offset: float
    chance: float
    max_distance: float
    inner: float  # Repi: a line in Repi ends here, and a fan starts
    far: float  # Rrup: what is nearer stays out of a fan


@dataclass(frozen=True, eq=False)
class Layout:
    """How one zone's ruptures go into histograms, and which lines each histogram multiplies."""

    copies: Floats  # rows of Copy
    gatherings: Ints  # kind, row of shares, first copy, last copy + 1, first histogram
    histograms: int
    sheaves: list[Sheaf]
    uses: Ints  # sheaf, line in it, histogram, magnitude's column
    factors: Floats  # of each use
    near: Floats  # by copy, for ruptures that stay out of a fan: column, rake, and a Rectangle


def axis_of(needs: frozenset[str]) -> Kind:
    """FAN stands for several distances."""
    varying = set(needs - CONSTANT) or {"rrup"}
    kinds = {"rrup": Kind.RRUP, "rjb": Kind.RJB, "rhyp": Kind.REPI}
    return kinds.get(varying.pop(), Kind.FAN) if len(varying) == 1 else Kind.FAN


def layout_of(
    ruptures: ZoneRuptures, magnitudes: Floats, limits: Floats, depths: Depths, needs: frozenset[str]
) -> Layout:
    """Zones that differ only in their outline and strikes share one."""
    points = np.flatnonzero(ruptures.are_points(magnitudes)).tolist()
    flat = tuple((m.dip, m.rake, m.probability) for m in ruptures.mechanisms(finite=False))
    finite = tuple(
        (m.strike is None, m.rake, m.probability, ruptures.rectangles(magnitudes, m, depths))
        for m in ruptures.mechanisms(finite=True)
    )
    by_magnitude = bool(ruptures.zone.cells and ruptures.zone.cells.rates)
    columns = tuple(zip(magnitudes.tolist(), limits.tolist(), strict=True))
    point_rules = tuple(points), flat, ruptures.point_depths(depths)
    return _layout(columns, point_rules, finite, by_magnitude, ruptures.step, needs)


@lru_cache(maxsize=1024)
def _layout(
    columns: tuple[tuple[float, float], ...],
    points: tuple[tuple[int, ...], tuple[tuple[float, float, float], ...], Depths],
    finite: tuple[tuple[bool, float, float, Rectangles], ...],
    by_magnitude: bool,
    step: float,
    needs: frozenset[str],
) -> Layout:
    builder = _Builder(columns, step, needs)
    for column in points[0]:
        for dip, rake, probability in points[1]:
            for depth, chance in points[2]:
                point = Rectangle(0.0, POINT_WIDTH, dip, depth, 0.0, depth)
                builder.add_point(column, rake, point, probability * chance)
    for index, (any_strike, rake, probability, rectangles) in enumerate(finite):
        for column, rectangle, chance in rectangles.shapes:
            builder.add(column, rake, rectangle, probability * chance, -1 if any_strike else index)
    return builder.finish(by_magnitude)


class _Builder:
    def __init__(self, columns: Sequence[tuple[float, float]], step: float, needs: frozenset[str]) -> None:
        self._columns, self._step, self._needs, self._axis = columns, step, needs, axis_of(needs)
        self._copies: dict[tuple[int, Sheaf], list[tuple[Copy, tuple[float, ...]]]] = defaultdict(list)

    def add_point(self, column: int, rake: float, point: Rectangle, chance: float) -> None:
        kind = Kind.REPI if self._axis == Kind.FAN else self._axis
        self._put(
            column, rake, point, kind, 1, _point(point.ztor, chance, self._columns[column][1], math.inf)
        )

    def add(self, column: int, rake: float, rectangle: Rectangle, chance: float, mechanism: int) -> None:
        limit, kind = self._columns[column][1], self._axis
        angles, turn, inner, far = rectangle.strike_count(self._step), math.pi, math.inf, 0.0
        if rectangle.dip == 90 and not self._needs & {"rx", "fhw"}:  # both sides are alike
            angles, turn = angles // 2, turn / 2
        if kind == Kind.FAN:
            bottom = rectangle.ztor + rectangle.height
            inner, far = -1.0, math.inf if "rhyp" in self._needs else _far(rectangle)
            if mechanism < 0 and (within := math.sqrt(max(limit**2 - bottom**2, 0)) - rectangle.reach) > 0:
                inner = within  # no strike puts these beyond max_distance
                lines = rectangle.strike_count(self._step)
                self._put(column, rake, rectangle, Kind.RAYS, lines, _point(0.0, chance, math.inf, inner))
        sine, cosine = rectangle.height / rectangle.width, rectangle.breadth / rectangle.width
        plane = rectangle.length / 2, rectangle.width, sine, cosine, rectangle.ztor, rectangle.offset
        copy = Copy(mechanism, angles, turn, *plane, chance, limit, inner, far)
        self._put(column, rake, rectangle, kind, len(FAN) if kind == Kind.FAN else 1, copy)

    def _put(self, column: int, rake: float, shape: Rectangle, kind: Kind, lines: int, copy: Copy) -> None:
        needs, whole = self._needs, kind in (Kind.FAN, Kind.RAYS)
        by_depth = "hypo_depth" in needs or "rhyp" in needs or (self._axis == Kind.FAN and not whole)
        sheaf = Sheaf(
            rake if "rake" in needs else 0.0,
            shape.dip if whole or "dip" in needs else 90.0,
            -self._columns[column][0],
            kind,
            lines,
            shape.length if kind == Kind.RAYS else 0.0,
            shape.width if whole or "width" in needs else 0.0,
            shape.ztor if whole or "ztor" in needs else 0.0,
            shape.drop if kind == Kind.RAYS else 0.0,
            shape.hypo_depth if by_depth else 0.0,
        )
        self._copies[column, sheaf].append((copy, (column, rake, *shape)))

    def finish(self, by_magnitude: bool) -> Layout:
        """Points have one histogram for all their magnitudes, and rays one for all their strikes."""
        known: dict[object, int] = {}
        copies: list[tuple[Copy, tuple[float, ...]]] = []
        gatherings, uses, factors, count = [], [], [], 0
        ordered = sorted(self._copies.items())
        for index, ((column, sheaf), members) in enumerate(ordered):
            fan, row = sheaf.kind == Kind.FAN, column if by_magnitude else 0
            kind = Kind.REPI if sheaf.kind == Kind.RAYS else sheaf.kind
            key = (kind, row, index if fan else tuple(copy for copy, _ in members))
            if key not in known:
                gatherings.append((kind, row, len(copies), len(copies) + len(members), count))
                known[key], count = count, count + (sheaf.lines if fan else 1)
                copies += members
            uses += [(index, line, known[key] + line * fan, column) for line in range(sheaf.lines)]
            factors += [1.0 if fan else 1 / sheaf.lines] * sheaf.lines
        return Layout(
            np.array([copy for copy, _ in copies], float),
            np.array(gatherings, np.int64),
            count,
            [sheaf for (_, sheaf), _ in ordered],
            np.array(uses, np.int64),
            np.array(factors),
            np.array([near for _, near in copies], float),
        )


def _point(depth: float, chance: float, max_distance: float, inner: float) -> Copy:
    return Copy(-1, 1, math.pi, 0.0, 0.0, 1.0, 0.0, depth, 0.0, chance, max_distance, inner, 0.0)


def _far(rectangle: Rectangle) -> float:
    """Beyond the hanging-wall terms of the models that have them."""
    return FAR_DEPTHS * (rectangle.ztor + rectangle.height) + FAR_BREADTHS * rectangle.breadth + FAR_KM


def line_fields(sheaves: Floats, line: Ints, x: Floats, axis: Kind) -> Fields:
    """For ruptures at the distances x along their lines. `sheaves` has a Sheaf in each column."""
    _, dip, _, kind, lines, length, width, ztor, drop, depth = sheaves
    constants: Fields = {"width": width, "ztor": ztor, "hypo_depth": depth}
    if axis == Kind.RRUP:
        return constants | {"rrup": x}
    if axis == Kind.RJB:  # this Rrup is read only of vertical ruptures
        return constants | {"rjb": x, "rrup": np.hypot(x, ztor)}
    points = point_fields(x, depth)
    if axis == Kind.REPI or (kind == Kind.REPI).all():
        return points | constants
    angle, fan = (line + 0.5) * math.pi / lines, kind == Kind.FAN
    along, across = x * np.sin(angle), x * np.cos(angle)
    along[fan], across[fan] = _in_fan(FAN[line[fan]], x[fan], width[fan], dip[fan], ztor[fan])
    finite = rectangle_fields(length, width, dip, ztor, drop, depth, along, across)
    return {name: np.where(kind == Kind.REPI, points[name], finite[name]) for name in points} | constants


def _in_fan(share: Floats, rrup: Floats, width: Floats, dip: Floats, ztor: Floats) -> tuple[Floats, Floats]:
    """Along and across strike from a rupture of no length, where Rx = share x hypot(Rx, Ry0)."""
    sine, cosine = np.sin(np.radians(dip)), np.sin(np.radians(90 - dip))

    def solved(square: float | Floats, half_linear: float | Floats, constant: Floats) -> Floats:
        return (np.sqrt(np.maximum(half_linear**2 + square * (rrup**2 - constant), 0)) - half_linear) / square

    # The nearest point is on the top edge, on the bottom edge, or between them.
    top = solved(1.0, 0.0, ztor**2)
    bottom = solved(1.0, -share * width * cosine, (width * cosine) ** 2 + (ztor + width * sine) ** 2)
    between = solved(1 - (share * cosine) ** 2, share * sine * cosine * ztor, (ztor * cosine) ** 2)
    reach = np.where(bottom * share * cosine - ztor * sine >= width, bottom, between)
    reach = np.where(top * share * cosine <= ztor * sine, top, reach)
    return reach * np.sqrt(1 - share**2), reach * share - width * cosine / 2
