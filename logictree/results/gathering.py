"""Joins the arrays of blocks of sites as they arrive. Large ones go to disk, so memory does not grow."""

import mmap
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np

from logictree.cluster.task import Arrays

HELD_BYTES = 2**22  # an array that will be larger is kept in a file


def gather(blocks: Iterable[Arrays], sites: int, folder: Path | None) -> Arrays:
    """The files are nameless ones on the disk of `folder`, which go when their arrays do."""
    held: dict[str, list[np.ndarray]] = {}
    files: dict[str, tuple[IO[bytes], np.ndarray]] = {}
    with ExitStack() as stack:
        for block in blocks:
            for name, array in block.items():
                if folder is None or array[0].nbytes * sites <= HELD_BYTES:
                    held.setdefault(name, []).append(array)
                    continue
                if name not in files:
                    files[name] = stack.enter_context(tempfile.TemporaryFile(dir=folder)), array
                files[name][0].write(array.tobytes())
        joined = {name: np.concatenate(parts) for name, parts in held.items()}
        for name, (file, first) in files.items():
            file.flush()
            mapping = mmap.mmap(file.fileno(), 0)
            joined[name] = np.ndarray((sites, *first.shape[1:]), first.dtype, mapping)
    return joined


def release(array: np.ndarray) -> None:
    """Gives back the memory that reading an array in a file has taken. Windows does so by itself."""
    owner: object = array
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        owner.madvise(mmap.MADV_DONTNEED)
