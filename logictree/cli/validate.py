"""`logictree validate`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from logictree.cli.options import Pins, read_pins
from logictree.cli.terminal import count, print_problems, print_table, printable
from logictree.problems import InputError, Problem

if TYPE_CHECKING:
    from logictree.study.study import Study


def validate(
    file: Annotated[Path, typer.Argument(help="A run, SSC or GMC file.", metavar="FILE")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts and problems as JSON.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    pin: Pins = None,
) -> None:
    """Check a file: every problem at once, or its counts and a summary of each source."""
    from logictree.study.study import load

    try:
        study = load(file, pin=read_pins(pin))
    except InputError as error:
        if not as_json:
            raise
        _print_json(
            {"paths": None, "leaves": None, "errors": list(map(_record, error.problems)), "warnings": []}
        )
        raise typer.Exit(2) from None
    if as_json:
        _print_json(_description(study))
    else:
        _print_review(study)
        print(flush=True, end="\n" if study.warnings else "")
        print_problems(study.warnings, "warning: ")
    if strict and study.warnings:
        raise typer.Exit(2)


def _record(problem: Problem) -> dict[str, Any]:
    position = problem.position
    where = {"file": str(position.file), "line": position.line, "column": position.column}
    if position.sheet:
        where["sheet"] = position.sheet
    if problem.alike:
        where["alike"] = list(map(_record, problem.alike))
    return where | {
        "subject": problem.subject,
        "message": problem.message,
        "fix": problem.fix,
        "text": str(problem),
    }


def _print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=1))


def _description(study: "Study") -> dict[str, Any]:
    return {
        "paths": study.paths,
        "leaves": study.leaves,
        "errors": [],
        "warnings": list(map(_record, study.warnings)),
        "illustrative": list(dict.fromkeys(name for name, _ in study.illustrative)),
        "sources": [facts.summary() for facts in study.facts],
        "regions": _regions(study),
    }


def _regions(study: "Study") -> list[dict[str, Any]]:
    return [
        {
            "name": region.name,
            "leaves": sum(leaf is not None for _, leaf in region.leaves),
            "models": list(dict.fromkeys(leaf.median.model.name for _, leaf in region.leaves if leaf)),
        }
        for region in study.tree.regions
    ]


def _print_review(study: "Study") -> None:
    counts = f"{count(study.paths, 'path')}, {count(study.leaves, 'leaf', 'leaves')}"
    print(f"{printable(study.title)}: valid; {counts}")
    if study.facts:
        print()
        header = (
            "source",
            "kind",
            "dips to",
            "leaves",
            "weight",
            "length",
            "area",
            "magnitude",
            "moment rate",
            "to sites",
        )
        units = ("", "", "", "", "", "km", "km2", "", "dyne-cm/yr", "km")
        print_table([header, units, *(_source_row(facts.summary()) for facts in study.facts)], left=3)
    if regions := _regions(study):
        print()
        print_table(
            [
                ("region", "models", "leaves"),
                *((r["name"], ", ".join(r["models"]), f"{r['leaves']:,}") for r in regions),
            ],
            left=2,
        )
    if study.illustrative:
        import textwrap

        names = printable(", ".join(dict.fromkeys(name for name, _ in study.illustrative)))
        print(
            "\n"
            + textwrap.fill(f"Illustrative, not a project's values: {names}", 110, subsequent_indent="  ")
        )


def _source_row(source: dict[str, Any]) -> tuple[str, ...]:
    def span(key: str, style: str) -> str:
        return "-".join(dict.fromkeys(format(end, style) for end in source.get(key) or ()))

    return (
        source["name"],
        ", ".join(source.get("kinds", ["inactive"])),
        ", ".join(source.get("dip_directions", ())),
        f"{source['leaves']:,}",
        f"{source['weight']:.4g}",
        span("length", ".0f"),
        span("area", ".0f"),
        span("magnitude", ".2f"),
        f"{source.get('mean_moment_rate', 0):.2e}",
        span("distance", ".1f"),
    )
