"""Makes one line or one polygon of the chosen features' parts, in longitude and latitude."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
import shapely

from logictree.formats.gis.crs import WGS84, Doubt, to_lon_lat
from logictree.formats.gis.layer import Feature
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry.sphere import RADIUS, vectors

TOUCHING = 0.05  # km between the ends of two parts: the slack of digitising
MOST_PARTS = 2000  # of one line

Kind = Literal["LineString", "Polygon"]


def has_kind(feature: Feature, kind: Kind) -> bool:
    return any(found == kind for found, _ in _parts(feature.geometry))


def line(features: Sequence[Feature], crs: str, doubt: Doubt) -> tuple[Floats, bool]:
    """Its points, and whether some parts had to be turned round. It runs as most of its length does."""
    parts = [_points(each, 2, crs, doubt) for each in _of_kind(features, "LineString")]
    if len(parts) == 1:
        return parts[0], False
    if len(parts) > MOST_PARTS:
        raise ModelError(f"the line has {len(parts):,} parts", "pick one fault's features with `where`")
    columns = min(part.shape[1] for part in parts)
    order = _chain(parts)
    lengths = [(_length(parts[end // 2]), end % 2) for end in order]
    if sum(length if turned else -length for length, turned in lengths) > 0:
        order = [end ^ 1 for end in reversed(order)]
    first, *rest = (parts[end // 2][:: -1 if end % 2 else 1, :columns] for end in order)
    return np.concatenate([first, *(part[1:] for part in rest)]), any(end % 2 for end in order)


def polygon(features: Sequence[Feature], crs: str, doubt: Doubt) -> list[list[Floats]]:
    """Its parts, each an outer ring and then its holes. Parts that touch or overlap become one."""
    parts = [
        [_points(ring, 3, crs, doubt)[:, :2] for ring in _listed(rings)]
        for rings in _of_kind(features, "Polygon")
    ]
    shapes = [shapely.Polygon(outer, holes) for outer, *holes in parts]
    if len(parts) > 1 and all(shapely.is_valid(shapes)) and not shapely.MultiPolygon(shapes).is_valid:
        joined = shapely.get_parts(shapely.union_all(shapes, grid_size=1e-8))
        parts = [[shapely.get_coordinates(ring) for ring in shapely.get_rings(part)] for part in joined]
    return [[ring[:-1] if (ring[0] == ring[-1]).all() else ring for ring in part] for part in parts]


def _parts(geometry: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The type and coordinates of each simple geometry."""
    if isinstance(geometry, bytes):
        geometry = _from_binary(geometry)
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and isinstance(geometry.get("geometries"), list) and depth < 10:
        for inner in geometry["geometries"]:
            yield from _parts(inner, depth + 1)
    elif isinstance(kind, str) and kind.startswith("Multi"):
        yield from ((kind.removeprefix("Multi"), part) for part in _listed(geometry.get("coordinates")))
    elif isinstance(kind, str):
        yield kind, geometry.get("coordinates")


def _from_binary(data: bytes) -> dict[str, Any] | None:
    try:
        shape = shapely.from_wkb(data)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise ModelError(f"a feature's geometry is damaged ({error})", "repair it in a GIS program") from None
    return None if shape.is_empty else shape.__geo_interface__


def _of_kind(features: Sequence[Feature], kind: Kind) -> list[Any]:
    """Other kinds, such as a label's point, are passed over."""
    found = [list(_parts(feature.geometry)) for feature in features]
    if not all(found):
        raise ModelError("a chosen feature is empty", f"give it a {kind}, or leave it out")
    if wanted := [coordinates for parts in found for each, coordinates in parts if each == kind]:
        return wanted
    raise ModelError(f"the feature is a {found[0][0][0][:30]}", f"give a {kind}")


def _listed(coordinates: Any) -> Sequence[Any]:
    if not coordinates or not isinstance(coordinates, list | tuple):
        raise ModelError("the feature has no coordinates", "export it again")
    return coordinates


def _points(given: Any, least: int, crs: str, doubt: Doubt) -> Floats:
    for number, point in enumerate(_listed(given), 1):
        numbers = isinstance(point, list | tuple) and all(isinstance(x, float) for x in point)
        if not numbers or len(point) < 2 or not (abs(point[0]) < 1e300 and abs(point[1]) < 1e300):
            raise ModelError(f"point {number} of the feature is not finite numbers", "give [lon, lat]")
        if crs == WGS84 and (abs(point[0]) > 360 or abs(point[1]) > 90):
            message = f"point {number} of the feature, {list(point[:2])}, is not a longitude and a latitude"
            raise ModelError(message, "export it again with its coordinate system, and longitude first")
    if len(given) - (least > 2 and given[0] == given[-1]) < least:
        raise ModelError(
            f"the feature has too few points for a {'polygon' if least > 2 else 'line'}", "add some"
        )
    columns = min(3, *map(len, given))
    points = np.array([point[:columns] for point in given])
    points[:, :2] = to_lon_lat(points[:, :2], crs, doubt)
    return points


def _length(part: Floats) -> float:
    return float(np.linalg.norm(np.diff(vectors(part[:, 0], part[:, 1]), axis=0), axis=1).sum())


def _chain(parts: list[Floats]) -> list[int]:
    """The end at which each part is entered, in order. Part i has the ends 2i and 2i + 1."""
    from scipy.spatial.distance import cdist

    ends = np.array([part[index, :2] for part in parts for index in (0, -1)])
    gaps, own = RADIUS * cdist(*[vectors(*ends.T)] * 2), np.arange(len(ends))
    gaps[own, own] = gaps[own, own ^ 1] = np.inf
    # Ends that meet exactly come first, so that a very short part is not mistaken for a fork.
    meets = gaps <= np.minimum(gaps.min(axis=1, keepdims=True) + 1e-4, TOUCHING)
    meets &= meets.T

    def at(end: int) -> str:
        return f"[{ends[end, 0]:.5g}, {ends[end, 1]:.5g}]"

    if (forks := np.flatnonzero(meets.sum(axis=1) > 1)).size:
        message = f"the line's {len(parts)} parts fork at {at(forks[0])}"
        raise ModelError(message, "pick one strand with `where`, and make each other a source or a segment")
    if not (loose := np.flatnonzero(~meets.any(axis=1))).size:
        raise ModelError(f"the line's {len(parts)} parts repeat or form a loop", "remove one")
    order = [int(loose[0])]
    while meets[order[-1] ^ 1].any():
        order.append(int(meets[order[-1] ^ 1].argmax()))
    if len(order) < len(parts):
        tips, others = [order[0], order[-1] ^ 1], np.flatnonzero(~np.isin(own // 2, np.array(order) // 2))
        nearest = gaps[tips][:, others].min(axis=1)
        gap = f"{nearest.min():.3g} km at {at(tips[nearest.argmin()])}"
        fix = "join their ends, pick one with `where`, or make them the segments of a fault_system"
        raise ModelError(f"the line's {len(parts)} parts do not touch: there is a gap of {gap}", fix)
    return order
