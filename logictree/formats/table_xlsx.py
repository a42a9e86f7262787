"""The sheets of an Excel workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from logictree import limits
from logictree.formats.table_cells import Sheet, Stored, Unusable
from logictree.problems import InputError, Position, Problem

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})([0-9]+):\1([0-9]+)["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)(\s[^>]*\bhidden=["'](?:1|true)["'][^>]*)>""")
_NOT_ON_SAVE = re.compile(rb"""calcOnSave=["'](0|false)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|""" + _NOT_ON_SAVE.pattern)


class _Nothing(str):
    """A cell that stores no value, as opposed to a formula's empty text."""


def read_sheets(data: bytes, path: Path) -> dict[str, Sheet]:
    import openpyxl

    @cache
    def workbook(values: bool) -> Any:
        """openpyxl gives a formula or its stored value, never both."""
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    try:
        settings = _settings(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            sheets, room = {}, limits.MAX_TABLE_CELLS
            for sheet in workbook(True).worksheets:
                rows, room = _lines(sheet, room, path)
                found = Sheet([], visible=sheet.sheet_state == "visible")
                with sheet._get_source() as stream:  # a read-only sheet lists no merged or hidden cells
                    source = stream.read()
                if _FORMULA.search(source):
                    _mark_formulas(found, rows, _formula_cells(workbook(False)[sheet.title], rows), settings)
                found.lines = [(number, cells) for number, cells in rows.items() if any(cells)]
                _fill_merged(source, rows)
                _unseen(found, sheet, source, b"strike" in settings)
                sheets[sheet.title] = found
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails inside zipfile, zlib, expat or openpyxl
        message = f"this is not an xlsx workbook that can be read ({str(error)[:80]})"
        raise InputError(Problem(Position(path), "", message, "save it again as .xlsx or CSV")) from None


def _settings(data: bytes, path: Path) -> bytes:
    """The XML of the workbook's own settings and styles, once the archive is known to be safe to open."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            message = f"unpacked, the workbook passes the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MB"
            raise InputError(Problem(Position(path), "", message, "copy the table to a workbook of its own"))
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(member):
                raise ValueError("it declares XML entities")
        return b"".join(
            archive.read(n) for n in archive.namelist() if n.endswith(("workbook.xml", "styles.xml"))
        )


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    return enumerate(sheet.iter_rows(), 1)


def _lines(sheet: Any, room: int, path: Path) -> tuple[dict[int, list[str]], int]:
    """A sheet's rows, and how many more cells the workbook may have."""
    rows: dict[int, list[str]] = {}
    for number, row in _rows(sheet):
        room -= max(len(row), 1)
        if room < 0:
            message = f"the workbook passes the limit of {limits.MAX_TABLE_CELLS:,} cells"
            fix = "copy the table to a workbook of its own"
            raise InputError(Problem(Position(path, number), sheet.title, message, fix))
        if row:
            rows[number] = [_text(cell) for cell in row]
    return rows, room


def _formula_cells(sheet: Any, rows: dict[int, list[str]]) -> list[tuple[int, int]]:
    """The row and column of each cell that a formula fills."""
    from openpyxl.utils import range_boundaries

    found = []
    for number, row in _rows(sheet):
        for column, cell in enumerate(row, 1):
            if cell.data_type == "f":
                spread = getattr(cell.value, "ref", None)  # an array formula stands in its first cell only
                left, top, right, bottom = range_boundaries(spread) if spread else (column, number) * 2
                lines = [line for line in rows if top <= line <= bottom] if spread else [number]
                found += [(n, c) for n in lines for c in range(left, min(right, len(rows[n])) + 1)]
    return found


def _mark_formulas(
    found: Sheet, rows: dict[int, list[str]], cells: list[tuple[int, int]], calculation: bytes
) -> None:
    """Programs that write formulas but do not calculate them store nothing, or a placeholder of 0."""
    stored = {(line, column): rows[line][column - 1] for line, column in cells}
    all_zero = len(stored) > 1 and set(stored.values()) == {"0"}
    for (line, column), text in stored.items():
        if isinstance(text, _Nothing):
            rows[line][column - 1] = Unusable("a formula with no stored value")
        elif text == "0" and _UNCALCULATED.search(calculation):
            rows[line][column - 1] = Unusable("a formula that was never calculated, with a placeholder of 0")
        elif all_zero:
            found.stale[line, column] = "every formula on the sheet holds 0, as if never calculated"
        elif _NOT_ON_SAVE.search(calculation):
            found.stale[line, column] = "the workbook is not calculated when it is saved"


def _unseen(found: Sheet, sheet: Any, source: bytes, struck: bool) -> None:
    """Rows and columns that a reader of the sheet would take to be left out."""
    for kind, text in _HIDDEN.findall(source):
        given = {key: int(number) for key, number in re.findall(rb"""\b(r|min|max)=["']([0-9]+)""", text)}
        if kind == b"row" and b"r" in given:
            found.unseen_rows[given[b"r"]] = "hidden"
        elif b"min" in given:
            found.hidden_columns |= set(range(given[b"min"], min(given.get(b"max", 0), 16384) + 1))
    for number, row in _rows(sheet) if struck else ():
        filled = [cell for cell in row if cell.value is not None]
        if 2 * sum(bool(cell.font and cell.font.strike) for cell in filled) > len(filled):
            found.unseen_rows[number] = "struck out"


def _fill_merged(source: bytes, rows: dict[int, list[str]]) -> None:
    """Cells merged down a column show one value for all their rows, but store it only in the first."""
    from openpyxl.utils import column_index_from_string

    ends = {
        (int(top), column_index_from_string(letters.decode()) - 1): int(bottom)
        for letters, top, bottom in _MERGED.findall(source)
    }
    running: dict[int, tuple[int, str]] = {}
    for number, cells in rows.items() if ends else ():
        for column, text in enumerate(cells):
            if (number, column) in ends:
                running[column] = ends[number, column], text
            elif not text and column in running and number <= running[column][0]:
                cells[column] = running[column][1]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else _Nothing()
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(f"a date or time ({value})")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    return str(value).strip()
