import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from logictree_models.errors import ModelError
from logictree_models.geometry import Cells, FaultSection, InterfaceSection, Mechanism, Surface, Zone, sphere
from tests.calculators.brute_force import KM, R, distances, fault_sheet, interface_sheet, moved
from tests.models.real_geometry import CASCADIA, LOS_OSOS, MANILA, RYUKYU

NORTH = ((0, 0), (0, 40 * KM))
BOX = ((0, 0), (1, 0), (1, 1), (0, 1))
ANY = (Mechanism(None, 90, 0, 1),)
TOP, BOTTOM = ((0, 0, 5), (0, 1, 5)), ((1, 0, 30), (1, 1, 30))
ELBOWS = ((0, 0, 5), (0, 2, 5), (0.5, 2, 5)), ((0.1, 1.5, 9), (0.1, 1.9, 9), (2, 1.9, 9))


def fault(trace=NORTH, dips=((99, 30),), upper=0, lower=10, direction=None):
    return FaultSection(trace, dips, upper, lower, direction)


def zone(polygon=BOX, points=None, depths=((5, 1),), mechanisms=ANY, **limits):
    return Zone(polygon, points and Cells.of(points), depths, mechanisms, **limits)


def test_a_plane_has_its_closed_form_sizes():
    plane = fault()
    assert (plane.length, plane.width, plane.area, plane.dip_azimuth) == approx((40, 20, 800, 90))
    assert plane.top_edge == approx(np.array(NORTH))
    offset = 10 * np.sqrt(3) * KM
    assert plane.outline == approx(np.array([*NORTH, (offset, 40 * KM), (offset, 0)]), abs=1e-5)


def test_dip_layers_are_clipped_to_the_depths():
    listric = fault(dips=((2, 80), (6, 90), (20, 30), (30, 10)), upper=3, lower=12)
    assert (listric.width, listric.surface_dip) == approx((3 + 12, 90))


@pytest.mark.parametrize(("direction", "azimuth"), [(45, 90), (135, 90), (-45, 270), (270, 270)])
def test_a_dip_direction_picks_the_side_whichever_way_the_trace_runs(direction, azimuth):
    for trace in NORTH, NORTH[::-1]:
        section = fault(trace, direction=direction)
        assert section.dip_azimuth == approx(azimuth)
        assert Surface((section,)).distance((10 if azimuth == 90 else -10) * KM, 0.1) == approx(5, abs=1e-3)


def test_equal_geometry_has_one_repr_hash_and_pickle():
    first = Surface((fault(),), max_gap=1)
    second = Surface((FaultSection([[0.0, 0], [0, 0], [0, 40 * KM]], [[99.0, 30.0]], 0.0, 10.0),))
    assert second.distance(0, 0) == 0
    assert (first, hash(first), repr(first)) == (second, hash(second), repr(second))
    for shape in second, InterfaceSection((TOP, BOTTOM)), zone():
        fresh = pickle.dumps(shape)
        assert shape.area > 0
        assert pickle.dumps(shape) == fresh and pickle.loads(fresh) == shape
        assert pickle.loads(fresh).area == shape.area
    assert zone((*BOX, BOX[0])) == zone()


@pytest.mark.parametrize("edges", [CASCADIA, MANILA, RYUKYU])
def test_interfaces_match_a_dense_mesh_whichever_way_their_edges_run(edges):
    sheet, section = interface_sheet(edges), InterfaceSection(edges)
    assert section.area == approx(sheet.areas.sum(), rel=1e-3)
    for other in (edges[0][::-1], *edges[1:]), tuple(edge[::-1] for edge in edges):
        turned = InterfaceSection(other)
        assert (turned.area, turned.dip_azimuth) == approx((section.area, section.dip_azimuth))
    lon, lat = (np.array(edges[1][3][:2]) + np.array([[0, 0], [-1, 0.2], [2, 1], [9, -3]])).T
    expected = [distances([sheet], site)["rrup"] for site in zip(lon, lat, strict=True)]
    assert Surface((section,)).distance(lon, lat) == approx(expected, rel=5e-3)


def test_a_flat_interface_has_the_sizes_of_the_fault():
    plane = fault(upper=5, lower=15)
    top, bottom = plane.outline[:2], plane.outline[:1:-1]
    flat = InterfaceSection((tuple((*p, 5) for p in top), tuple((*p, 15) for p in bottom)))
    for name in "length", "width", "area", "surface_dip", "dip_azimuth":
        assert getattr(flat, name) == approx(getattr(plane, name), rel=1e-5)


def test_the_least_distance_to_a_bent_listric_fault():
    dips = ((5, 70), (12, 30))
    sheet, surface = fault_sheet(LOS_OSOS, dips, 1), Surface((fault(LOS_OSOS, dips, 1, 12),))
    for site in (-120.8555, 35.2115), (-120.7, 35.3), (-115, 40):
        assert surface.distance(*site) == approx(distances([sheet], site)["rrup"], rel=1e-3)


def test_linked_sizes_are_sums_and_overlaps_join():
    first, second = fault(), fault(((3 * KM, 70 * KM), (3 * KM, 25 * KM)), ((20, 60),), 0, 15)
    linked = Surface((first, second))
    assert (linked.length, linked.area) == (first.length + second.length, first.area + second.area)


def test_every_trace_and_interface_of_the_studies_is_valid(shared):
    text = (shared / "design" / "studies.md").read_text(encoding="utf-8")

    def line(words):
        return tuple(tuple(map(float, point.split())) for point in words.split(";"))

    rows = re.findall(r"^\|[^|]+\| (\d+) \|[^|]+\| ([\d.]+) \|[^|]+\| (.+) \|$", text, re.M)
    sections = [fault(line(trace), ((99, float(dip)),), 0, float(lower)) for dip, lower, trace in rows]
    for block in re.findall(r"edges as `lon lat depth`:\n\n((?:- .*\n?)+)", text):
        sections.append(InterfaceSection(tuple(line(edge[2:]) for edge in block.splitlines())))
    assert len(sections) == 50 + 5
    for section in sections:
        mesh = Surface((section,)).mesh()
        assert (mesh.strip_lengths * mesh.strip_widths).sum() == approx(section.area)
        assert (mesh.sides == 1).all()


@pytest.mark.parametrize(("north", "east"), [(0, 0), (0, 179.5), (70, 179.5), (89.5, 0)])
def test_a_zone_has_its_spherical_area_and_distances_anywhere(north, east):
    triangle = zone(moved(((0, 0), (3, 0), (0, 3)), north, east))
    excess = 2 * np.arctan(np.tan(np.radians(1.5)) ** 2)
    assert triangle.area == approx(excess * R**2, rel=1e-5)
    lon, lat = np.array(moved(((1, 1), (1, -100 * KM)), north, east)).T
    assert triangle.distance(lon, lat) == approx([5, np.hypot(100, 5)], rel=1e-4)
    if north < 80:
        assert np.ptp(triangle.outlines[0][:, 0]) < 15


@pytest.mark.parametrize("step", [1, 7, 500])
def test_cells_keep_the_centroid_of_a_concave_polygon_at_any_step(step):
    ell = zone(tuple((x * KM, y * KM) for x, y in [(0, 0), (30, 0), (30, 10), (10, 10), (10, 30), (0, 30)]))
    points, shares = ell.epicentres(step)
    assert shares.sum() == approx(1) and shares.min() > 0
    assert shares @ sphere.lon_lat(points, 0) / KM == approx([11, 11], abs=1e-3)
    assert ell.point_count(step) == approx(len(shares), rel=0.4, abs=3)


def test_a_grid_skips_points_with_no_rate():
    grid = zone(None, ((0, 0, 0.5), (1, 0, 0.5), (0, 1, 0)))
    assert grid.distance(0, 1) == approx(np.hypot(1 / KM, 5))
    assert grid.point_count(1) == len(grid.outlines[0]) == 2
    assert zone(None, ((3, 4, 1),)).outlines[0] == approx(np.array([[3, 4]]))


@pytest.mark.parametrize(
    ("build", "field", "words"),
    [
        (lambda: fault(((0, 0), (0, 0))), ("trace",), "no length"),
        (lambda: fault(((180, 0), (-180, 0))), ("trace",), "no length"),
        (lambda: fault(((0, 0), (1, 1), (1, 0), (0, 1))), ("trace",), "crosses"),
        (lambda: fault(((0, 0), (1, 1), (1, 0), (0, 0))), ("trace",), "no strike"),
        (lambda: fault(((24, 121), (25, 121))), ("trace", 0), "longitude first"),
        (lambda: fault(((0, 0), (np.nan, 1))), ("trace", 1), "globe"),
        (lambda: fault(dips=((10, 0),)), ("dip",), "out of range"),
        (lambda: fault(dips=((5, 60), (10, 120))), ("dip", 1), "out of range"),
        (lambda: fault(dips=((15, 60), (10, 30))), ("dip", 1), "top down"),
        (lambda: fault(dips=((5, 60), (9, 30))), ("dip",), "down to lower_depth"),
        (lambda: fault(upper=10), ("lower_depth",), "not below"),
        (lambda: fault(upper=-1), ("upper_depth",), "positive downwards"),
        (lambda: fault(direction=170), ("dip_direction",), "near 90 or 270"),
        (lambda: InterfaceSection((TOP,)), ("edges",), "two or more"),
        (lambda: InterfaceSection((BOTTOM, TOP)), ("edges", 1), "shallowest"),
        (lambda: InterfaceSection((TOP, ((1, 0, 30),))), ("edges", 1), "two different ends"),
        (lambda: InterfaceSection((TOP, ((1, 0, 3e4), (1, 1, 3e4)))), ("edges", 1, 0), "give km"),
        (lambda: InterfaceSection((TOP, ((1, 0, 30), (1, 1, 2)))), ("edges", 1), "cross in depth"),
        (lambda: InterfaceSection((TOP, ((0.2, 0, 30), (-0.2, 1, 30)))), ("edges", 1), r"0.000, 0.500\]"),
        (lambda: InterfaceSection((TOP, BOTTOM, ((0.5, 0, 40), (0.5, 1, 40)))), ("edges", 2), "turns back"),
        (lambda: InterfaceSection(ELBOWS), ("edges", 1), "folds"),
        (lambda: Surface((fault(), fault(((0, 47 * KM), (0, 1))))), (1,), "7.00 km"),
        (lambda: zone(((0, 0), (1, 1), (1, 0), (0, 1))), ("polygon",), "crosses itself"),
        (lambda: zone(((0, 0), (0, 1), (0, 2))), ("polygon",), "no area"),
        (lambda: zone(((0, 0), (0, 1), (0, 0))), ("polygon",), "three"),
        (lambda: zone(None), (), "either"),
        (lambda: zone(depths=()), ("depths",), "sum to 0"),
        (lambda: zone(depths=((5, 0.5), (25, 0.5)), lower_depth=20), ("depths", 1), "below lower_depth"),
        (lambda: zone(mechanisms=ANY * 2), ("mechanisms",), "sum to 2"),
        (lambda: Mechanism(0, 95, 0, 1), ("dip",), "out of range"),
    ],
)
def test_bad_geometry_names_its_field(build, field, words):
    with pytest.raises(ModelError, match=words) as caught:
        build()
    assert caught.value.field == field


def test_building_and_counting_ruptures_imports_nothing_heavy():
    code = """
import sys
import logictree_calculators.compiled
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.geometry import Cells, FaultSection, Surface
surface = Surface((FaultSection(((0, 0), (0, 1)), ((10, 60),), 0, 10),))
assert FloatingRuptures(surface, 0, None, None, 1).count([6.0]) == 1
assert not {"numba", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
