"""Counts and statistics equal a brute-force walk of every path."""

from itertools import count, islice

import numpy as np
import pytest

import logictree
from tests.builders import SITE, compute, write
from tests.oracle.plain_sum import fractile, path_hazards, period_of, totals
from tests.oracle.walk import paths
from tests.tree.random_trees import random_run


def small_runs(by_period, least, most):
    for seed in count():
        run = random_run(seed, by_period)
        if least <= sum(1 for _ in islice(paths(run), most + 1)) <= most:
            yield run


def test_counts(tmp_path):
    for run in islice(small_runs(False, 1, 1000), 120):
        assert logictree.load(write(tmp_path, run)).paths == sum(1 for _ in paths(run))


@pytest.mark.parametrize("by_period", [False, True])
def test_mean_fractiles_and_sensitivity(tmp_path, by_period):
    for run in islice(small_runs(by_period, 4, 400), 30):
        found = compute(tmp_path, run)
        for imt, period in enumerate(map(period_of, run["imts"])):
            hazards = path_hazards(run, SITE, period)
            weights, rates = totals(hazards, 3)
            assert weights.sum() == pytest.approx(1)
            np.testing.assert_allclose(found["mean_rate"][0, imt], weights @ rates, rtol=1e-8)
            for q, curve in zip(found["fractile"], found["fractile_rate"][0, imt], strict=True):
                np.testing.assert_allclose(curve, fractile(weights, rates, q), rtol=1e-8)
            for name, curve in zip(found["source"], found["source_rate"][0, imt], strict=True):
                np.testing.assert_allclose(
                    curve, sum(w * curves.get(name, 0) for w, _, curves in hazards), rtol=1e-8
                )

            rows = list(zip(found["branch_node"], found["branch_id"], strict=True))
            assert set(rows) == {pair for _, taken, _ in hazards for pair in taken.items()}
            for row, (node, branch) in enumerate(rows):
                given = weights * [taken.get(node) == branch for _, taken, _ in hazards]
                assert found["branch_reach"][imt, row] * found["branch_weight"][imt, row] == pytest.approx(
                    given.sum()
                )
                if given.any():
                    np.testing.assert_allclose(
                        found["branch_rate"][0, imt, row], given @ rates / given.sum(), rtol=1e-8
                    )


def test_a_pin_gives_its_branch_all_the_weight(tmp_path):
    """The branch may have had none."""
    for index, run in enumerate(islice(small_runs(False, 4, 400), 12)):
        branch = "ab"[index % 2]
        found = compute(tmp_path, run, pin={"pair": branch, "second": branch})
        for name in ("pair", "second"):
            for each in run["nodes"][name]["branches"]:
                each["weight"] = int(each["id"] == branch)
        weights, rates = totals(path_hazards(run, SITE, 0.0), 3)
        np.testing.assert_allclose(found["mean_rate"][0, 0], weights @ rates, rtol=1e-8)
        np.testing.assert_allclose(found["fractile_rate"][0, 0, 2], fractile(weights, rates, 0.5), rtol=1e-8)


def test_sampled_fractiles_fall_within_their_intervals(tmp_path):
    """Few samples on trees of many paths, so that most intervals are wider than one path."""
    inside, wide = [], []
    for index, run in enumerate(islice(small_runs(False, 300, 1500), 12)):
        weights, rates = totals(path_hazards(run, SITE, 0.0), 3)
        for seed in range(3):
            found = compute(
                tmp_path,
                run | {"aggregation": {"method": "sample", "samples": 512, "seed": 3 * index + seed}},
            )
            np.testing.assert_allclose(found["mean_rate"][0, 0], weights @ rates, rtol=1e-8)
            exact = np.array([fractile(weights, rates, q) for q in found["fractile"]])
            low, high = found["fractile_rate_low"][0, 0], found["fractile_rate_high"][0, 0]
            inside += list(((low <= exact * (1 + 1e-8)) & (exact <= high * (1 + 1e-8))).ravel())
            wide += list((low < high).ravel())
    assert np.mean(wide) > 0.6
    assert 0.92 <= np.mean(inside) < 1
