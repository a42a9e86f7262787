"""Writes a study's files: to a folder of their own, or back over those that were edited."""

import difflib
import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.staging import write_whole
from logictree.problems import InputError, Position, Problem


def save_copy(files: InputFiles, folder: Path, overwrite: bool) -> None:
    copies = {folder / name: content for name, content in files.copies().items()}
    differing = {path: content for path, content in copies.items() if on_disk(path) != content}
    taken = [path for path in differing if os.path.lexists(path)]
    if taken and not overwrite:
        fix = "save to a new folder, or pass overwrite=True"
        raise InputError(
            *(Problem(Position(path), "save", "this file would be replaced", fix) for path in taken)
        )
    _write(differing)


def write_back(read: Mapping[Path, bytes], changed: Mapping[Path, bytes]) -> None:
    """Replaces the files that `changed` holds, if each still has the bytes that were `read`."""
    for path in changed:
        if on_disk(path) != read[path]:
            message = "it has changed since it was read, so nothing was saved"
            raise InputError(Problem(Position(path), "save", message, "look at the change, and save again"))
    _write(changed)


def difference(path: Path, old: bytes, new: bytes) -> list[str]:
    """The lines of a unified diff, with no heading."""
    before, after = (
        read_text(path, InputFiles({path: each}), comments=True).split("\n") for each in (old, new)
    )
    return list(difflib.unified_diff(before, after, n=2, lineterm=""))[2:]


def on_disk(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return None


def _write(contents: Mapping[Path, bytes]) -> None:
    try:
        write_whole({path: partial(_fill, content) for path, content in contents.items()})
    except OSError as error:
        position = Position(next(iter(contents)))
        raise InputError(Problem(position, "save", str(error), "then save again")) from None


def _fill(content: bytes, path: Path) -> None:
    path.write_bytes(content)
