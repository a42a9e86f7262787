"""Whole runs on real `dask scheduler` and `dask worker` processes, with things going wrong."""

import json
import os
import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import logictree
from logictree.cluster.cache import Cache
from logictree.cluster.failure import RunError
from tests.cluster.cluster_rig import Rig, SteeredCluster, alive, environment, wait_until

RUN = """
sites: [{id: plant, lon: 121.5, lat: 25, vs30: 760}]
imts: [PGA, 1.0]
levels: [0.01, 0.1, 0.4, 1.5]
integration: {magnitude_step: 0.2, rupture_step: 4}
gmc: {regions: {crustal: {model: sadigh97}}}
ssc: {include: sources.yaml}
"""
SOURCES = """
sources:
  west: &fault
    kind: fault
    region: crustal
    trace: [[121.38, 24.85], [121.45, 25.15]]
    dip: {values: [40, 50, 60, 70, 80, 90], weights: [1/6, 1/6, 1/6, 1/6, 1/6, 1/6]}
    upper_depth: 0
    lower_depth: 15
    rake: 0
    rate: {slip_rate: {values: [1, 2], weights: [0.4, 0.6]}}
    mfd: {kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: 6.9}
    rupture: {scaling: wc94_area, aspect_ratio: 2}
  east:
    <<: *fault
    trace: [[121.65, 25.2], [121.6, 24.9]]
"""
LEAF_TASKS = 12  # one for each source and dip

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def study(hidden):
    (hidden / "sources.yaml").write_text(SOURCES, encoding="utf-8")
    (hidden / "run.yaml").write_text(RUN, encoding="utf-8")
    return hidden / "run.yaml"


def run(study, out, cache=False, **where):
    logictree.run(study, out=out, report=False, cache=cache, **where)
    return (out / "hazard.csv").read_bytes()


def tasks(out):
    return json.loads((out / "run.json").read_bytes())["tasks"]


@pytest.fixture(scope="module")
def embedded(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("embedded") / "out"
    run(study, out)
    assert tasks(out) == {"computed": LEAF_TASKS, "cached": 0}
    return out


@pytest.fixture
def expected(embedded):
    return (embedded / "hazard.csv").read_bytes()


def command(rig, study, out, *options, **process_options):
    words = ("run", study, "--out", out, "--no-report", *options)
    return rig.start("-m", "logictree", *words, stderr=subprocess.PIPE, text=True, **process_options)


def test_local_processes_give_the_same_bytes(study, expected, tmp_path):
    assert run(study, tmp_path / "out", workers=2) == expected


def test_a_batch_queue_gives_the_same_bytes(study, expected, queue, tmp_path):
    assert run(study, tmp_path / "out", cluster=queue.file()) == expected


def test_a_worker_that_sees_neither_inputs_nor_cache_gives_the_same_bytes(study, expected, cluster, tmp_path):
    assert run(study, tmp_path / "out", cache=study.parent / "cache", scheduler=cluster.file) == expected
    assert sorted(name for name in cluster.take_done() if name != "statistics") == ["east"] * 6 + ["west"] * 6
    with cluster.client() as client:
        assert run(study, tmp_path / "again", client=client) == expected
        with pytest.raises(FileNotFoundError):
            client.submit(study.read_bytes).result()


def test_a_leaf_that_always_fails_is_named_and_nothing_is_made_of_the_rest(study, cluster, tmp_path):
    cluster.reset(fail="east")
    with pytest.raises(
        RunError, match=r"source east .*dip=\d0.*failed 3 times with FloatingPointError: overflow"
    ):
        run(study, tmp_path / "out", scheduler=cluster.address)
    assert "statistics" not in cluster.take_done() and not (tmp_path / "out").exists()


def interrupt(running, name, cache, out):
    """Signals the run's process group, as a terminal does, once five leaf tasks are in the cache."""
    wait_until(lambda: Cache(cache).info().entries >= 5 or running.poll() is not None)
    children = psutil.Process(running.pid).children(recursive=True)
    os.killpg(running.pid, getattr(signal, name))
    assert "Traceback" not in running.communicate(timeout=120)[1]
    assert running.returncode != 0 and not out.exists()
    return children


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_run_killed_halfway_resumes_from_what_it_finished(study, expected, cluster, tmp_path, name):
    out, cache = tmp_path / "out", tmp_path / "cache"
    cluster.reset(stall=5)
    first = command(cluster, study, out, "--cache", cache, "--scheduler", cluster.file, process_group=0)
    interrupt(first, name, cache, out)
    cluster.reset()  # which waits until the scheduler has dropped the run's tasks
    finished = Cache(cache).info().entries  # the worker ends the task that it had begun
    assert run(study, out, cache=cache, scheduler=cluster.address) == expected
    assert tasks(out) == {"computed": LEAF_TASKS - finished, "cached": finished} and 5 <= finished <= 7
    assert sum(name != "statistics" for name in cluster.take_done()) == LEAF_TASKS - finished


@posix
@pytest.mark.parametrize("place", ["embedded", "processes", "queue"])
def test_ctrl_c_leaves_no_process_or_job_and_the_run_resumes(study, expected, tmp_path, request, place):
    out, cache = tmp_path / "out", tmp_path / "cache"
    queue = request.getfixturevalue("queue") if place == "queue" else None
    where = ["--cluster", queue.file()] if queue else ["--workers", 2] if place == "processes" else []
    # The run starts these workers itself, so only Python's own start-up can load the steering.
    steering = "from tests.cluster.cluster_steering import steer; steer()"
    (tmp_path / "sitecustomize.py").write_text(steering, encoding="utf-8")
    (tmp_path / "stall").write_text("5", encoding="utf-8")
    with Rig(tmp_path) as rig:
        first = command(rig, study, out, "--cache", cache, *where, env=environment(tmp_path), process_group=0)
        wait_until(lambda: (tmp_path / "stalled").exists() or first.poll() is not None)
        jobs = queue.processes("101") if queue else []
        started = jobs + interrupt(first, "SIGINT", cache, out)
        assert bool(started) == (place != "embedded")
        assert not (queue and queue.jobs())
        wait_until(lambda: not any(map(alive, started)))
    finished = Cache(cache).info().entries
    assert run(study, out, cache=cache) == expected
    assert tasks(out) == {"computed": LEAF_TASKS - finished, "cached": finished}


def test_a_worker_killed_mid_run_changes_nothing(study, expected, cluster, tmp_path):
    cluster.reset(stall=3)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run, study, tmp_path / "out", scheduler=cluster.address)
        cluster.wait_for_stall()
        cluster.kill_worker()
        cluster.start_worker()
        assert running.result() == expected
    assert tasks(tmp_path / "out") == {"computed": LEAF_TASKS, "cached": 0}


def test_with_all_workers_gone_the_run_ends_and_says_why(study, embedded, cluster, tmp_path):
    out = shutil.copytree(embedded, tmp_path / "earlier")
    earlier = {path: path.read_bytes() for path in out.glob("*.*")}
    cluster.reset(stall=3)
    second = command(cluster, study, out, "--scheduler", cluster.file, "--no-cache", "--timeout", 5)
    cluster.wait_for_stall()
    cluster.kill_worker()
    message = second.communicate(timeout=50)[1]  # less than the default timeout
    assert second.returncode == 1 and "Traceback" not in message
    assert all(words in message for words in ("all workers are gone", "within 5 s", "--timeout"))
    assert {path: path.read_bytes() for path in out.glob("*.*")} == earlier
    with cluster.client() as client, pytest.raises(RunError, match=r"no worker joined within 2 s"):
        run(study, tmp_path / "out", client=client, timeout=2)


def test_with_a_scheduler_that_dies_or_is_absent_the_run_ends_and_says_why(study, tmp_path):
    with ThreadPoolExecutor() as pool, SteeredCluster(tmp_path, study.parent) as cluster:
        cluster.reset(stall=3)
        running = pool.submit(run, study, tmp_path / "out", scheduler=cluster.file, timeout=5)
        cluster.wait_for_stall()
        cluster.scheduler_process.kill()
        with pytest.raises(
            RunError, match=f"scheduler at {cluster.address} has stopped answering.* 5 s .*--timeout"
        ):
            running.result(50)
        with pytest.raises(RunError, match=f"cannot connect to a scheduler at {cluster.address}.*--timeout"):
            run(study, tmp_path / "out", scheduler=cluster.file, timeout=0.3)
    assert not (tmp_path / "out").exists()
