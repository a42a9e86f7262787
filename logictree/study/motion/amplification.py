"""Finds the GMC tree's site amplification, and reads its table for each leaf, site and IMT."""

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from logictree.formats.files import InputFiles
from logictree.formats.tables import Row, Rows, Table, read_table
from logictree.periods import PGA, PGA_PERIOD, at_period, imt_name
from logictree.problems import Position, Problem
from logictree.schema import motion_schema as schema
from logictree.schema.mistakes import (
    Memo,
    Mistake,
    MistakeLog,
    Mistakes,
    gather,
    mapping,
    parse,
    refuse,
    under,
)
from logictree.study.outlines import file_name
from logictree.study.table_rows import Holes, Selection, other_site, rows_where
from logictree.tree.expand import Leaf
from logictree.tree.nodes import Assignment, Choice, Expression, Fields, Scalar, alternatives, member
from logictree_models.amplification import AmplificationFunction
from logictree_models.errors import ModelError
from logictree_models.units import LEVEL, Measure

KEY = "amplification"
COLUMNS = {"level": LEVEL, "median": Measure(""), "sigma": Measure("ln")}
# Beyond these a value is likely to be in other units.
PLAUSIBLE = {
    "level": (20, "give rock levels in g"),
    "median": (20, "it is a factor: 50% more is 1.5"),
    "sigma": (1, "it is the sigma of the factor's natural log: 30% is about 0.3"),
}


@dataclass(frozen=True, eq=False)
class AmplificationLeaf:
    """`functions` and `places` are by site, or one for all, and then by IMT."""

    functions: tuple[tuple[AmplificationFunction | None, ...], ...]
    places: tuple[tuple[Position, ...], ...]  # of a row at or beside that period
    gaps: dict[int, Mistake]  # the IMTs that some site has no function for


def split_off(
    top: Expression, regions: dict[str, Expression]
) -> tuple[dict[str, Expression], dict[str, str]]:
    """Each amplification by name, and the name of each region's. The regions lose theirs, in place."""
    found, names, shared = {}, {}, member(top, KEY)
    for name, region in regions.items():
        if _is_given(own := member(region, KEY)):
            names[name], found[f"{name}.{KEY}"] = f"{name}.{KEY}", _or_else(own, shared)
        elif _is_given(shared):
            names[name], found[KEY] = KEY, shared
        regions[name] = _without(region)
    return found, names


def _is_given(expression: Expression) -> bool:
    return not all(isinstance(each, Scalar) and each.value is None for each in alternatives(expression))


def _or_else(own: Expression, shared: Expression) -> Expression:
    """On the region's branches that have no such key. A branch whose value is null has none."""
    if isinstance(own, Choice) and not own.node.name.endswith(f".{KEY}"):
        return replace(own, values=[_or_else(value, shared) for value in own.values])
    return own if _is_given(own) else shared


def _without(region: Expression) -> Expression:
    if isinstance(region, Choice):
        values = list(map(_without, region.values))
        return region if values == region.values else replace(region, values=values)
    if isinstance(region, Fields) and KEY in region.fields:
        return replace(region, fields={key: value for key, value in region.fields.items() if key != KEY})
    return region


class AmplificationReader:
    def __init__(self, files: InputFiles, sites: Sequence[str], periods: Sequence[float]) -> None:
        self._files, self._sites, self._periods, self._memo = files, sites, periods, Memo()

    def read(
        self, leaves: list[Leaf], log: MistakeLog, weighted: Callable[[Assignment], tuple[int, ...]]
    ) -> list[Leaf]:
        """Each leaf's value becomes an AmplificationLeaf, or None where it has none or has a mistake."""
        read: list[Leaf] = []
        for assignment, value in leaves:
            try:
                leaf = None if value is None else self._leaf(value)
                if leaf and (lacking := [imt for imt in weighted(assignment) if imt in leaf.gaps]):
                    raise Mistakes(leaf.gaps[lacking[0]])
                read.append((assignment, leaf))
            except Mistakes as error:
                log.add(error.mistakes, assignment)
                read.append((assignment, None))
        return read

    def _leaf(self, value: Any) -> AmplificationLeaf:
        given = parse(schema.Amplification, mapping(value, "{table: amplification.csv}"))
        name = file_name(given.table, "table")
        path = self._files.locate(name)
        table = read_table(path, self._files, given.sheet, expect=("period", *COLUMNS), at=name.position)
        return self._memo((table, tuple(given.where.items())), (), self._from_table, table, given.where)

    def _from_table(self, table: Table, where: dict[str, str]) -> AmplificationLeaf:
        with under("table"):
            table.require(["period", *COLUMNS], ["period", "site", *COLUMNS])
        if not (rows := rows_where(table, where)):
            raise refuse(f"{table.position.file.name} has no rows", "fill it in", "table")
        groups = self._groups(table, rows)
        firsts = {site: {period: own[0] for period, own in each.items()} for site, each in groups.items()}
        columns = tuple(filter(None, map(table.column, where)))
        selection = Selection(table, firsts, "site" if "site" in table.columns else None, columns)
        by_site = selection.site_column and self._sites
        names: list[Any] = selection.names_of(self._sites) if by_site else [next(iter(groups))]
        doubts = [*other_site(selection, self._sites)]
        if keys := (*columns, *filter(None, [selection.site_column])):
            holes = self._memo((table, keys), (), Holes, table, keys)
            doubts += [
                p for site in names for p in holes.problems(firsts[site], self._periods, bool(by_site))
            ]
            doubts += [p for site in names for p in holes.strays(groups[site], "level")]
        for problem in doubts:
            self._files.warn(problem)

        functions, places, gaps = [], [], dict[int, Mistake]()
        for site in names:
            periods = groups[site]
            known = dict(
                zip(periods, gather(partial(self._function, r) for r in periods.values()), strict=True)
            )
            own: list[AmplificationFunction | None] = []
            for imt, period in enumerate(self._periods):
                try:
                    own.append(_at_period(known, period))
                except ModelError as error:
                    whose = f"{f'for the site {site!r}, ' if site else ''}{table.position.file.name} has "
                    gaps[imt] = Mistake(("table",), whose + error.message, selection.left_out() or error.fix)
                    own.append(None)
            nearest = (min(known, key=lambda each, at=at: abs(each - at)) for at in self._periods)  # type: ignore[misc]
            functions.append(tuple(own))
            places.append(tuple(periods[period][-1].position("level") for period in nearest))
        return AmplificationLeaf(tuple(functions), tuple(places), gaps)

    def _groups(self, table: Table, rows: Rows) -> dict[str | None, dict[float, list[Row]]]:
        groups: dict[str | None, dict[float, list[Row]]] = {}
        for row, period in zip(rows, gather(row.period for row in rows), strict=True):
            site = row.text("site") if "site" in table.columns else None
            if site == "":
                fix = "name it on every row: a blank does not repeat the cell above"
                raise _at(row, "site", "the row has no site", fix)
            groups.setdefault(site, {}).setdefault(period, []).append(row)
        return groups

    def _function(self, rows: list[Row]) -> AmplificationFunction:
        """Of one site and period."""
        points = sorted(
            zip(gather(partial(self._point, row) for row in rows), rows, strict=True), key=_by_level
        )
        for ((low, factor, _), before), ((high, next_factor, _), row) in pairwise(points):
            name = imt_name(row.period())
            if high == low:
                message = f"{name} at {low:g} g is given again (first on line {before.line})"
                raise _at(row, "level", message, "remove one row, or pick between them with `where`")
            if high * next_factor < low * factor * (1 - 1e-3):
                message = (
                    f"at {name} the median surface motion falls from {low * factor:.3g} to "
                    f"{high * next_factor:.3g} g as the rock's rises from {low:g} to {high:g} g"
                )
                self._files.warn(Problem(row.position("median"), KEY, message, "check the two factors"))
        levels, medians, sigmas = np.array([point for point, _ in points]).T
        return AmplificationFunction(np.log(levels), np.log(medians), sigmas)

    def _point(self, row: Row) -> tuple[float, ...]:
        values = {column: row.number(column, measure) for column, measure in COLUMNS.items()}
        if values["level"] <= 0:
            raise _at(
                row, "level", f"the level {values['level']:g} is not positive", "give a rock motion in g"
            )
        if values["median"] <= 0:
            message = f"the factor {values['median']:g} is not positive"
            raise _at(row, "median", message, "give the median factor itself, and not its log")
        if values["sigma"] < 0:
            raise _at(row, "sigma", f"the sigma {values['sigma']:g} is negative", "give 0 or more")
        for column, (most, fix) in PLAUSIBLE.items():
            if values[column] > most:
                message = f"the {column} {values[column]:g} is not plausible"
                self._files.warn(Problem(row.position(column), KEY, message, fix))
        return tuple(values.values())


def _by_level(point: tuple[tuple[float, ...], Row]) -> float:
    return point[0][0]


def _at(row: Row, column: str, message: str, fix: str) -> Mistakes:
    return Mistakes(Mistake(("table",), message, fix, position=row.position(column)))


def _at_period(known: dict[float, AmplificationFunction], period: float) -> AmplificationFunction:
    """As `at_period`, which refuses what it would have to extrapolate."""
    at_period(dict.fromkeys(known, 0.0), period)
    wanted = period if period in known else period or PGA_PERIOD
    if wanted in known:
        return known[wanted]
    periods = sorted(known.keys() - {PGA})
    low, high = periods[bisect.bisect(periods, wanted) - 1 :][:2]
    return known[low].towards(known[high], math.log(wanted / low) / math.log(high / low))
