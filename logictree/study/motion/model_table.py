"""Reads a team's own ground-motion model from its table, and refuses one that could be misread."""

from functools import partial
from typing import Any

import numpy as np

from logictree.formats.files import InputFiles
from logictree.formats.tables import Rows, read_table
from logictree.periods import imt_name
from logictree.schema.mistakes import Mistake, Mistakes, gather, refuse, under
from logictree.schema.model_table_schema import ModelTable
from logictree.study.outlines import file_name
from logictree.study.table_rows import rows_where
from logictree_models.arrays import Bools, Floats
from logictree_models.units import LN_SIGMA, Measure

AXES = ("period", "magnitude", "distance")
SIGMAS = ("sigma", "tau", "phi")
# By column: the least and most that it can hold, and what to do about another value
SPANS = {
    "magnitude": (0, 10, "give moment magnitudes"),
    "distance": (0, 20_000, "give distances in km"),
    "median": (1e-300, 30, "give the median in g: not its log, and not in cm/s2 or %g"),
    **dict.fromkeys(SIGMAS, (0, 3, "give it in natural log units")),
}
MEASURES = {"magnitude": Measure("Mw"), **dict.fromkeys(SIGMAS, LN_SIGMA)}
SIGMA_ROUNDING = 0.02


def table_model_fields(given: ModelTable, files: InputFiles) -> dict[str, Any]:
    """The fields of a TabulatedModel."""
    name = file_name(given.file, "file")
    table = read_table(files.locate(name), files, given.sheet, expect=(*AXES, "median"), at=name.position)
    split = "tau" in table.columns and "phi" in table.columns
    sigmas = [column for column in SIGMAS if column in table.columns] if split else ["sigma"]
    columns = ["magnitude", "distance", "median", *sigmas]
    with under("file"):
        table.require(["period", *columns], ["period", *SPANS])
    rows = rows_where(table, given.where)
    if not rows:
        raise refuse(f"{name} has no rows", "fill it in", "file")
    one_of_each = {row.text("period"): row for row in rows}
    with under("file"):
        periods = dict(zip(one_of_each, gather(r.period for r in one_of_each.values()), strict=True))
    cells = dict(
        zip(
            columns,
            gather(partial(rows.array, column, MEASURES.get(column)) for column in columns),
            strict=True,
        )
    )
    _check_values(cells, rows)

    cells["period"] = np.array([periods[row.text("period")] for row in rows])
    axes, order = _lattice([cells[axis] for axis in AXES], rows, name)
    values = np.array([np.log(cells["median"]), *(cells[column] for column in sigmas)])[:, order]
    return {
        "distance": given.distance,
        **{f"{axis}s": tuple(known.tolist()) for axis, known in zip(AXES, axes, strict=True)},
        "quantities": ("ln_median", *sigmas),
        "values": values.astype("<f8").tobytes(),
    }


def _check_values(cells: dict[str, Floats], rows: Rows) -> None:
    def require(sound: Bools, column: str, what: str, fix: str) -> None:
        if not sound.all():
            first = int(sound.argmin())
            message = f"the {column} {cells[column][first]:g} {what}"
            raise Mistakes(Mistake(("file",), message, fix, position=rows[first].position(column)))

    for column, values in cells.items():
        low, high, fix = SPANS[column]
        require((values >= low) & (values <= high), column, "is not possible", fix)
    if set(SIGMAS) <= set(cells):
        agree = abs(cells["sigma"] - np.hypot(cells["tau"], cells["phi"])) <= SIGMA_ROUNDING
        require(agree, "sigma", "is not that of its row's tau and phi", "correct it, or remove the column")


def _lattice(places: list[Floats], rows: Rows, name: str) -> tuple[list[Floats], list[int]]:
    """The periods, magnitudes and distances, and the row of each of their combinations in turn."""
    axes = [np.unique(values) for values in places]
    for axis, known in zip(AXES[1:], axes[1:], strict=True):
        if known.size < 2:
            raise refuse(f"{name} has only the {axis} {known[0]:g}", "give two or more", "file")
    shape = tuple(known.size for known in axes)

    def describe(entry: int) -> str:
        period, magnitude, distance = (
            a[i] for a, i in zip(axes, np.unravel_index(entry, shape), strict=True)
        )
        return f"{imt_name(period)} at M {magnitude:g} and {distance:g} km"

    row_of: dict[int, int] = {}
    entries = np.ravel_multi_index(tuple(map(np.searchsorted, axes, places)), shape)
    for index, entry in enumerate(entries.tolist()):
        if (first := row_of.setdefault(entry, index)) != index:
            message = (
                f"{describe(entry)} is given again (first on line {rows[first].position('period').line})"
            )
            fix = "remove one row, or pick between them with `where`"
            raise Mistakes(Mistake(("file",), message, fix, position=rows[index].position("period")))
    if lacking := int(np.prod(shape)) - len(row_of):
        entry = next(entry for entry in range(len(row_of) + 1) if entry not in row_of)
        others = f", nor {lacking - 1:,} others" if lacking > 1 else ""
        fix = "give every period at the same magnitudes and distances"
        raise refuse(f"{name} has no row for {describe(entry)}{others}", fix, "file")
    return axes, [row_of[entry] for entry in range(len(rows))]
