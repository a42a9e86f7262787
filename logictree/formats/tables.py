"""CSV and xlsx tables as people save them, with a position for every cell."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles, absolute
from logictree.formats.table_cells import Lines, Notation, Stored, Unusable, column_name, is_number
from logictree.formats.table_xlsx import read_sheets
from logictree.problems import InputError, Position, Problem, nearest, suggest
from logictree_models.errors import ModelError

_HEAD = 60  # the header is among so many first rows that are not empty
_TOTALS = ("total", "totals", "grand total", "sum", "合計", "合计", "總計", "总计")
_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "vero", "是"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "否", ""), False),
}


class Table:
    """Named columns and their rows. `position` is the header's."""

    def __init__(self, place: Position, lines: Lines, expect: Collection[str], delimiter: str | None) -> None:
        start = _header(lines, expect)
        line, headings = lines[start]
        self.position = replace(place, line=line)
        self._index = _columns(headings, self.position)
        self.columns = list(self._index)
        # A '#' starts a comment, unless it starts an id such as '#1' in a full row.
        body = [(n, cells) for n, cells in lines[start + 1 :] if not _is_comment(cells, len(self.columns))]
        self.rows = [Row(self, number, cells) for number, cells in body]
        if body and next(filter(None, body[-1][1])).lower().rstrip(":") in _TOTALS:
            message = "the last row is a total, which would be read as data"
            raise InputError(Problem(replace(place, line=body[-1][0]), "", message, "remove or rename it"))
        self._check_widths(body, delimiter)
        typed = (cell for _, cells in body for cell in cells if not isinstance(cell, Stored))
        self._notation = Notation.of(typed, semicolons=delimiter == ";")

    def column(self, name: str) -> str | None:
        """The column that a user's spelling means."""
        if name in self._index:
            return str(name)
        name, wrong_unit = column_name(name)
        return name if name in self._index and not wrong_unit else None

    def heading(self, column: str) -> Position:
        return replace(self.position, column=self._index[column] + 1)

    def require(self, columns: Sequence[str], known: Collection[str]) -> None:
        """Refuses a table that lacks any of the columns. A heading that is not `known` may be misspelt."""
        spare, problems = [column for column in self.columns if column not in known], []
        for column in columns:
            if column in self._index:
                continue
            if typed := nearest(column, spare) or next((c for c in spare if c.startswith(column)), None):
                message, fix = f"unknown heading '{typed}'", f"did you mean '{column}'?"
                problems.append(Problem(self.heading(typed), "", message, fix))
            else:
                fix = f"add it, or rename one of {', '.join(spare[:10])}" if spare else "add it"
                problems.append(Problem(self.position, "", f"there is no column '{column}'", fix))
        if problems:
            raise InputError(*problems)

    def _check_widths(self, body: Lines, delimiter: str | None) -> None:
        named = set(self._index.values())
        first, width = min(named), max(named) + 1
        problems = []
        for number, cells in body:
            stray = [i for i in range(first, len(cells)) if cells[i] and i not in named]
            if stray:
                fix = "give the column a heading, or remove the value"
                if delimiter == ",":
                    fix += " (a decimal comma splits a number in two: use a point)"
                position = replace(self.position, line=number, column=stray[0] + 1)
                problems.append(
                    Problem(position, "", f"'{cells[stray[0]][:40]}' stands under no heading", fix)
                )
            elif delimiter and len(cells) < width:
                position = replace(self.position, line=number, column=len(cells) + 1)
                message = f"the row has {len(cells)} of the header's {width} cells"
                problems.append(Problem(position, "", message, "complete the row, or remove it"))
            if len(problems) == 20:
                break
        if problems:
            raise InputError(*problems)


class Row:
    """One row. A column that the table lacks reads as empty."""

    __slots__ = ("_cells", "_line", "_table")

    def __init__(self, table: Table, line: int, cells: list[str]) -> None:
        self._table, self._line, self._cells = table, line, cells

    def position(self, column: str) -> Position:
        header = self._table.position
        return Position(header.file, self._line, self._table._index.get(column, 0) + 1, header.sheet)

    def text(self, column: str) -> str:
        return str(self._cell(column))

    def number(self, column: str) -> float:
        if column not in self._table._index:
            fix = suggest(column, self._table.columns)
            raise InputError(Problem(self._table.position, "", f"there is no column '{column}'", fix))
        cell = self._cell(column)
        try:
            value = float(cell) if isinstance(cell, Stored) else self._table._notation.number(cell)
        except ModelError as error:
            raise self._error(column, error.message, error.fix) from None
        if not math.isfinite(value):
            raise self._error(column, f"'{cell[:40]}' is not a finite number", "give one")
        return value

    def flag(self, column: str) -> bool:
        """True or false; an empty cell is false."""
        cell = self._cell(column)
        if cell.lower() not in _FLAGS:
            raise self._error(column, f"'{cell[:40]}' is neither true nor false", "write true or false")
        return _FLAGS[cell.lower()]

    def _cell(self, column: str) -> str:
        index = self._table._index.get(column, len(self._cells))
        cell = self._cells[index] if index < len(self._cells) else ""
        if isinstance(cell, Unusable):
            fix = "open the workbook in Excel, see that the cell shows the value that you mean, and save it"
            raise self._error(column, f"the cell holds {cell}", fix)
        return cell

    def _error(self, column: str, message: str, fix: str) -> InputError:
        return InputError(Problem(self.position(column), column, message, fix))


def numbers(rows: Iterable[Row], columns: Sequence[str]) -> list[list[float]]:
    """Each row's numbers in the columns. The InputError has every bad cell, or the first hundred."""
    found: list[list[float]] = []
    problems: dict[Problem, None] = {}
    for row in rows:
        found.append([])
        for column in columns:
            try:
                found[-1].append(row.number(column))
            except InputError as error:
                problems |= dict.fromkeys(error.problems)
        if len(problems) >= 100:
            break
    if problems:
        raise InputError(*problems)
    return found


def read_table(
    path: Path,
    files: InputFiles,
    sheet: str | None = None,
    *,
    expect: Collection[str] = (),
    at: Position | None = None,
) -> Table:
    """The table in a file. `expect` names columns that mark its header; `at` is where it was asked for."""
    path = absolute(path)
    wanted = frozenset(column_name(name)[0] for name in expect)
    key = ("table", path, sheet, wanted)
    if key not in files.parsed:
        files.parsed[key] = _read(path, files, sheet, wanted, at or Position(path))
    return files.parsed[key]


def _read(path: Path, files: InputFiles, sheet: str | None, expect: Collection[str], at: Position) -> Table:
    data = files.read(path)
    delimiter = None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "this is an old .xls workbook, or one with a password"
        raise InputError(Problem(Position(path), "", message, "save it as .xlsx with no password, or as CSV"))
    if data.startswith(b"PK\x03\x04"):
        if ("workbook", path) not in files.parsed:
            files.parsed["workbook", path] = read_sheets(data, path)
        sheet, lines = _choose_sheet(files.parsed["workbook", path], sheet, expect, path, at)
    elif sheet is not None:
        raise InputError(Problem(at, "", f"{path.name} is a text file and has no sheets", "remove 'sheet'"))
    else:
        lines, delimiter = _read_csv(read_text(path, files), path, expect)
    if not lines:
        raise InputError(Problem(Position(path), "", "the table is empty", "give it a header and rows"))
    return Table(Position(path, sheet=sheet or ""), lines, expect, delimiter)


def _choose_sheet(
    sheets: dict[str, tuple[Lines, bool]], name: str | None, expect: Collection[str], path: Path, at: Position
) -> tuple[str, Lines]:
    if name is not None:
        for title, (lines, _) in sheets.items():
            if title.strip().casefold() == name.strip().casefold():
                return title, lines
        raise InputError(Problem(at, "", f"{path.name} has no sheet '{name}'", suggest(name, sheets)))
    filled = {title: lines for title, (lines, visible) in sheets.items() if lines and visible}
    scores = {title: _best_match(lines, expect) for title, lines in filled.items()}
    titles = [title for title in filled if scores[title]] or list(filled)
    if len(titles) > 1 and len(whole := [title for title in titles if scores[title] == len(expect)]) == 1:
        titles = whole
    if len(titles) > 1:
        message = f"{path.name} has several sheets with data ({', '.join(titles)})"
        raise InputError(Problem(at, "", message, "name one with 'sheet', or keep only one"))
    return (titles[0], filled[titles[0]]) if titles else ("", [])


def _read_csv(text: str, path: Path, expect: Collection[str]) -> tuple[Lines, str]:
    def merit(delimiter: str) -> tuple[int, ...]:
        head = list(islice(_split(text, delimiter, path, strict=False), _HEAD))
        numbers = sum(is_number(cell) for _, cells in head for cell in cells)
        return _best_match(head, expect), numbers, sum(len(cells) > 1 for _, cells in head)

    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):  # Excel's own hint
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max([mark for mark in "\t;,|" if mark in text] or [","], key=merit)
    if text.count(delimiter) + text.count("\n") > limits.MAX_TABLE_CELLS:
        message = f"the table passes the limit of {limits.MAX_TABLE_CELLS:,} cells"
        raise InputError(Problem(Position(path), "", message, "remove the rows and columns not needed"))
    return list(_split(text, delimiter, path, strict=True)), delimiter


def _split(text: str, delimiter: str, path: Path, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty. Without `strict`, only a first look."""
    if strict:  # csv takes spaces before an opening quote, but not after a closing one
        text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    stream = io.StringIO(text if strict else text[:100_000])
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"the row cannot be split into cells ({error})"
        raise InputError(Problem(Position(path, line), "", message, "check its quotes")) from None


def _matches(cells: list[str], expect: Collection[str]) -> int:
    return len({column_name(cell)[0] for cell in cells if 0 < len(cell) < 100}.intersection(expect))


def _best_match(lines: Lines, expect: Collection[str]) -> int:
    return max((_matches(cells, expect) for _, cells in lines[:_HEAD]), default=0)


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _is_comment(cells: list[str], width: int) -> bool:
    return cells[0].startswith("#") and (_filled(cells) == 1 < width or cells[0].startswith("# "))


def _header(lines: Lines, expect: Collection[str]) -> int:
    """The row with most of the expected names, else the first that is as wide as the table."""
    head = [cells for _, cells in lines[:_HEAD]]
    if _best_match(lines, expect):
        return max(range(len(head)), key=lambda i: (_matches(head[i], expect), _filled(head[i])))
    widths = Counter(map(_filled, head))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    start = next(i for i, cells in enumerate(head) if _filled(cells) >= usual)
    # Rows wider than their header are ragged; they are not the header.
    return start - 1 if start and any(map(is_number, head[start])) and _filled(head[start - 1]) > 1 else start


def _columns(headings: list[str], header: Position) -> dict[str, int]:
    if all(is_number(heading) for heading in headings if heading):
        raise InputError(Problem(header, "", "the table has no header", "add a row that names the columns"))
    index: dict[str, int] = {}
    problems = []
    for i, heading in enumerate(headings):
        name, unit = column_name(heading) if len(heading) < 1000 else (heading, None)
        position = replace(header, column=i + 1)
        if isinstance(heading, Unusable):
            problems.append(Problem(position, "", f"the heading is {heading}", "type its name as text"))
        elif unit:
            fix = f"convert the column and head it '{name} ({unit})'"
            problems.append(Problem(position, name, f"'{heading}' is not in the unit that is read", fix))
        elif name in index:
            message = f"the heading is repeated, in columns {index[name] + 1} and {i + 1}"
            problems.append(Problem(position, name, message, "remove or rename one"))
        elif heading:
            index[name or heading] = i
    if problems:
        raise InputError(*problems[:20])
    return index
