"""Hands DAGs of tasks to dask, a few ahead of the workers so that memory does not grow with the sites."""

import queue
import re
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeVar

import networkx as nx

from logictree.cluster.cache import Cache
from logictree.cluster.task import Arrays, Outcome, Steps, Task, last_tasks

T = TypeVar("T")

AHEAD = 4  # unfinished tasks for each thread, below which dask is given another graph
PATIENCE = 0.25  # seconds between looks at the cluster's health; Windows sees Ctrl-C only then


@dataclass(frozen=True)
class Common:
    """What a run's tasks have in common. `objects` go to each worker once, whatever refers to them."""

    objects: Sequence[object] = ()
    cache: Cache | None = None
    entry_bytes: float = 0  # of all that the tasks would put in the cache
    on_done: Callable[[Task], None] = lambda task: None

    @property
    def keeps(self) -> bool:
        """Entries that do not all fit would only push each other out, and the statistics with them."""
        return self.cache is not None and self.entry_bytes <= self.cache.max_bytes


@dataclass(eq=False)
class Submission:
    """A graph that dask has been given."""

    graph: nx.DiGraph
    keys: dict[Task, str] = field(default_factory=dict)  # dask's
    outcomes: dict[Task, Outcome | None] = field(default_factory=dict)  # of finished tasks, if wanted here


class Executor(ABC):
    """Use it from one thread."""

    slots: int  # the threads now in the cluster; at least 1
    size: dict[str, int]  # its greatest numbers of workers and threads, for run.json

    def __init__(self, common: Common) -> None:
        self.common, self.pending, self.reused = common, 0, 0
        self._events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()  # from other threads
        self._finished: list[Submission] = []
        self._run, self._serial = uuid.uuid4().hex[:8], count()

    def submit(self, graph: nx.DiGraph) -> None:
        self.pending += len(graph)
        self._send(Submission(graph))

    def next_done(self) -> tuple[nx.DiGraph, list[Arrays]] | None:
        """Waits a moment for news. Gives a graph that has finished, with its last tasks' results."""
        if not self._finished:
            try:
                self._events.get(timeout=PATIENCE)()
            except queue.Empty:
                self._check()
            return None
        submission = self._finished.pop()
        outcomes = [each for task in last_tasks(submission.graph) if (each := submission.outcomes[task])]
        self.reused += sum({key: n for outcome in outcomes for key, n in outcome.reused.items()}.values())
        if cache := self.common.cache:
            cache.trouble = next((each.trouble for each in outcomes if each.trouble), cache.trouble)
        return submission.graph, [outcome.arrays for outcome in outcomes]

    @abstractmethod
    def _send(self, submission: Submission) -> None: ...

    def _check(self) -> None:  # noqa: B027 (threads cannot be lost)
        """Raises RunError if the run cannot go on."""

    def _name(self, submission: Submission) -> None:
        for task in submission.graph:
            # The dashboard shows what comes before the first hyphen.
            label = re.sub(r"[^\w.]+", "_", task.name).strip("_.")[:40] or "task"
            submission.keys[task] = f"{label}-{next(self._serial)}-{self._run}"

    def _done(self, submission: Submission, task: Task, outcome: Outcome | None) -> None:
        if task not in submission.outcomes:  # else it was lost with a worker, and done again
            submission.outcomes[task] = None if submission.graph.out_degree(task) else outcome
            self.pending -= 1
            self.common.on_done(task)
            if len(submission.outcomes) == len(submission.graph):
                self._finished.append(submission)


def run_all(jobs: Iterable[Steps[T]], start: Callable[[], Executor]) -> Iterator[T]:
    """Takes many jobs through their steps at once, and yields their results in the jobs' order.

    `start` gives the executor, and is not called unless a job has a task.
    """
    waiting, turn = enumerate(jobs), 0
    running: dict[nx.DiGraph, tuple[int, Steps[T]]] = {}
    results: dict[int, T] = {}

    def advance(number: int, steps: Steps[T], found: Any) -> None:
        try:
            while not (graph := steps.send(found)):
                found = []
        except StopIteration as stop:
            results[number] = stop.value
        else:
            running[graph] = number, steps
            start().submit(graph)

    while True:
        if (not running or start().pending < AHEAD * start().slots) and (job := next(waiting, None)):
            advance(*job, None)
        elif not running:
            return
        elif done := start().next_done():
            advance(*running.pop(done[0]), done[1])
        while turn in results:
            yield results.pop(turn)
            turn += 1
