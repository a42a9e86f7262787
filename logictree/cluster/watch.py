"""Keeps track of a cluster's scheduler and workers, and says when a run should give up on them."""

import asyncio
from collections.abc import Callable
from time import monotonic, sleep
from typing import Any, NamedTuple

from logictree.cluster.failure import RunError
from logictree.cluster.remote import introduce
from logictree.cluster.versions import SAME_CODE, differences, installation

_QUICK, _SLOW = 0.05, 3.0  # seconds between looks: while workers are awaited, and at most


class Member(NamedTuple):
    name: str
    paused: bool
    sees_cache: bool


class Watch:
    """It looks from the client's event loop, and the run's thread asks it.

    The run may go `patience` seconds without a worker; `remedy` says what to do if it does. It waits
    that long for the `expected` number, too, before it starts with fewer.
    """

    def __init__(self, client: Any, timeout: float, patience: float, remedy: str, expected: int = 1) -> None:
        self.client, self.address = client, client.scheduler.address
        self.workers: dict[str, Member] = {}  # by address, of those that have our code
        self.threads, self.most, self.some_lack_cache = 0, {"workers": 0, "threads": 0}, False
        self.pending: Callable[[], int] = lambda: 0  # counts the tasks to be done
        self._timeout, self._patience, self._remedy, self._expected = timeout, patience, remedy, expected
        self._failure: str | None = None
        self._asked: float | None = None  # when the scheduler was first asked what it has not yet answered
        self._empty: float | None = monotonic()  # since when it has had no workers
        self._began = self._moved = self._answered = monotonic()
        self._pause, self._following = min(_SLOW, timeout / 10), False

    def start(self, marker: str | None, pending: Callable[[], int]) -> None:
        self.pending, self._following = pending, True
        self.client.loop.add_callback(self._follow, marker)

    def stop(self) -> None:
        self._following = False

    def progress(self) -> None:
        self._moved = monotonic()
        self.check()

    def fail(self, message: str) -> None:
        self._failure = self._failure or message

    def check(self) -> None:
        """Raises RunError if the run cannot go on."""
        asked, empty, now = self._asked, self._empty, monotonic()
        if self._failure:
            raise RunError(self._failure)
        if self.client.status == "closed" or (asked and now - asked > self._timeout):
            raise RunError(
                f"the scheduler at {self.address} has stopped answering; start it and run again, "
                f"or wait longer than {self._timeout:g} s for it with --timeout"
            )
        # A scheduler that goes takes its workers with it, and is then the thing to name.
        if empty and now - empty > self._patience and not (asked and now - asked > _QUICK):
            what = "no worker joined"
            if self.most["workers"]:
                what = "all workers are gone or paused for lack of memory, and none came back"
            raise RunError(f"{what} within {self._patience:g} s; {self._remedy}")

    def wait_for_workers(self) -> None:
        self._wait(lambda: self.most["workers"] >= self._awaited)

    def wait_for_scheduler(self) -> None:
        since = monotonic() + self._pause
        self._wait(lambda: self._answered > since)

    @property
    def _awaited(self) -> int:
        return self._expected if monotonic() - self._began < self._patience else 1

    def _wait(self, condition: Callable[[], bool]) -> None:
        self.check()
        while not condition():
            sleep(_QUICK)
            self.check()

    async def _follow(self, marker: str | None) -> None:
        while self._following:
            self._asked = self._asked or monotonic()
            try:
                threads = await self.client.nthreads()
            except Exception:  # whatever the cause, `check` ends the run if it lasts
                await asyncio.sleep(self._pause)
                continue
            self._asked, self._answered = None, monotonic()
            # Where nothing has finished for long, all are asked whether they have paused.
            if stalled := monotonic() - self._moved > self._timeout / 2:
                self._moved = monotonic()
            known = {address: self.workers[address] for address in threads.keys() & self.workers}
            doubted = [each for each in threads if stalled or each not in known or known[each].paused]
            answers = await asyncio.gather(*(self._examine(address, marker) for address in doubted))
            known |= {address: member for address, member in zip(doubted, answers, strict=True) if member}
            self.some_lack_cache |= not all(member.sees_cache for member in known.values())
            self.workers, self.threads = known, sum(threads[each] for each in known if not known[each].paused)
            self._empty = None if self.threads else self._empty or monotonic()
            self.most["threads"] = max(self.most["threads"], self.threads)
            self.most["workers"] = max(self.most["workers"], len(known))
            eager = self.most["workers"] < self._awaited and monotonic() - self._began < 30
            await asyncio.sleep(_QUICK if eager else self._pause)

    async def _examine(self, address: str, marker: str | None) -> Member | None:
        """None for one that has other code, or does not answer and is asked again at the next look."""

        async def ask(*call: Any) -> Any:
            answers = await asyncio.wait_for(self.client.run(*call, workers=[address]), self._timeout / 2)
            return answers[address]

        try:
            if not (difference := differences(await ask(installation), installation())):
                return Member(*await ask(introduce, marker))
        except OSError:
            return None
        except Exception as error:
            difference = f"it cannot load logictree {installation()['logictree']} ({error})"
        self.fail(f"the worker at {address} is refused: {difference}; {SAME_CODE}")
        return None
