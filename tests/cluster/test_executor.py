"""What the executor promises, on threads and on worker processes."""

import os
import signal
import threading
import warnings

import dask
import networkx as nx
import numpy as np
import psutil
import pytest

from logictree.cluster.executor import AHEAD, run_all
from logictree.cluster.failure import RunError, TaskRefused
from logictree.cluster.task import independent
from tests.cluster import cluster_tasks as tasks
from tests.cluster.cluster_rig import alive, wait_until
from tests.cluster.cluster_tasks import cluster, finish, results, task


class Counted(dict):
    """Counts the times that it is pickled with its arrays."""

    copies = 0

    def __reduce_ex__(self, protocol):
        self.copies += 1
        return dict, (dict(self),)


TABLE = Counted(rows=[np.arange(2e6)])


@pytest.fixture(scope="module")
def processes():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*large graph")
        with cluster(common=[TABLE], workers=2) as executor:
            yield executor


@pytest.fixture
def embedded():
    with cluster() as executor:
        yield executor


@pytest.fixture(params=["embedded", "processes"])
def executor(request):
    return request.getfixturevalue(request.param)


def ask(executor, method, *arguments):
    return getattr(executor._client, method)(*arguments)


def test_every_task_comes_back_once_and_only_the_inputs_stay_on_the_scheduler(processes):
    found = finish(processes, [task(tasks.square, n, name=f"fault {n % 7}") for n in range(300)])
    assert [result["value"][0] for result in found] == [n * n for n in range(300)]
    assert processes.pending == 0
    wait_until(
        lambda: ask(processes, "run_on_scheduler", lambda dask_scheduler: len(dask_scheduler.tasks) == 1)
    )


def test_a_task_is_given_what_it_depends_on_in_order_and_only_the_last_come_back(executor):
    graph, last = nx.DiGraph(), task(tasks.total)
    graph.add_edges_from((task(tasks.square, n, 0.01 * (5 - n)), last) for n in range(5))
    executor.submit(graph)
    [found] = results(executor)
    assert found["value"].tolist() == [0, 1, 4, 9, 16]


def test_jobs_end_in_order_and_few_are_begun_ahead_of_the_workers(embedded):
    ahead = []

    def job(n):
        ahead.append(embedded.pending)
        [first] = yield independent([task(tasks.square, n, 0.005 * (n % 3))])
        assert (yield independent([])) == []
        [second] = yield independent([task(tasks.square, first["value"][0])])
        return second["value"][0]

    count = 20 * embedded.slots
    assert list(run_all(map(job, range(count)), lambda: embedded)) == [n**4 for n in range(count)]
    assert 1 < max(ahead) < AHEAD * embedded.slots


@pytest.mark.parametrize(
    ("name", "prefix"),
    [("Chelungpu-north fault", "Chelungpu_north_fault"), ("<b>車籠埔</b>", "b_車籠埔_b"), ("('", "task")],
)
def test_tasks_pass_through_the_scheduler_under_their_sources_name(processes, name, prefix):
    finish(processes, [task(tasks.square, 1, name=name)])
    assert prefix in ask(
        processes, "run_on_scheduler", lambda dask_scheduler: [*dask_scheduler.task_prefixes]
    )


def test_dask_does_not_look_inside_arguments(executor):
    arguments = ((len, "abc"), [(len, "abc")], {"x": (max, 1, 2)}, b"", None)
    assert finish(executor, [task(tasks.text, *arguments)])[0]["text"] == repr(arguments)


def test_a_task_that_fails_twice_is_tried_again(executor, tmp_path):
    assert finish(executor, [task(tasks.fail_at_first, tmp_path, 2)])[0]["attempt"] == 2


def test_embedded_arguments_are_neither_pickled_nor_copied(embedded):
    lock = threading.Lock()
    assert finish(embedded, [task(tasks.identity, lock)])[0]["id"] == id(lock)


def test_what_tasks_have_in_common_is_sent_once_and_outlives_every_worker(processes, tmp_path):
    batch = [task(tasks.behind_gate, tmp_path, tasks.element, TABLE, n) for n in range(16)]
    processes.submit(independent(batch))
    wait_until((tmp_path / "reached").exists)
    for pid in ask(processes, "run", os.getpid).values():
        psutil.Process(pid).kill()
    (tmp_path / "open").touch()
    assert [arrays["value"][0] for arrays in results(processes)] == list(range(16))
    assert TABLE.copies == 1


def test_a_task_that_always_fails_is_named_with_its_cause(executor, tmp_path):
    failing = task(tasks.fail_at_first, tmp_path, 99, description="source F1 (dip=steep)")
    with pytest.raises(
        RunError, match=r"source F1 \(dip=steep\): failed 3 times with ZeroDivisionError: no luck"
    ):
        finish(executor, [failing])
    assert len(os.listdir(tmp_path)) == 3


def test_a_models_refusal_is_not_tried_again(executor, tmp_path):
    with pytest.raises(TaskRefused) as caught:
        finish(executor, [task(tasks.refuse, tmp_path, description="source F3")])
    assert caught.value.description == "source F3" and caught.value.error.field == ("mfd", "mmax")
    assert len(os.listdir(tmp_path)) == 1


def test_a_task_that_keeps_killing_workers_is_named_and_its_neighbours_are_not():
    batch = [task(tasks.square, n, 0.02, description=f"innocent {n}") for n in range(6)]
    batch.insert(3, task(tasks.die, description="source F2 (mmax=high)"))
    named = pytest.raises(RunError, match=r"source F2 \(mmax=high\): every worker that took this task died")
    with cluster(workers=1) as executor, named:
        finish(executor, batch)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_frozen_worker_is_ended_and_replaced():
    with dask.config.set({"distributed.scheduler.worker-ttl": "3s"}), cluster(workers=1) as executor:
        frozen = psutil.Process(int(finish(executor, [task(tasks.square, 1)])[0]["pid"]))
        frozen.send_signal(signal.SIGSTOP)
        [found] = finish(executor, [task(tasks.square, 3)])
        assert found["value"] == 9 and found["pid"] != frozen.pid and not alive(frozen)
