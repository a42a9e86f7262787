"""Every shortcut stays within 0.2% of the plain sum, at rates of 1e-9 and above."""

import random
import tempfile
from pathlib import Path

import numpy as np
import pytest

import logictree
from logictree.plan.plan import Plan
from logictree_calculators.shortcuts import may_collapse, may_merge
from tests.builders import FAULT, branches, compute, node, study, write
from tests.oracle.plain_sum import fractile, path_hazards, period_of, totals

SEEDS = range(24)
FRACTILES = [0.01, 0.3, 0.5, 0.7, 0.99]
HANGING_WALL = {"formula": "p * (mag - 6.5) + fhw * 0.3 * exp(-0.1 * rjb)", "with": {"p": 0.15}}
BY_MAGNITUDE = {"formula": "0.6 + (0.38 - 0.6) / 2 * (min(max(mag, 5), 7) - 5)"}
SHAPES = [
    "normal",
    {"mixture": [{"scale": 1.2, "probability": 0.5}, {"scale": 0.8, "probability": 0.5}]},
    {"mixture": [{"value": 0.35, "probability": 0.9}, {"value": 0.9, "probability": 0.1}]},
]


def mixed_run(seed):
    rng = random.Random(seed)
    site = {"id": "s", "lon": 10 + rng.choice([0.01, 0.1, -0.3, 1.5]), "lat": rng.uniform(44.8, 45.3)}
    site["vs30"] = rng.choice([190, 300, 760, 1100])
    mfds = [
        {
            "kind": "truncated_exponential",
            "b": rng.choice([0.8, 1.0, 2.5]),
            "mmin": 5.0,
            "mmax": node([6.51, 7.04]),
        },
        {"kind": "characteristic", "b": 1.0, "mmin": 5.0, "mchar": rng.uniform(6.2, 7)},
        # Far apart in magnitude and in rate, which puts a sharp knee in the curve.
        {"kind": "incremental", "magnitudes": [4.5, 7.6], "rates": [1.0, 10 ** rng.uniform(-8, -4)]},
    ]
    points = [[10 + rng.uniform(-1, 1), 45 + rng.uniform(-0.7, 0.7), 1 / 1024] for _ in range(1024)]
    sources = {
        "fault": FAULT | {"dip": rng.choice([30, 60, 90]), "rake": rng.choice([0, 90, -90])},
        "grid": {
            "kind": "grid",
            "region": "crustal",
            "points": points,
            "depths": [4, 11],
            "rate": {"activity": 0.5},
        },
    }
    name = rng.choice(list(sources))
    source = sources[name] | {"mfd": rng.choice(mfds)}
    if source["mfd"]["kind"] == "incremental":
        del source["rate"]
    sigma = {"shape": rng.choice(SHAPES)}
    sigma |= rng.choice(
        [{}, {"value": 0.3}, {"value": 0.65}, {"value": BY_MAGNITUDE}, {"value": {"formula": "0.9 * sigma"}}]
    )
    sigma |= rng.choice([{}, {}, {}, {"truncation": 3}, {"truncation": {"upper": 2}}])
    region = {
        "model": rng.choice(
            ["sadigh97", "cy14", "ask14", "bssa14", "cb14", {"name": "bchydro16", "event": "interface"}]
        ),
        "adjustments": {
            "kappa": {
                "factor": node(sorted({round(rng.uniform(0.5, 2), 3) for _ in range(rng.choice([1, 8]))}))
            },
            "scaling": {"ln_shift": branches(a=(0.5, 0.1), b=(0.5, rng.choice([-0.2, HANGING_WALL])))},
        },
        "sigma": sigma,
    }
    integration = {"magnitude_step": 0.25, "rupture_step": 1, "max_distance": rng.choice([70, 300, 300])}
    levels = [float(f"{level:.4g}") for level in np.geomspace(0.001, 20, 26)]
    return study(
        {name: source},
        region,
        sites=[site],
        levels=levels,
        imts=[rng.choice(["PGA", 0.2, 2.0])],
        integration=integration,
    )


def worst_error(found, run):
    hazards = path_hazards(run, run["sites"][0], period_of(run["imts"][0]))
    weights, rates = totals(hazards, len(run["levels"]))
    expected = np.array([weights @ rates, *(fractile(weights, rates, q) for q in found["fractile"])])
    computed = np.vstack([found["mean_rate"][0, 0], found["fractile_rate"][0, 0]])
    assert (np.diff(computed) <= 0).all()
    return abs(computed[expected >= 1e-9] / expected[expected >= 1e-9] - 1).max(initial=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_shortcuts_equal_the_plain_sum(tmp_path, seed):
    run = mixed_run(seed) | {"fractiles": FRACTILES}
    assert worst_error(compute(tmp_path, run), run) < 0.002


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_they_hold_for_clusters_and_renewal(tmp_path, seed):
    rng, run = random.Random(seed), mixed_run(seed) | {"fractiles": FRACTILES}
    fault = FAULT | {"dip": rng.choice([30, 90]), "mfd": {"kind": "delta", "magnitude": node([6.3, 6.7])}}
    if seed % 2:
        member = {key: value for key, value in fault.items() if key not in ("region", "rate")}
        members = {"a": member, "b": member | {"trace": [[10.2, 44.6], [10.3, 44.9]]}}
        fault = {"kind": "cluster", "region": "crustal", "rate": {"activity": 0.002}, "members": members}
    if seed % 4 != 1:
        since = {rng.choice(["elapsed", "at_least"]): rng.choice([100, 600])}
        model = rng.choice(["bpt", "lognormal"])
        fault["renewal"] = {"model": model, "aperiodicity": node([0.4, 0.7]), "window": 50} | since
    run["ssc"] = {"sources": {"fault": fault}}
    assert worst_error(compute(tmp_path, run), run) < 0.002


def variants_of(folder, run):
    loaded = logictree.load(write(folder, run))
    return [
        variant
        for family in Plan(loaded.tree, loaded.settings).families
        for variant in family.motion.variants
    ]


def test_the_trees_take_every_shortcut(tmp_path):
    variants = [variant for seed in SEEDS for variant in variants_of(tmp_path, mixed_run(seed))]
    assert sum(variant.grid is not None for variant in variants) >= 4
    assert sum(map(may_merge, variants)) >= 4
    assert sum(may_collapse([variant]) and variant.scatter.truncated for variant in variants) >= 4


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if "grid" in mixed_run(seed)["ssc"]["sources"]][:4])
def test_exact_turns_them_off(tmp_path, seed):
    run = mixed_run(seed)
    run["integration"]["exact"] = True
    assert not any(v.grid or may_merge(v) or may_collapse([v]) for v in variants_of(tmp_path, run))
    assert worst_error(compute(tmp_path, run), run) < 1e-6


if __name__ == "__main__":  # the figure of docs/verification.md
    with tempfile.TemporaryDirectory() as scratch:
        runs = (mixed_run(seed) | {"fractiles": FRACTILES} for seed in range(400))
        errors = np.array([worst_error(compute(Path(scratch), run), run) for run in runs])
    print(f"worst {errors.max():.3%} (seed {errors.argmax()}), median {np.median(errors):.4%}")
