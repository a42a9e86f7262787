"""Exported paths against the plain sum over every path."""

import numpy as np
import pytest

import logictree
from tests import builders
from tests.aggregate.test_surface import random_tree, surface_paths, table
from tests.builders import FAULT, POINT, SITE, branches, node, write
from tests.oracle import plain_sum

PERIODS = {"PGA": 0.0, "SA(1.0)": 1.0}
SITES = [SITE, SITE | {"id": "other", "lon": 10.4}]


def tree(weights=(0.3, 0.7), **settings):
    """With a node that two sources share, and one that only some paths reach."""
    rate = branches(low=(0.4, 0.002), high=(0.6, node([0.01, 0.02, 0.05], [0.2, 0.5, 0.3])))
    mfd = {"kind": "delta", "magnitude": "$largest"}
    sources = {
        "fault": FAULT
        | {"rate": {"slip_rate": node([0.5, 1, 3])}, "mfd": FAULT["mfd"] | {"mmax": "$largest"}},
        "point": POINT | {"rupture": "point", "rate": {"activity": rate}, "mfd": mfd},
    }
    factor = branches(low=(weights[0], 0.7), high=(weights[1], 1.3))
    region = {"model": "sadigh97", "adjustments": {"median": {"factor": factor}}}
    run = builders.study(sources, region, sites=SITES, imts=["PGA", 1.0], **settings)
    steps = {"magnitude_step": 0.45, "rupture_step": 9}
    return run | {"nodes": {"largest": node([6.35, 6.8], [0.8, 0.2])}, "integration": steps}


def exported(folder, run, **export):
    return logictree.run(write(folder, run | {"export": export}), cache=False)


def choices(results, imt=""):
    """Each path's weight and branches."""
    rows = results.table("paths").query("imt == @imt")
    return {
        path: (own.weight.iloc[0], frozenset(zip(own.node, own.branch, strict=True)))
        for path, own in rows.groupby("path")
    }


def spelt(taken):
    return frozenset((name, str(branch)) for name, branch in taken.items())


BY_PERIOD = ({"by_period": {0.0: 0.0, 1.0: 0.6}}, {"by_period": {0.0: 1.0, 1.0: 0.4}})


@pytest.mark.parametrize("weights", [(0.3, 0.7), BY_PERIOD])
@pytest.mark.parametrize("count", [48, 10])
def test_each_path_has_the_plain_sum_of_its_branches_at_every_site(tmp_path, weights, count):
    run = tree(weights)
    results = exported(tmp_path, run, paths=count)
    for (name, imt), rows in results.table("path_hazard").groupby(["site", "imt"]):
        site = next(each for each in SITES if each["id"] == name)
        hazards = plain_sum.path_hazards(run, site, PERIODS[imt])
        walked = {spelt(taken): (weight, sum(curves.values())) for weight, taken, curves in hazards if weight}
        ours = choices(results, imt if weights is BY_PERIOD else "")
        assert len(ours) == (len(walked) if count == 48 else count)
        assert set(rows.path) == set(ours)
        assert sum(weight for weight, _ in ours.values()) == pytest.approx(1)
        for path, curve in rows.groupby("path"):
            weight, rates = walked[ours[path][1]]
            assert list(curve.level) == run["levels"]
            assert list(curve.rate) == pytest.approx(rates, rel=0.002)
            assert [*curve.weight, ours[path][0]] == pytest.approx([weight if count == 48 else 0.1] * 6)


@pytest.mark.parametrize("seed", [1, 3, 6])
def test_paths_are_of_the_surface(tmp_path, seed):
    table(tmp_path)
    run = random_tree(seed)
    walked = {
        spelt({name.replace("everywhere", "amplification"): id_ for name, id_ in taken.items()}): rates
        for _, taken, rates, _ in surface_paths(run)
    }
    for count in (7, 1000):
        results = exported(tmp_path, run, paths=count)
        assert len(choices(results)) == min(count, len(walked))
        for path, (_, taken) in choices(results).items():
            rates = results.arrays["path_rate"][0, 0, path - 1]
            assert rates == pytest.approx(walked[taken], rel=0.005, abs=1e-13)


def many_paths():
    sources = {
        f"p{n}": POINT
        | {"rupture": "point", "rate": {"activity": node([0.001, 0.003, 0.02], [0.2, 0.7, 0.1])}}
        for n in range(10)
    }
    factor = node([0.5, 1, 2], [0.185, 0.63, 0.185])
    return builders.study(sources, {"model": "sadigh97", "adjustments": {"median": {"factor": factor}}})


def test_the_mean_of_a_sample_converges_to_the_tree(tmp_path):
    for count, within in ((1000, 0.03), (30_000, 0.002)):
        results = exported(tmp_path, many_paths() | {"fractiles": []}, paths=count)
        a = results.arrays
        assert a["path_weight"][0] @ a["path_rate"][0, 0] == pytest.approx(a["mean_rate"][0, 0], rel=within)
        assert not any("sampled paths" in warning for warning in results.warnings)


def test_the_seed_alone_decides_the_sample_and_too_small_a_one_is_warned_of(tmp_path):
    run = many_paths() | {"fractiles": []}
    first = exported(tmp_path, run, paths=1)
    assert any("export more paths" in warning for warning in first.warnings)
    moved = run | {"sites": SITES[::-1], "imts": [1.0], "levels": [0.1]}
    assert choices(exported(tmp_path, moved, paths=1)) == choices(first)
    other = choices(exported(tmp_path, run, paths=1, seed=1))
    assert choices(first) != other == choices(exported(tmp_path, run | {"aggregation": {"seed": 1}}, paths=1))


def test_a_tree_of_one_path_and_uneven_levels_are_stored_and_read_back(tmp_path):
    run = builders.study(imts=["PGA", 1.0], levels={"PGA": [0.1, 0.2, 0.4], 1.0: [0.1]}, export={})
    logictree.run(write(tmp_path, run), out=tmp_path / "out")
    results = logictree.open_results(tmp_path / "out")
    assert (tmp_path / "out/paths.csv").read_text().splitlines() == ["path,imt,weight,node,branch", "1,,1,,"]
    assert len(results.table("path_hazard")) == 4
    np.testing.assert_allclose(results.dataset.path_rate.sel(path=1), results.dataset.mean_rate)


@pytest.mark.parametrize(("count", "message"), [(0, "out of range"), (2.5, "whole"), (170_000, "the limit")])
def test_a_bad_count_gets_a_located_error(tmp_path, count, message):
    run = many_paths() | {"levels": {"from": 0.01, "to": 1, "count": 400}, "export": {"paths": count}}
    (problem,) = builders.problems(tmp_path, run)
    assert (problem.subject, message in problem.message) == ("export.paths", True)
