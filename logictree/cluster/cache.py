"""Leaves' curves and statistics on disk, under the hash of what they were computed from.

An entry is one file: a signature, the SHA-256 of the key and the rest, the length of a JSON list of
(name, dtype, shape), that list, and the arrays' bytes. It is written under another name and then renamed,
so a reader sees all of it or none. Nothing is flushed: what a power cut tears fails its checksum.
"""

import hashlib
import json
import math
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from logictree.cluster.failure import RunError

_SIGNATURE = b"logictree cache 1\n"
_BODY = len(_SIGNATURE) + 32
_SHELF = re.compile(r"[0-9a-f]{2}")
_OUR_FILE = re.compile(r"[0-9a-f]{64}\.(ltleaf|[0-9a-f]{16}\.ltpart)")
_DEFAULT_GB = 5.0
_ABANDONED_SECONDS = 3600  # a part file older than this was left by a killed run


@dataclass(frozen=True)
class CacheInfo:
    folder: Path
    entries: int
    bytes: int
    max_bytes: int


class Cache:
    """Never fails a run: what cannot be read is recomputed, and `trouble` says why a write failed."""

    def __init__(self, folder: Path | None = None, max_bytes: int | None = None) -> None:
        self.folder = Path(folder or _default_folder()).expanduser().absolute()
        self.max_bytes = _default_cap() if max_bytes is None else max_bytes
        self.trouble: str | None = None
        self._leaves = os.path.join(self.folder, "leaves")
        self._written = 0

    def get(self, key: str) -> dict[str, np.ndarray] | None:
        """The arrays stored under `key`, or None if they are missing or damaged."""
        path = self._path(key)
        try:
            with open(path, "rb") as file:
                content = memoryview(file.read())
        except OSError:
            return None
        if content[:_BODY] != _seal(key, [content[_BODY:]]):
            return None
        try:
            arrays = _decode(content[_BODY:])
        except (ValueError, TypeError):
            return None
        with suppress(OSError):
            os.utime(path)  # the time of last use, for trim
        return arrays

    def put(self, key: str, arrays: Mapping[str, np.ndarray]) -> None:
        pieces = _encode(arrays)
        size = _BODY + sum(map(len, pieces))
        if size > self.max_bytes:
            return
        path = self._path(key)
        part = f"{path.removesuffix('ltleaf')}{os.urandom(8).hex()}.ltpart"
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(part, "xb") as file:
                file.writelines([_seal(key, pieces), *pieces])
            os.replace(part, path)
        except OSError as error:
            # Windows will not replace a file that another run is reading; that file holds the same numbers.
            if self.trouble is None and self.get(key) is None:
                self.trouble = (
                    f"results could not be kept in the cache {self.folder} ({error.strerror or error}), "
                    "so the next run will compute them again; choose another folder with --cache"
                )
            _remove(part)
            return
        self._written += size
        if self._written > self.max_bytes / 10:
            self.trim()

    @contextmanager
    def marked(self) -> Iterator[str]:
        """An empty file that no other folder has, by which a worker can tell that it sees this one."""
        path = os.path.join(self.folder, f"{os.urandom(16).hex()}.ltrun")
        with suppress(OSError):
            os.makedirs(self.folder, exist_ok=True)
            open(path, "xb").close()
        try:
            yield path
        finally:
            _remove(path)

    def trim(self) -> None:
        """Bring the cache under its cap, dropping first what has gone unused longest."""
        self._written = 0
        entries = []
        for path, status in self._files():
            if path.endswith(".ltleaf"):
                entries.append((status.st_mtime_ns, path, status.st_size))
            elif time.time() - status.st_mtime > _ABANDONED_SECONDS:
                _remove(path)
        excess = sum(size for _, _, size in entries) - self.max_bytes
        for _, path, size in sorted(entries):
            if excess <= 0:
                break
            if _remove(path):
                excess -= size

    def info(self) -> CacheInfo:
        sizes = [status.st_size for path, status in self._files() if path.endswith(".ltleaf")]
        return CacheInfo(self.folder, len(sizes), sum(sizes), self.max_bytes)

    def clear(self) -> None:
        """Delete every entry. The empty folders stay, since another run may be about to write in them."""
        for path, _ in self._files():
            _remove(path)

    def _path(self, key: str) -> str:
        name = hashlib.sha256(key.encode()).hexdigest()  # so that any key makes a safe name
        return os.path.join(self._leaves, name[:2], f"{name}.ltleaf")

    def _files(self) -> Iterator[tuple[str, os.stat_result]]:
        """Only files that we named: the folder may be someone's documents."""
        for shelf in _listing(self._leaves):
            if _SHELF.fullmatch(shelf.name) and shelf.is_dir(follow_symlinks=False):
                for entry in _listing(shelf.path):
                    if _OUR_FILE.fullmatch(entry.name):
                        with suppress(OSError):  # another run has just removed it
                            yield entry.path, entry.stat(follow_symlinks=False)


def _seal(key: str, pieces: list[memoryview]) -> bytes:
    digest = hashlib.sha256(key.encode())
    for piece in pieces:
        digest.update(piece)
    return _SIGNATURE + digest.digest()


def _encode(arrays: Mapping[str, np.ndarray]) -> list[memoryview]:
    contents, pieces = [], []
    for name, value in arrays.items():
        array = np.asarray(value)
        if array.dtype.kind not in "biufcSU":
            raise TypeError(f"the cache holds arrays of numbers or text, but '{name}' is of {array.dtype}")
        contents.append((name, array.dtype.str, array.shape))
        pieces.append(array.ravel().view(np.uint8).data)
    header = json.dumps(contents).encode()
    return [memoryview(len(header).to_bytes(8, "little") + header), *pieces]


def _decode(body: memoryview) -> dict[str, np.ndarray]:
    offset = 8 + int.from_bytes(body[:8], "little")
    arrays = {}
    for name, dtype, shape in json.loads(bytes(body[8:offset])):
        # The copy is aligned and writeable, like an array that has just been computed.
        arrays[name] = np.frombuffer(body, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += arrays[name].nbytes
    return arrays


def _listing(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return list(entries)
    except OSError:
        return []


def _remove(path: str) -> bool:
    """Whether the file is gone. On Windows, one that another run has open stays."""
    try:
        os.remove(path)
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    return True


def _default_folder() -> Path:
    if folder := os.environ.get("LOGICTREE_CACHE"):
        return Path(folder)
    import platformdirs

    return platformdirs.user_cache_path("logictree", appauthor=False)


def _default_cap() -> int:
    text = os.environ.get("LOGICTREE_CACHE_GB") or str(_DEFAULT_GB)
    with suppress(ValueError):
        if 0 <= float(text) < 1e12:
            return round(float(text) * 1e9)
    raise RunError(f"LOGICTREE_CACHE_GB is '{text}'; set it to a number of gigabytes, such as 20 or 0.5")
