"""The report of a run: its page, figures and workbook. Importing this package loads none of them."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from logictree.results.results import Results


def write_report(results: "Results", staging: Path) -> None:
    """Writes the report's files beside those of a new run, before they are put in place."""
    from logictree.figures.summary import RunSummary
    from logictree.report.write import write_files

    write_files(RunSummary(results), staging)
