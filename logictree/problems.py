"""What is wrong with an input, where, and what to do about it."""

import difflib
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

ON_BRANCHES = " (on "  # starts the end of a message that names the branches where it holds


@dataclass(frozen=True, order=True)
class Position:
    """A place in an input file, counted from 1. In a spreadsheet, the row and the column."""

    file: Path
    line: int = 1
    column: int = 1
    sheet: str = ""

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
    """Bad input. `problems` lists every error found, once each."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(once_each(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def once_each(problems: Iterable[Problem]) -> list[Problem]:
    """A mistake in a file that many sources include, or in a node that they share, is one problem."""
    alike: dict[tuple[Position, str, str], list[Problem]] = {}
    for problem in dict.fromkeys(problems):
        message = problem.message.partition(ON_BRANCHES)[0]
        alike.setdefault((problem.position, message, problem.fix), []).append(problem)
    merged = []
    for (_, message, _), (first, *others) in alike.items():
        more = {other.subject for other in others} - {first.subject}
        subject = first.subject + (f" and {len(more)} more" if more else "")
        same = all(other.message == first.message for other in others)
        merged.append(replace(first, subject=subject, message=first.message if same else message))
    return merged


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    spellings = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower()[:200], spellings, n=1, cutoff=likeness)
    return spellings[close[0]] if close else None


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for a name that is not among `known`: the nearest one, else the list."""
    names = list(dict.fromkeys(known))
    if close := nearest(word, names):
        return f"did you mean '{close}'?"
    if not names:
        return "remove it, or declare it first"
    return f"use one of {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}"
