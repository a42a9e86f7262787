"""The tornado's ground motions and the shares of the variance equal a walk of every path."""

from itertools import count, islice

import numpy as np
import pytest

import logictree
from logictree.figures.summary import RunSummary
from tests.builders import POINT, SITE, node, study, write
from tests.oracle.plain_sum import path_hazards, period_of, totals
from tests.oracle.walk import paths
from tests.report.reports import drawing, report, sheet, texts
from tests.tree.random_trees import random_run

LEVELS = np.geomspace(0.01, 5, 30).round(5).tolist()


def walk(run, period, levels):
    """The paths' choices, weights, and rates by (path, level)."""
    hazards = [each for each in path_hazards(run, SITE, period, levels) if each[0] > 0]
    return [taken for _, taken, _ in hazards], *totals(hazards, len(levels))


def mean_of(chosen, weights, rates):
    return np.average(rates[chosen], axis=0, weights=weights[chosen])


def read_off(curve, rate):
    with np.errstate(divide="ignore"):
        logs = np.log(rate), np.log(curve[::-1]), np.log(LEVELS[::-1])
    return np.exp(np.interp(*logs, left=np.inf, right=-np.inf)) or -np.inf


def variances(choices, weights, rates):
    """For each node: what knowing its branch adds, path by path, to knowing that it is reached."""
    found = {}
    for name in {name for taken in choices for name in taken}:
        ids = np.array([taken.get(name, "") for taken in choices])
        reached = mean_of(ids != "", weights, rates)
        found[name] = sum(
            weight * (mean_of(ids == id_, weights, rates) - reached) ** 2
            for id_, weight in zip(ids, weights, strict=True)
            if id_
        )
    return found


def small_runs(by_period):
    for seed in count():
        run = random_run(seed, by_period) | {"levels": LEVELS}
        if 8 <= sum(1 for _ in islice(paths(run), 201)) <= 200:
            yield run


@pytest.mark.parametrize("by_period", [False, True])
def test_random_trees_with_shared_and_nested_nodes(tmp_path, by_period):
    nested = 0
    for run in islice(small_runs(by_period), 12):
        imt = len(run["imts"]) - 1
        period = period_of(run["imts"][imt])
        choices, weights, rates = walk(run, period, LEVELS)
        # Nothing is interpolated in the shares at the first rate, which the mean has at a computed level.
        run["uhs"] = {"rates": [float(weights @ rates[:, 17]), 1e-3]}
        found = RunSummary(logictree.run(write(tmp_path, run), cache=False))
        for rate, tolerance in zip(run["uhs"]["rates"], (1e-7, 1e-3), strict=True):
            tornado = found.tornadoes[imt][found.rates.index(rate)]
            level = tornado.level[0]
            assert weights @ walk(run, period, [level])[2][:, 0] == pytest.approx(rate, rel=tolerance)
            moved = level / read_off(weights @ rates, rate)  # branches move with the mean, to its root
            for name, id_, shown in zip(
                found.arrays["branch_node"], found.arrays["branch_id"], tornado.branch_levels[0], strict=True
            ):
                chosen = np.array([taken.get(name) == id_ for taken in choices])
                expected = read_off(mean_of(chosen, weights, rates), rate) if chosen.any() else np.nan
                assert shown == pytest.approx(expected * moved, rel=1e-7, nan_ok=True)

            at_level = walk(run, period, [level])[2][:, 0]
            parts = variances(choices, weights, at_level)
            total = sum(parts.values())
            assert total <= weights @ (at_level - weights @ at_level) ** 2 * (1 + 1e-9) + 1e-30
            if total > 1e-18 * rate**2:
                expected = [parts.get(name, 0) / total for name in found.nodes]
                np.testing.assert_allclose(tornado.shares[0], expected, atol=tolerance)
            else:
                assert np.isnan(tornado.shares[0]).all()
        nested += any(not all(name in taken for taken in choices) for name in found.nodes)
    assert nested >= 4


def test_sources_that_add_share_the_variance_of_their_activities(tmp_path):
    """Like sources whose activities have standard deviations of 0.01 and 0.02."""
    sources = {
        "steady": POINT | {"rate": {"activity": node([0.01, 0.03])}},
        "doubtful": POINT | {"rate": {"activity": node([0.01, 0.05])}},
    }
    folder = report(tmp_path, study(sources, levels=LEVELS))
    for row in sheet(folder, "variance"):
        assert (row["steady.rate.activity"], row["doubtful.rate.activity"]) == pytest.approx((0.2, 0.8))
    shown = texts(drawing(folder, "tornado_site_PGA_1e-4"))
    assert [text for text in shown if text.endswith(("activity", "%"))] == [
        "doubtful: activity", "80.0%", "steady: activity", "20.0%",
    ]  # fmt: skip


def test_a_branch_off_its_curve_has_no_level_and_a_note(tmp_path):
    """One branch has fewer events than the rate, and one still exceeds the last level more often."""
    source = POINT | {"rate": {"activity": node([0.00001, 0.001, 1], [0.499, 0.5, 0.001])}}
    folder = report(tmp_path, study({"p": source}, levels=LEVELS[:22], uhs={"rates": [1e-4]}))
    [row] = sheet(folder, "tornado")
    low, middle, high = (value for name, value in row.items() if name.startswith("p.rate"))
    assert (low, high) == (None, None)
    assert 0 < middle < row["mean_level"]
    assert "above the curve" in row["note"]
    assert "below the curve" in row["note"]
    assert any("beyond the levels" in text for text in texts(drawing(folder, "tornado_site_PGA_1e-4")))
