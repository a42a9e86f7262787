"""Rates and moment budgets, against closed forms."""

import json
import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import logictree
from tests.builders import FAULT, POINT, compute, node, study, write

KM = 6371 * math.pi / 180
AREA = 0.3 * KM * 12 / math.sin(math.radians(60))
DELTA = {"kind": "delta", "magnitude": 6.5}
MOMENT = 10 ** (16.05 + 1.5 * 6.5)


def parts(folder, source):
    ((_, leaf),) = logictree.load(write(folder, study({"f": source}))).tree.sources[0].leaves
    return leaf.parts


@pytest.mark.parametrize(
    ("changes", "activity"),
    [
        ({"rate": {"slip_rate": 2}, "mfd": DELTA}, 3e11 * AREA * 1e10 * 0.2 / MOMENT),
        ({"rate": {"slip_rate": 2}, "mfd": DELTA, "rigidity": 4e11}, 4e11 * AREA * 1e10 * 0.2 / MOMENT),
        (
            {"rate": {"vertical_slip_rate": 2}, "mfd": DELTA, "rake": -30},
            3e11 * AREA * 1e10 * 0.2 / MOMENT / (0.75**0.5 / 2),
        ),
        ({"rate": {"moment_rate": 1e24}, "mfd": DELTA}, 1e24 / MOMENT),
        ({"rate": {"activity": 0.02}}, 0.02),
        ({"rate": {"a_value": 3}}, 10**-2 - 10**-3.8),
        ({"rate": {"recurrence_interval": 500}, "mfd": DELTA}, 1 / 500),
        (
            {"rate": {"recurrence_interval": {"years": 500, "above": 6}}},
            (10**-5 - 10**-6.8) / (10**-6 - 10**-6.8) / 500,
        ),
    ],
)
def test_every_form_of_rate(tmp_path, changes, activity):
    (part,) = parts(tmp_path, FAULT | changes)
    assert part.activity * part.recurrence.rates.sum() == pytest.approx(activity, rel=1e-9)


@pytest.mark.parametrize(
    ("scaling", "magnitude"),
    [
        ("wc94_length", 5 + 1.22 * math.log10(0.3 * KM)),
        ({"formula": "4.2 + log10(area)"}, 4.2 + math.log10(AREA)),
    ],
)
def test_a_magnitude_follows_the_leaf_s_size(tmp_path, scaling, magnitude):
    (part,) = parts(tmp_path, FAULT | {"mfd": DELTA | {"magnitude": {"scaling": scaling, "plus": 0.25}}})
    assert part.recurrence.magnitudes == pytest.approx([magnitude + 0.25])


def test_a_scaling_formula_sizes_ruptures_like_its_law(tmp_path):
    law, formula = (
        compute(tmp_path, study({"f": FAULT | {"rupture": {"scaling": scaling}}}))["mean_rate"]
        for scaling in ("peer", {"formula": "4 + log10(area)"})
    )
    np.testing.assert_allclose(formula, law, rtol=1e-9)


@pytest.mark.parametrize(
    "mfd",
    [
        FAULT["mfd"],
        {"kind": "characteristic", "b": 1, "mmin": 5},
        {"kind": "truncated_normal", "mchar": 6.5, "sigma": 0.25, "mmin": 5},
        {"kind": "waacy", "mchar": 6.3, "btail": 2, "f1": 0.06},
    ],
    ids=lambda mfd: mfd["kind"],
)
def test_each_mmax_gives_its_own_curve(tmp_path, mfd):
    source = FAULT | {"mfd": mfd | {"mmax": node([6.51, 6.96, 7.0, 7.04])}}
    curves = compute(tmp_path, study({"f": source}))["branch_rate"][0, 0]
    assert (np.diff(curves[:, 0]) < 0).all()  # the same moment in larger, and so fewer, events


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(
    st.floats(0, 0.4),
    st.floats(0, 0.3),
    st.floats(0, 0.3),
    st.sampled_from(["characteristic", "truncated_exponential"]),
)
def test_each_segment_releases_its_slip_budget_under_any_rupture_model(tmp_path, whole, north, south, kind):
    shares = {
        "ABC": whole,
        "AB": south,
        "BC": north,
        "A": 1 - whole - south,
        "B": 1 - whole - south - north,
        "C": 1 - whole - north,
    }
    lengths, widths, slips = (
        {"A": 0.2 * KM, "B": 0.3 * KM, "C": 0.1 * KM},
        {"A": 12, "B": 12, "C": 20},
        {"A": 2, "B": 5, "C": 2},
    )
    source = {key: value for key, value in FAULT.items() if key != "trace"} | {
        "kind": "fault_system",
        "dip": 90,
        "rate": {"slip_rate": 2},
        "segments": {
            "A": [[10, 44.8], [10, 45]],
            "B": {"trace": [[10, 45], [10, 45.3]], "rate": {"slip_rate": 5}},
            "C": {"trace": [[10, 45.4], [10, 45.3]], "lower_depth": 20},
        },
        "ruptures": [
            {"segments": list(names), "slip_share": max(share, 0)} for names, share in shares.items()
        ],
        "mfd": {
            "kind": kind,
            "b": 1,
            "mmin": 5,
            "mmax": {"scaling": "wc94_area", "plus": 0.25},
            "balance_from": "mmin",
        },
    }
    budgets = {name: 3e11 * lengths[name] * widths[name] * 1e10 * slips[name] / 10 for name in "ABC"}
    released = dict.fromkeys("ABC", 0.0)
    for part in parts(tmp_path, source):
        magnitudes, rates = part.recurrence.mfd.bins(0.001)
        moment = part.activity * (rates * 10 ** (16.05 + 1.5 * magnitudes)).sum()
        for name in part.segments:
            released[name] += moment * budgets[name] / sum(budgets[other] for other in part.segments)
    assert released == pytest.approx(budgets, rel=2e-3)


def test_a_flat_interface_has_the_hazard_of_the_same_fault(tmp_path):
    east = 12 / math.tan(math.radians(30)) / KM
    fault = FAULT | {"trace": [[0, -0.2], [0, 0.2]], "dip": 30}
    interface = {key: FAULT[key] for key in ("region", "rake", "rate", "mfd")} | {
        "kind": "interface",
        "edges": [[[0, -0.2, 0], [0, 0.2, 0]], [[east, -0.2, 12], [east, 0.2, 12]]],
    }
    sites = [{"id": "s", "lon": 0.1, "lat": 0.05, "vs30": 760}]
    rates = compute(
        tmp_path, study({"fault": fault, "interface": interface}, {"model": "cy14"}, sites=sites)
    )["source_rate"]
    np.testing.assert_allclose(rates[0, 0, 1], rates[0, 0, 0], rtol=1e-3)


def test_geometry_and_sites_from_files_equal_those_in_place(tmp_path):
    points = [[10.0, 45.0, 0.25], [10.2, 45.1, 0.75]]
    feature = {
        "type": "Feature",
        "properties": {"name": "Main"},
        "geometry": {"type": "LineString", "coordinates": FAULT["trace"]},
    }
    write(tmp_path, json.dumps({"type": "FeatureCollection", "features": [feature]}), "data/faults.geojson")
    write(tmp_path, "Longitude;Latitude;Share\n10;45;0,25\n10,2;45,1;0,75\n", "data/grid.csv")
    write(tmp_path, "My sites\n\nID,Longitude,lat,Vs30\nsite,10.1,45.05,760\n", "data/sites.csv")
    sources = {
        "f": FAULT | {"trace": {"geojson": "data\\faults.geojson", "name": "Main"}},
        "g": POINT | {"points": "data/grid.csv"},
    }
    found = compute(tmp_path, study(sources, sites="data/sites.csv"))["source_rate"]
    assert (
        found == compute(tmp_path, study({"f": FAULT, "g": POINT | {"points": points}}))["source_rate"]
    ).all()


def test_each_region_has_its_own_model_and_range(tmp_path):
    run = study(
        {"near": POINT, "deep": POINT | {"region": "slab", "depths": [60]}, "cut": POINT | {"depths": [60]}}
    )
    run["gmc"]["regions"]["slab"] = {"model": {"name": "bchydro16", "event": "intraslab"}}
    run["integration"]["max_distance"] = {"crustal": 50, "slab": 300}
    near, deep, cut = compute(tmp_path, run)["source_rate"][0, 0]
    alone = study({"deep": POINT | {"depths": [60]}}, run["gmc"]["regions"]["slab"])
    assert near.all() and not cut.any()
    assert (deep == compute(tmp_path, alone)["mean_rate"][0, 0]).all()
