"""A file for HDF5 to write to. HDF5 cannot close a file after a failed write, and crashes the process."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO, RawIOBase
from pathlib import Path
from typing import Any


class SteadyFile(RawIOBase):
    """Never fails: once the disk has, it keeps what is written in memory. `check` raises that failure."""

    def __init__(self, file: FileIO) -> None:
        self._file = file
        self._position = self._size = 0
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def check(self) -> None:
        """Call it between large blocks, so that they do not pile up in memory."""
        if self._failure:
            raise self._failure

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position

    def write(self, content: Any) -> int:
        view, done = memoryview(content).cast("B"), 0
        try:
            while not self._failure and done < len(view):
                self._file.seek(self._position + done)
                done += self._file.write(view[done:])
        except OSError as error:
            self._failure = error.with_traceback(None)
        if self._failure:
            self._unwritten.append((self._position, bytes(view)))
        self._position += len(view)
        self._size = max(self._size, self._position)
        return len(view)

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        self._file.seek(start)
        found = self._file.readinto(view) or 0
        view[found:] = bytes(len(view) - found)
        for at, content in self._unwritten:
            low, high = max(at, start), min(at + len(content), start + len(view))
            if low < high:
                view[low - start : high - start] = content[low - at : high - at]
        self._position += len(view)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        try:
            self._file.truncate(self._size)
        except OSError as error:
            self._failure = self._failure or error.with_traceback(None)
        return self._size


@contextmanager
def steady_file(path: Path) -> Iterator[SteadyFile]:
    """Close the HDF5 file within the block. A failure of the disk is raised at its end."""
    with FileIO(path, "w+") as file:
        steady = SteadyFile(file)
        yield steady
        steady.check()
