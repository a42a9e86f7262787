"""Writes the page, the workbook and the figures for a result folder."""

from collections.abc import Callable
from pathlib import Path

from logictree.figures.summary import RunSummary
from logictree.report.export import Selection, export_figures, select
from logictree.report.inputs import input_rows
from logictree.report.page import page, page_sites
from logictree.report.sheets import writing_sheets
from logictree.report.workbook import input_sheets, workbook_sheets
from logictree.results.tables import write_csv


def write_files(
    found: RunSummary,
    staging: Path,
    given: Selection | None = None,
    suffix: str = "svg",
    all_figures: bool = False,
    adding: bool = False,
    meanwhile: Callable[[], None] = lambda: None,
) -> list[str]:
    """Returns the figures' names. `given` has the sites, IMTs, nodes and sources that were asked for.

    If `adding`, the figures in the results' folder stay in the index. `meanwhile` is other work to do
    while a second process writes the workbook.
    """
    folder, given = found.results.folder, given or {}
    if folder is None:
        raise ValueError("these results are in memory only; a report needs their folder")
    found.asked_sites = sites = given.get("site", ())
    first = {"site": [*sites, 0][0], "imt": [*given.get("imt", ()), *found.main_imts][0]}
    with writing_sheets(staging / "tables.xlsx", workbook_sheets(found)) as last_sheets:
        rows = list(input_rows(found)) if found.study else []
        last_sheets(input_sheets(found, rows))
        if rows:
            marked = not all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
            write_csv(staging / "inputs.csv", iter(rows), marked)
        meanwhile()
        text = page(found, page_sites(found, sites), first)
        (staging / "report.html").write_bytes(text.encode(errors="replace"))
        selection = select(found, given, all_figures)
        return export_figures(staging / "figures", folder / "figures", found, selection, suffix, adding)
