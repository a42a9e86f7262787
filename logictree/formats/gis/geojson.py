"""GeoJSON. It is not given to GDAL, which would follow a link to a coordinate system."""

import json
import re
from pathlib import Path
from typing import Any

from logictree import limits
from logictree.formats.gis.crs import WGS84
from logictree.formats.gis.layer import Feature, Layer, attribute_text
from logictree.problems import InputError, Position, Problem
from logictree_models.errors import ModelError

_PLAIN = re.compile(r".*(CRS[:/]?84h?|EPSG\D[\d.]*\D*(4326|4979))", re.IGNORECASE)
_CODE = re.compile(r".*?\b(EPSG|ESRI)\b(?:.*\D)?(\d+)", re.IGNORECASE)


def read_geojson(text: str, path: Path) -> Layer:
    document = _parse(text, path)
    found = document.get("features", [document]) if isinstance(document, dict) else None
    if not found or not isinstance(found, list) or not all(isinstance(f, dict) for f in found):
        raise ModelError("the file holds no GeoJSON features", "export it again as GeoJSON")
    features = [
        Feature(_attributes(each), _mapping(each.get("geometry", each)), attribute_text(each.get("id")))
        for each in found
    ]
    holders = (document, *found, *(feature.geometry for feature in features))
    declared = {_crs(holder["crs"]) for holder in holders if holder.get("crs") is not None}
    if len(declared) > 1:
        raise ModelError("the features have different coordinate systems", "export them again in one")
    return Layer(features, declared.pop() if declared else None)


def _parse(text: str, path: Path) -> Any:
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


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _attributes(feature: dict[str, Any]) -> dict[str, str]:
    return {key: attribute_text(value) for key, value in _mapping(feature.get("properties")).items()}


def _crs(crs: Any) -> str:
    if properties := _mapping(_mapping(crs).get("properties")):
        crs = properties.get("name") or f"EPSG:{attribute_text(properties.get('code'))}"
    if _PLAIN.fullmatch(text := str(crs)[:100]):
        return WGS84
    if code := _CODE.fullmatch(text):
        return f"{code[1].upper()}:{code[2]}"
    raise ModelError("its coordinate system is not given by an EPSG code", "export it again with one")
