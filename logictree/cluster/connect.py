"""Starts or joins the cluster that the user chose."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from logictree.cluster.choice import ClusterChoice

if TYPE_CHECKING:
    from logictree.cluster.executor import Executor


@contextmanager
def connect(where: ClusterChoice, say: Callable[[str], None]) -> Iterator["Executor"]:
    """Start or join the cluster. Whatever this starts, it stops, on an error or a signal too."""
    with _signals_unwind(), _open(where, say) as executor:
        yield executor


def _open(where: ClusterChoice, say: Callable[[str], None]) -> AbstractContextManager["Executor"]:
    if where.workers is not None:
        from logictree.cluster.processes import local_processes

        return local_processes(where.workers, where.timeout, say)
    if where.cluster is not None:
        from logictree.cluster.queues.jobqueue import queued_cluster

        return queued_cluster(Path(where.cluster), where.timeout, where.queue_timeout, say)
    if where.scheduler is not None:
        from logictree.cluster.outside import outside_scheduler

        return outside_scheduler(where, say)
    if where.client is not None:
        from logictree.cluster.outside import users_client

        return users_client(where.client, where.timeout, say)
    from logictree.cluster.embedded import embedded

    return embedded()


@contextmanager
def _signals_unwind() -> Iterator[None]:
    """Make `kill` and a closed terminal end the run as Ctrl-C does, so that queued jobs are cancelled."""

    def leave(number: int, frame: object) -> None:
        raise SystemExit(128 + number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if in_main_thread and signal.getsignal(number) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
