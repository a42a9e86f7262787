"""KML. Only its placemarks are read: no link, schema or entity is followed."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from logictree.formats.gis.crs import WGS84
from logictree.formats.gis.layer import Feature, Layer, choose_layer
from logictree.problems import InputError, Position, Problem
from logictree_models.errors import ModelError


def read_kml(data: bytes, path: Path, layer: str | None) -> Layer:
    """A layer is a folder or a document, with all that it holds. With none named, the whole file is."""
    holders = [_parse(data, path)]
    if layer is not None:
        folders: dict[str, list[Element]] = {}
        for element in holders[0].iter():
            if element.tag.rpartition("}")[2] in ("Folder", "Document"):
                folders.setdefault((element.findtext("{*}name") or path.stem).strip(), []).append(element)
        holders = folders[choose_layer(folders, layer)]
    marks = dict.fromkeys(mark for holder in holders for mark in holder.iterfind(".//{*}Placemark"))
    return Layer([_feature(mark) for mark in marks], WGS84)


class _Builder(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ModelError("the file has a DOCTYPE, which is not read", "export it again as KML")


def _parse(data: bytes, path: Path) -> Element:
    try:
        return ElementTree.fromstring(data.lstrip(), ElementTree.XMLParser(target=_Builder()))
    except ElementTree.ParseError as error:
        position, reason = (
            Position(path, error.position[0], error.position[1] + 1),
            error.msg.partition(":")[0],
        )
    except (LookupError, UnicodeError):
        position, reason = Position(path), "its encoding is unknown"
    except ModelError:
        raise
    except ValueError as error:
        position, reason = Position(path), str(error)
    raise InputError(Problem(position, "", f"this is not KML ({reason})", "export it again, in UTF-8"))


def _feature(mark: Element) -> Feature:
    attributes = {key: mark.findtext(f"{{*}}{key}") for key in ("name", "description")}
    for entry in mark.iterfind(".//{*}SimpleData"):
        attributes[entry.get("name", "")] = entry.text or ""
    for entry in mark.iterfind(".//{*}Data"):
        attributes[entry.get("name", "")] = entry.findtext("{*}value") or ""
    return Feature(
        {key: text.strip() for key, text in attributes.items() if text is not None},
        {"type": "GeometryCollection", "geometries": list(_geometries(mark))},
        mark.get("id", ""),
    )


def _geometries(mark: Element) -> Iterator[dict[str, Any]]:
    for kind in ("LineString", "Point"):
        for element in mark.iterfind(f".//{{*}}{kind}"):
            yield {"type": kind, "coordinates": _points(element.findtext("{*}coordinates"))}
    for polygon in mark.iterfind(".//{*}Polygon"):
        sides = ("outerBoundaryIs", "innerBoundaryIs")
        rings = (ring for side in sides for ring in polygon.iterfind(f"{{*}}{side}/*/{{*}}coordinates"))
        yield {"type": "Polygon", "coordinates": [_points(ring.text) for ring in rings]}


def _points(text: str | None) -> list[list[float | str]]:
    """Altitudes are dropped. What is no number stays text, to be refused if the feature is used."""
    points = re.sub(r" ?, ?", ",", " ".join((text or "").split())).split()
    return [
        [_number(part) for part in point.split(",")[:2]] if point.count(",") < 3 else [point]
        for point in points
    ]


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
