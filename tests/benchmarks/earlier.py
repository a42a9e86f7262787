"""This checkout beside an earlier one, both on the earlier one's files."""

import compileall
import os
import sys

from tests.benchmarks.processes import COMMAND, ROOT, STUDIES, timing_line
from tests.benchmarks.timing import timed


def earlier_command(bench):
    """The command, and the options of `timed` that make it the earlier checkout's."""
    packages = [bench.earlier.resolve() / name for name in ("", "models", "calculators")]
    for package in ("logictree", "models", "calculators"):
        compileall.compile_dir(bench.earlier / package, quiet=1)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, packages))}
    return [sys.executable, "-m", "logictree"], {"env": environment, "cwd": bench.scratch}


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
    ours, theirs = (
        sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]
        for timings in zip(*turns[1:], strict=True)
    )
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
