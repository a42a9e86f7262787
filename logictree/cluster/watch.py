"""Keeps track of a cluster's scheduler and workers, and says when a run should give up on them."""

import asyncio
from contextlib import suppress
from time import monotonic
from typing import Any

from logictree.cluster.failure import RunError
from logictree.cluster.versions import differences, installation

_INTERVAL = 0.2
SAME_CODE = "install the same logictree on every machine, and start the workers again"


class Watch:
    """`follow` and `look` run on the client's event loop; the rest is for the thread of the run.

    The run may go `patience` seconds without a worker; `remedy` says what to do if it does.
    """

    def __init__(self, client: Any, timeout: float, patience: float, remedy: str) -> None:
        self.threads: dict[str, int] = {}  # by address, of the workers that have our code
        self.most_workers = self.most_threads = 0
        self._client, self._timeout, self._patience, self._remedy = client, timeout, patience, remedy
        self._address = client.scheduler.address
        self._failure: str | None = None
        self._asked: float | None = None  # when the scheduler was first asked what it has not yet answered
        self._empty: float | None = monotonic()  # since when it has had no workers
        self.looks = self._trusted_look = 0

    @property
    def ready(self) -> bool:
        """Whether tasks may be sent."""
        fresh = self.looks >= self._trusted_look
        return bool(self.threads) and fresh and self._failure is None and self._client.status == "running"

    def doubt(self) -> None:
        """Something has died: send nothing until a whole new look has shown what is left."""
        self._trusted_look = self.looks + 2

    def fail(self, message: str) -> None:
        self._failure = self._failure or message

    def check(self) -> None:
        """Raise RunError if the run cannot go on."""
        asked, empty, now = self._asked, self._empty, monotonic()
        if self._failure:
            raise RunError(self._failure)
        if self._client.status == "closed" or (asked and now - asked > self._timeout):
            raise RunError(
                f"the scheduler at {self._address} has stopped answering; start it and run again, "
                f"or wait longer than {self._timeout:g} s for it with --timeout"
            )
        # A scheduler that goes takes its workers with it, and is then the thing to name.
        if empty and now - empty > self._patience and not (asked and now - asked > _INTERVAL):
            what = "no worker joined"
            if self.most_workers:
                what = "all workers are gone or paused for lack of memory, and none came back"
            raise RunError(f"{what} within {self._patience:g} s; {self._remedy}")

    async def follow(self) -> None:
        demand = None
        while True:
            await self.look()
            if self.threads:
                demand = None
            elif demand is None:  # an adaptive cluster starts no worker until its scheduler has a task
                with suppress(Exception):
                    demand = self._client.submit(int, pure=False)
            await asyncio.sleep(_INTERVAL)

    async def look(self) -> None:
        self._asked = self._asked or monotonic()
        try:
            threads = await self._client.scheduler.ncores_running()
            self._asked = None
            known = {address for address in threads if address in self.threads}
            if new := [address for address in threads if address not in known]:
                known |= await self._examine(new)
        except Exception:  # whatever the cause, `check` ends the run if it lasts
            return
        self.threads = {address: threads[address] for address in known}
        self._empty = None if known else self._empty or monotonic()
        self.most_workers = max(self.most_workers, len(known))
        self.most_threads = max(self.most_threads, sum(self.threads.values()))
        self.looks += 1

    async def _examine(self, addresses: list[str]) -> set[str]:
        """Those that have our code. One that does not answer is asked again at the next look."""
        asking = {
            address: asyncio.ensure_future(self._client.run(installation, workers=[address]))
            for address in addresses
        }
        try:
            await asyncio.wait(asking.values(), timeout=self._timeout / 2)
        finally:
            unanswered = {address for address, question in asking.items() if question.cancel()}
        passed = set()
        for address in asking.keys() - unanswered:
            error = asking[address].exception()
            if isinstance(error, OSError):
                continue
            if error:
                difference = f"it cannot load logictree {installation()['logictree']} ({error})"
            else:
                difference = differences(asking[address].result()[address])
            if difference:
                self.fail(f"the worker at {address} is refused: {difference}; {SAME_CODE}")
            else:
                passed.add(address)
        return passed
