"""`logictree diff`."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from logictree.cli.terminal import count, print_table, printable

if TYPE_CHECKING:
    from logictree.diff.change import Change
    from logictree.diff.motion import Motion
    from logictree.results.results import Results

MOST_OF_A_KIND, MOST_ROWS, MOST_SOURCES, TEXT_WIDTH = 20, 30, 10, 70


def diff(
    old: Annotated[Path, typer.Argument(help="The earlier run's result folder.", metavar="OLD")],
    new: Annotated[Path, typer.Argument(help="The later run's result folder.", metavar="NEW")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="CSV", help="Write every change in ground motion.")
    ] = None,
    changes: Annotated[
        Path | None, typer.Option("--changes", metavar="CSV", help="Write every change in the inputs.")
    ] = None,
) -> None:
    """Compare two runs: what changed in the inputs, and by how much the ground motion changed."""
    from logictree.diff.inputs import input_changes
    from logictree.diff.motion import Motion, motion_changes
    from logictree.formats.staging import write_whole
    from logictree.results.folder import is_of_results
    from logictree.results.results import open_results

    for option, path in (("--out", out), ("--changes", changes)):
        if path and path.suffix.lower() != ".csv":
            raise typer.BadParameter(f"'{path}' is not a .csv file", param_hint=option)
        if path and is_of_results(path):
            raise typer.BadParameter(f"'{path}' is one of a run's files; give another", param_hint=option)
    if out and changes and out.resolve() == changes.resolve():
        raise typer.BadParameter("give --out and --changes a file each")
    runs = open_results(old), open_results(new)
    edits, motions = input_changes(*runs), list(motion_changes(*runs))
    for label, folder, run in zip(("Old", "New"), (old, new), runs, strict=True):
        info = run.info
        print(
            printable(
                f"{label}: {folder}: {info['title']}; {count(info['paths'], 'path')}; run {info['started']}"
            )
        )
    _print_edits(edits)
    _print_motions([motion for motion in motions if not motion.source], runs)
    _print_sources([motion for motion in motions if motion.source])
    tables = (
        (out, Motion._fields, motions),
        (changes, ("kind", "subject", "old", "new"), [e[:4] for e in edits]),
    )
    writers = {path: partial(_write, header, rows) for path, header, rows in tables if path}
    write_whole(writers)
    for path in writers:
        print(printable(f"\nWrote {path}"))


def _write(header: tuple[str, ...], rows: Sequence[Any], path: Path) -> None:
    from logictree.results.tables import write_csv

    marked = not all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    write_csv(path, iter([header, *rows]), marked)


def _print_edits(edits: "list[Change]") -> None:
    print("\nInputs" if edits else "\nThe inputs are the same.")
    alike: dict[object, list[Change]] = {}
    for edit in edits:
        alike.setdefault(edit._replace(subject="") if edit.origin else edit, []).append(edit)
    seen = Counter[str]()
    for edit, *others in alike.values():
        seen[edit.kind] += 1
        if seen[edit.kind] <= MOST_OF_A_KIND:
            subject = edit.subject + (f" and {len(others)} more alike" if others else "")
            print(printable(f"  {edit.kind:<8}{subject}: {_edit_text(edit.old, edit.new)}"))
    for kind, number in seen.items():
        if number > MOST_OF_A_KIND:
            print(
                f"  and {count(number - MOST_OF_A_KIND, f'more {kind} change')}; --changes FILE.csv lists all"
            )


def _edit_text(old: str, new: str) -> str:
    """Long texts are cut to where they start to differ."""
    same = next(
        (index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new))
    )
    start = max(0, same - 20) if same > TEXT_WIDTH - 20 and max(len(old), len(new)) > TEXT_WIDTH else 0
    first, second = (
        "..." * bool(start) + text[start : start + TEXT_WIDTH] + "..." * (len(text) > start + TEXT_WIDTH)
        for text in (old, new)
    )
    return f"{first} -> {second}" if old and new else f"added, {second}" if new else f"removed, was {first}"


def _print_motions(motions: "list[Motion]", runs: "tuple[Results, Results]") -> None:
    common = {
        axis: [name for name in runs[1].arrays[axis] if name in runs[0].arrays[axis]]
        for axis in ("site", "imt", "fractile")
    }
    statistics = ["mean", *(f"{fractile:.10g}" for fractile in common["fractile"])]
    cells: dict[tuple[str, str, float], dict[str, Motion]] = {}
    for motion in motions:
        if motion.site in common["site"] and motion.imt in common["imt"] and motion.statistic in statistics:
            cells.setdefault(motion[:3], {})[motion.statistic] = motion
    if not cells:
        lacking = "IMT" if common["site"] else "site"
        print(f"\nThe runs have no {lacking} in common, so no ground motion is compared.")
        return
    largest = set(sorted(cells, key=lambda cell: -_size(cells[cell]["mean"].change_percent))[:MOST_ROWS])
    print("\nGround motion: the mean in g, and the change in the mean and in each fractile")
    rows = [
        (
            *_place(row["mean"]),
            *_levels(row["mean"]),
            *(_percent(row[name].change_percent) for name in statistics),
        )
        for cell, row in cells.items()
        if cell in largest
    ]
    print_table([("  site", "imt", "rate", "old", "new", *statistics), *rows], left=3)
    if len(cells) > MOST_ROWS:
        print(f"  These are the {MOST_ROWS} largest changes of {len(cells):,}; --out FILE.csv lists all.")
    notes = Counter(motion.note for row in cells.values() for motion in row.values() if motion.note)
    for note, number in notes.items():
        print(f"  Off the curve in {count(number, 'case')}: {note}.")
    if any(run.info["method"] == "sample" for run in runs):
        print("  Fractiles come from sampled paths, so a small change in one may be sampling error.")
    if _levels_differ(runs, common["imt"]):
        print("  The runs' levels differ, so a small change may come from interpolating between them.")


def _levels_differ(runs: "tuple[Results, Results]", imts: list[str]) -> bool:
    old, new = (
        {
            imt: [level for level in levels.tolist() if level > 0]
            for imt, levels in zip(run.arrays["imt"], run.arrays["level"], strict=True)
        }
        for run in runs
    )
    return any(old[imt] != new[imt] for imt in imts)


def _print_sources(motions: "list[Motion]") -> None:
    def size(motion: "Motion") -> tuple[float, float]:
        return _size(motion.effect_percent), _size(motion.change_percent)

    largest: dict[str, Motion] = {}
    for motion in sorted(motions, key=size, reverse=True):
        if max(size(motion)) > 1e-6:
            largest.setdefault(motion.source, motion)
    if not largest:
        return
    print(
        "\nSources that changed, each where it matters most: its own curve, and its effect on the mean of all"
    )
    rows = [
        (
            f"  {m.source}",
            m.site,
            *_place(m)[1:],
            *_levels(m),
            _percent(m.change_percent),
            _percent(m.effect_percent),
        )
        for m in list(largest.values())[:MOST_SOURCES]
    ]
    print_table([("  source", "site", "imt", "rate", "old", "new", "change", "effect"), *rows], left=4)
    if len(largest) > MOST_SOURCES:
        print(f"  and {len(largest) - MOST_SOURCES} more; --out FILE.csv lists all")


def _size(percent: float) -> float:
    return -1 if math.isnan(percent) else abs(percent)


def _place(motion: "Motion") -> tuple[str, str, str]:
    return f"  {motion.site}", motion.imt, f"{motion.rate:.3g}"


def _levels(motion: "Motion") -> list[str]:
    return [
        f"{level:#.3g}" if level > 0 else "absent" if f"{run} run: it has no" in motion.note else "off curve"
        for run, level in (("old", motion.old_level), ("new", motion.new_level))
    ]


def _percent(percent: float) -> str:
    return "n/a" if math.isnan(percent) else f"{percent:+z.1f}%"
