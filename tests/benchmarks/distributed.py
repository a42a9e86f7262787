"""Ten times the zones, or the cells, over the same ground."""

import numpy as np

from tests.benchmarks.processes import timing_line
from tests.builders import node, study, write

SIDE = 6.0  # degrees
SOURCE = {
    "region": "crustal",
    "depths": [5, 10],
    "upper_depth": 0,
    "lower_depth": 20,
    "mechanisms": [{"dip": 50, "rake": 90}],
    "rupture": {"scaling": "wc94_area", "aspect_ratio": 1.5},
    "mfd": {"kind": "truncated_exponential", "b": 1.0, "mmin": 5.0, "mmax": 7.5},
}


def _study(sources):
    return study(
        sources,
        {"model": node(["bssa14", "cy14", "sadigh97"]), "sigma": {"truncation": 3}},
        sites=[{"id": f"s{n}", "lon": 2.2 + 0.43 * n, "lat": 43.1, "vs30": 760} for n in range(4)],
        imts=["PGA", 1.0],
        levels={"from": 0.005, "to": 3, "count": 20},
        integration={"magnitude_step": 0.1, "area_step": 5, "max_distance": 300},
    )


def _compared(bench, name, runs):
    timings = {count: bench.run(write(bench.scratch, run, f"{name}.yaml")) for count, run in runs}
    for count, timing in timings.items():
        yield timing_line(
            f"{count:,} {name}",
            timing,
            f"{timing.seconds / timings[min(timings)].seconds:.1f} times the first",
        )


def zones_run(columns, rows):
    lons, lats = np.linspace(0, SIDE, columns + 1).tolist(), np.linspace(40, 40 + SIDE, rows + 1).tolist()
    sources = {
        f"zone_{i}_{j}": SOURCE
        | {"kind": "area", "rate": {"activity": (1 + (i + 2 * j) % 5) / columns / rows}}
        | {"polygon": [[lons[i + east], lats[j + north]] for east, north in [(0, 0), (1, 0), (1, 1), (0, 1)]]}
        for i, j in np.ndindex(columns, rows)
    }
    return columns * rows, _study(sources)


def cells_run(folder, count):
    cell = SIDE / count
    rates = np.random.default_rng(0).lognormal(0, 1, (count, count)) / count**2
    lines = (
        f"{(i + 0.5) * cell:.5f},{40 + (j + 0.5) * cell:.5f},{rate:.4g}"
        for (i, j), rate in np.ndenumerate(rates)
    )
    table = write(folder, "\n".join(["lon,lat,rate", *lines]), f"cells{count}.csv")
    grid = SOURCE | {
        "kind": "grid",
        "points": table.name,
        "cell": cell,
        "rate": {"activity": {"column": "rate"}},
    }
    return count**2, _study({"grid": grid})


def zones(bench):
    return _compared(bench, "zones", [zones_run(5, 4), zones_run(20, 10)])


def cells(bench):
    return _compared(bench, "cells", [cells_run(bench.scratch, 120), cells_run(bench.scratch, 380)])
