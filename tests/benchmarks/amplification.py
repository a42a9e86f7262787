"""What a tree of nine amplification branches adds to Hanford."""

from itertools import product

import logictree
from tests.benchmarks.processes import STUDIES, timing_line
from tests.builders import node, write

FACTORS, SLOPES = (1.3, 1.7, 2.2), (0.1, 0.2, 0.3)


def amplified_hanford(folder):
    """Made-up factors, which fall as the rock motion rises and differ among the five sites."""
    study = logictree.load(STUDIES["hanford"])
    rows = [
        f"{factor},{slope},{site},{period},{level},{factor * (1 + level * (10 - index)) ** -slope:.4g},0.25"
        for factor, slope, (index, site) in product(FACTORS, SLOPES, enumerate(study.settings.sites))
        for period, level in product((0.01, 0.1, 1, 10), (0.001, 0.01, 0.1, 0.3, 1, 5))
    ]
    table = write(folder, "\n".join(["factor,slope,site,period,level,median,sigma", *rows]), "soil.csv")
    soil = {"table": table, "where": {"factor": node(FACTORS), "slope": node(SLOPES)}}
    return study.edit(values={"gmc.amplification": soil}).save(folder / "soil", overwrite=True)


def report(bench):
    rock, surface = (bench.run(path) for path in (STUDIES["hanford"], amplified_hanford(bench.scratch)))
    yield timing_line("hanford", rock)
    yield timing_line("  with amplification", surface, f"{surface.seconds / rock.seconds - 1:+.0%}")
