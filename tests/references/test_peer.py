"""The PEER verification cases against nshmp-haz and HAZ45."""

import numpy as np
import pytest

import logictree
from logictree.examples import bundled
from tests.references.curves import read_rows, worst_miss

CASES = sorted((bundled("runs") / "peer").glob("*.yaml"))


def test_the_cases_are_the_published_ones(shared):
    import yaml

    assert len(CASES) == 25
    for case in CASES:
        given = shared / "peer" / "cases" / case.name
        assert yaml.safe_load(case.read_bytes()) == yaml.safe_load(given.read_bytes())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_curves(shared, case):
    results = logictree.run(shared / "peer" / "cases" / case.name, cache=False)
    tolerance = 0.04 if case.stem in ("1.8b", "1.8c") else 0.025
    assert worst_miss(results, shared / "peer" / "published" / f"{case.stem}.csv") <= tolerance


@pytest.fixture(scope="module")
def deaggregated():
    return logictree.run(bundled("runs") / "peer" / "2.1.yaml", cache=False)


def test_deaggregation_means(deaggregated):
    """HAZ45's figures, from PEER report 2018/03."""
    means = deaggregated.table("deaggregation_means")
    np.testing.assert_allclose(means["level"], [0.05, 0.35, 0.187], rtol=0.01)
    np.testing.assert_allclose(means["magnitude"], [6.02, 5.98, 6.12], atol=0.02)
    np.testing.assert_allclose(means["distance"], [34.0, 17.7, 22.2], rtol=0.02)
    np.testing.assert_allclose(means["epsilon"], [-0.521, 1.71, 0.88], atol=0.02)


def test_deaggregation_bins(shared, deaggregated):
    def key(level, m_low, r_low, eps_low):
        return round(float(level), 3), round(float(m_low), 2), float(r_low), float(eps_low)

    columns = ("level", "m_low", "r_low", "eps_low")
    found = {
        key(*(row[c] for c in columns)): row["share"]
        for row in deaggregated.table("deaggregation").to_dict("records")
    }
    rows = read_rows(shared / "peer" / "published" / "2.1-bins.csv")
    published = {key(*(row[c] for c in columns)): float(row["share"]) for row in rows}
    assert {level for level, *_ in found} == {level for level, *_ in published}
    assert max(abs(found.get(k, 0) - published.get(k, 0)) for k in found.keys() | published.keys()) <= 0.02
