"""Starts or joins the cluster that the user chose."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from logictree.cluster.choice import ClusterChoice
from logictree.cluster.executor import Common, Executor
from logictree_calculators.compiled import on_compile

if TYPE_CHECKING:
    from logictree.cluster.watch import Watch

COMPILING = "Compiling the numerical code for this machine. Only the first run does this."


@contextmanager
def connect(where: ClusterChoice, say: Callable[[str], None], common: Common) -> Iterator[Executor]:
    """Start or join the cluster. Whatever this starts, it stops, on an error or a signal too."""
    compiling = cache(lambda: say(COMPILING))
    with _signals_unwind(), on_compile(compiling), ExitStack() as stack:
        if kind_of(where) == "embedded":
            from logictree.cluster.threads import Threads

            yield stack.enter_context(closing(Threads(common)))
        else:
            from logictree.cluster.network import Network

            marker = stack.enter_context(common.cache.marked()) if common.cache else None
            yield stack.enter_context(
                closing(Network(common, _open(stack, where, say), marker, say, compiling))
            )


def kind_of(where: ClusterChoice) -> str:
    """For run.json. It raises the errors of a cluster file, even if no job will be needed."""
    if where.cluster is not None:
        from logictree.cluster.queues.cluster_file import read_cluster_file

        return read_cluster_file(Path(where.cluster)).system
    kinds = {"processes": where.workers, "scheduler": where.scheduler, "client": where.client}
    return next((kind for kind, given in kinds.items() if given is not None), "embedded")


def _open(stack: ExitStack, where: ClusterChoice, say: Callable[[str], None]) -> "Watch":
    from logictree.cluster import hosting, outside, processes
    from logictree.cluster.queues import jobqueue

    if where.client is not None:
        return outside.watched(where.client, where.timeout, say)
    stack.enter_context(hosting.quiet())
    if where.workers is not None:
        return processes.local_processes(stack, where.workers, where.timeout, say)
    if where.cluster is not None:
        return jobqueue.queued_cluster(stack, Path(where.cluster), where.timeout, where.queue_timeout, say)
    return outside.outside_scheduler(stack, where, say)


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
