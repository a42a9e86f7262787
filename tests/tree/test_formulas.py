"""Formulas, distributions and tables of branches give the tree that would be typed by hand."""

import math

import numpy as np
import pytest
from scipy import stats

import logictree
from logictree.diff.trees import tree_changes
from logictree.figures.tree.outline import outline
from logictree.figures.tree.text import outline_lines
from tests.builders import FAULT, POINT, branches, compute, node, problems, study, write

NORMAL = {"distribution": "normal", "mean": 60, "sigma": 5}


def load(folder, source, region=None, **settings):
    return logictree.load(write(folder, study({"s": source}, region, **settings)))


def activities(loaded):
    return [leaf.parts[0].activity for _, leaf in loaded.tree.sources[0].leaves]


def same_hazard(folder, first, second):
    found, typed = compute(folder, first), compute(folder, second)
    assert found["mean_rate"].max() > 0
    for name in ("mean_rate", "fractile_rate"):
        np.testing.assert_allclose(found[name], typed[name], rtol=1e-9)


def test_a_formula_takes_numbers_nodes_names_and_formulas(tmp_path):
    given = {"Plate": "$plate", "share": node([0.3, 0.6]), "k": {"formula": "sqrt(4) / 1000"}}
    rate = {"activity": {"formula": "plate * share * k", "with": given}}
    loaded = load(tmp_path, POINT | {"rate": rate}, nodes={"plate": node([10, 20])})
    assert activities(loaded) == pytest.approx([0.006, 0.012, 0.012, 0.024])
    assert [each.name for each in loaded.tree.nodes] == ["plate", "s.rate.activity.with.share"]


def test_a_formula_stands_wherever_a_number_does(tmp_path):
    def run(number):
        source = FAULT | {
            "trace": [[number(10), 44.9], [10.0, number(45.2)]],
            "dip": node([50, 60], [number(0.25), 0.75]),
            "lower_depth": number(12),
            "rate": {"recurrence_interval": {"years": number(500), "above": number(6)}},
            "mfd": FAULT["mfd"] | {"mmax": {"scaling": "wc94_area", "plus": number(0.2)}, "b": number(0.9)},
        }
        zone = POINT | {"depths": [number(5), 9], "rate": {"recurrence_interval": number(900)}}
        zone["mfd"] = {"kind": "delta", "magnitude": number(6.1)}
        sigma = {"truncation": number(3), "value": number(0.6)}
        return study(
            {"a": source, "b": zone}, {"model": {"name": "cy14", "min_ztor": number(3)}, "sigma": sigma}
        )

    same_hazard(tmp_path, run(lambda x: {"formula": "x / 3", "with": {"x": 3 * x}}), run(float))


def test_a_scaling_formula_takes_with(tmp_path):
    def run(scaling):
        return study({"s": FAULT | {"mfd": {"kind": "delta", "magnitude": {"scaling": scaling}}}})

    typed = branches(a=(0.5, {"formula": "3.9 + log10(area)"}), b=(0.5, {"formula": "4.1 + log10(area)"}))
    same_hazard(tmp_path, run({"formula": "c + log10(area)", "with": {"c": node([3.9, 4.1])}}), run(typed))
    (leaf,) = logictree.load(write(tmp_path, run({"formula": "6.5"}))).tree.sources[0].leaves
    assert leaf[1].parts[0].recurrence.mfd.magnitude == 6.5


@pytest.mark.parametrize("key", ["dip", "lower_depth", "mmax", "years", "truncation"])
@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"formula": "2 * widht", "with": {"width": 3}}, "the formula uses 'widht'"),
        ({"formula": "ln(x)", "with": {"x": node([-1, 900])}}, "NaN or infinity"),
        ({"formula": "x", "with": {"x": "deep"}}, "expected a number, not 'deep'"),
        ({"formula": "x", "with": {"x": {"formula": "2 ^ 3"}}}, "'^' is not a power"),
        ({"formula": "2 * $x"}, "$name cannot stand inside"),
        ({"formula": "__import__('os')"}, "cannot stand in a formula"),
        (NORMAL | {"distribution": "gauss"}, "'gauss' is not a distribution"),
        (NORMAL | {"distribution": "lognormal"}, "unknown key 'mean'"),
        ({"distribution": "normal", "mean": 6}, "`sigma` is missing"),
        (NORMAL | {"sigma": -1}, "the sigma -1 is negative"),
        (NORMAL | {"points": 4}, "3, 5 or 7 points, not 4"),
        ({"distribution": "uniform", "low": 7, "high": 6}, "high, 6, is not above low, 7"),
    ],
)
def test_each_mistake_is_named_once(tmp_path, key, value, message):
    source = {
        "mmax": {"mfd": FAULT["mfd"] | {"mmax": value}},
        "years": {"rate": {"recurrence_interval": value}, "mfd": POINT["mfd"]},
        "truncation": {},
    }.get(key, {key: value})
    region = {"model": "cy14", "sigma": {"truncation": value if key == "truncation" else 3}}
    (problem,) = problems(tmp_path, study({"s": FAULT | source}, region))
    assert message in problem.message


@pytest.mark.parametrize(
    ("points", "ids", "tolerance"),
    [(3, "p5 p50 p95", 2e-3), (5, "p3 p21 p50 p79 p97", 0.03), (7, "p2 p12 p29 p50 p71 p88 p98", 0.02)],
)
def test_a_normal_keeps_its_mean_and_variance(tmp_path, points, ids, tolerance):
    loaded = load(tmp_path, POINT | {"rate": {"activity": NORMAL | {"points": points}}})
    (weights,), values = loaded.tree.weights(), np.array(activities(loaded))
    assert [branch.id for branch in loaded.tree.nodes[0].branches] == ids.split()
    assert weights.sum() == pytest.approx(1, abs=1e-12)
    assert weights @ values == pytest.approx(60)
    assert weights @ (values - 60) ** 2 == pytest.approx(25, rel=tolerance)


def test_lognormal_and_uniform_percentiles_and_a_pin(tmp_path):
    for given, exact in (
        ({"distribution": "lognormal", "median": 0.002, "sigma": 0.5}, stats.lognorm(0.5, scale=0.002)),
        ({"distribution": "Uniform", "low": 0.1, "high": 0.3}, stats.uniform(0.1, 0.2)),
    ):
        source = POINT | {"rate": {"activity": given}}
        assert activities(load(tmp_path, source)) == pytest.approx(exact.ppf([0.05, 0.5, 0.95]))
        pinned = load(tmp_path, source, pin={"s.rate.activity": "p95"})
        assert activities(pinned) == pytest.approx([exact.ppf(0.95)])


def test_a_distribution_by_period(tmp_path):
    def run(shift):
        return study(None, {"model": "cy14", "adjustments": {"a": {"ln_shift": shift}}}, imts=["PGA", 1.0])

    def at(z):
        return {"by_period": {"PGA": 0.1 * z, 1.0: 0.3 * z}}

    z = float(stats.norm.ppf(0.95))
    typed = branches(low=(0.185, at(-z)), mid=(0.63, 0), high=(0.185, at(z)))
    same_hazard(tmp_path, run({"distribution": "normal", "mean": 0, "sigma": at(1)}), run(typed))


def test_the_new_words_are_still_names(tmp_path):
    write(tmp_path, "period,formula,distribution,k\nPGA,1,normal,2\nPGA,2,other,3\n", "k.csv")
    factors = {
        "formula": {"factor": {"table": "k.csv", "column": "k", "where": {"formula": "1"}}},
        "distribution": {"factor": {"table": "k.csv", "column": "k", "where": {"distribution": "normal"}}},
        "with": {
            "ln_shift": {"formula": "formula * distribution", "with": {"formula": 0, "distribution": 1}}
        },
    }
    sigma = {"shape": "$formula.distribution", "value": "$formula.sigma"}
    run = study(
        {"formula": POINT, "distribution": POINT | {"depths": ["$distribution.mean"]}},
        {"model": "cy14", "adjustments": factors, "sigma": sigma},
        nodes={
            "formula": branches(a=(1, {"distribution": "normal", "sigma": 0.6})),
            "distribution": branches(a=(1, NORMAL | {"mean": 8})),
        },
    )
    region = {"model": "cy14", "adjustments": {"a": {"factor": 4}}, "sigma": {"value": 0.6}}
    same_hazard(tmp_path, run, study({"a": POINT, "b": POINT}, region))


def test_a_table_gives_values_fields_and_remarks(tmp_path):
    write(tmp_path, "zone;id;weight;value;label\nN;low;1/3;0,01;Low\nN;high;2/3;0,02;\nS;x;1;5;\n", "a.csv")
    rows = "truncated_exponential,1,5,6.5,", "delta,,,,6"
    write(tmp_path, f"ID,Weight,kind,b,mmin,mmax,magnitude\ngr,0.4,{rows[0]}\none,0.6,{rows[1]}\n", "m.csv")
    activity = {"branches": {"table": "a.csv", "where": {"zone": "N"}}}
    source = POINT | {"rate": {"activity": activity}, "mfd": {"branches": {"table": "m.csv"}}}
    typed = POINT | {
        "rate": {"activity": node([0.01, 0.02], ["1/3", "2/3"])},
        "mfd": branches(gr=(0.4, FAULT["mfd"] | {"mmax": 6.5}), one=(0.6, POINT["mfd"])),
    }
    same_hazard(tmp_path, study({"s": source}), study({"s": typed}))
    loaded = load(tmp_path, source | {"depths": [node([5, 9])]})
    assert {"a.csv", "m.csv"} < set(loaded.files.hashes())
    depth, rate, _ = loaded.tree.nodes
    assert (depth.weights_from, rate.weights_from, rate.branches[0].label) == ("typed", "table", "Low")
    at = rate.branches[1].weight_position
    assert (at.file.name, at.line, at.column) == ("a.csv", 3, 3)
    at = depth.branches[1].weight_position
    assert at.file.read_text().splitlines()[at.line - 1][at.column - 1 :] == "1/2"


def test_a_table_gives_weights_by_period(tmp_path):
    write(tmp_path, "id,period,weight\ncy14,PGA,0.2\nbssa14,PGA,0.8\ncy14,1,0.7\nbssa14,1,0.3\n", "w.csv")
    weights = [{"by_period": {"PGA": 0.2, 1.0: 0.7}}, {"by_period": {"PGA": 0.8, 1.0: 0.3}}]
    runs = (
        study({"s": POINT}, {"model": model}, imts=["PGA", 1.0])
        for model in ({"branches": {"table": "w.csv"}}, node(["cy14", "bssa14"], weights))
    )
    same_hazard(tmp_path, *runs)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("id,weight,value\na,0.5,50\nb,0.4,60\n", (1, 1), "sum to 0.9"),
        ("id,weight,value\na,50%,50\nb,0.5,60\n", (2, 2), "percentage"),
        ("id,weight,value\na,0.5,50\na,0.5,60\n", (3, 1), "appears twice"),
        ("id,weight,value\na,0.5,50\nb,0.5,\n", (3, 3), "no value"),
        ("id,weight,value\na,0.5,50\nb,0.5,120\n", (3, 3), "120"),
        ("id,wieght,value\na,1,50\n", (1, 2), "unknown heading"),
        ("id,weight,value,zone\na,1,50,N\n", (1, 4), "beside `value`"),
    ],
)
def test_a_mistake_in_a_table_is_found_in_its_cell(tmp_path, text, place, message):
    write(tmp_path, text, "dips.csv")
    (problem,) = problems(tmp_path, study({"s": FAULT | {"dip": {"branches": {"table": "dips.csv"}}}}))
    at = problem.position
    assert (at.file.name, at.line, at.column) == ("dips.csv", *place)
    assert message in problem.message


def test_show_and_diff(tmp_path):
    def version(mean, factor):
        depth = {"formula": "2 * x", "with": {"x": factor}}
        dip = NORMAL | {"mean": mean, "label": "Dip"}
        return load(tmp_path, FAULT | {"label": "Ridge", "dip": dip, "lower_depth": depth})

    old, new = version(60, 6), version(65, 7)
    lines = list(outline_lines(outline(old, old.tree.sources[0]), 100))
    assert lines[0].startswith('s "Ridge" (source')
    assert lines[1] == '  dip "Dip" (normal, mean 60, sigma 5)'
    assert lines[2].split()[1:4] == ["p5", "[0.185]", "dip"]
    assert math.isclose(float(lines[2].split()[-1]), 60 - 5 * 1.644854, rel_tol=1e-5)
    changed = [change.subject for change in tree_changes(old, new)]
    assert changed == ["s.dip[p5]", "s.dip[p50]", "s.dip[p95]", "s.lower_depth.with.x"]
