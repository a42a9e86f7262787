"""What every map has: its frame, the coast and a scale bar."""

import math
from typing import Any

import numpy as np
import shapely

from logictree.figures.axes import Axis, frame, multiples, round_values
from logictree.figures.maps.coast import land
from logictree.figures.svg import INK, WIDE, Canvas
from logictree_models.arrays import Floats

KM_PER_DEGREE = 111.195
LEFT, RIGHT, TOP, BOTTOM = 72, 660, 50, 540
SEA, SHORE = "#e6eff6", "#8fa3b5"

Box = tuple[float, float, float, float]  # west, south, east, north; or left, top, right, bottom


class Sheet:
    """A plate carrée that is true to scale at its middle, grown to fill the frame."""

    def __init__(self, box: Box) -> None:
        west, south, east, north = box
        lon, lat = (west + east) / 2, (south + north) / 2
        self.pixel = pixel_size(box)
        across, up = self.pixel * (RIGHT - LEFT) / squeeze(lat) / 2, self.pixel * (BOTTOM - TOP) / 2
        meridians = tuple(
            (value, _degrees((value + 180) % 360 - 180, "WE"))
            for value in round_values(lon - across, lon + across, 8)
        )
        parallels = tuple(
            (value, _degrees(value, "SN"))
            for value in round_values(lat - up, lat + up, 8)
            if abs(value) <= 90
        )
        self.x = Axis("Longitude (degrees)", lon - across, lon + across, LEFT, RIGHT, named=meridians)
        self.y = Axis("Latitude (degrees)", lat - up, lat + up, BOTTOM, TOP, named=parallels)
        self.box: Box = (self.x.low, self.y.low, self.x.high, self.y.high)
        self.canvas = canvas = Canvas(WIDE)
        canvas.box(LEFT, TOP, RIGHT - LEFT, BOTTOM - TOP, SEA)
        self.fill(land(self.box, self.pixel), "#ffffff", edge=SHORE)
        canvas.parts.append(frame(self.x, self.y))
        self._scale_bar()

    def holds(self, lon: float, lat: float) -> bool:
        return self.x.low <= lon <= self.x.high and self.y.low <= lat <= self.y.high

    def lines(self, geometry: Any) -> list[Floats]:
        """Its lines, or its polygons' rings, within the frame, in pixels."""
        inside = shapely.simplify(
            shapely.clip_by_rect(geometry, *self.box), self.pixel / 3, preserve_topology=False
        )
        parts = shapely.get_parts(shapely.get_parts(inside))
        flat = shapely.get_dimensions(parts) == 2
        found = map(shapely.get_coordinates, [*parts[~flat], *shapely.get_rings(parts[flat])])
        return [self.pixels(each) for each in found if len(each) > 1]

    def pixels(self, points: Floats) -> Floats:
        return np.column_stack([self.x.pixels(points[:, 0]), self.y.pixels(points[:, 1])])

    def fill(self, geometry: Any, colour: str, opacity: float = 1, edge: str = "") -> None:
        if rings := self.lines(geometry):
            self.canvas.shape([ring.ravel().tolist() for ring in rings], colour, opacity, edge)

    def _scale_bar(self) -> None:
        """Above the frame, where it covers nothing."""
        km_per_pixel = self.pixel * KM_PER_DEGREE
        km = multiples(12 * km_per_pixel, 120 * km_per_pixel, (1, 2, 5))[-1]
        start, end, level = RIGHT - km / km_per_pixel, RIGHT, TOP - 8
        self.canvas.line((start, level - 4, start, level, end, level, end, level - 4), INK, 1.4)
        self.canvas.text((start + end) / 2, level - 6, f"{km:g} km", "middle", 11)


def squeeze(lat: float) -> float:
    return max(math.cos(math.radians(lat)), 0.05)


def pixel_size(box: Box) -> float:
    """In degrees of latitude, with a margin around the box."""
    west, south, east, north = box
    across = (east - west) * squeeze((south + north) / 2)
    return 1.12 * max(across / (RIGHT - LEFT), max(north - south, 0.1) / (BOTTOM - TOP))


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 6)
    return f"{size:g}°{sides[value > 0] if size not in (0, 180) else ''}"
