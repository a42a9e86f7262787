"""The ruptures of an area or a grid."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from logictree_calculators.ruptures.batch import Batch, Fields, concatenate, pack
from logictree_calculators.ruptures.boundary import Boundary
from logictree_calculators.ruptures.collapse import merge, merge_sorted, one_distance
from logictree_calculators.ruptures.epicentres import Epicentres, epicentres
from logictree_calculators.ruptures.rectangles import (
    AT_ONCE,
    Placement,
    Rectangle,
    Rectangles,
    Rings,
    Shape,
    every_strike,
    strike_angles,
)
from logictree_calculators.ruptures.size import RuptureSize, check_step
from logictree_models.arrays import Bools, Floats
from logictree_models.geometry import Mechanism, Zone
from logictree_models.geometry.zone import Depths

POINT_WIDTH = 0.01  # km
FOOTWALL = 0.001  # km; keeps Rx negative even over the epicentre, since a point has no hanging wall
CONSTANT = frozenset({"mag", "rake", "dip", "width", "ztor", "hypo_depth"})  # at one depth and mechanism


class _Rows(NamedTuple):
    """Like ruptures at many epicentres."""

    column: int
    fields: Fields
    weights: Floats


class _Request(NamedTuple):
    max_distance: float
    needs: frozenset[str]
    collapse: bool
    breaks: tuple[float, ...]

    def pick(self, fields: Fields) -> Fields:
        return {name: value for name, value in fields.items() if name in self.needs or name == "rrup"}


@dataclass(frozen=True)
class ZoneRuptures:
    """With no `size`, ruptures are points. `step` is the km between epicentres."""

    zone: Zone
    size: RuptureSize | None
    step: float
    placement: Placement = field(default_factory=Placement)
    farthest: float = math.inf  # the greatest Repi that counts, whatever the Rrup

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", check_step(self.step))

    @property
    def cap(self) -> tuple[Floats, float]:
        return self.zone.cap

    def count(self, magnitudes: Floats) -> int:
        """About how many ruptures the plain sum has."""
        magnitudes, depths = np.asarray(magnitudes, dtype=float), self.zone.hypocentres
        if self.zone.cells and self.zone.cells.depth is not None:
            depths = ((depths[0][0], 1.0),)
        points = int(self.are_points(magnitudes).sum())
        each = points * len(self.point_depths(depths)) * len(self.mechanisms(finite=False))
        for mechanism in self.mechanisms(finite=True):
            shapes = self.rectangles(magnitudes, mechanism, depths).shapes
            any_strike = mechanism.strike is None
            each += sum(shape[1].strike_count(self.step) for shape in shapes) if any_strike else len(shapes)
        return each * self.zone.point_count(self.step)

    def are_points(self, magnitudes: Floats) -> Bools:
        return _are_points(self.size, self.placement, magnitudes)

    def reach(self, magnitudes: Floats, limits: float | Floats) -> float:
        """The greatest Repi at which a rupture can count."""
        reaches, depths = np.zeros(len(magnitudes)), self.zone.hypocentres
        for mechanism in self.mechanisms(finite=True):
            reaches = np.maximum(reaches, self.rectangles(magnitudes, mechanism, depths).reaches)
        return min(float((reaches + limits).max(initial=0)), self.farthest)

    def mechanisms(self, finite: bool) -> list[Mechanism]:
        """Those that can happen, each once. A point has no strike."""
        return _mechanisms(self.zone.mechanisms, finite)

    def point_depths(self, depths: Depths) -> Depths:
        return depths if self.placement.top_depth is None else ((self.placement.top_depth, 1.0),)

    def rectangles(self, magnitudes: Floats, mechanism: Mechanism, depths: Depths) -> Rectangles:
        """Of the magnitudes that are not points."""
        plane, limits = (mechanism.dip, mechanism.rake), self.zone.depth_range
        return _rectangles(self.size, self.placement, limits, magnitudes.tobytes(), plane, depths)

    def batches(
        self,
        magnitudes: Floats,
        lon: float,
        lat: float,
        max_distance: float | Floats,
        needs: frozenset[str],
        collapse: bool,
        breaks: tuple[float, ...] = (),
        rows: int = 16384,
    ) -> Iterator[Batch]:
        """The ruptures within `max_distance` of a site, one mechanism after another."""
        magnitudes = np.asarray(magnitudes, dtype=float)
        limits, points = np.broadcast_to(max_distance, len(magnitudes)), self.are_points(magnitudes)
        reach = self.reach(magnitudes, limits)

        def unpacked(depths: Depths, seen: Epicentres) -> Iterator[Batch]:
            boundary = Boundary(self.zone, self.step, seen, lon, lat) if self.placement.strict else None
            # Magnitudes share their distances where they have one limit and the same epicentres.
            new = (np.diff(limits) != 0) | (points[1:] != points[:-1]) | (len(seen.shares) > 1)
            for start, stop in pairwise([0, *(np.flatnonzero(new) + 1).tolist(), len(magnitudes)]):
                request = _Request(float(limits[start]), needs, collapse, breaks)
                weights = seen.weights(start)
                held = np.flatnonzero(weights)
                if not len(held):
                    continue
                if points[start]:
                    layers = _layers(self.point_depths(depths), seen.repi[held], weights[held], request)
                    yield from self._points(range(start, stop), layers, rows)
                    continue
                planes: dict[tuple[float, float], list[Iterator[Batch]]] = defaultdict(list)
                for mechanism in self.mechanisms(finite=True):
                    shapes = [
                        s
                        for s in self.rectangles(magnitudes, mechanism, depths).shapes
                        if start <= s[0] < stop
                    ]
                    if boundary:
                        places = self._within(boundary, shapes, mechanism, seen.repi, weights, request)
                    elif mechanism.strike is None:
                        places = self._any_strike(shapes, seen.repi[held], weights[held], request)
                    else:
                        places = _one_strike(shapes, mechanism.strike, seen[held], weights[held], request)
                    finite = map(partial(_finite, mechanism=mechanism, request=request), places)
                    planes[mechanism.dip, mechanism.rake].append(filter(len, finite))
                # Strikes go together by magnitude, since OpenQuake's models take one magnitude at a time.
                for strikes in planes.values():
                    yield from heapq.merge(*strikes, key=lambda batch: batch.columns[0])

        for depths, seen in epicentres(self.zone, self.step, magnitudes, lon, lat, reach):
            yield from pack(unpacked(depths, seen[np.argsort(seen.repi, kind="stable")]), rows, _may_follow)

    def _points(self, magnitudes: range, layers: Iterator[Batch], rows: int) -> Iterator[Batch]:
        """Every magnitude and mechanism has the same rows."""
        for layer in pack(layers, max(rows, AT_ONCE)):
            for part in layer.split(rows):
                together = rows // len(part)
                for mechanism in self.mechanisms(finite=False):
                    for start in magnitudes[::together]:
                        columns = np.arange(start, min(start + together, magnitudes.stop), dtype=np.int64)
                        fields: Fields = {"rake": mechanism.rake, "dip": mechanism.dip}
                        for name, value in part.fields.items():
                            fields[name] = value if isinstance(value, float) else np.tile(value, len(columns))
                        offsets = np.arange(len(columns) + 1, dtype=np.int64) * len(part)
                        probability = np.tile(part.probability * mechanism.probability, len(columns))
                        yield Batch(columns, offsets, probability, fields)

    def _any_strike(
        self, rectangles: Sequence[Shape], repi: Floats, weights: Floats, request: _Request
    ) -> Iterator[_Rows]:
        rings = Rings(repi, weights) if request.collapse else None
        for column, rectangle, chance in rectangles:
            angles = strike_angles(rectangle.strike_count(self.step))
            if rings is None:
                stop = np.searchsorted(repi, request.max_distance + rectangle.reach, side="right")
                blocks = every_strike(repi[:stop], weights[:stop], angles)
            else:
                if rectangle.dip == 90 and not request.needs & {"rx", "fhw"}:  # both sides are alike
                    angles = angles[: len(angles) // 2]
                blocks = rings.every_strike(rectangle, angles, request.max_distance, request.breaks)
            for along, across, weight in blocks:
                yield _Rows(column, rectangle.fields(along, across), weight * chance)

    def _within(
        self,
        boundary: Boundary,
        rectangles: Sequence[Shape],
        mechanism: Mechanism,
        repi: Floats,
        weights: Floats,
        request: _Request,
    ) -> Iterator[_Rows]:
        """A boundary has no mirror image, so any strike means a whole turn of them."""
        for column, rectangle, chance in rectangles:
            if mechanism.strike is None:
                strikes = 2 * strike_angles(2 * rectangle.strike_count(self.step))
                if rectangle.dip == 90 and not request.needs & {"rx", "fhw"}:
                    strikes = strikes[: len(strikes) // 2]
            else:
                strikes = np.radians([mechanism.strike])
            for part in _parts(repi, request.max_distance + rectangle.reach, AT_ONCE // len(strikes)):
                chances = np.repeat(weights[part] * chance / len(strikes), len(strikes))
                yield _Rows(column, boundary.fields(rectangle, part, strikes), chances)


@lru_cache(maxsize=4096)
def _mechanisms(mechanisms: tuple[Mechanism, ...], finite: bool) -> list[Mechanism]:
    total = math.fsum(mechanism.probability for mechanism in mechanisms)
    chances: dict[tuple[float | None, float, float], float] = defaultdict(float)
    for m in mechanisms:
        chances[m.strike if finite else None, m.dip, m.rake] += m.probability / total
    return [Mechanism(*key, chance) for key, chance in chances.items() if chance > 0]


def _are_points(size: RuptureSize | None, placement: Placement, magnitudes: Floats) -> Bools:
    return magnitudes < (placement.points_below - 1e-9 if size else math.inf)


@lru_cache(maxsize=2048)
def _rectangles(
    size: RuptureSize | None,
    placement: Placement,
    limits: tuple[float, float],
    packed: bytes,
    plane: tuple[float, float],
    depths: Depths,
) -> Rectangles:
    """Depths that the limits push to one place are one rectangle."""
    (dip, rake), magnitudes = plane, np.frombuffer(packed)
    columns, reaches = np.flatnonzero(~_are_points(size, placement, magnitudes)), np.zeros(len(magnitudes))
    if not (size and len(columns)):
        return Rectangles((), reaches)
    areas, widths = size.area_and_width(magnitudes[columns], rake)
    chances: dict[tuple[int, Rectangle], float] = defaultdict(float)
    for column, area, width in zip(columns.tolist(), areas.tolist(), widths.tolist(), strict=True):
        for depth, chance in depths:
            rectangle = placement.fitted(area, width, dip, depth, limits, size.scaling.keeps_length)
            chances[column, rectangle] += chance
            reaches[column] = max(reaches[column], rectangle.reach)
    return Rectangles(tuple((column, shape, chance) for (column, shape), chance in chances.items()), reaches)


def point_fields(repi: Floats, depth: float | Floats) -> Fields:
    rrup = np.sqrt(repi * repi + depth * depth)
    distances: Fields = {"rrup": rrup, "rhyp": rrup, "rjb": repi, "rx": -repi - FOOTWALL, "ry0": 0.0}
    return distances | {"fhw": 0.0, "width": POINT_WIDTH, "ztor": depth, "hypo_depth": depth}


def _layers(depths: Depths, repi: Floats, weights: Floats, request: _Request) -> Iterator[Batch]:
    """The point ruptures at each depth, or at all depths at once if the model cannot tell them apart."""
    max_distance, needs, collapse, breaks = request
    varying = {"rrup" if name == "rhyp" else name for name in needs - {"mag", "rake", "dip", "width"}}
    distance = one_distance(varying - {"ry0", "fhw"}, breaks) if collapse else None
    layers = []
    for depth, chance in depths:
        rrup = np.sqrt(repi * repi + depth * depth)
        stop = np.searchsorted(rrup, max_distance, side="right")
        x, w = repi[:stop], weights[:stop] * chance
        if collapse and distance is None:
            cuts = np.searchsorted(rrup[:stop], breaks)
            x, w = merge_sorted(x, w, x[cuts[cuts < stop]])
        layer = Batch.of(0, w, request.pick(point_fields(x, depth)))
        if distance is None:
            yield layer
        else:
            layers.append(layer)
    if distance is not None and any(layers):
        merged = merge(concatenate([layer for layer in layers if layer]), distance, max_distance, breaks)
        if "rhyp" in needs:
            merged.fields["rhyp"] = merged.fields["rrup"]
        yield merged


def _one_strike(
    rectangles: Sequence[Shape], strike: float, seen: Epicentres, weights: Floats, request: _Request
) -> Iterator[_Rows]:
    sine, cosine = math.sin(math.radians(strike)), math.cos(math.radians(strike))
    along = seen.repi * (seen.east * sine + seen.north * cosine)
    across = seen.repi * (seen.east * cosine - seen.north * sine)
    for column, rectangle, chance in rectangles:
        for part in _parts(seen.repi, request.max_distance + rectangle.reach, AT_ONCE):
            yield _Rows(column, rectangle.fields(along[part], across[part]), weights[part] * chance)


def _parts(repi: Floats, reach: float, size: int) -> list[slice]:
    stop = int(np.searchsorted(repi, reach, side="right"))
    return [slice(start, min(start + size, stop)) for start in range(0, stop, size)]


def _finite(rows: _Rows, mechanism: Mechanism, request: _Request) -> Batch:
    fields = request.pick(rows.fields) | {"rake": mechanism.rake, "dip": mechanism.dip}
    batch = Batch.of(rows.column, rows.weights * mechanism.probability, fields)
    batch = batch.where(np.less_equal(fields["rrup"], request.max_distance))
    distance = one_distance(request.needs - CONSTANT, request.breaks) if request.collapse else None
    return merge(batch, distance, request.max_distance, request.breaks) if distance and batch else batch


def _may_follow(last: Batch, batch: Batch) -> bool:
    alike = last.fields.keys() == batch.fields.keys() and batch.columns[0] >= last.columns[-1]
    return alike and all(last.fields[name] == batch.fields[name] for name in ("rake", "dip"))
