"""The pieces of work that a cluster is given, and how one is done."""

import traceback
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from logictree.cluster.cache import Cache
from logictree.cluster.failure import RunError, TaskRefused
from logictree_models.errors import ModelError

T = TypeVar("T")
Arrays = dict[Any, np.ndarray]
# Yields DAGs of tasks, and is sent the results of each one's last tasks, in the order that they were added.
Steps = Generator[nx.DiGraph, list[Arrays], T]

ATTEMPTS = 3


@dataclass(frozen=True, eq=False)
class Task:
    """`call` is pure, and is given the results of the tasks that it depends on.

    `name` labels it on the dashboard, and `description` in errors. One that uses the cache lists its
    `entries` there by key, and is given a `store` too. `count` is how many it counts for in run.json.
    """

    name: str
    description: str
    call: Callable[..., Arrays]
    entries: Callable[[], Iterable[str]] | None = None
    count: int = 1


@dataclass
class Store:
    """A task's view of the cache. Where it cannot see the folder, entries come and go with the task."""

    cache: Cache | None = None
    keeps: bool = True
    brought: dict[str, Arrays] = field(default_factory=dict)
    made: dict[str, Arrays] = field(default_factory=dict)
    reused: int = 0

    def get(self, key: str) -> Arrays | None:
        arrays = self.cache.get(key) if self.cache else self.brought.get(key)
        self.reused += arrays is not None
        return arrays

    def put(self, key: str, arrays: Arrays) -> None:
        if self.keeps and self.cache:
            self.cache.put(key, arrays)
        elif self.keeps:
            self.made[key] = arrays


@dataclass(frozen=True)
class Outcome:
    """`reused` and `trouble` speak for the tasks before it too, whose outcomes stay on the workers."""

    arrays: Arrays
    made: dict[str, Arrays]  # for the run's process to put in the cache
    reused: dict[str, int]  # entries of the cache, by task
    trouble: str | None

    def __sizeof__(self) -> int:
        """dask places a task near the bulk of its inputs."""
        entries = (self.arrays, *self.made.values())
        return sum({id(array): array.nbytes for arrays in entries for array in arrays.values()}.values())


def perform(key: str, task: Task, store: Store, *before: Outcome) -> Outcome:
    arrays = _call(task, store, [outcome.arrays for outcome in before])
    reused = {name: count for outcome in before for name, count in outcome.reused.items()}
    troubles = [store.cache.trouble if store.cache else None, *(outcome.trouble for outcome in before)]
    return Outcome(arrays, store.made, reused | {key: store.reused}, next(filter(None, troubles), None))


def perform_all(steps: Steps[T], store: Store) -> T:
    """One task after another, in this thread."""
    results: Any = None
    while True:
        try:
            graph = steps.send(results)
        except StopIteration as stop:
            return stop.value
        done: dict[Task, Arrays] = {}
        for task in nx.topological_sort(graph):
            done[task] = _call(task, store, [done[each] for each in graph.predecessors(task)])
        results = [done[task] for task in last_tasks(graph)]


def last_tasks(graph: nx.DiGraph) -> Iterator[Task]:
    return (task for task, followers in graph.out_degree if not followers)


def independent(tasks: Iterable[Task]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(tasks)
    return graph


def attempt(description: str, call: Callable[[], T]) -> T:
    """Raises only errors of plain text, which can always travel back from a worker."""
    for _ in range(ATTEMPTS):
        try:
            return call()
        except ModelError as error:
            raise TaskRefused(description, error.message, error.fix, error.field) from None
        except (RunError, TaskRefused):  # a part of this task, which has had its attempts and is named
            raise
        except (Exception, SystemExit) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            cause = f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
    raise RunError(f"{description}: failed {ATTEMPTS} times with {cause}")


def _call(task: Task, store: Store, before: Sequence[Arrays]) -> Arrays:
    return attempt(task.description, lambda: task.call(*before, **{"store": store} if task.entries else {}))
