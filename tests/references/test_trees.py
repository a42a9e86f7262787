"""Whole trees against plain sums over every path, and against OpenQuake."""

from pathlib import Path

import numpy as np
import pytest

import logictree
from tests.references.curves import worst_miss

TESTS = Path(__file__).resolve().parents[1]
STUDIES = TESTS / "benchmarks" / "studies"


@pytest.mark.parametrize("name", ["backbone", "correlated", "waacy"])
def test_small_trees(name):
    cases = TESTS / "data" / "cases"
    assert worst_miss(logictree.run(cases / f"{name}.yaml"), cases / f"{name}.csv") <= 0.03


@pytest.mark.parametrize(
    ("name", "tolerances"),
    [
        ("enumerated", {"openquake": 0.03}),
        ("sampled", {"openquake": 0.08}),
        ("map", {"openquake": 0.15, "plain_sum": 0.03}),
    ],
)
def test_benchmark_studies(name, tolerances):
    results = logictree.run(STUDIES / name / "run.yaml", cache=False)
    for reference, tolerance in tolerances.items():
        assert worst_miss(results, STUDIES / name / f"{reference}.csv") <= tolerance


@pytest.mark.parametrize("name", ["sampled", "full"])
def test_sampled_intervals_are_within_two_percent(name):
    found = logictree.run(STUDIES / name / "run.yaml", cache=False).arrays
    counted = found["fractile_rate"] >= 1e-7
    for limit in ("fractile_rate_low", "fractile_rate_high"):
        np.testing.assert_allclose(found[limit][counted], found["fractile_rate"][counted], rtol=0.02)


def test_counts():
    assert logictree.load(TESTS / "data" / "cases" / "correlated.yaml").paths == 108
    full = logictree.load(STUDIES / "full" / "run.yaml")
    assert (full.paths, full.leaves) == (200884698, 102060)
