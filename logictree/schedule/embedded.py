"""A dask scheduler, worker and client inside this process, with no sockets."""

import asyncio
import logging
import threading
from collections.abc import Coroutine, Iterator
from contextlib import AsyncExitStack, contextmanager, suppress
from typing import Any, TypeVar

import dask
from dask.system import cpu_count
from distributed import Client, Scheduler, Worker
from distributed.comm import inproc
from distributed.utils import silence_logging_cmgr

from logictree.schedule.executor import Executor
from logictree.schedule.transport import Transport

T = TypeVar("T")

# Whatever the user's dask configuration says about other clusters, these hold for one that lives for a run.
LEAN = {
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.client.preload": [],
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.contact-address": None,
    "distributed.scheduler.idle-timeout": None,
    "distributed.scheduler.preload": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.lifetime.duration": None,
    "distributed.worker.preload": [],
    "distributed.worker.profile.enabled": False,
}
_EMBEDDED = {
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.worker-saturation": float("inf"),  # the worker never waits to be given more
    "distributed.scheduler.worker-ttl": None,
}


class _NoHTTP:
    """dask opens an HTTP port even with no dashboard and no routes."""

    def start_http_server(self, *arguments: Any, **options: Any) -> None:
        pass


class PlainScheduler(_NoHTTP, Scheduler):
    pass


class PlainWorker(_NoHTTP, Worker):
    pass


class EventLoop:
    """An event loop in a thread of its own, so that a notebook's loop is left alone."""

    def __init__(self) -> None:
        self.closers = AsyncExitStack()
        self._loop = asyncio.new_event_loop()
        # What fails as a cluster is torn down is of no concern, and the executor reports what fails before.
        self._loop.set_exception_handler(lambda loop, context: None)
        self._thread = threading.Thread(target=self._loop.run_forever, name="logictree-dask", daemon=True)

    def wait(self, coroutine: Coroutine[Any, Any, T]) -> T:
        future = asyncio.run_coroutine_threadsafe(coroutine, self._loop)
        finished = threading.Event()
        future.add_done_callback(lambda _: finished.set())
        while not finished.wait(0.1):  # Windows sees Ctrl-C only between waits
            pass
        return future.result()

    def __enter__(self) -> "EventLoop":
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.wait(self._close())
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    async def _close(self) -> None:
        with suppress(Exception):  # a peer that has died cannot say goodbye
            await asyncio.wait_for(self.closers.aclose(), 2)
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in others:
                task.cancel()
            await asyncio.wait(others, timeout=1)


@contextmanager
def quiet() -> Iterator[None]:
    """dask logs every lost worker with a traceback; the executor says what matters."""
    with silence_logging_cmgr(logging.CRITICAL + 1):
        yield


@contextmanager
def embedded() -> Iterator[Executor]:
    threads = cpu_count()  # respects affinity and cgroup limits
    with quiet(), EventLoop() as loop:
        client = loop.wait(_start(threads, loop.closers))
        executor = Executor(client, Transport(), "embedded", threads=threads)
        try:
            yield executor
        finally:
            executor.close()


async def _start(threads: int, closers: AsyncExitStack) -> Client:
    # In-process addresses hold an IP address as a mere label; looking it up stalls or warns when offline.
    if getattr(inproc.global_manager, "_ip", "") is None:
        inproc.global_manager._ip = "127.0.0.1"
    security = {"require_encryption": False}
    with dask.config.set(LEAN | _EMBEDDED):
        scheduler = await PlainScheduler(protocol="inproc://", dashboard=False, security=security)
        closers.push_async_callback(scheduler.close)
        worker = await PlainWorker(scheduler.address, nthreads=threads, memory_limit=0, security=security)
        closers.push_async_callback(worker.close, executor_wait=False)
        client = await Client(scheduler.address, asynchronous=True, set_as_default=False, security=security)
        closers.push_async_callback(client.close)
    return client
