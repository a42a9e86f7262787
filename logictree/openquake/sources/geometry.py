"""The shapes of OpenQuake's sources, and our fields for each."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from logictree.openquake.nrml import Element
from logictree.openquake.sources.surfaces import Points, grid_edges, kite_edges
from logictree_models.errors import ModelError
from logictree_models.geometry import InterfaceSection, sphere

_DEPTHS = ("upperSeismoDepth", "lowerSeismoDepth")
_PARTS = {
    "simpleFaultGeometry": ("LineString", "dip", *_DEPTHS),
    "complexFaultGeometry": ("faultTopEdge", "intermediateEdge", "faultBottomEdge"),
    "areaGeometry": ("Polygon", *_DEPTHS),
    "pointGeometry": ("Point", *_DEPTHS),
    "multiPointGeometry": ("posList", *_DEPTHS),
    "planarSurface": ("topLeft", "topRight", "bottomLeft", "bottomRight"),
    "kiteSurface": ("profile",),
    "griddedSurface": ("posList",),
}
SURFACES = ("simpleFaultGeometry", "complexFaultGeometry", "planarSurface", "kiteSurface", "griddedSurface")
_ASIDE = 0.05  # km between the top and the bottom, on the map, of a surface that dips
_HIGHEST = -9.0  # km; depths count from sea level


def _check_depths(upper: float, lower: float) -> None:
    if not _HIGHEST < upper < lower or lower <= 0:
        raise ModelError(f"the seismogenic depths run from {upper:g} to {lower:g} km", "put the lower below")


@dataclass(frozen=True)
class SimpleFault:
    """`trace` is where the fault, carried upwards, meets the surface."""

    trace: Points
    dip: float
    upper: float
    lower: float

    def __post_init__(self) -> None:
        _check_depths(self.upper, self.lower)
        if not 0 < self.dip <= 90:
            raise ModelError(f"the dip is {self.dip:g}", "keep it above 0 and up to 90 on every branch")
        if self.trace[0] == self.trace[-1]:
            raise ModelError("the trace ends where it starts", "give a line")

    def _vectors(self) -> tuple[Any, Any]:
        """The trace's points, and the pole of its mean strike on the side to which it dips."""
        points = sphere.vectors(*np.array(self.trace).T)
        return points, sphere.unit(sphere.cross(points[-1] - points[0], points[0]))

    @cached_property
    def dip_direction(self) -> Any:
        """A level unit vector, or zero if the fault is vertical."""
        return self._vectors()[1] * (self.dip != 90)

    @property
    def area(self) -> float:
        """In km2. The panels of a bent fault are skewed, and smaller than length times width."""
        points, right = self._vectors()
        stagger = (
            sphere.dot(np.diff(points, axis=0), right) * sphere.RADIUS * math.cos(math.radians(self.dip))
        )
        lengths = np.sqrt(np.maximum(sphere.arc(points[:-1], points[1:]) ** 2 - stagger**2, 0))
        return float(lengths.sum()) * (self.lower - self.upper) / math.sin(math.radians(self.dip))

    def fields(self) -> dict[str, Any]:
        top, upper = self.trace, max(self.upper, 0)
        if upper and self.dip != 90:
            points, right = self._vectors()
            angle = upper / math.tan(math.radians(self.dip)) / sphere.RADIUS
            down_dip = sphere.unit(right - points * sphere.dot(points, right)[:, None])
            moved = sphere.lon_lat(points * math.cos(angle) + down_dip * math.sin(angle), self.trace[0][0])
            top = tuple(map(tuple, moved.round(6).tolist()))
        depths = {"upper_depth": upper, "lower_depth": self.lower}
        return {"kind": "fault", "trace": top, "dip": self.dip, **depths}


@dataclass(frozen=True)
class Surface:
    """A complex fault, a kite, a grid or a plane, as its edges from the top down."""

    edges: tuple[Points, ...]
    planar: bool = False

    @property
    def area(self) -> float:
        return InterfaceSection(self.edges).area  # type: ignore[arg-type]

    @cached_property
    def dip_direction(self) -> Any:
        """A level unit vector, or zero if the surface is vertical."""
        top, bottom = (
            sphere.vectors(*np.array([e[0], e[-1]]).T[:2]) for e in (self.edges[0], self.edges[-1])
        )
        left = sphere.unit(sphere.cross(*top))
        aside = sphere.dot(left, bottom.mean(axis=0)) * sphere.RADIUS
        return left * np.sign(aside) * (abs(aside) > _ASIDE)

    def dips_left(self) -> bool:
        start, end, below = sphere.vectors(
            *np.array([self.edges[0][0], self.edges[0][-1], self.edges[-1][0]]).T[:2]
        )
        return bool(sphere.dot(sphere.unit(sphere.cross(start, end)), below) * sphere.RADIUS > _ASIDE)

    def fields(self) -> dict[str, Any]:
        return {"kind": "interface", "edges": self.edges}


Section = SimpleFault | Surface


def segment_fields(section: Section) -> dict[str, Any]:
    return {key: value for key, value in section.fields().items() if key != "kind"}


@dataclass(frozen=True)
class Panels:
    """Several sections that break together."""

    sections: tuple[Section, ...]

    def fields(self) -> dict[str, Any]:
        segments = {f"s{count}": segment_fields(part) for count, part in enumerate(self.sections, 1)}
        return {"kind": "rupture_set", "segments": segments}


@dataclass(frozen=True)
class Zone:
    """An area's polygon, or a grid's rows of lon, lat and perhaps share."""

    kind: str
    points: Points
    upper: float
    lower: float
    step: float | None = None  # an area's own discretization, in km

    def __post_init__(self) -> None:
        _check_depths(self.upper, self.lower)

    def within(self, depth: float) -> float:
        return min(max(depth, self.upper, 0), self.lower)

    def fields(self) -> dict[str, Any]:
        # OpenQuake's points are points, and stand for no cell around them.
        places = {"polygon": self.points} if self.kind == "area" else {"points": self.points, "cell": 0}
        return {"kind": self.kind, **places, "upper_depth": max(self.upper, 0), "lower_depth": self.lower}


Geometry = Section | Panels | Zone


def read_sections(element: Element) -> tuple[Section, ...]:
    """The surfaces among an element's children."""
    found = [read_geometry(child) for child in element.children if child.tag in SURFACES]
    if not found:
        raise element.error("there is no surface", "add one")
    return tuple(part for part in found if isinstance(part, SimpleFault | Surface))


def read_geometry(element: Element) -> Geometry:
    try:
        return _read(element)
    except ModelError as error:
        raise element.error(error.message, error.fix) from None


def _read(element: Element) -> Geometry:
    def depths() -> tuple[float, float]:
        return element.child("upperSeismoDepth").number(), element.child("lowerSeismoDepth").number()

    if element.tag in _PARTS:
        element.allow(_PARTS[element.tag])
    match element.tag:
        case "simpleFaultGeometry":
            trace = element.child("LineString", "posList").points(2)
            return SimpleFault(trace, element.child("dip").number(), *depths())
        case "complexFaultGeometry":
            edges = (
                element.child("faultTopEdge"),
                *element.all("intermediateEdge"),
                element.child("faultBottomEdge"),
            )
            return Surface(tuple(edge.child("LineString", "posList").points(3) for edge in edges))
        case "areaGeometry":
            element.child("Polygon").allow(["exterior"])
            ring = element.child("Polygon", "exterior", "LinearRing", "posList").points(2)
            step = element.positive("discretization") if "discretization" in element.attributes else None
            return Zone("area", ring[:-1] if ring[0] == ring[-1] else ring, *depths(), step)
        case "pointGeometry":
            return Zone("grid", (tuple(element.child("Point", "pos").numbers(2)),), *depths())
        case "multiPointGeometry":
            return Zone("grid", element.child("posList").points(2), *depths())
        case "planarSurface":
            return Surface(_plane(element), planar=True)
        case "kiteSurface":
            return Surface(
                kite_edges([line.child("LineString", "posList").points(3) for line in element.children])
            )
        case "griddedSurface":
            return Surface(grid_edges(np.array(element.child("posList").points(3))))
    element.allow(SURFACES)
    sections = read_sections(element)
    return Panels(sections) if sections[1:] else sections[0]


def _plane(element: Element) -> tuple[Points, ...]:
    def corner(tag: str) -> tuple[float, ...]:
        return tuple(element.child(tag).number(name) for name in ("lon", "lat", "depth"))

    return (corner("topLeft"), corner("topRight")), (corner("bottomLeft"), corner("bottomRight"))
