"""The report of a run: its page, figures and workbook. Importing this package loads none of them."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from logictree.cluster.cache import Cache
    from logictree.results.results import Results


def write_run(
    results: "Results",
    staging: Path,
    report: bool,
    cache: "Cache | None",
    progress: Callable[[str, int, int], None],
) -> None:
    """Writes all of a new run's files, before they are put in place."""
    from logictree.report.reuse import KeptFiles

    results.write(staging, results.study().files)
    kept = KeptFiles(cache, results, report)
    if kept.restore(staging):
        return
    if report:
        from logictree.figures.summary import RunSummary
        from logictree.report.write import write_files

        progress("report", 0, 1)
        write_files(RunSummary(results), staging, meanwhile=lambda: results.write_tables(staging))
        progress("report", 1, 1)
    else:
        results.write_tables(staging)
    kept.keep(staging)
