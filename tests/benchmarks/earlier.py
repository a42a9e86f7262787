"""This checkout beside an earlier one, both on the earlier one's files."""

import os

from tests.benchmarks.processes import COMMAND, ROOT, STUDIES, compile_bytecode, timing_line
from tests.benchmarks.timing import median_of, timed


def earlier_command(bench):
    """The command, and the options of `timed` that make it the earlier checkout's."""
    packages = [bench.earlier.resolve() / name for name in ("", "models", "calculators")]
    compile_bytecode(bench.earlier)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, packages))}
    return COMMAND, {"env": environment, "cwd": bench.scratch}


def _beside(bench, name, flags):
    """The two take turns, so that a busy spell slows both. A first turn compiles, and fills any cache."""
    path = bench.earlier.resolve() / STUDIES[name].relative_to(ROOT)
    commands = {"ours": (COMMAND, {}), "earlier": earlier_command(bench)}
    turns = [
        [
            timed([*command, "run", path, *flags(bench.scratch / f"{name}-{whose}")], **options)
            for whose, (command, options) in commands.items()
        ]
        for _ in range(1 + bench.repeats)
    ]
    ours, theirs = map(median_of, zip(*turns[1:], strict=True))
    return timing_line(
        name, ours, f"{ours.seconds / theirs.seconds:.2f} of the earlier {theirs.seconds:.1f} s"
    )


def whole_runs(bench):
    for name in STUDIES if bench.earlier else ():
        yield _beside(bench, name, lambda out: ["--out", out, "--no-cache", "--no-report"])


def reruns(bench):
    """With nothing changed, and the report."""
    for name in ("taiwan", "hanford") if bench.earlier else ():
        yield _beside(bench, name, lambda out: ["--out", out, "--cache", f"{out}-cache"])
