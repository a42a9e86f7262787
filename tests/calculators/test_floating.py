import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from logictree_calculators.ruptures import FloatingRuptures, HypocentreDepth
from logictree_models.errors import ModelError
from logictree_models.geometry import FaultSection, InterfaceSection, Surface
from tests.calculators.brute_force import KM, PEER, distances, fault_sheet, gather, interface_sheet, moved
from tests.models.real_geometry import CASCADIA, LOS_OSOS, MANILA, RYUKYU

DISTANCES = ("rrup", "rjb", "rx", "ry0", "ztor", "hypo_depth", "rhyp")


def km(*points):
    return tuple((x * KM, y * KM, *rest) for x, y, *rest in points)


def fault(trace, dips, upper=0, direction=None):
    return FaultSection(trace, dips, upper, dips[-1][0], direction)


def floating(*sections, step=1, size=PEER, hypocentre=None):
    return FloatingRuptures(Surface(sections), 90, size, hypocentre, step)


def assert_same(first, second, names=(*DISTANCES, "p", "dip", "width"), tolerance=1e-6):
    for name in names:
        assert np.sort(first[name]) == approx(np.sort(second[name]), abs=tolerance), name


ZIGZAG = km((0, 0), (6, 8), (1, 19), (2, 24), (12, 30), (13, 42))
LISTRIC = ((4, 75), (9, 45), (13, 20))
PLANE = fault(km((0, 0), (0, 40)), ((12, 60),))


@given(
    length=st.floats(20, 400),
    dip=st.floats(10, 90),
    magnitude=st.floats(5, 8),
    x=st.floats(-60, 60),
    y=st.floats(-60, 200),
)
def test_a_plane_has_its_closed_form(length, dip, magnitude, x, y):
    sine, cosine = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    ruptures = floating(fault(km((0, 0), (0, length)), ((2 + 9.5 * sine, dip),), 2), step=3)
    rows = gather(ruptures, [magnitude], (x * KM, y * KM))
    area = 10 ** (magnitude - 4)
    w = min(np.sqrt(area / 2), 9.5)
    size = min(area / w, length)
    along, down = (max(int(np.ceil(room / 3 - 1e-6)), 1) for room in (length - size, 9.5 - w))
    start, top = (
        grid.ravel()
        for grid in np.meshgrid(
            (np.arange(along) + 0.5) / along * (length - size), (np.arange(down) + 0.5) / down * (9.5 - w)
        )
    )
    rx, ry0, ztor = x - top * cosine, np.maximum(np.abs(y - start - size / 2) - size / 2, 0), 2 + top * sine
    nearest = np.clip(rx * cosine - ztor * sine, 0, w)
    expected = {
        "rx": rx,
        "ry0": ry0,
        "ztor": ztor,
        "rjb": np.hypot(ry0, rx - np.clip(rx, 0, w * cosine)),
        "rrup": np.sqrt(ry0**2 + (rx - nearest * cosine) ** 2 + (ztor + nearest * sine) ** 2),
        "rhyp": np.sqrt(
            (y - start - size / 2) ** 2 + (rx - w * cosine / 2) ** 2 + (ztor + w * sine / 2) ** 2
        ),
        "hypo_depth": ztor + w * sine / 2,
    }
    assert ruptures.count(np.array([magnitude])) == along * down
    curvature = 60 * ((length + abs(y) + 60) / 6371) ** 2  # the closed form is for a flat earth
    for name, values in expected.items():
        assert np.abs(rows[name] - values).max() < curvature, name
    assert rows["p"] == approx(1 / (along * down))
    assert rows["width"] == approx(w) and rows["dip"] == approx(dip)
    assert (rows["fhw"] == (rows["rx"] >= 0)).all()


def worst_errors(sections, sheets, sites, magnitudes, step, picks=3):
    """Against the dense mesh, over a few random positions of each magnitude and the whole surface."""
    worst, random = dict.fromkeys(DISTANCES, 0.0), np.random.default_rng(1)
    for site in sites:
        pairs = [(gather(floating(*sections, size=None), [7], site), 0, distances(sheets, site))]
        for magnitude in magnitudes:
            rows = gather(floating(*sections, step=step), [magnitude], site)
            area = 10 ** (magnitude - 4)
            width = np.sqrt(area / 2)
            down = max(int(np.ceil((max(sheet.widths.max() for sheet in sheets) - width) / step)), 1)
            along = len(rows["p"]) // down
            assert along * down == len(rows["p"]) and rows["p"].sum() == approx(1)
            for row in [rows["rrup"].argmin(), *random.integers(along * down, size=picks)]:
                place = (row % along + 0.5) / along, (row // along + 0.5) / down
                pairs.append((rows, row, distances(sheets, site, area, width, *place)))
        for rows, row, expected in pairs:
            for name in DISTANCES:
                scale = 1 + abs(expected["rrup"]) / 100 if name in ("rx", "ry0") else 1
                worst[name] = max(worst[name], abs(rows[name][row] - expected[name]) / scale)
    return worst


FAULTS = {
    "bent": (LOS_OSOS, ((12, 45),), [(-120.8555, 35.2115), (-120.72, 35.25), (-120.4, 35.2), (-112, 41)]),
    "listric": (km((0, 0), (0, 45)), LISTRIC, km((8, 20), (-5, 50), (30, 3))),
    "bent and listric": (ZIGZAG, LISTRIC, km((5, 18), (0, 23), (30, 50))),
    "bent and vertical": (ZIGZAG, ((12, 90),), km((5, 18), (-3, -9))),
}


@pytest.mark.parametrize("name", FAULTS)
def test_faults_match_a_dense_mesh(name):
    trace, dips, sites = FAULTS[name]
    errors = worst_errors([fault(trace, dips)], [fault_sheet(trace, dips, 0, 0.025)], sites, [5.3, 6.4], 1)
    assert max(errors[name] for name in DISTANCES if name not in ("rx", "ry0")) < 0.08, errors
    assert max(errors["rx"], errors["ry0"]) < 0.25, errors


def test_linked_segments_match_a_dense_mesh():
    # The second runs the other way and so dips the other way; the third overlaps it.
    parts = [
        (km((0, 0), (2, 20)), ((15, 60),), 0),
        (km((8, 45), (4, 33), (3, 23)), ((8, 70),), 2),
        (km((10, 43), (12, 70)), LISTRIC, 0),
    ]
    sheets = [fault_sheet(*part, 0.025) for part in parts]
    sheets[1] = sheets[1].reversed()
    sites = km((6, 21), (14, 47), (-20, 90))
    errors = worst_errors([fault(*part) for part in parts], sheets, sites, [5.5, 6.6], 1, picks=6)
    assert max(errors.values()) < 0.1, errors


INTERFACES = {
    "Cascadia": (CASCADIA, [(-119.6, 46.55), (-124.9, 47)]),
    "Manila": (MANILA, [(120.7501, 21.9589), (130, 25)]),
    "Ryukyu": (RYUKYU, [(121.9245, 25.0379), (125.3, 24.3)]),
}


@pytest.mark.parametrize("name", INTERFACES)
def test_interfaces_match_a_dense_mesh(name):
    edges, sites = INTERFACES[name]
    errors = worst_errors([InterfaceSection(edges)], [interface_sheet(edges, 3000)], sites, [7, 8.3], 11, 2)
    assert max(errors[name] for name in ("rrup", "rjb", "rhyp")) < 0.5, errors
    assert max(errors["ztor"], errors["hypo_depth"]) < 0.1, errors
    assert max(errors["rx"], errors["ry0"]) < 1, errors


def test_a_flat_interface_and_a_fault_in_segments_equal_the_fault():
    top, bottom = PLANE.outline[:2], PLANE.outline[:1:-1]
    flat = InterfaceSection((tuple((*p, 0) for p in top), tuple((*p, 12) for p in bottom[::-1])))
    halves = fault(km((0, 17), (0, 0)), ((12, 60),), direction=90), fault(km((0, 17), (0, 40)), ((12, 60),))
    for site in km((4, 12), (-30, 70)):
        expected = gather(floating(PLANE), [5, 6.2, 6.6, 7.5], site)
        for sections in (flat,), halves, halves[::-1]:
            assert_same(gather(floating(*sections), [5, 6.2, 6.6, 7.5], site), expected, tolerance=1e-3)


def test_a_gap_in_a_straight_trace_leaves_the_plain_rx_and_ry0():
    parts = fault(km((0, 0), (0, 17)), ((12, 60),)), fault(km((0, 40), (0, 21)), ((12, 90),))
    rows = gather(floating(*parts, size=None), [7], km((7, 55))[0])
    assert (rows["rx"][0], rows["ry0"][0]) == approx((7, 15), abs=1e-3)
    widths = np.array([12 / np.sin(np.radians(60)), 12])
    assert rows["dip"] == approx(np.average([60, 90], weights=widths * [17, 19]))
    assert rows["width"] == approx(np.average(widths, weights=[17, 19]))


def test_the_dip_of_a_listric_rupture_is_its_mean_by_area():
    rows = gather(floating(fault(km((0, 0), (0, 9)), ((6, 90), (9, 30))), step=2), [4 + np.log10(32)], (0, 0))
    assert np.unique(rows["dip"].round(6)) == approx([30, 45, 75, 90])


@pytest.mark.parametrize(("north", "east"), [(0, 179.95), (70, 0), (70, -180), (89.8, 10)])
def test_a_source_keeps_its_distances_anywhere(north, east):
    site, edges = km((7, 20)), (km((0, 0, 5), (5, 40, 5), (0, 90, 6)), km((60, 0, 30), (80, 95, 35)))
    for here, there in [
        (fault(ZIGZAG, LISTRIC), fault(moved(ZIGZAG, north, east), LISTRIC)),
        (InterfaceSection(edges), InterfaceSection(tuple(moved(edge, north, east) for edge in edges))),
    ]:
        expected = gather(floating(here, step=3), [5.5, 6.5], site[0])
        assert_same(gather(floating(there, step=3), [5.5, 6.5], moved(site, north, east)[0]), expected)


def test_a_reversed_trace_mirrors_and_a_dip_direction_undoes_it():
    expected = gather(floating(fault(ZIGZAG, LISTRIC)), [5.5, 6.5], km((7, 20))[0])
    mirrored = tuple((-lon, lat) for lon, lat in ZIGZAG[::-1])
    assert_same(gather(floating(fault(mirrored, LISTRIC)), [5.5, 6.5], km((-7, 20))[0]), expected)
    turned = fault(ZIGZAG[::-1], LISTRIC, direction=90)
    assert_same(gather(floating(turned), [5.5, 6.5], km((7, 20))[0]), expected)


@pytest.mark.parametrize("site", [ZIGZAG[0], ZIGZAG[2], ZIGZAG[-1]])
def test_a_site_on_the_trace_is_at_zero_and_on_the_hanging_wall(site):
    rows = gather(floating(fault(ZIGZAG, LISTRIC), size=None), [7], site)
    assert [rows[name][0] for name in ("rrup", "rjb", "rx", "fhw")] == [0, 0, 0, 1]
    assert rows["ry0"] == approx(0, abs=1e-3)


def test_small_ruptures_spread_by_area_and_keep_their_shape_where_the_width_varies():
    parts = fault(km((0, 0), (0, 50)), ((20, 90),)), fault(km((0, 50), (0, 100)), ((5, 90),))
    rows = gather(floating(*parts, step=0.25), [4 + np.log10(2)], km((0, 0))[0])
    assert rows["p"][rows["rjb"] < 49].sum() == approx(0.8, abs=0.01)
    assert rows["width"] == approx(1)
    # A rupture 10 km wide covers 200 km2 in 20 km of the first segment, or 40 km of the second.
    rows = gather(floating(*parts, step=0.05), [4 + np.log10(200)], km((0, 0))[0])
    assert (rows["width"].max(), rows["width"].min(), rows["rjb"].max()) == approx((10, 5, 60), abs=0.05)


def test_a_rupture_as_long_as_the_fault_widens_to_keep_its_area():
    rows = gather(floating(fault(km((0, 0), (0, 10)), ((30, 90),))), [4 + np.log10(200), 7], (0, 0))
    assert rows["width"] == approx([20] * 10 + [30])


def test_a_tapering_interface_spreads_small_ruptures_by_area():
    fan = InterfaceSection((km((0, -50, 5), (0, 50, 5)), km((60, -10, 45), (60, 10, 45))))
    rows = gather(floating(fan, step=0.5), [4], (0, 0), frozenset({"hypo_depth"}))
    assert rows["p"][rows["hypo_depth"] < 25].sum() == approx(80 / 120, abs=0.01)


def test_hypocentre_density_weighs_the_positions():
    triangle = HypocentreDepth("triangular", (0, 10, 30))
    deep = fault(km((0, 0), (0, 25)), ((30, 90),))
    rows = gather(floating(deep, hypocentre=triangle, step=0.1), [6], (0, 0), rows=1000)
    density = np.minimum(rows["hypo_depth"] / 10, (30 - rows["hypo_depth"]) / 20)
    assert rows["p"] == approx(density / density.sum())
    near = gather(floating(deep, hypocentre=triangle, step=0.1), [6], (0, 0), frozenset(), max_distance=8)
    assert near["p"] == approx(rows["p"][rows["rrup"] <= 8])


@pytest.mark.parametrize(("depths", "ztor"), [((0, 1), 0.5), ((50, 60), 19.5)])
def test_with_no_centre_in_the_distribution_the_nearest_take_the_rate(depths, ztor):
    deep = fault(km((0, 0), (0, 25)), ((30, 90),))
    rows = gather(
        floating(deep, hypocentre=HypocentreDepth("uniform", depths)), [4 + np.log10(200), 8], (0, 0)
    )
    assert np.bincount(rows["column"], rows["p"]) == approx([1, 1])
    assert rows["ztor"][rows["column"] == 0] == approx(ztor)


def test_a_distribution_narrower_than_the_step_keeps_its_depth():
    deep = fault(km((0, 0), (0, 25)), ((30, 90),))
    rows = gather(
        floating(deep, hypocentre=HypocentreDepth("uniform", (9, 9.2))), [4 + np.log10(200)], (0, 0)
    )
    assert rows["p"].sum() == approx(1)
    assert rows["p"] @ rows["hypo_depth"] == approx(9.1, abs=0.005)


@pytest.mark.parametrize(
    "arguments", [("triangular", (0, 20, 10)), ("uniform", (5, 5)), ("uniform", (1, 2, 3))]
)
def test_a_bad_hypocentre_distribution_is_refused(arguments):
    with pytest.raises(ModelError, match="do not make"):
        HypocentreDepth(*arguments)


def test_the_size_of_batches_and_the_needs_change_no_row():
    ruptures, magnitudes = floating(fault(ZIGZAG, LISTRIC)), np.arange(5, 7.5, 0.25)
    expected = gather(ruptures, magnitudes, (0, 0), max_distance=25)
    assert expected["rrup"].max() <= 25
    for rows, name in zip((7, 100, 1000) * 4, sorted(set(expected) - {"p", "column"}), strict=False):
        found = gather(ruptures, magnitudes, (0, 0), frozenset({name}), max_distance=25, rows=rows)
        assert all(np.array_equal(found[key], expected[key]) for key in (name, "p", "column"))
    assert not gather(ruptures, magnitudes, (5, 0), max_distance=300)
