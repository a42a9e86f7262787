"""What the clusters that we start or join have in common: settings, a scheduler and a client."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

import dask
from distributed import Client, Scheduler, Security, SpecCluster

from logictree.cluster.threads import in_thread

LOOPBACK = "127.0.0.1"
# Whatever the user's dask configuration says about other clusters, these hold for one that lives for a run.
LEAN = {
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "1s",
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


@contextmanager
def quiet() -> Iterator[None]:
    """dask logs every lost worker with a traceback; the executor says what matters."""
    logger = logging.getLogger("distributed")
    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [logging.NullHandler()], False
    try:
        yield
    finally:
        logger.handlers, logger.propagate = before


def start_scheduler(
    stack: ExitStack, security: Security, timeout: float, say: Callable[[str], None], **place: Any
) -> Client:
    """A TLS scheduler in this process, and its client.

    The dashboard asks for no password, so it stays on loopback. Without one, that port serves nothing.
    """
    shown = find_spec("bokeh") is not None
    options = {"protocol": "tls://", "security": security, "dashboard": shown, **place}
    scheduler = {"cls": Scheduler, "options": options | {"dashboard_address": f"{LOOPBACK}:0"}}
    with dask.config.set(LEAN if shown else LEAN | {"distributed.scheduler.http.routes": []}):
        cluster = SpecCluster(scheduler=scheduler, security=security, scheduler_sync_interval=3600)
    stack.callback(_close, cluster)
    client = start_client(
        stack, cluster.scheduler_address, security, timeout, loop=cluster.loop, direct_to_workers=True
    )
    if shown:
        say(f"Dashboard: http://{LOOPBACK}:{client.scheduler_info()['services']['dashboard']}/status")
    return client


def start_client(
    stack: ExitStack, address: str, security: Security, timeout: float, **options: Any
) -> Client:
    joining = partial(Client, address, timeout=timeout, set_as_default=False, security=security, **options)
    client = in_thread(joining).result(timeout + 2)  # dask waits for ever on a port that says nothing
    stack.callback(_close, client)
    return client


def _close(end: Any) -> None:
    with suppress(Exception):  # a peer that has died cannot say goodbye
        end.close(timeout=2)


@contextmanager
def running(client: Client, coroutine: Coroutine[Any, Any, None]) -> Iterator[None]:
    """Runs it on the client's event loop. At the end it is cancelled, and given time to clear up."""

    async def begin() -> list[asyncio.Task[None]]:
        return [asyncio.ensure_future(coroutine)]

    [task] = client.sync(begin)
    try:
        yield
    finally:
        task.get_loop().call_soon_threadsafe(task.cancel)
        client.sync(asyncio.wait, [task])
