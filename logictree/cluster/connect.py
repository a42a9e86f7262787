"""Where a run's tasks go, and the connection to that place."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from logictree.cluster.executor import Executor


@dataclass(frozen=True)
class Where:
    """At most one of `workers`, `scheduler`, `cluster` and `client`; with none, threads of this process.

    `timeout` is the seconds to go without a scheduler or without any worker before giving up;
    `queue_timeout` is the wait for workers that stand in a batch queue.
    """

    workers: int | None = None
    scheduler: str | None = None
    cluster: Path | None = None
    client: Any = None
    tls_ca_file: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    timeout: float = 60
    queue_timeout: float = 3600

    def __post_init__(self) -> None:
        places = ("workers", "scheduler", "cluster", "client")
        if len(chosen := [name for name in places if getattr(self, name) is not None]) > 1:
            raise ValueError(f"{' and '.join(chosen)} each say where to run; give only one of them")
        if self.workers is not None and (type(self.workers) is not int or self.workers < 1):
            raise ValueError(f"workers is {self.workers!r}; give a whole number of processes, 1 or more")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise ValueError(
                "scheduler is empty; give an address such as tls://host:8786, or a scheduler file"
            )
        for name, seconds in (("timeout", self.timeout), ("queue timeout", self.queue_timeout)):
            if not 0 < seconds < math.inf:
                raise ValueError(f"the {name} is {seconds}; give a number of seconds above 0")
        if self.scheduler is None and (self.tls_ca_file or self.tls_cert or self.tls_key):
            raise ValueError(
                "the TLS files are for an outside scheduler; give its address, or leave them out"
            )


@contextmanager
def connect(where: Where, say: Callable[[str], None]) -> Iterator["Executor"]:
    """Start or join the cluster. Whatever this starts, it stops, on an error or a signal too."""
    with _signals_unwind(), _open(where, say) as executor:
        yield executor


def _open(where: Where, say: Callable[[str], None]) -> AbstractContextManager["Executor"]:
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
