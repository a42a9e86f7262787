"""The unit and the plausible range of a number that users type.

A key declares them once, as `Annotated[float, Measure("mm/yr", 0.001, 250)]`. From that follow the reading of
`0.5 cm/yr`, the warning about a value outside the range, the JSON Schema and the manual's table.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler

from logictree_models.errors import ModelError

GRAVITY = 980.665  # cm/s2

_LENGTHS = {"km": 1.0, "m": 1e-3, "cm": 1e-5, "mm": 1e-6, "ft": 0.3048e-3, "mi": 1.609344}
_YEARS = {"yr": 1.0, "kyr": 1e3, "Myr": 1e6}


@dataclass(frozen=True)
class Kind:
    """What a unit measures. `sizes` has each unit that may be typed, in the unit that is read."""

    name: str
    sizes: dict[str, float]
    mistaken: tuple[str, ...] = ()  # those that people leave unsaid, the likeliest first


KINDS = {
    "km": Kind("a length", _LENGTHS, ("m",)),
    "km2": Kind("an area", {"km2": 1.0, "m2": 1e-6}, ("m2",)),
    "m/s": Kind("a velocity", {"m/s": 1.0, "km/s": 1e3, "cm/s": 0.01, "ft/s": 0.3048}, ("km/s", "ft/s")),
    "mm/yr": Kind(
        "a slip rate",
        {f"{a}/{b}": _LENGTHS[a] * 1e6 / _YEARS[b] for b in _YEARS for a in ("mm", "cm", "m", "km")},
        ("m/yr", "mm/kyr"),
    ),
    "dyne/cm2": Kind(
        "a rigidity",
        {"dyne/cm2": 1.0, "GPa": 1e10, "MPa": 1e7, "Pa": 10.0, "N/m2": 10.0, "bar": 1e6, "kbar": 1e9},
        ("Pa", "GPa", "MPa"),
    ),
    "dyne-cm/yr": Kind("a moment rate", {"dyne-cm/yr": 1.0, "N-m/yr": 1e7}, ("N-m/yr",)),
    "yr": Kind("a time in years", _YEARS),
    "/yr": Kind("an annual rate", {f"/{name}": 1 / size for name, size in _YEARS.items()}),
    "s": Kind("a period", {"s": 1.0, "ms": 1e-3}),
    "Hz": Kind("a frequency", {"Hz": 1.0}),
    "g": Kind(
        "an acceleration",
        {"g": 1.0, "%g": 0.01, "cm/s2": 1 / GRAVITY, "gal": 1 / GRAVITY, "m/s2": 100 / GRAVITY},
        ("cm/s2",),
    ),
    "deg": Kind("an angle", {"deg": 1.0, "rad": 180 / math.pi}, ("rad",)),
    "deg E": Kind("a longitude", {"deg E": 1.0, "deg W": -1.0, "deg": 1.0, "E": 1.0, "W": -1.0}),
    "deg N": Kind("a latitude", {"deg N": 1.0, "deg S": -1.0, "deg": 1.0, "N": 1.0, "S": -1.0}),
    "Mw": Kind("a moment magnitude", {"Mw": 1.0}),
    "sigma": Kind("a number of standard deviations", {"sigma": 1.0}),
    "ln": Kind("in natural log units", {"ln": 1.0, "log10": math.log(10)}),
    "": Kind("a pure number", {}),
}

_SYNONYMS = {
    "km": r"kilomet(er|re)s?",
    "m": r"met(er|re)s?",
    "cm": r"centimet(er|re)s?",
    "mm": r"millimet(er|re)s?",
    "ft": r"feet|foot",
    "mi": r"miles?",
    "yr": r"y|a|yrs|years?|annum",
    "kyr": r"ka|ky|kyrs",
    "myr": r"ma|my|myrs",
    "s": r"secs?|seconds?|south",
    "hz": r"hertz|cps",
    "deg": r"degs|degrees?|dd",
    "rad": r"rads|radians?",
    "dyne": r"dyn|dynes",
    "gal": r"gals",
    "sigma": r"sigmas|sd",
    "e": r"east",
    "w": r"west",
    "n": r"north",
    "ft/s": r"fps",
    "m/s": r"mps",
    "/": r"per",
    "": r"events?|units?|decimal",
}
_WITH_UNIT = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*([^\s\d.,+-].*|1/.*)")


@lru_cache(maxsize=4096)
def _plain(unit: str) -> str:
    """One spelling for `mm/yr`, `mm per year`, `mm a-1` and their like."""

    def word(found: re.Match[str]) -> str:
        return next((name for name, others in _SYNONYMS.items() if re.fullmatch(others, found[0])), found[0])

    text = unicodedata.normalize("NFKC", unit.replace("\xba", "\xb0")).lower().replace("\u2212", "-")
    text = re.sub(r"[a-z]+", word, text.replace("\xb0", " deg ").replace("^", "").replace("**", ""))
    text = re.sub(r"([a-z]+)-([12])$", lambda found: f"/{found[1]}{found[2].strip('1')}", text.strip())
    return re.sub(r"[\s.*\xb7\u22c5_-]|^1(?=\s*/)", "", text).replace("/s/s", "/s2")


_SIZES = {own: {_plain(name): size for name, size in kind.sizes.items()} for own, kind in KINDS.items()}


def size_of(typed: str, unit: str) -> float | None:
    """How many of `unit` one `typed` makes; None if it measures something else."""
    return _SIZES[unit].get(_plain(typed))


def kind_of(typed: str) -> Kind | None:
    return next((KINDS[unit] for unit in KINDS if size_of(typed, unit)), None)


def split_unit(text: str) -> tuple[float, str] | None:
    """The number and the unit of `0.5 cm/yr`."""
    found = _WITH_UNIT.fullmatch(text.strip()) if len(text) < 80 else None
    return (float(found[1]), found[2]) if found and not re.fullmatch(r"[eE][-+]?\d+", found[2]) else None


def converted(number: float, size: float) -> float:
    """Rounded, so that `0.07 cm/yr` is the very number that `0.7` is."""
    return number if size == 1 else float(f"{number * size:.14g}")


def in_own_unit(value: Any) -> Any:
    """For a number that no key gives a unit to: `500 m` is 0.5, since every length here is in km."""
    number, typed = (isinstance(value, str) and split_unit(value)) or (0.0, "")
    size = next(filter(None, (size_of(typed, unit) for unit in KINDS)), None)
    return converted(number, size) if size else value


def figure(number: float) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{number:.6g}")


Listener = Callable[[Any, str, str], None]  # takes the value as it was given, a message and a fix
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Hands the listener every doubt that is raised inside."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def doubt(value: Any, message: str, fix: str) -> None:
    """Says that a valid value is probably a mistake."""
    if listener := _LISTENER.get():
        listener(value, message, fix)


@dataclass(frozen=True)
class Measure:
    """`unit` is a key of KINDS. A value outside `low` to `high` is doubted, and `hint` names the usual slip.

    Zero is never doubted, since no slip of units gives it; nor is a value typed with this very unit.
    """

    unit: str
    low: float = -math.inf
    high: float = math.inf
    hint: str = ""

    def __post_init__(self) -> None:
        if self.unit not in KINDS:
            raise ValueError(f"the unit {self.unit!r} is not one of {list(KINDS)}")

    @property
    def span(self) -> str:
        """The plausible range in words; empty if every valid value is plausible."""
        if self.low == -math.inf:
            return "" if self.high == math.inf else f"up to {figure(self.high)}"
        return f"{figure(self.low)} " + ("or more" if self.high == math.inf else f"to {figure(self.high)}")

    def plausible(self, number: float) -> bool:
        return (self.low <= number <= self.high or number == 0) and not self._in_radians(number)

    def _in_radians(self, number: float) -> bool:
        """Any angle is plausible in degrees, but for 1.57, 3.14 and their like."""
        if self.unit != "deg" or not 0.5 < abs(number) < 6.3 or number == int(number):
            return False
        return min(abs(math.remainder(number, math.pi / parts)) for parts in (4, 6)) < 0.006

    def read(self, value: Any) -> Any:
        """The number in this unit. Anything that is no number is left for the caller to refuse."""
        if isinstance(value, float | int):
            if unit := getattr(value, "unit", ""):  # of a distribution's parameters, already converted
                self.size(unit, unit)
            if not self.plausible(value) and value is not True and math.isfinite(value):
                doubt(value, *self.complaint(value))
            return value
        if not (isinstance(value, str) and (typed := split_unit(value))):
            return value
        if (size := self.size(typed[1], value)) is None:
            return value
        if size < 0 and typed[0] < 0:
            raise ModelError(f"'{value}' has both a minus sign and a side", "keep one of them")
        number = converted(typed[0], size)
        if typed[1].lower().startswith("rad") and abs(number - round(number)) < 0.15:
            number = float(round(number))  # 1.571 rad is a dip of 90, and not beyond it
        if size != 1 and not self.plausible(number):
            message, _ = self.complaint(number)
            doubt(
                value, f"'{value}': {message}", f"check its unit; if it is meant, write {self.said(number)}"
            )
        return number

    def size(self, unit: str, typed: str) -> float | None:
        """Refuses a unit of another kind. None if `unit` does not look like a unit at all."""
        if size := size_of(unit, self.unit):
            return size
        kind, other = KINDS[self.unit], kind_of(unit)
        units = ", ".join(list(kind.sizes)[:7])
        fix = (
            f"give it in one of {units}; a bare number is in {self.unit}"
            if units
            else "check that it is the right value for this key"
        )
        if self.unit == "deg" and re.fullmatch("[NESW]{1,3}", unit.lstrip("\xb0 ").upper()):
            raise ModelError(
                f"'{typed}' has a compass point", "give the angle alone, and a dip's side in dip_direction"
            )
        if self.unit == "/yr" and unit.startswith("%"):
            fix = "give the annual rate, -ln(1 - p) / years: 2% in 50 years is 4.04e-4"
            raise ModelError(f"'{typed}' is a probability", fix)
        if other:
            message = f"'{typed}' is {other.name}, and this is {kind.name}"
            raise ModelError(message, f"{self.hint}; {fix}" if self.hint and "/yr" in f"/{unit}" else fix)
        if units and re.fullmatch(r"[^\W\d][\w/ ^\xb7-]*", unit) and not re.match(r"[xX] ?10|to |or ", unit):
            raise ModelError(f"the unit of '{typed}' is not known", fix)
        return None

    def said(self, number: float) -> str:
        return f"{figure(number)} {self.unit}".strip()

    def guess(self, number: float) -> str:
        """Advice for a bare number that another unit would make plausible."""
        kind = KINDS[self.unit]
        for unit in kind.mistaken if number > 0 or self.unit == "deg" else ():
            if number and not self.plausible(number) and self.plausible(converted(number, kind.sizes[unit])):
                return f"if it is in {unit}, write {figure(number)} {unit}"
        return ""

    def complaint(self, number: float) -> tuple[str, str]:
        message = f"{self.said(number)} is outside the plausible range, {self.span}"
        if self.low <= number <= self.high:
            message = f"{self.said(number)} looks like an angle in radians"
        fix = self.guess(number) or self.hint or "check the number"
        return message, fix + (f"; if it is meant, write {self.said(number)}" if self.unit else "")

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return BeforeValidator(self.read).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {"unit": self.unit, "plausible": self.span}


PURE = Measure("")  # a count, a share or a coefficient: every valid value is plausible
MAGNITUDE = Measure("Mw", 2.5, 9.7)
B_VALUE = Measure("", 0.4, 1.7, "is it beta? b is beta / 2.303, and is positive")
DEPTH = Measure("km", -5, 700)
DIP = Measure("deg", 2, 90)
DISTANCE = Measure("km", high=5000)
YEARS = Measure("yr", 1, 1e9, "is it an annual rate? the years are 1 / rate")
ACTIVITY = Measure("/yr", high=100, hint="is it an interval in years? the rate is 1 / years")
LEVEL = Measure("g", high=100)
PERIOD = Measure("s", high=20, hint="is it a frequency? write it with Hz, or head its column Frequency (Hz)")
EPSILON = Measure("sigma", -10, 10)
LN_SIGMA = Measure("ln", 0.05, 2, "is it a percentage? a scatter of 60% is about 0.6")
