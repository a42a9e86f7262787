import warnings

import networkx as nx
import numpy as np
import pytest

import logictree
from logictree.plan import plan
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
    from distributed import Client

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


def test_leaf_tasks_pass_through_the_scheduler(tmp_path, client):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*large graph")
        results = logictree.run(write(tmp_path, RUN), client=client, cache=False)
    finished = {entry.key for entry in client.cluster.scheduler.transition_log if entry.finish == "memory"}
    assert sum(str(key).startswith("hosgri-") for key in finished) == results.info["tasks"]["computed"] >= 2
    assert any(str(key).startswith("statistics-") for key in finished)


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
