"""Spectra and deaggregation levels against the true root of the plain sum, whatever the levels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import logictree
from tests.builders import FAULT, POINT, SITE, compute, node, study, write
from tests.oracle.plain_sum import fractile, path_hazards, totals

SIGMAS = [
    {},
    {"value": 0.25},
    {"truncation": 3},
    {"truncation": 1.5},
    {"value": 0},
    {"value": node([0.3, 0.8])},
]
FRACTILES = [0.16, 0.5, 0.9]
SOURCES = {
    "fault": FAULT | {"active": node([True, False], [0.7, 0.3])},
    "point": POINT | {"rupture": "point", "rate": {"activity": node([0.002, 0.03], [0.6, 0.4])}},
}
inner_levels = st.lists(
    st.integers(-60, 15).map(lambda n: round(float(np.exp(n / 10)), 6)), max_size=12, unique=True
)
even_levels = st.integers(2, 40).map(lambda count: np.geomspace(0.001, 30, count)[1:-1].tolist())


def true_curves(run, levels):
    weights, rates = totals(path_hazards(run, SITE, 0.0, levels), len(levels))
    return np.array([weights @ rates, *(fractile(weights, rates, q) for q in FRACTILES)])


@settings(max_examples=20)
@given(
    inner_levels | even_levels,
    st.sampled_from(SIGMAS),
    st.sampled_from([[1], [0.6, 1.7], np.geomspace(0.5, 2, 7).tolist()]),
    st.floats(-7, -3.1),
)
def test_spectra_lie_within_a_percent_of_the_root(tmp_path_factory, levels, sigma, factors, exponent):
    rate = 10**exponent
    region = {"model": "sadigh97", "adjustments": {"a": {"factor": node(factors)}}, "sigma": sigma}
    asked = {"uhs": {"rates": [rate]}, "deaggregation": {"rates": [rate]}, "fractiles": FRACTILES}
    run = study(SOURCES, region, levels=[0.001, *levels, 30], **asked)
    found = compute(tmp_path_factory.mktemp("run"), run)
    spectra = np.array(
        [found["uhs_mean"].item(), *found["uhs_fractile"].ravel(), found["deagg_level"].item()]
    )
    curves, own = [0, 1, 2, 3, 0], np.arange(5)
    assert (true_curves(run, spectra / 1.01)[curves, own] >= rate).all()
    assert (true_curves(run, spectra * 1.01)[curves, own] <= rate).all()


TRUNCATED = study(
    {"point": POINT | {"points": [[10.1, 45.05, 1]], "depths": [20], "rupture": "point"}},
    {"model": "sadigh97", "sigma": {"truncation": 3}},
    levels={"from": 0.001, "to": 5, "count": 30},
)


def test_the_end_of_a_truncated_curve(tmp_path):
    rates = np.array([1e-4, 1e-5, 1e-8])
    found = compute(tmp_path, TRUNCATED | {"uhs": {"rates": rates.tolist()}, "deaggregation": {}})
    # Sadigh et al. (1997) at M 6 and 20 km: a median of 0.11397 g, and a sigma of 0.55.
    expected = 0.11397 * np.exp(-0.55 * ndtri(ndtr(-3) + rates / 0.01 * (1 - 2 * ndtr(-3))))
    assert found["uhs_mean"].ravel() == pytest.approx(expected, rel=0.01)
    assert found["deagg_level"].ravel() == pytest.approx(expected, rel=0.001)


def test_a_map_with_no_rates_computes_its_own_levels_alone(tmp_path):
    sites = [SITE | {"id": f"s{n}", "lon": 10.1 + n / 100} for n in range(21)]
    run = study(region={"model": "sadigh97"}, sites=sites)
    plain = logictree.run(write(tmp_path, run), cache=False)
    finer = logictree.run(write(tmp_path, run | {"uhs": {"rates": [1e-3, 1e-4, 1e-5]}}), cache=False)
    assert np.array_equal(plain.arrays["mean_rate"], finer.arrays["mean_rate"])
    assert plain.table("uhs")["note"].str.contains("% off").any()
    assert not finer.table("uhs")["note"].str.contains("% off").any()
    assert any("name the rates" in warning for warning in plain.warnings)
    assert not any("% off" in warning for warning in finer.warnings)


def test_a_weight_edit_that_moves_the_root_recomputes_no_leaf(tmp_path):
    for weights, computed in (([0.999, 0.001], True), ([0.001, 0.999], False)):
        source = FAULT | {"rate": {"slip_rate": node([0.1, 30], weights)}}
        run = study({"f": source}, {"model": "sadigh97", "sigma": {"truncation": 2}}, uhs={"rates": [1e-4]})
        assert bool(logictree.run(write(tmp_path, run)).info["tasks"]["computed"]) is computed
