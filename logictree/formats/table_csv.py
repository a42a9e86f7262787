"""The text of a CSV file as rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from pathlib import Path

from logictree import limits
from logictree.formats.table_cells import Lines, Sheet, is_number
from logictree.formats.table_headings import likeness
from logictree.problems import InputError, Position, Problem

HEAD = 60  # the header is among so many first rows that are not empty


def read_csv(text: str, path: Path, expect: Collection[str]) -> Sheet:
    def merit(delimiter: str) -> tuple[float, ...]:
        head = list(islice(_split(text[:100_000], delimiter, path, strict=False), HEAD))
        numbers = sum(is_number(cell) for _, cells in head for cell in cells)
        return best_likeness(head, expect), numbers, sum(len(cells) > 1 for _, cells in head)

    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # pasted from Markdown
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's own hint
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        marks = [mark for mark in "\t;,|" if mark in text] or [","]
        delimiter = max(marks, key=merit) if len(marks) > 1 else marks[0]
    if text.count(delimiter) + text.count("\n") > limits.MAX_TABLE_CELLS:
        message = f"the table passes the limit of {limits.MAX_TABLE_CELLS:,} cells"
        raise InputError(Problem(Position(path), "", message, "remove the rows and columns not needed"))
    if '"' in text:
        # csv takes spaces before an opening quote, but not after a closing one.
        text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    lines: Lines
    cut = text.find("\n", 50_000) + 1
    if (
        cut
        and text[cut:].isascii()
        and all(text.find(mark, cut) < 0 for mark in ' "\t\v\f' if mark != delimiter)
    ):
        # A long table is a program's. Its rows are tuples, which the garbage collector does not revisit.
        lines = list(_split(text[:cut], delimiter, path, strict=True))
        rest = enumerate(text[cut:].split("\n"), text.count("\n", 0, cut) + 1)
        lines += [(number, tuple(row.split(delimiter))) for number, row in rest if row.strip(delimiter)]
    else:
        lines = list(_split(text, delimiter, path, strict=True))
    return Sheet(lines, delimiter, has_commas="," in text and (delimiter != "," or '"' in text))


def best_likeness(lines: Lines, expect: Collection[str]) -> float:
    best = 0.0
    for _, cells in lines[:HEAD]:
        if (best := max(best, likeness(cells, expect))) == len(expect):
            break
    return best


def _split(text: str, delimiter: str, path: Path, strict: bool) -> Iterator[tuple[int, Sequence[str]]]:
    """The rows that are not empty. Without `strict`, only a first look."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"the row cannot be split into cells ({error})"
        raise InputError(Problem(Position(path, line), "", message, "check its quotes")) from None
