"""Merged rows against the plain sum, under a steep attenuation law with a small, truncated sigma."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ndtr

from logictree_calculators.ruptures import FloatingRuptures, HypocentreDepth, Placement, ZoneRuptures
from logictree_models.geometry import Cells, FaultSection, InterfaceSection, Mechanism, Surface, Zone
from tests.calculators.brute_force import PEER, gather
from tests.models.real_geometry import LOS_OSOS, MANILA

TOLERANCE = 7e-4
BOX = ((-0.5, -0.4), (0.6, -0.5), (0.5, 0.5), (-0.4, 0.3))
HANGING_WALL = ("rrup", "rjb", "rx", "fhw", "ztor", "dip")


def ln_median(rows, needs):
    r = rows[needs[0]]
    median = -1.7 * np.log(np.hypot(r, 5)) - 0.005 * r
    if "rx" in needs:
        taper = 1 - np.hypot(rows["rjb"], rows["ztor"]) / (rows["rrup"] + 1)
        median += (
            rows["fhw"] * np.cos(np.radians(rows["dip"])) * (0.3 + 0.7 * np.tanh(rows["rx"] / 7)) * taper
        )
    return median + (0.01 * rows["hypo_depth"] if "hypo_depth" in needs else 0)


def worst_error(ruptures, magnitudes, site, needs, max_distance=1000, breaks=(), levels=24):
    """The largest relative error of any one magnitude's hazard, and the two numbers of rows."""
    plain, merged = (
        gather(ruptures, magnitudes, site, frozenset(needs), max_distance, collapse, breaks=breaks)
        for collapse in (False, True)
    )
    assert bool(plain) == bool(merged)
    if not plain:
        return 0, 0, 0
    assert len(merged["p"]) <= len(plain["p"]) and merged["rrup"].max() <= max_distance
    bins = [100 * rows["column"] + np.digitize(rows["rrup"], breaks) for rows in (plain, merged)]
    assert np.bincount(bins[1], merged["p"]) == approx(np.bincount(bins[0], plain["p"]), rel=1e-9)
    worst = 0
    for column in np.unique(plain["column"]):
        both = [
            (ln_median(r, needs)[r["column"] == column], r["p"][r["column"] == column])
            for r in (plain, merged)
        ]
        for cut in 2, 3, 7:
            ln_levels = both[0][0].max() + 0.3 * cut - np.geomspace(1e-4, 5, levels)
            exact, found = (
                np.clip(ndtr((median - ln_levels[:, None]) / 0.3) - ndtr(-cut), 0, 1 - 2 * ndtr(-cut)) @ p
                for median, p in both
            )
            worst = max(worst, np.abs(found[exact > 1e-9] / exact[exact > 1e-9] - 1).max())
    return worst, len(plain["p"]), len(merged["p"])


def zone(dip=45, strike=None, depths=((4, 0.4), (11, 0.6)), lower=18):
    return Zone(BOX, None, depths, (Mechanism(strike, dip, 90, 1),), 0, lower)


OSOS = Surface((FaultSection(LOS_OSOS, ((12, 45),), 0, 12),))
SLAB = zone(60, depths=((60, 1),), lower=None)
CASES = {
    "interface": (FloatingRuptures(Surface((InterfaceSection(MANILA),)), 90, PEER, None, 2), (120.75, 21.96)),
    "fault": (FloatingRuptures(OSOS, 90, PEER, None, 0.2), (-120.8555, 35.2115)),
    "weighted": (
        FloatingRuptures(OSOS, 90, PEER, HypocentreDepth("triangular", (3, 9, 12)), 0.2),
        (-120.7, 35.3),
    ),
    "points": (ZoneRuptures(zone(), None, 1), (0.1, 0.05)),
    "points outside": (ZoneRuptures(zone(), None, 1), (2.5, 0)),
    "finite": (ZoneRuptures(zone(), PEER, 3), (0.1, 0.05)),
    "finite outside": (ZoneRuptures(zone(), PEER, 3), (1, 0.3)),
    "vertical": (ZoneRuptures(zone(90), PEER, 3), (0.5, 0)),
    "one strike": (ZoneRuptures(zone(strike=30), PEER, 1), (0.5, 0)),
    "fixed hypocentres": (ZoneRuptures(zone(), PEER, 3, Placement(fixed_hypocentre=True)), (0.1, 0.05)),
    "slab": (ZoneRuptures(SLAB, PEER, 3), (0.4, 0)),
}


@pytest.mark.parametrize("distance", ["rrup", "rjb"])
@pytest.mark.parametrize("name", CASES)
def test_one_distance_merges_to_a_few_hundred_rows(name, distance):
    ruptures, site = CASES[name]
    error, plain, merged = worst_error(ruptures, [5.2, 6.3, 7.2], site, (distance, "mag", "rake"), levels=12)
    assert error < TOLERANCE
    assert merged < min(plain / 5, 4000)


@pytest.mark.parametrize("needs", [HANGING_WALL, ("rhyp", "hypo_depth")])
@pytest.mark.parametrize("name", ["points", "finite", "finite outside", "vertical", "slab"])
def test_zones_merge_whatever_the_model_needs(name, needs):
    ruptures, site = CASES[name]
    error, plain, merged = worst_error(ruptures, [5.2, 7.2], site, needs, levels=12)
    assert error < TOLERANCE and merged < plain * 0.6


@pytest.mark.parametrize("needs", [("rrup",), ("rjb",), HANGING_WALL])
@pytest.mark.parametrize("name", ["fault", "points", "finite", "slab"])
def test_no_weight_crosses_a_break_or_the_greatest_distance(name, needs):
    ruptures, site = CASES[name]
    limit = 70 if name == "slab" else 33.3
    breaks = (0, 5, 8, 11, 20, 30, 55, 62.5, 100)
    assert worst_error(ruptures, [5.2, 6.8], site, needs, limit, breaks, levels=6)[0] < TOLERANCE


def test_a_width_that_only_the_magnitude_sets_does_not_stop_merging():
    ruptures, site = CASES["fault"]
    rows = gather(ruptures, [4 + np.log10(8), 6], site, frozenset({"rrup", "dip", "width"}), collapse=True)
    assert len(rows["p"]) < 1000
    assert rows["width"] == approx(np.array([2, np.sqrt(50)])[rows["column"]])


@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    finite=st.booleans(),
    needs=st.sampled_from([("rrup",), ("rjb",), HANGING_WALL]),
)
def test_grids_with_very_uneven_shares(seed, finite, needs):
    random = np.random.default_rng(seed)
    places = np.concatenate(
        [random.normal(random.uniform(-1, 1, 2), s, (300, 2)) for s in (0.003, 0.05, 0.5)]
    )
    shares = random.lognormal(0, 3, len(places))
    points = tuple(map(tuple, np.column_stack([places, shares / shares.sum()])))
    grid = Zone(None, Cells.of(points), ((random.uniform(0, 15), 1),), (Mechanism(None, 60, 90, 1),))
    assert worst_error(ZoneRuptures(grid, PEER if finite else None, 4), [6.5], (0, 0), needs)[0] < TOLERANCE


@settings(max_examples=15)
@given(
    dip=st.floats(20, 90),
    magnitude=st.floats(5, 7),
    site=st.tuples(st.floats(-0.3, 0.3), st.floats(-0.3, 1)),
    distance=st.sampled_from(["rrup", "rjb", "rhyp"]),
)
def test_random_faults(dip, magnitude, site, distance):
    surface = Surface((FaultSection(((0, 0), (0.03, 0.3), (0, 0.7)), ((14, dip),), 0, 14),))
    assert (
        worst_error(FloatingRuptures(surface, 0, PEER, None, 0.4), [magnitude], site, (distance,))[0]
        < TOLERANCE
    )
