"""Reads a quantity (a constant, `by_period`, a table or a formula) at a run's sites and periods."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from logictree.formats.files import InputFiles
from logictree.formats.table_cells import is_number
from logictree.formats.tables import numbers, read_table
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
from logictree.study.outlines import file_name
from logictree.study.table_rows import Holes, Selection, other_site, select
from logictree.tree.distributions import as_formula
from logictree.tree.formulas import Unworked
from logictree_calculators.formula import Formula
from logictree_calculators.motion import MODEL_VARIABLES, RUPTURE_VARIABLES, Quantity, Site, Varying
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.units import PERIOD, Measure, doubt, in_own_unit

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


class QuantityReader:
    """Equal quantities come out as one object."""

    def __init__(self, files: InputFiles, sites: dict[str, Site], periods: Sequence[float]) -> None:
        self._files, self._sites, self._periods = files, sites, periods
        self._memo = Memo()
        self._equal: dict[Any, Any] = {}
        self._alive: dict[int, Any] = {}

    def read(self, value: Any, *keys: str | int, measure: Measure | None = None) -> QuantityWithGaps:
        """With no measure it is a formula's own value, and a unit typed with it converts it to ours."""
        self._alive[id(value)] = value  # so that no other value takes its id
        return self._memo((id(value), measure), keys, self._read, value, measure)

    def select(self, given: schema.Rows, by_site: bool = True) -> Selection:
        name = file_name(given.table, "table")
        path = self._files.locate(name)
        identity = (path, given.sheet, tuple(given.where.items()), by_site)
        return self._memo(identity, (), self._select, given, by_site)

    def _read(self, value: Any, measure: Measure | None) -> QuantityWithGaps:
        read = measure.read if measure else in_own_unit
        if isinstance(value, Unworked) and "distribution" in value:
            if "fractile" not in value or not any(isinstance(item, dict) for item in value.values()):
                raise refuse(value.error.message, value.error.fix, *value.error.field)
            value = as_formula(value)
        if not isinstance(value, dict):
            number = parse_field(schema.Constant, read(value))
            return QuantityWithGaps(self._array(np.full((1, len(self._periods)), number)), {}, number)
        if "formula" in value:
            resolved = self._formula(parse(schema.FormulaQuantity, value))
            values = resolved.quantity.flat if isinstance(resolved.quantity, np.ndarray) else ()
            if measure and (odd := [number for number in values if not measure.plausible(number)]):
                message = f"the formula gives {odd[0]:.4g}, outside the plausible range, {measure.span}"
                doubt(value["formula"], message, measure.hint)
            return resolved
        if "table" in value:
            given = parse(schema.TableColumn, value)
            selection = self.select(given)
            with under("column"):
                column = selection.column(given.column, measure)
            return self._column(selection, column, measure)
        if "by_period" not in value:
            raise refuse(
                f"{describe(value)} with none of {', '.join(FORMS)}", suggest(next(iter(value), ""), FORMS)
            )
        entries: dict[float, float] = {}
        spelt: dict[float, str] = {}
        if isinstance(typed := value["by_period"], dict):
            value = value | {"by_period": {}}
            for key, entry in typed.items():
                with under("by_period", key):
                    value["by_period"][key] = read(entry)
        for key, entry in parse(schema.ByPeriod, value).by_period.items():
            with under("by_period", key):
                if (period := parse_imt(key)) in entries:
                    raise refuse(
                        f"{imt_name(period)} is given twice, as {spelt[period]} and {key}", "remove one"
                    )
                spelt[period] = key
                if is_number(key) and not PERIOD.plausible(period):
                    doubt(typed[key], *PERIOD.complaint(period))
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

    def _select(self, given: schema.Rows, by_site: bool) -> Selection:
        name = given.table
        table = read_table(
            self._files.locate(name), self._files, given.sheet, expect=("period",), at=name.position
        )
        selection = select(table, given.where)
        doubts = [*other_site(selection, self._sites)]
        names: list[Any] = [next(iter(selection.rows))]
        if by_site and selection.site_column and self._sites:
            names = selection.names_of(self._sites)
        if columns := (*selection.where_columns, *filter(None, [selection.site_column])):
            holes = self._memo((table, columns), (), Holes, table, columns)
            for site in names:
                doubts += holes.problems(selection.rows[site], self._periods, bool(selection.site_column))
        for problem in doubts:
            self._files.warn(problem)
        return replace(selection, sites=names)

    def _column(self, selection: Selection, column: str, measure: Measure | None = None) -> QuantityWithGaps:
        name = selection.table.position.file.name
        cells = iter(selection.values(column, measure).tolist())
        entries = {site: {period: next(cells) for period in rows} for site, rows in selection.rows.items()}
        labels = [f"at the site '{site}', " for site in self._sites if selection.site_column] or [""]
        by_site = [
            (f"{label}{name} has ", entries[site])
            for label, site in zip(labels, selection.sites, strict=True)
        ]
        resolved = self._interpolate(by_site, Mistake(("table",), "", ""))
        if resolved.gaps and (cause := selection.left_out()):
            return replace(
                resolved, gaps={imt: replace(gap, fix=cause) for imt, gap in resolved.gaps.items()}
            )
        return resolved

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
                columns = [
                    column
                    for column in selection.table.columns
                    if column not in ("period", selection.site_column)
                ]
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
