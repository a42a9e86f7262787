"""Steps that move the answer: they no longer do, or a warning says by how much."""

import re

import numpy as np
import pytest

import logictree
from tests.builders import FAULT, SITE, compute, node, study, write
from tests.study.checks.test_defaults import CY14, POINTS, shifted

LEVELS = {"from": 0.001, "to": 10, "count": 30}
FAR_FAULT = FAULT | {
    "trace": [[10.3, 45], [10.3, 47]],
    "mfd": FAULT["mfd"] | {"mmax": 7.8},
    "rate": {"slip_rate": 30},
}
COARSE = {
    "magnitude_step": (FAULT, 1),
    "rupture_step": (
        FAULT | {"trace": [[10.09, 44.9], [10.09, 45.2]], "mfd": {"kind": "delta", "magnitude": 5.5}},
        15,
    ),
    "area_step": (POINTS, 20),
    "max_distance": (FAR_FAULT, 17),
}


@pytest.mark.parametrize("key", COARSE)
def test_a_coarse_step_is_told_with_its_effect(tmp_path, key):
    source, step = COARSE[key]

    def run(value):
        content = study({"s": source}, CY14, levels=LEVELS, uhs={"rates": [1e-4]}, integration={key: value})
        return logictree.run(write(tmp_path, content), cache=False)

    coarse = run(step)
    (warning,) = coarse.warnings
    size, way, value = re.search(rf"integration.{key}: .* (\d+)% too (\w+); write ([\d.]+)", warning).groups()
    fine = run(float(value))
    assert fine.warnings == []
    change = 100 * (coarse.arrays["uhs_mean"] / fine.arrays["uhs_mean"] - 1).item()
    assert int(size) * {"high": 1, "low": -1}[way] == pytest.approx(change, abs=1)


def test_a_coarse_step_far_from_the_sites_is_quiet(tmp_path):
    run = study({"s": POINTS}, CY14, sites=[SITE | {"lon": 11.5}], integration={"area_step": 20})
    assert logictree.load(write(tmp_path, run)).warnings == []


def test_bins_that_hold_listed_magnitudes_unevenly(tmp_path):
    mfd = {"kind": "incremental", "magnitudes": [5.05 + n / 10 for n in range(12)], "rates": [1e-3] * 12}
    source = {key: value for key, value in FAULT.items() if key != "rate"} | {"mfd": mfd}
    for step, count in ((0.25, 1), (0.5, 0)):
        run = study({"s": source}, deaggregation={"magnitude_bins": {"from": 5, "to": 7, "step": step}})
        assert ["false modes" in w.message for w in logictree.load(write(tmp_path, run)).warnings] == [
            True
        ] * count


def test_too_few_samples_and_too_low_levels_are_told_after_the_run(tmp_path):
    sources = {f"f{n}": FAULT | {"rate": {"slip_rate": node([0.1, 1 + n, 9])}} for n in range(4)}
    asked = {"aggregation": {"method": "sample", "samples": 16}, "uhs": {"rates": [1e-4, 1e-9]}}
    loaded = logictree.load(write(tmp_path, study(sources, levels=LEVELS | {"to": 1.2}, **asked)))
    results = logictree.run(loaded, out=tmp_path / "out", cache=False)
    assert loaded.warnings == []
    levels, samples = logictree.open_results(results.folder).warnings
    assert "add higher levels" in levels
    assert "raise samples" in samples
    assert "raise samples" in (results.folder / "report.html").read_text("utf-8")


def hypocentres(tmp_path, distribution, step):
    source = FAULT | {
        "trace": [[0, 0], [0, 0.359729]],
        "dip": 90,
        "lower_depth": 15,
        "rake": 0,
        "rate": {"activity": 0.01},
        "mfd": {"kind": "delta", "magnitude": 6},
        "rupture": {"scaling": "peer", "hypocentre_depth": distribution},
    }
    sites = [SITE | {"lon": 0.008993, "lat": 0.179864}]
    run = study({"s": source}, sites=sites, levels=[1], integration={"rupture_step": step})
    return compute(tmp_path, run)["mean_rate"].item()


@pytest.mark.parametrize(("depths", "expected"), [([8, 15], 1.530e-4), ([4, 6], 7.821e-4)])
def test_uniform_hypocentres_at_the_default_step(tmp_path, depths, expected):
    """Against a plain sum over 2000 x 200 positions."""
    assert hypocentres(tmp_path, {"uniform": depths}, 1) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    "distribution", [{"uniform": [5.2, 5.3]}, {"triangular": [6.3, 6.3, 14]}, {"triangular": [4.2, 4.6, 5.9]}]
)
def test_other_abrupt_densities(tmp_path, distribution):
    assert hypocentres(tmp_path, distribution, 1) == pytest.approx(
        hypocentres(tmp_path, distribution, 0.05), rel=0.01
    )


@pytest.mark.parametrize("formula", ["0.35 * (1 - tanh((rjb - 20) * 50))", "0.7 * min(max(13 - rrup, 0), 1)"])
def test_a_step_in_a_formula_keeps_to_the_plain_sum(tmp_path, formula):
    region = shifted(formula) | {"model": "bssa14", "sigma": {"value": 0.45}}
    runs = (
        study({"s": POINTS}, region, levels=[0.3, 1.3], integration={"exact": exact})
        for exact in (False, True)
    )
    np.testing.assert_allclose(*(compute(tmp_path, run)["mean_rate"] for run in runs), rtol=1e-3)
