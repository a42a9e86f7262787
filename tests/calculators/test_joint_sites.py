"""Sites that are computed together have the hazard that each has alone."""

import random

import numpy as np
import pytest

import logictree
from logictree.plan.plan import Plan
from tests.builders import FAULT, POINT, compute, node, study, write
from tests.oracle.plain_sum import path_hazards, totals

ZONE = POINT | {
    "mfd": FAULT["mfd"],
    "rupture": {"scaling": "wc94_area"},
    "upper_depth": 0,
    "lower_depth": 15,
    "mechanisms": [{"dip": 90, "rake": 0, "probability": 0.5}, {"dip": 45, "rake": 90, "probability": 0.5}],
}
TABLE = {"table": "k.csv", "column": "k"}
REGIONS = {
    "one model": {"model": "cb14"},
    "on a grid": {
        "model": "cy14",
        "adjustments": {"k": {"factor": node([round(0.6 + 0.1 * step, 1) for step in range(12)])}},
        "sigma": {"value": 0.6},
    },
    "factor by site": {"model": "ask14", "adjustments": {"k": {"factor": TABLE}}},
    "sigma by site": {"model": "bssa14", "sigma": {"value": TABLE}},
    "formula by site": {
        "model": "cy14",
        "adjustments": {"k": {"ln_shift": {"formula": "k * exp(-0.1 * rjb)", "with": {"k": TABLE}}}},
    },
}


def sites():
    rng = random.Random(0)
    lons = [10.1, 9.9, 14.0, 10.3, 10.02, 9.6, 10.9]  # the third is out of range
    grounds = [{"vs30": 760}, {"vs30": 300}, {"vs30": 760}, {"vs30": 760, "z1pt0": 0.6, "z2pt5": 4}]
    return [
        {"id": f"s{index}", "lon": lon, "lat": rng.uniform(44.8, 45.3)} | grounds[index % 4]
        for index, lon in enumerate(lons)
    ]


def many_sites(sources, region):
    return study(sources, region, sites=sites(), integration={"rupture_step": 3, "max_distance": 100})


@pytest.mark.parametrize("region", REGIONS.values(), ids=REGIONS)
def test_each_site_has_its_own_hazard(tmp_path, region):
    rows = (f"s{index},0.01,{0.4 + 0.1 * index:.1f}\n" for index in range(7))
    write(tmp_path, "site,period,k\n" + "".join(rows), "k.csv")
    run = many_sites({"fault": FAULT, "zone": ZONE}, region)
    together = compute(tmp_path, run)["source_rate"]
    for index, site in enumerate(run["sites"]):
        alone = compute(tmp_path, run | {"sites": [site]})["source_rate"][0]
        np.testing.assert_allclose(together[index], alone, rtol=1e-4)


def test_joined_sites_equal_the_plain_sum(tmp_path):
    run = many_sites({"fault": FAULT}, REGIONS["one model"])
    loaded = logictree.load(write(tmp_path, run))
    plan = Plan(loaded.tree, loaded.settings)
    (family,) = plan.families
    block = plan.block(0, family.sites, family.imt_blocks[0])
    assert block.alike(family.motion.variants, 8) == [[0, 2, 4, 6], [1, 5], [3]]
    for site, found in zip(run["sites"], compute(tmp_path, run)["mean_rate"], strict=True):
        weights, rates = totals(path_hazards(run, site, 0.0), len(run["levels"]))
        np.testing.assert_allclose(found[0], weights @ rates, rtol=1e-4)
