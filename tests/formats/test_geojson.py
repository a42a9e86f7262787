"""Traces and polygons from GeoJSON."""

import json

import pytest

import logictree
from logictree.problems import InputError
from tests.builders import FAULT, POINT, study, write

LINE = [(121, 24), (121.5, 24.5)]
RING = [(0, 0), (1, 0), (1, 1), (0, 0)]


def feature(kind="LineString", coordinates=LINE, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def collection(*features, crs="urn:ogc:def:crs:OGC:1.3:CRS84"):
    return {"type": "FeatureCollection", "features": features, "crs": {"properties": {"name": crs}}}


def read(folder, document, name=None, kind="line"):
    path = folder / "f.geojson"
    path.write_text(document if isinstance(document, str) else json.dumps(document), encoding="utf-8-sig")
    given = {"geojson": path.name} | ({"name": name} if name else {})
    area = {key: value for key, value in POINT.items() if key != "points"} | {
        "kind": "area",
        "polygon": given,
    }
    source = FAULT | {"trace": given} if kind == "line" else area
    facts = logictree.load(write(folder, study({"s": source}))).facts[0]
    return list(facts.sections[0].trace if kind == "line" else facts.bodies[0].polygon)


@pytest.mark.parametrize(
    ("document", "name"),
    [
        (feature()["geometry"], None),
        (feature("MultiLineString", [LINE]), None),
        (collection(feature("Point", [1, 2]), feature(), crs="urn:ogc:def:crs:EPSG::4326"), None),
        (collection(feature(coordinates=RING, name="a"), feature(NAME="斷層 B")), "斷層 b"),
        (collection(feature(coordinates=RING, id=1), feature(id=2)), "2"),
        (collection(feature(coordinates=RING), {**feature(), "id": "x", "properties": None}), "x"),
    ],
)
def test_lines(tmp_path, document, name):
    assert read(tmp_path, document, name) == LINE


@pytest.mark.parametrize("document", [feature("Polygon", [RING]), feature("MultiPolygon", [[RING]])])
def test_polygons(tmp_path, document):
    assert read(tmp_path, document, kind="polygon") == RING[:-1]


@pytest.mark.parametrize(
    ("document", "options", "said"),
    [
        (feature(name="Hosgri"), {"name": "Hosgir"}, "run.yaml:.*did you mean 'Hosgri'"),
        (collection(feature(), feature()), {}, "choose one"),
        (collection(feature(name="a"), feature(name="a")), {"name": "a"}, "2 features are called"),
        (feature("MultiLineString", [LINE, LINE]), {}, "2 parts"),
        (feature(), {"kind": "polygon"}, "is a LineString"),
        (collection(feature(), crs="EPSG:3826"), {}, "look like degrees"),
        (feature(coordinates=[[250000, 2700000], [1, 2]]), {}, "not a longitude"),
        (feature(coordinates=[[1, float("nan")], [1, 2]]), {}, "not finite"),
        (feature(coordinates=[1, 2]), {}, "not finite"),
        (feature(coordinates=[]), {}, "no coordinates"),
        ({"type": "Feature", "geometry": None}, {}, "is empty"),
        ([], {}, "no GeoJSON features"),
        ('{\n"a": }', {}, "f.geojson:2:6: "),
        pytest.param("[" * 200_000, {}, "nested", id="deep"),
    ],
)
def test_refusals(tmp_path, document, options, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, document, **options)
