"""A dask scheduler, worker and client inside this process, with no sockets."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import dask
from dask.system import cpu_count
from distributed import Client, Security
from distributed.comm import inproc

from logictree.cluster.executor import Executor
from logictree.cluster.hosting import (
    LEAN,
    LOOPBACK,
    EventLoop,
    PlainScheduler,
    PlainWorker,
    quiet,
    start_client,
)
from logictree.cluster.transport import Transport

_EMBEDDED = {
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.worker-saturation": float("inf"),  # the worker never waits to be given more
    "distributed.scheduler.worker-ttl": None,
}


@contextmanager
def embedded() -> Iterator[Executor]:
    threads = cpu_count()  # respects affinity and cgroup limits
    with quiet(), EventLoop() as loop:
        client = loop.wait(_start(loop, threads))
        with closing(Executor(client, Transport(), "embedded", threads=threads)) as executor:
            yield executor


async def _start(loop: EventLoop, threads: int) -> Client:
    # In-process addresses hold an IP address as a mere label; looking it up stalls or warns when offline.
    if getattr(inproc.global_manager, "_ip", "") is None:
        inproc.global_manager._ip = LOOPBACK
    security = Security(require_encryption=False, tls_ca_file=None)
    with dask.config.set(LEAN | _EMBEDDED):
        scheduler = await PlainScheduler(protocol="inproc://", dashboard=False, security=security)
        loop.closers.push_async_callback(scheduler.close)
        worker = await PlainWorker(scheduler.address, nthreads=threads, memory_limit=0, security=security)
        loop.closers.push_async_callback(worker.close, executor_wait=False)
        return await start_client(loop, scheduler.address, security, timeout=60)
