"""The one decorator for compiled code. Importing this module does not import numba; using it does.

The cache is renewed when a function's own file changes, or one of the modules that the file lists in
`USES`. It may take compiled functions and constants from no others.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

_ours: list[object] = []
_waiting: dict[object, Callable[[], object]] = {}
_lock = threading.Lock()


def compiled(function: Any = None, *, fastmath: bool = False, inline: bool = False) -> Any:
    """Compile on the first call, release the GIL, and keep the machine code on disk.

    numba keeps it in NUMBA_CACHE_DIR, else beside the source, else in the user's cache folder. If none
    can be written, each process compiles for itself.
    """
    if function is None:
        return partial(compiled, fastmath=fastmath, inline=inline)
    import numba

    _listen()
    options: dict[str, Any] = {"inline": "always" if inline else "never", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath, **options)(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        _ours.append(dispatcher)
        _enable_cache(dispatcher, function)
    return dispatcher


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if, in any thread, one of our functions starts to compile (not to load from disk)."""
    key = object()
    with _lock:
        _waiting[key] = callback
    try:
        yield
    finally:
        with _lock:
            _waiting.pop(key, None)


def _enable_cache(dispatcher: Any, function: Any) -> None:
    # numba writes its index before the code, and reuses file names. A second cold process could thus
    # load the code of an older source or another processor, unless the name tells those apart.
    name, used = function.__qualname__, function.__globals__.get("USES", ())
    try:
        function.__qualname__ = f"{name}-{_stamp(*map(inspect.getfile, (function, *used)))}"
        dispatcher.enable_caching()
        dispatcher.compile = partial(_compile, dispatcher, dispatcher.compile, function.__qualname__)
    except (OSError, RuntimeError):  # no source file, or no folder to write to
        pass
    finally:
        function.__qualname__ = name


def _compile(dispatcher: Any, compile_: Callable[[Any], Any], name: str, signature: Any) -> Any:
    """Outlives a full disk, and damaged files in the cache."""

    def attempt() -> Any:
        before, hits = len(dispatcher.signatures), dispatcher.stats.cache_hits.total()
        try:
            code = compile_(signature)
        except OSError:
            if len(dispatcher.signatures) == before:
                raise
            return compile_(signature)  # it was compiled, though not stored
        # Two processes that compile at once for different types may take one file name. numba would then
        # run the other's code, and read a strided array as if it were contiguous.
        if dispatcher.stats.cache_hits.total() > hits and signature not in dispatcher.signatures:
            raise OSError(f"the stored code of {name} is for other types")
        return code

    misses = dispatcher.stats.cache_misses.total()
    try:
        return attempt()
    except Exception as error:  # unpickling a damaged file may raise anything
        if dispatcher.stats.cache_misses.total() > misses:  # the cache was read: the fault is in the code
            raise
        for path in Path(dispatcher.stats.cache_path).glob(f"*.{name}-*"):
            try:
                path.unlink(missing_ok=True)
            except OSError:
                fix = "delete it, or set NUMBA_CACHE_DIR to another folder"
                raise OSError(f"{path}: this compiled code is damaged; {fix}") from error
    return attempt()


@cache
def _stamp(*sources: str) -> str:
    import llvmlite.binding
    import numba
    from numba.core.codegen import get_host_cpu_features

    machine = f"{numba.__version__} {llvmlite.binding.get_host_cpu_name()} {get_host_cpu_features()}"
    content = b"".join(Path(source).read_bytes() for source in (*sources, __file__)) + machine.encode()
    return hashlib.sha256(content).hexdigest()[:10]


@cache
def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            if any(started.data["dispatcher"] is dispatcher for dispatcher in _ours):
                with _lock:
                    callbacks = list(_waiting.values())
                    _waiting.clear()
                for callback in callbacks:
                    callback()

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Listener())
