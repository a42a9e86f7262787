"""What a table holds that a study left out or would not expect to be read, once the study has been read."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from logictree.formats.table_headings import FREQUENCY_HEADINGS, SITE_HEADINGS, loosely
from logictree.formats.tables import Table
from logictree.formats.values import same_id
from logictree.problems import Position, Problem, nearest

# Columns for people, which nothing need read. So is any whose heading starts with _.
_REMARK = re.compile(
    r"_.*|(note|comment|remark|description|reference|ref|label|name|id|fid|objectid|index|no|unnamed)s?([\W_].*)?"
)


def losses(tables: list[Table], is_named: Callable[[str], bool]) -> Iterator[Problem]:
    """`tables` are the readings of one sheet. `is_named` says if the tree has a word, on any branch."""
    table = tables[0]
    used = {each.headings[column].index for each in tables for column in each.used_columns}
    for column, heading in table.headings.items():
        if heading.index not in used and not _is_remark(table, column) and not is_named(column):
            yield _unused(table, column)
    if above := table.lines_above():
        message = f"this row{_more(len(above))} stands above the header, and is left out"
        fix = "move the header to the top; or start the row with # if it is no data"
        yield Problem(replace(table.position, line=above[0]), "", message, fix)
    for each in tables:
        yield from _blank(each)
        yield from _misspelt(each)
        yield from _unseen(each)


def _is_remark(table: Table, column: str) -> bool:
    stem = loosely(table.headings[column])[0]
    beside_period = "period" in table.columns and stem in (*FREQUENCY_HEADINGS, "f", "imt")
    beside_id = "id" in table.used_columns and stem in SITE_HEADINGS
    return bool(_REMARK.fullmatch(column)) or beside_period or beside_id or list(table.groups(column)) == [""]


def _unused(table: Table, column: str) -> Problem:
    fix = "use it, or start its heading with _ if it is only for readers"
    stem, unit = loosely(table.headings[column])
    if meant := nearest(stem, [name for name in table.known if name not in table.columns], 0.55):
        fix = f"did you mean '{meant}{f' ({unit})' if unit else ''}'? If not, start its heading with _"
    return Problem(table.heading(column), "", f"the column '{table.headings[column].typed}' is not used", fix)


def _more(count: int) -> str:
    return f" (and {count - 1:,} more)" if count > 1 else ""


def _blank(table: Table) -> Iterator[Problem]:
    for column, rows in table.left_blank.items():
        if lost := [row for row in sorted(rows) if not table.used_rows[row]]:
            message = f"this row{_more(len(lost))} is left out, because its {column} is blank"
            fix = "fill it in: a blank does not repeat the cell above; write `none` if nothing should pick it"
            yield Problem(table.rows[lost[0]].position(column), column, message, fix)


def _misspelt(table: Table) -> Iterator[Problem]:
    for column, picked in table.picked.items():
        groups = table.groups(column)
        for name, rows in groups.items():
            if name not in picked and (meant := misspelling_of(table, column, name)):
                message = f"this row{_more(len(rows))} is left out, because '{name}' is not '{meant}'"
                fix = "spell them alike; if they do differ, give them names that are less alike"
                yield Problem(table.rows[rows[0]].position(column), column, message, fix)


def misspelling_of(table: Table, column: str, name: str) -> str | None:
    """The picked name that this one stands for: the same but for case and spacing, or a rare typo of it."""
    groups = table.groups(column)
    for meant in sorted(table.picked.get(column, set()) - {name}):
        first, second = (re.sub(r"(?<=.)[\s_-]+", "", text.casefold()).rstrip(".") for text in (name, meant))
        if same_id(first, second) or (len(groups[name]) < len(groups[meant]) and _is_typo(first, second)):
            return meant
    return None


def _is_typo(first: str, second: str) -> bool:
    """One letter lost, added, changed or swapped. Real names differ in a number or a last letter."""
    if min(len(first), len(second)) < 3 or re.findall(r"\d+", first) != re.findall(r"\d+", second):
        return False
    start = next((i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), None)
    if start is None:
        return abs(len(first) - len(second)) == 1
    a, b = first[start:], second[start:]
    return a[1:] == b or a == b[1:] or (len(a) > 1 and (a[1:] == b[1:] or a[1::-1] + a[2:] == b))


def _unseen(table: Table) -> Iterator[Problem]:
    sheet = table.sheet
    if not (sheet.unseen_rows or sheet.hidden_columns or sheet.stale):
        return
    lines = {row.line for row in table.rows if table.used_rows[row.index]}
    columns = {table.headings[column].index + 1: column for column in table.used_columns}

    def at(line: int, column: int) -> Position:
        return replace(table.position, line=line, column=column)

    for state, undo in (("hidden", "show them (clear any filter)"), ("struck out", "remove the line")):
        if found := sorted(line for line in lines if sheet.unseen_rows.get(line) == state):
            message = f"this row{_more(len(found))} is {state}, and is read like any other"
            yield Problem(at(found[0], 1), "", message, f"delete such rows, or {undo} if they count")
    for index in sorted(sheet.hidden_columns & columns.keys()):
        message = f"the column '{columns[index]}' is hidden, and is read like any other"
        yield Problem(table.heading(columns[index]), "", message, "delete it, or show it if it counts")
    if stale := sorted(cell for cell in sheet.stale if cell[0] in lines and cell[1] in columns):
        message = f"the value of this formula{_more(len(stale))} may be wrong: {sheet.stale[stale[0]]}"
        fix = "recalculate in Excel (Ctrl+Alt+F9) and save, or paste the cells as values"
        yield Problem(at(*stale[0]), columns[stale[0][1]], message, fix)
