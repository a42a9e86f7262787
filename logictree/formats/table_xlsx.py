"""The sheets of an Excel workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from logictree import limits
from logictree.formats.table_cells import Lines, Stored, Unusable
from logictree.problems import InputError, Position, Problem

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})([0-9]+):\1([0-9]+)["']""")


def read_sheets(data: bytes, path: Path) -> dict[str, tuple[Lines, bool]]:
    """Each sheet's rows, and whether it is visible."""
    import openpyxl

    try:
        _check_archive(data, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            # openpyxl gives a formula or its stored value, never both.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            sheets, room = {}, limits.MAX_TABLE_CELLS
            for sheet in values.worksheets:
                lines, room = _lines(sheet, formulas[sheet.title], room, path)
                _fill_merged(sheet, lines)
                sheets[sheet.title] = lines, sheet.sheet_state == "visible"
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails inside zipfile, zlib, expat or openpyxl
        message = f"this is not an xlsx workbook that can be read ({str(error)[:80]})"
        raise InputError(Problem(Position(path), "", message, "save it again as .xlsx or CSV")) from None


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            message = f"unpacked, the workbook passes the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MB"
            raise InputError(Problem(Position(path), "", message, "copy the table to a workbook of its own"))
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(member):
                raise ValueError("it declares XML entities")


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    return enumerate(sheet.iter_rows(), 1)


def _lines(sheet: Any, formulas: Any, room: int, path: Path) -> tuple[Lines, int]:
    """A sheet's rows, and how many more cells the workbook may have."""
    rows: dict[int, list[str]] = {}
    blanks: dict[int, list[int]] = {}
    for number, row in _rows(sheet):
        room -= max(len(row), 1)
        if room < 0:
            message = f"the workbook passes the limit of {limits.MAX_TABLE_CELLS:,} cells"
            fix = "copy the table to a workbook of its own"
            raise InputError(Problem(Position(path, number), sheet.title, message, fix))
        if row:
            rows[number] = [_text(cell) for cell in row]
        # A formula whose stored value is empty text has the type 'str'.
        if empty := [i for i, cell in enumerate(row) if cell.value is None and cell.data_type != "str"]:
            blanks[number] = empty
    for number, row in _rows(formulas) if blanks else ():
        for column in blanks.get(number, ()):
            if row[column].data_type == "f":
                rows[number][column] = Unusable("a formula with no stored value")
    return [(number, cells) for number, cells in rows.items() if any(cells)], room


def _fill_merged(sheet: Any, lines: Lines) -> None:
    """Cells merged down a column show one value for all their rows, but store it only in the first."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:  # a read-only sheet does not list its merged cells
        ends = {
            (int(top), column_index_from_string(letters.decode()) - 1): int(bottom)
            for letters, top, bottom in _MERGED.findall(source.read())
        }
    running: dict[int, tuple[int, str]] = {}
    for number, cells in lines if ends else ():
        for column, text in enumerate(cells):
            if (number, column) in ends:
                running[column] = ends[number, column], text
            elif not text and column in running and number <= running[column][0]:
                cells[column] = running[column][1]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(f"a date or time ({value})")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    return str(value).strip()
