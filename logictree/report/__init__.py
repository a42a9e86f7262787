"""The report of a run: its page, figures and workbook. Importing this package loads none of them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from logictree.results.results import Results


def write_report(results: "Results") -> None:
    """Writes the report's files into the results' folder."""
    from logictree.report.files import whole
    from logictree.report.xlsx import write_xlsx

    assert results.folder is not None
    with whole(results.folder / "tables.xlsx") as partial:
        write_xlsx(partial, {"uhs": results.rows("uhs")})
