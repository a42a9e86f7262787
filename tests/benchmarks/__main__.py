"""The benchmarks of docs/performance.md: python -m tests.benchmarks [NAME ...] [--oq PATH]."""

import argparse
import tempfile
from pathlib import Path

from tests.benchmarks import (
    amplification,
    distributed,
    earlier,
    imported,
    kernel,
    live_page,
    maps,
    national,
    processes,
    scenarios,
    simulation,
)

SUITES = {
    "ceus": national.twelve_sites,
    "ceus_map": national.map_of_sites,
    "australia": imported.australia,
    "india": imported.india,
    "zones": distributed.zones,
    "cells": distributed.cells,
    "scenarios": scenarios.report,
    "earlier": earlier.whole_runs,
    "rerun": earlier.reruns,
    "peer": processes.peer,
    "validate": processes.validate,
    "report": processes.report,
    "cold": processes.cold,
    "scaling": processes.scaling,
    "workers": processes.workers,
    "own_process": maps.own_process,
    "memory": maps.memory,
    "simulation": simulation.report,
    "amplification": amplification.report,
    "live": live_page.report,
    "kernel": kernel.report,
}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description="Times whole processes.")
known = [*processes.STUDIES, *SUITES]
parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(known)}; by default all")
parser.add_argument("--oq", type=Path, help="OpenQuake's command, to time the studies that have a twin")
parser.add_argument(
    "--nshmp-haz", type=Path, help="a command that takes SITES.csv OUT IMT..., to time beside ceus"
)
parser.add_argument("--models", type=Path, help="the folder with nsha18.tar.xz and india.tar.xz")
parser.add_argument("--earlier", type=Path, help="an earlier checkout, for earlier, rerun and australia")
parser.add_argument("--repeats", type=int, default=3, help="the median of this many runs is given")
options = parser.parse_args()
if unknown := set(options.names) - set(known):
    parser.error(f"there is no benchmark {', '.join(unknown)}")

with tempfile.TemporaryDirectory() as scratch:
    bench = processes.Bench(
        Path(scratch), options.repeats, options.oq, options.nshmp_haz, options.models, options.earlier
    )
    bench.warm_up()
    for name in options.names or known:
        lines = SUITES[name](bench) if name in SUITES else processes.study(bench, name)
        for line in lines:
            print(line, flush=True)
