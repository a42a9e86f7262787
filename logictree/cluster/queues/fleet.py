"""Keeps the right number of worker jobs in a batch queue. It lives on the scheduler's event loop."""

import asyncio
import getpass
import math
import shlex
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from time import monotonic
from typing import Any

from logictree.cluster.failure import RunError
from logictree.cluster.queues.cluster_file import ClusterFile
from logictree.cluster.watch import Watch

_INTERVAL = 0.5
LOST_SECONDS = 20.0  # a job restarts a worker that dies, so one with none is given this long
IDLE_SECONDS = 30.0  # an adaptive cluster gives a job back after this long without work
_FALSE_STARTS = 3


@dataclass
class _Member:
    job: Any
    last_wanted: float
    last_seen: float | None = None  # None until one of its workers has joined


class Fleet:
    def __init__(
        self, settings: ClusterFile, scheduler: Any, watch: Watch, new_job: Callable[[str], Any], logs: str
    ) -> None:
        self._settings, self._scheduler, self._watch = settings, scheduler, watch
        self._new_job, self._logs = new_job, logs
        self._members: dict[str, _Member] = {}
        self._names = (f"job{number}" for number in count(1))
        self._submitting = asyncio.Lock()
        self._recalled = False
        self._keeper: asyncio.Task[None] | None = None
        self._false_starts = 0
        self._began = self._listed = monotonic()

    async def launch(self, pending: Callable[[], int]) -> list[str]:
        """Submit the first jobs and return their numbers. `pending` counts the tasks to be done."""
        await self._grow(self._settings.fewest_jobs)
        self._keeper = asyncio.ensure_future(self._keep(pending))
        return [member.job.job_id for member in self._members.values()]

    async def recall(self) -> str | None:
        """Cancel every job. Returns what the user must do, if that failed."""
        self._recalled = True
        async with self._submitting:  # a job that is being submitted has no number to cancel yet
            if self._keeper:
                self._keeper.cancel()
            return await self._cancel(list(self._members))

    async def _keep(self, pending: Callable[[], int]) -> None:
        settings, pause = self._settings, _INTERVAL
        while True:
            await asyncio.sleep(pause)
            needed = math.ceil(pending() / settings.job["cores"])
            wanted = min(max(needed, settings.fewest_jobs), settings.most_jobs)
            await self._cancel(self._review(wanted))
            await self._cancel(await self._left_the_queue())
            try:
                if self._false_starts < _FALSE_STARTS:
                    await self._grow(wanted)
                elif not self._members:
                    raise RunError(f"the jobs ended before their workers could join; see {self._logs}")
                pause = _INTERVAL
            except RunError as error:
                if not self._members:
                    self._watch.fail(str(error))
                    return
                pause = LOST_SECONDS  # probably the user's limit on jobs: go on with those that we have

    def _review(self, wanted: int) -> list[str]:
        """The jobs that have lost their workers, and those that have long been spare."""
        now = monotonic()
        busy = set()
        for worker in self._scheduler.workers.values():
            name = str(worker.name).partition("-")[0]  # a job's processes are job1-0, job1-1, ...
            if member := self._members.get(name):
                if member.last_seen is None:
                    self._false_starts = 0
                member.last_seen = now
                if worker.processing:
                    busy.add(name)
        ranked = sorted(self._members.items(), key=lambda item: (item[0] not in busy, not item[1].last_seen))
        for rank, (name, member) in enumerate(ranked):
            if rank < wanted or name in busy:
                member.last_wanted = now
        return [
            name
            for name, member in ranked
            if now - (member.last_seen or now) > LOST_SECONDS or now - member.last_wanted > IDLE_SECONDS
        ]

    async def _left_the_queue(self) -> list[str]:
        """Jobs with no worker that SLURM no longer lists. It is asked less often as the run goes on."""
        now = monotonic()
        absent = [
            name for name, member in self._members.items() if now - (member.last_seen or 0) > 2 * _INTERVAL
        ]
        due = now - self._listed > min(30, 1 + (now - self._began) / 10)
        if not (self._settings.system == "slurm" and absent and due):
            return []
        self._listed = now
        try:
            listing = await _run(
                ["squeue", "--all", "--noheader", "--format=%A", f"--user={getpass.getuser()}"]
            )
        except (OSError, KeyError, subprocess.SubprocessError):
            return []
        if listing.returncode:
            return []
        ended = [name for name in absent if self._members[name].job.job_id not in listing.stdout.split()]
        self._false_starts += sum(self._members[name].last_seen is None for name in ended)
        return ended

    async def _grow(self, size: int) -> None:
        while len(self._members) < size and not self._recalled:
            name = next(self._names)
            job = self._new_job(name)
            async with self._submitting:
                try:
                    await job.start()
                except FileNotFoundError:
                    raise RunError(
                        f"there is no command {job.submit_command} here; run this on a machine "
                        f"that can submit jobs to {self._settings.system.upper()}"
                    ) from None
                except (OSError, RuntimeError, ValueError) as error:
                    reason = " ".join(str(error).rpartition("stderr:")[2].split()) or "it gave no reason"
                    raise RunError(
                        f"{job.submit_command} refused the job ({reason}); "
                        "mend the cluster file, and see its job script with --dry-run"
                    ) from error
                self._members[name] = _Member(job, monotonic())

    async def _cancel(self, names: list[str]) -> str | None:
        if not names:
            return None
        jobs = [self._members[name].job for name in names]
        command = [*shlex.split(jobs[0].cancel_command), *(job.job_id for job in jobs)]
        try:
            result = await _run(command)
            cause = result.stderr.strip() if result.returncode else None
        except (OSError, subprocess.SubprocessError) as error:
            cause = str(error)
        for name in names:
            self._members.pop(name, None)
        if not cause:
            return None
        return f"'{shlex.join(command)}' failed ({cause}); check that these jobs have left the queue"


async def _run(command: list[str]) -> subprocess.CompletedProcess[str]:
    # In a session of its own, so that a second Ctrl-C does not stop the cancelling.
    return await asyncio.to_thread(
        subprocess.run,
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=60,
        start_new_session=True,
    )
