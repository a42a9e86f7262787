"""A fault: a trace that dips as one sheet, at right angles to its mean strike."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values
from logictree_models.geometry.mesh import Mesh
from logictree_models.geometry.slips import blaming_strays

LEAST_ANGLE = 20.0  # degrees from strike, under which a dip direction does not pick a side
LONGEST_STRIP = 100.0  # km over which a great circle is straight on a site's map
SHORTEST_STRIP = 0.5
SKEW = 0.15  # km by which neighbouring down-dip lines may be staggered, on a bent fault


class _Trace(NamedTuple):
    vertices: tuple[tuple[float, float], ...]
    points: Floats
    lengths: Floats
    length: float
    right: Floats  # the pole of the great circle through its ends, on its right
    right_azimuth: float


@lru_cache(maxsize=1024)
def _measure(trace: tuple[tuple[float, float], ...]) -> _Trace:
    values.check_points(trace, ("trace",))
    trace = values.without_repeats(trace)
    if len(trace) < 2:
        raise ModelError("the trace has no length", "give at least two different points", ("trace",))
    if values.same_place(trace[0], trace[-1]):
        raise ModelError(
            "the trace ends where it starts, so it has no strike", "leave the line open", ("trace",)
        )
    points = sphere.vectors(*np.array(trace).T)
    frame = sphere.Frame.about(points[[0, -1]])
    if len(trace) > 2 and not shapely.is_simple(shapely.linestrings(*frame.equidistant(points))):
        raise ModelError(
            "the trace crosses or runs back over itself",
            "list its points in order from one end to the other",
            ("trace",),
        )
    lengths = sphere.arc(points[:-1], points[1:])
    right = sphere.unit(sphere.cross(points[-1] - points[0], points[0]))
    return _Trace(trace, points, lengths, float(lengths.sum()), right, frame.azimuth(right))


@dataclass(frozen=True)
class FaultSection(values.Value):
    """`trace` is the top edge seen from above; `dips` are (to_depth, dip) from the top down."""

    trace: tuple[tuple[float, float], ...]
    dips: tuple[tuple[float, float], ...]
    upper_depth: float
    lower_depth: float
    dip_direction: float | None = None
    own_area: bool = False  # its `area` is that of its surface, not length x width

    def __post_init__(self) -> None:
        typed = values.floats(self.trace), ("trace",)
        with blaming_strays(typed):
            trace = _measure(typed[0]).vertices
        self._set(
            trace=trace,
            dips=values.floats(self.dips),
            upper_depth=float(self.upper_depth),
            lower_depth=float(self.lower_depth),
            dip_direction=None if self.dip_direction is None else float(self.dip_direction),
        )
        values.check_depth_range(self.upper_depth, self.lower_depth)
        self._check_dips()
        if self.dip_direction is not None and not abs(self._facing) >= math.sin(math.radians(LEAST_ANGLE)):
            right = self._trace.right_azimuth
            with blaming_strays(typed):
                raise ModelError(
                    f"dip_direction {self.dip_direction:g} is nearly along the strike, "
                    f"{(right - 90) % 360:.0f}",
                    f"give a direction near {right:.0f} or {(right + 180) % 360:.0f}",
                    ("dip_direction",),
                )

    def _check_dips(self) -> None:
        above = -math.inf
        for index, (depth, dip) in enumerate(self.dips):
            field: values.Field = ("dip", index) if len(self.dips) > 1 else ("dip",)
            values.check_dip(dip, field)
            if not depth > above:
                raise ModelError(
                    f"to_depth {depth:g} km is not below the layer before it",
                    "list the layers from the top down",
                    field,
                )
            above = depth
        if above < self.lower_depth:
            raise ModelError(
                f"no dip is given down to lower_depth, {self.lower_depth:g} km",
                f"make the last to_depth {self.lower_depth:g} or more",
                ("dip",),
            )

    @cached_property
    def _trace(self) -> _Trace:
        return _measure(self.trace)

    @property
    def _facing(self) -> float:
        """Positive if the fault dips to the right of its trace."""
        if self.dip_direction is None:
            return 1.0
        turn = self.dip_direction - self._trace.right_azimuth
        return math.cos(math.radians(turn)) if math.isfinite(turn) else 0.0

    @cached_property
    def _layers(self) -> list[tuple[float, float]]:
        """(thickness, dip) between the upper and lower depths."""
        layers, top = [], self.upper_depth
        for depth, dip in self.dips:
            bottom = min(depth, self.lower_depth)
            if bottom > top:
                layers.append((bottom - top, dip))
                top = bottom
        return layers

    @property
    def length(self) -> float:
        return self._trace.length

    @cached_property
    def width(self) -> float:
        return sum(thickness / math.sin(math.radians(dip)) for thickness, dip in self._layers)

    @property
    def area(self) -> float:
        return self.surface_area if self.own_area else self.length * self.width

    @cached_property
    def surface_area(self) -> float:
        """Of its panels, which are skewed where the trace turns from the mean strike."""
        trace = self._trace
        across = sphere.dot(np.diff(trace.points, axis=0), trace.right) * sphere.RADIUS
        return sum(
            thickness
            / math.sin(angle)
            * float(np.sqrt(trace.lengths**2 - (across * math.cos(angle)) ** 2).sum())
            for thickness, dip in self._layers
            for angle in [math.radians(dip)]
        )

    @property
    def surface_dip(self) -> float:
        return self._layers[0][1]

    @property
    def vertical(self) -> bool:
        return all(dip == 90 for _, dip in self._layers)

    @property
    def dip_azimuth(self) -> float:
        return (self._trace.right_azimuth + (0 if self._facing > 0 else 180)) % 360

    @property
    def top_points(self) -> Floats:
        return self._trace.points

    @cached_property
    def top_edge(self) -> Floats:
        return sphere.lon_lat(self.top_points, self.trace[0][0])

    @cached_property
    def outline(self) -> Floats:
        return sphere.lon_lat(self.coarse_mesh.outline(), self.trace[0][0])

    @cached_property
    def coarse_mesh(self) -> Mesh:
        return self._mesh(self._trace.lengths / LONGEST_STRIP)

    def fine_mesh(self) -> Mesh:
        """Rectangles need no cutting; the skewed panels of a bent fault do, for distances to be right."""
        if self.vertical:
            return self.coarse_mesh
        trace = self._trace
        stagger = np.abs(sphere.dot(np.diff(trace.points, axis=0), trace.right)) * sphere.RADIUS
        return self._mesh(
            np.clip(stagger / SKEW, trace.lengths / LONGEST_STRIP, trace.lengths / SHORTEST_STRIP)
        )

    def _mesh(self, cuts: Floats) -> Mesh:
        top = sphere.along(self._trace.points, sphere.subdivide(cuts))
        side = math.copysign(1, self._facing)
        pole = side * self._trace.right
        down_dip = sphere.unit(pole - top * sphere.dot(top, pole)[:, None])
        thickness, dips = np.array(self._layers).T
        widths = thickness / np.sin(np.radians(dips))
        angles = np.append(0, np.cumsum(widths * np.sin(np.radians(90 - dips))))[:, None] / sphere.RADIUS
        down = np.append(0, np.cumsum(widths))
        lines = len(top)
        return Mesh(
            points=top[:, None] * np.cos(angles) + down_dip[:, None] * np.sin(angles),
            depths=np.tile(self.upper_depth + np.append(0, np.cumsum(thickness)), (lines, 1)),
            shares=np.tile(down / down[-1], (lines, 1)),
            dips=np.tile(dips, (lines, 1)),
            widths=np.full(lines, self.width),
            strip_lengths=sphere.arc(top[:-1], top[1:]),
            strip_widths=np.full(lines - 1, self.width),
            sides=np.full(lines - 1, side),
        )
