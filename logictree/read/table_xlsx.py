"""The sheets of an Excel workbook as rows of text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from logictree.read import limits
from logictree.read.problems import InputError, Position, Problem
from logictree.read.table_cells import Lines, Stored, Unusable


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
            sheets, cells = {}, 0
            for sheet in values.worksheets:
                lines: Lines = []
                gaps: dict[int, list[str]] = {}
                for number, row in _rows(sheet):
                    cells += max(len(row), 1)
                    if cells > limits.MAX_TABLE_CELLS:
                        message = f"the workbook passes the limit of {limits.MAX_TABLE_CELLS:,} cells"
                        fix = "copy the table to a workbook of its own"
                        raise InputError(Problem(Position(path, number), sheet.title, message, fix))
                    if row:
                        lines.append((number, texts := [_text(cell) for cell in row]))
                        if "" in texts:
                            # A formula whose stored value is empty text has the type 'str'.
                            gaps[number] = texts
                            texts[:] = [
                                t or " " * (c.data_type == "str") for t, c in zip(texts, row, strict=True)
                            ]
                if gaps:
                    _mark_uncomputed(formulas[sheet.title], gaps)
                sheets[sheet.title] = [line for line in lines if any(line[1])], sheet.sheet_state == "visible"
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


def _mark_uncomputed(sheet: Any, gaps: dict[int, list[str]]) -> None:
    for number, row in _rows(sheet):
        texts = gaps.get(number, [])
        for column, text in enumerate(texts):
            if text == " ":
                texts[column] = ""
            elif not text and row[column].data_type == "f":
                texts[column] = Unusable("a formula with no stored value")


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
