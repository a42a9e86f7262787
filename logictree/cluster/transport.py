"""How a task's function and arguments reach a worker without dask looking inside them."""

import asyncio
import operator
import pickle
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from dask.task_spec import Task as DaskTask
from dask.task_spec import TaskRef
from distributed.protocol.pickle import dumps

from logictree.cluster import remote
from logictree.cluster.failure import RunError
from logictree.cluster.task import Submission, Task
from logictree.cluster.versions import installation

_INLINE_BYTES = 100_000  # a larger argument goes to the workers as data, outside the graph
_GRAPH_BYTES = 2_000_000  # dask warns at 10 MB
_GATHER_SECONDS = 0.01
_GRAPH_TASKS = 500  # so that workers can start while the scheduler reads the rest


class Transport:
    """For workers in this process, which are handed the objects themselves.

    `hold`, `release`, `sweep` and `divide` run in the run's thread, the others on the client's event loop.
    """

    def __init__(self) -> None:
        self._keys: set[str] = set()

    def hold(self, task: Task) -> None:
        """Prepare a task's arguments, which are needed until `release`."""

    def release(self, task: Task) -> None:
        """The task has finished."""

    def sweep(self) -> None:
        """Drop the arguments that no task needs."""

    def divide(self, submissions: list[Submission]) -> Iterator[list[Submission]]:
        """The batches that each make one graph."""
        for start in range(0, len(submissions), _GRAPH_TASKS):
            yield submissions[start : start + _GRAPH_TASKS]

    async def graph(self, batch: list[Submission]) -> dict[str, DaskTask]:
        for submission in batch:
            self._keys.add(submission.key)
            remote.HELD[submission.key] = remote.Call(submission.task.function, submission.task.arguments)
        return {
            submission.key: DaskTask(submission.key, remote.run_held, submission.key) for submission in batch
        }

    async def outcome(self, future: Any) -> Any:
        await future._state.wait()  # dask's public ways to wait go through a default client or a thread
        if future.status != "finished":
            await future
        return remote.HELD[future.key].outcome

    def ended(self, submission: Submission) -> None:
        """An attempt has ended, well or not."""
        self._keys.discard(submission.key)
        remote.HELD.pop(submission.key, None)

    def close(self) -> None:
        while self._keys:
            del remote.HELD[self._keys.pop()]


@dataclass(eq=False)
class _Argument:
    value: Any  # kept so that no other object takes its id
    inline: bytes | None
    users: int = 0
    upload: asyncio.Future[Any] | None = None  # gives the dask future of a large argument


class NetworkTransport(Transport):
    """Pickles each argument once, however many tasks share it. The scheduler sees only bytes.

    `direct` sends large arguments straight to the workers, which a firewall may not allow.
    """

    def __init__(self, client: Any, direct: bool | None) -> None:
        super().__init__()
        self._client, self._direct = client, direct
        self._arguments: dict[int, _Argument] = {}
        self._idle: set[int] = set()
        self._one_upload = asyncio.Lock()  # each holds a pickled copy in memory
        self._pause: asyncio.Future[None] | None = None
        self._runner = pickle.dumps(remote.run_pickled)

    def hold(self, task: Task) -> None:
        for value in (task.function, *task.arguments):
            if id(value) not in self._arguments:
                try:
                    self._arguments[id(value)] = _Argument(value, _small_pickle(value))
                except Exception as error:
                    raise RunError(f"{task.description}: cannot be sent to a worker ({error})") from error
            self._arguments[id(value)].users += 1

    def release(self, task: Task) -> None:
        for value in (task.function, *task.arguments):
            self._arguments[id(value)].users -= 1
            self._idle.add(id(value))

    def sweep(self) -> None:
        # Not done on release, since the next tasks submitted often share the arguments of the last.
        for identity in self._idle:
            if self._arguments[identity].users == 0:
                del self._arguments[identity]  # dask frees the data with its last future
        self._idle.clear()

    def divide(self, submissions: list[Submission]) -> Iterator[list[Submission]]:
        batch: list[Submission] = []
        seen: set[_Argument] = set()
        size = 0
        for submission in submissions:
            new = [argument for argument in self._of(submission) if argument not in seen]
            uploads = any(argument.inline is None and argument.upload is None for argument in new)
            # A task that waits for an upload starts a batch, so as not to hold up those before it.
            if batch and (uploads or size > _GRAPH_BYTES or len(batch) == _GRAPH_TASKS):
                yield batch
                batch, seen, size, new = [], set(), 0, self._of(submission)
            batch.append(submission)
            seen.update(new)
            size += sum(len(argument.inline or b"") for argument in new)
        yield batch

    async def graph(self, batch: list[Submission]) -> dict[str, DaskTask]:
        forms: dict[_Argument, bytes | TaskRef] = {}
        graph = {}
        for submission in batch:
            arguments = self._of(submission)
            for argument in arguments:
                if argument not in forms:
                    forms[argument] = argument.inline or await self._uploaded(argument)
            # The scheduler unpickles the graph, and this way it does not need logictree to do so.
            runner = DaskTask(None, pickle.loads, self._runner)
            graph[submission.key] = DaskTask(
                submission.key, operator.call, runner, installation(), *(forms[each] for each in arguments)
            )
        return graph

    async def outcome(self, future: Any) -> Any:
        await future._state.wait()
        # dask makes one request for the results that are asked for together, so in a rush they wait.
        if self._pause is None or self._pause.done():
            self._pause = asyncio.ensure_future(asyncio.sleep(_GATHER_SECONDS))
        else:
            await asyncio.shield(self._pause)
        outcome = await self._client.gather(future, asynchronous=True)
        if not isinstance(outcome, dict):
            return outcome
        # Arrays cut from a network buffer may be read-only or unaligned, unlike those of an embedded run.
        return {name: np.require(array, requirements=["A", "W"]) for name, array in outcome.items()}

    def close(self) -> None:
        for argument in self._arguments.values():
            upload, argument.upload = argument.upload, None
            if upload and not upload.cancel() and not upload.cancelled() and not upload.exception():
                upload.result().release()
        self._arguments.clear()

    def _of(self, submission: Submission) -> list[_Argument]:
        return [
            self._arguments[id(value)] for value in (submission.task.function, *submission.task.arguments)
        ]

    async def _uploaded(self, argument: _Argument) -> TaskRef:
        upload = argument.upload
        if upload is None or (upload.done() and (upload.exception() or upload.result().status != "finished")):
            upload = argument.upload = asyncio.ensure_future(self._upload(argument.value))
        return TaskRef((await upload).key)

    async def _upload(self, value: Any) -> Any:
        key = f"inputs-{uuid.uuid4().hex}"
        async with self._one_upload:
            data = {key: await asyncio.to_thread(dumps, value)}
            scatter = self._client.scatter(data, direct=self._direct, asynchronous=True)
            # Cut short, it would leave data on the cluster with no future to free it.
            return (await asyncio.shield(scatter))[key]


def _small_pickle(value: Any) -> bytes | None:
    """The pickle of `value` if it may go in the graph. Arrays are measured without being copied."""
    buffers: list[pickle.PickleBuffer] = []
    outline = dumps(value, buffer_callback=buffers.append)
    if len(outline) + sum(memoryview(buffer).nbytes for buffer in buffers) > _INLINE_BYTES:
        return None
    return dumps(value) if buffers else outline
