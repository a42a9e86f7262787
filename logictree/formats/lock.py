"""A lock between processes that the system frees when its holder dies, and that leaves no file behind.

The locking libraries leave their file, or remove it in some versions and on some systems only.
"""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


class Lock:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._descriptor = -1

    def acquire(self) -> bool:
        """False if another holds it. A file system that has no locks, as some clusters', always grants it."""
        try:
            descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o666)
        except FileNotFoundError:  # its last holder has just removed its folder
            return False
        with suppress(OSError):  # a colleague must be able to take over from a run that was killed
            self.path.chmod(0o666)
        if _lock(descriptor) and _is_at(descriptor, self.path):
            self._descriptor = descriptor
            return True
        os.close(descriptor)
        return False

    def release(self) -> None:
        # Windows cannot remove an open file. Elsewhere, another could lock it between closing and removing.
        if sys.platform == "win32":
            os.close(self._descriptor)
        with suppress(OSError):
            self.path.unlink()
        if sys.platform != "win32":
            os.close(self._descriptor)


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _HELD
    return True


def _is_at(descriptor: int, path: Path) -> bool:
    """The last holder may have removed the file since it was opened."""
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except OSError:
        return False
