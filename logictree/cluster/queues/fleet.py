"""Keeps the right number of worker jobs in a batch queue. It lives on the scheduler's event loop."""

import asyncio
import math
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from itertools import count
from time import monotonic
from typing import Any

from logictree.cluster.failure import RunError
from logictree.cluster.queues import commands
from logictree.cluster.queues.cluster_file import ClusterFile
from logictree.cluster.watch import Watch

_INTERVAL = 0.5
LOST_SECONDS = 20.0  # a job restarts a worker that dies, so one with none is given this long
IDLE_SECONDS = 30.0  # an adaptive cluster gives a job back after this long without work
_LAST_SECONDS = 3.0  # at the end, for a job that is being submitted to be given its number
_FALSE_STARTS = 3
_UNKNOWN = "If it did queue a job, that one will find no scheduler and end; or cancel it yourself"


@dataclass
class _Member:
    job: commands.Job
    last_wanted: float
    last_seen: float | None = None  # None until one of its workers has joined


class Fleet:
    """`submit` queues a job of the name that it is given."""

    def __init__(
        self,
        settings: ClusterFile,
        watch: Watch,
        submit: Callable[[str], Coroutine[Any, Any, commands.Job]],
        say: Callable[[str], None],
    ) -> None:
        self._settings, self._watch, self._submit, self._say = settings, watch, submit, say
        self._members: dict[str, _Member] = {}
        self._names = (f"job{number}" for number in count(1))
        self._false_starts = 0
        self._began = self._listed = monotonic()

    async def keep(self) -> None:
        """Until it is cancelled, when it cancels every job."""
        settings = self._settings
        try:
            await self._grow(settings.fewest_jobs, commands.Stalled)
            numbers = ", ".join(member.job.id for member in self._members.values())
            self._say(f"Submitted to {settings.system.upper()}: {numbers}. Waiting for workers.")
            while self._members or self._false_starts < _FALSE_STARTS:
                await asyncio.sleep(_INTERVAL)
                needed = math.ceil(self._watch.pending() / settings.job["cores"])
                wanted = min(max(needed, settings.fewest_jobs), settings.most_jobs)
                await self._cancel(await self._spare(wanted))
                await self._cancel(await self._left_the_queue())
                # A refusal is probably the user's limit on jobs: go on with those that we have.
                if self._false_starts < _FALSE_STARTS and not await self._grow(wanted, RunError):
                    await asyncio.sleep(LOST_SECONDS)
            raise RunError(f"the jobs ended before their workers could join; see {settings.logs}")
        except RunError as error:
            self._watch.fail(str(error))
            await asyncio.Event().wait()
        finally:
            for trouble in await self._cancel(list(self._members)):
                self._say(trouble)

    async def _spare(self, wanted: int) -> list[str]:
        """The jobs that have lost their workers, and those that have long been spare."""
        now, busy = monotonic(), set()
        processing = await self._watch.client.processing() if wanted < len(self._members) else {}
        for address, worker in self._watch.workers.items():
            name = worker.name.partition("-")[0]  # a job's processes are job1-0, job1-1, ...
            if member := self._members.get(name):
                if member.last_seen is None:
                    self._false_starts = 0
                member.last_seen = now
                if processing.get(address):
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
        absent = {name: each for name, each in self._members.items() if now - (each.last_seen or 0) > 1}
        due = now - self._listed > min(30, 1 + (now - self._began) / 10)
        if not (self._settings.system == "slurm" and absent and due):
            return []
        self._listed = now
        gone = await commands.unlisted([member.job for member in absent.values()], LOST_SECONDS)
        ended = [name for name, member in absent.items() if member.job in gone]
        self._false_starts += sum(absent[name].last_seen is None for name in ended)
        return ended

    async def _grow(self, size: int, bearable: type[RunError]) -> bool:
        """Whether it could. A `bearable` error is not raised while there are jobs to go on with."""
        while len(self._members) < size:
            name = next(self._names)
            submitting = asyncio.ensure_future(self._submit(name))
            try:
                await asyncio.wait([submitting])
            finally:  # also as the run ends, since a job with no number cannot be cancelled
                if (await asyncio.wait([submitting], timeout=_LAST_SECONDS))[1]:
                    submitting.cancel()
                    self._say(f"A submission has not answered. {_UNKNOWN}.")
                elif not submitting.exception():
                    self._members[name] = _Member(submitting.result(), monotonic())
            if isinstance(error := submitting.exception(), commands.Stalled):
                error = commands.Stalled(
                    f"{error}; check the queue, or wait longer with --timeout. {_UNKNOWN}"
                )
            if error and not (self._members and isinstance(error, bearable)):
                raise error
            if error:
                return False
        return True

    async def _cancel(self, names: list[str]) -> list[str]:
        troubles = await commands.cancel(self._settings.system, [self._members[name].job for name in names])
        for name in names:
            del self._members[name]
        return troubles
