"""What runs on a worker in another process. The scheduler sees only bytes, and so needs only dask."""

import io
import pickle
import threading
import time
from collections.abc import Sequence
from typing import Any

from distributed import get_worker

from logictree.cluster.cache import Cache
from logictree.cluster.failure import RunError
from logictree.cluster.task import Outcome, Store, perform
from logictree.cluster.versions import SAME_CODE, differences, installation
from logictree_calculators.compiled import on_compile

_lock = threading.Lock()


def pack(value: object, common: Sequence[object]) -> bytes:
    """A pickle that gives only the number of each of the `common` objects."""
    numbers = {id(each): number for number, each in enumerate(common)}

    class Packer(pickle.Pickler):
        def persistent_id(self, each: object) -> int | None:
            return numbers.get(id(each))

    Packer(stream := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


class Inputs:
    """What a run's tasks have in common. Every task depends on it, so dask brings it to each worker.

    `marker` is a file of this run in the cache's folder. `topic` is where a worker tells the run news.
    """

    def __init__(
        self, code: dict[str, str], objects: bytes, cache: Cache | None, marker: str | None, topic: str
    ) -> None:
        self._sent = code, objects, cache, marker, topic
        self._opened: tuple[list[object], Cache | None] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Inputs, self._sent

    def __call__(self, key: str, packed: bytes, watched: bool, *before: Outcome) -> Outcome:
        """Does a task. A `watched` one says when it starts and ends, to show whether it kills its worker."""
        objects, cache = self._open()

        class Unpacker(pickle.Unpickler):
            def persistent_load(self, number: int) -> object:
                return objects[number]

        task, keeps, relays, brought = Unpacker(io.BytesIO(packed)).load()
        if watched:
            self._tell(task.description, 1)
            time.sleep(0.1)  # for that to be sent
        with on_compile(self._tell):
            outcome = perform(key, task, Store(cache, keeps if cache else relays, brought), *before)
        if watched:
            self._tell(task.description, -1)
        return outcome

    def _open(self) -> tuple[list[object], Cache | None]:
        code, objects, cache, marker, _ = self._sent
        with _lock:
            if self._opened is None:
                # A worker that has just joined can be given a task before we have asked what it has.
                if difference := differences(installation(), code):
                    raise RunError(f"a worker is refused: {difference}; {SAME_CODE}")
                self._opened = pickle.loads(objects), cache if sees(marker) else None
            return self._opened

    def _tell(self, *news: object) -> None:
        get_worker().log_event(self._sent[-1], news)


def sees(marker: str | None) -> bool:
    """Whether this is the run's own cache, and may be written. A path alone could name another disk."""
    try:
        with open(marker or "", "r+b"):
            return True
    except (OSError, ValueError):
        return False


def introduce(marker: str | None, dask_worker: Any) -> tuple[str, bool, bool]:
    """The worker's name, whether it has paused for lack of memory, and whether it sees the cache."""
    return str(dask_worker.name), dask_worker.status.name == "paused", sees(marker)
