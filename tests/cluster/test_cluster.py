"""Starting, joining and leaving each kind of cluster."""

import asyncio
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from importlib.metadata import version

import dask
import psutil
import pytest
from distributed import Client, LocalCluster, Security, default_client
from typer.testing import CliRunner

import logictree
from logictree.cli import app
from logictree.cluster import versions
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.failure import RunError
from logictree.cluster.task import independent
from tests.builders import study, write
from tests.cluster import cluster_tasks as tasks
from tests.cluster.cluster_rig import Rig, alive, altered_models, environment, listening, wait_until
from tests.cluster.cluster_tasks import cluster, finish, results, task

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

# With no __main__ guard, as users write it.
SPINNING = """
import logging, sys
logging.basicConfig(level=logging.INFO)
from tests.cluster.cluster_tasks import announce_and_spin, cluster, finish, task
with cluster(workers=int(sys.argv[1]) or None) as executor:
    finish(executor, [task(announce_and_spin, sys.argv[2]) for _ in range(4)])
"""


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
def users_cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    options = {"worker_dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **loopback, **options) as cluster:
        yield cluster


def nine(executor):
    return finish(executor, [task(tasks.square, 3)])[0]["value"][0]


def write_certificate(folder):
    security = Security.temporary()
    folder.mkdir()
    (folder / "cert.pem").write_text(security.tls_ca_file, encoding="ascii")
    (folder / "key.pem").write_text(security.tls_client_key, encoding="ascii")
    return {
        "tls_ca_file": folder / "cert.pem",
        "tls_cert": folder / "cert.pem",
        "tls_key": folder / "key.pem",
    }


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"workers": 2, "scheduler": "s.json"}, "workers and scheduler each say where"),
        ({"cluster": "c.yaml", "client": object()}, "cluster and client each say where"),
        ({"workers": 0}, "1 or more"),
        ({"workers": 1.5}, "whole number"),
        ({"scheduler": ""}, "is empty"),
        ({"timeout": 0}, "above 0"),
        ({"queue_timeout": float("nan")}, "above 0"),
        ({"workers": 2, "tls_key": "key.pem"}, "for an outside scheduler"),
    ],
)
def test_contradictory_choices_are_refused(choices, message):
    with pytest.raises(ValueError, match=message):
        ClusterChoice(**choices)


def test_choosing_where_to_run_does_not_import_dask():
    names = ", ".join(
        f"logictree.cluster.{name}" for name in ("connect", "executor", "cache", "queues.cluster_file")
    )
    code = f"import sys, {names}; sys.exit('dask' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], env=environment()).returncode == 0


def test_the_embedded_cluster_is_silent_opens_no_port_and_leaves_no_trace(capfd):
    ports, said = listening(psutil.Process()), []
    settings, handler = dask.config.get("distributed.scheduler").copy(), signal.getsignal(signal.SIGTERM)
    with cluster(said.append) as executor:
        assert nine(executor) == 9
        assert listening(psutil.Process()) == ports
        assert executor.size == {"workers": 1, "threads": executor.slots}
    assert not said and capfd.readouterr() == ("", "")
    assert dask.config.get("distributed.scheduler") == settings
    assert signal.getsignal(signal.SIGTERM) == handler
    wait_until(lambda: "logictree-task" not in [thread.name for thread in threading.enumerate()])


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_the_embedded_cluster_keeps_to_the_cores_that_it_is_allowed():
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        with cluster() as executor:
            assert executor.slots == 1
    finally:
        os.sched_setaffinity(0, cores)


def test_the_embedded_cluster_runs_in_a_notebooks_loop_beside_the_users_client(users_cluster):
    async def cell():
        with cluster() as executor:
            assert default_client() is client
            return nine(executor)

    users_cluster.scale(1)
    with Client(users_cluster) as client:
        assert asyncio.run(cell()) == 9
        assert default_client() is client and client.submit(abs, -1).result() == 1


def test_a_passed_client_may_be_adaptive_and_is_left_open_and_empty(users_cluster):
    users_cluster.adapt(minimum=0, maximum=1, interval="50ms", wait_count=1000)
    with Client(users_cluster) as client:
        with cluster(client=client) as executor:
            assert nine(executor) == 9
            executor.submit(independent(task(tasks.square, 0, 0.1) for _ in range(300)))
            wait_until(lambda: len(users_cluster.scheduler.tasks) > 100)
        wait_until(lambda: not users_cluster.scheduler.tasks)
        assert client.submit(abs, -1).result() == 1
    with pytest.raises(RunError, match="the client is closed"), cluster(client=client):
        pass


def test_local_processes_take_only_our_certificate_and_listen_only_on_loopback():
    ports, said = listening(psutil.Process()), []
    with cluster(said.append, workers=2) as executor:
        found = finish(executor, [task(tasks.square, n, 0.25) for n in range(12)])
        workers = [psutil.Process(pid) for pid in {int(result["pid"]) for result in found}]
        assert len(workers) == executor.slots == 2 and psutil.Process() not in workers
        assert {port.ip for port in listening(psutil.Process(), *workers) - ports} == {"127.0.0.1"}
        address = executor._client.scheduler.address
        assert address.startswith("tls://127.0.0.1:")
        with pytest.raises(OSError):
            Client(address, security=Security.temporary(), timeout=0.3, set_as_default=False)
    assert all(line.startswith("Dashboard: http://127.0.0.1:") for line in said)
    assert not any(map(alive, workers)) and listening(psutil.Process()) == ports


def test_workers_that_cannot_start_say_why(tmp_path, monkeypatch):
    (tmp_path / "dask.py").write_text("raise ImportError('a broken installation')", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    with (
        pytest.raises(RunError, match=r"do not start \(ImportError: a broken"),
        cluster(workers=1) as executor,
    ):
        nine(executor)


@posix
@pytest.mark.parametrize(("workers", "name"), [(0, "SIGTERM"), (2, "SIGKILL")])
def test_a_signal_ends_a_busy_run_and_its_workers(rig, tmp_path, workers, name):
    (tmp_path / "script.py").write_text(SPINNING, encoding="utf-8")
    (busy := tmp_path / "busy").mkdir()
    run = rig.start("script.py", workers, busy, stderr=subprocess.PIPE, text=True)
    wait_until(lambda: len(os.listdir(busy)) >= max(1, workers))
    children = psutil.Process(run.pid).children(recursive=True)
    assert len(children) >= workers
    run.send_signal(getattr(signal, name))
    try:
        assert "distributed" not in run.communicate(timeout=120)[1]  # the tasks themselves never end
        assert run.returncode != 0
        wait_until(lambda: not any(map(alive, children)))
    finally:
        for child in filter(alive, children):
            child.kill()


def test_an_outside_scheduler_with_tls_and_without_logictree(rig, tmp_path):
    ours, strangers = write_certificate(tmp_path / "ours"), write_certificate(tmp_path / "strangers")
    options = [word for name, path in ours.items() for word in (f"--{name.replace('_', '-')}", path)]
    (tmp_path / "only_dask.py").write_text("import sys; sys.modules['logictree'] = None", encoding="utf-8")
    rig.scheduler(*options, "--preload", tmp_path / "only_dask.py")
    rig.worker(*options)
    words = ["run", write(tmp_path, study()), "--out", tmp_path / "out", "--scheduler", rig.file, *options]
    printed = CliRunner().invoke(app, [*map(str, words), "--no-report"])
    assert printed.exit_code == 0 and "Dashboard: http://127.0.0.1:" in printed.stderr
    info = logictree.open_results(tmp_path / "out").info
    assert info["cluster"] == {"kind": "scheduler", "workers": 1, "threads": 1}
    configured = {
        "ca-file": ours["tls_ca_file"],
        "client.cert": ours["tls_cert"],
        "client.key": ours["tls_key"],
    }
    with (
        dask.config.set({f"distributed.comm.tls.{name}": str(path) for name, path in configured.items()}),
        cluster(scheduler=rig.address) as executor,
    ):
        assert nine(executor) == 9
    for address, files, message in [
        (rig.address, {}, "needs certificates; give --tls-ca-file"),
        (rig.address, strangers, "cannot connect .* --tls-ca-file"),
        (rig.address, ours | {"tls_key": strangers["tls_key"]}, "the TLS files cannot be used"),
        (rig.address, ours | {"tls_key": tmp_path / "absent.pem"}, "there is no TLS file"),
        (rig.address.replace("tls", "tcp"), ours, "is not encrypted"),
        (rig.address.replace("tls", "http"), {}, "is a web page"),
        ("tcp://127.0.0.1", {}, "is not an address"),
    ]:
        with (
            pytest.raises(RunError, match=message),
            cluster(scheduler=address, timeout=0.5, **files),
        ):
            pass


def test_a_scheduler_that_is_absent_or_mute_is_given_up_on(tmp_path):
    def attempt(scheduler, message):
        joining = cluster(scheduler=str(scheduler), timeout=0.2)
        with pytest.raises(RunError, match=f"{message}.*--timeout"), joining:
            pass

    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{port.getsockname()[1]}"
        attempt(address, f"cannot connect to a scheduler at tcp://{address}")
        port.listen()
        attempt(address, f"cannot connect to a scheduler at tcp://{address}")
    attempt(tmp_path / "scheduler.json", "there is no scheduler file")
    (tmp_path / "scheduler.json").write_text("[1]", encoding="utf-8")
    attempt(tmp_path / "scheduler.json", "is not a readable scheduler file")


def test_workers_with_other_code_are_refused_whenever_they_join(rig, tmp_path):
    def other(name, code):
        """A worker that runs `code` as it starts."""
        (tmp_path / f"{name}.py").write_text(code, encoding="utf-8")
        return rig.worker("--preload", tmp_path / f"{name}.py")

    def refuses(message):
        with (
            pytest.raises(RunError, match=message),
            cluster(scheduler=rig.address) as executor,
        ):
            finish(executor, [task(tasks.fail_at_first, ran, 0)])

    def without(worker):
        worker.kill()
        wait_until(lambda: not client.nthreads())

    (ran := tmp_path / "ran").mkdir()
    rig.scheduler()
    old = other("old", "import logictree.version; logictree.version.__version__ = '0.0.1'")
    with Client(rig.address, set_as_default=False) as client:
        refuses(f"is refused: logictree is 0.0.1 there and {version('logictree-psha')} here")
        without(old)
        lacking = other("lacking", "import sys; sys.modules['logictree'] = None")
        refuses("is refused: it cannot load logictree")
        without(lacking)
    assert not os.listdir(ran)

    rig.worker()
    with cluster(scheduler=rig.address) as executor:
        assert nine(executor) == 9
        executor.submit(independent(task(tasks.square, n, 0.2) for n in range(300)))
        rig.worker(env=environment(altered_models(tmp_path / "altered")))
        with pytest.raises(RunError, match=r"is refused: numerical code is \w+ there and \w+ here"):
            results(executor)


def fingerprint(*first_on_path):
    """The cache's fingerprint, what a worker must match, and the versions for run.json."""
    code = "import json; from logictree.cluster.versions import *\n"
    code += "print(json.dumps([code_fingerprint(), installation(), package_versions()]))"
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment(*first_on_path)))


def install(folder, name, number, entry_points=""):
    (record := folder / f"{name}.dist-info").mkdir(exist_ok=True)
    (record / "METADATA").write_text(f"Name: {name}\nVersion: {number}\n", encoding="utf-8")
    (record / "entry_points.txt").write_text(entry_points, encoding="utf-8")


def test_the_fingerprint_follows_coefficients_but_not_line_endings(tmp_path):
    table = altered_models(tmp_path) / "logictree_models" / "coefficients.csv"
    first = fingerprint(tmp_path)
    assert first[0] != versions.code_fingerprint() and first[2]["numpy"] == version("numpy")
    table.write_bytes(b"c1\r\n1.5\r\n")
    assert fingerprint(tmp_path) == first
    table.write_bytes(b"c1\n1.6\n")
    assert fingerprint(tmp_path)[0] != first[0]


def test_the_fingerprint_follows_a_plug_ins_version_code_and_data(tmp_path):
    points = "[logictree.gmm]\na = ours.gmm:Model\nb = lone:Model\nc = absent:Model\n"
    install(tmp_path, "ours", "1.0", points)
    seen = [fingerprint(tmp_path)]
    for name in ("ours/gmm.py", "ours/data/c.xlsx", "lone.py"):
        write(tmp_path, "raise SystemExit", name)  # hashed, never imported
        seen.append(fingerprint(tmp_path))
    install(tmp_path, "ours", "2.0", points)
    seen.append(last := fingerprint(tmp_path))
    assert len({each[0] for each in seen}) == len({each[1]["plug-in ours"] for each in seen}) == 5
    assert last[2]["ours"] == "2.0"
    for name in ("ours/__pycache__/gmm.pyc", "ours/data/~$c.xlsx", "ours/.gmm.py.swp"):
        write(tmp_path, "passing", name)
    assert fingerprint(tmp_path) == last
    write(tmp_path, "built for one system", "ours/fortran.so")
    native = fingerprint(tmp_path)
    assert native[0] != last[0] and native[1] == last[1]


def test_openquakes_version_is_in_the_fingerprint_and_must_agree_where_both_have_it(tmp_path):
    install(tmp_path, "openquake_engine", "3.0")
    old = fingerprint(tmp_path)
    install(tmp_path, "openquake_engine", "3.1")
    new = fingerprint(tmp_path)
    assert old[0] != new[0] and new[2]["openquake.engine"] == "3.1"
    assert versions.differences(old[1], new[1]) == "openquake.engine is 3.0 there and 3.1 here"
    del old[1]["openquake.engine"]
    assert not versions.differences(old[1], new[1])
