import numpy as np
import pytest
from pytest import approx

from logictree_calculators.ruptures import Placement, ZoneRuptures
from logictree_models.geometry import Cells, Mechanism, Zone
from tests.calculators.brute_force import KM, PEER, distances, fault_sheet, gather, moved, travel

ANY = (Mechanism(None, 50, 90, 1),)
CIRCLE = tuple(zip(*travel(0, 0, 50, np.radians(np.arange(0, 360, 0.5))), strict=True))


def one_point(mechanisms, depth=8, lon=0, lat=0, **limits):
    return Zone(None, Cells.of([(lon, lat, 1)]), ((depth, 1),), mechanisms, **limits)


def test_a_point_rupture_has_no_extent_and_no_hanging_wall():
    mechanisms = Mechanism(10, 50, 90, 0.25), Mechanism(None, 50, 90, 0.25), Mechanism(0, 90, 0, 0.5)
    rows = gather(ZoneRuptures(one_point(mechanisms), None, 1), [5, 6], (6 * KM, 0))
    expected = {"rjb": 6, "rrup": 10, "rhyp": 10, "rx": -6.001, "ry0": 0, "fhw": 0, "width": 0.01, "p": 0.5}
    for name, value in (expected | {"ztor": 8, "hypo_depth": 8}).items():
        assert rows[name] == approx(value), name
    assert list(zip(rows["rake"], rows["dip"], strict=True)) == [(90, 50)] * 2 + [(0, 90)] * 2


@pytest.mark.parametrize(("step", "tolerance"), [(1, 1e-4), (10, 5e-3)])
def test_a_disc_has_its_closed_form_mean_distance(step, tolerance):
    ruptures = ZoneRuptures(Zone(CIRCLE, None, ((10, 0.3), (20, 0.7)), ANY), None, step)
    rows = gather(ruptures, [5, 6, 7], (0, 0), rows=5000)
    assert np.bincount(rows["column"], rows["p"]) == approx([1, 1, 1])
    mean = sum(p * 2 * (np.hypot(50, h) ** 3 - h**3) / (3 * 50**2) for h, p in ruptures.zone.depths)
    assert (rows["p"] * rows["rrup"]).sum() / 3 == approx(mean, rel=tolerance)
    assert ruptures.count(np.arange(3)) == approx(len(rows["p"]), rel=0.15)


@pytest.mark.parametrize(
    ("magnitude", "depth", "top", "width"),
    [(4 + np.log10(72), 8, 6.5, 6), (4 + np.log10(72), 3, 2, 6), (4 + np.log10(72), 12, 9, 6), (7, 4, 2, 20)],
)
def test_a_finite_rupture_matches_a_dense_mesh_and_stays_within_the_depths(magnitude, depth, top, width):
    strike, length = np.radians(40), 10 ** (magnitude - 4) / width
    zone = one_point((Mechanism(40, 30, 90, 1),), depth, 179.9, 70, upper_depth=2, lower_depth=12)
    ends = [(-width * np.sqrt(3) / 4, side * length / 2) for side in (-1, 1)]
    trace = [travel(179.9, 70, np.hypot(x, y), strike + np.arctan2(x, y)) for x, y in ends]
    sheet = fault_sheet(trace, ((top + width / 2, 30),), top)
    for site in (179.95, 70), (-179, 70.5), (179, 70.1):
        rows = gather(ZoneRuptures(zone, PEER, 1), [magnitude], site)
        assert rows["width"] == approx(width)
        for name, value in distances([sheet], site).items():
            assert rows[name] == approx(value, abs=0.06), name


@pytest.mark.parametrize(("depth", "top"), [(8, 6.5), (2.5, 2), (12, 9)])
def test_a_rupture_slides_in_its_plane_past_a_fixed_hypocentre(depth, top):
    zone = one_point((Mechanism(0, 30, 90, 1),), depth, upper_depth=2, lower_depth=12)
    west = (depth - top) * np.sqrt(3)  # of the epicentre, where the plane through the hypocentre is at `top`
    sheet = fault_sheet([(-west * KM, -6 * KM), (-west * KM, 6 * KM)], ((top + 3, 30),), top)
    for x, y in (1, 2), (-20, 3), (30, -25):
        rows = gather(
            ZoneRuptures(zone, PEER, 1, Placement(fixed_hypocentre=True)),
            [4 + np.log10(72)],
            (x * KM, y * KM),
        )
        hypocentre = {"hypo_depth": depth, "rhyp": np.sqrt(x**2 + y**2 + depth**2)}
        for name, value in (distances([sheet], (x * KM, y * KM)) | hypocentre).items():
            assert rows[name] == approx(value, abs=0.06), name


def test_any_strike_is_the_mean_over_strikes_from_every_direction():
    strikes = tuple(Mechanism(strike, 50, 90, 1 / 360) for strike in range(360))
    expected = gather(ZoneRuptures(one_point(strikes), PEER, 1), [7], (20 * KM, 0))
    for bearing in 0, 1, 4:
        rows = gather(ZoneRuptures(one_point(ANY), PEER, 1), [7], travel(0, 0, 20, bearing))
        for name in "rrup", "rjb", "rx", "ry0":
            assert rows["p"] @ rows[name] == approx(expected["p"] @ expected[name], rel=2e-3), name


@pytest.mark.parametrize("size", [None, PEER])
@pytest.mark.parametrize(("north", "east"), [(0, 179.9), (70, -180)])
def test_a_zone_keeps_its_distances_anywhere(size, north, east):
    polygon, site = ((-0.3, -0.2), (0.3, -0.2), (0.2, 0.4), (-0.2, 0.4)), ((0.1, 0.1),)
    here, there = (
        gather(ZoneRuptures(Zone(corners, None, ((8, 1),), ANY), size, 5), [6.5], at[0])
        for corners, at in [(polygon, site), (moved(polygon, north, east), moved(site, north, east))]
    )
    for name in "rrup", "rjb", "rx", "p":
        assert np.sort(there[name]) == approx(np.sort(here[name]), abs=1e-6)


@pytest.mark.parametrize("collapse", [False, True])
def test_max_distance_is_rrup_so_a_long_rupture_reaches_in(collapse):
    zone = one_point((Mechanism(90, 90, 0, 1),), 0, lower_depth=10)
    options = {"max_distance": 60, "collapse": collapse}
    rows = gather(ZoneRuptures(zone, PEER, 1), [5, 7], (100 * KM, 0), **options)
    assert list(rows["column"]) == [1] and rows["rrup"] == approx(50)
    assert not gather(ZoneRuptures(zone, None, 1), [5, 7], (100 * KM, 0), **options)
    for needs in {"rrup"}, {"rrup", "ztor"}:
        assert not gather(ZoneRuptures(one_point(ANY, 70), None, 1), [5], (0, 0), frozenset(needs), **options)
