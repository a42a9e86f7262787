"""Feeds tasks to the cluster a window at a time, taking from the cache what it holds."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from logictree.cluster.cache import Cache
from logictree.cluster.executor import Executor
from logictree.cluster.task import Arrays, Task

WINDOW = 8  # tasks in flight for each thread: enough to hide the scheduler, few enough to bound memory
MAX_HELD_BYTES = 2**28  # of arguments in flight

Progress = Callable[[str, int, int], None]  # the stage, the tasks done, and the tasks in all


@dataclass(frozen=True, eq=False)
class Job:
    """`size` is the bytes that the task's arguments hold. Only `stored` results go to the cache."""

    task: Task
    stage: str
    then: Callable[[Arrays], None]
    stored: bool = True
    size: int = 0


class Stream:
    def __init__(self, executor: Executor, cache: Cache | None, progress: Progress) -> None:
        self.executor, self._cache, self._progress = executor, cache, progress
        self.computed: Counter[str] = Counter()
        self.cached: Counter[str] = Counter()
        self._expected: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._flying: dict[str, list[Job]] = {}
        self._unsent: list[Task] = []
        self._held = 0

    def expect(self, stage: str, tasks: int) -> None:
        self._expected[stage] += tasks
        self._progress(stage, self._done[stage], self._expected[stage])

    def run(self, waves: Iterable[list[Job]]) -> None:
        """Returns when all are done, with those that they add. Equal tasks in one wave run once."""
        for wave in waves:
            twins: dict[str, list[Job]] = {}
            for job in wave:
                twins.setdefault(job.task.key, []).append(job)
            for jobs in twins.values():
                window = WINDOW * self.executor.slots
                if len(self._flying) >= window or self._held > MAX_HELD_BYTES:
                    # Refill by half a window, since the scheduler takes tasks best in batches.
                    while len(self._flying) > window // 2 or self._held > MAX_HELD_BYTES:
                        self._collect()
                self.add(*jobs)
        while self._flying:
            self._collect()

    def add(self, *twins: Job) -> None:
        job = twins[0]
        if job.task.key in self._flying:
            self._flying[job.task.key] += twins
        elif job.stored and self._cache and (arrays := self._cache.get(job.task.key)) is not None:
            self.cached[job.stage] += 1
            self._finish(twins, arrays)
        else:
            self._flying[job.task.key] = list(twins)
            self._unsent.append(job.task)
            self._held += job.size

    def _collect(self) -> None:
        unsent, self._unsent = self._unsent, []
        self.executor.submit(unsent)
        for task, arrays in self.executor.next_done():
            jobs = self._flying.pop(task.key)
            self._held -= jobs[0].size
            self.computed[jobs[0].stage] += 1
            if jobs[0].stored and self._cache:
                self._cache.put(task.key, arrays)
            self._finish(jobs, arrays)

    def _finish(self, jobs: Iterable[Job], arrays: Arrays) -> None:
        for job in jobs:
            job.then(arrays)
            self._done[job.stage] += 1
            self._progress(job.stage, self._done[job.stage], self._expected[job.stage])
