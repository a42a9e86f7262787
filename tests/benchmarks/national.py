"""The USGS 2018 model of the central and eastern US, beside the USGS's own program, nshmp-haz."""

from pathlib import Path

import numpy as np

from tests.benchmarks.processes import ROOT, timing_line
from tests.benchmarks.timing import timed
from tests.builders import write

RUN = ROOT / "runs" / "ceus.yaml"
IMTS = ("PGA", "SA0P2", "SA1P0", "SA5P0")
MAP = [
    f"s{row}_{column},{lon:.2f},{lat:.2f},760"
    for row, lat in enumerate(np.linspace(31, 45, 20))
    for column, lon in enumerate(np.linspace(-100, -76, 25))
]
MAP_SAMPLE = MAP[7::41]  # nshmp-haz would take about an hour on them all


def _sites(path: Path, rows):
    return write(path.parent, "\n".join(["id,lon,lat,vs30", *rows, ""]), path.name)


def _theirs(bench, sites):
    """Its first call builds it, which is not counted."""
    command = [bench.nshmp_haz, _sites(bench.scratch / "one.csv", MAP[:1]), bench.scratch / "nshmp"]
    start_up = min((timed([*command, "PGA"]) for _ in range(2)), key=lambda timing: timing.seconds)
    return timed([command[0], sites, command[2], *IMTS]), start_up


def twelve_sites(bench):
    ours = bench.run(RUN)
    yield timing_line("ceus", ours, f"12 sites, with fractiles; {bench.info['timings']}")
    if bench.nshmp_haz:
        theirs, _ = _theirs(bench, ROOT / "trees" / "ceus" / "sites.csv")
        yield timing_line("  nshmp-haz", theirs, f"{theirs.seconds / ours.seconds:.1f} times as long")


def map_of_sites(bench):
    _sites(bench.scratch / "map.csv", MAP)
    run = {"include": RUN.as_posix(), "sites": "map.csv", "fractiles": [], "sensitivity": False}
    ours = bench.run(write(bench.scratch, run, "map.yaml"), repeats=1)
    yield timing_line("ceus_map", ours, f"{len(MAP)} sites; {bench.info['timings']}")
    if bench.nshmp_haz:
        theirs, start_up = _theirs(bench, _sites(bench.scratch / "sample.csv", MAP_SAMPLE))
        each = (theirs.seconds - start_up.seconds) / len(MAP_SAMPLE)
        ratio = each / (ours.seconds / len(MAP))
        note = (
            f"{len(MAP_SAMPLE)} sites, {each:.1f} s each after its start-up: {ratio:.0f} times as long a site"
        )
        yield timing_line("  nshmp-haz", theirs, note)
