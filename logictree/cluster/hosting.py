"""What the clusters that we start or join have in common: an event loop, settings and a scheduler."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine, Iterator
from contextlib import AsyncExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any, TypeVar

import dask
from distributed import Client, Scheduler, Security
from distributed.utils import silence_logging_cmgr

T = TypeVar("T")

LOOPBACK = "127.0.0.1"
# Whatever the user's dask configuration says about other clusters, these hold for one that lives for a run.
LEAN = {
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "2s",
    "distributed.admin.tick.interval": "500ms",
    "distributed.client.preload": [],
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.allowed-failures": 2,
    "distributed.scheduler.contact-address": None,
    "distributed.scheduler.idle-timeout": None,
    "distributed.scheduler.no-workers-timeout": None,
    "distributed.scheduler.preload": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.lifetime.duration": None,
    "distributed.worker.preload": [],
    "distributed.worker.profile.enabled": False,
}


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

    @contextmanager
    def running(self, coroutine: Coroutine[Any, Any, None]) -> Iterator[None]:
        """Runs it in the background. At the end it is cancelled, and given time to clear up."""

        async def begin() -> asyncio.Task[None]:
            return asyncio.ensure_future(coroutine)

        async def end() -> None:
            task.cancel()
            await asyncio.wait([task])

        task = self.wait(begin())
        try:
            yield
        finally:
            self.wait(end())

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


async def start_scheduler(
    loop: EventLoop, security: Security, timeout: float, say: Callable[[str], None], **options: Any
) -> Client:
    """A TLS scheduler in this process, and its client.

    The dashboard asks for no password, so it stays on loopback. Without one, dask opens that port all
    the same, and it serves nothing.
    """
    shown = find_spec("bokeh") is not None
    with dask.config.set(LEAN if shown else LEAN | {"distributed.scheduler.http.routes": []}):
        scheduler = await Scheduler(
            protocol="tls://",
            security=security,
            dashboard=shown,
            dashboard_address=f"{LOOPBACK}:0",
            **options,
        )
    loop.closers.push_async_callback(scheduler.close)
    client = await start_client(loop, scheduler.address, security, timeout)
    if shown and (port := dashboard_port(client)):
        say(f"Dashboard: http://{LOOPBACK}:{port}/status")
    return client


async def start_client(loop: EventLoop, address: str, security: Security, timeout: float) -> Client:
    client = Client(address, security=security, timeout=timeout, asynchronous=True, set_as_default=False)
    loop.closers.push_async_callback(client.close)  # also if it fails to connect
    return await client


def dashboard_port(client: Client) -> int | None:
    return client.scheduler_info().get("services", {}).get("dashboard")
