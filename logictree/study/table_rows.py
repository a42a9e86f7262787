"""Picks a table's rows by `where`, site and period, and says when a row that belongs with them is lost."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from logictree.formats.table_headings import SITE_HEADINGS
from logictree.formats.table_losses import misspelling_of
from logictree.formats.tables import Row, Rows, Table
from logictree.periods import PGA, PGA_PERIOD, imt_name
from logictree.problems import InputError, Problem, suggest
from logictree.schema.mistakes import Mistake, Mistakes, gather, refuse, under
from logictree_models.arrays import Floats
from logictree_models.units import Measure

ByPeriod = dict[float, Row]


def rows_where(table: Table, where: Mapping[str, str]) -> Rows:
    with under("where"):
        return table.pick(where)


@dataclass(frozen=True)
class Selection:
    """The chosen rows of a table by site and period. The site is None if the table has no such column."""

    table: Table
    rows: dict[str | None, ByPeriod]
    site_column: str | None
    where_columns: tuple[str, ...]
    sites: Sequence[str | None] = ()  # the key of `rows` for each of the run's sites, or one for all

    @property
    def all_rows(self) -> list[Row]:
        return [row for rows in self.rows.values() for row in rows.values()]

    def values(self, column: str, measure: Measure | None) -> Floats:
        """Those of `all_rows`."""
        return Rows(self.table, np.array([row.index for row in self.all_rows])).array(column, measure)

    def column(self, name: str, measure: Measure | None = None) -> str:
        if (column := self.table.column(name, measure)) is None:
            message = f"{self.table.position.file.name} has no column '{name}'"
            raise refuse(message, suggest(name, self.table.columns))
        return column

    def left_out(self) -> str:
        """Advice on a row that was probably meant to be among these; empty if there is none."""
        for column in filter(None, (self.site_column, *self.where_columns)):
            for name, rows in self.table.groups(column).items():
                meant = name not in self.table.picked.get(column, ()) and misspelling_of(
                    self.table, column, name
                )
                if meant or not name:
                    why = f"'{name}' is not '{meant}'" if meant else f"its {column} is blank"
                    return f"correct line {self.table.rows[rows[0]].line}, which is left out because {why}"
        return ""

    def names_of(self, sites: Collection[str]) -> list[str]:
        """Each site's name as the table spells it."""
        assert self.site_column
        names = dict.fromkeys(filter(None, self.rows))
        found = {site: self.table.names_like(self.site_column, site, names) for site in sites}
        for site, spelt in found.items():
            if len(spelt) > 1:
                message = f"the site '{site}' is spelt both '{spelt[0]}' and '{spelt[1]}'"
                place = next(iter(self.rows[spelt[1]].values())).position(self.site_column)
                raise Mistakes(
                    Mistake(("table",), message, f"write '{site}' on all its rows", position=place)
                )
        if lacking := [f"'{site}'" for site, spelt in found.items() if not spelt]:
            listed = ", nor ".join(lacking[:10] + ["others"] * (len(lacking) > 10))
            fix = f"add them; it has rows for {', '.join(list(names)[:10])}"
            raise refuse(f"{self.table.position.file.name} has no rows for the site {listed}", fix, "table")
        return [spelt for (spelt,) in found.values()]


def select(table: Table, where: Mapping[str, str]) -> Selection:
    with under("table"):
        table.require(["period"], ["period", "site"])
    rows = rows_where(table, where)
    if not rows:
        raise refuse(f"{table.position.file.name} has no rows", "fill it in", "table")
    periods = gather(partial(Row.period, row) for row in rows)
    columns = tuple(filter(None, map(table.column, where)))
    # A column with a name that may mean something else gives the site only where the rows need one.
    column = "site" if "site" in table.columns else None
    if not column and len(set(periods)) < len(periods):
        column = _site_like(table, columns)
    selection = Selection(table, {}, column, columns)
    for row, period in zip(rows, periods, strict=True):
        site = row.text(column) if column else None
        if column and not site:
            fix = "name it on every row: a blank does not repeat the cell above"
            raise Mistakes(Mistake(("table",), "the row has no site", fix, position=row.position(column)))
        if (first := selection.rows.setdefault(site, {}).setdefault(period, row)) is not row:
            message = f"{imt_name(period)} is given again (first on line {first.line})"
            fix = "remove one row, or pick between them with `where`"
            raise Mistakes(Mistake(("table",), message, fix, position=row.position("period")))
    return selection


def _site_like(table: Table, taken: Collection[str]) -> str | None:
    return next(
        (name for name in (*SITE_HEADINGS, "id") if name in table.columns and name not in taken), None
    )


def other_site(selection: Selection, sites: Collection[str]) -> Iterator[Problem]:
    """Rows that say in some column whose they are, and go to every site."""
    table = selection.table
    if selection.site_column or not (column := _site_like(table, selection.where_columns)):
        return
    names = {row.text(column) for row in selection.all_rows}
    if len(names) == 1 and (name := names.pop()):
        others = [site for site in sites if site.casefold() != name.casefold()]
        typed = table.headings[column].typed
        if others and (column != "name" or len(others) < len(sites)):
            message = (
                f"the column '{typed}' is not used, so the rows of '{name}' serve the site '{others[0]}'"
            )
            fix = "head it `site` to give each site its own rows; or start its heading with _"
            yield Problem(table.heading(column), "", message, fix)


class Holes:
    """Finds the periods that some chosen rows lack and their neighbours in the table have."""

    def __init__(self, table: Table, columns: Sequence[str]) -> None:
        self._table, self._columns = table, columns
        self._groups: dict[tuple[str, ...], dict[float, int]] = {}
        self._sizes = Counter[tuple[str, ...]]()
        names = [self._by_row(column) for column in columns]
        for rows in table.groups("period").values():
            try:
                with table.unnoticed():
                    period = table.rows[rows[0]].period()
            except InputError:  # in rows that nothing picks
                continue
            for row in rows.tolist():
                key = tuple(name[row] for name in names)
                self._groups.setdefault(key, {})[period] = row
                self._sizes[key] += 1
        self._kinds: dict[frozenset[float], list[tuple[str, ...]]] = {}
        for key, periods in self._groups.items():
            self._kinds.setdefault(frozenset(periods), []).append(key)

    def _by_row(self, column: str) -> dict[int, str]:
        return {row: name for name, rows in self._table.groups(column).items() for row in rows.tolist()}

    def problems(self, rows: ByPeriod, periods: Sequence[float], by_site: bool) -> Iterator[Problem]:
        """Only a hole that one of the run's periods is interpolated across counts."""
        if not (between := [period for period in periods if period not in rows]):
            return
        first = next(iter(rows.values()))
        own = tuple(first.text(column) for column in self._columns)
        holes = []
        for theirs, keys in self._kinds.items():
            lacking = theirs - rows.keys()
            nearly_all = theirs > rows.keys() and len(lacking) <= max(1, len(theirs) / 3)
            stray = lacking == theirs and len(theirs) < len(rows)
            for key in keys if lacking else ():
                if nearly_all or stray or (by_site and key[:-1] == own[:-1] and theirs > rows.keys()):
                    holes += [
                        (hole, period, key)
                        for hole in lacking
                        for period in between
                        if _spans(rows, period, hole)
                    ]
                    break
        if holes and not any(self._is_reported(key, own) for _, _, key in holes):
            hole, period, key = min(holes)
            whose = ", ".join(f"{column} '{name}'" for column, name in zip(self._columns, own, strict=True))
            line = self._table.rows[self._groups[key][hole]].line
            message = (
                f"{whose} has no row for {imt_name(hole)}, which line {line} "
                f"has for '{', '.join(key)}', so {imt_name(period)} is taken from its other rows"
            )
            yield Problem(first.position("period"), "", message, "add the row, or correct its name")

    def strays(self, rows: Mapping[float, Sequence[Row]], column: str) -> Iterator[Problem]:
        """Where a period has several rows, one to each value of `column`: those lost to a mistyped name.

        Such a name has no more rows in all than these have at one period, and values that they lack.
        """
        own = tuple(next(iter(rows.values()))[0].text(each) for each in self._columns)
        for key in (key for theirs, keys in self._kinds.items() if theirs < rows.keys() for key in keys):
            if sum(a != b for a, b in zip(key, own, strict=True)) > 1 or self._is_reported(key, own):
                continue
            others = {period: self._table.rows[index] for period, index in self._groups[key].items()}
            if all(
                self._sizes[key] <= len(rows[period])
                and row.text(column) not in {each.text(column) for each in rows[period]}
                for period, row in others.items()
            ):
                period, row = next(iter(others.items()))
                message = (
                    f"this row is of '{', '.join(key)}', which has few rows, and '{', '.join(own)}' has none "
                    f"for {imt_name(period)} at the {column} {row.text(column)}"
                )
                yield Problem(row.position(column), "", message, "correct its name, if it is mistyped")

    def _is_reported(self, key: tuple[str, ...], own: tuple[str, ...]) -> bool:
        """A blank or a misspelling has a warning of its own."""
        return all(
            name == ours or not name or misspelling_of(self._table, column, name) == ours
            for column, name, ours in zip(self._columns, key, own, strict=True)
        )


def _spans(known: Collection[float], period: float, hole: float) -> bool:
    """Whether a row at `hole` would change the value at `period`."""
    if PGA in (period, hole) and period == hole:
        return True
    low, high = sorted((period or PGA_PERIOD, hole))
    return hole != PGA and not any(low <= other <= high for other in known)
