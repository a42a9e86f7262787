"""A strict boundary, against closed forms and a dense mesh of the rupture's points inside the polygon."""

import numpy as np
import pytest
import shapely
from pytest import approx

from logictree_calculators.ruptures import Placement, ZoneRuptures
from logictree_models.geometry import Mechanism, Zone, sphere
from tests.calculators.brute_force import KM, PEER, gather

STRICT = Placement(strict=True)
OUTER, HOLE = [(0, 0), (40, 5), (45, 30), (20, 18), (-5, 35)], [(8, 8), (16, 8), (12, 15)]


def in_degrees(ring):
    return tuple((x * KM, y * KM) for x, y in ring)


def test_ruptures_that_fill_a_strip_all_end_at_its_edge():
    """M 7 is 100 km long here, and the strip 20 km."""
    strip = in_degrees([(0, -1), (20, -1), (20, 1), (0, 1)])
    zone = Zone(strip, None, ((5, 1),), (Mechanism(90, 90, 0, 1),), 0, 10)
    leaky, strict = (
        gather(ZoneRuptures(zone, PEER, 2, how), [7], (50 * KM, 0)) for how in (Placement(), STRICT)
    )
    assert leaky["rjb"].max() < 1
    assert strict["rjb"] == approx(30, abs=0.02) and strict["ry0"] == approx(30, abs=0.02)
    assert strict["p"].sum() == approx(1)


def test_any_strike_is_the_mean_over_a_whole_turn():
    strikes = tuple(Mechanism(strike, 50, 90, 1 / 72) for strike in range(0, 360, 5))
    zones = (
        Zone(in_degrees(OUTER), None, ((6, 1),), m, 0, 12) for m in (strikes, (Mechanism(None, 50, 90, 1),))
    )
    listed, any_strike = (gather(ZoneRuptures(zone, PEER, 4, STRICT), [6.8], (55 * KM, 0)) for zone in zones)
    assert any_strike["p"] @ any_strike["rrup"] ** -2 == approx(listed["p"] @ listed["rrup"] ** -2, rel=5e-3)


@pytest.mark.parametrize(("strike", "dip"), [(30, 90), (115, 35), (250, 60)])
@pytest.mark.parametrize("site", [(12, 10), (60, 10), (22, 30)])
def test_distances_are_to_the_part_within_the_polygon(strike, dip, site):
    zone = Zone(
        ((in_degrees(OUTER), in_degrees(HOLE)),), None, ((6, 1),), (Mechanism(strike, dip, 90, 1),), 0, 12
    )
    rows = gather(ZoneRuptures(zone, PEER, 9, STRICT), [6.7], np.multiply(site, KM))
    sine, cosine, turn = np.sin(np.radians(dip)), np.cos(np.radians(dip)), np.radians(strike)
    width = min(np.sqrt(10**2.7 / 2), 12 / sine)
    s, t = np.meshgrid(np.linspace(-0.5, 0.5, 300) * 10**2.7 / width, np.linspace(-0.5, 0.5, 100) * width)
    polygon, expected = shapely.Polygon(OUTER, [HOLE]), []
    for x0, y0 in sphere.lon_lat(zone.epicentres(9)[0], 0) / KM:
        x, y = (
            x0 + s * np.sin(turn) + t * cosine * np.cos(turn),
            y0 + s * np.cos(turn) - t * cosine * np.sin(turn),
        )
        inside, rjb = shapely.contains_xy(polygon, x, y), np.hypot(x - site[0], y - site[1])
        expected.append([rjb[inside].min(), np.hypot(rjb, 6 + t * sine)[inside].min()])
    for name, values in zip(("rjb", "rrup"), np.transpose(expected), strict=True):
        assert np.sort(rows[name]) == approx(np.sort(values), abs=0.25), name
