"""CSV and xlsx tables as people save them, with a position for every cell."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles, absolute
from logictree.formats.table_cells import Lines, Notation, Sheet, Stored, Unusable, is_number
from logictree.formats.table_csv import HEAD, best_likeness, read_csv
from logictree.formats.table_headings import UNITS, likeness, read_header, read_heading, with_units
from logictree.formats.table_xlsx import read_sheets
from logictree.formats.values import Number, Text, same_id
from logictree.periods import parse_imt
from logictree.problems import InputError, Position, Problem, nearest, suggest
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.units import PERIOD, Measure, converted, kind_of, listening, size_of, split_unit

_TOTALS = ("total", "totals", "grand total", "sum", "合計", "合计", "總計", "总计")
_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "vero", "是"), True),
    **dict.fromkeys(("false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "否", ""), False),
}
_PLAIN_NUMBERS = re.compile(r"[-+.0-9eE]*")

Indices = NDArray[np.intp]


class Table:
    """Named columns and their rows. `position` is the header's.

    It remembers what was read and picked, so that what was left out can be reported at the end.
    """

    def __init__(self, place: Position, sheet: Sheet, expect: Collection[str]) -> None:
        start = _header(sheet.lines, expect)
        line, cells = sheet.lines[start]
        self._above = sheet.lines[:start]
        if start + 2 < len(sheet.lines) and (joined := with_units(cells, sheet.lines[start + 1][1])):
            start, cells = start + 1, joined
        self.position, self.sheet = replace(place, line=line), sheet
        self.headings = read_header(cells, self.position, expect)
        self.columns = list(self.headings)
        # A '#' starts a comment, unless it starts an id such as '#1' in a full row.
        self._body = [
            entry
            for entry in sheet.lines[start + 1 :]
            if entry[1][0][:1] != "#" or not _is_comment(entry[1], len(self.columns))
        ]
        if self._body and next(filter(None, self._body[-1][1])).lower().rstrip(":") in _TOTALS:
            message = "the last row is a total, which would be read as data"
            raise InputError(
                Problem(replace(place, line=self._body[-1][0]), "", message, "remove or rename it")
            )
        self._check_widths(self._body, sheet.delimiter)
        self.rows = Rows(self, np.arange(len(self._body)))
        self.known: Collection[str] = ()  # the columns that its reader can use
        self.used_columns: set[str] = set()
        self.used_rows = np.zeros(len(self._body), bool)
        self.picked: dict[str, set[str]] = {}  # by column, the names that rows were picked by
        self.left_blank: dict[str, set[int]] = {}  # by column, the rows that only a blank kept out
        self._groups: dict[str, dict[str, Indices]] = {}
        self._arrays: dict[str, Floats | None] = {}

    def column(self, name: str, measure: Measure | None = None) -> str | None:
        """The column that a user's spelling means. With a measure, `slip` also finds `slip (cm/yr)`."""
        if name in self.headings:
            return str(name)
        typed = read_heading(name)
        for column, heading in self.headings.items():
            if typed.name in (column, heading.name) or (measure and typed.name == heading.stem):
                own = heading.unit or UNITS.get(column, "")
                if typed.unit in ("", own) or column not in UNITS or size_of(typed.unit, UNITS[column]) == 1:
                    return column
        return None

    def heading(self, column: str) -> Position:
        return replace(self.position, column=self.headings[column].index + 1)

    def require(self, columns: Sequence[str], known: Collection[str]) -> None:
        """Refuses a table that lacks any of the columns. A heading that is not `known` may be misspelt."""
        self.known = known
        spare, problems = [column for column in self.columns if column not in known], []
        for column in columns:
            if column in self.headings:
                continue
            if typed := nearest(column, spare) or next((c for c in spare if c.startswith(column)), None):
                message, fix = f"unknown heading '{typed}'", f"did you mean '{column}'?"
                problems.append(Problem(self.heading(typed), "", message, fix))
            else:
                fix = f"add it, or rename one of {', '.join(spare[:10])}" if spare else "add it"
                problems.append(Problem(self.position, "", f"there is no column '{column}'", fix))
        if problems:
            raise InputError(*problems)

    @contextlib.contextmanager
    def unnoticed(self) -> Iterator[None]:
        """What is read inside does not count as used."""
        used, self.used_rows = self.used_rows, self.used_rows.copy()
        try:
            with listening(None):
                yield
        finally:
            self.used_rows = used

    def lines_above(self) -> list[int]:
        """The lines above the header that hold numbers where the first row does, as after a sort."""
        first = self._body[0][1] if self._body else ()
        numeric = {index for index, cell in enumerate(first) if is_number(cell)}
        return [
            line
            for line, cells in self._above
            if len(numeric) > 1 and _filled(cells) >= _filled(first) and not cells[0].startswith("#")
            if numeric <= {index for index, cell in enumerate(cells) if is_number(cell)}
        ]

    def groups(self, column: str) -> dict[str, Indices]:
        """The rows of each distinct text in a column."""
        if column not in self._groups:
            cells = self._cells(column)
            codes = {text: code for code, text in enumerate(dict.fromkeys(cells))}
            coded = np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))
            rows = np.split(np.argsort(coded, kind="stable"), np.bincount(coded).cumsum())
            self._groups[column] = dict(zip(codes, rows, strict=False))
        return self._groups[column]

    def pick(self, where: Mapping[str, str]) -> "Rows":
        """The rows with these values in these columns. The ModelError's field is the key at fault."""
        file, masks = self.position.file.name, {}
        kept = np.ones(len(self._body), bool)
        for key, wanted in where.items() if self._body else ():
            if (column := self.column(key)) is None:
                raise ModelError(f"{file} has no column '{key}'", suggest(key, self.columns), (key,))
            self.used_columns.add(column)
            groups = {text: rows for text, rows in self.groups(column).items() if kept[rows].any()}
            for text, rows in groups.items():
                if isinstance(text, Unusable):
                    Row(self, int(rows[kept[rows]][0])).text(column)  # raises, and says why
            if not (names := self.names_like(column, wanted, groups)):
                raise ModelError(f"no row of {file} has {key} '{wanted}'", suggest(wanted, groups), (key,))
            masks[column] = np.zeros_like(kept)
            for text in names:
                masks[column][groups[text]] = True
            kept &= masks[column]
        for column in masks:
            blank = self.groups(column).get("", np.arange(0))
            for other in masks.keys() - {column}:
                blank = blank[masks[other][blank]]
            self.left_blank.setdefault(column, set()).update(blank.tolist())
        return Rows(self, np.flatnonzero(kept))

    def names_like(self, column: str, wanted: str, names: Collection[str]) -> list[str]:
        """The name spelt so; else those equal as numbers or in any case, as a spreadsheet may leave them."""
        found = [wanted] if wanted in names else []
        found = found or [name for name in names if same_id(name.lower().replace(",", "."), wanted.lower())]
        self.picked.setdefault(column, set()).update(found)
        return found

    @cached_property
    def _notation(self) -> Notation:
        if not self.sheet.has_commas:
            return Notation()
        typed = (cell for _, cells in self._body for cell in cells if not isinstance(cell, Stored))
        return Notation.of(typed, semicolons=self.sheet.delimiter == ";")

    def _cells(self, column: str) -> list[str]:
        index = self.headings[column].index
        if self.sheet.delimiter:  # every row of a CSV file has every cell
            return [cells[index] for _, cells in self._body]
        return [cells[index] if index < len(cells) else "" for _, cells in self._body]

    def _array(self, column: str) -> Floats | None:
        """The whole column at once, as typed; None if any cell needs a closer look."""
        if column not in self._arrays:
            self._arrays[column], cells = None, self._cells(column)
            plain = self._notation.point_is_decimal
            if self._notation.comma_is_decimal and "." not in "".join(cells):
                plain, cells = True, [cell.replace(",", ".") for cell in cells]
            if plain and _PLAIN_NUMBERS.fullmatch("".join(cells)):
                with contextlib.suppress(ValueError):
                    values = np.array(cells, float)
                    self._arrays[column] = values if np.isfinite(values).all() else None
        return self._arrays[column]

    def _check_widths(self, body: Lines, delimiter: str | None) -> None:
        named = {heading.index for heading in self.headings.values()}
        first, width = min(named), max(named) + 1
        if len(named) == width - first and {len(cells) for _, cells in body} <= {width}:
            return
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


class Rows(Sequence["Row"]):
    """Some rows of a table, in its order."""

    def __init__(self, table: Table, indices: Indices) -> None:
        self.table, self.indices = table, indices

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, index: Any) -> Any:
        found = self.indices[index]
        return Rows(self.table, found) if isinstance(index, slice) else Row(self.table, int(found))

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self.table, index) for index in self.indices.tolist())

    def array(self, column: str, measure: Measure | None = None) -> Floats:
        """A column's numbers in the measure's unit, checked against its range."""
        table = self.table
        whole = table._array(column) if column in table.headings else None
        own = measure.unit if measure else UNITS.get(column)
        unit = table.headings[column].unit if whole is not None else ""
        if whole is not None and (not unit or own is None or size_of(unit, own) == 1):
            values = whole[self.indices]
            table.used_columns.add(column)
            table.used_rows[self.indices] = True
        else:
            values = np.array(numbers(self, [column], measure), float).reshape(-1)
        if measure:
            for index in np.flatnonzero(((values < measure.low) | (values > measure.high)) & (values != 0))[
                :1000
            ]:
                measure.read(self[index].typed(column, measure))
        return values


class Row:
    """One row. A column that the table lacks reads as empty."""

    __slots__ = ("_cells", "_table", "index", "line")

    def __init__(self, table: Table, index: int) -> None:
        self._table, self.index = table, index
        self.line, self._cells = table._body[index]

    def position(self, column: str) -> Position:
        header, heading = self._table.position, self._table.headings.get(column)
        return Position(header.file, self.line, heading.index + 1 if heading else 1, header.sheet)

    def text(self, column: str) -> str:
        cell = str(self._cell(column))
        if column == "period" and is_number(cell) and size_of(unit := self._unit(column), "s") != 1:
            return f"{cell} {unit}".strip()
        return cell

    def number(self, column: str, measure: Measure | None = None) -> float:
        """Converted to the measure's unit, or to the one that the column's name implies."""
        if column not in self._table.headings:
            fix = suggest(column, self._table.columns)
            raise InputError(Problem(self._table.position, "", f"there is no column '{column}'", fix))
        own = measure.unit if measure else UNITS.get(column)
        value, unit = self._stated(column, own is not None)
        if not unit or own is None:
            return value
        try:
            if own == "s":
                return parse_imt(f"{value!r} {unit}")
            if (size := Measure(own).size(unit, f"{value:g} {unit}")) is None:
                raise ModelError(f"'{self.text(column)[:40]}' is not a number", "give one")
            if size < 0 and value < 0:
                raise ModelError(f"{value:g} {unit} has both a minus sign and a side", "keep one of them")
        except ModelError as error:
            raise self._error(column, error.message, error.fix) from None
        return converted(value, size)

    def typed(self, column: str, measure: Measure | None = None) -> Number | Text:
        """As YAML would give it, for a key's Measure: with its unit, unless that is converted here."""
        value, unit = self._stated(column, True)
        in_cell = not is_number(self._cell(column)) and split_unit(self._cell(column))
        if unit and (in_cell or not (measure or column in UNITS)):
            return Text(f"{repr(value).removesuffix('.0')} {unit}", self.position(column))
        return Number(
            self.number(column, measure), self._cell(column).replace(",", "."), self.position(column)
        )

    def period(self) -> float:
        """From PGA, SA(0.2), 0.2 or 10 Hz, or a number under a heading of frequencies."""
        text = self.text("period")
        try:
            if is_number(text):
                PERIOD.read(self.typed("period"))
            return parse_imt(text.replace(",", ".") if text[:1].isalpha() else repr(self.number("period")))
        except ModelError as error:
            raise self._error("period", error.message, error.fix) from None

    def flag(self, column: str) -> bool:
        """True or false; an empty cell is false."""
        cell = self._cell(column)
        if cell.lower() not in _FLAGS:
            raise self._error(column, f"'{cell[:40]}' is neither true nor false", "write true or false")
        return _FLAGS[cell.lower()]

    def _unit(self, column: str) -> str:
        return self._table.headings[column].unit

    def _stated(self, column: str, with_unit: bool) -> tuple[float, str]:
        cell, unit = self._cell(column), self._unit(column)
        try:
            value = float(cell) if isinstance(cell, Stored) else self._table._notation.number(cell)
        except ModelError as error:
            comma = self._table._notation.comma_is_decimal
            typed = split_unit(cell.replace(",", ".") if comma else cell) if with_unit else None
            if not (typed and kind_of(typed[1])):
                raise self._error(column, error.message, error.fix) from None
            value, unit = typed
        if not math.isfinite(value):
            raise self._error(column, f"'{cell[:40]}' is not a finite number", "give one")
        return value, unit

    def _cell(self, column: str) -> str:
        table = self._table
        if (heading := table.headings.get(column)) is None:
            return ""
        table.used_columns.add(column)
        table.used_rows[self.index] = True
        cell = self._cells[heading.index] if heading.index < len(self._cells) else ""
        if isinstance(cell, Unusable):
            fix = "open the workbook in Excel, see that the cell shows the value that you mean, and save it"
            raise self._error(column, f"the cell holds {cell}", fix)
        return cell

    def _error(self, column: str, message: str, fix: str) -> InputError:
        return InputError(Problem(self.position(column), column, message, fix))


def numbers(rows: Iterable[Row], columns: Sequence[str], measure: Measure | None = None) -> list[list[float]]:
    """Each row's numbers in the columns. The InputError has every bad cell, or the first hundred."""
    found: list[list[float]] = []
    problems: dict[Problem, None] = {}
    for row in rows:
        found.append([])
        for column in columns:
            try:
                found[-1].append(row.number(column, measure))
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
    wanted = frozenset(read_heading(name).name for name in expect)
    key = ("table", path, sheet, wanted)
    if key not in files.parsed:
        files.parsed[key] = _read(path, files, sheet, wanted, at or Position(path))
    return files.parsed[key]


def _read(path: Path, files: InputFiles, title: str | None, expect: Collection[str], at: Position) -> Table:
    data = files.read(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "this is an old .xls workbook, or one with a password"
        raise InputError(Problem(Position(path), "", message, "save it as .xlsx with no password, or as CSV"))
    if data.startswith(b"PK\x03\x04"):
        if ("workbook", path) not in files.parsed:
            files.parsed["workbook", path] = read_sheets(data, path)
        sheets = files.parsed["workbook", path]
        title = (
            _likely_sheet(sheets, expect, path, at, files)
            if title is None
            else _named(sheets, title, path, at)
        )
        sheet = sheets.get(title, Sheet([]))
    elif title is not None:
        raise InputError(Problem(at, "", f"{path.name} is a text file and has no sheets", "remove 'sheet'"))
    else:
        sheet = read_csv(read_text(path, files), path, expect)
    if not sheet.lines:
        raise InputError(Problem(Position(path), "", "the table is empty", "give it a header and rows"))
    return Table(Position(path, sheet=title or ""), sheet, expect)


def _named(sheets: dict[str, Sheet], name: str, path: Path, at: Position) -> str:
    for title in sheets:
        if title.strip().casefold() == name.strip().casefold():
            return title
    raise InputError(Problem(at, "", f"{path.name} has no sheet '{name}'", suggest(name, sheets)))


def _likely_sheet(
    sheets: dict[str, Sheet], expect: Collection[str], path: Path, at: Position, files: InputFiles
) -> str:
    filled = {title: sheet.lines for title, sheet in sheets.items() if sheet.lines and sheet.visible}
    scores = {title: best_likeness(lines, expect) for title, lines in filled.items()}
    best = max(scores.values(), default=0)
    titles = [title for title in filled if scores[title] == best]
    if len(titles) > 1:
        message = f"{path.name} has several sheets with data ({', '.join(titles)})"
        raise InputError(Problem(at, "", message, "name one with 'sheet', or keep only one"))
    if not titles:
        return ""
    (chosen,) = titles
    header = [read_heading(cell).name for cell in filled[chosen][_header(filled[chosen], expect)][1] if cell]
    rivals = [
        title
        for title, lines in filled.items()
        if title != chosen and (scores[title] > best / 2 or best_likeness(lines, header) >= len(header) / 2)
    ]
    if rivals:
        message = f"the sheet '{chosen}' of {path.name} is read, though '{rivals[0]}' has a like table"
        files.warn(Problem(at, "", message, f"name the one that you mean, as in `sheet: {chosen}`"))
    return chosen


def _filled(cells: Sequence[str]) -> int:
    return len(cells) - cells.count("")


def _is_comment(cells: Sequence[str], width: int) -> bool:
    return cells[0].startswith("#") and (_filled(cells) == 1 < width or cells[0].startswith("# "))


def _header(lines: Lines, expect: Collection[str]) -> int:
    """The row with most of the expected names, else the first that is as wide as the table."""
    head = [cells for _, cells in lines[:HEAD]]
    scores = [(likeness(cells, expect), _filled(cells)) for cells in head]
    if max(scores)[0]:
        return scores.index(max(scores))
    widths = Counter(map(_filled, head))
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))
    start = next(i for i, cells in enumerate(head) if _filled(cells) >= usual)
    # Rows wider than their header are ragged; they are not the header.
    return start - 1 if start and any(map(is_number, head[start])) and _filled(head[start - 1]) > 1 else start
