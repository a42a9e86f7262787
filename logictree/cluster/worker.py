"""A local worker process. Its settings and key come on standard input, and it ends when that closes."""

import asyncio
import json
import os
import sys
import threading

JOINED = "joined the scheduler"


def main() -> None:
    settings = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.path[:] = settings["path"]
    asyncio.run(_work(settings))


def _end_with_parent() -> None:
    # However the parent ends, the system closes its end of the pipe. Polled on Windows, where a blocked
    # read of standard input stalls the loading of libraries in other threads.
    if sys.platform == "win32":
        import _winapi
        import msvcrt
        import time

        try:
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))
                time.sleep(0.2)
        finally:
            os._exit(0)
    os.read(0, 1)
    os._exit(0)


async def _work(settings: dict) -> None:
    import dask
    from distributed import Security, Worker

    from logictree.cluster.hosting import LEAN, LOOPBACK

    dask.config.set(LEAN)
    certificate = settings["certificate"]
    security = Security(
        require_encryption=True,
        tls_ca_file=certificate,
        tls_worker_cert=certificate,
        tls_worker_key=settings["key"],
    )
    worker = await Worker(
        settings["scheduler"],
        name=settings["name"],
        host=LOOPBACK,
        nthreads=1,
        memory_limit=0,
        security=security,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
    )
    print(JOINED, file=sys.stderr, flush=True)
    await worker.finished()


if __name__ == "__main__":
    main()
