"""Real `dask scheduler` and `dask worker` processes, with every port on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")


def environment(*first_on_path):
    """Workers import the tests' functions from the repository."""
    folders = [*map(str, first_on_path), *filter(None, [os.environ.get("PYTHONPATH")]), str(ROOT)]
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


def wait_until(condition, seconds=60):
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
