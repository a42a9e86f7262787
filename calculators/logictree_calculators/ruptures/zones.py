"""The ruptures of an area or a grid."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from logictree_calculators.ruptures.batch import Batch, Fields, concatenate, pack
from logictree_calculators.ruptures.collapse import merge, merge_sorted, one_distance
from logictree_calculators.ruptures.rectangles import AT_ONCE, Rectangle, Rings, every_strike, strike_angles
from logictree_calculators.ruptures.size import RuptureSize, check_step
from logictree_models.arrays import Floats
from logictree_models.geometry import Mechanism, Zone, sphere

POINT_WIDTH = 0.01  # km
FOOTWALL = 0.001  # km; keeps Rx negative even over the epicentre, since a point has no hanging wall
CONSTANT = frozenset({"mag", "rake", "dip", "width", "ztor", "hypo_depth"})  # at one depth and mechanism


class _Request(NamedTuple):
    max_distance: float
    needs: frozenset[str]
    collapse: bool
    breaks: tuple[float, ...]

    def pick(self, fields: Fields) -> Fields:
        return {name: value for name, value in fields.items() if name in self.needs or name == "rrup"}


@dataclass(frozen=True)
class ZoneRuptures:
    """With no `size`, ruptures are points. `step` is the side of a cell, in km."""

    zone: Zone
    size: RuptureSize | None
    step: float
    fixed_hypocentre: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "step", check_step(self.step))

    def count(self, magnitudes: Floats) -> int:
        """About how many ruptures the plain sum has."""
        if self.size is None:
            each = len(magnitudes) * len(self._depths()) * len(self._mechanisms())
        else:
            each = sum(
                rectangle.strike_count(self.step) if mechanism.strike is None else 1
                for mechanism in self._mechanisms()
                for _, rectangle, _ in self._rectangles(self.size, magnitudes, mechanism)
            )
        return each * self.zone.point_count(self.step)

    def batches(
        self,
        magnitudes: Floats,
        lon: float,
        lat: float,
        max_distance: float,
        needs: frozenset[str],
        collapse: bool,
        breaks: tuple[float, ...] = (),
        rows: int = 16384,
    ) -> Iterator[Batch]:
        """The ruptures within `max_distance` of a site, one mechanism after another."""
        site, mechanisms = sphere.Frame(lon, lat).centre, self._mechanisms()
        shapes = [self._rectangles(self.size, magnitudes, m) for m in mechanisms] if self.size else []
        reach = max_distance + max((shape[1].reach for each in shapes for shape in each), default=0)
        centre, radius = self.zone.cap
        if sphere.arc(centre, site) > reach + radius or not len(magnitudes):
            return
        points, weights = self.zone.epicentres(self.step)
        repi = sphere.arc(points, site)
        order = np.flatnonzero(repi <= reach)
        if not len(order):
            return
        order = order[np.argsort(repi[order], kind="stable")]
        repi, weights = repi[order], weights[order]
        request = _Request(max_distance, needs, collapse, breaks)
        if self.size is None:
            yield from self._points(len(magnitudes), repi, weights, request, rows)
            return
        for mechanism, rectangles in zip(mechanisms, shapes, strict=True):
            if mechanism.strike is None:
                places = self._any_strike(rectangles, repi, weights, request)
            else:
                turn = _azimuths(points[order], site) - math.radians(mechanism.strike)
                places = _one_strike(rectangles, repi, turn, weights, max_distance)
            yield from pack((_finite(place, mechanism, request) for place in places), rows)

    def _depths(self) -> list[tuple[float, float]]:
        total = math.fsum(chance for _, chance in self.zone.depths)
        return [(depth, chance / total) for depth, chance in self.zone.depths if chance > 0]

    def _mechanisms(self) -> list[Mechanism]:
        """Those that can happen, each once. A point has no strike."""
        total = math.fsum(mechanism.probability for mechanism in self.zone.mechanisms)
        chances: dict[tuple[float | None, float, float], float] = defaultdict(float)
        for m in self.zone.mechanisms:
            chances[m.strike if self.size else None, m.dip, m.rake] += m.probability / total
        return [Mechanism(*key, chance) for key, chance in chances.items() if chance > 0]

    def _points(
        self, count: int, repi: Floats, weights: Floats, request: _Request, rows: int
    ) -> Iterator[Batch]:
        """Every magnitude and mechanism has the same rows."""
        for layer in pack(self._layers(repi, weights, request), max(rows, AT_ONCE)):
            for part in layer.split(rows):
                together = rows // len(part)
                for mechanism in self._mechanisms():
                    for start in range(0, count, together):
                        columns = np.arange(start, min(start + together, count), dtype=np.int64)
                        fields: Fields = {"rake": mechanism.rake, "dip": mechanism.dip}
                        for name, value in part.fields.items():
                            fields[name] = value if isinstance(value, float) else np.tile(value, len(columns))
                        offsets = np.arange(len(columns) + 1, dtype=np.int64) * len(part)
                        probability = np.tile(part.probability * mechanism.probability, len(columns))
                        yield Batch(columns, offsets, probability, fields)

    def _layers(self, repi: Floats, weights: Floats, request: _Request) -> Iterator[Batch]:
        """The point ruptures at each depth, or at all depths at once if the model cannot tell them apart."""
        max_distance, needs, collapse, breaks = request
        varying = {"rrup" if name == "rhyp" else name for name in needs - {"mag", "rake", "dip", "width"}}
        distance = one_distance(varying - {"ry0", "fhw"}, breaks) if collapse else None
        layers = []
        for depth, chance in self._depths():
            rrup = np.sqrt(repi * repi + depth * depth)
            stop = np.searchsorted(rrup, max_distance, side="right")
            x, w = repi[:stop], weights[:stop] * chance
            if collapse and distance is None:
                cuts = np.searchsorted(rrup[:stop], breaks)
                x, w = merge_sorted(x, w, x[cuts[cuts < stop]])
            rrup = np.sqrt(x * x + depth * depth)
            fields: Fields = {
                "rrup": rrup,
                "rhyp": rrup,
                "rjb": x,
                "rx": -x - FOOTWALL,
                "ry0": 0.0,
                "fhw": 0.0,
            }
            fields |= {"width": POINT_WIDTH, "ztor": depth, "hypo_depth": depth}
            layer = Batch.of(0, w, request.pick(fields))
            if distance is None:
                yield layer
            else:
                layers.append(layer)
        if distance is not None and any(layers):
            merged = merge(concatenate([layer for layer in layers if layer]), distance, max_distance, breaks)
            if "rhyp" in needs:
                merged.fields["rhyp"] = merged.fields["rrup"]
            yield merged

    def _rectangles(self, size: RuptureSize, magnitudes: Floats, mechanism: Mechanism) -> "_Rectangles":
        """Depths that the limits push to one place are one rectangle."""
        areas, widths = size.area_and_width(np.asarray(magnitudes, dtype=float), mechanism.rake)
        chances: dict[tuple[int, Rectangle], float] = defaultdict(float)
        depths, limits = self._depths(), self.zone.depth_range
        for column, (area, width) in enumerate(zip(areas.tolist(), widths.tolist(), strict=True)):
            for depth, chance in depths:
                rectangle = Rectangle.fitted(area, width, mechanism.dip, depth, limits, self.fixed_hypocentre)
                chances[column, rectangle] += chance
        return [(column, rectangle, chance) for (column, rectangle), chance in chances.items()]

    def _any_strike(
        self, rectangles: "_Rectangles", repi: Floats, weights: Floats, request: _Request
    ) -> Iterator["_Places"]:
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
                yield _Places(column, rectangle, along, across, weight * chance)


_Rectangles = list[tuple[int, Rectangle, float]]  # column, shape, probability


class _Places(NamedTuple):
    """Where the site lies from the epicentres of like ruptures."""

    column: int
    rectangle: Rectangle
    along: Floats
    across: Floats
    weights: Floats


def _one_strike(
    rectangles: _Rectangles, repi: Floats, turn: Floats, weights: Floats, max_distance: float
) -> Iterator[_Places]:
    along, across = repi * np.cos(turn), repi * np.sin(turn)
    for column, rectangle, chance in rectangles:
        stop = int(np.searchsorted(repi, max_distance + rectangle.reach, side="right"))
        for start in range(0, stop, AT_ONCE):
            part = slice(start, min(start + AT_ONCE, stop))
            yield _Places(column, rectangle, along[part], across[part], weights[part] * chance)


def _finite(places: _Places, mechanism: Mechanism, request: _Request) -> Batch:
    fields = request.pick(places.rectangle.fields(places.along, places.across)) | {"rake": mechanism.rake}
    batch = Batch.of(places.column, places.weights * mechanism.probability, fields)
    batch = batch.where(np.less_equal(fields["rrup"], request.max_distance))
    distance = one_distance(request.needs - CONSTANT, request.breaks) if request.collapse else None
    return merge(batch, distance, request.max_distance, request.breaks) if distance and batch else batch


def _azimuths(points: Floats, site: Floats) -> Floats:
    """Of the site from each point, in radians from that point's own north."""
    frames = sphere.Frame(*sphere.lon_lat(points, 0).T)
    return np.arctan2(sphere.dot(frames.east, site), sphere.dot(frames.north, site))
