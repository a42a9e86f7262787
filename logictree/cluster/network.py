"""Runs graphs on a dask scheduler, which places the tasks and does again what is lost with a worker."""

import asyncio
import operator
import pickle
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import dask
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef
from distributed import Future, KilledWorker

from logictree.cluster.executor import Common, Executor, Submission
from logictree.cluster.failure import RunError, TaskRefused
from logictree.cluster.remote import Inputs, pack
from logictree.cluster.task import ATTEMPTS, Outcome, Task
from logictree.cluster.versions import SAME_CODE, installation
from logictree.cluster.watch import Watch

RELAYED_BYTES = 1e9  # with no shared disk, a study with more keeps only its statistics
_MOST_LOSSES = 10  # of one graph, where no task is seen to be the cause


class Network(Executor):
    """`marker` is a file that shows workers whether they see the cache. `say` hears what the user should."""

    def __init__(
        self,
        common: Common,
        watch: Watch,
        marker: str | None,
        say: Callable[[str], None],
        compiling: Callable[[], None],
    ) -> None:
        super().__init__(common)
        self._watch, self._client, self._say, self._compiling = watch, watch.client, say, compiling
        self._futures: dict[Submission, dict[Task, Future]] = {}
        self._losses: Counter[Submission] = Counter()
        self._unended: Counter[str] = Counter()  # by description, among watched tasks
        self.size, self._told, self._topic = watch.most, False, f"logictree-{self._run}"
        try:
            objects = pickle.dumps(list(common.objects), pickle.HIGHEST_PROTOCOL)
        except Exception as error:
            raise RunError(f"the study cannot be sent to a worker ({error})") from error
        inputs = pickle.dumps(Inputs(installation(), objects, common.cache, marker, self._topic))
        # This first task is also what makes an adaptive cluster start a worker.
        key = f"inputs-{self._run}"
        [self._inputs] = self._get({key: DaskTask(key, pickle.loads, inputs)})
        self._client.subscribe_topic(self._topic, self._hear)
        watch.start(marker, lambda: self.pending)

    @property
    def slots(self) -> int:  # type: ignore[override]
        return max(1, self._watch.threads)

    def close(self) -> None:
        """Withdraws every task and input, since the cluster may outlive the run."""
        self._watch.stop()
        for submission in list(self._futures):
            self._withdraw(submission)
        self._inputs.release()
        with suppress(Exception):  # the client may have lost its scheduler
            self._client.unsubscribe_topic(self._topic)

    def _check(self) -> None:
        self._watch.check()

    def _send(self, submission: Submission) -> None:
        self._watch.wait_for_workers()
        self._name(submission)
        keys, graph, relays = submission.keys, submission.graph, self._relays()
        cache, tasks = self.common.cache, {}
        for task, key in keys.items():
            held = (
                {name: cache.get(name) for name in task.entries()}
                if relays and cache and task.entries
                else {}
            )
            packed = pack((task, self.common.keeps, relays, held), self.common.objects)
            before = (TaskRef(keys[each]) for each in graph.predecessors(task))
            watched = self._losses[submission] > 0
            tasks[key] = DaskTask(
                key, operator.call, TaskRef(self._inputs.key), key, packed, watched, *before
            )
        self._futures[submission] = dict(zip(keys, self._get(tasks), strict=True))
        for task, future in self._futures[submission].items():
            wanted = not graph.out_degree(task) or (relays and task.entries is not None)
            future.add_done_callback(partial(self._ended, submission, task, wanted))

    def _relays(self) -> bool:
        """Whether entries of the cache must travel with the tasks."""
        if not (self.common.keeps and self._watch.some_lack_cache):
            return False
        relays = self.common.entry_bytes <= RELAYED_BYTES
        if not self._told and self.common.cache:
            self._told = True
            cost = "pass through this machine" if relays else "are not kept, and only statistics are"
            self._say(
                f"Workers cannot write to the cache {self.common.cache.folder}, so the leaves' curves "
                f"{cost}. If there is a shared disk, put --cache there."
            )
        return relays

    def _get(self, tasks: dict[Any, DaskTask]) -> list[Future]:
        # dask would hash all that is in a plain dictionary, and takes a layer as it is.
        graph = HighLevelGraph({"tasks": tasks}, {"tasks": set()})
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "100 GB"}):
            # Earlier graphs go first, so that their curves are soon done with.
            return self._client.get(graph, list(tasks), sync=False, priority=-next(self._serial))

    def _ended(self, submission: Submission, task: Task, wanted: bool, future: Future) -> None:
        """In a thread of dask's. The client's loop fetches, so that the run never waits on the network."""

        def report(outcome: object) -> None:
            self._events.put(partial(self._judge, submission, task, future, outcome))

        async def fetch() -> None:
            try:
                report(await self._client.gather(future, asynchronous=True))
            except (Exception, asyncio.CancelledError) as error:
                report(error)

        if future.status == "finished" and not wanted:
            report(None)
        elif self._futures.get(submission, {}).get(task) is future:
            self._client.loop.add_callback(fetch)

    def _judge(self, submission: Submission, task: Task, future: Future, outcome: Any) -> None:
        if self._futures.get(submission, {}).get(task) is not future:
            return  # withdrawn
        self._watch.progress()
        if isinstance(outcome, Outcome) and self.common.cache:
            for key, arrays in outcome.made.items():
                self.common.cache.put(key, arrays)
            outcome = replace(outcome, made={})
        if outcome is None or isinstance(outcome, Outcome):
            # dask keeps the result until the tasks that need it are done.
            self._futures[submission].pop(task).release()
            if not self._futures[submission]:
                del self._futures[submission]
            self._done(submission, task, outcome)
        elif isinstance(outcome, KilledWorker):
            self._lost(submission, outcome.task)
        else:
            raise self._failure(task, outcome)

    def _failure(self, task: Task, error: BaseException) -> Exception:
        if isinstance(error, RunError | TaskRefused):
            return error
        if isinstance(error, ImportError):
            return RunError(f"a worker is refused: it cannot load logictree ({error}); {SAME_CODE}")
        if isinstance(error, CancelledError | asyncio.CancelledError | OSError):
            self._watch.wait_for_scheduler()  # if it has gone, that is the thing to name
        return RunError(f"{task.description}: the cluster lost this task ({error!r}); run again")

    def _lost(self, submission: Submission, key: object) -> None:
        """dask blames every task that a dead worker held. Watch the graph, to see which was running."""
        self._losses[submission] += 1
        culprit, deaths = max(self._unended.items(), key=lambda item: item[1], default=("", 0))
        if deaths < ATTEMPTS:
            blamed = (task.description for task, own in submission.keys.items() if own == key)
            culprit = next(blamed, "reading the study")
        if deaths >= ATTEMPTS or self._losses[submission] == _MOST_LOSSES:
            raise RunError(
                f"{culprit}: every worker that took this task died; "
                "it may need more memory or a longer wall time than the workers have"
            )
        self._withdraw(submission)
        if self._inputs.status == "error":
            self._client.loop.add_callback(self._inputs.retry)
            time.sleep(0.5)
        self._send(submission)

    def _withdraw(self, submission: Submission) -> None:
        for future in self._futures.pop(submission).values():
            future.release()

    def _hear(self, event: tuple[float, Any]) -> None:
        news = event[1]
        self._events.put(partial(self._unended.update, {news[0]: news[1]}) if news else self._compiling)
