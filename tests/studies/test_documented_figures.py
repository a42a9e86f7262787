"""Every weight and fixed figure that the three projects' documents give, tied to the tree files."""

import csv
from pathlib import Path

import pytest
import yaml

import logictree
from logictree_models.geometry import FaultSection
from tests.builders import write

TREES = Path(__file__).resolve().parents[2] / "trees"


def read(name):
    return yaml.safe_load((TREES / name).read_text(encoding="utf-8"))


def weights(node):
    return dict(zip(node["values"], node["weights"], strict=True))


@pytest.mark.parametrize(
    ("name", "pairs", "btail", "f1"),
    [  # PG&E (2015), Table G-3 and figure G-5
        ("A", [[6.5, 7.5], [7.0, 7.5], [7.5, 8.0]], [0.3, 0.35, 0.35], [0.45, 0.35, 0.2]),
        ("B", [[7.0, 8.0], [7.5, 8.5]], [0.2, 0.35, 0.45], [0.5, 0.4, 0.1]),
        ("C", [[6.5, 8.0], [6.5, 8.5], [7.0, 8.5]], [0, 0.3, 0.7], [0.45, 0.35, 0.2]),
    ],
)
def test_waacy_groups(name, pairs, btail, f1):
    group = read("library/waacy_groups.yaml")[name]
    assert group["pairs"] == pairs
    assert weights(group["btail"]) == dict(zip([1, 2, 3], btail, strict=True))
    assert weights(group["f1"]) == dict(zip([0.03, 0.06, 0.12], f1, strict=True))


def test_group_b_gives_btail_1_with_f1_12_percent_a_weight_of_2_percent():
    group = read("library/waacy_groups.yaml")["B"]
    assert weights(group["btail"])[1] * weights(group["f1"])[0.12] == pytest.approx(0.02)


def test_waacy_has_the_fixed_parameters_of_table_g4():
    fixed = {"mmin": 5.0, "b": 1.0, "delta_m": 0.25, "sigma": 0.2, "nsig": 1.5}
    assert read("library/waacy.yaml") == {
        "kind": "waacy",
        "groups": {"include": "waacy_groups.yaml"},
        **fixed,
    }


@pytest.mark.parametrize(
    ("setting", "laws"),
    [  # Yeh (2017)
        ("crustal", {"wc94_length": 0.4, "wc94_area": 0.3, "yen_ma11": 0.3}),
        ("interface", {"strasser10_length": 0.3, "strasser10_area": 0.4, "blaser10": 0.3}),
    ],
)
def test_taiwan_magnitude_nodes(setting, laws):
    mfd = read(f"library/{setting}_mfd.yaml")
    assert (mfd["b"], mfd["mmin"], mfd["mmax"]["plus"]) == (1.0, 5.0, 0.25)
    assert weights(read(f"library/{mfd['mmax']['scaling']['include']}")) == laws
    forms = weights(read(f"library/{mfd['kind']['include']}"))
    assert forms == {"characteristic": 0.5, "truncated_exponential": 0.5}


def test_every_taiwan_fault_takes_its_magnitudes_from_the_library():
    faults = {path.stem: read(path) for path in (TREES / "taiwan").glob("*.yaml") if "kind" in read(path)}
    assert len(faults) == 7 + 2 + 1  # primary faults, interfaces, and the other faults' common part
    for fault in faults.values():
        assert fault["mfd"] == {"include": f"../library/{fault['region']}_mfd.yaml"}


# Yeh (2017): km and km2 of the whole interface, as D+M and as M, for each pair of branch points.
INTERFACES = {
    "manila": {
        "B1/M1": ((621, 91_497), (553, 38_828)),
        "B2/M2": ((621, 92_953), (553, 39_994)),
        "B3/M3": ((621, 94_898), (553, 41_648)),
        "B1/M5": ((621, 124_895), (553, 72_226)),
        "B2/M4": ((621, 106_287), (553, 53_328)),
    },
    "ryukyu": {
        "B1/M1": ((796, 111_545), (684, 41_367)),
        "B2/M2": ((796, 111_397), (684, 41_091)),
        "B3/M3": ((796, 113_480), (684, 43_076)),
        "B1/M5": ((796, 132_324), (684, 62_146)),
        "B2/M4": ((796, 120_374), (684, 50_067)),
    },
}


@pytest.mark.parametrize("name", INTERFACES)
def test_taiwan_interfaces_have_the_slides_lengths_and_areas(name, tmp_path):
    source = {"include": str(TREES / "taiwan" / f"{name}_interface.yaml")}
    source["mfd"] = {"kind": "delta", "magnitude": {"scaling": "strasser10_area"}}
    study = logictree.load(write(tmp_path, {"sources": {"s": source}}), pin={"s.ruptures": "whole"})
    found = {}
    for assignment, leaf in study.tree.sources[0].leaves:
        taken = {node.name: node.branches[index].id for node, index in assignment.items()}
        surface = leaf.parts[0].recurrence.ruptures.surface
        found[taken["s.branch_points"], taken["s.interface_model"]] = surface.length, surface.area
    assert len(found) == 10
    for pair, sizes in INTERFACES[name].items():
        for model, (length, area) in zip(("D+M", "M"), sizes, strict=True):
            assert found[pair, model][0] == pytest.approx(length, rel=0.01)
            assert found[pair, model][1] == pytest.approx(area, rel=0.025)


def test_hengchun_has_the_slides_nine_rupture_sources_and_two_styles():
    system = read("taiwan/hengchun.yaml")
    lengths = {
        name: FaultSection(segment["trace"], ((15, 75),), 0, 15).length
        for name, segment in system["segments"].items()
    }
    slides = {"CC+HC+SWHC": 144, "CC+HC+HCO": 140, "CC+HC": 117, "HC+HCO": 63, "HC+SWHC": 67}
    slides |= {"SWHC": 27, "CC": 77, "HC": 40, "HCO": 23}
    for model in system["ruptures"]["branches"]:
        linked = [rupture["segments"] for rupture in model["value"]]
        found = {"+".join(names): sum(lengths[name] for name in names) for names in linked}
        assert found == pytest.approx(slides, abs=0.2)
    assert system["rake"]["values"] == [90, 45]


def test_hanford_mixes_two_normals_evenly():
    for region in read("hanford/gmc.yaml")["regions"].values():
        normal, mixture = (branch["value"] for branch in region["sigma"]["shape"]["branches"])
        assert normal == "normal"
        assert [component["probability"] for component in mixture["mixture"]] == [0.5, 0.5]


@pytest.mark.parametrize(
    ("name", "sets"),
    [("crustal_vs_kappa", 5), ("crustal_scaling", 9), ("crustal_sigma", 3 * 3), ("subduction_vs", 5 * 6)],
)
def test_hanford_tables_are_at_the_20_periods(name, sets):
    periods = [0.01, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75]
    periods += [1, 1.5, 2, 3, 5, 7.5, 10]
    remark, *lines = (TREES / "hanford" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    assert remark.startswith("# Illustrative")
    assert [float(row["period"]) for row in csv.DictReader(lines)] == periods * sets
    assert read("../runs/hanford.yaml")["imts"] == periods
