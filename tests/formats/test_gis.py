"""Traces and polygons from GIS files and tables equal those that are typed."""

import json
import shutil
import sqlite3
import subprocess
import sys
import warnings
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from pyogrio import __gdal_version__, raw
from pyproj import Transformer

import logictree
from logictree.diff.trees import tree_changes
from tests.builders import FAULT, POINT, compute, node, problems, study, write

TRACE = [[10.0, 44.9], [10.02, 45.0], [10.0, 45.1], [10.03, 45.2]]
OTHER = [[10.5, 44.9], [10.5, 45.2]]
OUTER = [[9.5, 44.5], [10.5, 44.5], [10.5, 45.5], [9.5, 45.5]]
HOLE = [[9.9, 44.9], [10.2, 44.9], [10.2, 45.2], [9.9, 45.2]]
ISLAND = [[11.0, 45.0], [11.2, 45.0], [11.2, 45.2]]
AREA = {key: value for key, value in POINT.items() if key != "points"} | {"kind": "area"}
# Out of order, one part turned round, and a stranger among them.
FAULTS = [
    ("Ridge", shapely.LineString(TRACE[2:][::-1])),
    ("Valley", shapely.LineString(OTHER)),
    ("Ridge", shapely.MultiLineString([TRACE[1:3], TRACE[:2]])),
]
ZONES = [("Near", shapely.MultiPolygon([(OUTER, [HOLE]), (ISLAND, [])]))]
DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".geojson": "GeoJSON", ".kml": "KML"}
KML_FIELDS_FROM = (3, 12)
RIDGE = {"where": {"FAULT_NAME": "Ridge"}}


def export(path, features=FAULTS, crs="EPSG:32632", declared=True, **options):
    """As a GIS program would, through GDAL."""
    if path.suffix == ".kml" and __gdal_version__ < KML_FIELDS_FROM:
        pytest.skip("this GDAL writes a KML file's first two fields as its name and description")
    to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    shapes = [shapely.transform(each, lambda xy: np.column_stack(to_map(*xy.T))) for _, each in features]
    columns = [np.array([name for name, _ in features], object), np.arange(len(features), dtype=float)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        raw.write(
            path,
            shapely.to_wkb(shapes),
            columns,
            ["FAULT_NAME", "number"],
            driver=DRIVERS[path.suffix],
            geometry_type="Unknown",
            crs=crs if declared else None,
            **options,
        )
    return path.name


def zipped(folder, pattern, name):
    with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.glob(pattern):
            archive.write(path, f"data/{path.name}")
            archive.writestr(f"__MACOSX/data/._{path.name}", "")
            path.unlink()
    return name


def load(folder, source):
    return logictree.load(write(folder, study({"s": source})))


def trace_of(folder, trace):
    loaded = load(folder, FAULT | {"trace": trace, "dip_direction": "E"})
    assert loaded.warnings == []
    return np.array(loaded.facts[0].sections[0].top_edge)


def refusal(folder, trace):
    (problem,) = problems(folder, study({"s": FAULT | {"trace": trace}}))
    return f"{problem.message}; {problem.fix}"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632", "EPSG:3035", "EPSG:4230"])
@pytest.mark.parametrize("suffix", DRIVERS)
def test_each_format_in_each_system(tmp_path, suffix, crs):
    """UTM, a system with northing first, and an older datum. GDAL writes KML in WGS84."""
    name = export(tmp_path / f"faults{suffix}", crs=crs)
    np.testing.assert_allclose(trace_of(tmp_path, {"gis": name} | RIDGE), TRACE, atol=2e-5)


@pytest.mark.parametrize(("suffix", "name"), [(".shp", "all.zip"), (".kml", "all.kmz")])
def test_archives(tmp_path, suffix, name):
    export(tmp_path / f"faults{suffix}")
    given = {"gis": zipped(tmp_path, "faults.*", name), "where": {"fault_name": "ridge", "number": [0, 2]}}
    np.testing.assert_allclose(trace_of(tmp_path, given), TRACE, atol=1e-7)


def test_layers(tmp_path):
    export(tmp_path / "all.gpkg", layer="faults")
    export(tmp_path / "all.gpkg", ZONES, layer="zones", append=True)
    np.testing.assert_allclose(trace_of(tmp_path, {"gis": "all.gpkg", "layer": "Faults"} | RIDGE), TRACE)
    assert "has 2 layers; add `layer`: use one of faults, zones" in refusal(tmp_path, {"gis": "all.gpkg"})
    assert "did you mean 'faults'" in refusal(tmp_path, {"gis": "all.gpkg", "layer": "falts"})
    assert "is a Polygon" in refusal(tmp_path, {"gis": "all.gpkg", "layer": "zones"})


def area_of(folder, polygon):
    return load(folder, AREA | {"polygon": polygon}).facts[0].bodies[0].area


@pytest.mark.parametrize("suffix", DRIVERS)
def test_holes_and_parts(tmp_path, suffix):
    outer, hole, island = (area_of(tmp_path, ring) for ring in (OUTER, HOLE, ISLAND))
    assert area_of(tmp_path, [OUTER, HOLE]) == pytest.approx(outer - hole, rel=1e-4)
    for given in ([[OUTER, HOLE], [ISLAND]], {"gis": export(tmp_path / f"zones{suffix}", ZONES)}):
        assert area_of(tmp_path, given) == pytest.approx(outer - hole + island, rel=1e-4)


def test_touching_polygons_are_one(tmp_path):
    halves = [("A", shapely.box(9.5, 44.5, 10, 45.5)), ("A", shapely.box(10, 44.5, 10.5, 45.5))]
    given = {"gis": export(tmp_path / "zones.shp", halves)}
    assert area_of(tmp_path, given) == pytest.approx(area_of(tmp_path, OUTER), rel=1e-4)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_no_coordinate_system(tmp_path, suffix):
    given = {"gis": export(tmp_path / f"faults{suffix}", declared=False)} | RIDGE
    assert "declares no coordinate system" in refusal(tmp_path, given)
    assert "not a longitude and a latitude" in refusal(tmp_path, given | {"crs": "EPSG:4326"})
    assert "is not known" in refusal(tmp_path, given | {"crs": "EPSG:1"})
    np.testing.assert_allclose(trace_of(tmp_path, given | {"crs": "EPSG:32632"}), TRACE)


@pytest.mark.parametrize(
    ("parts", "given", "said"),
    [
        (
            [TRACE],
            {"where": {"FAULT_NAME": "Ridg"}},
            "no feature has FAULT_NAME 'Ridg'; did you mean 'Ridge'",
        ),
        ([TRACE], {"where": {"FAULT": "Ridge"}}, "no field 'FAULT'"),
        ([TRACE], {"crs": "EPSG:32633"}, "declares another"),
        ([TRACE[:2], TRACE[2:]], RIDGE, "2 parts do not touch: there is a gap of 11.2 km at [10.02, 45]"),
        ([TRACE[:2], TRACE[1:], [TRACE[1], OTHER[0]]], RIDGE, "fork at [10.02, 45]"),
        ([TRACE, TRACE], RIDGE, "repeat or form a loop"),
    ],
)
def test_refusals(tmp_path, parts, given, said):
    name = export(tmp_path / "faults.shp", [("Ridge", shapely.LineString(part)) for part in parts])
    assert said in refusal(tmp_path, {"gis": name} | given)


@pytest.mark.parametrize(
    ("suffix", "change", "said"),
    [
        (".dbf", None, "faults.dbf is missing"),
        (".shp", lambda data: data[:-20], "cut short"),
        (".shx", lambda data: data[:30], "cannot be read as a shapefile"),
        (".prj", lambda _: b"UTM please", "is not known"),
        (".prj", lambda _: b"+proj=longlat +ellps=clrk66 +nadgrids=shift.gsb", "names another file"),
    ],
)
def test_a_damaged_shapefile(tmp_path, suffix, change, said):
    name, path = export(tmp_path / "faults.shp"), tmp_path / f"faults{suffix}"
    path.write_bytes(change(path.read_bytes())) if change else path.unlink()
    assert said in refusal(tmp_path, {"gis": name} | RIDGE)


def test_warnings(tmp_path):
    def said(given):
        return " ".join(each.message for each in load(tmp_path, FAULT | {"trace": given}).warnings)

    assert "run opposite ways" in said({"gis": export(tmp_path / "a.shp")} | RIDGE)
    two = [("North", shapely.LineString(TRACE[1:])), ("South", shapely.LineString(TRACE[:2]))]
    assert "differ in FAULT_NAME" in said({"gis": export(tmp_path / "b.shp", two)})
    assert said({"gis": "b.shp", "where": {"FAULT_NAME": ["North", "South"]}}) == ""
    spelt = [("Ridge", two[0][1]), ("RIDGE", two[1][1])]
    assert "'RIDGE' is left out" in said({"gis": export(tmp_path / "d.shp", spelt)} | RIDGE)
    write(tmp_path, "fault,lon,lat\nRidge,10,44.9\nRidge,10,45.2\n**Ridge**,10,45.4\n", "t.csv")
    assert "part of no line" in said({"table": "t.csv", "where": {"fault": "Ridge"}})
    assert "far from where" in said({"gis": export(tmp_path / "c.shp", two[:1], "EPSG:32638")})


@pytest.mark.parametrize("name", ["f.vrt", "f.shp", "f.gpkg", "f.kml", "f.geojson"])
def test_a_file_that_names_another_is_not_followed(tmp_path, name):
    real = tmp_path / export(tmp_path / "real.shp")
    layer = f'<OGRVRTLayer name="real"><SrcDataSource>{real}</SrcDataSource></OGRVRTLayer>'
    write(tmp_path, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", name)
    for suffix in (".shx", ".dbf", ".prj"):
        shutil.copy(real.with_suffix(suffix), tmp_path / f"f{suffix}")
    assert "export it" in refusal(tmp_path, {"gis": name} | RIDGE)


def test_links_entities_and_virtual_tables_are_not_followed(tmp_path):
    export(tmp_path / "real.kml")
    write(tmp_path, "<kml><NetworkLink><Link><href>real.kml</href></Link></NetworkLink></kml>", "link.kml")
    assert "no features" in refusal(tmp_path, {"gis": "link.kml"})
    write(tmp_path, '<!DOCTYPE kml [<!ENTITY a SYSTEM "real.kml">]><kml>&a;</kml>', "entity.kml")
    assert "DOCTYPE" in refusal(tmp_path, {"gis": "entity.kml"})
    link = {"type": "link", "properties": {"href": "real.prj"}}
    write(tmp_path, json.dumps({"type": "LineString", "coordinates": TRACE, "crs": link}), "link.json")
    assert "not given by an EPSG code" in refusal(tmp_path, {"gis": "link.json"})
    with closing(sqlite3.connect(tmp_path / export(tmp_path / "f.gpkg"))) as database:
        database.execute("CREATE VIRTUAL TABLE other USING fts5(text)")
    assert "virtual table" in refusal(tmp_path, {"gis": "f.gpkg"} | RIDGE)


def test_results_keep_every_file_of_a_shapefile(tmp_path):
    def content(trace):
        return study({"s": FAULT | {"trace": trace, "dip_direction": "E"}})

    (inputs := tmp_path / "study").mkdir()
    export(inputs / "faults.shp")
    given = content({"gis": "faults.shp", "where": {"FAULT_NAME": node(["Ridge", "Valley"])}})
    results = logictree.run(write(inputs, given), out=tmp_path / "out", cache=False, report=False)
    assert {f"faults.{end}" for end in ("shp", "shx", "dbf", "prj")} <= set(results.info["inputs"])
    typed = sum(compute(tmp_path, content(trace))["mean_rate"] for trace in (TRACE, OTHER)) / 2
    np.testing.assert_allclose(results.arrays["mean_rate"], typed, rtol=1e-5)

    dbf = inputs / "faults.dbf"
    dbf.write_bytes(dbf.read_bytes().replace(b"2.000", b"3.000"))
    edited = logictree.load(inputs / "run.yaml")
    shutil.rmtree(inputs)
    stored = logictree.load(tmp_path / "out" / "inputs" / "run.yaml")
    assert [(change.kind, change.subject) for change in tree_changes(stored, edited)] == [
        ("file", "faults.dbf")
    ]


def test_tables(tmp_path):
    rows = [
        f"{name};{lat};{lon}" for name, line in (("Ridge", TRACE), ("Valley", OTHER)) for lon, lat in line
    ]
    write(tmp_path, "\n".join(["Fault;Latitude;Longitude", *rows]).replace(".", ","), "traces.csv")
    np.testing.assert_allclose(
        trace_of(tmp_path, {"table": "traces.csv", "where": {"fault": "Ridge"}}), TRACE
    )
    found = load(tmp_path, FAULT | {"trace": {"table": "traces.csv"}}).warnings
    assert any("2 values of 'fault'" in each.message for each in found)
    write(tmp_path, "\n".join(["lon,lat", *(f"{lon},{lat}" for lon, lat in OUTER)]), "zone.csv")
    assert area_of(tmp_path, {"table": "zone.csv"}) == area_of(tmp_path, OUTER)
    write(tmp_path, "lon,lat\n10,45\n45,121\n", "swapped.csv")
    (problem,) = problems(tmp_path, study({"s": FAULT | {"trace": {"table": "swapped.csv"}}}))
    assert (problem.position.file.name, problem.position.line, problem.position.column) == (
        "swapped.csv",
        3,
        2,
    )


def test_the_libraries_load_only_when_used(tmp_path):
    write(tmp_path, json.dumps({"type": "LineString", "coordinates": TRACE}), "f.json")
    path = write(tmp_path, study({"s": FAULT | {"trace": {"gis": "f.json"}}}))
    script = (
        "import sys, logictree; logictree.load(sys.argv[1]); print({'pyogrio', 'pyproj'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == "set()"
