"""dask's local scheduler, on threads of this process. It opens no port and copies nothing."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from dask.local import get_async
from dask.system import cpu_count
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef

from logictree.cluster.executor import Common, Executor, Submission
from logictree.cluster.task import Outcome, Store, Task, last_tasks, perform


class Threads(Executor):
    """Its threads are daemons, unlike those of a pool, so that Ctrl-C does not wait for a long task.

    The same few do every task, since the allocator keeps freed memory apart for each thread that it meets.
    """

    def __init__(self, common: Common) -> None:
        super().__init__(common)
        self.slots = cpu_count()  # respects affinity and cgroup limits
        self._waiting: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._closed, self._lock = False, threading.Lock()
        for _ in range(self.slots):
            in_thread(self._work)
        self.size = {"workers": 1, "threads": self.slots}

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for _ in range(self.slots):
                self._waiting.put(None)

    def _work(self) -> None:
        while work := self._waiting.get():
            work()
            del work  # with its result, while the thread waits

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            if self._closed:
                raise InterruptedError
            self._waiting.put(partial(_settle, future, function, *arguments))
        return future

    def _send(self, submission: Submission) -> None:
        self._name(submission)
        keys, graph = submission.keys, submission.graph
        tasks = {
            key: DaskTask(
                key,
                partial(self._perform, submission, task),
                *(TaskRef(keys[each]) for each in graph.predecessors(task)),
            )
            for task, key in keys.items()
        }
        wanted = [keys[task] for task in last_tasks(graph)]
        # Without `callbacks`, dask would borrow those of the user's script, which is not safe in a thread.
        whole = in_thread(partial(get_async, self._submit, self.slots, tasks, wanted, callbacks=()))
        whole.add_done_callback(lambda _: self._events.put(whole.result))  # which raises a task's error

    def _perform(self, submission: Submission, task: Task, *before: Outcome) -> Outcome:
        if self._closed:
            raise InterruptedError
        store = Store(self.common.cache, self.common.keeps)
        outcome = perform(submission.keys[task], task, store, *before)
        self._events.put(partial(self._done, submission, task, outcome))
        return outcome


def in_thread(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
    future: Future[Any] = Future()
    work = partial(_settle, future, function, *arguments)
    threading.Thread(target=work, name="logictree-task", daemon=True).start()
    return future


def _settle(future: Future[Any], function: Callable[..., Any], *arguments: Any) -> None:
    try:
        future.set_result(function(*arguments))
    except BaseException as error:
        future.set_exception(error)
