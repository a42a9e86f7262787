"""The shapes of OpenQuake's sources, and our fields for each."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere

Points = tuple[tuple[float, ...], ...]

_DEPTHS = ("upperSeismoDepth", "lowerSeismoDepth")
_PARTS = {
    "simpleFaultGeometry": ("LineString", "dip", *_DEPTHS),
    "complexFaultGeometry": ("faultTopEdge", "intermediateEdge", "faultBottomEdge"),
    "areaGeometry": ("Polygon", *_DEPTHS),
    "pointGeometry": ("Point", *_DEPTHS),
    "multiPointGeometry": ("posList", *_DEPTHS),
    "planarSurface": ("topLeft", "topRight", "bottomLeft", "bottomRight"),
}
_SURFACES = ("simpleFaultGeometry", "complexFaultGeometry", "planarSurface")


def _check_depths(upper: float, lower: float) -> None:
    if not 0 <= upper < lower:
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
        top = self.trace
        if self.upper and self.dip != 90:
            points, right = self._vectors()
            angle = self.upper / math.tan(math.radians(self.dip)) / sphere.RADIUS
            down_dip = sphere.unit(right - points * sphere.dot(points, right)[:, None])
            moved = sphere.lon_lat(points * math.cos(angle) + down_dip * math.sin(angle), self.trace[0][0])
            top = tuple(map(tuple, moved.round(6).tolist()))
        depths = {"upper_depth": self.upper, "lower_depth": self.lower}
        return {"kind": "fault", "trace": top, "dip": self.dip, **depths}


@dataclass(frozen=True)
class Surface:
    """A complex fault or a plane, as its edges from the top down."""

    edges: tuple[Points, ...]

    def fields(self) -> dict[str, Any]:
        return {"kind": "interface", "edges": self.edges}


@dataclass(frozen=True)
class Zone:
    """An area's polygon, or a grid's rows of lon, lat and share, or the name of their table."""

    kind: str
    points: Points | str
    upper: float
    lower: float

    def __post_init__(self) -> None:
        _check_depths(self.upper, self.lower)

    def fields(self) -> dict[str, Any]:
        key = "polygon" if self.kind == "area" else "points"
        return {"kind": self.kind, key: self.points, "upper_depth": self.upper, "lower_depth": self.lower}


Geometry = SimpleFault | Surface | Zone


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
            return Zone("area", ring[:-1] if ring[0] == ring[-1] else ring, *depths())
        case "pointGeometry":
            return Zone("grid", (tuple(element.child("Point", "pos").numbers(2)),), *depths())
        case "multiPointGeometry":
            return Zone("grid", element.child("posList").points(2), *depths())
        case "planarSurface":
            return Surface(_plane(element))
        case "surface" if len(element.children) == 1 and element.children[0].tag in _SURFACES:
            return _read(element.children[0])
    inside = " and ".join(sorted({f"<{child.tag}>" for child in element.children}))
    raise refusal(element.position, "", f"a <{element.tag}> of {len(element.children)} {inside}")


def _plane(element: Element) -> tuple[Points, ...]:
    def corner(tag: str) -> tuple[float, ...]:
        return tuple(element.child(tag).number(name) for name in ("lon", "lat", "depth"))

    return (corner("topLeft"), corner("topRight")), (corner("bottomLeft"), corner("bottomRight"))
