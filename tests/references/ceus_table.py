"""Prints the CEUS table of docs/verification.md: python -m tests.references.ceus_table FOLDER [IMT ...]

FOLDER has sites.csv, and nshmp-haz's rates at those sites in mean.csv and by_kind.csv.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import logictree
from logictree.examples import bundled

KINDS = ("all", "grids", "faults", "clusters")
FAULTS = ("new_madrid", "new_madrid_pair", "cheraw", "meers")
# The branches on which New Madrid is a cluster, and the chance of each
CLUSTERED = {("nm_behaviour", "clustered"): 0.5 * 0.8, ("new_madrid[ceus_ssc]", "clustered"): 0.5 * 0.9}
LEAST_SHARE = 0.05  # of the whole, for a kind to be compared


def run(sites, imts, **settings):
    path = bundled("runs") / "ceus.yaml"
    study = {"include": path.name, "sites": sites, "fractiles": [], **settings}
    if imts:
        typed = logictree.load(path).settings
        levels = dict(zip(typed.periods, typed.levels, strict=True))
        study |= {"imts": list(imts), "levels": {period: list(levels[period]) for period in imts}}
    return logictree.run(logictree.load(study, folder=path.parent), cache=False).arrays


def by_kind(arrays):
    """Each kind's mean, by (site, IMT, level)."""
    total, names = arrays["mean_rate"], list(arrays["source"])

    def sum_of(sources):
        return arrays["source_rate"][:, :, [names.index(name) for name in sources]].sum(axis=2)

    branches = list(zip(arrays["branch_node"], arrays["branch_id"], strict=True))
    elsewhere = total - sum_of(FAULTS[:2])
    clusters = sum(
        chance * (arrays["branch_rate"][:, :, branches.index(branch)] - elsewhere)
        for branch, chance in CLUSTERED.items()
    )
    return dict(zip(KINDS, (total, total - sum_of(FAULTS), sum_of(FAULTS) - clusters, clusters), strict=True))


def differences(arrays, folder):
    """By site and kind: ours over nshmp-haz's, less 1, at each IMT and level that both have."""

    def read(name):
        with Path(folder, name).open(encoding="utf-8") as file:
            return {(row["site"], row["imt"], float(row["level"])): row for row in csv.DictReader(file)}

    ours, kinds, found = by_kind(arrays), read("by_kind.csv"), {}
    means = read("mean.csv")
    for site, imt, point in np.ndindex(ours["all"].shape):
        key = arrays["site"][site], arrays["imt"][imt], arrays["level"][imt, point]
        if key in means:
            theirs = kinds[key] | {"all": means[key]["nshmp_haz"]}
            for kind in KINDS:
                if (rate := float(theirs[kind] or 0)) >= LEAST_SHARE * float(theirs["all"]):
                    found.setdefault(key[0], {}).setdefault(kind, []).append(
                        ours[kind][site, imt, point] / rate - 1
                    )
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    arrays = run(str(folder / "sites.csv"), [float(period) for period in sys.argv[2:]])
    print(f"| site | {' | '.join(KINDS)} |\n|---|---|---|---|---|")
    for site, kinds in differences(arrays, folder).items():
        spans = (
            f"{100 * min(kinds[k]):+.1f} to {100 * max(kinds[k]):+.1f}" if k in kinds else "" for k in KINDS
        )
        print(f"| {site} | {' | '.join(spans)} |")
