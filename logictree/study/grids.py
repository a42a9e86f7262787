"""Reads a grid's cells, and puts totals in the place of what its table gives cell by cell."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.tables import Rows, read_table
from logictree.problems import suggest
from logictree.schema import source_schema as schema
from logictree.schema.mistakes import (
    Keys,
    Memo,
    Mistake,
    Mistakes,
    choose,
    gather,
    mapping,
    parse,
    parse_field,
    refuse,
    require_key,
    under,
)
from logictree.study.outlines import file_name
from logictree.study.table_rows import rows_where
from logictree_models import units
from logictree_models.arrays import Floats
from logictree_models.geometry import Cells
from logictree_models.geometry.values import DEEPEST
from logictree_models.geometry.zone import check_probabilities
from logictree_models.mfd import MFD, MFDS, by_cell
from logictree_models.mfd.incremental import Incremental
from logictree_models.mfd.truncated_exponential import TruncatedExponential
from logictree_models.units import Measure

# The unit and plausible range of one cell's value, and the least and greatest that are valid.
RANGES: dict[str, tuple[Measure | None, float, float]] = {
    "lon": (None, -360, 360),
    "lat": (None, -90, 90),
    "share": (None, 0, 1),
    "activity": (units.ACTIVITY, 0, 1e12),
    "rates": (units.ACTIVITY, 0, 1e12),
    "a_value": (
        Measure("", high=9, hint="it is log10 of the events a year of magnitude 0 or more"),
        -300,
        30,
    ),
    "moment_rate": (Measure("dyne-cm/yr", high=1e30), 0, 1e35),
    "b": (units.B_VALUE, 0, 10),
    "magnitude": (units.MAGNITUDE, 0, 10),
    "depths": (units.DEPTH, 0, DEEPEST),
}


class _Table(NamedTuple):
    """The rows that a grid takes from its table."""

    rows: Rows

    def numbers(self, column: str, key: str) -> Floats:
        measure, low, high = RANGES.get(key, (None, -np.inf, np.inf))
        values = self.rows.array(column, measure)
        fix = f"give {low:g} to {high:g}" + ("; are lon and lat swapped?" if key == "lat" else "")
        mistakes = [
            Mistake((), f"{values[row]:g} is out of range", fix, position=self.rows[row].position(column))
            for row in np.flatnonzero((values < low) | (values > high))[:20]
        ]
        if mistakes:
            raise Mistakes(*mistakes)
        return values

    def named(self, given: Any, key: str, *keys: str | int) -> Floats:
        """The column that `{column: NAME}` stands for."""
        with under(*keys):
            name, table = parse(schema.Column, given).column, self.rows.table
            if (column := table.column(name, RANGES.get(key, [None])[0])) is None:
                message = f"{table.position.file.name} has no column '{name}'"
                raise refuse(message, suggest(name, table.columns), "column")
            return self.numbers(column, key)


class _Reading(NamedTuple):
    cells: Cells
    form: str  # of the rate
    total: float | None  # of a rate that is given by cell
    rates: tuple[list[float], list[float]] | None  # by magnitude, for each unit of the source's rate


class GridReader:
    def __init__(self, files: InputFiles, magnitude_step: float) -> None:
        self._files, self._step, self._memo = files, magnitude_step, Memo()

    def resolved(self, value: Any) -> Any:
        """A grid, with Cells for its `points` and no `{column: ...}` left. Any other source is as it was."""
        kind = value.get("kind") if isinstance(value, dict) else None
        if not isinstance(kind, str) or (kind := kind.strip().lower()) not in ("grid", "area"):
            return value
        rate, mfd, depths = (value.get(key) for key in ("rate", "mfd", "depths"))
        columns = [*_columns(rate, "rate"), *_columns(mfd, "mfd"), *_columns(depths, "depths")]
        if columns and (kind == "area" or isinstance(value.get("points"), list)):
            fix = "give a number, or make the source a grid with `points: {table: FILE}`"
            raise refuse("only a grid with a table of cells has columns", fix, *columns[0])
        if kind == "area" or value.get("points") is None:
            return value
        by = {keys[0] for keys in columns}
        parts = {"rate": rate, "mfd": mfd, "depths": depths}
        identity = tuple(_content(parts[key]) if key in by else None for key in parts)
        form = tuple(rate) if "mfd" in by and isinstance(rate, dict) else None
        reading = self._memo((_content(value["points"]), identity, form), (), self._read, value, by)
        changed: dict[str, Any] = {"points": reading.cells}
        if reading.rates:
            changed["mfd"] = self._memo((id(reading), id(rate)), (), _total_mfd, reading, rate)
        elif reading.total is not None:
            changed["rate"] = self._memo(id(reading), (), dict, {reading.form: reading.total})
        gone = ("rate" if reading.rates else "", "depths" if "depths" in by else "")
        return {key: item for key, item in (value | changed).items() if key not in gone}

    def _read(self, value: dict[str, Any], by: set[str | int]) -> _Reading:
        rate: Any = value.get("rate")
        mfd: Any = value.get("mfd")
        if isinstance(value["points"], list):
            with under("points"):
                points = parse_field(schema.GridPoints, value["points"])
            check_probabilities([share for _, _, share in points], "points")
            return _Reading(Cells.of(points), "", None, None)
        own_rates = "mfd" in by and _has_rates(mfd)
        needed = ("lon", "lat") if "rate" in by or own_rates else ("lon", "lat", "share")
        with under("points"):
            table = self._table(value["points"], needed)
            lon, lat, *shares = gather(partial(table.numbers, column, column) for column in needed)
        if shares:
            check_probabilities(shares[0].tolist(), "points")
        depth = table.named(value["depths"], "depths", "depths") if "depths" in by else None
        if own_rates and rate is not None:
            raise refuse("an incremental MFD has its own rates", "remove `rate`", "rate")
        form = _form(rate) if by & {"rate", "mfd"} and not own_rates else "activity"
        amounts = shares[0] if shares else np.ones(len(lon))
        if "rate" in by:
            amounts = table.named(rate[form], form, "rate", form)
            amounts = 10**amounts if form == "a_value" else amounts
        with under("mfd"):
            rates = self._rates(table, mfd, form, amounts) if "mfd" in by else None
        if not shares:
            _doubt_repeats(table, [lon, lat, *([] if depth is None else [depth])])
        by_magnitude = rates.table() if rates else amounts[None]
        events = by_magnitude.sum(axis=0)
        held = events > 0 if events.any() else np.ones(len(events), bool)
        share = events[held] / events.sum() if events.any() else np.full(len(events), 1 / len(events))
        cells = Cells(lon[held], lat[held], share, depth=None if depth is None else depth[held])
        if rates:
            listed = rates.magnitudes.tolist(), by_magnitude.sum(axis=1).tolist()
            return _Reading(
                replace(cells, rates=rates.where(held)), form, 1.0 if not shares else None, listed
            )
        total = float(np.log10(amounts.sum()) if form == "a_value" else amounts.sum())
        return _Reading(cells, form, total if "rate" in by else None, None)

    def _table(self, value: Any, columns: tuple[str, ...]) -> _Table:
        given = parse(schema.CellTable, value if isinstance(value, dict) else {"table": value})
        name = file_name(given.table, "table")
        path = self._files.locate(name)
        table = read_table(path, self._files, given.sheet, expect=("lon", "lat"), at=name.position)
        if "share" in columns and "share" not in table.columns and {"lon", "lat"} < set(table.columns):
            spare = [column for column in table.columns if column not in ("lon", "lat")]
            if not suggest("share", spare).startswith("did you mean"):
                fix = (
                    "add it; or, if a column holds each cell's rate, write `rate: {activity: {column: NAME}}`"
                )
                raise Mistakes(Mistake((), "there is no column 'share'", fix, position=table.position))
        table.require(columns, columns)
        rows = rows_where(table, given.where)
        if not rows:
            raise refuse(f"{path.name} has no rows", "fill it in")
        return _Table(rows)

    def _rates(self, table: _Table, mfd: dict[str, Any], form: str, amounts: Floats) -> by_cell.CellRates:
        """Events a year by magnitude and cell, where `amounts` are the cells' rates in that form."""
        require_key(mfd, "kind", f"add it: one of {', '.join(MFDS)}")
        with under("kind"):
            kind = choose(MFDS, mfd["kind"], "a kind of MFD")
        fields = {key: item for key, item in mfd.items() if key != "kind"}
        if kind is Incremental:
            return _listed_rates(table, fields)
        names = [key for key, item in fields.items() if _is_column(item)]
        if len(names) < len(list(_columns(mfd))):
            raise refuse("a column cannot stand here", "give a number", *list(_columns(mfd))[-1])
        meanings = ["magnitude" if key in kind.magnitude_fields() else key for key in names]
        values = np.column_stack(
            gather(
                partial(table.named, fields[key], meaning, key)
                for key, meaning in zip(names, meanings, strict=True)
            )
        )

        def mfd_at(row: int) -> MFD:
            try:
                return parse(kind, fields | dict(zip(names, values[row].tolist(), strict=True)), ("kind",))
            except Mistakes as error:
                line = table.rows[row].line
                raise Mistakes(
                    *(replace(m, message=f"{m.message}, on line {line} of the table") for m in error.mistakes)
                ) from None

        if kind is TruncatedExponential and "mmin" not in names:
            given = dict(zip(names, values.T, strict=True))
            # If the least mmax and the least b are valid, so are the rest.
            first, *_ = (mfd_at(int(column.argmin())) for column in given.values())
            return self._exponential(first, given, form, amounts)
        _, rows, kinds = np.unique(values, axis=0, return_index=True, return_inverse=True)
        if len(rows) > limits.MAX_CELL_MFDS:
            message = (
                f"the cells have {len(rows):,} different MFDs, and the limit is {limits.MAX_CELL_MFDS:,}"
            )
            raise refuse(message, "round the columns, or use a truncated_exponential MFD with one mmin")
        mfds, kinds = [mfd_at(int(row)) for row in rows], kinds.ravel()
        events = np.array([_events(each, form) for each in mfds])
        rates = by_cell.ListedRates.of(mfds, kinds, amounts * events[kinds], self._step)
        if len(rates.magnitudes) > limits.MAX_MAGNITUDES:
            raise refuse(f"there are over {limits.MAX_MAGNITUDES:,} magnitude bins", "round the columns")
        return rates

    def _exponential(
        self, mfd: Any, given: dict[str, Floats], form: str, amounts: Floats
    ) -> by_cell.CellRates:
        b, mmax = (given.get(key, np.full(len(amounts), getattr(mfd, key))) for key in ("b", "mmax"))
        if (mmax.max() - mfd.mmin) / self._step > limits.MAX_MAGNITUDES:
            raise refuse(f"there are over {limits.MAX_MAGNITUDES:,} magnitude bins", "raise magnitude_step")
        if form == "a_value":
            if not b.all():
                raise refuse("an a_value gives no events when b is 0", "give the rate as an activity", "b")
            amounts = amounts * by_cell.events_by_a_value(mfd.mmin, b, mmax)
        elif form == "moment_rate":
            amounts = amounts / by_cell.moment_per_event(
                mfd.mmin, b, mmax, mfd.mmin if mfd.balance_from else 0.0
            )
        return by_cell.ExponentialRates.of(mfd.mmin, b, mmax, amounts, self._step)


def _is_column(value: Any) -> bool:
    return isinstance(value, dict) and "column" in value


def _columns(value: Any, *keys: str | int) -> Iterator[Keys]:
    """Where `{column: ...}` stands in a value."""
    if _is_column(value):
        yield keys
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(item, dict | list):
                yield from _columns(item, *keys, key)


def _content(value: Any) -> Any:
    """Equal for equal mappings, so that sources that name one table alike share its cells."""
    if isinstance(value, dict):
        return tuple((key, _content(item)) for key, item in value.items())
    if isinstance(value, list):
        return id(value)
    return str(value), getattr(getattr(value, "position", None), "file", None)


def _has_rates(mfd: Any) -> bool:
    return str(mfd.get("kind")).strip().lower() == Incremental.name


def _form(rate: Any) -> str:
    if rate is None:
        raise refuse("`rate` is missing", "add it, as {activity: {column: rate}}")
    with under("rate"):
        plain = {
            key: 1.0 if _is_column(item) else item for key, item in mapping(rate, "{activity: 0.1}").items()
        }
        if not _is_column(rate) and set(rate) & set(schema.Rate.model_fields) - set(schema.CELL_RATE_FORMS):
            raise refuse(
                "cells do not take this form of rate", f"give one of {', '.join(schema.CELL_RATE_FORMS)}"
            )
        if _is_column(rate):
            raise refuse(
                "this does not say what the column holds", "write {activity: {column: NAME}}, or a_value"
            )
        with units.listening(None):
            return parse(schema.Rate, plain).form


def _events(mfd: MFD, form: str) -> float:
    """A year, for each unit of a rate in that form; an a-value is taken as 10 to its power."""
    if form == "a_value":
        return mfd.activity_from_a_value(0.0)
    return 1 / mfd.moment_per_event if form == "moment_rate" else 1.0


def _listed_rates(table: _Table, fields: dict[str, Any]) -> by_cell.ListedRates:
    given = fields.get("rates")
    if not (isinstance(given, list) and all(map(_is_column, given))):
        raise refuse("each magnitude needs a column", "write [{column: NAME}, {column: NAME}, ...]", "rates")
    mfd = parse(Incremental, fields | {"rates": [1.0] * len(given)}, ("kind",))
    columns = gather(partial(table.named, item, "rates", "rates", index) for index, item in enumerate(given))
    count = len(table.rows)
    return by_cell.ListedRates(mfd.bins(1)[0], np.column_stack(columns), np.arange(count), np.ones(count))


def _total_mfd(reading: _Reading, rate: Any) -> dict[str, Any]:
    assert reading.rates
    factor = reading.total
    if factor is None:
        with under("rate"):
            factor = getattr(parse(schema.Rate, rate), reading.form)
        factor = 10**factor if reading.form == "a_value" else factor
    magnitudes, rates = reading.rates
    return {"kind": Incremental.name, "magnitudes": magnitudes, "rates": [factor * each for each in rates]}


def _doubt_repeats(table: _Table, columns: list[Floats]) -> None:
    order = np.lexsort(columns)
    same = np.flatnonzero(np.all([np.diff(column[order]) == 0 for column in columns], axis=0))
    if len(same) >= len(order) / 4:
        first, again = (table.rows[int(order[same[0] + step])] for step in (0, 1))
        units.doubt(
            again.typed("lon"),
            f"this cell is also on line {first.line}; the rates of {len(same):,} such rows are added",
            "if they are alternatives, pick one set with `where`",
        )
