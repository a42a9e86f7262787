"""`logictree report`."""

import os
import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.terminal import count, printable
from logictree.problems import suggest


class Format(StrEnum):
    svg = "svg"
    png = "png"
    pdf = "pdf"


def report(
    folder: Annotated[Path, typer.Argument(help="A result folder.", metavar="DIR")],
    suffix: Annotated[
        Format, typer.Option("--format", case_sensitive=False, help="Of the exported figures.")
    ] = Format.svg,
    site: Annotated[
        list[str] | None, typer.Option("--site", metavar="ID", help="Export this site's figures. Repeatable.")
    ] = None,
    imt: Annotated[
        list[str] | None, typer.Option("--imt", metavar="IMT", help="Export this IMT's figures. Repeatable.")
    ] = None,
    node: Annotated[
        list[str] | None,
        typer.Option("--node", metavar="NAME", help="Export the curves of this node's branches. Repeatable."),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option("--source", metavar="NAME", help="Export this source's tree and MFD. Repeatable."),
    ] = None,
    all_figures: Annotated[
        bool, typer.Option("--all-figures", help="Export figures for every site, IMT and rate.")
    ] = False,
) -> None:
    """Write a result folder's report again: report.html, tables.xlsx and figures. Nothing is recomputed."""
    from logictree.figures.drawable import standard_imt
    from logictree.figures.summary import RunSummary
    from logictree.report.write import write_files
    from logictree.results.folder import adding_report
    from logictree.results.results import open_results

    with adding_report(folder.resolve()) as staging:
        found = RunSummary(open_results(folder))
        given: dict[str, Sequence[int]] = {
            "site": _indices(site or [], found.sites, "--site"),
            "imt": _indices(list(map(standard_imt, imt or [])), found.imts, "--imt"),
            "node": _indices(node or [], found.nodes, "--node"),
            "source": _indices(source or [], found.sources, "--source"),
        }
        written = write_files(found, staging, given, suffix.value, all_figures, adding=True)
    for problem in found.study_problems[:1]:
        _warn(f"the report lacks the inputs, trees, MFDs and maps, as the inputs cannot be read: {problem}")
    if suffix is not Format.svg:
        from logictree.figures.formats import missing_letters

        names = (
            *found.site_labels,
            *found.source_labels,
            *found.node_labels,
            *found.branch_labels,
            found.stamp.run,
        )
        if missing := missing_letters("".join(names)):
            _warn(f"no font here has {missing[:10]}; use SVG, or save the PNG from the page in a browser")
    print(f"Report:  {printable(os.fspath(folder / 'report.html'))}")
    print(f"Tables:  {printable(os.fspath(folder / 'tables.xlsx'))}")
    print(f"Figures: {printable(os.fspath(folder / 'figures'))} ({count(len(written), 'file')})")


def _warn(message: str) -> None:
    print(printable(f"warning: {message}"), file=sys.stderr)


def _indices(given: list[str], known: list[str], option: str) -> list[int]:
    for name in given:
        if name not in known:
            message = f"these results have no '{name}'; {suggest(name, known)}"
            raise typer.BadParameter(printable(message), param_hint=option)
    return [known.index(name) for name in dict.fromkeys(given)]
