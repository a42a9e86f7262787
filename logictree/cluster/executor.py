"""Runs independent tasks on a dask cluster, and sees each one through the loss of workers."""

import asyncio
import queue
import re
import uuid
from collections.abc import Callable, Coroutine, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from logictree.cluster.failure import RunError, TaskRefused
from logictree.cluster.remote import COMPILING_TOPIC, Failed, WrongCode
from logictree.cluster.versions import differences
from logictree.cluster.watch import SAME_CODE, Watch
from logictree_calculators import compiled

if TYPE_CHECKING:
    from logictree.cluster.transport import Transport

Arrays = dict[str, np.ndarray]

_ATTEMPTS = 3
_PATIENCE = 0.1  # seconds between looks at the cluster's health; Windows sees Ctrl-C only then


@dataclass(frozen=True, eq=False)
class Task:
    """A call of a pure, module-level function. `name` labels it on the dashboard, `description` in errors."""

    key: str
    name: str
    description: str
    function: Callable[..., Arrays]
    arguments: tuple[Any, ...] = field(repr=False)
    priority: int = 0


@dataclass(eq=False)
class Flight:
    """A task that has been submitted and has not yet returned."""

    task: Task
    key: str = ""  # dask's, new for each attempt
    failures: int = 0
    losses: int = 0  # workers that died while they held it
    losses_alone: int = 0
    alone: bool = False  # nothing else of ours was on the cluster during this attempt


class Executor:
    """Use it from one thread. `watch` is None for the embedded cluster, whose worker cannot be lost."""

    def __init__(
        self, client: Any, transport: "Transport", kind: str, watch: Watch | None = None, threads: int = 1
    ) -> None:
        self._client, self._transport, self._kind = client, transport, kind
        self._watch, self._threads = watch, threads
        self._run, self._serial = uuid.uuid4().hex[:8], count()
        self._waiting: list[Flight] = []
        self._flying: set[Flight] = set()
        self._outcomes: queue.SimpleQueue[tuple[Flight, Any]] = queue.SimpleQueue()
        self._width: int | None = None  # the most tasks in flight, once workers keep dying
        self._trials: set[Flight] = set()  # sent since then
        self._coroutines: set[asyncio.Task[None]] = set()
        if watch:
            client.loop.add_callback(lambda: self._start(watch.follow()))

    @property
    def slots(self) -> int:
        """The threads now in the cluster; at least 1."""
        return max(1, sum(self._watch.threads.values())) if self._watch else self._threads

    @property
    def pending(self) -> int:
        """The tasks submitted that `next_done` has not returned."""
        return len(self._waiting) + len(self._flying)

    def submit(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            self._transport.hold(task)
            self._waiting.append(Flight(task))
        self._dispatch()

    def next_done(self) -> list[tuple[Task, Arrays]]:
        """Wait for at least one task, unless none is pending."""
        self._transport.sweep()
        done: list[tuple[Task, Arrays]] = []
        while self.pending and not done:
            if self._watch:
                self._watch.check()
            self._dispatch()
            for flight, outcome in self._arrivals():
                if isinstance(outcome, dict):
                    self._flying.remove(flight)
                    self._transport.release(flight.task)
                    if self._width and flight in self._trials:
                        self._trials.remove(flight)
                        self._width += 1
                    done.append((flight.task, outcome))
                elif done:  # let the caller keep what has finished before the run fails
                    self._outcomes.put((flight, outcome))
                else:
                    self._flying.remove(flight)
                    self._judge(flight, outcome)
                    self._waiting.append(flight)
        return done

    @contextmanager
    def on_compile(self, callback: Callable[[], object]) -> Iterator[None]:
        """Call back once if a worker starts to compile, in this process or another."""
        once = cache(callback)
        self._client.subscribe_topic(COMPILING_TOPIC, lambda _: once())
        try:
            with compiled.on_compile(once):
                yield
        finally:
            with suppress(Exception):  # the client may have lost its scheduler
                self._client.unsubscribe_topic(COMPILING_TOPIC)

    def describe(self) -> dict[str, Any]:
        """The kind of cluster and its greatest size, for run.json."""
        if self._watch is None:
            return {"kind": self._kind, "workers": 1, "threads": self._threads}
        return {"kind": self._kind, "workers": self._watch.most_workers, "threads": self._watch.most_threads}

    def close(self) -> None:
        """Withdraw every task and argument, since the cluster may outlive the run."""

        def withdraw() -> None:
            for coroutine in self._coroutines:
                coroutine.cancel()
            self._transport.close()

        self._client.loop.add_callback(withdraw)

    def _arrivals(self) -> list[tuple[Flight, Any]]:
        try:
            arrivals = [self._outcomes.get(timeout=_PATIENCE if self._flying else _PATIENCE / 10)]
        except queue.Empty:
            return []
        arrivals += [self._outcomes.get() for _ in range(self._outcomes.qsize())]
        return sorted(arrivals, key=lambda arrival: not isinstance(arrival[1], dict))

    def _judge(self, flight: Flight, outcome: Any) -> None:
        """Raise unless the task deserves another attempt."""
        from distributed import KilledWorker

        if isinstance(outcome, WrongCode):
            raise RunError(f"a worker is refused: {differences(outcome.installation)}; {SAME_CODE}")
        if isinstance(outcome, ImportError):
            raise RunError(f"a worker is refused: it cannot load logictree ({outcome}); {SAME_CODE}")
        if isinstance(outcome, Failed) and outcome.refusal:
            raise TaskRefused(flight.task, outcome.refusal)
        if isinstance(outcome, KilledWorker | CancelledError | OSError):
            self._lost(flight, outcome.allowed_failures + 1 if isinstance(outcome, KilledWorker) else 1)
            return
        flight.failures += 1
        if flight.failures == _ATTEMPTS:
            cause = outcome.cause if isinstance(outcome, Failed) else repr(outcome)
            raise RunError(f"{flight.task.description}: failed {_ATTEMPTS} times with {cause}")

    def _lost(self, flight: Flight, deaths: int) -> None:
        """Every task that a dead worker held is lost with it. To find one that is at fault, go on with
        one task at a time, suspects first, and widen again with each success."""
        if self._watch:
            self._watch.doubt()
        flight.losses += deaths
        flight.losses_alone += deaths if flight.alone else 0
        if flight.losses_alone >= _ATTEMPTS:
            raise RunError(
                f"{flight.task.description}: every worker that took this task died; "
                "it may need more memory or a longer wall time than the workers have"
            )
        if flight.losses > 1:
            self._width, self._trials = 1, set()

    def _dispatch(self) -> None:
        if not self._waiting or (self._watch and not self._watch.ready):
            return
        room = len(self._waiting) if self._width is None else self._width - len(self._flying)
        if room <= 0:
            return
        self._waiting.sort(key=lambda flight: (-flight.losses, -flight.task.priority))
        batch, self._waiting = self._waiting[:room], self._waiting[room:]
        if len(self._flying) == 1:
            next(iter(self._flying)).alone = False
        self._flying.update(batch)
        if self._width:
            self._trials.update(batch)
        for flight in batch:
            flight.alone = len(self._flying) == 1
            # The dashboard shows what comes before the first hyphen.
            label = re.sub(r"[^\w.]+", "_", flight.task.name).strip("_.")[:40] or "task"
            flight.key = f"{label}-{next(self._serial)}-{self._run}-{flight.task.key[:16]}"
        for part in self._transport.divide(batch):
            self._client.loop.add_callback(lambda part=part: self._start(self._send(part)))

    # The rest runs on the client's event loop, so that no wait on the network can hold up the run's thread.

    def _start(self, coroutine: Coroutine[Any, Any, None]) -> None:
        running = asyncio.ensure_future(coroutine)
        self._coroutines.add(running)
        running.add_done_callback(self._coroutines.discard)

    async def _send(self, batch: list[Flight]) -> None:
        from dask.highlevelgraph import HighLevelGraph, MaterializedLayer

        try:
            graph = await self._transport.graph(batch)
            priorities = {flight.key: flight.task.priority for flight in batch}
            # dask would hash all that is in a plain dictionary, and takes a layer as it is.
            layer = MaterializedLayer(graph, annotations={"priority": priorities.get})
            futures = self._client.get(
                HighLevelGraph({"tasks": layer}, {"tasks": set()}), list(graph), sync=False
            )
        except Exception as error:
            for flight in batch:
                self._outcomes.put((flight, error))
            return
        for flight, future in zip(batch, futures, strict=True):
            self._start(self._fetch(flight, future))

    async def _fetch(self, flight: Flight, future: Any) -> None:
        try:
            outcome = await self._transport.outcome(future)
        except Exception as error:
            outcome = error
        finally:
            future.release()
            self._transport.landed(flight)
        self._outcomes.put((flight, outcome))
