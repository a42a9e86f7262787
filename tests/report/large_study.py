"""A study of many sources, periods and sites. `python -m tests.report.large_study DIR` writes the largest."""

import math
import random
import sys
from pathlib import Path

import numpy as np

from tests.builders import FAULT, node, study, write

PERIODS = (0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5)


def large_study(sources=50, imts=20, sites=100):
    rng = random.Random(0)

    def fault():
        lon, lat, strike = rng.uniform(9, 11), rng.uniform(44.3, 45.7), rng.uniform(0, 2 * math.pi)
        slip = rng.uniform(0.1, 2)
        return FAULT | {
            "trace": [[lon, lat], [lon + 0.35 * math.sin(strike), lat + 0.25 * math.cos(strike)]],
            "dip": node([50, 70]),
            "lower_depth": "$thickness",
            "rate": {"slip_rate": node([round(slip * factor, 2) for factor in (0.5, 1, 2)])},
            "mfd": FAULT["mfd"] | {"mmax": node([6.6, 6.8, 7.0])},
        }

    side = math.ceil(math.sqrt(sites))
    grid = [(lon, lat) for lat in np.linspace(44.5, 45.5, side) for lon in np.linspace(9.3, 10.7, side)]
    return study(
        {f"fault_{number}": fault() for number in range(1, sources + 1)},
        {"model": node(["bssa14", "cy14"]), "adjustments": {"median": {"factor": node([0.8, 1, 1.25])}}},
        title="A large study",
        nodes={"thickness": node([12, 15]) | {"illustrative": True}},
        sites=[
            {"id": f"site_{number}", "lon": round(float(lon), 3), "lat": round(float(lat), 3), "vs30": 760}
            for number, (lon, lat) in enumerate(grid[:sites], 1)
        ],
        imts=["PGA", *PERIODS[: imts - 1]],
        levels={"from": 0.001, "to": 8, "count": 20},
        integration={"magnitude_step": 0.2, "rupture_step": 5},
        aggregation={"samples": 1024},
    )


if __name__ == "__main__":
    print(write(Path(sys.argv[1]), large_study()))
