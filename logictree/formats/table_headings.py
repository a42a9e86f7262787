"""What a table's headings mean, as people type them: a column's name, and the unit that it states."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from logictree.formats.table_cells import Unusable, is_number
from logictree.problems import InputError, Position, Problem
from logictree_models.units import KINDS, kind_of, size_of

# The columns whose name alone says their unit. A heading or a cell in another unit is converted.
UNITS = {
    "period": "s",
    "lon": "deg E",
    "lat": "deg N",
    "vs30": "m/s",
    "share": "",
    **dict.fromkeys(("z1pt0", "z2pt5", "depth", "distance"), "km"),
    **dict.fromkeys(("level", "median"), "g"),
}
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
SITE_HEADINGS = (
    "site",
    "site_name",
    "sitename",
    "siteid",
    "site_code",
    "station",
    "station_id",
    "name",
    "location",
)
FREQUENCY_HEADINGS = ("frequency", "freq", "spectral_frequency", "oscillator_frequency")
# These have other meanings too, so each stands in only for a column that is needed and absent.
_STAND_INS = {
    "id": ("branch", "branch_id", *SITE_HEADINGS, "code"),
    "period": (
        "periods",
        "t",
        "per",
        "spectral_period",
        "oscillator_period",
        "imt",
        *FREQUENCY_HEADINGS,
        "f",
    ),
    "lon": ("x",),
    "lat": ("y",),
    "weight": ("weights", "wt"),
    "magnitude": ("mag", "mw", "m"),
    "distance": ("dist", "r"),
}
_NO_UNIT = ("-", "fraction", "wgs84")
_PLAIN_UNITS = ("-", "s", "g", "km", "m/s", "mm/yr", "1/yr", "deg", "degrees", "\xb0")
_STRICT = ("period", "lon", "lat", "vs30", "z1pt0", "z2pt5", "depth", "share")


@dataclass(frozen=True)
class Heading:
    """`Slip (cm/yr)` is named `slip_(cm/yr)`, so that only a reader that converts it finds it as `slip`."""

    name: str
    stem: str  # the name with no unit
    unit: str = ""
    index: int = 0
    typed: str = ""


@lru_cache(maxsize=4096)
def read_heading(typed: str) -> Heading:
    text = "_".join(unicodedata.normalize("NFKC", typed).lstrip("#").lower().split())
    if bracket := len(text) < 1000 and re.fullmatch(r"([^(\[]+?)_?[(\[]_?([^(\[]*?)_?[)\]]", text):
        stem, unit = _ALIASES.get(bracket[1], bracket[1]), bracket[2].replace("_", " ")
        if stem in _STRICT or unit in _PLAIN_UNITS or (stem in UNITS and size_of(unit, UNITS[stem])):
            return Heading(stem, stem, "" if unit in _NO_UNIT else unit)
        if kind_of(unit):
            return Heading(text, stem, unit)
    name = _ALIASES.get(text, text)
    return Heading(name, name)


def loosely(heading: Heading) -> tuple[str, str]:
    """The stem and the unit, also of `period_s`, `Vs30, m/s` and `Lat.`"""
    if not heading.unit:
        for cut in re.finditer(r"[_,/]+(in_)?", heading.stem[:60]):
            stem, unit = heading.stem[: cut.start()], heading.stem[cut.end() :]
            if kind_of(unit := unit.replace("m_s", "m/s").replace("_", " ")):
                return _ALIASES.get(stem, stem), unit
    stem = heading.stem.rstrip(".:*")
    return _ALIASES.get(stem, stem), heading.unit


def stand_in(column: str, headings: Collection[Heading]) -> Heading | None:
    """The heading that means `column`, with the unit that it states or implies."""
    for name in (column, *_STAND_INS.get(column, ())):
        for heading in headings:
            stem, unit = loosely(heading)
            unit = unit or ("Hz" if stem in FREQUENCY_HEADINGS else "")
            if stem == name and _fits(column, unit) and (unit or stem != "f"):
                return replace(heading, unit=unit)
    return None


def _fits(column: str, unit: str) -> bool:
    if not unit or (column == "period" and size_of(unit, "Hz")):
        return True
    return bool(size_of(unit, UNITS.get(column, "Mw" if column == "magnitude" else "")))


def likeness(cells: Sequence[str], expect: Collection[str]) -> float:
    """How many of the expected columns a row would head. A stand-in counts a little less."""
    headings = {read_heading(cell) for cell in cells if 0 < len(cell) < 100 and not is_number(cell)}
    names = {heading.name for heading in headings}
    return sum(1 if name in names else 0.9 * bool(stand_in(name, headings)) for name in expect)


def with_units(header: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """The headings with their units, if the row below them holds only units."""
    units = [cell.strip("()[] ") for cell in below]
    if not any(units) or not all(kind_of(unit) or unit in ("", "-") for unit in units):
        return None
    pairs = zip(header, [*units, *[""] * len(header)], strict=False)
    return [f"{heading} ({unit})" if heading and unit else heading for heading, unit in pairs]


def read_header(cells: Sequence[str], header: Position, expect: Collection[str]) -> dict[str, Heading]:
    """The columns by name, in their order."""
    if all(is_number(cell) for cell in cells if cell):
        raise InputError(Problem(header, "", "the table has no header", "add a row that names the columns"))
    found: dict[str, Heading] = {}
    problems = []
    for index, cell in enumerate(cells):
        heading, position = (
            replace(read_heading(cell), index=index, typed=cell),
            replace(header, column=index + 1),
        )
        name = heading.name
        if isinstance(cell, Unusable):
            problems.append(Problem(position, "", f"the heading is {cell}", "type its name as text"))
        elif name in _STRICT and not _fits(name, heading.unit):
            units = ", ".join(list(KINDS[UNITS[name]].sizes)[:4])
            fix = f"give the column in one of {units}" if units else "give fractions of 1, and no unit"
            problems.append(Problem(position, name, f"'{cell}' is not in a unit that can be read", fix))
        elif name in found:
            message = f"the heading is repeated, in columns {found[name].index + 1} and {index + 1}"
            problems.append(Problem(position, name, message, "remove or rename one"))
        elif cell:
            found[name or cell] = heading
    if problems:
        raise InputError(*problems[:20])
    for column in sorted(set(expect) - set(found)):
        if other := stand_in(column, [heading for name, heading in found.items() if name not in expect]):
            found = {column if name == other.name else name: heading for name, heading in found.items()}
            found[column] = other
    return found
