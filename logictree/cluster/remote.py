"""What runs on a worker. A task's failure is returned, not raised, so that any error can travel back."""

import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from logictree.cluster.versions import differences, installation
from logictree_calculators.compiled import on_compile
from logictree_models.errors import ModelError

COMPILING_TOPIC = "logictree-compiling"


@dataclass
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    outcome: Any = None


# The calls of an embedded cluster, by dask key. They stay here since dask pickles its graph even in-process.
HELD: dict[str, Call] = {}


@dataclass(frozen=True)
class Failed:
    cause: str
    refusal: ModelError | None = None


@dataclass(frozen=True)
class WrongCode:
    installation: dict[str, str]


def run_held(key: str) -> None:
    if call := HELD.get(key):  # else it has been withdrawn
        call.outcome = _attempt(lambda: call.function(*call.arguments))


def run_pickled(expected: dict[str, str], function: bytes, *arguments: bytes) -> Any:
    # A worker that has just joined can be given a task before we have asked what it has installed.
    if differences(expected):
        return WrongCode(installation())
    with on_compile(_announce_compiling):
        return _attempt(lambda: pickle.loads(function)(*map(pickle.loads, arguments)))


def _announce_compiling() -> None:
    from distributed import get_worker

    get_worker().log_event(COMPILING_TOPIC, "")


def _attempt(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except ModelError as error:
        return Failed(str(error), ModelError(error.message, error.fix, error.field))
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return Failed(f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})")
