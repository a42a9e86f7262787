"""Writes the page, the workbook and the figures for a result folder."""

from collections.abc import Sequence
from pathlib import Path

from logictree.figures.catalogue import catalogue
from logictree.figures.summary import RunSummary
from logictree.report.export import export_figures, select
from logictree.report.page import page, page_sites
from logictree.report.sheets import writing_sheets
from logictree.report.workbook import workbook_sheets


def write_files(
    found: RunSummary,
    staging: Path,
    sites: Sequence[int] = (),
    imts: Sequence[int] = (),
    suffix: str = "svg",
    all_figures: bool = False,
    adding: bool = False,
) -> list[str]:
    """Returns the figures' names. If `adding`, the figures in the results' folder stay in the index."""
    folder = found.results.folder
    if folder is None:
        raise ValueError("these results are in memory only; a report needs their folder")
    first = {"site": [*sites, 0][0], "imt": [*imts, *found.main_imts][0]}
    with writing_sheets(staging / "tables.xlsx", workbook_sheets(found)):
        kinds = catalogue(found)
        text = page(found, kinds, page_sites(found, sites), first)
        (staging / "report.html").write_bytes(text.encode(errors="replace"))
        selection = select(found, sites, imts, all_figures)
        return export_figures(
            staging / "figures", folder / "figures", found, kinds, selection, suffix, adding
        )
