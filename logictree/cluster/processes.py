"""Worker processes on this machine, over TLS on loopback. One that dies is replaced.

They are plain subprocesses: those of `multiprocessing` would run the user's script again.
"""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count

from distributed import Scheduler, SchedulerPlugin, Security

from logictree.cluster import worker
from logictree.cluster.executor import Executor
from logictree.cluster.hosting import (
    LOOPBACK,
    EventLoop,
    announce_dashboard,
    networked,
    quiet,
    start_client,
    start_scheduler,
)
from logictree.cluster.watch import Watch

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START_SECONDS = 60  # a short --timeout is not meant for the time that Python takes to start
_FALSE_STARTS = 3


@contextmanager
def local_processes(size: int, timeout: float, say: Callable[[str], None]) -> Iterator[Executor]:
    security = Security.temporary()
    patience = max(timeout, _START_SECONDS)
    with quiet(), EventLoop() as loop:
        # The executor hears of each death, and itself sends the tasks again.
        scheduler = loop.wait(start_scheduler(loop, security, host=LOOPBACK, port=0, allowed_failures=0))
        client = loop.wait(start_client(loop, scheduler.address, security, patience))
        watch = Watch(client, patience, patience, "try fewer --workers, or wait longer with --timeout")
        pool = _Pool(size, scheduler, security, watch)
        try:
            loop.wait(pool.begin())
            announce_dashboard(scheduler, say)
            with networked(client, "processes", watch, direct=True) as executor:
                deadline = time.monotonic() + patience
                while len(watch.threads) < size and time.monotonic() < deadline:
                    watch.check()
                    time.sleep(0.02)
                yield executor
        finally:
            loop.wait(pool.stop())


class _Process:
    def __init__(self, settings: dict[str, object]) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `end`)
        self.popen = subprocess.Popen(
            [sys.executable, "-P", worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._log,
            env=_ONE_THREAD | os.environ,
            # Ctrl-C goes to the run alone, which then ends its workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self.popen.stdin
        with suppress(OSError):  # it has died already, which the pool will see
            self.popen.stdin.write(json.dumps(settings).encode() + b"\n")
            self.popen.stdin.flush()

    def end(self) -> str:
        """Kill it, since it holds nothing worth saving, and return its last words."""
        assert self.popen.stdin
        with suppress(OSError):
            self.popen.stdin.close()
        self.popen.kill()
        code = self.popen.wait()
        with self._log:
            self._log.seek(0)
            lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"exit code {code}"


class _Pool(SchedulerPlugin):
    """Lives on the scheduler's event loop."""

    def __init__(self, size: int, scheduler: Scheduler, security: Security, watch: Watch) -> None:
        self._size, self._scheduler, self._watch = size, scheduler, watch
        tls = security.get_tls_config_for_role("worker")
        self._settings = {
            "scheduler": scheduler.address,
            "certificate": tls["cert"],
            "key": tls["key"],
            "path": [os.path.abspath(folder) for folder in sys.path],
        }
        self._processes: dict[str, _Process] = {}
        self._joined: set[str] = set()
        self._false_starts = 0
        self._keeper: asyncio.Task[None] | None = None

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._joined.add(str(scheduler.workers[worker].name))
        self._false_starts = 0

    async def begin(self) -> None:
        self._scheduler.add_plugin(self)
        self._keeper = asyncio.ensure_future(self._keep())

    async def stop(self) -> None:
        if self._keeper:
            self._keeper.cancel()
        while self._processes:
            self._processes.popitem()[1].end()

    async def _keep(self) -> None:
        names = (f"worker-{number}" for number in count(1))
        while self._false_starts < _FALSE_STARTS * self._size:
            try:
                while len(self._processes) < self._size:
                    name = next(names)
                    self._processes[name] = _Process(self._settings | {"name": name})
            except OSError as error:
                cause = str(error)
                break
            await asyncio.sleep(0.1)
            for name, process in list(self._processes.items()):
                if process.popen.poll() is not None:
                    cause = self._processes.pop(name).end()
                    self._false_starts += name not in self._joined
        self._watch.fail(f"worker processes do not start ({cause}); try fewer --workers, or leave it out")
