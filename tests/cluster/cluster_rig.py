"""Real `dask scheduler` and `dask worker` processes, with every port on loopback."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from distributed import Client

from tests.cluster.queues.slurm import stand_in

ROOT = Path(__file__).resolve().parents[2]
LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")


def environment(*first_on_path):
    """Workers import the tests' functions from the repository."""
    folders = [*map(str, first_on_path), *filter(None, [os.environ.get("PYTHONPATH")]), str(ROOT)]
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


def wait_until(condition, seconds=120):
    """The limit only ends a test that has failed, so it allows for a very busy machine."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def listening(*processes):
    sockets = [each for process in processes for each in process.net_connections("inet")]
    return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}


def altered_models(folder):
    """A folder for PYTHONPATH whose models differ from ours by one file."""
    import logictree_models

    copy = shutil.copytree(Path(logictree_models.__file__).parent, folder / "logictree_models")
    (copy / "coefficients.csv").write_text("c1\n1.5\n", encoding="utf-8")
    return folder


class Rig:
    """Ends, by their ids, the processes that it started."""

    def __init__(self, folder):
        self.folder, self.file = folder, folder / "scheduler.json"
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._started:
            if process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    for child in psutil.Process(process.pid).children(recursive=True):
                        child.kill()
            process.kill()
            process.communicate()

    def start(self, *arguments, env=None, **options):
        """Python with these arguments."""
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self.folder} | options
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)], env=env or environment(), **options
        )
        self._started.append(process)
        return process

    def scheduler(self, *options, dashboard=False):
        shown = "--dashboard" if dashboard else "--no-dashboard"
        place = ("--port", "0", "--scheduler-file", self.file)
        return self.start("-m", "dask", "scheduler", *LOOPBACK, shown, *place, *options)

    def worker(self, *options, **process_options):
        kind = ("--no-dashboard", "--no-nanny", "--nthreads", "1", "--scheduler-file", self.file)
        return self.start("-m", "dask", "worker", *LOOPBACK, *kind, *options, **process_options)

    @property
    def address(self):
        def written():
            with suppress(OSError, ValueError):
                return json.loads(self.file.read_bytes())["address"]

        return wait_until(written)


class SteeredCluster(Rig):
    """A scheduler and one worker that cannot see the folder `hidden`. See cluster_steering."""

    def __init__(self, folder, hidden):
        super().__init__(folder)
        self._hidden = hidden
        self.scheduler_process = self.scheduler()
        self.start_worker()

    def start_worker(self):
        env = environment() | {"HIDDEN": str(self._hidden)}
        self.worker_process = self.worker("--preload", "tests.cluster.cluster_steering", env=env)

    def kill_worker(self):
        self.worker_process.kill()
        self.worker_process.wait()
        (self.folder / "stall").unlink(missing_ok=True)

    def client(self):
        return Client(self.address, set_as_default=False, timeout=120)

    def reset(self, **steering):
        """Returns once the worker has joined and has nothing left of an earlier run."""
        (self.folder / "stall").unlink(missing_ok=True)
        if self.worker_process.poll() is not None:
            self.start_worker()
        with self.client() as client:
            wait_until(lambda: client.run_on_scheduler(lambda dask_scheduler: not dask_scheduler.tasks))
            client.submit(int, pure=False).result(120)
        for name in ("stalled", "fail", "done"):
            (self.folder / name).unlink(missing_ok=True)
        for name, value in steering.items():
            (self.folder / name).write_text(str(value), encoding="utf-8")

    def wait_for_stall(self):
        wait_until((self.folder / "stalled").exists)

    def take_done(self):
        """The names of the tasks that the worker has begun since this was last asked."""
        (log := self.folder / "done").touch()
        names = log.read_text(encoding="utf-8").split()
        log.unlink()
        return names


def cluster_file(folder, **keys):
    keys = {"system": "slurm", "jobs": "1", "cores": "1", "memory": "2 GB"} | keys
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    (folder / "cluster.yaml").write_text("".join(lines), encoding="utf-8")
    return folder / "cluster.yaml"


class Queue:
    """A batch queue's commands, in the folder `state`. See slurm/stand_in.py."""

    def __init__(self, folder):
        self.state, self.keys = folder / "state", folder / "shared keys"
        self.state.mkdir()
        self.keys.mkdir()
        for name in stand_in.COMMANDS:
            command = shlex.join([sys.executable, "-S", stand_in.__file__, str(self.state), name])
            (self.state / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n', encoding="utf-8")
            (self.state / name).chmod(0o755)

    def file(self, **keys):
        loopback = {"host": "127.0.0.1", "worker_extra_args": "[--host 127.0.0.1]"}
        return cluster_file(self.state, shared_temp_directory=self.keys, **loopback | keys)

    def jobs(self):
        return sorted(entry.stem for entry in self.state.glob("*.job"))

    def processes(self, job):
        return psutil.Process(int((self.state / f"{job}.pid").read_bytes())).children(recursive=True)
