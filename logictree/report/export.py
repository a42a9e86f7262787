"""Writes figures/ and its index. A file that the index does not list is the user's, and is left alone."""

import csv
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, product
from pathlib import Path

from logictree.figures.catalogue import Kind, labels
from logictree.figures.formats import figure_bytes
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree.figures.words import scientific
from logictree.report.files import file_stems
from logictree.results.tables import write_csv

DEFAULT_SITES = 5
DEFAULT_CASES = 6
COLUMNS = ("file", "kind", "title", "caption")

Selection = dict[str, Sequence[int]]


def select(found: RunSummary, sites: Sequence[int], imts: Sequence[int], everything: bool) -> Selection:
    """What to draw figures for. Sites and IMTs that are asked for get every rate."""
    every: Selection = {key: range(len(names)) for key, names in labels(found).items()}
    asked = bool(everything or sites or imts)
    names = {found.imts[imt] for imt in imts}
    cases = [c for c in every["case"] if not imts or found.arrays["deagg_imt"][found.cases[c][0]] in names]
    if not asked and len(cases) > DEFAULT_CASES:
        main = (found.case_at.get((imt, found.main_rate)) for imt in found.main_imts)
        cases = [case for case in main if case is not None] or cases[:DEFAULT_CASES]
    return every | {
        "site": sites or every["site"][: None if everything else DEFAULT_SITES],
        "imt": imts or (every["imt"] if everything else found.main_imts),
        "rate": every["rate"] if asked else [found.main_rate],
        "case": cases,
    }


def export_figures(
    staging: Path,
    folder: Path,
    found: RunSummary,
    kinds: dict[str, Kind],
    selection: Selection,
    suffix: str,
    adding: bool,
) -> list[str]:
    """Writes in `staging` the figures that will go to `folder`. Returns their names."""
    staging.mkdir(exist_ok=True)
    ours = _read_index(folder)
    index, written = dict(ours) if adding else {}, []
    for stem, name, figure in _figures(found, kinds, selection):
        names = (f"{stem}{f'-{n}' if n > 1 else ''}.{suffix}" for n in count(1))
        file = next(each for each in names if each in ours or not (folder / each).exists())
        (staging / file).write_bytes(figure_bytes(figure.svg, suffix))
        index[file] = (file, name, figure.title, kinds[name].caption)
        written.append(file)
    marked = not all(cell.isascii() for row in index.values() for cell in row)
    write_csv(staging / "index.csv", iter([COLUMNS, *index.values()]), marked)
    return written


def _read_index(folder: Path) -> dict[str, tuple[str, ...]]:
    with (
        suppress(OSError, ValueError, KeyError, TypeError, csv.Error),
        (folder / "index.csv").open(encoding="utf-8-sig", newline="") as file,
    ):
        rows = (row for row in csv.DictReader(file) if (folder / row["file"]).is_file())
        return {row["file"]: tuple(row.get(column) or "" for column in COLUMNS) for row in rows}
    return {}


def _figures(
    found: RunSummary, kinds: dict[str, Kind], selection: Selection
) -> Iterator[tuple[str, str, Figure]]:
    a = found.arrays
    stems = {key: file_stems(names) for key, names in labels(found).items()}
    stems["rate"] = file_stems(map(scientific, found.rates))
    targets = [
        f"{level:g}g" if math.isnan(rate) else scientific(rate)
        for level, rate in zip(a.get("target_level", ()), a.get("target_rate", ()), strict=True)
    ]
    stems["case"] = file_stems(
        f"{stems['imt'][found.imts.index(a['deagg_imt'][imt])]}_{targets[target]}"
        for imt, target in found.cases
    )
    for name, kind in kinds.items():
        for at in product(*(selection[key] for key in kind.by)):
            if figure := kind.draw(*at):
                parts = (stems[key][index] for key, index in zip(kind.by, at, strict=True))
                yield "_".join([name, *parts]), name, figure
