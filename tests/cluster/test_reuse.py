"""A rerun computes only what changed, and gives what a fresh run gives."""

import random

import numpy as np
import pytest

import logictree
from tests.builders import FAULT, POINT, branches, node, study, write

TABLES = {  # with the value that a test may edit
    "k.csv": ("period,k\n0.01,{}\n1.0,1.2\n", 1.1),
    "c1.csv": ("period,c1\nPGA,{}\n0.1,0.275\n1.0,-1.705\n", -0.624),
}


def base():
    sources = {
        "a": FAULT | {"dip": node([50, 70], [0.4, 0.6]), "mfd": FAULT["mfd"] | {"mmax": node([6.5, 6.83])}},
        "b": FAULT | {"trace": [[10.3, 45], [10.3, 45.3]], "active": node([True, False])},
        "c": POINT | {"region": "other", "rate": {"activity": node([0.01, 0.02])}},
    }
    region = {
        "model": node(["sadigh97", "cy14"]),
        "adjustments": {"k": {"factor": node(np.geomspace(0.5, 2, 30).round(3).tolist())}},
        "sigma": {"value": node([0.5, 0.7]), "shape": "normal"},
    }
    run = study(sources, region, imts=["PGA", 1.0])
    run["gmc"]["regions"]["other"] = {
        "model": "bssa14",
        "adjustments": {"k": {"factor": {"table": "k.csv", "column": "k"}}},
    }
    return run


class Rerun:
    """Runs with the cache on a real scheduler and worker, and holds the result to a fresh embedded run."""

    def __init__(self, folder, cluster):
        self.folder, self.cluster, self.arrays = folder, cluster, None
        for name, (text, value) in TABLES.items():
            write(folder, text.format(value), name)

    def __call__(self, run, **options):
        """The sources of the leaf tasks that the worker computed."""
        path = write(self.folder, run)
        cached = logictree.run(path, cache=self.folder / "cache", scheduler=self.cluster.address, **options)
        done = self.cluster.take_done()
        names = sorted(name for name in done if name != "statistics")
        assert cached.info["tasks"]["computed"] == len(names)
        self.arrays = logictree.run(path, cache=False, **options).arrays
        for name, values in self.arrays.items():
            np.testing.assert_array_equal(cached.arrays[name], values)
        return names


@pytest.fixture
def rerun(hidden, tmp_path, cluster):
    runner = Rerun(hidden / tmp_path.name, cluster)
    assert runner(base()) == ["a"] * 4 + ["b"] * 2 + ["c"]
    return runner


def put(run, place, value):
    *above, last = place.split("/")
    for key in above:
        run = run[int(key)] if isinstance(run, list) else run[key]
    run[int(last) if isinstance(run, list) else last] = value


def test_weights_notes_names_rates_and_pins_compute_nothing(rerun):
    run = base()
    put(run, "ssc/sources/a/dip/weights", [0.9, 0.1])
    put(run, "gmc/regions/crustal/model/weights", [0.2, 0.8])
    put(run, "ssc/sources/a/note", "Reviewed.")
    put(run, "ssc/sources/a/rate", {"slip_rate": node([3, 4])})
    run["ssc"]["sources"]["renamed"] = run["ssc"]["sources"].pop("b")
    assert rerun(run | {"title": "Revision 2", "fractiles": [0.3]}) == []
    pins = {
        "a.dip": 70,
        "a.mfd.mmax": 6.5,
        "b.active": False,
        "crustal.model": "cy14",
        "crustal.sigma.value": 0.7,
    }
    assert rerun(base(), pin=pins | {"crustal.adjustments.k.factor": 2}) == []


def test_a_dip_computes_its_own_geometry(rerun):
    run = base()
    put(run, "ssc/sources/a/dip/values", [50, 75])
    assert rerun(run) == ["a", "a"]


def test_a_table_computes_what_uses_it(rerun):
    write(rerun.folder, TABLES["k.csv"][0].format(1.3), "k.csv")
    assert rerun(base()) == ["c"]


def test_an_unchanged_run_computes_nothing_and_needs_no_cluster(rerun):
    results = logictree.run(rerun.folder / "run.yaml", cache=rerun.folder / "cache", scheduler="nowhere")
    assert results.info["tasks"] == {"computed": 0, "cached": 7}
    assert results.info["cluster"] == {"kind": "scheduler", "workers": 0, "threads": 0}
    np.testing.assert_array_equal(results.arrays["fractile_rate"], rerun.arrays["fractile_rate"])


def test_a_truncated_entry_is_computed_again(rerun):
    entries = list((rerun.folder / "cache").rglob("*.ltleaf"))
    [statistics] = [path for path in entries if b'"fractiles"' in path.read_bytes()]
    leaf = next(path for path in entries if path != statistics)
    for entry in (statistics, leaf):
        entry.write_bytes(entry.read_bytes()[:-100])
    assert len(rerun(base())) == 1


def test_twin_sources_are_computed_once(tmp_path):
    results = logictree.run(write(tmp_path, study({"a": FAULT, "b": FAULT})), cache=False)
    assert results.info["tasks"] == {"computed": 1, "cached": 0}
    assert (results.arrays["mean_rate"] == 2 * results.arrays["source_rate"][:, :, 1]).all()


def test_deaggregation_is_counted_apart_and_reuses_the_leaves(rerun):
    run = base() | {"deaggregation": {"levels": [0.2]}}
    path, cache = write(rerun.folder, run), rerun.folder / "cache"
    first, second = (logictree.run(path, cache=cache, scheduler=rerun.cluster.address).info for _ in range(2))
    assert first["tasks"] == second["tasks"] == {"computed": 0, "cached": 7}
    count = first["deaggregation_tasks"]["computed"]
    assert first["deaggregation_tasks"] == {"computed": count, "cached": 0} and count > 0
    assert second["deaggregation_tasks"] == {"computed": 0, "cached": count}


def every_kind():
    fault = {key: value for key, value in FAULT.items() if key != "trace"}
    waacy = {"kind": "waacy", "mchar": 6.3, "mmax": 7.1, "btail": 2, "f1": 0.06}
    sources = {
        "a": FAULT | {"dip": node([50, 70], [0.4, 0.6])},
        "system": fault
        | {
            "kind": "fault_system",
            "region": "other",
            "segments": {"A": [[10.3, 44.8], [10.3, 45]], "B": [[10.3, 45], [10.3, 45.2]]},
            "ruptures": linked(0.5),
            "mfd": waacy,
        },
        "slab": {
            "kind": "interface",
            "region": "deep",
            "edges": [[[9.5, 44.8, 5], [9.5, 45.2, 5]], [[9.9, 44.8, 25], [9.9, 45.2, 25]]],
            "rake": 90,
            "rate": {"activity": 0.002},
            "mfd": {"kind": "truncated_exponential", "b": 1, "mmin": 6, "mmax": 8.2},
        },
        "zone": {key: value for key, value in POINT.items() if key != "points"}
        | {"kind": "area", "region": "other", "polygon": [[10, 45], [10.2, 45], [10.2, 45.1]]},
        "grid": POINT,
    }
    run = study(sources, imts=["PGA", 1.0], deaggregation={"levels": [0.2], "imts": ["PGA"]})
    run["gmc"]["regions"] = {
        "crustal": {
            "model": branches(
                a=(0.5, {"name": "sadigh97", "coefficients": {"table": "c1.csv"}}), b=(0.5, {"name": "cy14"})
            ),
            "adjustments": {"k": {"factor": node(np.geomspace(0.5, 2, 30).round(3).tolist())}},
            "sigma": {"value": node([0.5, 0.7])},
        },
        "other": {"model": "bssa14", "adjustments": {"k": {"factor": {"table": "k.csv", "column": "k"}}}},
        "deep": {"model": {"name": "bchydro16", "event": "interface"}},
    }
    return run


def linked(share):
    rest = [{"segments": [name], "slip_share": 1 - share} for name in "AB"]
    return [{"segments": ["A", "B"], "slip_share": share}, *rest]


def random_edits(rng):
    """A new value for each kind of input, by its place in the run file or its table's name."""

    def between(low, high):
        return round(rng.uniform(low, high), 3)

    weight, scale = between(0.1, 0.3), between(1.1, 1.3)
    return {
        "ssc/sources/a/trace/1/0": between(10.01, 10.05),
        "ssc/sources/a/dip/values/0": between(30, 45),
        "ssc/sources/a/dip/weights": [weight, 1 - weight],
        "ssc/sources/a/upper_depth": between(1, 3),
        "ssc/sources/a/lower_depth": between(13, 18),
        "ssc/sources/a/rake": rng.choice([0, -90]),
        "ssc/sources/a/dip_direction": "W",
        "ssc/sources/a/rate": {"vertical_slip_rate": between(1, 3)},
        "ssc/sources/a/rigidity": between(3.1, 4) * 1e11,
        "ssc/sources/a/region": "other",
        "ssc/sources/a/mfd/b": between(0.7, 0.95),
        "ssc/sources/a/mfd/mmin": between(5.05, 5.5),
        "ssc/sources/a/mfd/mmax": between(6.81, 6.99),
        "ssc/sources/a/mfd/kind": "characteristic",
        "ssc/sources/a/rupture": {"scaling": {"formula": f"{between(4.1, 4.3)} + log10(area)"}},
        "ssc/sources/system/rupture": {"aspect_ratio": between(1, 1.5)},
        "ssc/sources/system/ruptures": linked(between(0.1, 0.4)),
        "ssc/sources/system/mfd/btail": between(2.1, 3),
        "ssc/sources/slab/edges/1/0/2": between(26, 35),
        "ssc/sources/slab/rupture": {"hypocentre_depth": {"triangular": [5, between(10, 20), 25]}},
        "ssc/sources/zone/polygon/2/1": between(45.12, 45.2),
        "ssc/sources/zone/mechanisms": [{"dip": between(30, 60), "rake": 90}],
        "ssc/sources/grid/depths": [between(3, 6), 9],
        "ssc/sources/grid/points/0/1": between(45.01, 45.04),
        "gmc/regions/crustal/model/branches/1/value/min_ztor": between(2, 4),
        "gmc/regions/crustal/adjustments/k/factor/values/0": between(0.3, 0.45),
        "gmc/regions/crustal/adjustments/m": {
            "ln_shift": {"formula": "p * mag", "with": {"p": between(0.01, 0.05)}}
        },
        "gmc/regions/crustal/sigma/value/values/1": between(0.71, 0.8),
        "gmc/regions/crustal/sigma/shape": {
            "mixture": [{"scale": scale, "probability": 0.5}, {"scale": 2 - scale, "probability": 0.5}]
        },
        "gmc/regions/other/adjustments/m": {"ln_shift": {"formula": f"vs30 / {between(9e3, 1e4)} * rjb / 9"}},
        "gmc/regions/other/sigma": {"truncation": between(2, 3)},
        "gmc/regions/deep/model/delta_c1": between(-0.2, -0.1),
        "k.csv": between(1.2, 1.5),
        "c1.csv": between(-0.5, -0.3),
        "sites/0/vs30": between(300, 600),
        "sites/0/lon": between(10.11, 10.15),
        "sites/0/z1pt0": between(0.5, 1),
        "sites/0/backarc": True,
        "levels/0": between(0.011, 0.03),
        "imts/1": between(0.2, 0.9),
        "aggregation": {"method": "sample", "samples": 64, "seed": rng.randrange(99)},
        "fractiles": [between(0.2, 0.4)],
        "gmc/regions/crustal/sigma/value/weights": [weight, 1 - weight],
        "deaggregation/levels": [between(0.21, 0.4)],
        "deaggregation/epsilon_bins": [-1, between(0.1, 0.9), 1, 2],
        "integration/magnitude_step": between(0.21, 0.3),
        "integration/rupture_step": between(4, 5),
        "integration/area_step": between(3, 4),
        "integration/max_distance": between(15, 20),
        "integration/exact": True,
    }


def test_no_random_edit_of_any_kind_is_answered_from_a_stale_entry(hidden, cluster):
    rerun = Rerun(hidden / "edits", cluster)
    rerun(every_kind())
    before = rerun.arrays
    for place, value in random_edits(random.Random(0)).items():
        run = every_kind()
        for name, (text, usual) in TABLES.items():
            write(rerun.folder, text.format(value if name == place else usual), name)
        if place not in TABLES:
            put(run, place, value)
        rerun(run)
        # An edit that changed no number could not show a stale entry.
        assert not all(
            np.array_equal(before[key], rerun.arrays[key])
            for key in ("fractile_rate", "mean_rate", "deagg_share")
        ), place
