"""What the clusters that we start or join have in common: an event loop, settings and a scheduler."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine, Iterator
from contextlib import AsyncExitStack, closing, contextmanager, suppress
from importlib.util import find_spec
from typing import Any, TypeVar

import dask
from distributed import Client, Scheduler, Security, Worker
from distributed.utils import silence_logging_cmgr

from logictree.cluster.executor import Executor
from logictree.cluster.transport import NetworkTransport
from logictree.cluster.watch import Watch

T = TypeVar("T")

LOOPBACK = "127.0.0.1"
# Whatever the user's dask configuration says about other clusters, these hold for one that lives for a run.
LEAN = {
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.client.preload": [],
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.contact-address": None,
    "distributed.scheduler.idle-timeout": None,
    "distributed.scheduler.no-workers-timeout": None,
    "distributed.scheduler.preload": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.lifetime.duration": None,
    "distributed.worker.preload": [],
    "distributed.worker.profile.enabled": False,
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
    logger, sink = logging.getLogger("distributed"), logging.NullHandler()
    propagate, logger.propagate = logger.propagate, False  # to the handlers of the user's script
    logger.addHandler(sink)
    try:
        with silence_logging_cmgr(logging.CRITICAL + 1):
            yield
    finally:
        logger.removeHandler(sink)
        logger.propagate = propagate


async def start_scheduler(loop: EventLoop, security: Security, **options: Any) -> Scheduler:
    """A TLS scheduler in this process. Its dashboard asks for no password, so it stays on loopback."""
    dashboard = find_spec("bokeh") is not None
    with dask.config.set(LEAN if dashboard else LEAN | {"distributed.scheduler.http.routes": []}):
        scheduler = await (Scheduler if dashboard else PlainScheduler)(
            protocol="tls://",
            security=security,
            dashboard=dashboard,
            dashboard_address=f"{LOOPBACK}:0",
            **options,
        )
    loop.closers.push_async_callback(scheduler.close)
    return scheduler


async def start_client(loop: EventLoop, address: str, security: Security, timeout: float) -> Client:
    client = Client(address, security=security, timeout=timeout, asynchronous=True, set_as_default=False)
    loop.closers.push_async_callback(client.close)  # also if it fails to connect
    return await client


def announce_dashboard(scheduler: Scheduler, say: Callable[[str], None]) -> None:
    if server := scheduler.services.get("dashboard"):
        say(f"Dashboard: http://{LOOPBACK}:{server.port}/status")


def networked(client: Client, kind: str, watch: Watch, direct: bool | None = None) -> closing[Executor]:
    return closing(Executor(client, NetworkTransport(client, direct), kind, watch))
