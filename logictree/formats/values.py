"""YAML values that behave as Python's own and remember where and how they were typed."""

from typing import Any, Self

from logictree.periods import parse_imt
from logictree.problems import Position
from logictree_models.errors import ModelError
from logictree_models.units import KINDS, converted, size_of, split_unit


class Broken:
    """Stands for a value whose error is already reported, so that checking can go on."""


BROKEN = Broken()


class Text(str):
    """A string. Its position says which folder a file name is relative to."""

    position: Position

    def __new__(cls, text: str, position: Position) -> Self:
        self = super().__new__(cls, text)
        self.position = position
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


class Number(float):
    """A number with its spelling, so that the id `010` or `1.10` survives, and its place, for warnings."""

    __slots__ = ("position", "text", "unit")
    text: str
    position: Position | None
    unit: str  # of a distribution whose parameters were typed with one

    def __new__(cls, value: float, text: str, position: Position | None = None, unit: str = "") -> Self:
        self = super().__new__(cls, value)
        self.text, self.position, self.unit = text, position, unit
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (float(self),)


class Map(dict[str, Any]):
    """A mapping. Keys are always text, as typed."""

    def __init__(self, position: Position) -> None:
        super().__init__()
        self.position = position
        self.key_positions: dict[str, Position] = {}
        self.positions: dict[str, Position] = {}

    def put(self, key: str, value: Any, key_position: Position, position: Position) -> None:
        self[key] = value
        self.key_positions[key] = key_position
        self.positions[key] = position


class Seq(list[Any]):
    """A list."""

    def __init__(self, position: Position) -> None:
        super().__init__()
        self.position = position
        self.positions: list[Position] = []

    def put(self, value: Any, position: Position) -> None:
        self.append(value)
        self.positions.append(position)


def spelling(value: object) -> str:
    """A scalar as it was typed."""
    if isinstance(value, Number):
        return value.text
    if isinstance(value, bool):
        return str(value).lower()
    return "null" if value is None else str(value)


def same_id(first: str, second: str) -> bool:
    """Numeric ids match as numbers, with their units if any, and true and false in any case."""
    try:
        return float(first) == float(second)
    except ValueError:
        if first == second or (first.lower() == second.lower() and first.lower() in ("true", "false")):
            return True
    return bool(split_unit(first) or split_unit(second)) and _amount(first) == _amount(second)


def _amount(text: str) -> float | tuple[float, str] | str:
    """A period in seconds, so that 10 Hz is 0.1; or a number in the unit that its kind is read in."""
    try:
        return parse_imt(text)
    except ModelError:
        number, typed = split_unit(text) or (0.0, "")
    return next(((converted(number, size), unit) for unit in KINDS if (size := size_of(typed, unit))), text)
