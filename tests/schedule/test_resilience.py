"""Whole runs on real `dask scheduler` and `dask worker` processes, with things going wrong."""

import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import logictree
from logictree.schedule.cache import Cache
from logictree.schedule.failure import RunError
from tests.schedule.cluster_rig import Rig, environment, wait_until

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


class Worker:
    """See cluster_preload for the files that steer it."""

    def __init__(self, rig, name, study):
        self.folder = rig.folder / name
        self.folder.mkdir()
        self._start = lambda: rig.worker(
            *("--preload", "tests.schedule.cluster_preload"),
            cwd=self.folder,
            env=environment() | {"HIDDEN": str(study.parent)},
        )
        self.process = self._start()

    def reset(self, **steering):
        for name in ("stall", "stalled", "fail", "done"):
            (self.folder / name).unlink(missing_ok=True)
        for name, value in steering.items():
            (self.folder / name).write_text(str(value), encoding="utf-8")
        if self.process.poll() is not None:
            self.process = self._start()

    def wait_for_stall(self):
        wait_until((self.folder / "stalled").exists, 120)

    def done(self):
        return (self.folder / "done").read_text(encoding="utf-8").split()

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "sources.yaml").write_text(SOURCES, encoding="utf-8")
    (folder / "run.yaml").write_text(RUN, encoding="utf-8")
    return folder / "run.yaml"


def run(study, out, cache=False, **where):
    logictree.run(study, out=out, report=False, cache=cache, **where)
    return (out / "hazard.csv").read_bytes()


def tasks(out):
    return json.loads((out / "run.json").read_bytes())["tasks"]


@pytest.fixture(scope="module")
def expected(study, tmp_path_factory):
    out = tmp_path_factory.mktemp("embedded") / "out"
    hazard = run(study, out)
    assert tasks(out) == {"computed": LEAF_TASKS, "cached": 0}
    return hazard


@pytest.fixture(scope="module")
def cluster(study, tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("cluster")) as rig:
        rig.scheduler()
        yield rig, Worker(rig, "worker", study)


@pytest.fixture
def rig(cluster):
    return cluster[0]


@pytest.fixture
def worker(cluster):
    cluster[1].reset()
    return cluster[1]


def command(rig, study, out, *options):
    words = ("run", study, "--out", out, "--no-report", "--scheduler", rig.file, *options)
    return rig.start("-m", "logictree", *words, stderr=subprocess.PIPE, text=True)


def test_local_processes_give_the_same_bytes(study, expected, tmp_path):
    assert run(study, tmp_path / "out", workers=2) == expected


def test_a_worker_that_sees_neither_inputs_nor_cache_gives_the_same_bytes(
    study, expected, rig, worker, tmp_path
):
    assert run(study, tmp_path / "out", cache=study.parent / "cache", scheduler=rig.file) == expected
    assert [worker.done().count(name) for name in ("west", "east")] == [6, 6]


def test_a_leaf_that_always_fails_is_named_and_nothing_is_made_of_the_rest(study, rig, worker, tmp_path):
    worker.reset(fail="east")
    with pytest.raises(
        RunError, match=r"source east .*dip=\d0.*failed 3 times with FloatingPointError: overflow"
    ):
        run(study, tmp_path / "out", scheduler=rig.address)
    assert "statistics" not in worker.done() and not (tmp_path / "out").exists()


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_run_killed_halfway_resumes_from_what_it_finished(study, expected, rig, worker, tmp_path, name):
    out, cache = tmp_path / "out", tmp_path / "cache"
    worker.reset(stall=5)
    first = command(rig, study, out, "--cache", cache)
    wait_until(lambda: Cache(cache).info().entries == 5 or first.poll() is not None, 120)
    first.send_signal(getattr(signal, name))
    assert "Traceback" not in first.communicate(timeout=30)[1]
    assert first.returncode != 0 and not out.exists()
    worker.reset()
    assert run(study, out, cache=cache, scheduler=rig.address) == expected
    assert tasks(out) == {"computed": LEAF_TASKS - 5, "cached": 5}


def test_a_worker_killed_mid_run_changes_nothing(study, expected, rig, worker, tmp_path):
    worker.reset(stall=3)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run, study, tmp_path / "out", scheduler=rig.address)
        worker.wait_for_stall()
        worker.kill()
        worker.reset()
        assert running.result() == expected
    assert tasks(tmp_path / "out") == {"computed": LEAF_TASKS, "cached": 0}


def test_with_all_workers_gone_the_run_ends_and_says_why(study, rig, worker, tmp_path):
    run(study, tmp_path / "earlier", scheduler=rig.address)  # so that the worker is there from the start
    earlier = {path: path.read_bytes() for path in (tmp_path / "earlier").glob("*.*")}
    worker.reset(stall=3)
    second = command(rig, study, tmp_path / "earlier", "--no-cache", "--timeout", 2)
    worker.wait_for_stall()
    worker.kill()
    message = second.communicate(timeout=50)[1]
    assert second.returncode == 1 and "Traceback" not in message
    assert all(words in message for words in ("all workers are gone", "within 2 s", "--timeout"))
    assert {path: path.read_bytes() for path in (tmp_path / "earlier").glob("*.*")} == earlier
    with pytest.raises(RunError, match=r"no worker joined within 1 s"):
        run(study, tmp_path / "out", scheduler=rig.address, timeout=1)


def test_with_a_scheduler_that_dies_or_is_absent_the_run_ends_and_says_why(study, tmp_path):
    with Rig(tmp_path) as rig, ThreadPoolExecutor() as pool:
        scheduler, worker = rig.scheduler(), Worker(rig, "worker", study)
        run(study, tmp_path / "earlier", scheduler=rig.file)
        worker.reset(stall=3)
        running = pool.submit(run, study, tmp_path / "out", scheduler=rig.file, timeout=2)
        worker.wait_for_stall()
        scheduler.kill()
        with pytest.raises(
            RunError, match=f"scheduler at {rig.address} has stopped answering.* 2 s .*--timeout"
        ):
            running.result(50)
        with pytest.raises(RunError, match=f"cannot connect to a scheduler at {rig.address}.*--timeout"):
            run(study, tmp_path / "out", scheduler=rig.file, timeout=0.3)
    assert not (tmp_path / "out").exists()
