"""Plain words for keys, and values with their units."""

from typing import Any

from logictree.formats.values import spelling
from logictree.schema.keys import Key
from logictree_models.units import KINDS, converted, figure, size_of, split_unit

# A key that is not here is shown with spaces for its underscores.
WORDS = {
    "a_value": "a-value",
    "active": "seismogenic",
    "b": "b-value",
    "btail": "b-value of the tail",
    "depths": "hypocentral depths",
    "f1": "small events' moment share",
    "mchar": "Mchar",
    "mfd": "MFD",
    "mmax": "Mmax",
    "mmin": "Mmin",
    "delta_c1": "\N{GREEK CAPITAL LETTER DELTA}C1",
    "imts": "IMTs",
    "lat": "latitude",
    "lon": "longitude",
    "min_ztor": "least Ztor",
    "ruptures": "rupture sources",
    "uhs": "uniform hazard spectra",
    "vs30": "Vs30",
    "vs30_measured": "Vs30 measured",
    "z1pt0": "Z1.0",
    "z2pt5": "Z2.5",
}
_FORMS = {"Mw": "M {}", "deg": "{}°", "/yr": "{} a year", "sigma": "{} sigmas", "ln": "{} in ln"}


def plain(key: str) -> str:
    return WORDS.get(key, key.replace("_", " "))


def capital(text: str) -> str:
    return text if text.startswith(("a-", "b-", "ln ")) else text[:1].upper() + text[1:]


def number_in(value: Any, key: Key) -> float | None:
    """In the key's unit, whichever it was typed with. None if the value is no number."""
    if isinstance(value, float | int) and not isinstance(value, bool):
        return float(value)
    typed = split_unit(value) if isinstance(value, str) and key.unit in KINDS and key.unit else None
    size = typed and size_of(typed[1], key.unit)
    return converted(typed[0], size) if typed and size else None


def bare(value: Any, key: Key) -> str:
    """A scalar without its unit."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if (number := number_in(value, key)) is None:
        return "none" if value is None else spelling(value)
    typed = getattr(value, "text", "")
    return typed or (figure(number) if float(figure(number)) == number else repr(number))


def with_unit(number: str, unit: str) -> str:
    return (
        _FORMS.get(unit, f"{{}} {unit}")
        .format(number.replace("-", "\N{MINUS SIGN}", number[:1] == "-"))
        .strip()
    )
