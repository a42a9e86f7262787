"""A study given as a dict. It is read as the YAML that `save` would write, so the two cannot differ."""

import itertools
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from logictree.editing.typed import from_python, written
from logictree.formats.files import InputFiles
from logictree.problems import InputError, Position, Problem

_DICT = Position(Path("<dict>"))


def as_file(content: Mapping[str, Any], folder: Path) -> tuple[Path, InputFiles]:
    """The file is not written. Its name is one that the dict cannot mean for another."""
    names = itertools.chain(["run.yaml"], (f"run-{number}.yaml" for number in itertools.count(2)))
    file = next(folder / name for name in names if not os.path.lexists(folder / name))
    try:
        text = written(from_python(content), one_line=False)
    except TypeError as error:
        raise InputError(
            Problem(_DICT, "", str(error), "give numbers, text, paths, lists or dicts")
        ) from None
    return file, InputFiles({file: f"{text}\n".encode(errors="replace")})


def in_dict(problem: Problem, file: Path) -> Problem:
    return replace(problem, position=_DICT) if problem.position.file == file else problem
