"""Site amplification against closed forms, and against a plain sum over every path and rupture."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

import logictree
from logictree.aggregate.convolution import RockLevels, convolved
from logictree_models.amplification import AmplificationFunction
from tests import builders
from tests.builders import FAULT, POINT, SITE, branches, node, write
from tests.oracle import plain_sum
from tests.oracle.walk import paths

LEVELS = [0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5, 3.0]
# Each branch's (rock level, factor, sigma) rows.
SOILS = {
    "soft": [(0.01, 2.6, 0.2), (0.2, 1.7, 0.25), (2.0, 0.6, 0.4)],
    "firm": [(0.01, 1.5, 0.15), (2.0, 1.1, 0.15)],
    "sure": [(0.1, 1.3, 0.0)],
}


def table(folder, soils=SOILS, periods=("PGA",)):
    rows = [f"{name},{period},{x},{a},{s}" for name in soils for period in periods for x, a, s in soils[name]]
    write(folder, "\n".join(["branch,period,level,median,sigma", *rows]), "soil.csv")


def soil(branch):
    return {"table": "soil.csv", "where": {"branch": branch}}


def amplified(run, amplification):
    return run | {"gmc": run["gmc"] | {"amplification": amplification}}


def one_rupture(sigma):
    """A study whose rock motion is lognormal, and its ln median."""
    run = builders.study(
        {"point": POINT | {"rupture": "point"}}, {"model": "sadigh97", "sigma": sigma}, levels=LEVELS
    )
    (rows,) = plain_sum.ruptures(POINT, SITE, run["integration"])
    gap = plain_sum.exceedances(rows, {"model": "sadigh97", "sigma": {"value": 1}}, SITE, 0.0, [1.0])[1]
    return run, -float(gap[0, 0])


@pytest.mark.parametrize(
    ("c0", "c1", "sigma"), [(0.3, -0.3, 0.3), (0.8, 0.0, 0.0), (-0.4, -0.5, 0.1), (0.2, 0.1, 0.6)]
)
def test_one_rupture_is_lognormal_at_the_surface(tmp_path, c0, c1, sigma):
    table(tmp_path, {"a": [(x, math.exp(c0) * x**c1, sigma) for x in (1e-5, 19)]})
    run, mu = one_rupture({"value": 0.55})
    found = builders.compute(tmp_path, amplified(run, soil("a")))["mean_rate"][0, 0]
    spread = math.hypot((1 + c1) * 0.55, sigma)
    epsilon = (np.log(LEVELS) - c0 - (1 + c1) * mu) / spread
    seen = epsilon < 5.2
    assert seen.sum() >= 3
    assert found[seen] == pytest.approx(0.01 * ndtr(-epsilon[seen]), rel=0.005)


def test_rock_motion_with_no_sigma_is_placed_within_the_step_of_its_levels(tmp_path):
    table(tmp_path, {"a": [(0.1, 1.5, 0.3)]})
    run, mu = one_rupture({"value": 0})
    found = builders.compute(tmp_path, amplified(run, soil("a")))["mean_rate"][0, 0]
    # Half a step more, since the rock levels that are convolved are not those that were computed.
    low, high = (0.01 * ndtr((mu + gap + np.log(1.5 / np.array(LEVELS))) / 0.3) for gap in (-0.0105, 0.0105))
    assert ((found >= low - 1e-9) & (found <= high + 1e-9)).all()


@given(st.floats(1, 4), st.floats(-0.5, 0.8), st.floats(-0.4, 0.1), st.floats(0, 0.4))
@settings(max_examples=20)
def test_a_power_law_keeps_its_closed_form(k, c0, c1, sigma):
    levels, ends = RockLevels(np.log([0.1, 1.0]), -14, 9, 0.25, 5, False), np.array([-20.0, 20.0])
    function = AmplificationFunction(ends, c0 + c1 * ends, np.full(2, sigma))
    fine = levels.fine(levels.logs(1e-4 * np.exp(-k * levels.ln_levels)[None]))
    found = convolved([levels.matrix(function, np.log([0.1, 1.0]))], np.zeros(1, int), fine)[:, 0]
    rock = (np.array([0.1, 1.0]) * math.exp(-c0)) ** (1 / (1 + c1))
    assert found == pytest.approx(1e-4 * rock**-k * math.exp((k * sigma / (1 + c1)) ** 2 / 2), rel=0.005)


@pytest.mark.parametrize("sigma", [{}, {"truncation": 2}])
def test_a_factor_of_one_returns_the_rock_curve(tmp_path, sigma):
    table(tmp_path, {"a": [(0.1, 1, 0)]})
    run = builders.study(
        {"f": FAULT | {"dip": node([45, 70])}}, {"model": "sadigh97", "sigma": sigma}, levels=LEVELS
    )
    rock, found = builders.compute(tmp_path, run), builders.compute(tmp_path, amplified(run, soil("a")))
    for name in ("mean_rate", "fractile_rate", "uhs_mean", "uhs_fractile"):
        near = 0.006 if name.startswith("uhs") else 0.002
        assert found[name] == pytest.approx(rock[name], rel=0.005 + near, abs=1e-12, nan_ok=True)
        assert found[f"rock_{name}"] == pytest.approx(rock[name], rel=near, abs=1e-12, nan_ok=True)
    assert found["mean_rate"] == pytest.approx(rock["mean_rate"], rel=0.005, abs=1e-12)


def surface_paths(run):
    """Each path's weight, choices, and rates at the surface and on rock, by narrow bins of rock motion."""
    edges, plain = np.exp(np.arange(-10, 4.5, 0.004)), copy.deepcopy(run)
    middles, known, found = np.sqrt(edges[1:] * edges[:-1]), {}, []
    shared = plain["gmc"].pop("amplification", None)
    plain.setdefault("nodes", {})["everywhere"] = shared
    for region in plain["gmc"]["regions"].values():
        region.setdefault("amplification", "$everywhere")
    for weight, taken, sources, regions in paths(plain, 0.0):
        surface, rock = np.zeros((2, len(LEVELS)))
        for source in sources.values():
            region = dict(regions[source["region"]])
            own = region.pop("amplification")
            if (key := repr((source, region))) not in known:
                batches = plain_sum.source_exceedances(
                    source, region, SITE, 0.0, edges[::25], run["integration"]
                )
                coarse = np.maximum(sum(rate.sum(axis=1) for _, rate, _ in batches), 1e-300)
                known[key] = np.exp(CubicSpline(np.log(edges[::25]), np.log(coarse))(np.log(edges)))
            x, factors, sigmas = np.array(SOILS[own["where"]["branch"]] if own else [(1, 1, 0)]).T
            at = np.log(middles), np.log(x)
            above = np.log(middles) + np.interp(*at, np.log(factors)) - np.log(LEVELS)[:, None]
            sigma = np.interp(*at, sigmas)
            chance = ndtr(above / sigma) if sigma.all() else np.clip(above / 0.004 + 0.5, 0, 1)
            surface += chance @ -np.diff(known[key])
            rock += np.exp(np.interp(np.log(LEVELS), np.log(edges), np.log(known[key])))
        found.append((weight, taken, surface, rock))
    return found


def random_tree(seed):
    """The soil may follow a source's node or a region's, or be a region's own, or be absent."""
    rng = np.random.default_rng(seed)

    def weighted(*values):
        parts = rng.integers(1, 6, len(values))
        return node(values, [f"{part}/{parts.sum()}" for part in parts])

    point = POINT | {"region": "deep", "rupture": "point", "rate": {"activity": "$activity"}}
    sources = {"fault": FAULT | {"rate": {"slip_rate": weighted(0.5, 2)}}, "point": point}
    run = builders.study(
        sources,
        levels=LEVELS,
        fractiles=[0.1, 0.45, 0.85],
        integration={"magnitude_step": 0.45, "rupture_step": 9},
    )
    run["nodes"] = {"activity": weighted(0.003, 0.02), "factor": weighted(0.8, 1.3)}
    scaled = {"model": "sadigh97", "adjustments": {"median": {"factor": "$factor"}}}
    regions = {"crustal": scaled, "deep": {"model": "sadigh97", "sigma": {"value": weighted(0.45, 0.7)}}}
    tops = [
        soil(weighted(*SOILS)),
        {"depends_on": "activity", "cases": {"0.003": soil(weighted("soft", "firm")), "0.02": soil("sure")}},
        {"depends_on": "factor", "cases": {"0.8": soil("soft"), "1.3": soil(weighted("firm", "sure"))}},
        branches(none=(0.3, None), some=(0.7, soil(weighted("soft", "firm")))),
    ]
    if seed >= len(tops):
        regions["deep"]["amplification"] = soil(weighted("firm", "soft"))
    return run | {"gmc": {"regions": regions, "amplification": tops[seed % len(tops)]}}


@pytest.mark.parametrize("seed", range(7))
def test_means_and_fractiles_equal_the_plain_sum_over_paths(tmp_path, seed):
    table(tmp_path)
    run = random_tree(seed)
    found, walked = builders.compute(tmp_path, run), surface_paths(run)
    weights = np.array([path[0] for path in walked])
    assert logictree.load(tmp_path / "run.yaml").paths == len(walked)
    for prefix, column in (("", 2), ("rock_", 3)):
        rates = np.array([path[column] for path in walked])
        assert found[f"{prefix}mean_rate"][0, 0] == pytest.approx(weights @ rates, rel=0.005, abs=1e-13)
        for fractile, curve in zip(run["fractiles"], found[f"{prefix}fractile_rate"][0, 0], strict=True):
            assert curve == pytest.approx(plain_sum.fractile(weights, rates, fractile), rel=0.005, abs=1e-13)
    rates = np.array([path[2] for path in walked])
    for name, branch, curve in zip(
        found["branch_node"], found["branch_id"], found["branch_rate"][0, 0], strict=True
    ):
        name = name.replace("amplification", "everywhere") if name.startswith("amplification") else name
        own = weights * [str(path[1].get(name)) == branch for path in walked]
        assert curve == pytest.approx(own @ rates / own.sum(), rel=0.005, abs=1e-13), (name, branch)


def test_sampled_fractiles_lie_near_those_of_every_path(tmp_path):
    table(tmp_path)
    run = random_tree(4)
    run["ssc"]["sources"]["fault"]["rate"]["slip_rate"] = node(np.geomspace(0.3, 3, 25).round(3).tolist())
    exact = builders.compute(tmp_path, run)
    sampled = builders.compute(tmp_path, run | {"aggregation": {"method": "sample", "samples": 16384}})
    assert sampled["mean_rate"] == pytest.approx(exact["mean_rate"], rel=0.005)
    for name in ("fractile_rate", "rock_fractile_rate"):
        assert (sampled[f"{name}_low"] <= 1.02 * exact[name]).all()
        assert (sampled[f"{name}_high"] >= 0.98 * exact[name]).all()


def test_an_edit_of_it_recomputes_no_leaf_and_deaggregation_is_of_rock(tmp_path):
    table(tmp_path)
    rock = builders.study(levels=LEVELS, deaggregation={"rates": [1e-4]})
    path = write(tmp_path, amplified(rock, soil(node(SOILS))))
    first = logictree.run(path)
    table(tmp_path, SOILS | {"soft": [(0.001, 5, 0.5), (9, 0.3, 0.5)]})
    edited = logictree.load(path).edit(weights={"amplification.where.branch": {"soft": 0.9}})
    for again in (logictree.run(edited), logictree.run(edited, pin={"amplification.where.branch": "firm"})):
        assert again.info["tasks"]["computed"] == 0
        assert again.arrays["mean_rate"] != pytest.approx(first.arrays["mean_rate"], rel=0.01)
    on_rock = builders.compute(tmp_path, rock)
    for name in ("deagg_level", "deagg_share"):
        assert first.arrays[name] == pytest.approx(on_rock[name], rel=0.005, abs=1e-4)
    assert list(first.table("deaggregation_means").note) == ["of the rock motion"]
    assert first.table("rock_uhs").level[0] == first.arrays["rock_uhs_mean"][0, 0, 0]


def test_factors_are_linear_in_log_period_and_go_by_site(tmp_path):
    rows = ["a,0.1,0.1,1,0", "a,10 Hz,1,1,0", "a,10,0.5,4,0", "b,0.1,0.1,3,0", "b,10,0.1,3,0"]
    write(tmp_path, "\n".join(["Site,T (s),level,median,sigma", *rows]), "soil.csv")
    sites = [SITE | {"id": name} for name in "ab"]
    run = builders.study(sites=sites, imts=[1.0], levels={"from": 0.01, "to": 9, "count": 9})
    found = builders.compute(tmp_path, amplified(run, {"table": "soil.csv"}))
    assert found["uhs_mean"] / found["rock_uhs_mean"] == pytest.approx(np.tile([[[2]], [[3]]], 3), rel=0.01)


@pytest.mark.parametrize(
    ("rows", "place", "message"),
    [
        (["site,0.2,0.1,1,0"], "run.yaml", "no value for PGA"),
        (["other,PGA,0.1,1,0"], "run.yaml", "no rows for the site 'site'"),
        (["site,PGA,0.1,0,0"], "soil.csv:2:4", "factor 0 is not positive"),
        (["site,PGA,0,1,0"], "soil.csv:2:3", "level 0 is not positive"),
        (["site,PGA,0.1,1,-0.1"], "soil.csv:2:5", "sigma -0.1 is negative"),
        (["site,PGA,0.1,1,0", "site,PGA,0.10,2,0"], "soil.csv:3:3", "given again (first on line 2)"),
        (["site,PGA,0.1,1,0", ",PGA,1,1,0"], "soil.csv:3:1", "has no site"),
        (["site,PGA,0.1,,0"], "soil.csv:2:4", "the cell is empty"),
    ],
)
def test_a_bad_table_gets_a_located_error(tmp_path, rows, place, message):
    write(tmp_path, "\n".join(["site,period,level,median,sigma", *rows]), "soil.csv")
    (problem,) = builders.problems(tmp_path, amplified(builders.study(), {"table": "soil.csv"}))
    assert place in str(problem.position)
    assert message in str(problem)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [(0.01, 2, 0.2), (0.5, 2, 0.2), (1, 0.5, 0.2), (9, 0.4, 0.2)],
            "surface motion falls from 1 to 0.5 g",
        ),
        ([(0.01, 2, 0.2), (0.3, 1.5, 0.2)], "the table ends at 0.3 g"),
        ([(1.5, 1, 0.2), (9, 0.5, 0.2)], "the table starts at 1.5 g"),
        ([(0.1, 2, 30)], "sigma 30 is not plausible"),
        ([(0.1, 0.0004, 0.9)], "needs rock motions beyond those computed"),
        ([(0.01, 2, 0.2), (9, 0.5, 0.2)], None),
        ([(0.1, 2, 0.2)], None),
    ],
)
def test_a_doubtful_table_is_warned_of_and_a_sound_one_is_not(tmp_path, rows, message):
    table(tmp_path, {"a": rows})
    region = {"model": "sadigh97", "sigma": {"value": 0.8}}
    found = logictree.run(
        write(tmp_path, amplified(builders.study(None, region, levels=[*LEVELS, 8]), soil("a")))
    )
    warnings = [warning for warning in found.info["warnings"] if "amplification" in warning]
    assert any(message in warning for warning in warnings) if message else warnings == []


@pytest.mark.parametrize(("name", "lines"), [("soft", []), ("loose", [3]), ("<b>soft</b>", [3])])
def test_a_row_lost_to_another_name_is_warned_of(tmp_path, name, lines):
    table(tmp_path, periods=("PGA", 1.0))
    text = (tmp_path / "soil.csv").read_text("utf-8").replace("soft,PGA,0.2", f"{name},PGA,0.2")
    write(tmp_path, text + "".join(f"\nshort,PGA,{level},1,0" for level in (0.02, 0.3, 1, 3)), "soil.csv")
    warnings = logictree.load(write(tmp_path, amplified(builders.study(), soil("soft")))).warnings
    assert [each.position.line for each in warnings if "has few rows" in each.message] == lines


def test_a_region_left_on_rock_is_warned_of(tmp_path):
    table(tmp_path)
    run = random_tree(4)
    del run["gmc"]["amplification"]
    warnings = logictree.load(write(tmp_path, run)).warnings
    assert [w.subject for w in warnings if "no amplification" in w.message] == ["crustal"]
