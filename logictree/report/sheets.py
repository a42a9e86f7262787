"""Writes rows to a workbook with XlsxWriter. As a script, it takes them on standard input."""

import gc
import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

Row = Sequence[Any]  # of text and numbers; NaN and None leave the cell empty

CELLS_APART = 100_000  # half a second of writing, which repays a second process


Sheets = dict[str, list[Row]]  # the first row of each is its header


@contextmanager
def writing_sheets(path: Path, sheets: Sheets) -> Iterator[Callable[[Sheets], None]]:
    """The workbook is whole when the block ends. Another process writes a large one meanwhile.

    The block must hand its last sheets, if only none, to the function that it is given.
    """
    last: Sheets = {}
    if sum(len(row) for rows in sheets.values() for row in rows) < CELLS_APART:
        yield last.update
        write_sheets(path, [sheets, last])
        return
    command = [sys.executable, "-P", __file__, str(path)]
    # A pipe holds little, and the block must not wait for it to be read: so a thread sends the rows.
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as writer,
        ThreadPoolExecutor(1) as sender,
    ):

        def send(part: Sheets) -> None:
            sender.submit(_send, writer.stdin, pickle.dumps(part), part is last)

        def send_last(part: Sheets) -> None:
            last.update(part)
            send(last)

        try:
            send(sheets)
            yield send_last
        except BaseException:
            writer.kill()
            raise
        finally:
            sender.submit(_send, writer.stdin, b"", True)
    if writer.returncode:  # again here, where the cause can be raised
        write_sheets(path, [sheets, last])


def _send(pipe: Any, content: bytes, last: bool) -> None:
    with suppress(OSError, ValueError):  # the process has failed, or has had everything
        try:
            pipe.write(content)
            pipe.flush()
        finally:
            if last:
                pipe.close()


def write_sheets(path: Path, parts: Iterable[Sheets]) -> None:
    try:
        with Workbook(path, {"in_memory": True}) as book:
            for sheets in parts:
                for name, rows in sheets.items():
                    _write_sheet(book, name, rows)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps


def _write_sheet(book: Workbook, name: str, rows: list[Row]) -> None:
    """Text goes through `write_string`, so that it is never taken for a formula or a link."""
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, values in enumerate(zip_longest(*rows[:200])):
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(column, column, min(max(longest + 2, 12), 70))
    write_text, write_number = sheet.write_string, sheet.write_number
    finite = math.isfinite
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if isinstance(value, str):
                if value:
                    write_text(number, column, _storable(value), None if number else bold)
            elif value is not None and finite(value):
                write_number(number, column, float(f"{value:.10g}"))
            elif value is not None and math.isinf(value):  # Excel has no infinite numbers
                write_text(number, column, str(value))


def _storable(text: str) -> str:
    """A file name that the locale could not decode holds lone surrogates."""
    return text if text.isascii() else text.encode(errors="replace").decode()


if __name__ == "__main__":
    gc.disable()  # every cell lives to the end
    write_sheets(Path(sys.argv[1]), (pickle.load(sys.stdin.buffer) for _ in range(2)))
    os._exit(0)  # without freeing them one by one
