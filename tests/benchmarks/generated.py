"""A made-up study: faults of 486 leaves each, tied by shared nodes, under 1134 ground-motion branches."""

import math
import random

import numpy as np

from tests.builders import branches, node, study

THIRDS = (0.2, 0.6, 0.2)
MIXTURE = {"mixture": [{"scale": 1.2, "probability": 0.5}, {"scale": 0.8, "probability": 0.5}]}
REGION = {
    "model": "cy14",
    "adjustments": {
        "kappa": {"factor": node([0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.4])},
        "scaling": {"ln_shift": node([round(0.09 * step, 2) for step in range(-4, 5)])},
        "host": {"factor": node([0.8, 1.0, 1.25], THIRDS)},
    },
    "sigma": {
        "value": node([0.5, 0.6, 0.7], THIRDS),
        "shape": branches(normal=(0.2, "normal"), mixture=(0.8, MIXTURE)),
    },
}


def _fault(rng):
    lon, lat, strike = rng.uniform(8.5, 11.5), rng.uniform(44, 46), rng.uniform(0, 2 * math.pi)
    length, slip = rng.uniform(0.2, 0.5), 10 ** rng.uniform(-1.5, 0.3)
    magnitude = {"scaling": "wc94_area", "plus": node([0.0, 0.15, 0.3], THIRDS)}
    shapes = {
        "characteristic": (0.6, {"kind": "characteristic", "b": "$b", "mmin": 5.0, "mchar": magnitude}),
        "exponential": (0.4, {"kind": "truncated_exponential", "b": "$b", "mmin": 5.0, "mmax": magnitude}),
    }
    return {
        "kind": "fault",
        "region": "crustal",
        "trace": [[lon, lat], [lon + length * math.sin(strike), lat + length * math.cos(strike)]],
        "dip": node([45, 60, 75], THIRDS),
        "upper_depth": 0,
        "lower_depth": "$thickness",
        "rake": rng.choice([0, 90, -90]),
        "rate": {"slip_rate": node([slip / 2, slip, slip * 2], THIRDS)},
        "mfd": branches(**shapes),
    }


def large_run(sources, sites, periods, samples):
    rng = random.Random(0)
    return study(
        {f"fault_{index}": _fault(rng) for index in range(sources)},
        REGION,
        nodes={"thickness": node([12, 15, 18], THIRDS), "b": node([0.8, 0.9, 1.0], THIRDS)},
        sites=[
            {
                "id": f"site_{index}",
                "lon": rng.uniform(9.5, 10.5),
                "lat": rng.uniform(44.5, 45.5),
                "vs30": 760,
            }
            for index in range(sites)
        ],
        imts=[float(f"{period:.2g}") for period in np.geomspace(0.1, 5, periods)],
        levels={"from": 0.001, "to": 5, "count": 20},
        integration={"magnitude_step": 0.1, "rupture_step": 2, "max_distance": 300},
        aggregation={"samples": samples},
    )
