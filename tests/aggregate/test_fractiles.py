import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from logictree.aggregate.fractiles import sampled_fractiles, weighted_fractiles
from tests.builders import POINT, branches, compute, node, study
from tests.oracle.plain_sum import fractile


def fractiles_of(folder, activity, fractiles, **aggregation):
    """At a level that every event exceeds, a path's hazard is its activity."""
    run = study(
        {"point": POINT | {"rate": {"activity": activity}}},
        levels=[1e-9],
        fractiles=fractiles,
        aggregation=aggregation,
    )
    return compute(folder, run)["fractile_rate"].ravel()


@pytest.mark.parametrize("method", ["enumerate", "sample"])
@pytest.mark.parametrize(
    "activity",
    [
        node([1, 2, 3], [0.2, 0.6, 0.2]),
        branches(a=(0.2, 1), b=(0.3, 2), c=(0.3, 2), d=(0.2, 3)),
        node([1, 1.5, 2, 3, 9], [0.2, 0, 0.6, 0.2, 0]),
    ],
)
def test_the_median_of_three_rates(tmp_path, activity, method):
    np.testing.assert_allclose(
        fractiles_of(tmp_path, activity, [0.001, 0.5, 0.999], method=method), [1, 2, 3]
    )


def test_a_fractile_on_a_step_takes_the_lower_rate(tmp_path):
    activity = node([1, 2, 3, 4], [0.7, 0.1, 0.1, 0.1])  # 0.7 + 0.1 is below 0.8 in floating point
    np.testing.assert_allclose(fractiles_of(tmp_path, activity, [0.7, 0.8, 0.8000001]), [1, 2, 3])


def test_the_interpolated_rule_is_linear_in_cumulative_weight(tmp_path):
    found = fractiles_of(
        tmp_path, node([1, 2, 3], [0.2, 0.6, 0.2]), [0.1, 0.5, 0.9], fractile_rule="interpolated"
    )
    np.testing.assert_allclose(found, [1, 1.5, 2.5])


def test_a_tree_of_1e47_paths_has_binomial_fractiles(tmp_path):
    from scipy.stats import binom

    source = POINT | {"rate": {"activity": node([1, 2], [0.7, 0.3])}}
    run = study({f"s{n}": source | {"depths": [5 + n / 100]} for n in range(158)}, levels=[1e-9])
    found = compute(tmp_path, run)
    np.testing.assert_allclose(found["mean_rate"].ravel(), 158 * 1.3)
    np.testing.assert_allclose(
        found["fractile_rate"].ravel(), 158 + binom.ppf(found["fractile"], 158, 0.3), atol=1
    )


def test_few_levels_at_a_time_give_the_same(tmp_path, monkeypatch):
    source = POINT | {"rate": {"activity": node([1, 2, 3])}, "depths": node([5, 9])}
    run = study(
        {"point": source}, {"model": "sadigh97", "adjustments": {"a": {"factor": node([0.7, 1.0, 1.4])}}}
    )
    whole = compute(tmp_path, run)
    monkeypatch.setattr("logictree.aggregate.statistics.ARRAY_VALUES", 40)
    monkeypatch.setattr("logictree.aggregate.statistics.KEPT_VALUES", 0)
    for name, values in compute(tmp_path, run).items():
        if name.endswith("rate"):
            np.testing.assert_allclose(values, whole[name], rtol=1e-12)


@given(st.integers(0, 10**6), st.sampled_from([3, 50, 10**9]), st.floats(0, 0.5))
def test_selection_by_buckets_equals_a_sort(seed, distinct, zeros):
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.integers(0, distinct, (2048, 2)) / distinct * 30 - 35) * (
        rng.random((2048, 2)) > zeros
    )
    weights, fractiles = rng.dirichlet(np.ones(2048)), np.array([1e-12, *rng.random(4), 0.5, 1 - 1e-12])
    expected = [fractile(weights, rates, q) for q in fractiles]
    np.testing.assert_array_equal(weighted_fractiles(rates, weights, fractiles, False), expected)
    for column, found in zip(rates.T, weighted_fractiles(rates, weights, fractiles, True).T, strict=True):
        order = np.argsort(column, kind="stable")
        linear = np.interp(fractiles, np.cumsum(weights[order]), column[order])
        np.testing.assert_allclose(found, linear, rtol=1e-6)
    for interpolated, rule in ((False, "inverted_cdf"), (True, "interpolated_inverted_cdf")):
        estimate, low, high = sampled_fractiles(rates, fractiles, interpolated)
        np.testing.assert_allclose(estimate, np.quantile(rates, fractiles, axis=0, method=rule), rtol=1e-6)
        assert ((low <= estimate) & (estimate <= high)).all()
