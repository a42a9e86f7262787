"""`logictree slip-cv`."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from logictree.cli.options import Pins, read_pins
from logictree.cli.terminal import count, print_table, printable
from logictree.problems import suggest

if TYPE_CHECKING:
    from logictree.results.tables import Rows
    from logictree.slip.trench import Trench
    from logictree_models.mfd import MFD

MOST_MFDS = 500
UNSEEN = "unseen"


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def _field(name: str) -> Any:
    return _option(f"--{name}", "X", f"The MFD's {name}.")


def slip_cv(
    file: Annotated[Path | None, typer.Argument(help="A run or SSC file.", metavar="[FILE]")] = None,
    only: Annotated[list[str] | None, _option("--only", "SOURCE", "One source of FILE. Repeatable.")] = None,
    pin: Pins = None,
    study: Annotated[bool, typer.Option("--study", help="Run the WAACY parametric study.")] = False,
    out: Annotated[Path | None, _option("--out", "DIR", "Write the tables of FILE or --study here.")] = None,
    kind: Annotated[str | None, _option("--kind", "KIND", "One MFD's kind. Default: waacy.")] = None,
    mchar: Annotated[float | None, _field("mchar")] = None,
    mmax: Annotated[float | None, _field("mmax")] = None,
    mmin: Annotated[float | None, _field("mmin")] = None,
    b: Annotated[float | None, _field("b")] = None,
    btail: Annotated[float | None, _field("btail")] = None,
    f1: Annotated[float | None, _field("f1")] = None,
    sigma: Annotated[float | None, _field("sigma")] = None,
    magnitude: Annotated[float | None, _field("magnitude")] = None,
    field: Annotated[
        list[str] | None, _option("--field", "KEY=VALUE", "Any other field; commas make a list. Repeatable.")
    ] = None,
    slip_sigma: Annotated[float, _option("--slip-sigma", "X", "The scatter of log10 slip (fitted).")] = 0.16,
    detection: Annotated[float, _option("--detection", "METRES", "The least slip seen (fitted).")] = 0.5,
    threshold: Annotated[float, _option("--threshold", "CV", "The greatest CV that trenches allow.")] = 0.55,
) -> None:
    """The coefficient of variation of slip at a point: of one MFD, of a tree's, or in a parametric study."""
    from logictree.slip.trench import Trench

    for option, fine, fix in (
        ("--slip-sigma", 0 < slip_sigma <= 2, "give a number above 0 and at most 2"),
        ("--detection", 0 <= detection < math.inf, "give 0 or more metres"),
        ("--threshold", 0 < threshold < math.inf, "give a CV above 0"),
    ):
        if not fine:
            raise typer.BadParameter(fix, param_hint=option)
    trench = Trench(slip_sigma, detection, threshold)
    named = {"mchar": mchar, "mmax": mmax, "mmin": mmin, "b": b, "btail": btail, "f1": f1, "sigma": sigma}
    fields = {key: value for key, value in (named | {"magnitude": magnitude}).items() if value is not None}
    if sum(map(bool, (file, study, kind or fields or field))) != 1:
        example = "--mchar 7 --mmax 8 --btail 2 --f1 0.06"
        raise typer.BadParameter(f"give one of: a run or SSC file; --study; or an MFD, as in {example}")
    if (only or pin) and not file:
        raise typer.BadParameter("--only and --pin need a run or SSC file")
    if file:
        _tree(file, only or [], read_pins(pin), trench, out)
    elif study:
        _study(trench, out or Path("output", "slip-cv"))
    elif out:
        raise typer.BadParameter("one MFD has no tables to write", param_hint="--out")
    else:
        _one(_mfd(kind or "waacy", fields | dict(map(_read_field, field or ()))), trench)
    print(f"\nScatter of log10 slip {slip_sigma:g}; slip under {detection:g} m goes unseen.")
    print("Their defaults are fitted to the Diablo Canyon report: vary them for a CV near the threshold.")


def _read_field(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    if not (key and value):
        raise typer.BadParameter(f"'{text}' is not KEY=VALUE, as in nsig=2", param_hint="--field")
    try:
        numbers = [float(item) for item in value.strip("[]").split(",")]
    except ValueError:
        return key.strip(), value.strip()
    return key.strip(), numbers if "," in value or "[" in value else numbers[0]


def _mfd(kind: str, fields: Mapping[str, Any]) -> "MFD":
    from logictree.schema.mistakes import Mistakes, choose, parse, under
    from logictree_models.mfd import MFDS

    try:
        with under("kind"):
            model = choose(MFDS, kind, "a kind of MFD")
        return parse(model, dict(fields))
    except Mistakes as error:
        lines = (": ".join([*map(str, f.keys[:1]), f"{f.message}; {f.fix}"]) for f in error.mistakes)
        raise typer.BadParameter("\n".join(map(printable, lines))) from None


def _cv(cv: float, trench: "Trench") -> str:
    return UNSEEN if math.isnan(cv) else f"{cv:.3f}{'*' if cv > trench.threshold else ' '}"


def _one(mfd: "MFD", trench: "Trench") -> None:
    from logictree.slip.trench import describe
    from logictree_models.slip_cv import RELATIONS

    print(printable(describe(mfd)))
    print(f"\nCV of slip at a point (* is over {trench.threshold:g})")
    print_table([(f"  {name}", _cv(cv, trench)) for name, cv in zip(RELATIONS, trench.cvs(mfd), strict=True)])


def _tree(file: Path, only: list[str], pins: dict[str, str], trench: "Trench", out: Path | None) -> None:
    from logictree.slip.leaves import mfd_rows, source_cvs, source_rows
    from logictree.study.study import load
    from logictree_models.slip_cv import RELATIONS

    known = {facts.subtree.name: facts for facts in load(file, pin=pins).facts}
    if not known:
        raise typer.BadParameter(f"{file} has no sources; give a run or SSC file", param_hint="FILE")
    for name in only:
        if name not in known:
            message = f"there is no source '{name}'; {suggest(name, known)}"
            raise typer.BadParameter(printable(message), param_hint="--only")
    wanted = dict.fromkeys(only or known)
    sources = list(source_cvs(map(known.__getitem__, wanted), trench))
    _, *mfds = mfd_rows(sources)
    if len(mfds) > MOST_MFDS and not only:
        print(f"There are {count(len(mfds), 'MFD')}; list them with --only SOURCE or --out DIR.\n")
    elif mfds:
        print(f"CV of slip at a point (* is over {trench.threshold:g})")
        rows = [
            (f"  {name} {segments}", mfd, f"{weight:.4g}", *(_cv(cv, trench) for cv in cvs))
            for name, segments, mfd, weight, *cvs in mfds
        ]
        print_table([("  source", "MFD", "weight", *(f"{name} " for name in RELATIONS)), *rows], left=2)
        print()
    if sources:
        print(f"Weight of the leaves with a CV over {trench.threshold:g}, of each source's active weight")
        rows = [
            (f"  {s.name}", f"{len(s.mfds):,}", *(f"{w:.4f}" for w in (s.weight, *s.over))) for s in sources
        ]
        print_table([("  source", "MFDs", "active", *RELATIONS), *rows])
    if left := [name for name in wanted if all(source.name != name for source in sources)]:
        print(printable(f"Left out, with no active fault to trench: {', '.join(left)}"))
    if out:
        _write(out, {"mfds": mfd_rows(sources), "sources": source_rows(sources)})


def _study(trench: "Trench", out: Path) -> None:
    from logictree.slip.figures import write_figures
    from logictree.slip.parametric import Case, parametric_study

    cases = parametric_study(trench)
    simplified = [case for case in cases if case.simplified]
    pairs: dict[tuple[str, str], list[str]] = {}
    for case in simplified:
        pairs.setdefault((f"  {case.group}", f"{case.mchar:.1f}, {case.mmax:.1f}"), []).append(
            _cv(case.cv, trench)
        )
    print(f"Table G-2 under HEA13: the CV for f1 = 0.03, 0.06 and 0.12 (* is over {trench.threshold:g})")
    rows = [
        (*pair, *(" ".join(cvs[start : start + 3]) for start in (0, 3, 6))) for pair, cvs in pairs.items()
    ]
    print_table([("  group", "mchar, mmax", "btail 1", "btail 2", "btail 3"), *rows], left=5)
    tables = {"table_g1": iter([Case._fields, *cases]), "table_g2": iter([Case._fields, *simplified])}
    _write(out, tables, lambda folder: write_figures(cases, trench, folder))


def _write(folder: Path, tables: "dict[str, Rows]", draw: Callable[[Path], object] | None = None) -> None:
    from logictree.formats.staging import staging
    from logictree.results.tables import write_csv

    with staging(folder.resolve()) as staged:
        for name, table in tables.items():
            rows = list(table)
            write_csv(
                staged.path / f"{name}.csv", iter(rows), not all(str(row[:2]).isascii() for row in rows)
            )
        if draw:
            draw(staged.path)
        names = staged.names()
        staged.commit(names)
    print("", *(printable(f"Wrote {folder / name}") for name in names), sep="\n")
