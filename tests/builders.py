"""Small studies for tests, as plain values that the oracle reads too."""

import copy

import yaml

import logictree

SITE = {"id": "site", "lon": 10.1, "lat": 45.05, "vs30": 760}
FAULT = {
    "kind": "fault",
    "region": "crustal",
    "trace": [[10.0, 44.9], [10.0, 45.2]],
    "dip": 60,
    "upper_depth": 0,
    "lower_depth": 12,
    "rake": 90,
    "rate": {"slip_rate": 1},
    "mfd": {"kind": "truncated_exponential", "b": 1.0, "mmin": 5.0, "mmax": 6.8},
}
POINT = {
    "kind": "grid",
    "region": "crustal",
    "points": [[10.0, 45.0, 1]],
    "depths": [8],
    "rate": {"activity": 0.01},
    "mfd": {"kind": "delta", "magnitude": 6.0},
}


def node(values, weights=None):
    return {"values": list(values), "weights": list(weights or [f"1/{len(values)}"] * len(values))}


def branches(**entries):
    """Each entry is (weight, value)."""
    return {"branches": [{"id": id_, "weight": w, "value": value} for id_, (w, value) in entries.items()]}


def study(sources=None, region=None, **settings):
    run = {
        "sites": [SITE],
        "imts": ["PGA"],
        "levels": [0.01, 0.05, 0.2, 0.5, 1.5],
        "integration": {"magnitude_step": 0.2, "rupture_step": 3},
        "ssc": {"sources": sources or {"fault": FAULT}},
        "gmc": {"regions": {"crustal": region or {"model": "sadigh97"}}},
    }
    return copy.deepcopy(run | settings)


class _NoAliases(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


def write(folder, content, name="run.yaml"):
    path = folder / name
    text = (
        content
        if isinstance(content, str)
        else yaml.dump(content, Dumper=_NoAliases, sort_keys=False, allow_unicode=True)
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def compute(folder, content, **options):
    """The arrays of results.nc."""
    return logictree.run(write(folder, content), **{"cache": False} | options).arrays


def problems(folder, content):
    try:
        logictree.load(write(folder, content))
    except logictree.InputError as error:
        return list(error.problems)
    return []
