"""Labels are for figures: they change no name, and take none."""

import logictree
from tests.builders import FAULT, SITE, branches, node, problems, study, write


def test_labels_stand_on_nodes_branches_sources_regions_and_sites(tmp_path):
    dip = branches(steep=(0.5, 70), shallow=(0.5, 40)) | {"label": "Dip of the\nRidge fault"}
    dip["branches"][0]["label"] = "Steep"
    source = FAULT | {"label": "$ Ridge", "dip": dip, "rake": node([80, 90])}
    run = study({"ridge": source}, {"model": "cy14", "label": "Crust"}, sites=[SITE | {"label": "Unit 1"}])
    loaded = logictree.load(write(tmp_path, run))
    assert {n.name: n.label for n in loaded.tree.nodes} == {
        "ridge.dip": "Dip of the Ridge fault",
        "ridge.rake": "",
    }
    assert [branch.label for branch in loaded.tree.nodes[0].branches] == ["Steep", ""]
    assert [(each.name, each.label) for each in loaded.tree.subtrees] == [
        ("ridge", "$ Ridge"),
        ("crustal", "Crust"),
    ]
    assert loaded.settings.site_labels == {"site": "Unit 1"}


def test_label_is_still_a_name(tmp_path):
    region = {"model": "cy14", "adjustments": {"label": {"factor": 2}}}
    run = study(
        {"label": FAULT | {"dip": "$label.label"}}, region, nodes={"label": branches(a=(1, {"label": 50}))}
    )
    loaded = logictree.load(write(tmp_path, run))
    assert [(each.name, each.label) for each in loaded.tree.subtrees] == [("label", ""), ("crustal", "")]


def test_a_label_is_no_node(tmp_path):
    (problem,) = problems(tmp_path, study({"ridge": FAULT | {"label": node("ab")}}))
    assert problem.message == "a label is text"
