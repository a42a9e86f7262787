"""Conditional spectra, against the closed form, published cases and the plain sum."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import logictree
from logictree_calculators import stand_ins
from logictree_calculators.ruptures import Batch
from tests.aggregate.test_deaggregation import REGIONS
from tests.builders import FAULT, POINT, SITE, branches, compute, node, problems, study, write
from tests.oracle import plain_sum
from tests.oracle.scenarios import conditional_spectrum
from tests.study.test_clusters import tree_of_clusters
from tests.tree.random_trees import random_run

PERIODS = [0.0, 0.2, 1.0, 3.0]


def by_period(*values):
    return {"by_period": dict(zip(PERIODS, values, strict=True))}


def one_rupture(folder, periods, medians, sigmas, **request):
    """Of rate 0.01, under a model that is a table."""
    rows = [
        f"{period},{magnitude},{distance},{median},{sigma}"
        for period, median, sigma in zip(periods, medians, sigmas, strict=True)
        for magnitude in (5, 7)
        for distance in (1, 100)
    ]
    write(folder, "\n".join(["period,magnitude,distance,median,sigma", *rows]), "model.csv")
    region = {"model": {"name": "table", "file": "model.csv", "distance": "rrup"}}
    return study({"point": POINT}, region, imts=periods, conditional_spectra=request)


def compare(run, found, tolerance):
    for cell in np.ndindex(found["conditioning_level"].shape):
        period = found["period"][list(found["imt"]).index(found["conditioning_imt"][cell[1]])]
        level, site = found["conditioning_level"][cell], run["sites"][cell[0]]
        levels, sigmas = conditional_spectrum(run, site, period, level, found["period"].tolist())
        np.testing.assert_allclose(found["conditional_level"][cell], levels, rtol=tolerance)
        np.testing.assert_allclose(found["conditional_sigma"][cell], sigmas, atol=tolerance)
        (own,) = np.flatnonzero(found["period"] == period)
        assert found["conditional_level"][cell][own] == pytest.approx(level, rel=1e-12)
        assert found["conditional_sigma"][cell][own] == 0


def test_one_rupture_has_the_closed_form(tmp_path):
    medians, sigmas = np.array([0.2, 0.12, 0.03]), np.array([0.5, 0.6, 0.7])
    run = one_rupture(tmp_path, [0.5, 1.0, 3.0], medians, sigmas, imts=["1 Hz"], levels=[0.3], rates=[1e-4])
    table = logictree.run(write(tmp_path, run), cache=False).table("conditional_spectra")
    assert ",".join(table) == "site,conditioning_imt,conditioning_level,rate,imt,level,sigma"
    rho = 1 - np.sin(0.366 * np.log([2, 1, 3]))
    for rows, epsilon in ((table[:3], np.log(0.3 / 0.12) / 0.6), (table[3:], norm.isf(1e-4 / 0.01))):
        np.testing.assert_allclose(rows["rate"], 0.01 * norm.sf(epsilon), rtol=1e-6)
        np.testing.assert_allclose(rows["conditioning_level"], 0.12 * np.exp(0.6 * epsilon), rtol=1e-3)
        np.testing.assert_allclose(rows["level"], medians * np.exp(rho * epsilon * sigmas), rtol=1e-3)
        np.testing.assert_allclose(rows["sigma"], sigmas * np.sqrt(1 - rho**2), atol=1e-9)


def test_it_meets_published_cases(tmp_path, shared):
    cases = json.loads((shared / "spectra" / "baker_jayaram_2008.json").read_bytes())
    for case in cases["cases_cms"]:
        request = {"imts": [case["period_cond"]], "levels": [case["psa_cond"]]}
        model = (cases["model"][key] for key in ("periods", "psas", "ln_stds"))
        found = compute(tmp_path, one_rupture(tmp_path, *model, **request))
        np.testing.assert_allclose(found["conditional_level"].ravel(), case["psas_cms"], rtol=2e-3, atol=1e-4)
        np.testing.assert_allclose(found["conditional_sigma"].ravel(), case["ln_stds_cms"], atol=2e-4)


MORE_REGIONS = {
    "cut on both sides, and mixed": {
        "model": "bssa14",
        "sigma": {"truncation": 1.5, "shape": REGIONS["scaled and mixture branches"]["sigma"]["shape"]},
    },
    "factors and sigmas by period and rupture": {
        "model": "cy14",
        "adjustments": {
            "a": {"factor": branches(a=(0.3, by_period(0.5, 0.7, 1, 2)), b=(0.7, by_period(1.4, 1, 1, 0.6)))},
            "b": {"ln_shift": {"formula": "c * (mag - 6)", "with": {"c": by_period(0, 0.1, 0.3, -0.2)}}},
        },
        "sigma": {"value": {"formula": "s - 0.05 * mag", "with": {"s": by_period(0.8, 0.9, 1.0, 1.1)}}},
    },
    "weights by period": {
        "model": node(["sadigh97", "cy14"], [by_period(1, 0.5, 0.2, 0), by_period(0, 0.5, 0.8, 1)])
    },
}


@pytest.mark.parametrize("name", REGIONS | MORE_REGIONS)
def test_it_equals_the_plain_sum(tmp_path, name):
    sources = {
        "fault": FAULT | {"dip": node([45, 70], [0.3, 0.7]), "rate": {"slip_rate": "$shared"}},
        "point": POINT | {"active": node([True, False], [0.4, 0.6])},
    }
    run = study(sources, (REGIONS | MORE_REGIONS)[name], nodes={"shared": node([0.5, 2], [0.8, 0.2])})
    run |= {"imts": PERIODS, "conditional_spectra": {"imts": [1.0, "PGA"], "levels": [0.2]}}
    run["integration"]["exact"] = True
    compare(run, compute(tmp_path, run), 1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_random_trees_equal_the_plain_sum(tmp_path, seed):
    run = random_run(seed, by_period=True) | {"conditional_spectra": {"imts": ["PGA", 1.0], "levels": [0.2]}}
    compare(run, compute(tmp_path, run), 1e-4)


def test_clusters_at_two_sites_equal_the_plain_sum(tmp_path):
    run = tree_of_clusters() | {"imts": [0.2, 2.0], "sites": [SITE, SITE | {"id": "b", "lat": 45.3}]}
    run |= {"levels": [0.1, 1, 5], "conditional_spectra": {"imts": [0.2], "rates": [3e-4]}}
    run["integration"]["exact"] = True
    found = compute(tmp_path, run)
    compare(run, found, 1e-3)
    hazards = plain_sum.path_hazards(run, SITE, 0.2, found["conditioning_level"][0, 0])
    assert np.dot(*plain_sum.totals(hazards, 1)) == pytest.approx(3e-4, rel=5e-3)


def test_stand_ins_keep_the_spectrum(tmp_path, monkeypatch):
    """Nearly every event exceeds the lower level, so its density is far below its rate."""
    region = MORE_REGIONS["factors and sigmas by period and rupture"]
    run = study(region=region, imts=PERIODS, conditional_spectra={"imts": [0.2], "levels": [0.005, 1.0]})
    run["integration"]["rupture_step"], counts, thinned = 0.15, [], stand_ins.thinned

    def counted(batch, sizes):
        counts.append((len(batch), len(kept := thinned(batch, sizes))))
        return kept

    monkeypatch.setattr(stand_ins, "thinned", counted)
    compare(run, compute(tmp_path, run), 1e-3)
    assert np.divide(*np.sum(counts, axis=0)) > 2


@given(st.lists(st.floats(1e-9, 3), min_size=1, max_size=200))
def test_stand_ins_keep_the_total_size(sizes):
    kept = stand_ins.thinned(Batch.of(0, np.ones(len(sizes)), {"size": np.array(sizes)}), np.array(sizes))
    assert kept.probability @ kept.fields["size"] == pytest.approx(sum(sizes))
    assert len(kept) <= sum(sizes) + 1


def test_a_period_that_a_weighted_branch_lacks_is_blank(tmp_path):
    short = {"by_period": {0.2: 1.2, 1.0: 1.1}}
    weights = [
        {"by_period": dict(zip([0.2, 1.0, 3.0], w, strict=True))} for w in ([0.5, 0.5, 0], [0.5, 0.5, 1])
    ]
    factor = branches(short=(weights[0], short), whole=(weights[1], 1))
    run = study(region={"model": "cy14", "adjustments": {"a": {"factor": factor}}}, imts=[0.2, 1.0, 3.0])
    run["conditional_spectra"] = {"imts": [0.2, 3.0], "levels": [0.1]}
    results = logictree.run(write(tmp_path, run), cache=False)
    assert np.isnan(results.arrays["conditional_sigma"]).ravel().tolist() == [0, 0, 1, 0, 0, 0]
    assert any("blank at SA(3.0), which a branch" in warning for warning in results.warnings)


def test_blanks_are_explained(tmp_path):
    run = one_rupture(tmp_path, [1.0, 15.0], [0.1, 0.01], [0.6] * 2, imts=[1], levels=[0.1, 2], rates=[0.5])
    run["gmc"]["regions"]["crustal"]["sigma"] = {"truncation": 3}
    results = logictree.run(write(tmp_path, run), cache=False, out=tmp_path / "out")
    assert np.isnan(results.arrays["conditional_level"]).ravel().tolist() == [0, 1, 1, 1, 1, 1]
    for words in ("no rupture gives SA(1.0) = 2 g", "rate is above the curve", "blank at SA(15.0): the corr"):
        assert any(words in warning for warning in results.warnings)


@pytest.mark.parametrize(
    ("asked", "sigma", "words"),
    [
        ({"imts": [2.0], "rates": [1e-4]}, 0.6, "SA(2.0) is not among the run's imts"),
        ({"imts": [12.0], "rates": [1e-4]}, 0.6, "does not reach SA(12.0)"),
        ({"imts": [1.0]}, 0.6, "nothing to condition on"),
        ({"rates": [1e-4]}, 0.6, "imts"),
        ({"imts": [1.0], "levels": [-1]}, 0.6, "-1 is out of range"),
        ({"imts": [1.0], "rates": [1e-4]}, 0, "a sigma of 0 at SA(1.0)"),
    ],
)
def test_bad_requests_are_located(tmp_path, asked, sigma, words):
    run = study(region={"model": "cy14", "sigma": {"value": sigma}}, imts=[1.0], conditional_spectra=asked)
    (problem,) = problems(tmp_path, run)
    lines = (tmp_path / "run.yaml").read_text().splitlines()
    assert words in problem.message and problem.position.line > lines.index("conditional_spectra:")
