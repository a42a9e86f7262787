"""A rerun computes only what changed, and gives what a fresh run gives."""

import copy
import random

import numpy as np
import pytest

import logictree
from logictree.schedule import executor
from tests.builders import FAULT, POINT, SITE, branches, node, study, write

TABLE = "period,k\n0.01,{}\n1.0,1.2\n"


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
    def __init__(self, folder, monkeypatch):
        self.folder, self.names = folder, []
        submit = executor.Executor.submit

        def record(this, tasks):
            self.names += [task.name for task in tasks if task.function.__name__ == "hazard_curves"]
            submit(this, tasks)

        monkeypatch.setattr(executor.Executor, "submit", record)
        write(folder, TABLE.format(1.1), "k.csv")

    def __call__(self, run, **options):
        """The sources of the leaf tasks that were computed."""
        self.names.clear()
        path = write(self.folder, run)
        cached = logictree.run(path, cache=self.folder / "cache", **options)
        names = sorted(self.names)
        assert cached.info["tasks"]["computed"] == len(names)
        for name, values in logictree.run(path, cache=False, **options).arrays.items():
            np.testing.assert_array_equal(cached.arrays[name], values)
        return names


@pytest.fixture
def rerun(tmp_path, monkeypatch):
    runner = Rerun(tmp_path, monkeypatch)
    assert runner(base()) == ["a"] * 4 + ["b"] * 2 + ["c"]
    return runner


def put(run, place, value):
    *above, last = place.split("/")
    for key in above:
        run = run[int(key)] if isinstance(run, list) else run[key]
    run[last] = value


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
    write(rerun.folder, TABLE.format(1.3), "k.csv")
    assert rerun(base()) == ["c"]


def test_a_truncated_entry_is_computed_again(rerun):
    entry = max(
        (path for path in (rerun.folder / "cache").rglob("*") if path.is_file()),
        key=lambda path: path.stat().st_size,
    )
    entry.write_bytes(entry.read_bytes()[:-100])
    assert len(rerun(base())) == 1


def test_twin_sources_are_computed_once(tmp_path):
    results = logictree.run(write(tmp_path, study({"a": FAULT, "b": FAULT})), cache=False)
    assert results.info["tasks"] == {"computed": 1, "cached": 0}
    assert (results.arrays["mean_rate"] == 2 * results.arrays["source_rate"][:, :, 1]).all()


MIXTURE = {"mixture": [{"scale": 1.2, "probability": 0.5}, {"scale": 0.8, "probability": 0.5}]}
EDITS = {
    "ssc/sources/a/trace": [[10.0, 44.9], [10.02, 45.2]],
    "ssc/sources/a/upper_depth": 2,
    "ssc/sources/a/lower_depth": 14,
    "ssc/sources/a/rake": 0,
    "ssc/sources/a/dip_direction": "W",
    "ssc/sources/a/mfd/b": 0.8,
    "ssc/sources/a/mfd/mmin": 5.1,
    "ssc/sources/a/mfd/kind": "characteristic",
    "ssc/sources/a/rupture": {"scaling": {"formula": "4.1 + log10(area)"}},
    "ssc/sources/b/rupture": {"aspect_ratio": 1, "hypocentre_depth": {"triangular": [0, 9, 12]}},
    "ssc/sources/b/rigidity": 4e11,
    "ssc/sources/b/region": "other",
    "ssc/sources/c/depths": [4, 9],
    "ssc/sources/c/mechanisms": [{"dip": 45, "rake": 90}],
    "ssc/sources/c/points": [[10.0, 45.02, 1]],
    "gmc/regions/crustal/model": branches(a=(0.5, "sadigh97"), b=(0.5, {"name": "cy14", "min_ztor": 3})),
    "gmc/regions/crustal/adjustments/m": {"ln_shift": {"formula": "p * mag", "with": {"p": 0.01}}},
    "gmc/regions/other/adjustments/m": {"ln_shift": {"formula": "vs30 / 9000 * mag"}},
    "gmc/regions/crustal/sigma/shape": MIXTURE,
    "gmc/regions/crustal/sigma/value": node([0.5, 0.72]),
    "gmc/regions/other/sigma": {"truncation": 2},
    "sites/0/vs30": 400,
    "sites/0/lon": 10.12,
    "sites/0/z1pt0": 0.9,
    "levels": [0.02, 0.05, 0.2, 0.5, 1.4],
    "imts": [0.2, 1.0],
    "integration/magnitude_step": 0.25,
    "integration/rupture_step": 4,
    "integration/max_distance": 18,
    "integration/exact": True,
}


def test_no_edit_is_answered_from_a_stale_entry(rerun):
    edits, run = (
        list(EDITS.items()),
        base() | {"sites": [dict(SITE)], "deaggregation": {"levels": [0.2], "imts": [1.0]}},
    )
    random.Random(0).shuffle(edits)
    for place, value in edits:
        put(run, place, copy.deepcopy(value))
        rerun(run)
