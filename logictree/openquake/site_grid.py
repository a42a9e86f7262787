"""The sites that OpenQuake lays over a region."""

import math

import numpy as np
import shapely

from logictree import limits
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere

_STRAIGHT = 100.0  # km of a side that are taken as straight on the map


def region_grid(corners: Floats, spacing: float, hull: bool) -> list[tuple[float, float]]:
    """Rows from the north-west, over the polygon widened by one spacing; sorted by lon, then lat.

    With `hull`, the polygon is the convex hull of the points.
    """
    points, near = sphere.vectors(*corners.T), float(corners[0, 0])
    if not hull:
        points = sphere.densify(np.vstack([points, points[:1]]), _STRAIGHT)
    places = sphere.lon_lat(points, near)
    (west, south), (east, north) = places.min(axis=0), places.max(axis=0)
    frame = sphere.Frame.about(sphere.vectors(np.array([west, east]), np.array([north, south])))
    flat = np.column_stack(_seen(points, frame))
    shape = shapely.MultiPoint(flat).convex_hull if hull else shapely.Polygon(flat)
    widened = shapely.make_valid(shape).buffer(spacing)
    outline = sphere.lon_lat(_raised(shapely.get_coordinates(widened), frame), near)
    (west, south), (east, north) = outline.min(axis=0), outline.max(axis=0)
    step = math.degrees(spacing / sphere.RADIUS)
    if widened.area > limits.MAX_SITES * spacing**2 or (north - south) / step > limits.MAX_SITES:
        raise ModelError(f"the grid passes the limit of {limits.MAX_SITES:,} sites", "widen its spacing")
    sites = []
    for lat in np.arange(north, south, -step):
        lons = np.arange(west, east, step / math.cos(math.radians(lat)))
        inside = shapely.contains_xy(widened, *_seen(sphere.vectors(lons, np.full_like(lons, lat)), frame))
        sites += [(round((lon + 180) % 360 - 180, 5), round(float(lat), 5)) for lon in lons[inside].tolist()]
    return sorted(sites)


def _seen(points: Floats, frame: sphere.Frame) -> tuple[Floats, Floats]:
    """The orthographic map, in km. OpenQuake widens the polygon on it, which sets the grid's corner."""
    return sphere.dot(points, frame.east) * sphere.RADIUS, sphere.dot(points, frame.north) * sphere.RADIUS


def _raised(flat: Floats, frame: sphere.Frame) -> Floats:
    tangent = (flat[:, :1] * frame.east + flat[:, 1:] * frame.north) / sphere.RADIUS
    return tangent + frame.centre * np.sqrt(np.maximum(1 - sphere.dot(tangent, tangent), 0))[:, None]
