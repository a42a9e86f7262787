"""Puts a result folder in place whole or not at all, and never over what is not ours."""

import csv
import errno
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from logictree.cluster.failure import RunError
from logictree.formats.files import MANIFEST
from logictree.formats.staging import WORK, Busy, Staging, recover, staging
from logictree.problems import InputError, Position, Problem
from logictree.results.layout import FORMAT_VERSION

FORMAT = "logictree-results"
REPORT_FILES = ("report.html", "tables.xlsx", "inputs.csv", "figures/index.csv")
# What file managers, office programs and file systems leave in a folder that is empty to its user.
CLUTTER = (
    ".DS_Store", "Thumbs.db", "desktop.ini", "~$", ".~lock.", "._", ".nfs", ".gitkeep", "lost+found",
    ".Trash", ".fseventsd", ".Spotlight-V100", "$RECYCLE.BIN", "System Volume Information", WORK,
)  # fmt: skip
_OF_THE_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


def refusal(folder: Path, message: str, fix: str) -> InputError:
    return InputError(Problem(Position(folder), "results", message, fix))


def read_info(folder: Path) -> dict[str, Any]:
    """The folder's run.json."""
    _recover_renamed(folder)
    try:
        recover(folder)
    except OSError:
        fix = "close its files and try again, as a user who may write to it: that restores the earlier ones"
        raise refusal(folder, "a run was stopped while it replaced these results", fix) from None
    return _info(folder)


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Locks the folder, and gives a hidden one whose files take the place of ours when the block ends.

    A place that the results could not take is refused at once, so enter this before computing.
    """
    _recover_renamed(folder)
    not_ours = refusal(folder, "this exists and is not a result folder", "give --out a new or empty folder")
    with ExitStack() as stack:
        try:
            if folder.exists() and not folder.is_dir():
                raise not_ours
            staged = stack.enter_context(_locked(folder))
            if not _is_replaceable(folder):
                raise not_ours
        except OSError as error:
            message = f"results cannot be written here ({error.strerror})"
            raise refusal(folder, message, "give --out another folder") from None
        with _writing(folder, "results"):
            yield staged.path
        try:
            _commit(staged, our_files(folder))
        except OSError as error:
            if error.errno in _OF_THE_DISK:
                raise _unwritten(folder, "results", error) from error
            raise RunError(
                f"{error.filename or folder} cannot be replaced ({error.strerror}): is it open? "
                f"The earlier results are unchanged, and the new ones are in {staged.keep()}"
            ) from error


@contextmanager
def adding_report(folder: Path) -> Iterator[Path]:
    """As `replacing`, for the report of the results that are there. Their other files stay."""
    read_info(folder)
    try:
        with _locked(folder) as staged:
            yield staged.path
            _commit(staged, our_files(folder) & set(staged.names()))
    except OSError as error:
        raise _unwritten(folder, "report", error) from error


def our_files(folder: Path) -> set[str]:
    """The names of what a run and its report wrote. Any other file is the user's."""
    if not (folder / "run.json").exists():
        return set()
    listed = [name for name in _info(folder)["files"] if isinstance(name, str)]
    ours = {*listed, *REPORT_FILES, "run.json", f"inputs/{MANIFEST}"}
    with suppress(OSError), (folder / "inputs.csv").open("rb") as table:
        if b"part,name,key,value," not in table.readline(100):  # the first release left this name to users
            ours.remove("inputs.csv")
    with (
        suppress(OSError, ValueError, KeyError, csv.Error),
        (folder / "figures/index.csv").open(encoding="utf-8-sig", newline="") as file,
    ):
        ours |= {f"figures/{row['file']}" for row in csv.DictReader(file)}
    return ours


def is_of_results(path: Path) -> bool:
    """Whether writing to this file would change a result folder's own."""
    path = path.resolve()
    for folder in path.parents:
        with suppress(InputError, OSError):
            if path.relative_to(folder).as_posix() in our_files(folder):
                return True
    return False


@contextmanager
def _locked(folder: Path) -> Iterator[Staging]:
    try:
        with staging(folder) as staged:
            yield staged
    except Busy as busy:
        raise RunError(str(busy)) from None


@contextmanager
def _writing(folder: Path, what: str) -> Iterator[None]:
    """The block computes too, so an OSError may have nothing to do with the folder."""
    try:
        yield
    except OSError as error:
        if error.errno in _OF_THE_DISK or WORK in str(error.filename):
            raise _unwritten(folder, what, error) from error
        raise


def _unwritten(folder: Path, what: str, error: OSError) -> RunError:
    held = error.filename and WORK not in str(error.filename)
    return RunError(
        f"{folder}: the {what} cannot be written ({error.strerror or error}); nothing there has changed"
        + (f". If {error.filename} is open, close it" if held else "")
    )


def _commit(staged: Staging, ours: set[str]) -> None:
    staged.commit(ours, seal="run.json")
    if ours:
        _remove_lock_files(staged.folder, ours)


def _remove_lock_files(folder: Path, replaced: set[str]) -> None:
    """Excel's and LibreOffice's, which would say that a new file is open."""
    for path in map(PurePosixPath, replaced):
        if path.suffix in (".xlsx", ".csv") and ".." not in path.parts and not path.is_absolute():
            for name in (f"~${path.name}", f".~lock.{path.name}#"):
                with suppress(OSError):
                    (folder / path.with_name(name)).unlink()


def _info(folder: Path) -> dict[str, Any]:
    try:
        info = json.loads((folder / "run.json").read_bytes())
        ours = (
            info["format"] == FORMAT
            and isinstance(info["format_version"], int)
            and isinstance(info["files"], list)
        )
    except (OSError, ValueError, KeyError, TypeError):
        ours = False
    if not ours:
        raise refusal(
            folder,
            "this is not a result folder: it has no run.json of ours",
            "give a folder that `logictree run` wrote",
        )
    if info["format_version"] > FORMAT_VERSION:
        message = f"these results are in format {info['format_version']}, from a later logictree"
        raise refusal(folder, message, f"upgrade; this one reads formats up to {FORMAT_VERSION}")
    return info


def _recover_renamed(folder: Path) -> None:
    """The first release swapped whole folders, and one that was killed may have left ours renamed."""
    with suppress(OSError):
        if not folder.exists():
            left = [
                path for path in folder.parent.iterdir() if path.name.startswith(f".{folder.name}.earlier-")
            ]
            if left:
                max(left, key=os.path.getmtime).rename(folder)


def _is_replaceable(folder: Path) -> bool:
    if not folder.exists() or all(path.name.startswith(CLUTTER) for path in folder.iterdir()):
        return True
    try:
        return bool(_info(folder))
    except InputError:
        return False
