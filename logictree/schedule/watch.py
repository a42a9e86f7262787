"""Keeps track of a cluster's scheduler and workers, and says when a run should give up on them."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Any

from logictree.schedule.failure import RunError
from logictree.schedule.versions import differences, installation

_INTERVAL = 0.2
SAME_CODE = "install the same logictree on every machine, and start the workers again"


class Watch:
    """`follow` runs on the client's event loop; the rest is read from the thread of the run.

    `queue_timeout` replaces `timeout` until the first worker comes. `advice` adds what the cluster's
    owner knows about missing workers.
    """

    def __init__(
        self,
        client: Any,
        timeout: float,
        queue_timeout: float | None = None,
        advice: Callable[[], str] = str,
    ) -> None:
        self.threads: dict[str, int] = {}  # by address, of the workers that have our code
        self.most_workers = self.most_threads = 0
        self._client, self._timeout, self._queue_timeout, self._advice = (
            client,
            timeout,
            queue_timeout,
            advice,
        )
        self._address = client.scheduler.address
        self._refusal: str | None = None
        self._asked: float | None = None  # when the scheduler was first asked what it has not yet answered
        self._empty: float | None = monotonic()  # since when it has had no workers

    @property
    def ready(self) -> bool:
        return bool(self.threads) and self._refusal is None and self._client.status == "running"

    async def follow(self) -> None:
        while True:
            await self.look()
            await asyncio.sleep(_INTERVAL if self.threads else _INTERVAL / 10)

    async def look(self) -> None:
        self._asked = self._asked or monotonic()
        try:
            threads = await self._client.nthreads()
            self._asked = None
            if new := [address for address in threads if address not in self.threads]:
                passed = await asyncio.wait_for(self._examine(new), self._timeout)
                threads = {
                    address: n for address, n in threads.items() if address in passed | {*self.threads}
                }
        except Exception:  # whatever the cause, `check` ends the run if it lasts
            return
        self.threads = threads
        self._empty = None if threads else self._empty or monotonic()
        self.most_workers = max(self.most_workers, len(threads))
        self.most_threads = max(self.most_threads, sum(threads.values()))

    async def _examine(self, addresses: list[str]) -> set[str]:
        passed = set()
        answers = await self._client.run(installation, workers=addresses, on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, OSError):  # it died as we asked
                continue
            if isinstance(answer, BaseException):
                difference = f"it cannot load logictree {installation()['logictree']} ({answer})"
            else:
                difference = differences(answer)
            if difference:
                self._refusal = f"the worker at {address} is refused: {difference}; {SAME_CODE}"
            else:
                passed.add(address)
        return passed

    def check(self) -> None:
        """Raise RunError if the run cannot go on."""
        asked, empty, now = self._asked, self._empty, monotonic()
        if self._refusal:
            raise RunError(self._refusal)
        if self._client.status == "closed" or (asked and now - asked > self._timeout):
            raise RunError(
                f"the scheduler at {self._address} has stopped answering; start it and run again, "
                f"or wait longer than {self._timeout:g} s for it with --timeout"
            )
        if empty is None or (asked and self.most_workers):
            return
        if self.most_workers == 0 and self._queue_timeout is not None:
            limit, option = self._queue_timeout, "--queue-timeout"
        else:
            limit, option = self._timeout, "--timeout"
        if now - empty > limit:
            what = "all workers are gone, and none came back" if self.most_workers else "no worker joined"
            advice = self._advice() or f"start workers for the scheduler at {self._address}"
            raise RunError(f"{what} within {limit:g} s; {advice}, or wait longer with {option}")
