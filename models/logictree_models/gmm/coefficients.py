"""Tables of coefficients: a model's own, a user's overrides, and the rows that a set of periods needs."""

import csv
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from math import log
from typing import TYPE_CHECKING

import numpy as np

from logictree_models.arrays import Floats, Ints

PGA = 0.0
PGA_STAND_IN = 0.01

Table = Mapping[str, float | Sequence[float]]
"""`period`, and for each coefficient its values at those periods or one number for all."""

Column = float | Mapping[float, float]


def read_table(file: str, package: str = __package__) -> dict[str, float | Sequence[float]]:
    """The columns of a CSV file in `package`. Lines that start with # are comments."""
    lines = files(package).joinpath(file).read_text(encoding="utf-8-sig").splitlines()
    header, *rows = csv.reader(line for line in lines if line.strip() and not line.startswith("#"))
    return {name.strip(): tuple(map(float, values)) for name, *values in zip(header, *rows, strict=True)}


def columns_of(table: Table) -> dict[str, Column]:
    """Each coefficient of `table` as a constant or by period."""
    periods = np.atleast_1d(table["period"]).astype(float).tolist()
    return {
        name: values if isinstance(values, int | float) else dict(zip(periods, values, strict=True))
        for name, values in table.items()
        if name != "period"
    }


def covers(column: Column, period: float) -> bool:
    """Whether `column` has a value at `period` without extrapolation."""
    if not isinstance(column, Mapping):
        return True
    if period == PGA:
        return PGA in column or PGA_STAND_IN in column
    return any(PGA < known <= period for known in column) and period <= max(column)


def describe(column: Mapping[float, float]) -> str:
    """The periods that `column` covers, in words."""
    parts = ["PGA"] if covers(column, PGA) else []
    if periods := sorted(period for period in column if period != PGA):
        parts.append(f"{periods[0]:g} to {periods[-1]:g} s" if periods[1:] else f"{periods[0]:g} s")
    return " and ".join(parts)


def _bracket(known: Sequence[float], period: float) -> tuple[float, float, float]:
    """The `known` periods on either side of `period`, and the weight of the longer in log period."""
    if period == PGA or period in known:
        return period, period, 0.0
    index = bisect_left(known, period)
    short, long = known[index - 1], known[index]
    return short, long, log(period / short) / log(long / short)


def _value(column: Mapping[float, float], period: float) -> float:
    if period == PGA and PGA not in column:
        return column[PGA_STAND_IN]
    short, long, weight = _bracket(sorted(column), period)
    return column[short] + weight * (column[long] - column[short])


class Coefficients:
    """Each coefficient, and `period`, as a read-only attribute of shape (periods, 1).

    Constants have shape (1, 1), so a term made of constants alone is worked out once for all periods.
    """

    def __init__(self, columns: Mapping[str, Column], periods: Sequence[float]) -> None:
        values = {
            name: [_value(column, period) for period in periods] if isinstance(column, Mapping) else [column]
            for name, column in columns.items()
        }
        for name, entries in {**values, "period": periods}.items():
            array = np.array(entries, dtype=float)[:, None]
            array.flags.writeable = False
            setattr(self, name, array)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Floats: ...


@dataclass(frozen=True)
class Interpolation:
    """The tabulated periods at which to evaluate a model, and how to get the wanted ones from them."""

    coefficients: Coefficients
    short: Ints
    long: Ints
    weight: Floats
    rows: slice | None
    """The wanted rows, where they are all tabulated and in order."""

    @classmethod
    def plan(
        cls, columns: Mapping[str, Column], periods: Sequence[float], pga_first: bool
    ) -> "Interpolation":
        """Every column must cover every one of `periods`."""
        known = sorted(
            {each for column in columns.values() if isinstance(column, Mapping) for each in column}
        )
        brackets = [_bracket(known or [period], period) for period in periods]
        needed = [PGA] * pga_first + [period for bracket in brackets for period in bracket[:2]]
        evaluated = list(dict.fromkeys(needed))
        first = len(evaluated) - len(periods)
        return cls(
            Coefficients(columns, evaluated),
            short=np.array([evaluated.index(short) for short, _, _ in brackets], dtype=np.int64),
            long=np.array([evaluated.index(long) for _, long, _ in brackets], dtype=np.int64),
            weight=np.array([weight for _, _, weight in brackets]),
            rows=slice(first, None) if evaluated[first:] == list(periods) else None,
        )

    def apply(self, values: Floats, size: int) -> Floats:
        """A writable array of shape (wanted periods, `size`) from values at the evaluated periods."""
        shape = (len(self.coefficients.period), size)
        values = np.asarray(values, dtype=float)
        if values.shape != shape or not values.flags.writeable:
            values = np.broadcast_to(values, shape).copy()
        if self.rows is not None:
            return values[self.rows]
        result = values[self.short]
        for row in np.flatnonzero(self.weight):
            result[row] += self.weight[row] * (values[self.long[row]] - result[row])
        return result
