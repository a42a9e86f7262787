"""Joins the arrays of blocks of sites as they arrive. Large ones go to disk, so memory does not grow."""

import mmap
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from logictree.cluster.task import Arrays

HELD_BYTES = 2**22  # an array that will be larger is kept in a file


def gather(blocks: Iterable[Arrays], sites: int, folder: Path | None) -> Arrays:
    """The files are nameless ones in `folder`, and go when their arrays do. With none, all is held."""
    held: dict[str, list[np.ndarray]] = {}
    files: dict[str, tuple[IO[bytes], np.ndarray]] = {}
    with ExitStack() as stack:
        for block in blocks:
            for name, array in block.items():
                if folder is None or array[0].nbytes * sites <= HELD_BYTES:
                    held.setdefault(name, []).append(array)
                    continue
                if name not in files:
                    files[name] = stack.enter_context(_nameless_file(folder)), array
                files[name][0].write(array.tobytes())
        joined = {name: np.concatenate(parts) for name, parts in held.items()}
        for name, (file, first) in files.items():
            file.flush()
            mapping = mmap.mmap(file.fileno(), 0)
            joined[name] = np.ndarray((sites, *first.shape[1:]), first.dtype, mapping)
    return joined


def in_parts(arrays: Collection[np.ndarray]) -> Iterator[slice]:
    """Runs of sites, by which to go through arrays that are by site without holding them in memory."""
    sites, total = max(map(len, arrays)), sum(array.nbytes for array in arrays)
    size = max(1, sites * HELD_BYTES // max(total, 1))
    for first in range(0, sites, size):
        yield slice(first, first + size)
        for owner in arrays:
            while isinstance(owner.base, np.ndarray):
                owner = owner.base
            if isinstance(owner.base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):  # Windows needs no word
                owner.base.madvise(mmap.MADV_DONTNEED)


def _nameless_file(folder: Path) -> IO[bytes]:
    """The system's own folder comes second, since it is often small, or is itself in memory."""
    try:
        return tempfile.TemporaryFile(dir=folder, prefix=".logictree-")
    except OSError:
        return tempfile.TemporaryFile()
