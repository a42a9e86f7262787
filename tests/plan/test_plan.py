import copy

import networkx as nx
import numpy as np
import pytest
from distributed import Client, SchedulerPlugin

import logictree
from logictree.cluster.cache import Cache
from logictree.plan import plan, stages
from logictree.plan.hazard import aggregator_of
from logictree.plan.leaves import Leaves
from tests.builders import FAULT, SITE, compute, node, study, write

RUN = study(
    {"hosgri": FAULT | {"dip": node([50, 70])}},
    {"model": "cy14", "adjustments": {"k": {"factor": {"formula": "vs30 / 700 + period"}}}},
    sites=[SITE | {"id": f"s{n}", "lon": 10 + n / 20, "vs30": 400 + 50 * n} for n in range(11)],
    imts=["PGA", 0.2, 1.0],
    deaggregation={"levels": [0.2], "imts": [1.0]},
)


@pytest.fixture
def client():
    options = {
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with Client(
        processes=False,
        n_workers=1,
        threads_per_worker=2,
        protocol="tcp://",
        host="127.0.0.1",
        set_as_default=False,
        **options,
    ) as made:
        yield made


def test_leaves_meet_their_statistics_on_the_workers_and_use_the_cache_there(tmp_path, client, monkeypatch):
    gather, fetched, needs = client.gather, [], {}
    monkeypatch.setattr(client, "gather", lambda one, **how: fetched.append(one.key) or gather(one, **how))

    class Edges(SchedulerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "processing":
                needs[key] = {each.key.split("-")[0] for each in scheduler.tasks[key].dependencies}

    (scheduler := client.cluster.scheduler).add_plugin(Edges())
    run = RUN | {"sites": RUN["sites"][:1]}
    assert logictree.run(write(tmp_path, run), client=client).info["tasks"] == {"computed": 2, "cached": 0}
    assert all(own == {"inputs", "hosgri"} for key, own in needs.items() if key.startswith("statistics-"))
    assert {key.split("-")[0] for key in fetched} == {"statistics", "deaggregation_hosgri"}
    run = copy.deepcopy(run)
    run["ssc"]["sources"]["hosgri"]["dip"]["weights"] = [0.1, 0.9]
    assert logictree.run(write(tmp_path, run), client=client).info["tasks"] == {"computed": 0, "cached": 2}


def test_with_many_sites_a_block_is_one_task_and_the_numbers_are_the_same(tmp_path, client, monkeypatch):
    monkeypatch.setattr(plan, "SITES_BYTES", 1)
    path = write(tmp_path, RUN | {"deaggregation": {"rates": [1e-4], "imts": [1.0]}})
    apart = logictree.run(path, cache=False)
    monkeypatch.setattr(stages, "FEWEST_TASKS", 4)
    whole = logictree.run(path, client=client)
    assert {entry.key.split("-")[0] for entry in client.cluster.scheduler.transition_log} == {
        "inputs",
        "sites",
    }
    assert whole.info["tasks"] == apart.info["tasks"] == {"computed": 22, "cached": 0}
    again = logictree.run(path)
    assert again.info["cluster"]["threads"] == 0
    for name, values in apart.dataset.data_vars.items():
        np.testing.assert_allclose(whole.arrays[name], values, rtol=1e-12 if "deagg" in name else 0)
        np.testing.assert_array_equal(again.arrays[name], whole.arrays[name])


def test_leaves_that_would_overfill_the_cache_leave_it_to_the_statistics(tmp_path, monkeypatch, caplog):
    many = {"model": "cy14", "sigma": {"value": node(np.linspace(0.4, 0.8, 200).tolist())}}
    path = write(tmp_path, study(None, many, sensitivity=False))
    monkeypatch.setenv("LOGICTREE_CACHE_GB", "4e-6")
    logictree.run(path)
    assert "keeps only the statistics" in caplog.text and Cache().info().entries == 1
    assert logictree.run(path).info["tasks"]["computed"] == 0


def test_one_cell_alone_has_the_runs_numbers_and_shares_its_cache(tmp_path):
    loaded = logictree.load(write(tmp_path, RUN))
    made = plan.Plan(loaded.tree, loaded.settings)
    [cell] = Leaves.of(made).at_site(9, [1], Cache())
    found, entries = aggregator_of(made, imts=[1]).summarise(cell), Cache().info().entries
    results = logictree.run(loaded)
    assert results.info["tasks"]["cached"] == entries == 2
    np.testing.assert_array_equal(found["fractiles"][0], results.arrays["fractile_rate"][9, 1])
    np.testing.assert_array_equal(found["terms"][0], results.arrays["mean_rate"][9, 1])


def test_the_plan_is_a_dag_from_geometries_and_models_to_the_statistics(tmp_path):
    loaded = logictree.load(write(tmp_path, RUN))
    layers = list(nx.topological_generations(plan.Plan(loaded.tree, loaded.settings).dag))
    assert list(map(len, layers)) == [3, 2, 1]


def test_how_work_is_cut_does_not_change_the_hazard(tmp_path, monkeypatch):
    whole = compute(tmp_path, RUN)
    monkeypatch.setattr(plan, "PERIODS_BYTES", 1)
    cut = logictree.run(write(tmp_path, RUN), cache=False)
    assert cut.info["tasks"]["computed"] == 2 * 11 * 3
    np.testing.assert_allclose(cut.arrays["mean_rate"], whole["mean_rate"], rtol=1e-12)
    np.testing.assert_allclose(whole["deagg_rate"][:, 0, 0], whole["mean_rate"][:, 2, 2], rtol=1e-9)
    last = compute(tmp_path, RUN | {"sites": RUN["sites"][-1:], "imts": [1.0]})
    np.testing.assert_allclose(last["mean_rate"][0, 0], whole["mean_rate"][-1, -1], rtol=1e-12)
