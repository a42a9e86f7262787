"""Worker processes on this machine, over TLS on loopback. One that dies or freezes is replaced.

They are plain subprocesses: those of `multiprocessing` would run the user's script again.
"""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import count

from distributed import Security

from logictree.cluster import worker
from logictree.cluster.hosting import LOOPBACK, running, start_scheduler
from logictree.cluster.watch import Watch

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_START_SECONDS = 60  # a short --timeout is not meant for the time that Python takes to start
_FALSE_STARTS = 3


def local_processes(stack: ExitStack, size: int, timeout: float, say: Callable[[str], None]) -> Watch:
    security, patience = Security.temporary(), max(timeout, _START_SECONDS)
    client = start_scheduler(stack, security, patience, say, host=LOOPBACK, port=0)
    watch = Watch(client, patience, patience, "try fewer --workers, or wait longer with --timeout", size)
    path = [os.path.abspath(folder) for folder in sys.path]
    settings = {"scheduler": watch.address, "path": path, "parent": os.getpid()}
    stack.enter_context(
        running(client, _keep(size, settings | security.get_tls_config_for_role("worker"), watch))
    )
    return watch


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
        with suppress(OSError), self.popen.stdin:  # if it has died already, `_keep` will see that
            self.popen.stdin.write(json.dumps(settings).encode())

    def end(self) -> list[str]:
        """Kill it, since it holds nothing worth saving, and return what it wrote."""
        self.popen.kill()
        code = self.popen.wait()
        with self._log:
            self._log.seek(0)
            return self._log.read().decode(errors="replace").strip().splitlines() or [f"exit code {code}"]


async def _keep(size: int, settings: dict[str, object], watch: Watch) -> None:
    processes: dict[str, _Process] = {}
    names, seen, false_starts = (f"worker-{number}" for number in count(1)), set[str](), 0
    try:
        while false_starts < _FALSE_STARTS * size:
            while len(processes) < size:
                name = next(names)
                processes[name] = _Process(settings | {"name": name})
            await asyncio.sleep(0.5)
            present = {member.name for member in watch.workers.values()}
            seen |= present
            for name, process in list(processes.items()):
                # dask drops a worker that has frozen, but cannot end it.
                if process.popen.poll() is not None or name in seen - present:
                    *earlier, cause = processes.pop(name).end()
                    false_starts = 0 if worker.JOINED in (*earlier, cause) else false_starts + 1
    except OSError as error:
        cause = str(error)
    finally:
        for process in processes.values():
            process.end()
    watch.fail(f"worker processes do not start ({cause}); try fewer --workers, or leave it out")
