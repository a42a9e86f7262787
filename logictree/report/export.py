"""Writes figures/ and its index. A file that the index does not list is the user's, and is left alone."""

import csv
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, product
from pathlib import Path

from logictree.figures.catalogue import KINDS, labels
from logictree.figures.formats import figure_bytes
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree.figures.tornado import ranked_nodes
from logictree.figures.words import scientific
from logictree.report.files import file_stems
from logictree.results.tables import write_csv

DEFAULT_SITES = 5
DEFAULT_CASES = 6
LEADING_NODES = 3  # whose branches are drawn for sites and IMTs that are asked for; else one
DRAWN_SOURCES = 150  # that have their tree and MFD in the page
COLUMNS = ("file", "kind", "title", "caption")

Selection = dict[str, Sequence[int]]


def drawn_subtrees(found: RunSummary) -> list[int]:
    """The sources with the largest shares, and every region and amplification."""
    regions = range(len(found.sources), len(found.study.tree.subtrees) if found.study else 0)
    return [*sorted(found.sources_by_share[:DRAWN_SOURCES]), *regions] if found.study else []


def select(found: RunSummary, given: Selection, everything: bool) -> Selection:
    """What to draw figures for. Sites and IMTs that are asked for get every rate."""
    sites, imts, drawn = given.get("site", ()), given.get("imt", ()), drawn_subtrees(found)
    every: Selection = {key: range(len(names)) for key, names in labels(found).items()}
    subtrees = every["subtree"] if everything else sorted({*drawn, *given.get("source", ())})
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
        "node": given.get("node", ()),
        "leading": range(LEADING_NODES if asked else 1),
        "subtree": subtrees,
        "source": [index for index in subtrees if index < len(found.sources)],
        "model site": sites or every["site"][: None if everything else 1],
    }


def export_figures(
    staging: Path,
    folder: Path,
    found: RunSummary,
    selection: Selection,
    suffix: str,
    adding: bool,
) -> list[str]:
    """Writes in `staging` the figures that will go to `folder`. Returns their names."""
    staging.mkdir(exist_ok=True)
    ours = _read_index(folder)
    index, written = dict(ours) if adding else {}, []
    for stem, name, figure in _figures(found, selection):
        names = (f"{stem}{f'-{n}' if n > 1 else ''}.{suffix}" for n in count(1))
        file = next(each for each in names if each in ours or not (folder / each).exists())
        (staging / file).write_bytes(figure_bytes(figure.svg, suffix))
        index[file] = (file, name, figure.title, KINDS[name].caption)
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


def _figures(found: RunSummary, selection: Selection) -> Iterator[tuple[str, str, Figure]]:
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
    for name, kind in KINDS.items():
        for at in _places(found, kind.by, selection):
            if figure := kind.draw(found, *at) if "imt" in kind.by else found.kept(kind.draw, *at):
                parts = (stems[key][index] for key, index in zip(kind.by, at, strict=True))
                yield "_".join([name, *parts]), name, figure


def _places(found: RunSummary, by: tuple[str, ...], selection: Selection) -> Iterator[tuple[int, ...]]:
    if by != ("site", "imt", "node"):
        yield from product(
            *(selection["model site" if key == "site" and "region" in by else key] for key in by)
        )
        return
    for site, imt in product(selection["site"], selection["imt"]):
        ranked = ranked_nodes(found, site, imt, found.main_rate)[: len(selection["leading"])]
        yield from ((site, imt, node) for node in selection["node"] or [node for node, _ in ranked])
