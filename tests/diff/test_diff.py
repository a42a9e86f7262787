"""`diff`: what changed in the inputs, and in the ground motion."""

import csv
import math

import numpy as np
import pytest
from scipy.stats import norm

from tests.builders import FAULT, POINT, SITE, branches, node, study, write
from tests.docs.command import logictree

LEVELS = {"from": 0.02, "to": 3, "count": 80}


def run(folder, name, content, *options, **files):
    for file, text in files.items():
        write(folder, text, f"{file}.csv")
    logictree("run", write(folder, content), "--out", folder / name, "--no-report", *options)


def compare(folder):
    """What it printed, the changes in the inputs, and those in ground motion."""
    paths = folder / "changes.csv", folder / "motion.csv"
    said = logictree("diff", folder / "old", folder / "new", "--changes", paths[0], "--out", paths[1]).out
    changes, motion = (list(csv.DictReader(path.read_text("utf-8-sig").splitlines())) for path in paths)
    return said, {tuple(row.values()) for row in changes}, motion


def points(a, b, factor=1.0, **settings):
    sources = {name: POINT | {"rate": {"activity": rate}} for name, rate in (("a", a), ("b", b)) if rate}
    region = {"model": "sadigh97", "adjustments": {"site": {"factor": factor}}, "sigma": {"value": 0.5}}
    return study(sources, region, **{"levels": LEVELS, "uhs": {"rates": [1e-3, 1e-4]}} | settings)


def ratio(old, new, rate):
    """One lognormal event at two annual rates: the ratio of the levels with the given rate."""
    return math.exp(0.5 * (norm.isf(rate / new) - norm.isf(rate / old)))


def test_a_factor_on_the_median_moves_every_level_by_as_much(tmp_path):
    settings = {"imts": ["PGA", 0.2], "sites": [SITE, SITE | {"id": "far", "lon": 10.2}]}
    run(tmp_path, "old", points(0.01, 0.02, **settings))
    run(tmp_path, "new", points(0.01, 0.02, 1.25, **settings))
    said, changes, motion = compare(tmp_path)
    assert changes == {("value", "crustal.adjustments.site.factor", "1.0", "1.25")}
    assert len(motion) == 2 * 2 * 2 * (1 + 5 + 2)  # sites, IMTs, rates; the mean, fractiles and sources
    assert [float(row["change_percent"]) for row in motion] == pytest.approx([25] * len(motion), abs=0.1)
    assert "factor: 1.0 -> 1.25" in said
    assert "+25.0%" in said


def test_each_source_s_own_change_and_its_effect_on_the_mean(tmp_path):
    run(tmp_path, "old", points(0.01, 0.02))
    run(tmp_path, "new", points(0.04, 0.03))
    rows = {row["source"]: row for row in compare(tmp_path)[2] if row["statistic"] == "mean"}  # at 1e-4
    found = [rows[""]["change_percent"], rows["a"]["change_percent"], rows["a"]["effect_percent"]]
    expected = [ratio(0.03, 0.07, 1e-4), ratio(0.01, 0.04, 1e-4), ratio(0.03, 0.06, 1e-4)]
    assert np.array(found, float) == pytest.approx(100 * (np.array(expected) - 1), abs=0.05)


def test_a_new_source_and_a_rate_off_the_curve(tmp_path):
    run(tmp_path, "old", points(0.01, 0))
    run(tmp_path, "new", points(0.01, 0.01, uhs={"rates": [0.5]}))
    said, changes, motion = compare(tmp_path)
    assert {change[:2] for change in changes} == {("source", "b"), ("setting", "uhs.rates")}
    rows = {(float(row["rate"]), row["source"]): row for row in motion if row["statistic"] == "mean"}
    assert (rows[0.5, ""]["new_level"], rows[0.5, ""]["change_percent"]) == ("", "")
    assert "above the curve" in rows[0.5, ""]["note"]
    assert rows[1e-4, "b"]["old_level"] == ""
    assert float(rows[1e-4, "b"]["effect_percent"]) == pytest.approx(
        100 * ratio(0.01, 0.02, 1e-4) - 100, abs=0.05
    )
    assert "off curve" in said
    assert "absent" in said


def test_nodes_weights_values_tables_sites_and_pins(tmp_path):
    region = {"model": "sadigh97", "adjustments": {"k": {"factor": {"table": "k.csv", "column": "k"}}}}
    old = FAULT | {"dip": node([50, 60], [0.5, 0.5]), "lower_depth": node([10, 12], [0.5, 0.5])}
    new = FAULT | {
        "dip": node([50.0, 70], [0.2, 0.8]),
        "rake": node([45, 90], [0.5, 0.5]),
        "trace": [[10.0, 44.9], [10.01, 45.0], [10.0, 45.2]],
        "mfd": FAULT["mfd"] | {"b": 0.9},
    }
    run(tmp_path, "old", study({"f": old}, region), k="period,k\n0.01,1.1\n1,1.2\n")
    changed = study({"f": new}, region, sites=[SITE | {"vs30": 800}])
    run(tmp_path, "new", changed, "--pin", "f.rake=90", k="Period;K\n1,0;1,3\n0,01;1,10\n")
    assert compare(tmp_path)[1] == {
        ("weight", "f.dip[50.0]", "0.5", "0.2"),
        ("branch", "f.dip[60]", "weight 0.5", ""),
        ("branch", "f.dip[70]", "", "weight 0.8"),
        ("node", "f.lower_depth", "10 [0.5], 12 [0.5]", ""),
        ("value", "f.lower_depth", "node f.lower_depth", "12"),
        ("node", "f.rake", "", "45 [0.5], 90 [0.5]"),
        ("value", "f.rake", "90", "node f.rake"),
        ("value", "f.trace.2", "", "[10.01, 45.0]"),
        ("value", "f.mfd.b", "1.0", "0.9"),
        ("table", "k.csv (period 1,0) k", "1.2", "1,3"),
        ("site", "site.vs30", "760", "800"),
        ("pin", "f.rake", "", "90"),
    }


def test_a_value_inside_a_branch(tmp_path):
    for name, magnitude in (("old", 6.0), ("new", 6.2)):
        mfd = branches(low=(0.5, POINT["mfd"]), high=(0.5, POINT["mfd"] | {"magnitude": magnitude}))
        run(tmp_path, name, study({"p": POINT | {"mfd": mfd}}))
    assert compare(tmp_path)[1] == {("value", "p.mfd[high].magnitude", "6.0", "6.2")}


def test_layout_and_typed_defaults_are_no_change(tmp_path):
    run(tmp_path, "old", points(0.01, 0.02))
    content = points(0.01, 0.02, exposure_time=1)
    write(tmp_path, dict(reversed(content["ssc"]["sources"]["a"].items())), "a.yaml")
    content["ssc"]["sources"]["a"] = {"include": "a.yaml"}
    run(tmp_path, "new", content)
    said, changes, motion = compare(tmp_path)
    assert changes == set()
    assert "The inputs are the same" in said
    assert {float(row["change_percent"]) for row in motion} == {0}


def test_a_folder_with_no_results_is_refused(tmp_path):
    assert "not a result folder" in logictree("diff", tmp_path, tmp_path, status=2).err


def test_a_cell_of_a_table_model_and_a_weight_at_one_period(tmp_path):
    rows = [f"PGA,{m},{r},{m / (r + 20):.3f},0.6" for m in (5, 8) for r in (0, 300)]
    table = "\n".join(["period,magnitude,distance,median,sigma", *rows])
    for name, text, weight in (("old", table, 0.5), ("new", table[:-1] + "7", 0.25)):
        models = branches(
            own=(
                {"by_period": {"PGA": weight, 1: 0.5}},
                {"name": "table", "file": "m.csv", "distance": "rrup"},
            ),
            other=({"by_period": {"PGA": 1 - weight, 1: 0.5}}, "sadigh97"),
        )
        run(tmp_path, name, study({"p": POINT}, {"model": models}), m=text)
    assert compare(tmp_path)[1] == {
        ("table", "m.csv (period PGA, magnitude 8, distance 300) sigma", "0.6", "0.7"),
        ("weight", "crustal.model[own]", "0.5 at PGA", "0.25 at PGA"),
        ("weight", "crustal.model[other]", "0.5 at PGA", "0.75 at PGA"),
    }
