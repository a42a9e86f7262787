"""Runs independent tasks on a dask cluster, and sees each one through the loss of workers."""

import asyncio
import queue
import re
import uuid
from collections.abc import Callable, Coroutine, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any

from logictree.cluster.failure import RunError, TaskRefused
from logictree.cluster.remote import COMPILING_TOPIC, Failed, WrongCode
from logictree.cluster.task import Arrays, Submission, Task
from logictree.cluster.versions import differences
from logictree.cluster.watch import SAME_CODE, Watch
from logictree_calculators import compiled

if TYPE_CHECKING:
    from logictree.cluster.transport import Transport

_ATTEMPTS = 3
_PATIENCE = 0.1  # seconds between looks at the cluster's health; Windows sees Ctrl-C only then


class Executor:
    """Use it from one thread. `watch` is None for the embedded cluster, whose worker cannot be lost."""

    def __init__(
        self, client: Any, transport: "Transport", kind: str, watch: Watch | None = None, threads: int = 1
    ) -> None:
        self._client, self._transport, self._kind = client, transport, kind
        self._watch, self._threads = watch, threads
        self._run, self._serial = uuid.uuid4().hex[:8], count()
        self._waiting: list[Submission] = []
        self._flying: set[Submission] = set()
        self._outcomes: queue.SimpleQueue[tuple[Submission, Any]] = queue.SimpleQueue()
        self._width: int | None = None  # the most tasks in flight, once workers keep dying
        self._trials: set[Submission] = set()  # sent since then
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
            self._waiting.append(Submission(task))
        self._dispatch()

    def next_done(self) -> list[tuple[Task, Arrays]]:
        """Wait for at least one task, unless none is pending."""
        self._transport.sweep()
        done: list[tuple[Task, Arrays]] = []
        while self.pending and not done:
            if self._watch:
                self._watch.check()
            self._dispatch()
            for submission, outcome in self._arrivals():
                if isinstance(outcome, dict):
                    self._flying.remove(submission)
                    self._transport.release(submission.task)
                    if self._width and submission in self._trials:
                        self._trials.remove(submission)
                        self._width += 1
                    done.append((submission.task, outcome))
                elif done:  # let the caller keep what has finished before the run fails
                    self._outcomes.put((submission, outcome))
                else:
                    self._flying.remove(submission)
                    self._judge(submission, outcome)
                    self._waiting.append(submission)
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

    def _arrivals(self) -> list[tuple[Submission, Any]]:
        try:
            arrivals = [self._outcomes.get(timeout=_PATIENCE if self._flying else _PATIENCE / 10)]
        except queue.Empty:
            return []
        arrivals += [self._outcomes.get() for _ in range(self._outcomes.qsize())]
        return sorted(arrivals, key=lambda arrival: not isinstance(arrival[1], dict))

    def _judge(self, submission: Submission, outcome: Any) -> None:
        """Raise unless the task deserves another attempt."""
        from distributed import KilledWorker

        if isinstance(outcome, WrongCode):
            raise RunError(f"a worker is refused: {differences(outcome.installation)}; {SAME_CODE}")
        if isinstance(outcome, ImportError):
            raise RunError(f"a worker is refused: it cannot load logictree ({outcome}); {SAME_CODE}")
        if isinstance(outcome, Failed) and outcome.refusal:
            raise TaskRefused(submission.task, outcome.refusal)
        if isinstance(outcome, KilledWorker | CancelledError | OSError):
            self._lost(submission, outcome.allowed_failures + 1 if isinstance(outcome, KilledWorker) else 1)
            return
        submission.failures += 1
        if submission.failures == _ATTEMPTS:
            cause = outcome.cause if isinstance(outcome, Failed) else repr(outcome)
            raise RunError(f"{submission.task.description}: failed {_ATTEMPTS} times with {cause}")

    def _lost(self, submission: Submission, deaths: int) -> None:
        """Every task that a dead worker held is lost with it. To find one that is to blame, go on with
        one task at a time, suspects first, and widen again with each success."""
        if self._watch:
            self._watch.doubt()
        submission.losses += deaths
        submission.losses_alone += deaths if submission.alone else 0
        if submission.losses_alone >= _ATTEMPTS:
            raise RunError(
                f"{submission.task.description}: every worker that took this task died; "
                "it may need more memory or a longer wall time than the workers have"
            )
        if submission.losses > 1:
            self._width, self._trials = 1, set()

    def _dispatch(self) -> None:
        if not self._waiting or (self._watch and not self._watch.ready):
            return
        room = len(self._waiting) if self._width is None else self._width - len(self._flying)
        if room <= 0:
            return
        self._waiting.sort(key=lambda submission: (-submission.losses, -submission.task.priority))
        batch, self._waiting = self._waiting[:room], self._waiting[room:]
        if len(self._flying) == 1:
            next(iter(self._flying)).alone = False
        self._flying.update(batch)
        if self._width:
            self._trials.update(batch)
        for submission in batch:
            submission.alone = len(self._flying) == 1
            # The dashboard shows what comes before the first hyphen.
            label = re.sub(r"[^\w.]+", "_", submission.task.name).strip("_.")[:40] or "task"
            submission.key = f"{label}-{next(self._serial)}-{self._run}-{submission.task.key[:16]}"
        for part in self._transport.divide(batch):
            self._client.loop.add_callback(lambda part=part: self._start(self._send(part)))

    # The rest runs on the client's event loop, so that no wait on the network can hold up the run's thread.

    def _start(self, coroutine: Coroutine[Any, Any, None]) -> None:
        running = asyncio.ensure_future(coroutine)
        self._coroutines.add(running)
        running.add_done_callback(self._coroutines.discard)

    async def _send(self, batch: list[Submission]) -> None:
        from dask.highlevelgraph import HighLevelGraph, MaterializedLayer

        try:
            graph = await self._transport.graph(batch)
            priorities = {submission.key: submission.task.priority for submission in batch}
            # dask would hash all that is in a plain dictionary, and takes a layer as it is.
            layer = MaterializedLayer(graph, annotations={"priority": priorities.get})
            futures = self._client.get(
                HighLevelGraph({"tasks": layer}, {"tasks": set()}), list(graph), sync=False
            )
        except Exception as error:
            for submission in batch:
                self._outcomes.put((submission, error))
            return
        for submission, future in zip(batch, futures, strict=True):
            self._start(self._fetch(submission, future))

    async def _fetch(self, submission: Submission, future: Any) -> None:
        try:
            outcome = await self._transport.outcome(future)
        except Exception as error:
            outcome = error
        finally:
            future.release()
            self._transport.ended(submission)
        self._outcomes.put((submission, outcome))
