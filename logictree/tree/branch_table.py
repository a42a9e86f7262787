"""A node's branches from a table: a row for each, or for each at each period."""

import re
from typing import Any

from logictree.formats.files import InputFiles
from logictree.formats.table_cells import is_number
from logictree.formats.tables import Row, read_table
from logictree.formats.values import Map, Seq, Text, spelling
from logictree.periods import imt_name
from logictree.problems import InputError, Position, Problem, suggest
from logictree_models.errors import ModelError

KEYS = ("table", "sheet", "where", "illustrative")
REMARKS = ("note", "label")
_FRACTION = re.compile(r"[0-9.]+ */ *[0-9.]+")
_FLAGS = {"true": True, "false": False}


def table_branches(given: Map, files: InputFiles) -> Seq:
    """The branches as they would be typed in YAML, with the positions of their cells."""
    _check(given)
    name, sheet = given["table"], spelling(given["sheet"]) if "sheet" in given else None
    table = read_table(files.locate(name), files, sheet, expect=("id", "weight"), at=name.position)
    table.require(("id", "weight"), ("id", "weight", "value", "period", *REMARKS))
    where = given.get("where", Map(given.position))
    try:
        rows = table.pick({key: spelling(wanted) for key, wanted in where.items()})
    except ModelError as error:
        raise _error(where.positions[str(error.field[0])], error.message, error.fix) from None
    spent = {"id", "weight", "period", *REMARKS, *map(table.column, where)}
    if not rows:
        raise _error(table.position, "the table has no rows", "give a row for each branch")
    kept = [column for column in table.columns if column not in spent and not column.startswith("_")]
    columns = {table.headings[column].stem: column for column in kept}  # `Slip rate (cm/yr)` is slip_rate
    if "value" in columns and len(columns) > 1:
        other = next(column for name, column in columns.items() if name != "value")
        fix = "remove it, head it `note`, or pick rows by it with `where`; for named fields, rename `value`"
        raise _error(table.heading(other), f"the column '{other}' stands beside `value`", fix)

    by_period = "period" in table.columns
    groups: dict[object, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.text("id") if by_period else row, []).append(row)
    branches, problems = Seq(table.position), list[Problem]()
    for own in groups.values():
        try:
            branches.put(_branch(own, columns, by_period), own[0].position("id"))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems[:100])
    return branches


def _check(given: Map) -> None:
    for key in given:
        if key not in KEYS:
            raise _error(given.key_positions[key], f"unknown key '{key}'", suggest(key, KEYS))
    if not isinstance(given["table"], Text) or given["table"].startswith("$"):
        raise _error(given.positions["table"], "this is not a file name", "name one CSV or xlsx file")
    where = given.get("where", {})
    if not isinstance(where, dict) or any(
        isinstance(item, Map | Seq) or spelling(item).startswith("$")
        for item in (given.get("sheet"), *where.values())
    ):
        fix = "write `where: {COLUMN: VALUE}`; to follow a node, use `depends_on` with a table in each case"
        raise _error(given.position, "a node's rows are picked by plain values", fix)


def _branch(rows: list[Row], columns: dict[str, str], by_period: bool) -> Map:
    first = rows[0]
    if not first.text("id"):
        raise _error(first.position("id"), "the branch has no id", "give it one, or remove the row")
    branch, at = Map(first.position("id")), first.position("id")
    name = _cell(first, "id")
    branch.put("id", name, at, at)
    if by_period:
        _put(branch, "weight", _by_period(rows, "weight", [_weight(row) for row in rows]), first)
    else:
        _put(branch, "weight", _weight(first), first)
    for key in REMARKS:
        if text := next(filter(None, (row.text(key) for row in rows)), ""):
            _put(branch, key, text, first)
    fields = Map(at)
    for key, column in columns.items():
        cells = [_cell(row, column) for row in rows]
        if any(cell != cells[0] for cell in cells):
            _put(fields, key, _by_period(rows, column, [row.typed(column) for row in rows]), first, column)
        elif cells[0] != "":
            _put(fields, key, cells[0], first, column)
    if columns and not fields:
        raise _error(
            first.position(next(iter(columns.values()))), "the branch has no value", "fill the cell in"
        )
    if list(columns) == ["value"]:
        _put(branch, "value", fields["value"], first, columns["value"])
    else:
        branch.put("value", fields if columns else name, at, at)
    return branch


def _put(holder: Map, key: str, value: Any, row: Row, column: str = "") -> None:
    holder.put(key, value, row.position(column or key), row.position(column or key))


def _cell(row: Row, column: str) -> Any:
    text = row.text(column)
    if is_number(text.replace("\u2212", "-")):
        return row.typed(column)
    return _FLAGS.get(text.lower(), Text(text, row.position(column)))


def _weight(row: Row) -> float | str:
    return row.text("weight") if _FRACTION.fullmatch(row.text("weight")) else row.number("weight")


def _by_period(rows: list[Row], column: str, values: list[Any]) -> Map:
    entries, holder = Map(rows[0].position(column)), Map(rows[0].position(column))
    for row, value in zip(rows, values, strict=True):
        imt = imt_name(row.period())
        if imt in entries:
            message = f"the branch '{row.text('id')}' is given again at {imt}"
            raise _error(row.position("period"), message, "remove one row, or pick rows with `where`")
        entries.put(imt, value, row.position("period"), row.position(column))
    holder.put("by_period", entries, entries.position, entries.position)
    return holder


def _error(position: Position, message: str, fix: str) -> InputError:
    return InputError(Problem(position, "", message, fix))
