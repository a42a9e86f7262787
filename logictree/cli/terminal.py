"""What the commands print alike: problems with their lines, counts and plain tables."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from logictree.problems import InputError, Problem

MOST_PROBLEMS = 200
LINE_WIDTH = 110


def printable(text: str) -> str:
    """Users' text cannot move the cursor or recolour the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_problems(problems: Sequence[Problem], label: str = "") -> None:
    for problem in problems[:MOST_PROBLEMS]:
        print(printable(f"{label}{problem}"), file=sys.stderr)
        for line in _excerpt(problem):
            print(line, file=sys.stderr)
    if len(problems) > MOST_PROBLEMS:
        print(
            f"and {len(problems) - MOST_PROBLEMS:,} more; `validate --json` lists them all", file=sys.stderr
        )


def _excerpt(problem: Problem) -> list[str]:
    position = problem.position
    if position.sheet:
        from openpyxl.utils import get_column_letter

        cell = f"{get_column_letter(position.column)}{position.line}"
        return [printable(f"{'':>6} | sheet {position.sheet}, cell {cell}")]
    lines = _lines(position.file)
    if not 0 < position.line <= len(lines):
        return []
    line = printable(lines[position.line - 1])
    if position.file.suffix.lower() in (".csv", ".tsv", ".txt"):  # there the column counts cells
        return [f"{position.line:>6} | {line[:LINE_WIDTH]}"]
    if (position.line, position.column) == (1, 1) and f"'{line.partition(':')[0]}'" not in problem.message:
        return []  # the problem is with the file as a whole
    start = max(0, position.column - LINE_WIDTH + 30)
    margin = " " * _width(line[start : position.column - 1])
    return [f"{position.line:>6} | {line[start : start + LINE_WIDTH]}", f"{'':>6} | {margin}^"]


@lru_cache(maxsize=8)
def _lines(file: Path) -> list[str]:
    from logictree.formats.encoding import read_text
    from logictree.formats.files import InputFiles

    try:
        return [] if file.suffix.lower().startswith(".xls") else read_text(file, InputFiles()).split("\n")
    except InputError:
        return []


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def count(number: int, singular: str, plural: str = "") -> str:
    """`1 path`, `3,402 paths`, or `2.01e+40 paths`."""
    from decimal import Decimal

    shown = f"{number:,}" if number < 10**12 else f"{Decimal(number):.2e}"
    return f"{shown} {singular if number == 1 else plural or singular + 's'}"


def print_table(rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """The first `left` columns are aligned left, and the rest right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        print(
            "  ".join(
                c + p if i < left else p + c for i, (c, p) in enumerate(zip(row, pads, strict=True))
            ).rstrip()
        )
