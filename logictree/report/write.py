"""Writes the page, the workbook and the figures into a result folder."""

from collections.abc import Sequence

from logictree.figures.catalogue import catalogue
from logictree.figures.summary import RunSummary
from logictree.report.export import export_figures, select
from logictree.report.files import whole
from logictree.report.page import page, page_sites
from logictree.report.sheets import writing_sheets
from logictree.report.workbook import workbook_sheets


def write_files(
    found: RunSummary,
    sites: Sequence[int] = (),
    imts: Sequence[int] = (),
    suffix: str = "svg",
    all_figures: bool = False,
) -> list[str]:
    """Returns the figures' names. The workbook is last, as Excel on Windows locks one that is open."""
    folder = found.results.folder
    if folder is None:
        raise ValueError("these results are in memory only; a report needs their folder")
    first = {"site": [*sites, 0][0], "imt": [*imts, *found.main_imts][0]}
    with whole(folder / "tables.xlsx") as workbook, writing_sheets(workbook, workbook_sheets(found)):
        kinds = catalogue(found)
        with whole(folder / "report.html") as partial:
            partial.write_bytes(page(found, kinds, page_sites(found, sites), first).encode(errors="replace"))
        return export_figures(
            folder / "figures", found, kinds, select(found, sites, imts, all_figures), suffix
        )
