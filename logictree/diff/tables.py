"""What differs between two versions of a file that a tree names: a table cell by cell."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from logictree.diff.change import Change
from logictree.formats.files import InputFiles
from logictree.formats.tables import Row, Table
from logictree.problems import InputError

NAMING_COLUMNS = ("site", "period", "lon", "lat")
VALUE_COLUMNS = ("median", "sigma", "tau", "phi")  # these name a row only if nothing else does


def file_changes(
    name: str, old: InputFiles, old_path: Path, new: InputFiles, new_path: Path
) -> Iterator[Change]:
    contents = old.read(old_path), new.read(new_path)
    if contents[0] == contents[1]:
        return
    before, after = _sheets(old, old_path), _sheets(new, new_path)
    if len(before) == len(after) == 1:
        before = dict(zip(after, before.values(), strict=True))
    if not before.keys() & after.keys():
        first, second = (f"SHA-256 {hashlib.sha256(content).hexdigest()[:12]}" for content in contents)
        yield Change("file", name, first, second)
    for sheet in after:
        if sheet in before:
            yield from _cell_changes(f"{name}, sheet {sheet}" if sheet else name, before[sheet], after[sheet])


def _sheets(files: InputFiles, path: Path) -> dict[str | None, Table]:
    """The tables that the study read from the file."""
    return {key[2]: table for key, table in files.parsed.items() if key[:2] == ("table", path)}


def _cell_changes(name: str, old: Table, new: Table) -> Iterator[Change]:
    common = [column for column in new.columns if column in old.columns]
    for column in dict.fromkeys([*old.columns, *new.columns]):
        if column not in common:
            ends = (f"column {column}" * (column in table.columns) for table in (old, new))
            yield Change("table", name, next(ends), next(ends))
    keys = [column for column in common if column in NAMING_COLUMNS]
    rest = [column for column in common if column not in keys]
    # Where site and period do not name a row, the columns with the fewest values, such as `branch`, help.
    rest.sort(key=lambda column: (column in VALUE_COLUMNS, len({row.text(column) for row in new.rows})))
    while rest and any(repeat for table in (old, new) for _, repeat in _rows(table, keys)):
        keys.append(rest.pop(0))
    keys.sort(key=common.index)
    before, after = _rows(old, keys), _rows(new, keys)
    for key, row in {**before, **after}.items():
        subject = f"{name} ({', '.join(f'{column} {row.text(column)}' for column in keys)})"
        if key not in before or key not in after:
            cells = (
                ", ".join(f"{column} {row.text(column)}" for column in common if column in rest) or "a row"
            )
            yield Change("table", subject, cells * (key in before), cells * (key in after))
            continue
        for column in common:
            if _value(before[key], column) != _value(row, column):
                yield Change("table", f"{subject} {column}", before[key].text(column), row.text(column))


def _rows(table: Table, keys: list[str]) -> dict[tuple[tuple[float | str, ...], int], Row]:
    """By their values in the key columns, and by how many rows before them have the same."""
    rows, repeats = {}, Counter[tuple[float | str, ...]]()
    for row in table.rows:
        key = tuple(_value(row, column) for column in keys)
        rows[key, repeats[key]] = row
        repeats[key] += 1
    return rows


def _value(row: Row, column: str) -> float | str:
    try:
        return row.number(column)
    except InputError:
        return row.text(column)
