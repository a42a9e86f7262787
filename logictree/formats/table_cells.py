"""What the text of a table's cells means: numbers, in either notation."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from logictree_models.errors import ModelError


class Unusable(str):
    """A cell with no value to give. Its text says what it holds instead."""


class Stored(str):
    """A number that a workbook stores as one, so that its point is surely decimal."""


# The rows of a sheet that are not empty, each with its line and its trimmed cells.
Lines = list[tuple[int, Sequence[str]]]


@dataclass
class Sheet:
    """A CSV file or one sheet of a workbook. Rows and columns are counted as in a Position."""

    lines: Lines
    delimiter: str | None = None  # None in a workbook
    has_commas: bool = True  # whether any cell may hold one
    visible: bool = True
    unseen_rows: dict[int, str] = field(default_factory=dict)  # "hidden" or "struck out"
    hidden_columns: set[int] = field(default_factory=set)
    stale: dict[tuple[int, int], str] = field(default_factory=dict)  # why a formula's value may be old


# Typographic minus signs, and the full-width characters of a Chinese or Japanese keyboard
_NARROW = {0x2212: "-", 0x2013: "-"} | {ord(plain) + 0xFEE0: plain for plain in "0123456789.+-eE"}
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_POINT = re.compile(rf"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}")
_COMMA = re.compile(rf"[-+]?[0-9]*,[0-9]+{_EXPONENT}")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., '\xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


def is_number(text: str) -> bool:
    return bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text))


@dataclass(frozen=True)
class Notation:
    """How one table reads `1.234` and `1,234`, either of which may be a thousand and more."""

    point_is_decimal: bool = True
    comma_is_decimal: bool = False

    @classmethod
    def of(cls, cells: Iterable[str], semicolons: bool) -> Self:
        points = commas = False
        for cell in cells:
            if "," in cell:
                if not commas and _COMMA.fullmatch(cell):
                    commas = semicolons or not _EITHER.fullmatch(cell)
            elif not points and "." in cell and _POINT.fullmatch(cell):
                points = not _EITHER.fullmatch(cell)
        return cls(not commas, commas and not points)

    def number(self, typed: str) -> float:
        text = typed if typed.isascii() else typed.translate(_NARROW)
        if not (self.comma_is_decimal if "," in text else self.point_is_decimal) and _EITHER.fullmatch(text):
            whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
            raise ModelError(
                f"'{typed}' could be {decimal} or, with a thousands mark, {whole}",
                "use one decimal mark in the whole table, and no thousands marks",
            )
        if is_number(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        if not text:
            raise ModelError("the cell is empty", "give a number")
        if text.endswith("%"):
            raise ModelError(f"'{typed}' is a percentage", "write it as a fraction, 0.2 for 20%")
        finite = "finite " if text.lower().lstrip("+-.") in ("nan", "inf", "infinity") else ""
        raise ModelError(f"'{typed[:40]}' is not a {finite}number", "give one")
