"""Design spectra against closed forms: on power laws, and through whole runs of one rupture."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import logictree
from logictree.aggregate.design import design_values
from tests import builders
from tests.aggregate.test_surface import amplified, one_rupture, soil, table
from tests.builders import FAULT, SITE, node, write
from tests.oracle import plain_sum

# H, the goal, and the spectrum from U(H) and A; written out again, so that the product's table is checked.
ROWS = {
    "rg1208": (1e-4, 1e-5, lambda u, a: 0.45 * u * a if a > 4.2 else u * max(1, 0.6 * a**0.8)),
    "asce43-05-sdc3": (4e-4, 1e-4, lambda u, a: u * max(0.8, 0.6 * a**0.4)),
    "asce43-05-sdc4": (4e-4, 4e-5, lambda u, a: u * max(1, 0.6 * a**0.8)),
    "asce43-05-sdc5": (1e-4, 1e-5, lambda u, a: u * max(1, 0.6 * a**0.8)),
} | {
    f"asce43-19-sdc{category}": (10 * goal, goal, lambda u, a: u * a * max(1 / a, 0.6 * a**-0.2, 0.45))
    for category, goal in ((2, 4e-4), (3, 1e-4), (4, 4e-5), (5, 1e-5))
}
TO_MEDIAN = 0.4 * 2.326348  # in ln level, from a 1% chance of failure


def on_power_law(name, ratio, level):
    """`level` is U(H). Also the closed form of the failure rate, given the spectrum."""
    rate, slope = ROWS[name][0], 1 / math.log10(ratio)
    found = design_values((name,), (-12, 9), lambda at: rate * (np.exp(at) / level) ** -slope, 0.2, 0.0)
    median = found["design_level"][0] * math.exp(TO_MEDIAN)
    return found, rate * (median / level) ** -slope * math.exp((0.4 * slope) ** 2 / 2)


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("ratio", [1.3, 2, 3, 4.1, 4.3, 6])
def test_each_row_meets_its_closed_form_on_a_power_law(name, ratio):
    _, goal, spectrum = ROWS[name]
    found, failures = on_power_law(name, ratio, 0.3)
    assert found["design_uhs"][0] == pytest.approx([0.3, 0.3 * ratio], rel=1e-6)
    assert found["design_level"][0] == pytest.approx(spectrum(0.3, ratio), rel=1e-6)
    assert found["design_failure_rate"][0] == pytest.approx(failures, rel=0.001)
    if "43-05" in name and ratio >= 2:
        assert 0.915 < failures / goal < 1.065


@given(st.sampled_from(list(ROWS)), st.floats(1.3, 8), st.floats(0.001, 5))
@settings(max_examples=30)
def test_the_failure_rate_holds_at_any_slope_and_level(name, ratio, level):
    found, failures = on_power_law(name, ratio, level)
    assert found["design_failure_rate"][0] == pytest.approx(failures, rel=0.001)


def design(folder, run, **changes):
    return logictree.run(write(folder, run | {"design": list(ROWS)} | changes), cache=False).table("design")


def assert_lognormal(found, mu, sigma):
    assert list(found.standard) == list(ROWS)
    for row in found.itertuples():
        rate, _, spectrum = ROWS[row.standard]
        low, high = np.exp(mu - sigma * ndtri(np.array([rate, rate / 10]) / 0.01))
        level = spectrum(low, high / low)
        failures = 0.01 * ndtr((mu - math.log(level) - TO_MEDIAN) / math.hypot(sigma, 0.4))
        assert row[4:9] == pytest.approx((level, rate, low, high / low, failures), rel=0.005)
        assert row.note == ""


@pytest.mark.parametrize(
    "levels", [[0.1], [0.001, 0.002], [1e-3, 0.1, 10], {"from": 0.01, "to": 5, "count": 30}]
)
@pytest.mark.parametrize("sigma", [0.2, 0.6])
def test_one_rupture_meets_its_closed_form_whatever_the_levels(tmp_path, levels, sigma):
    run, mu = one_rupture({"value": sigma})
    assert_lognormal(design(tmp_path, run, levels=levels), mu, sigma)


@pytest.mark.parametrize(("c0", "c1", "sigma"), [(0.3, -0.3, 0.3), (0.2, -0.6, 0.0)])
def test_it_is_of_the_surface(tmp_path, c0, c1, sigma):
    table(tmp_path, {"a": [(x, math.exp(c0) * x**c1, sigma) for x in (1e-5, 19)]})
    run, mu = one_rupture({"value": 0.55})
    found = design(tmp_path, amplified(run, soil("a")), levels=[0.01, 0.02])
    assert_lognormal(found, c0 + (1 + c1) * mu, math.hypot((1 + c1) * 0.55, sigma))


@pytest.mark.parametrize("sigma", [{}, {"truncation": 2}])
def test_a_tree_meets_the_plain_sum_whatever_the_rates_of_uhs(tmp_path, sigma):
    region = {"model": "sadigh97", "sigma": sigma, "adjustments": {"median": {"factor": node([0.7, 1.4])}}}
    run = builders.study({"f": FAULT | {"rate": {"slip_rate": node([1, 3])}}}, region, levels=[0.01, 0.1])
    run["integration"] = {"magnitude_step": 0.45, "rupture_step": 9}
    found, levels = design(tmp_path, run), np.geomspace(0.005, 30, 900)
    assert found.equals(design(tmp_path, run, uhs={"rates": [3e-3]}))
    weights, rates = plain_sum.totals(plain_sum.path_hazards(run, SITE, 0.0, levels), len(levels))
    mean = np.maximum(weights @ rates, 1e-99)
    for row in found.itertuples():
        rate, _, spectrum = ROWS[row.standard]
        low, high = np.exp(np.interp(-np.log([rate, rate / 10]), -np.log(mean), np.log(levels)))
        chances = ndtr((np.log(levels[1:] * levels[:-1]) / 2 - math.log(row.level) - TO_MEDIAN) / 0.4)
        assert row.level == pytest.approx(spectrum(low, high / low), rel=0.005)
        assert row.failure_rate == pytest.approx(chances @ -np.diff(mean), rel=0.005)


def test_a_rate_that_the_curve_cannot_reach_is_blank_with_a_note(tmp_path):
    run, _ = one_rupture({"value": 0.6})
    run["ssc"]["sources"]["point"]["rate"] = {"activity": 2e-3}
    run |= {"design": ["asce43-19-sdc2", "rg1208"], "sites": [SITE, SITE | {"id": "far", "lon": 60}]}
    results = logictree.run(write(tmp_path, run))
    found = results.table("design")
    assert list(found.level.isna()) == list(found.failure_rate.isna()) == [True, False, True, True]
    assert found.note[0] == "the mean curve never rises to 0.004 a year: it is 0.002 even at 1e-05 g"
    assert found.note[2].startswith("no earthquake gives even 1e-05 g")
    assert sum("3 of the 4 rows of design.csv have a blank" in each for each in results.warnings) == 1


@pytest.mark.parametrize(("factor", "level"), [(25, True), (300, False)])
def test_motions_beyond_any_earthquake_give_no_failure_rate(tmp_path, factor, level):
    run, _ = one_rupture({"value": 0.6})
    run["gmc"]["regions"]["crustal"]["adjustments"] = {"median": {"factor": factor}}
    (row,) = design(tmp_path, run, design="rg1208").itertuples()
    assert (row.level > 0, math.isnan(row.failure_rate)) == (level, True)
    assert "30 g" in row.note


@pytest.mark.parametrize(
    ("names", "fix"),
    [
        ("[rg1208, asce43-19-sdc6]", "asce43-19-sdc"),
        ("[rg1208, RG 1.208]", "remove it"),
        ("[rg1208, 7]", "rg1208"),
    ],
)
def test_an_unknown_or_repeated_standard_gets_a_located_error(tmp_path, names, fix):
    text = write(tmp_path, builders.study()).read_text(encoding="utf-8")
    (problem,) = builders.problems(tmp_path, f"design: {names}\n{text}")
    assert str(problem.position).endswith("run.yaml:1:18")
    assert fix in problem.fix
