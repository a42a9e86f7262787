"""What is wrong with an input, where, and what to do about it."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, order=True)
class Position:
    """A place in an input file, counted from 1. In a spreadsheet, the row and the column."""

    file: Path
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        try:
            name = os.path.relpath(self.file)
        except ValueError:  # another drive on Windows
            name = str(self.file)
        return f"{min(name, str(self.file), key=len)}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Problem:
    """An error or a warning. `subject` is the node, source or setting that it concerns."""

    position: Position
    subject: str
    message: str
    fix: str

    def __str__(self) -> str:
        subject = f"{self.subject}: " if self.subject else ""
        return f"{self.position}: {subject}{self.message}; {self.fix}"


class InputError(Exception):
    """Bad input. `problems` lists every error found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a name that is not among `known`: the nearest one, else the list."""
    spellings = {name.lower(): name for name in known}
    if close := difflib.get_close_matches(word.lower(), spellings, n=1):
        return f"did you mean '{spellings[close[0]]}'?"
    names = list(spellings.values())
    if not names:
        return "remove it, or declare it first"
    return f"use one of {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}"
