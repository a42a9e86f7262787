"""A local worker process. Its settings and key come on standard input, and it ends with its parent."""

import asyncio
import json
import os
import sys

JOINED = "joined the scheduler"


async def _work(settings: dict) -> None:
    sys.path[:] = settings["path"]
    import dask
    import psutil
    from distributed import Security, Status, Worker

    from logictree.cluster.hosting import LEAN, LOOPBACK

    dask.config.set(LEAN)
    parent, cert, key = psutil.Process(settings["parent"]), settings["cert"], settings["key"]
    worker = await Worker(
        settings["scheduler"],
        name=settings["name"],
        host=LOOPBACK,
        nthreads=1,
        memory_limit=0,
        security=Security(
            require_encryption=True, tls_ca_file=cert, tls_worker_cert=cert, tls_worker_key=key
        ),
        dashboard_address=f"{LOOPBACK}:0",
        death_timeout=60,
    )
    print(JOINED, file=sys.stderr, flush=True)
    while parent.is_running() and worker.status is Status.running:
        await asyncio.sleep(0.2)
    os._exit(0)  # without waiting for a task


if __name__ == "__main__":
    asyncio.run(_work(json.load(sys.stdin.buffer)))
