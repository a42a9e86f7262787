"""Points on a sphere, as unit vectors on the last axis: the date line and the poles are nothing special."""

import numpy as np
from numpy.typing import ArrayLike

from logictree_models.arrays import Floats

RADIUS = 6371.0


def vectors(lon: ArrayLike, lat: ArrayLike) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lon_lat(points: Floats, near: float) -> Floats:
    """Longitudes stay within 180 degrees of `near`, so that a line over the date line does not jump."""
    x, y, z = points[..., 0], points[..., 1], points[..., 2]
    lon = (np.degrees(np.arctan2(y, x)) - near + 180) % 360 + near - 180
    return np.stack([lon, np.degrees(np.arctan2(z, np.hypot(x, y)))], axis=-1)


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def unit(points: Floats) -> Floats:
    return points / np.sqrt(dot(points, points))[..., None]


def arc(a: Floats, b: Floats) -> Floats:
    """Great-circle distance in km."""
    chord = a - b
    return 2 * RADIUS * np.arcsin(np.minimum(np.sqrt(dot(chord, chord)) / 2, 1))


def subdivide(counts: ArrayLike) -> Floats:
    """Fractional vertex numbers that cut segment i of a line into counts[i] equal parts, rounded up."""
    parts = np.maximum(np.ceil(np.asarray(counts) - 1e-9), 1).astype(np.int64)
    return np.interp(np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts)), np.arange(len(parts) + 1))


def along(line: Floats, at: Floats) -> Floats:
    """The points at fractional vertex numbers of a line of great-circle segments."""
    index = np.minimum(at.astype(np.int64), len(line) - 2)
    a, b, part = line[index], line[index + 1], (at - index)[:, None]
    angle = np.maximum(arc(a, b) / RADIUS, 1e-12)[:, None]
    return unit(a * np.sin((1 - part) * angle) + b * np.sin(part * angle))


def densify(line: Floats, spacing: float) -> Floats:
    return along(line, subdivide(arc(line[:-1], line[1:]) / spacing))


class Frame:
    """Maps about a centre (or an array of centres), in km east and north of it."""

    def __init__(self, lon: ArrayLike, lat: ArrayLike) -> None:
        lon, lat = np.radians(lon), np.radians(lat)
        sin_lon, cos_lon, sin_lat, cos_lat = np.sin(lon), np.cos(lon), np.sin(lat), np.cos(lat)
        axes = np.array(
            [
                [-sin_lon, cos_lon, 0 * sin_lon],
                [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
            ]
        )
        self.east, self.north, self.centre = axes if axes.ndim == 2 else np.moveaxis(axes, 1, -1)

    @classmethod
    def about(cls, points: Floats) -> "Frame":
        return cls(*lon_lat(points.reshape(-1, 3).sum(axis=0), 0))

    def equidistant(self, points: Floats) -> tuple[Floats, Floats]:
        """Distances and azimuths from the centre are true."""
        x, y = dot(points, self.east), dot(points, self.north)
        sine = np.maximum(np.sqrt(x * x + y * y), 1e-300)
        scale = np.arctan2(sine, dot(points, self.centre)) * RADIUS / sine
        return x * scale, y * scale

    def equal_area(self, points: Floats) -> tuple[Floats, Floats]:
        """Lambert's azimuthal map: areas are true."""
        scale = RADIUS * np.sqrt(2 / np.maximum(1 + dot(points, self.centre), 1e-12))
        return dot(points, self.east) * scale, dot(points, self.north) * scale

    def from_equal_area(self, x: Floats, y: Floats) -> Floats:
        squared = ((x * x + y * y) / RADIUS**2)[:, None]
        tangent = (x[:, None] * self.east + y[:, None] * self.north) / RADIUS
        return tangent * np.sqrt(1 - squared / 4) + self.centre * (1 - squared / 2)

    def azimuth(self, direction: Floats) -> float:
        return float(np.degrees(np.arctan2(dot(direction, self.east), dot(direction, self.north))) % 360)
