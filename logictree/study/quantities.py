"""Reads a quantity (a constant, `by_period`, a table or a formula) at a run's sites and periods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from logictree.formats.files import InputFiles
from logictree.formats.tables import Row, Table, numbers, read_table
from logictree.periods import PGA_PERIOD, at_period, imt_name, parse_imt
from logictree.problems import suggest
from logictree.schema import motion_schema as schema
from logictree.schema.mistakes import (
    Memo,
    Mistake,
    Mistakes,
    describe,
    gather,
    parse,
    parse_field,
    refuse,
    under,
)
from logictree.study.shapes import file_name
from logictree.tree.distributions import as_formula
from logictree.tree.formulas import Unworked
from logictree.tree.nodes import same_id
from logictree_calculators.formula import Formula
from logictree_calculators.motion import MODEL_VARIABLES, RUPTURE_VARIABLES, Quantity, Site, Varying
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

VARIABLES = RUPTURE_VARIABLES | MODEL_VARIABLES | {"vs30", "period"}
# Files of format 1 may use the other variables' names for their own, which then hide them.
RESERVED = VARIABLES - {"tau", "phi", "width", "ry0", "repi"}
FORMS = ("by_period", "table", "formula")

Gaps = dict[int, Mistake]  # by IMT: why there is no value there


@dataclass(frozen=True)
class QuantityWithGaps:
    """A gap is an error only on a leaf with weight at that IMT; meanwhile a neighbour's value fills it."""

    quantity: Quantity
    gaps: Gaps = field(default_factory=dict)
    least_typed: float = np.inf

    @property
    def least(self) -> float:
        """Of its values at the run's periods; with no run, of all that were typed."""
        if isinstance(self.quantity, np.ndarray) and self.quantity.size:
            return float(self.quantity.min())
        return self.least_typed

    def gaps_under(self, *keys: str | int) -> Gaps:
        return {imt: mistake.under(*keys) for imt, mistake in self.gaps.items()}


@dataclass(frozen=True)
class Selection:
    """The chosen rows of a table by site and period. The site is None if the table has no such column."""

    table: Table
    rows: dict[str | None, dict[float, Row]]

    @property
    def all_rows(self) -> list[Row]:
        return [row for rows in self.rows.values() for row in rows.values()]

    def column(self, name: str) -> str:
        if (column := self.table.column(name)) is None:
            message = f"{self.table.position.file.name} has no column '{name}'"
            raise refuse(message, suggest(name, self.table.columns))
        return column


class QuantityReader:
    """Equal quantities come out as one object."""

    def __init__(self, files: InputFiles, sites: dict[str, Site], periods: Sequence[float]) -> None:
        self._files, self._sites, self._periods = files, sites, periods
        self._memo = Memo()
        self._equal: dict[Any, Any] = {}

    def read(self, value: Any, *keys: str | int) -> QuantityWithGaps:
        return self._memo(id(value), keys, self._read, value)

    def select(self, given: schema.Rows) -> Selection:
        name = file_name(given.table, "table")
        path = self._files.locate(name)
        return self._memo((path, given.sheet, tuple(given.where.items())), (), self._select, given)

    def _read(self, value: Any) -> QuantityWithGaps:
        if isinstance(value, Unworked) and "distribution" in value:
            if "fractile" not in value or not any(isinstance(item, dict) for item in value.values()):
                raise refuse(value.error.message, value.error.fix, *value.error.field)
            value = as_formula(value)
        if not isinstance(value, dict):
            number = parse_field(schema.Constant, value)
            return QuantityWithGaps(self._array(np.full((1, len(self._periods)), number)), {}, number)
        if "formula" in value:
            return self._formula(parse(schema.FormulaQuantity, value))
        if "table" in value:
            given = parse(schema.TableColumn, value)
            selection = self.select(given)
            with under("column"):
                column = selection.column(given.column)
            return self._column(selection, column)
        if "by_period" not in value:
            raise refuse(
                f"{describe(value)} with none of {', '.join(FORMS)}", suggest(next(iter(value), ""), FORMS)
            )
        entries: dict[float, float] = {}
        for key, entry in parse(schema.ByPeriod, value).by_period.items():
            with under("by_period", key):
                if (period := parse_imt(key)) in entries:
                    raise refuse(f"{imt_name(period)} is given twice", "remove one")
                entries[period] = entry
        return self._interpolate([("", entries)], Mistake(("by_period",), "", ""))

    def _array(self, values: Floats) -> Floats:
        if (values == values[:1]).all():
            values = values[:1].copy()
        return self._equal.setdefault((values.shape, values.tobytes()), values)

    def _interpolate(self, by_site: list[tuple[str, dict[float, float]]], place: Mistake) -> QuantityWithGaps:
        values, gaps = np.empty((len(by_site), len(self._periods))), {}
        for row, (label, entries) in enumerate(by_site):
            for imt, period in enumerate(self._periods):
                try:
                    values[row, imt] = at_period(entries, period)
                except ModelError as error:
                    values[row, imt] = entries[min(entries, key=lambda known: abs(known - period))]
                    gaps[imt] = replace(place, message=label + error.message, fix=error.fix)
        return QuantityWithGaps(
            self._array(values), gaps, min(min(entries.values()) for _, entries in by_site)
        )

    def _select(self, given: schema.Rows) -> Selection:
        name = given.table
        table = read_table(
            self._files.locate(name), self._files, given.sheet, expect=("period",), at=name.position
        )
        with under("table"):
            table.require(["period"], ["period", "site"])
        selection, rows = Selection(table, {}), rows_where(table, given.where)
        if not rows:
            raise refuse(f"{name} has no rows", "fill it in", "table")
        for row, period in zip(rows, gather(partial(period_of, row) for row in rows), strict=True):
            site = row.text("site") if "site" in table.columns else None
            if (first := selection.rows.setdefault(site, {}).setdefault(period, row)) is not row:
                message = f"{imt_name(period)} is given again (first on line {first.position('period').line})"
                fix = "remove one row, or pick between them with `where`"
                raise Mistakes(Mistake(("table",), message, fix, position=row.position("period")))
        return selection

    def _column(self, selection: Selection, column: str) -> QuantityWithGaps:
        name = selection.table.position.file.name
        cells = iter(numbers(selection.all_rows, [column]))
        entries = {site: {period: next(cells)[0] for period in rows} for site, rows in selection.rows.items()}
        if None in entries or not self._sites:
            return self._interpolate(
                [(f"{name} has ", next(iter(entries.values())))], Mistake(("table",), "", "")
            )
        by_site, lacking = [], []
        for site in self._sites:
            found = [site] if site in entries else _matching(list(entries), str, site)
            if len(found) == 1:
                by_site.append((f"at the site '{site}', {name} has ", entries[found[0]]))
                continue
            lacking.append(f"'{site}'")
            if len(lacking) > 10:
                lacking[-1] = "others"
                break
        if lacking:
            fix = f"add them; it has rows for {', '.join(map(str, list(entries)[:10]))}"
            raise refuse(f"{name} has no rows for the site {', nor '.join(lacking)}", fix, "table")
        return self._interpolate(by_site, Mistake(("table",), "", ""))

    def _formula(self, given: schema.FormulaQuantity) -> QuantityWithGaps:
        with under("formula"):
            formula = Formula(given.formula)
        quantities, known = self._parameters(given.parameters, formula)
        if unknown := sorted(formula.names - VARIABLES - set(quantities)):
            raise Mistakes(*(_unknown_name(name, known) for name in unknown))
        gaps = {imt: mistake for resolved in quantities.values() for imt, mistake in resolved.gaps.items()}
        values = {name: resolved.quantity for name, resolved in quantities.items()}
        if "period" in formula.names:
            values["period"] = self._array(np.array([[period or PGA_PERIOD for period in self._periods]]))
        if "vs30" in formula.names:
            vs30 = np.array([site.vs30 for site in self._sites.values()] or [760.0])
            values["vs30"] = self._array(np.outer(vs30, np.ones(len(self._periods))))
        arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        if formula.names <= set(arrays):
            result = formula.evaluate(arrays)
            if not np.isfinite(result).all():
                raise refuse("the formula gives NaN or infinity", "check its arguments", "formula")
            return QuantityWithGaps(self._array(result + np.zeros((1, len(self._periods)))), gaps)
        parameters = tuple(sorted(values.items()))
        identity = (formula.text, *((name, id(value)) for name, value in parameters))
        return QuantityWithGaps(self._equal.setdefault(identity, Varying(formula, parameters)), gaps)

    def _parameters(
        self, given: dict[str, Any], formula: Formula
    ) -> tuple[dict[str, QuantityWithGaps], list[str]]:
        """Those that the formula uses, and the names of all."""
        table_keys = schema.Rows.model_fields if "table" in given else {}
        own = [key for key in given if key not in table_keys]
        names = [key.lower() for key in own]
        for index, key in enumerate(own):
            if key.lower() in RESERVED or key.lower() in names[:index]:
                raise refuse(
                    f"the name '{key}' is taken", "choose another (names match in any case)", "with", key
                )
        found = gather(partial(self.read, given[key], "with", key) for key in own)
        quantities = {
            key.lower(): QuantityWithGaps(resolved.quantity, resolved.gaps_under("with", key))
            for key, resolved in zip(own, found, strict=True)
            if key.lower() in formula.names
        }
        if table_keys:
            with under("with"):
                selection = self.select(
                    parse(schema.Rows, {key: given[key] for key in table_keys if key in given})
                )
                columns = [column for column in selection.table.columns if column not in ("period", "site")]
                used = sorted(formula.names.intersection(columns))
                numbers(selection.all_rows, used)  # to report the bad cells of all columns at once
                for column in used:
                    if column in RESERVED or column in quantities:
                        raise refuse(
                            f"the name of the column '{column}' is taken", "rename the column", "table"
                        )
                    resolved = self._column(selection, column)
                    quantities[column] = QuantityWithGaps(resolved.quantity, resolved.gaps_under("with"))
                names += columns
        return quantities, names


def _unknown_name(name: str, known: list[str]) -> Mistake:
    fix = f"{suggest(name, [*known, *sorted(VARIABLES)])} (`with` gives a formula its own names)"
    return Mistake(("formula",), f"the formula uses '{name}', which is unknown", fix)


def rows_where(table: Table, where: dict[str, str]) -> list[Row]:
    rows = table.rows
    for key, wanted in where.items():
        with under("where", key):
            column = Selection(table, {}).column(key)
            kept = _matching(rows, partial(Row.text, column=column), wanted)
            if not kept:
                known = dict.fromkeys(row.text(column) for row in rows)
                message = f"no row of {table.position.file.name} has {key} '{wanted}'"
                raise refuse(message, suggest(wanted, known))
            rows = kept
    return rows


def _matching(items: Sequence[Any], text: Callable[[Any], str], wanted: str) -> list[Any]:
    """Those spelt so; else those equal as numbers or in any case, as a spreadsheet may leave them."""
    exact = [item for item in items if text(item) == wanted]
    return exact or [item for item in items if same_id(text(item).lower().replace(",", "."), wanted.lower())]


def period_of(row: Row) -> float:
    text = row.text("period")
    try:
        return parse_imt(text.replace(",", ".") if text[:1].isalpha() else repr(row.number("period")))
    except ModelError as error:
        raise Mistakes(
            Mistake(("table",), error.message, error.fix, position=row.position("period"))
        ) from None
