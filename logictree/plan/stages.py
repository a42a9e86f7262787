"""Takes each block of sites through the stages of a run: the hazard, and then what is made of it."""

import math
import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Protocol

import numpy as np

from logictree.cluster.cache import Cache
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.connect import connect, kind_of
from logictree.cluster.executor import Common, Executor, run_all
from logictree.cluster.task import Arrays, Steps, Store, Task, independent, perform_all
from logictree.cluster.versions import installation
from logictree.plan.keys import Keys
from logictree.plan.leaves import Leaves

# A task takes about TASK_SECONDS, so that scheduling it costs next to nothing. It is shorter where that
# would give under FEWEST_TASKS, and longer, up to LONGEST_SECONDS, where it would give over MANY_TASKS.
TASK_SECONDS, LONGEST_SECONDS = 4.0, 64.0
FEWEST_TASKS, MANY_TASKS = 32, 10_000
MANY_BLOCKS = 1024  # from here on, there are tasks enough if each is a whole block
BLOCK_BYTES = 2**25  # sites are added to a block only while their curves stay within this

Progress = Callable[[str, int, int], None]  # what is counted, how many are done, and how many there are


class Stage(Protocol):
    """A frozen dataclass, whose fields hold all that its results depend on, and nothing of the tree.

    The fields are its key in the cache, apart from those with `compare=False`. It goes to each worker once,
    so its tasks may be its own methods.
    """

    @property
    def name(self) -> str: ...

    @property
    def uses(self) -> tuple[str, ...]:
        """The earlier stages' arrays that it reads."""

    @property
    def seconds(self) -> float:
        """Its rough cost at one site."""

    def steps(self, sites: range, found: Arrays, seconds: float) -> Steps[Arrays]:
        """Yields graphs of tasks of about `seconds` each. Returns arrays by site, under names of its own."""


@dataclass(frozen=True, eq=False)
class _Course:
    """What every block goes through."""

    leaves: Leaves
    stages: tuple[Stage, ...]
    digests: tuple[str, ...]
    seconds: float  # of a task
    whole: bool  # whether a block is one task, so that no curve leaves its worker

    def key(self, number: int, sites: range, found: Arrays) -> str:
        used = [found[name] for name in self.stages[number].uses]
        block = self.leaves.block(sites, ())
        return Keys().key(self.digests[number], block, used, self.seconds, self.whole)

    def steps(self, number: int, sites: range, found: Arrays) -> Steps[Arrays]:
        """A stage's arrays. Under the stage's own name is the count of its tasks."""
        stage, count, results = self.stages[number], 0, None
        steps = stage.steps(sites, found, math.inf if self.whole else self.seconds)
        while True:
            try:
                graph = steps.send(results)  # type: ignore[arg-type]
            except StopIteration as stop:
                return stop.value | {stage.name: np.array(count)}
            count += sum(task.count for task in graph)
            results = yield graph

    def all_from(self, first: int, sites: range, found: Arrays, store: Store) -> Arrays:
        """The remaining stages, on a worker. Their arrays are by (stage's number, name)."""
        made: Arrays = {}
        for number in range(first, len(self.stages)):
            arrays = perform_all(self.steps(number, sites, found), store)
            found = found | arrays
            made |= {(number, name): array for name, array in arrays.items()}
        return made

    def leaf_keys(self, sites: range) -> list[str]:
        return self.leaves.keys(self.leaves.tasks(sites))


class Run:
    """The first stage is the one that computes the leaves. How work is cut depends on the inputs alone."""

    def __init__(
        self, leaves: Leaves, stages: Sequence[Stage], cache: Cache | None, progress: Progress
    ) -> None:
        self._cache, self._progress = cache, progress
        self.computed: Counter[str] = Counter()  # tasks, by stage
        self.cached: Counter[str] = Counter()
        self.timings = dict.fromkeys((stage.name for stage in stages), 0.0)
        self.cluster: dict[str, Any] = {"workers": 0, "threads": 0}  # if all was in the cache
        sites, each = len(leaves.whole.sites), sum(stage.seconds for stage in stages)
        total = max(sites * each, 1e-3)
        seconds = min(total / FEWEST_TASKS, max(TASK_SECONDS, min(total / MANY_TASKS, LONGEST_SECONDS)))
        seconds = 2.0 ** round(math.log2(seconds))
        self._bytes = sum(family.bytes * sum(map(len, family.imt_blocks)) for family in leaves.families)
        size = max((family.sites for family in leaves.families), default=1)  # a power of 2, as are the others
        while size < sites and 2 * size * each <= 2 * seconds and 2 * size * self._bytes <= BLOCK_BYTES:
            size *= 2
        self.site_blocks = [range(first, min(first + size, sites)) for first in range(0, sites, size)]
        digests = tuple(map(partial(Keys().key, installation()), stages))
        whole = sites > size and size * each <= 2 * (
            LONGEST_SECONDS if sites >= size * MANY_BLOCKS else seconds
        )
        self._course = _Course(leaves, tuple(stages), digests, seconds, whole)
        self._leaves = self._sites = 0  # done
        self._clock = time.perf_counter()

    def blocks(self, where: ClusterChoice, say: Callable[[str], None]) -> Generator[Arrays, None, None]:
        """Every stage's arrays at each block of sites, in order. No work starts no cluster."""
        course, sites = self._course, self.site_blocks[-1].stop
        objects = (course, course.leaves, *course.stages)
        common = Common(objects, self._cache, self._bytes * sites, self._task_done)
        self.cluster = {"kind": kind_of(where)} | self.cluster
        self._all_leaves = course.leaves.count(sites)
        self._show(0, 0)
        with ExitStack() as stack:

            @cache
            def start() -> Executor:
                if self._cache and not common.keeps:
                    say(
                        f"The leaves' curves ({common.entry_bytes / 1e9:.3g} GB) would not fit in the cache, "
                        "so it keeps only the statistics. Raise LOGICTREE_CACHE_GB if you will edit weights."
                    )
                return stack.enter_context(connect(where, say, common))

            yield from run_all(map(self._block, self.site_blocks), start)
            if start.cache_info().currsize:
                self.cluster |= start().size
                self.computed[course.stages[0].name] -= start().reused
                self.cached[course.stages[0].name] += start().reused

    def _block(self, sites: range) -> Steps[Arrays]:
        course, found, together = self._course, dict[str, np.ndarray](), None
        for number, stage in enumerate(course.stages):
            key = course.key(number, sites, found)
            if not together and self._cache and (arrays := self._cache.get(key)):
                self.cached[stage.name] += (count := int(arrays.pop(stage.name)))
                self._show(0 if number else count, 0)
            else:
                if course.whole:
                    together = together or (yield independent([self._whole(number, sites, found)]))[0]
                    arrays = {name: array for (own, name), array in together.items() if own == number}
                else:
                    arrays = yield from course.steps(number, sites, found)
                if self._cache:
                    self._cache.put(key, arrays)
                self.computed[stage.name] += int(arrays.pop(stage.name))
            found |= arrays
            # Blocks overlap, so the time since the last one ended a stage is put down to this stage.
            before, self._clock = self._clock, time.perf_counter()
            self.timings[stage.name] += self._clock - before
        self._show(0, len(sites))
        return found

    def _whole(self, first: int, sites: range, found: Arrays) -> Task:
        course = self._course
        return Task(
            "sites",
            f"sites {sites.start + 1} to {sites.stop} of the list",
            partial(course.all_from, first, sites, found),
            list if first else partial(course.leaf_keys, sites),
            0 if first else course.leaves.count(len(sites)),
        )

    def _task_done(self, task: Task) -> None:
        if task.entries:
            self._show(task.count, 0)

    def _show(self, leaves: int, sites: int) -> None:
        self._leaves += leaves
        self._sites += sites
        self._progress("leaves", self._leaves, self._all_leaves)
        self._progress("sites", self._sites, self.site_blocks[-1].stop)
