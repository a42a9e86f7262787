"""Benchmarks of the `logictree` command. Each yields lines of text."""

import compileall
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.generated import large_run
from tests.benchmarks.timing import median_of, timed
from tests.builders import write
from tests.report.large_study import large_study

ROOT = Path(__file__).resolve().parents[2]
STUDIES = {
    name: Path(__file__).parent / "studies" / name / "run.yaml"
    for name in ("enumerated", "sampled", "map", "full")
} | {name: ROOT / "runs" / f"{name}.yaml" for name in ("diablo_canyon", "hanford", "taiwan")}
COMMAND = [sys.executable, "-m", "logictree"]


@dataclass
class Bench:
    scratch: Path
    repeats: int
    oq: Path | None
    nshmp_haz: Path | None
    models: Path | None = None
    earlier: Path | None = None

    def median(self, command, repeats=None, **options):
        return median_of([timed(command, **options) for _ in range(repeats or self.repeats)])

    def run(self, path, *flags, **options):
        out = ["--out", self.scratch / "out", "--no-cache", "--no-report"]
        return self.median([*COMMAND, "run", path, *out, *flags], **options)

    @property
    def info(self):
        """Of the last run."""
        return json.loads((self.scratch / "out" / "run.json").read_bytes())

    def warm_up(self):
        compile_bytecode(ROOT)
        self.run(ROOT / "runs" / "starter.yaml", repeats=1)


def compile_bytecode(checkout):
    """As pip leaves an installed package."""
    for package in ("logictree", "calculators", "models"):
        compileall.compile_dir(checkout / package, quiet=1)


def timing_line(name, timing, more=""):
    return f"{name:<26}{timing.seconds:8.1f} s{timing.megabytes:7.0f} MB  {more}".rstrip()


def study(bench, name):
    ours, info = bench.run(STUDIES[name]), bench.info
    counts = f"{info['paths']:.3g} paths, {info['leaves']:,} leaves, {info['tasks']['computed']} leaf tasks"
    yield timing_line(name, ours, f"{counts}; {info['timings']}")
    job = STUDIES[name].parent / "openquake" / "job.ini"
    if bench.oq and job.exists():
        # Its first start compiles for minutes, which is not counted.
        environment = os.environ | {"OQ_DATADIR": str(bench.scratch)}
        timed([bench.oq, "info", "gsims"], env=environment)
        theirs = timed([bench.oq, "run", job], env=environment)
        yield timing_line("  OpenQuake", theirs, f"{theirs.seconds / ours.seconds:.0f} times as long")


def peer(bench):
    timings = [bench.run(path, repeats=1) for path in sorted((ROOT / "runs" / "peer").glob("*.yaml"))]
    slowest = max(timings, key=lambda timing: timing.seconds)
    total = sum(timing.seconds for timing in timings)
    yield timing_line("slowest PEER case", slowest, f"{total:.1f} s for all {len(timings)}, a process each")


def validate(bench):
    yield timing_line("validate taiwan", bench.median([*COMMAND, "validate", STUDIES["taiwan"]]))


def report(bench):
    bench.run(STUDIES["hanford"], repeats=1)
    yield timing_line("report on hanford", bench.median([*COMMAND, "report", bench.scratch / "out"]))
    bench.run(write(bench.scratch, large_study()), repeats=1)
    timing = bench.median([*COMMAND, "report", bench.scratch / "out"], repeats=1)
    size = (bench.scratch / "out" / "report.html").stat().st_size / 1e6
    yield timing_line(
        "report on a large study", timing, f"50 sources, 20 IMTs, 100 sites; a page of {size:.0f} MB"
    )


def cold(bench):
    """Diablo Canyon is sampled and deaggregated, and so calls nearly every compiled function."""
    for name in ("enumerated", "diablo_canyon"):
        warm = bench.run(STUDIES[name], repeats=1)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(bench.scratch / f"numba-{name}")}
        first = bench.run(STUDIES[name], repeats=1, env=environment)
        yield timing_line(f"first run of {name}", first, f"{first.seconds - warm.seconds:.1f} s more")


def scaling(bench):
    base = {"sources": 20, "sites": 1, "periods": 1, "samples": 65536}
    for change in ({}, *({key: 10 * value} for key, value in base.items()), {"sites": 100}):
        timing = bench.run(write(bench.scratch, large_run(**base | change)), repeats=1)
        name, info = ", ".join(f"{value} {key}" for key, value in change.items()), bench.info
        yield timing_line(
            name or "generated: 20 sources", timing, f"{info['leaves']:,} leaves; {info['timings']}"
        )


def workers(bench):
    for name in ("hanford", "taiwan"):
        seconds = []
        for count in (1, 2):
            timing, info = bench.run(STUDIES[name], "--workers", count, repeats=1), bench.info
            seconds.append(timing.seconds)
            tasks = f"{info['tasks']['computed']} + {info['deaggregation_tasks']['computed']} tasks"
            yield timing_line(f"{name} --workers {count}", timing, f"{tasks}; {info['timings']}")
        yield f"  efficiency {seconds[0] / seconds[1] / 2:.0%}"
