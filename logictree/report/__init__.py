"""The report of a run: its page, figures and workbook. Importing this package loads none of them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from logictree.results.results import Results


def write_report(results: "Results") -> None:
    """Writes the report's files into the results' folder."""
    from logictree.figures.summary import RunSummary
    from logictree.report.write import write_files

    write_files(RunSummary(results))
