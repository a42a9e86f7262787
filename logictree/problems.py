"""What is wrong with an input, where, and what to do about it."""

import difflib
import os
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

ON_BRANCHES = " (on "  # starts the end of a message that names the branches where it holds
LISTED_PLACES = 3  # of warnings of one kind; more of them become one warning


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
    """An error or a warning. `subject` is the node, source or setting that it concerns.

    A warning that stands for many of its kind has them all in `alike`.
    """

    position: Position
    subject: str
    message: str
    fix: str
    alike: tuple["Problem", ...] = field(default=(), compare=False, repr=False)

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


def grouped(warnings: Iterable[Problem], names: Collection[str] = ()) -> list[Problem]:
    """Many warnings of one kind become one, with their count and the first few places.

    They are of one kind if they differ only in numbers, quoted text, branches, the sources' `names` and
    names with a prefix, as OpenQuake's models have.
    """

    def kind(text: str) -> str:
        words = re.split(r"([\w-]+)", re.sub(r"'[^']*'|[a-z]+:[A-Z]\w+", "0", text.partition(ON_BRANCHES)[0]))
        masked = "".join("0" if word in names or re.match(r"-?\d", word) else word for word in words)
        return re.sub(r"0(?:[^a-zA-Z]|and|more)*", "0", masked)  # a list of any length

    kinds: dict[tuple[str, str], list[Problem]] = {}
    for warning in warnings:
        for each in warning.alike or (warning,):
            kinds.setdefault((kind(each.message), kind(each.fix)), []).append(each)
    merged = []
    for first, *others in kinds.values():
        if len(others) < LISTED_PLACES:
            merged += [first, *others]
            continue
        places = ", ".join(
            f"{other.subject} at {other.position.file.name}:{other.position.line}".removeprefix(" at ")
            for other in others[: LISTED_PLACES - 1]
        )
        message = f"{first.message} (and {len(others):,} more like it: {places}, ...)"
        merged.append(replace(first, message=message, alike=(first, *others)))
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
