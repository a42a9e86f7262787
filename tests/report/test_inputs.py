"""The report states every input, with its unit and the defaults that were taken."""

from typing import Annotated

import pytest
from pydantic import Field

import logictree
from logictree.report import export
from logictree.schema import keys, source_schema
from logictree.study.described.inputs import entry, flattened
from logictree.study.described.names import Names
from logictree.study.described.places import subtree_keys
from logictree_models.units import Measure
from tests.builders import FAULT, POINT, SITE, branches, node, study, write
from tests.docs.command import ROOT
from tests.docs.command import logictree as command
from tests.report.reports import page, report, rows, sheet, words

MEMBER = {key: value for key, value in FAULT.items() if key not in ("rate", "region")}
RUN = study(
    {
        "f": FAULT
        | {
            "label": "Ridge fault",
            "rate": {"slip_rate": "0.5 cm/yr"},
            "lower_depth": "$depth",
            "mfd": FAULT["mfd"] | {"mmax": {"distribution": "normal", "mean": 6.8, "sigma": 0.1}},
            "renewal": {"model": "bpt", "aperiodicity": 0.5, "elapsed": 300, "window": 30, "above": 6.5},
        },
        "g": POINT | {"points": "cells.csv", "active": node([True, False]), "rupture": "point", "cell": 0},
        "c": {
            "kind": "cluster",
            "region": "crustal",
            "rate": {"recurrence_interval": 500},
            "members": {
                name: MEMBER | {"lower_depth": "$depth", "mfd": {"kind": "delta", "magnitude": 6.5}}
                for name in "ab"
            },
        },
    },
    {"model": "cy14", "sigma": {"truncation": 3}},
    nodes={"depth": branches(thin=(0.25, 10), thick=(0.75, "15000 m"))},
    sites=[SITE | {"z1pt0": 0.05, "label": "The plant"}],
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("stated")
    write(home, "lon,lat,share\n10,45,0.5\n10.1,45,0.5\n", "cells.csv")
    return report(home, RUN)


def stated(loaded):
    found = (entry(subtree.name, subtree.expression, key) for subtree, key in subtree_keys(loaded.tree))
    return {(top.key, path): each for top in found for path, each, _ in flattened(top)}


def test_values_units_and_defaults(folder):
    found = {
        (row["name"], row["key"], row["branch"]): (row["value"], row["unit"], row["default"], row["weight"])
        for row in rows(folder, "inputs")
    }
    assert {
        ("f", "rate.slip_rate", ""): ("5", "mm/yr", "", ""),
        ("f", "rake", ""): ("90", "deg", "", ""),
        ("f", "trace", ""): ("[10.0, 44.9], [10.0, 45.2]", "deg E, deg N", "", ""),
        ("f", "lower_depth", "thick"): ("15", "km", "", "0.75"),
        ("f", "mfd.mmax", "p95"): ("6.96449", "Mw", "", "0.185"),
        ("f", "rigidity", ""): ("3e+11", "dyne/cm2", "yes", ""),
        ("f", "rupture.scaling", ""): ("wc94_area", "", "yes", ""),
        ("f", "dip_direction", ""): ("to the right of the trace", "", "yes", ""),
        ("f", "renewal.elapsed", ""): ("300", "yr", "", ""),
        ("g", "depths", ""): ("8", "km", "", ""),
        ("g", "mechanisms", ""): ("vertical strike-slip", "", "yes", ""),
        ("c", "members.b.mfd.magnitude", ""): ("6.5", "Mw", "", ""),
        ("crustal", "model", ""): ("cy14", "", "", ""),
        ("crustal", "model.min_ztor", ""): ("0", "km", "yes", ""),
        ("crustal", "sigma.value", ""): ("the model's own", "", "yes", ""),
        ("crustal", "sigma.truncation", ""): ("3", "sigma", "", ""),
        ("", "integration.area_step", ""): ("2", "km", "yes", ""),
        ("", "exposure_time", ""): ("1", "yr", "yes", ""),
    }.items() - found.items() == set()
    assert ("f", "rupture.boundary", "") not in found
    [row] = (row for row in rows(folder, "inputs") if row["key"] == "rate.slip_rate")
    lines = (folder / "inputs" / row["file"]).read_text("utf-8").splitlines()
    assert "0.5 cm/yr" in lines[int(row["line"]) - 1]


def test_the_page_says_what_a_reviewer_must_know(folder):
    said = words(page(folder))
    for expected in (
        "Rate: slip rate 5 mm/yr",
        "Lower depth thin: 10 [0.25]; thick: 15 [0.75] km shared node depth",
        "Rigidity 3e11 dyne/cm2 default",
        "Chiou and Youngs (2014), Earthquake Spectra 30(3)",
        "Wells and Coppersmith (1994), BSSA 84(4)",
        "5% of critical damping",
        "The component is that of the models: RotD50",
        "Poisson process",
        "Where a renewal model is given (f)",
        "come together (c)",
        "lon,lat,share 10,45,0.5",
    ):
        assert expected in said
    [site] = sheet(folder, "sites")
    assert (site["Label"], site["Z1.0 (km)"], site["Z2.5 (km)"]) == (
        "The plant",
        0.05,
        "each model's own value",
    )


def test_names_are_labels_or_plain_words_with_units(folder):
    names = Names(logictree.load(folder / "inputs" / "run.yaml"))
    assert (names.node("f.mfd.mmax"), names.node("depth")) == ("Ridge fault: Mmax", "Depth")
    pairs = ("f.mfd.mmax", "p5"), ("depth", "thick"), ("g.active", "false")
    assert [names.branch(*pair) for pair in pairs] == ["p5, M 6.64", "thick, 15 km", "inactive"]
    names = Names(loaded := logictree.load(ROOT / "runs" / "diablo_canyon.yaml"))
    assert names.node("hosgri.mfd[waacy].groups.A.f1").endswith(
        ": small events' moment share (waacy, group A)"
    )
    assert names.branch("hosgri.rate.slip_rate", "2.5") == "2.5 mm/yr"
    assert len({names.node(each.name) for each in loaded.tree.nodes}) == len(loaded.tree.nodes)


def test_a_key_that_the_schema_gains_appears_with_no_other_code(tmp_path, monkeypatch):
    class Creeping(source_schema.KINDS["fault"]):
        creep: Annotated[float, Measure("mm/yr")] = Field(default=0.25, description="Aseismic slip.")

    monkeypatch.setitem(source_schema.KINDS, "fault", Creeping)
    monkeypatch.setattr("logictree.study.described.places.run_keys", keys.run_keys.__wrapped__)
    creep = stated(logictree.load(write(tmp_path, study())))["fault", "creep"]
    assert (creep.value, creep.unit, creep.default) == ("0.25", "mm/yr", True)


def test_a_node_is_decided_within_its_own_branches(tmp_path):
    def mfd(b):
        return FAULT["mfd"] | {"b": b, "mmax": {"depends_on": "style", "cases": {"x": 6.5, "y": 7}}}

    source = FAULT | {"mfd": {"depends_on": "style", "cases": {"x": mfd(0.9), "y": mfd(1)}}}
    found = stated(logictree.load(write(tmp_path, study({"f": source}, nodes={"style": node("xy")}))))
    assert {path: each.value for (_, path), each in found.items() if "mmax" in path} == {
        "mfd[x].mmax": "6.5",
        "mfd[y].mmax": "7",
    }


def test_many_sources_keep_their_inputs_and_the_largest_their_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "DRAWN_SOURCES", 2)
    sources = {f"s{n}": POINT | {"rate": {"activity": 0.01 * n}} for n in range(1, 5)}
    out = report(tmp_path, study(sources))
    assert {path.stem for path in out.glob("figures/mfd*")} == {"mfd_s3", "mfd_s4"}
    assert {row["name"] for row in rows(out, "inputs")} == {"", "crustal", *sources}
    command("report", out, "--source", "s1")
    assert (out / "figures" / "tree_s1.svg").exists()
