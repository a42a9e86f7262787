"""Traces and polygons from GeoJSON."""

import json
import re
from pathlib import Path
from typing import Any, Literal

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles, absolute
from logictree.problems import InputError, Position, Problem, suggest
from logictree_models.errors import ModelError

_TYPES = {"line": "LineString", "polygon": "Polygon"}
_WGS84 = re.compile(r".*(CRS:?84h?|EPSG\D[\d.]*\D*(4326|4979))", re.IGNORECASE)


def read_geometry(
    path: Path, files: InputFiles, name: str | None, kind: Literal["line", "polygon"], at: Position
) -> list[tuple[float, ...]]:
    """A feature's points as stored, a polygon's without the closing repeat. `at` asks for it."""
    path = absolute(path)
    if ("geojson", path) not in files.parsed:
        files.parsed["geojson", path] = _parse(path, files)
    document = files.parsed["geojson", path]
    try:
        feature = _choose(_features(document), name, _TYPES[kind])
        for holder in (document, feature, _geometry(feature)):
            _check_crs(holder.get("crs"))
        return _points(_geometry(feature), kind, "the feature" if name is None else f"'{name}'")
    except ModelError as error:
        raise InputError(Problem(at, path.name, error.message, error.fix)) from None


def _parse(path: Path, files: InputFiles) -> Any:
    text = read_text(path, files)
    position, fix = Position(path), "export it again as GeoJSON"
    if text.count(",") + text.count("[") > limits.MAX_GEOJSON_VALUES:
        message = f"the file passes the limit of {limits.MAX_GEOJSON_VALUES:,} values"
        raise InputError(Problem(position, "", message, "export only the features that are needed"))
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        position, message = Position(path, error.lineno, error.colno), f"this is not JSON ({error.msg})"
    except RecursionError:
        message = "the file is nested too deeply"
    raise InputError(Problem(position, "", message, fix))


def _features(document: Any) -> list[dict[str, Any]]:
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not features or not isinstance(features, list) or not all(isinstance(f, dict) for f in features):
        raise ModelError("the file holds no GeoJSON features", "export it again as GeoJSON")
    return features


def _geometry(feature: dict[str, Any]) -> dict[str, Any]:
    geometry = feature.get("geometry", feature)
    return geometry if isinstance(geometry, dict) else {}


def _names(feature: dict[str, Any]) -> list[str]:
    properties = feature.get("properties")
    pairs = properties.items() if isinstance(properties, dict) else ()
    values = [*(value for key, value in pairs if key.lower() in ("name", "id")), feature.get("id")]
    return [
        value.strip() if isinstance(value, str) else repr(value).removesuffix(".0")
        for value in values
        if isinstance(value, str | float)
    ]


def _choose(features: list[dict[str, Any]], name: str | None, wanted: str) -> dict[str, Any]:
    known = [label for feature in features for label in _names(feature)]
    found = features
    if name is not None:
        found = [f for f in features if name.strip() in _names(f)] or [
            f for f in features if name.strip().casefold() in map(str.casefold, _names(f))
        ]
        if not found:
            fix = suggest(name, known) if known else "give the features a 'name' property"
            raise ModelError(f"no feature has the name or id '{name}'", fix)
    found = [f for f in found if _geometry(f).get("type") in (wanted, f"Multi{wanted}")] or found
    if len(found) == 1:
        return found[0]
    if name is None:
        such = f", such as '{known[0]}'" if known else ""
        raise ModelError(f"the file has {len(found)} features", f"choose one with 'name'{such}")
    raise ModelError(f"{len(found)} features are called '{name}'", "merge them, or give each its own name")


def _check_crs(crs: Any) -> None:
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict):
        crs = properties.get("name") or f"EPSG:{properties.get('code')}".removesuffix(".0")
    if crs is not None and not _WGS84.fullmatch(str(crs)[:100]):
        message = f"its coordinates are in {str(crs)[:100]}, not WGS84 longitude and latitude"
        raise ModelError(message, "export it again with the CRS EPSG:4326")


def _points(geometry: dict[str, Any], kind: str, label: str) -> list[tuple[float, ...]]:
    wanted, found = _TYPES[kind], geometry.get("type")
    if found not in (wanted, f"Multi{wanted}"):
        raise ModelError(f"{label} is {f'a {found}' if found else 'empty'}", f"give a {wanted}")
    points = _listed(geometry.get("coordinates"), label)
    if found != wanted:
        if len(points) > 1:
            raise ModelError(f"{label} has {len(points)} parts", "join them, or make each a feature")
        points = _listed(points[0], label)
    if kind == "polygon":
        if len(points) > 1:
            raise ModelError(f"{label} has a hole", "cut it into polygons with no holes")
        points = _listed(points[0], label)
    for number, point in enumerate(points, 1):
        numbers = isinstance(point, list) and all(isinstance(x, float) and abs(x) < 1e300 for x in point)
        if not numbers or len(point) < 2:
            raise ModelError(f"point {number} of {label} is not finite numbers", "give [lon, lat]")
        if abs(point[0]) > 360 or abs(point[1]) > 90:
            message = f"point {number} of {label}, {point[:2]}, is not a longitude and a latitude"
            raise ModelError(message, "export it again with the CRS EPSG:4326, longitude first")
    if kind == "polygon" and points[0] == points[-1]:
        points = points[:-1]
    if len(points) < (3 if kind == "polygon" else 2):
        raise ModelError(f"{label} has too few points for a {kind}", "add points")
    return [tuple(point[:3]) for point in points]


def _listed(coordinates: Any, label: str) -> list[Any]:
    if not coordinates or not isinstance(coordinates, list):
        raise ModelError(f"{label} has no coordinates", "export it again as GeoJSON")
    return coordinates
