"""The time of one leaf family on one core, for each rupture, level and ground-motion branch."""

import timeit
from functools import partial

import logictree
from logictree.plan.plan import Plan
from logictree_calculators.exceedance import hazard_curves
from tests.benchmarks.generated import REGION
from tests.builders import FAULT, study, write

LEVELS = 20
REGIONS = {
    "1 branch, the model's sigma": {"model": "cy14"},
    "1 branch, cut at 3 sigma": {"model": "cy14", "sigma": {"truncation": 3}},
    "1134 branches": REGION,
}


def report(bench):
    for name, region in REGIONS.items():
        for exact in (True, False):
            run = study(
                {"fault": FAULT},
                region,
                levels={"from": 0.001, "to": 3, "count": LEVELS},
                integration={"magnitude_step": 0.05, "rupture_step": 0.5, "exact": exact},
            )
            loaded = logictree.load(write(bench.scratch, run))
            plan = Plan(loaded.tree, loaded.settings)
            (family,) = plan.families
            source = family.source.seismicity
            task = partial(hazard_curves, source, family.motion.variants, plan.block(0, 1, (0,)))
            seconds = min(timeit.repeat(task, number=1, repeat=bench.repeats + 2))
            ruptures = source.ruptures.count(source.magnitudes)
            each = 1e9 * seconds / ruptures / LEVELS / loaded.leaves
            yield f"{name + (', exact' if exact else ''):<36}{each:8.4f} ns  ({ruptures:,} ruptures)"
