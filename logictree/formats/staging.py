"""Changes a folder's files all together or not at all, and one command at a time.

New files are written in a hidden folder and then renamed into place. The folder itself stays, so it may be a
mount point or have a read-only parent, and it keeps its owner, its permissions and the user's own files. A
journal lists the renames first, so that a swap that fails or is killed can be undone.
"""

import errno
import hashlib
import json
import os
import shutil
import stat
import time
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from logictree.formats.lock import Lock

WORK = ".logictree-writing"
PATIENCE = 2.0  # seconds to wait for the lock, and for a file that a virus scanner holds

Move = tuple[str, str]  # from and to, within the folder


class Busy(OSError):
    """Another command is writing to the folder."""


class Staging:
    """Fill `path`, then `commit`."""

    def __init__(self, folder: Path, work: Path) -> None:
        self.folder, self._work = folder, work
        self.path = work / "new"

    def names(self) -> list[str]:
        found = (path for path in self.path.rglob("*") if path.is_file())
        return sorted(path.relative_to(self.path).as_posix() for path in found)

    def commit(self, ours: Collection[str] = (), seal: str = "") -> None:
        """Puts the new files in place, and removes those of `ours`. Anything else in the way is renamed.

        `seal` names the file that says that the folder is whole: it goes first, and comes last.
        """
        names = sorted(self.names(), key=lambda name: name == seal)
        for name in names:
            flush(self.path / name)
        if self._work.parent != self.folder:
            for path in self.path.rglob("*"):
                if path.is_dir():
                    _share(path)
            _rename(self.path, self.folder)
            return
        old = [name for name in sorted(ours, key=lambda name: name != seal) if _is_file(self.folder, name)]
        for name in set(old) & set(names):
            with suppress(OSError):
                shutil.copymode(self.folder / name, self.path / name)
        moves = [(name, f"{WORK}/old/{index}") for index, name in enumerate(old)]
        moves += self._out_of_the_way(names, set(old))
        moves += [(f"{WORK}/new/{name}", name) for name in names]
        _swap(self.folder, moves)

    def keep(self) -> Path:
        """Saves the new files when they could not be put in place."""
        name = f"{self.folder.name}-{uuid.uuid4().hex[:6]}"
        try:
            return self.path.rename(self.folder.parent / name)
        except OSError:
            return self.path.rename(self.folder / name)

    def _out_of_the_way(self, names: list[str], old: set[str]) -> list[Move]:
        parents = {parent.as_posix() for name in names for parent in PurePosixPath(name).parents}
        taken = [*names, *(name for name in sorted(parents) if not (self.folder / name).is_dir())]
        moves = []
        for name in taken:
            if name not in old and os.path.lexists(self.folder / name):
                path = PurePosixPath(name)
                moves.append((name, str(path.with_stem(f"{path.stem}-yours-{uuid.uuid4().hex[:6]}"))))
        return moves


@contextmanager
def staging(folder: Path) -> Iterator[Staging]:
    """Holds the folder's lock. Raises Busy, or another OSError if the folder cannot be written."""
    deadline = time.monotonic() + PATIENCE
    while not (lock := _try_lock(folder)):
        if time.monotonic() > deadline:
            raise Busy(f"{folder}: another logictree command is writing here; let it end, or write elsewhere")
        time.sleep(0.05)
    work = lock.path.parent
    try:
        _clear(work)
        _make_folder(work / "new")
        yield Staging(folder, work)
    finally:
        _leave(lock)


def recover(folder: Path) -> None:
    """For a reader: lets a swap end, and undoes one that was killed. Raises OSError if it cannot."""
    work, deadline = folder / WORK, time.monotonic() + 30 * PATIENCE
    while work.is_dir():
        lock = Lock(work / "lock")
        try:
            if lock.acquire():
                _leave(lock)
                deadline = 0
        except OSError:
            deadline = min(deadline, time.monotonic() + PATIENCE)
        if not (work / "journal").exists():
            return
        if time.monotonic() > deadline:
            raise OSError(f"{folder} was left half replaced")
        time.sleep(0.05)


def write_folder(folder: Path, contents: Mapping[str, bytes], replace: bool = False) -> None:
    """Writes all of the files or none. Unless `replace`, FileExistsError names one that is in the way."""
    folder = folder.resolve()
    with staging(folder) as staged:
        for name, content in contents.items():
            if not replace and os.path.lexists(folder / name):
                raise FileExistsError(errno.EEXIST, "this file exists already", str(folder / name))
            (staged.path / name).parent.mkdir(parents=True, exist_ok=True)
            (staged.path / name).write_bytes(content)
        staged.commit(contents)


def write_whole(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Single files, in any folders. Each writer fills a hidden file, and none is in place until all are."""
    with ExitStack() as stack:
        partials = {}
        for given, write in writers.items():
            with _naming(given):
                path = given.resolve()
                partials[path] = stack.enter_context(_partial(path))
                write(partials[path])
                flush(partials[path])
        for path, partial in partials.items():
            with _naming(path):
                _replace(partial, path)


def flush(path: Path) -> None:
    """A full disk or a network drive may only fail here; and a power cut must not leave empty files."""
    with suppress(PermissionError), path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise OSError(f"{path} cannot be written ({reason}); if it is open, close it") from error


@contextmanager
def _partial(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        path.open("r+b").close()  # read-only, a folder, or open in Excel
    name = f".partial-{uuid.uuid4().hex[:8]}{path.suffix}"
    partial = path.with_name(name)
    try:
        partial.touch()
    except OSError:
        if not path.exists():
            raise
        import tempfile

        partial = Path(tempfile.gettempdir(), name)
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def _replace(partial: Path, path: Path) -> None:
    with suppress(OSError):
        shutil.copymode(path, partial)
    try:
        partial.replace(path)
    except OSError:  # the file is a mount point, or its folder is read-only
        shutil.copyfile(partial, path)


def _try_lock(folder: Path) -> Lock | None:
    """A folder that does not exist yet is made beside its place, and appears whole."""
    exists = folder.exists()
    name = (
        folder.name if len(folder.name) <= 50 else hashlib.sha256(os.fsencode(folder.name)).hexdigest()[:16]
    )
    work = folder / WORK if exists else folder.with_name(f".{name}{WORK}")
    _make_folder(work)
    lock = Lock(work / "lock")
    if not lock.acquire():
        return None
    if folder.exists() != exists:
        _leave(lock)
        return None
    return lock


def _leave(lock: Lock) -> None:
    with suppress(OSError):
        _clear(lock.path.parent)
    lock.release()
    with suppress(OSError):
        lock.path.parent.rmdir()


def _clear(work: Path) -> None:
    """Of what this command, or one that was killed, has left."""
    _undo(work.parent, work / "journal")
    for name in ("new", "old"):
        shutil.rmtree(work / name, ignore_errors=True)
    (work / "journal.partial").unlink(missing_ok=True)
    if (work / "new").exists():  # another user's, whose files would be taken for ours
        (work / "new").rename(work / f"left-{uuid.uuid4().hex[:6]}")


def _swap(folder: Path, moves: list[Move]) -> None:
    journal = folder / WORK / "journal"
    partial = journal.with_suffix(".partial")
    partial.write_bytes(json.dumps(moves).encode())
    flush(partial)
    partial.replace(journal)
    try:
        for source, target in moves:
            _make_folder((folder / target).parent)
            _rename(folder / source, folder / target)
    except BaseException:
        _undo(folder, journal)
        raise
    journal.unlink()
    _prune(folder, [source for source, _ in moves])


def _undo(folder: Path, journal: Path) -> None:
    """Backwards, a move that was made is one whose target exists and whose source does not."""
    if not journal.exists():
        return
    try:
        moves = [move for move in json.loads(journal.read_bytes()) if all(map(_is_inside, move))]
    except (ValueError, TypeError):
        moves = []
    for source, target in reversed(moves):
        if os.path.lexists(folder / target) and not os.path.lexists(folder / source):
            _make_folder((folder / source).parent)
            _rename(folder / target, folder / source)
    journal.unlink()
    _prune(folder, [target for _, target in moves])


def _prune(folder: Path, names: list[str]) -> None:
    """Removes the subfolders that these files have left empty."""
    parents = {each for name in names if not name.startswith(WORK) for each in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _rename(source: Path, target: Path) -> None:
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            source.rename(target)
            return
        except OSError as error:
            if error.errno == errno.EXDEV:  # a subfolder that is a link, or a mount point
                shutil.move(source, target)
                return
            if getattr(error, "winerror", 0) not in (5, 32) or time.monotonic() > deadline:
                raise
        time.sleep(0.1)


def _make_folder(path: Path) -> None:
    if path.is_dir():
        return
    if path.parent != path:
        _make_folder(path.parent)
    path.mkdir(exist_ok=True)
    _share(path)


def _share(path: Path) -> None:
    """In a group's folder, the group may write to it whatever the umask, so that a colleague can rerun."""
    with suppress(OSError):
        mode = path.parent.stat().st_mode
        if mode & stat.S_ISGID and mode & stat.S_IWGRP:
            path.chmod(path.stat().st_mode | stat.S_IRWXG)


def _is_inside(name: object) -> bool:
    """Lists of names are read from the folder, and may have been edited."""
    return (
        isinstance(name, str)
        and not PureWindowsPath(name).root
        and not Path(name).anchor
        and ".." not in PureWindowsPath(name).parts
    )


def _is_file(folder: Path, name: str) -> bool:
    return _is_inside(name) and os.path.isfile(folder / name)
