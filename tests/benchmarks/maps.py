"""What each further site of a real study costs the run's own process, in CPU time and in memory."""

import json
import math
import subprocess
import sys

import numpy as np
import yaml

from tests.benchmarks.processes import ROOT
from tests.builders import write

AREAS = {"taiwan": ((120.3, 121.7), (22.5, 25.0)), "ceus": ((-100, -76), (31, 44))}
# The command, and then what its own process and its workers have used. This needs Linux or macOS.
MEASURED = """
import json, resource, sys
from logictree.cli import main
try:
    main()
finally:
    used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    megabytes = used[0].ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([*(each.ru_utime + each.ru_stime for each in used), megabytes]))
"""


def map_of(folder, name, sites, **changes):
    """A study's run file at a grid of rock sites, with fractiles and a deaggregation."""
    run = yaml.safe_load((ROOT / "runs" / f"{name}.yaml").read_bytes())
    side = math.ceil(math.sqrt(sites))
    lons, lats = np.meshgrid(*(np.linspace(*ends, 2 * side + 1)[1::2] for ends in AREAS[name]))
    rows = [f"s{n},{lons.flat[n]:.4f},{lats.flat[n]:.4f},760\n" for n in range(sites)]
    write(folder, "".join(["id,lon,lat,vs30\n", *rows]), "sites.csv")
    run |= {tree: str(ROOT / "runs" / run[tree]) for tree in ("ssc", "gmc")}
    run |= {"sites": "sites.csv", "sensitivity": False}
    run.setdefault("deaggregation", {"imts": ["PGA", 1.0], "rates": [1e-4]})
    return write(folder, {key: value for key, value in (run | changes).items() if value is not None})


def _used(path, *flags):
    words = ["run", path, "--out", path.parent / "out", "--no-report", "--workers", 2, *flags]
    printed = subprocess.run([sys.executable, "-c", MEASURED, *map(str, words)], capture_output=True)
    assert printed.returncode == 0, printed.stderr.decode()
    return np.array(json.loads(printed.stdout.splitlines()[-1]))


def own_process(bench, names=tuple(AREAS)):
    """The difference is a fraction of a second, so each term is the least of several tries."""
    for name in names:
        tries = [
            [
                _used(map_of(bench.scratch, name, sites), "--cache", bench.scratch / f"{name}{sites}-{turn}")
                for sites in (4, 24)
            ]
            for turn in range(bench.repeats)
        ]
        few, many = np.min(tries, axis=0)
        own, workers, _ = (many - few) / 20
        yield (
            f"{name}: a further site costs the run's own process {1000 * own:.0f} ms and the workers "
            f"{workers:.2f} s, or 1/{workers / own:.0f} ({few[0]:.2f} s at 4 sites, {many[0]:.2f} s at 24)"
        )


def memory(bench):
    alone = {"imts": ["PGA"], "fractiles": [], "deaggregation": None}
    levels = {"from": 0.002, "to": 5, "count": 20}
    for sites in (500, 5000):
        own, workers, megabytes = _used(
            map_of(bench.scratch, "ceus", sites, levels=levels, **alone), "--cache", bench.scratch / "maps"
        )
        yield f"ceus at {sites:,} sites: {megabytes:.0f} MB and {own:.1f} s; the workers {workers:.0f} s"
