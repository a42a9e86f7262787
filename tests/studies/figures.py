"""Prints the figures on a study's page: python -m tests.studies.figures {diablo_canyon,hanford,taiwan}"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

import logictree
from tests.builders import write

RUNS = Path(__file__).resolve().parents[2] / "runs"
STEPS = ("magnitude_step", "rupture_step", "area_step")
LOWEST_RATE, DESIGN_RATE = 1e-7, 1e-4

# Yeh (2017): percent of the hazard at 1e-4 a year, for PGA, 0.2 s and 2 s. A row is the sum of our sources
# whose names start with its key.
SLIDES = {
    "NPP1": {
        "shanchiao": (51.4, 53.3, 20.8),
        "st2": (2.6, 2.7, 0.9),
        "shallow": (13.5, 13.4, 2.6),
        "ryukyu_interface": (11.3, 8.1, 31.5),
        "ryukyu_intraslab": (18.0, 20.0, 41.1),
        "ryukyu_beneath": (1.5, 0.8, 2.3),
    },
    "NPP2": {
        "shanchiao": (66.4, 69.4, 42.2),
        "st2": (22.5, 20.2, 16.5),
        "shallow": (2.3, 2.2, 1.3),
        "ryukyu_interface": (3.1, 2.1, 20.7),
        "ryukyu_intraslab": (4.2, 5.1, 17.3),
        "ryukyu_beneath": (0.3, 0.1, 1.1),
    },
    "NPP3": {
        "hengchun": (48.0, 41.8, 42.4),
        "west_hengchun": (0.4, 0.5, 0.1),
        "shallow": (1.6, 1.5, 1.8),
        "manila_interface": (46.8, 51.4, 51.3),
        "manila_intraslab": (0.2, 0.3, 0.0),
        "manila_beneath": (0.1, 0.1, 0.1),
    },
    "NPP4": {
        "shanchiao": (2.1, 2.6, 1.4),
        "aoti": (12.9, 12.7, 6.7),
        "northern_ilan": (6.5, 6.1, 4.1),
        "shallow": (27.6, 27.5, 6.3),
        "ryukyu_interface": (23.6, 19.4, 54.5),
        "ryukyu_intraslab": (20.9, 26.3, 22.1),
        "ryukyu_beneath": (2.7, 1.9, 3.1),
    },
}


def run(name, **changes):
    """The arrays of a study, with these keys of its run file replaced."""
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder), {"include": str(RUNS / f"{name}.yaml")} | changes)
        return logictree.run(path, cache=False).arrays


def scaled_steps(name, factor):
    integration = yaml.safe_load((RUNS / f"{name}.yaml").read_text(encoding="utf-8"))["integration"]
    for key in STEPS:
        step = integration[key]
        by_region = isinstance(step, dict)
        integration[key] = {name: km * factor for name, km in step.items()} if by_region else step * factor
    return integration


def changes(found, finer):
    """The greatest relative changes in the mean rate, and in the mean ground motion at the design rate."""
    counted = finer["mean_rate"] >= LOWEST_RATE
    design = finer["uhs_rate"] == DESIGN_RATE
    rates = found["mean_rate"][counted] / finer["mean_rate"][counted]
    motions = found["uhs_mean"][..., design] / finer["uhs_mean"][..., design]
    return abs(rates - 1).max(), abs(motions - 1).max()


def share_rows(found):
    for site, listed in SLIDES.items():
        shares = 100 * found["deagg_source_share"][list(found["site"]).index(site), :, 0]
        rows = {
            f"`{key}`": (shares[:, [name.startswith(key) for name in found["source"]]].sum(axis=1), theirs)
            for key, theirs in listed.items()
        }
        rows["the rest"] = tuple(100 - np.sum(list(rows.values()), axis=0))
        for index, (label, (ours, theirs)) in enumerate(rows.items()):
            cells = [f"{a:.1f} ({b:.1f})" for a, b in zip(ours, theirs, strict=True)]
            yield "| " + " | ".join(["" if index else site, label, *cells]) + " |"


if __name__ == "__main__":
    study = sys.argv[1]
    given = run(study)
    if study == "taiwan":
        print(*share_rows(given), sep="\n")
    rate, motion = changes(given, run(study, integration=scaled_steps(study, 0.5)))
    print(f"Halving every step changes the mean rate by {rate:.2%} and the ground motion by {motion:.2%}.")
