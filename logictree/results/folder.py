"""Puts a result folder in place whole or not at all, and never over what is not ours."""

import csv
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from logictree.cluster.failure import RunError
from logictree.formats.files import MANIFEST
from logictree.problems import InputError, Position, Problem
from logictree.results.layout import FORMAT_VERSION

FORMAT = "logictree-results"
REPORT_FILES = ("report.html", "tables.xlsx", "figures/index.csv")
CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def refusal(folder: Path, message: str, fix: str) -> InputError:
    return InputError(Problem(Position(folder), "results", message, fix))


def read_info(folder: Path) -> dict[str, Any]:
    """The folder's run.json."""
    _recover(folder)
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


def check_destination(folder: Path) -> None:
    """Refuses, before anything is computed, a place that the results could not take."""
    _recover(folder)
    if Path.cwd().resolve().is_relative_to(folder):
        raise refusal(
            folder, "the results would replace the folder that you are in", "give --out a folder of its own"
        )
    try:
        if folder.exists() and not (folder.is_dir() and _is_replaceable(folder)):
            raise refusal(
                folder, "this exists and is not a result folder", "give --out a new or empty folder"
            )
        folder.parent.mkdir(parents=True, exist_ok=True)
        trial = _beside(folder, "trial")
        trial.mkdir()
        trial.rmdir()
    except OSError as error:
        raise refusal(
            folder, f"results cannot be written here ({error.strerror})", "give --out another folder"
        ) from None


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Gives a hidden folder to fill, which then takes the place of `folder` with the user's own files."""
    check_destination(folder)
    staging = _beside(folder, "partial")
    try:
        staging.mkdir()
        yield staging
        for path in _users_files(folder):
            _carry(path, staging / path.relative_to(folder))
        for path in staging.rglob("*"):
            _flush(path)
    except BaseException as error:
        shutil.rmtree(staging, ignore_errors=True)
        if isinstance(error, OSError):
            raise RunError(
                f"{folder}: the results cannot be written ({error.strerror or error}); "
                "any earlier ones are unchanged"
            ) from error
        raise
    earlier = _beside(folder, "earlier")
    try:
        with suppress(FileNotFoundError):
            folder.rename(earlier)
        staging.rename(folder)
    except OSError as error:
        _recover(folder)
        kept = staging.rename(folder.with_name(f"{folder.name}-{uuid.uuid4().hex[:6]}"))
        raise RunError(
            f"{folder} cannot be replaced ({error.strerror}): is a file of it open? "
            f"The new results are in {kept}"
        ) from error
    shutil.rmtree(earlier, ignore_errors=True)


def _beside(folder: Path, purpose: str) -> Path:
    return folder.with_name(f".{folder.name}.{purpose}-{uuid.uuid4().hex[:8]}")


def _recover(folder: Path) -> None:
    """Undoes a swap that was killed between its two renames."""
    with suppress(OSError):
        if not folder.exists():
            left = [
                path for path in folder.parent.iterdir() if path.name.startswith(f".{folder.name}.earlier-")
            ]
            if left:
                max(left, key=os.path.getmtime).rename(folder)


def _is_replaceable(folder: Path) -> bool:
    if all(path.name in CLUTTER for path in folder.iterdir()):
        return True
    try:
        return bool(read_info(folder))
    except InputError:
        return False


def _users_files(folder: Path) -> list[Path]:
    if not (folder / "run.json").exists():
        return []
    ours = {*read_info(folder)["files"], *REPORT_FILES, "run.json", f"inputs/{MANIFEST}"}
    with (
        suppress(OSError, ValueError, KeyError, csv.Error),
        (folder / "figures/index.csv").open(encoding="utf-8-sig", newline="") as file,
    ):
        ours |= {f"figures/{row['file']}" for row in csv.DictReader(file)}
    found = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return [path for path in found if path.relative_to(folder).as_posix() not in ours]


def _carry(path: Path, target: Path) -> None:
    if target.exists():
        if target.read_bytes() == path.read_bytes():
            return
        target = target.with_name(f"{target.stem}-yours-{uuid.uuid4().hex[:6]}{target.suffix}")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(path, target, follow_symlinks=False)


def _flush(path: Path) -> None:
    """A full disk or a network drive may only fail here; and a power cut must not leave empty files."""
    if path.is_file() and not path.is_symlink():
        with suppress(PermissionError), path.open("r+b") as file:
            os.fsync(file.fileno())
