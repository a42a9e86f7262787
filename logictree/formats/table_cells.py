"""What the text of a table's cells means: column names with their units, and numbers."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from logictree_models.errors import ModelError


class Unusable(str):
    """A cell with no value to give. Its text says what it holds instead."""


class Stored(str):
    """A number that a workbook stores as one, so that its point is surely decimal."""


# The rows of a sheet that are not empty, each with its line and its trimmed cells.
Lines = list[tuple[int, list[str]]]

_ALIASES = {
    **dict.fromkeys(("longitude", "long", "lng"), "lon"),
    **dict.fromkeys(("z1.0", "z1p0"), "z1pt0"),
    **dict.fromkeys(("z2.5", "z2p5"), "z2pt5"),
    "latitude": "lat",
    "site_id": "id",
    "vs_30": "vs30",
    "vs30measured": "vs30_measured",
    "back_arc": "backarc",
}
_DEGREES = ("degrees", "degree", "deg", "°", "decimal_degrees", "dd", "wgs84")
_UNITS = {
    "period": ("s", "sec", "secs", "second", "seconds"),
    "lon": (*_DEGREES, "°e", "e", "deg_e", "degrees_east"),
    "lat": (*_DEGREES, "°n", "n", "deg_n", "degrees_north"),
    "vs30": ("m/s", "m/sec", "mps"),
    **dict.fromkeys(("z1pt0", "z2pt5", "depth"), ("km",)),
    "share": ("-", "fraction"),
}
_ANY_COLUMN = ("-", "s", "g", "km", "m/s", "mm/yr", "1/yr", "deg", "degrees", "°")

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_POINT = re.compile(rf"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}")
_COMMA = re.compile(rf"[-+]?[0-9]*,[0-9]+{_EXPONENT}")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., '\xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")


def column_name(typed: str) -> tuple[str, str | None]:
    """A heading's name, and the unit that we need if it states another."""
    text = "_".join(unicodedata.normalize("NFKC", typed).lstrip("#").lower().split())
    if bracket := re.fullmatch(r"([^(\[]+?)_?[(\[]_?([^(\[]*?)_?[)\]]", text):
        name = _ALIASES.get(bracket[1], bracket[1])
        if bracket[2] in _UNITS.get(name, _ANY_COLUMN):
            return name, None
        if name in _UNITS:
            return name, _UNITS[name][0]
    return _ALIASES.get(text, text), None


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
        text = typed.replace("\u2212", "-")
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
        raise ModelError(f"'{typed[:40]}' is not a {finite}number", "give a plain number, with no unit")
