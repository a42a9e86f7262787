"""What the executor promises, on the embedded cluster and on worker processes."""

import os
import threading
import warnings

import numpy as np
import psutil
import pytest

from logictree.cluster import remote
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.connect import connect
from logictree.cluster.failure import RunError, TaskRefused
from tests.cluster import cluster_tasks as tasks
from tests.cluster.cluster_rig import wait_until
from tests.cluster.cluster_tasks import finish, task


@pytest.fixture(scope="module")
def processes():
    with connect(ClusterChoice(workers=2), print) as executor:
        yield executor


@pytest.fixture
def embedded():
    with connect(ClusterChoice(), print) as executor:
        yield executor


@pytest.fixture(params=["embedded", "processes"])
def executor(request):
    return request.getfixturevalue(request.param)


def on_scheduler(executor, question):
    return executor._client.sync(executor._client._run_on_scheduler, question, asynchronous=False)


class Counted(dict):
    """Counts the times that it is pickled with its arrays."""

    copies = 0

    def __reduce_ex__(self, protocol):
        self.copies += 1
        return dict, (dict(self),)


def test_every_task_comes_back_once_and_the_scheduler_is_left_empty(executor):
    results = finish(executor, [task(tasks.square, n, name=f"fault {n % 7}") for n in range(600)])
    assert [result["value"][0] for result in results] == [n * n for n in range(600)]
    assert all(result["value"].flags.writeable for result in results)
    assert executor.pending == 0 and executor.next_done() == []
    wait_until(lambda: on_scheduler(executor, lambda dask_scheduler: not dask_scheduler.tasks))
    assert not remote.HELD


@pytest.mark.parametrize(
    ("name", "prefix"),
    [("Chelungpu-north fault", "Chelungpu_north_fault"), ("<b>車籠埔</b>", "b_車籠埔_b"), ("('", "task")],
)
def test_tasks_pass_through_the_scheduler_under_their_sources_name(executor, name, prefix):
    finish(executor, [task(tasks.square, 1, name=name)])
    assert prefix in on_scheduler(executor, lambda dask_scheduler: list(dask_scheduler.task_prefixes))


def test_dask_does_not_look_inside_arguments(executor):
    arguments = ((len, "abc"), [(len, "abc")], {"x": (max, 1, 2)}, b"", None)
    assert finish(executor, [task(tasks.text, *arguments)])[0]["text"] == repr(arguments)


def test_a_task_that_fails_twice_is_tried_again(executor, tmp_path):
    assert finish(executor, [task(tasks.fail_at_first, tmp_path, 2)])[0]["attempt"] == 2


def test_a_task_that_always_fails_is_named_with_its_cause(executor, tmp_path):
    failing = task(tasks.fail_at_first, tmp_path, 99, description="source F1 (dip=steep)")
    with pytest.raises(
        RunError, match=r"source F1 \(dip=steep\): failed 3 times with ZeroDivisionError: no luck"
    ):
        finish(executor, [failing])
    assert len(os.listdir(tmp_path)) == 3


def test_a_models_refusal_is_not_tried_again(executor, tmp_path):
    refused = task(tasks.refuse, tmp_path)
    with pytest.raises(TaskRefused) as caught:
        finish(executor, [refused])
    assert caught.value.task is refused and caught.value.error.field == ("mfd", "mmax")
    assert len(os.listdir(tmp_path)) == 1


def test_higher_priorities_start_first(embedded):
    priorities = np.random.default_rng(1).permutation(10 * embedded.slots)
    results = finish(embedded, [task(tasks.clock, 0.01, priority=int(n)) for n in priorities])
    began = np.array([result["began"] for result in results])[np.argsort(priorities)]
    assert began[-3 * embedded.slots :].mean() < began[: 3 * embedded.slots].min()


def test_embedded_arguments_are_neither_pickled_nor_copied(embedded):
    lock = threading.Lock()
    assert finish(embedded, [task(tasks.identity, lock)])[0]["id"] == id(lock)


def test_a_large_shared_argument_is_sent_once_and_outside_the_graph(processes):
    table = Counted(rows=[np.arange(2e6)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            results = finish(processes, [task(tasks.element, table, n) for n in range(10)])
            assert [result["value"][0] for result in results] == list(range(10))
        # Nor do many arguments, each small enough for the graph, add up to a large one.
        finish(processes, [task(tasks.element, {"rows": [np.zeros(12_000)]}, 0) for _ in range(120)])
    assert not [warning for warning in caught if "large graph" in str(warning.message)]
    assert table.copies == 2  # measured, then sent
    processes.next_done()
    wait_until(lambda: on_scheduler(processes, lambda dask_scheduler: not dask_scheduler.tasks))


def test_a_large_argument_that_dies_with_its_workers_is_sent_again(processes, tmp_path):
    table = Counted(rows=[np.arange(1e5)])
    batch = [task(tasks.behind_gate, tmp_path, tasks.element, table, n) for n in range(16)]
    workers = [psutil.Process(pid) for pid in worker_pids(processes)]
    processes.submit(batch)
    wait_until((tmp_path / "reached").exists)
    for worker in workers:
        worker.kill()
    (tmp_path / "open").touch()
    done = []
    while processes.pending:
        done += processes.next_done()
    assert sorted((t.arguments[-1], arrays["value"][0]) for t, arrays in done) == [(n, n) for n in range(16)]
    assert table.copies > 2


def worker_pids(executor):
    wait_until(lambda: executor.slots == 2)
    return executor._client.sync(executor._client._run, os.getpid, asynchronous=False).values()


def test_a_task_that_keeps_killing_workers_is_named_and_its_neighbours_are_not():
    batch = [task(tasks.square, n, 0.02, description="innocent") for n in range(12)]
    batch.insert(5, task(tasks.die, np.zeros(100_000), description="source F2 (mmax=high)"))
    named = pytest.raises(RunError, match=r"source F2 \(mmax=high\): every worker that took this task died")
    with connect(ClusterChoice(workers=2), print) as executor, named:
        finish(executor, batch)
