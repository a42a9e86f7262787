"""Grids of every kind, through the shared table and without it, against the plain sum."""

import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import logictree
from logictree.plan.plan import Plan
from logictree_calculators import curves, histogram_rows
from logictree_calculators.deaggregation import Bins, Contribution, deaggregate
from logictree_calculators.exceedance import hazard_curves
from logictree_calculators.tables.lines import Kind, axis_of
from tests.builders import FAULT, POINT, branches, compute, node, study, write
from tests.calculators.test_shortcuts import BY_MAGNITUDE, FRACTILES, HANGING_WALL, SHAPES, worst_error

SEEDS = range(16)
MODELS = ["sadigh97", "bssa14", "cy14", "cy14", "ask14", "cb14", {"name": "bchydro16", "event": "intraslab"}]
MECHANISMS = [
    [{"dip": 90}],
    [{"dip": 40, "rake": 90}],
    [{"strike": 20, "dip": 35, "rake": 90, "probability": 0.7}, {"strike": 110, "probability": 0.3}],
]


def cell_table(path, rng, share):
    """Two realisations of 5 x 5 cells, a few of which hold most of the rate."""
    lines = ["realisation,lon,lat,rate,a,b,mmax,depth" + ",share" * share]
    for name in "pq":
        rates = [rng.lognormvariate(-6, 1.5) for _ in range(25)]
        for index, rate in enumerate(rates):
            place = f"{9.6 + 0.2 * (index % 5):.1f},{44.6 + 0.2 * (index // 5):.1f}"
            own = f"{rng.uniform(0.7, 1.3):.3f},{rng.choice([7.2, 7.48, 7.6])},{rng.choice([4, 9, 13])}"
            lines.append(
                f"{name},{place},{rate},{np.log10(rate) + 5},{own}" + f",{rate / sum(rates)}" * share
            )
    return str(write(path.parent, "\n".join(lines), path.name))


def grid_run(folder, seed):
    rng = random.Random(seed)
    rate = rng.choice(
        [{"activity": {"column": "rate"}}, {"a_value": {"column": "a"}}, {"activity": node([0.1, 0.4])}]
    )
    table = cell_table(folder / f"cells{seed}.csv", rng, "column" not in str(rate))
    mfd = {
        "kind": "truncated_exponential",
        "b": 0.9,
        "mmin": 5.0,
        "mmax": rng.choice([7.6, node([7.0, 7.4])]),
    }
    mfd |= rng.choice([{}, {}, {"b": {"column": "b"}}, {"b": {"column": "b"}, "mmax": {"column": "mmax"}}])
    finite = {"scaling": "wc94_area", "aspect_ratio": 1.5}
    finite |= rng.choice(
        [{}, {"fixed_hypocentre": True}, {"top_depth": 3, "points_below": 6}, {"points_below": 5.5}]
    )
    source = {
        "kind": "grid",
        "region": "crustal",
        "points": {"table": table, "where": {"realisation": rng.choice(["p", node(["p", "q"])])}},
        "cell": rng.choice([0, 0.2, 0.2]),
        "depths": rng.choice([[7], [4, 11], {"column": "depth"}]),
        "upper_depth": 0,
        "lower_depth": 18,
        "mechanisms": rng.choice(MECHANISMS),
        "rupture": rng.choice(["point", finite, finite, finite]),
        "rate": rate,
        "mfd": mfd,
    }
    sigma = {"shape": rng.choice(SHAPES)} | rng.choice([{}, {}, {"value": 0.35}, {"value": BY_MAGNITUDE}])
    sigma |= rng.choice([{}, {"truncation": 3}, {"truncation": {"upper": 2}}])
    shift = rng.choice([0.1, 0.1, branches(a=(0.5, 0.1), b=(0.5, HANGING_WALL))])
    region = {"model": rng.choice(MODELS), "adjustments": {"scaling": {"ln_shift": shift}}, "sigma": sigma}
    site = {"id": "s", "lon": 10 + rng.choice([0, 0.13, -0.6, 1.5]), "lat": rng.uniform(44.8, 45.3)}
    reach = rng.choice([100, 300, 300, {"by_magnitude": {5: 90, 7: 150}}])
    return study(
        {"grid": source},
        region,
        sites=[site | {"vs30": rng.choice([300, 760])}],
        levels=[float(f"{level:.4g}") for level in np.geomspace(0.001, 10, 18)],
        imts=[rng.choice(["PGA", 0.2, 2.0])],
        fractiles=FRACTILES,
        integration={"magnitude_step": 0.2, "area_step": rng.choice([8, 12]), "max_distance": reach},
    )


def families_of(folder, run):
    loaded = logictree.load(write(folder, run))
    plan = Plan(loaded.tree, loaded.settings)
    return plan, plan.families


@pytest.mark.parametrize("seed", SEEDS)
def test_the_table_equals_the_plain_sum(tmp_path, seed):
    run = grid_run(tmp_path, seed)
    assert worst_error(compute(tmp_path, run), run) < 0.002


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_exact_turns_it_off(tmp_path, seed):
    run = grid_run(tmp_path, seed)
    run["integration"]["exact"] = True
    assert not any(family.tabulated for family in families_of(tmp_path, run)[1])
    assert worst_error(compute(tmp_path, run), run) < 1e-6


def test_the_trees_take_every_kind_of_line(tmp_path):
    families = [family for seed in SEEDS for family in families_of(tmp_path, grid_run(tmp_path, seed))[1]]
    axes = {axis_of(v.needs) for family in families if family.tabulated for v in family.motion.variants}
    assert axes >= {Kind.RRUP, Kind.RJB, Kind.REPI, Kind.FAN}


def zones_under(folder, region, **settings):
    """Four zones side by side, at three sites."""
    sources = {
        f"zone{index}": {
            "kind": "area",
            "region": "crustal",
            "polygon": [[west, 44.5], [west + 0.6, 44.5], [west + 0.7, 45.4], [west, 45.3]],
            "depths": [5 + index % 2],
            "upper_depth": 0,
            "lower_depth": 15,
            "mechanisms": MECHANISMS[index % 3],
            "rupture": {"scaling": "wc94_area"},
            "rate": {"activity": 0.1},
            "mfd": {"kind": "truncated_exponential", "b": 1.0, "mmin": 5.0, "mmax": 7 + index / 5},
        }
        for index, west in enumerate([9.2, 9.9, 10.6, 11.3])
    }
    sites = [{"id": f"s{index}", "lon": 9 + index, "lat": 45, "vs30": 760} for index in range(3)]
    steps = {"magnitude_step": 0.2, "area_step": 8, "max_distance": 150}
    plan, families = families_of(folder, study(sources, region, sites=sites, integration=steps, **settings))
    return (
        [family.source.seismicity for family in families],
        families[0].motion.variants,
        plan.block(0, 3, (0,)),
    )


@pytest.mark.parametrize("model", ["bssa14", "cy14"])
def test_a_zone_has_the_same_bytes_whichever_others_share_its_table(tmp_path, model):
    zones, variants, block = zones_under(tmp_path, {"model": model, "sigma": {"truncation": 3}})
    for zone, together in zip(zones, curves.joint_curves(zones, variants, block), strict=True):
        assert curves.is_tabulated(zone, variants)
        assert (
            together["rates"].tobytes() == curves.joint_curves([zone], variants, block)[0]["rates"].tobytes()
        )


@pytest.mark.parametrize(
    "formula", ["0.5 * tanh(rx / 40) * tanh(ry0 / 30)", "0.8 * min(max(rrup - 60, 0), 1)"]
)
def test_a_formula_that_the_table_cannot_follow_is_summed(tmp_path, formula):
    region = {"model": "sadigh97", "adjustments": {"odd": {"ln_shift": {"formula": formula}}}}
    zones, variants, block = zones_under(tmp_path, region)
    plain = [replace(variant, least_sigma=0.0) for variant in variants]
    for zone, found in zip(zones, curves.joint_curves(zones, variants, block), strict=True):
        expected = hazard_curves(zone, plain, block)["rates"]
        assert found["rates"] == pytest.approx(expected, rel=0.01, abs=1e-12)


@pytest.mark.parametrize(("model", "zone"), [("sadigh97", 1), ("bssa14", 0), ("bssa14", 2), ("cy14", 2)])
def test_a_large_zone_is_deaggregated_from_its_histograms(tmp_path, model, zone):
    zones, variants, block = zones_under(tmp_path, {"model": model, "sigma": {"truncation": 3}})
    large = replace(zones[zone], ruptures=replace(zones[zone].ruptures, step=0.5 if zone == 2 else 1.5))
    assert histogram_rows._needs(large, variants)
    bins, levels = Bins((5.6, 6.4), (5.0, 10.0, 30.0, 62.0), (0.0, 1.5)), np.log([[[0.05, 0.4]]])
    at, shares = replace(block, sites=block.sites[1 + zone // 2 :][:1]), (np.ones((1, 1)),)
    found, expected = (
        deaggregate([Contribution(large, (variant,), shares, at, (0,))], levels, bins)
        for variant in (variants[0], replace(variants[0], least_sigma=0.0))
    )
    totals = expected["rates"].sum(axis=(3, 4, 5), keepdims=True)
    assert found["rates"] / totals == pytest.approx(expected["rates"] / totals, abs=0.003)
    assert found["sums"][..., :2] == pytest.approx(expected["sums"][..., :2], rel=0.002)


def test_vertical_ruptures_under_one_top_serve_rrup_and_rjb_from_one_histogram(tmp_path):
    run = grid_run(tmp_path, 1)
    rule = {"scaling": "wc94_area", "top_depth": 5, "points_below": 6}
    run["ssc"]["sources"]["grid"] |= {"rupture": rule, "mechanisms": [{"dip": 90}], "depths": [7]}
    run["gmc"]["regions"]["crustal"] = {"model": node(["sadigh97", "bssa14"]), "sigma": {"truncation": 3}}
    assert all(curves._is_upright(family.source.seismicity) for family in families_of(tmp_path, run)[1])
    assert worst_error(compute(tmp_path, run), run) < 0.002


def test_a_source_beyond_every_site_has_no_task(tmp_path):
    run = grid_run(tmp_path, 0)
    run["ssc"]["sources"]["far"] = run["ssc"]["sources"]["grid"] | {"points": [[30, 45, 1]], "depths": [5]}
    run["ssc"]["sources"]["far"] |= {"rate": {"activity": 1}, "mfd": {"kind": "delta", "magnitude": 6}}
    assert {family.name for family in families_of(tmp_path, run)[1]} == {"grid"}
    assert worst_error(compute(tmp_path, run), run) < 0.002


@pytest.mark.parametrize("method", ["enumerate", "sample"])
def test_sources_with_no_nodes_of_their_own_are_summed_first(tmp_path, method):
    """Two source models of three points each, beside a fault that has nodes."""
    sources = {
        f"{model}{index}": POINT
        | {"points": [[10 + index / 9, 45 + (model == "b") / 7, 1]], "rate": {"activity": 0.01 * (1 + index)}}
        | {"active": {"depends_on": "model", "cases": {"a": model == "a", "b": model == "b"}}}
        for model in "ab"
        for index in range(3)
    }
    slips = node([0.2, 0.3, 0.5, 0.7, 1, 1.3, 1.6, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10])
    run = study(
        sources | {"fault": FAULT | {"rate": {"slip_rate": slips}}}, {"model": node(["sadigh97", "bssa14"])}
    )
    run["ssc"]["nodes"] = {"model": node("ab", [0.35, 0.65])}
    run["ssc"]["sources"]["fault"]["rake"] = node([0, 90])
    run |= {"fractiles": [0.213, 0.777], "aggregation": {"method": method}}
    assert worst_error(compute(tmp_path, run), run) < (0.002 if method == "enumerate" else 0.02)


if __name__ == "__main__":  # the figure of docs/verification.md
    with tempfile.TemporaryDirectory() as scratch:
        runs = (grid_run(Path(scratch), seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 400))
        errors = np.array([worst_error(compute(Path(scratch), run), run) for run in runs])
    print(f"worst {errors.max():.3%} (seed {errors.argmax()}), median {np.median(errors):.4%}")
    print("over 0.2%:", {int(seed): f"{errors[seed]:.2%}" for seed in np.flatnonzero(errors > 0.002)})
