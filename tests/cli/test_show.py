"""`show` in the terminal, as SVG and as GraphML."""

import json
from xml.etree import ElementTree

import networkx as nx
import pytest

from tests.builders import FAULT, branches, node, study, write
from tests.docs.command import ROOT, logictree

EXPONENTIAL = FAULT["mfd"] | {"mmax": node([6.5, 6.8], [0.25, 0.75])}
TREE = study(
    {
        "main": FAULT
        | {
            "dip": node([50, 60, 70], [0.4, 0.6, 0]) | {"note": "From the seismic line."},
            "lower_depth": "$depth",
            "mfd": branches(gr=(0.3, EXPONENTIAL), one=(0.7, {"kind": "delta", "magnitude": 6.5})),
        },
        "other": FAULT | {"lower_depth": "$depth", "active": node([True, False], [0.8, 0.2])},
    },
    nodes={"depth": node([10, 15], [0.1, 0.9]) | {"illustrative": True}},
)


def texts(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_in_the_terminal(tmp_path):
    title, _, *lines = logictree("show", write(tmp_path, TREE), "--only", "main").out.splitlines()
    assert f"{2 * (2 * 3) * 2} paths" in title
    assert lines == [
        "main (source, 12 leaves)",
        "  dip",
        "  |  # From the seismic line.",
        "  +- 50  [0.4]",
        "  +- 60  [0.6]",
        "  `- 70  [0]  not computed",
        "  depth (shared with other; illustrative)",
        "  +- 10  [0.1]",
        "  `- 15  [0.9]",
        "  mfd",
        "  +- gr   [0.3]  kind truncated_exponential, b 1.0, mmin 5.0",
        "  |    mmax",
        "  |    +- 6.5  [0.25]",
        "  |    `- 6.8  [0.75]",
        "  `- one  [0.7]  kind delta, magnitude 6.5",
    ]


def test_a_pin(tmp_path):
    said = logictree("show", write(tmp_path, TREE), "--pin", "depth=10", "--only", "other").out
    assert "10  [0.1]  pinned" in said
    assert "15  [0.9]  not computed" in said


def test_svg_runs_left_to_right_with_weights_and_notes(tmp_path):
    logictree("show", write(tmp_path, TREE), "--out", tmp_path / "new" / "tree.svg")
    found = texts(tmp_path / "new" / "tree.svg")
    expected = [
        "main",
        "other",
        "crustal",
        "50° [0.4]",
        "70° [0]",
        "gr [0.3]",
        "M 6.8 [0.75]",
        "inactive [0.2]",
    ]
    assert set(expected) | {"Dip (1)", "Dip: From the seismic line."} <= set(found)

    def lefts(element, x):
        x += float(element.get("transform", "translate(0 0)").removeprefix("translate(").split()[0])
        yield element.text, x
        for child in element:
            yield from lefts(child, x)

    left = dict(reversed(list(lefts(ElementTree.parse(tmp_path / "new" / "tree.svg").getroot(), 0))))
    assert (
        left["50° [0.4]"] == left["60° [0.6]"] < left["10 km [0.1]"] < left["gr [0.3]"] < left["M 6.5 [0.25]"]
    )


def test_graphml_is_the_graph_of_nodes(tmp_path):
    logictree("show", write(tmp_path, TREE), "--out", tmp_path / "tree.graphml")
    graph = nx.read_graphml(tmp_path / "tree.graphml")
    assert set(graph) == {"depth", "main.dip", "main.mfd", "main.mfd[gr].mmax", "other.active"}
    assert list(graph.edges(data="branch")) == [("main.mfd", "main.mfd[gr].mmax", "gr")]
    depth = {key: json.loads(graph.nodes["depth"][key]) for key in ("branches", "weights", "used_by")}
    assert depth == {"branches": ["10", "15"], "weights": [0.1, 0.9], "used_by": ["main", "other"]}


def test_a_user_s_text_stays_text(tmp_path):
    name, note = "<b>斷層</b> & 'co'", "a \x1b[31m <script>"
    run = write(tmp_path, study({name: FAULT | {"dip": node([50, 60]) | {"note": note}}}))
    assert "\x1b" not in logictree("show", run).out
    for suffix in ("svg", "graphml"):
        logictree("show", run, "--out", tmp_path / f"tree.{suffix}")
    assert {name, "Dip: a [31m <script>"} <= set(texts(tmp_path / "tree.svg"))
    assert list(nx.read_graphml(tmp_path / "tree.graphml")) == [f"{name}.dip"]


@pytest.mark.parametrize("file", ["hanford/gmc.yaml", "diablo_canyon/ssc.yaml"])
def test_every_branch_of_a_study_is_drawn(tmp_path, file):
    for suffix in ("svg", "graphml"):
        logictree("show", ROOT / "trees" / file, "--out", tmp_path / f"tree.{suffix}")
    titles = {element.text for element in ElementTree.parse(tmp_path / "tree.svg").iterfind(".//{*}title")}
    graph, drawn = nx.read_graphml(tmp_path / "tree.graphml"), " ".join(texts(tmp_path / "tree.svg"))
    assert set(graph) <= titles
    drawn = drawn.lower().replace("\N{MINUS SIGN}", "-") + " true false" * ("inactive" in drawn)
    for _, listed in graph.nodes(data="branches"):
        assert all(branch.lower().replace("_", " ") in drawn for branch in json.loads(listed))


@pytest.mark.parametrize(
    ("options", "said"), [(("--only", "mian"), "did you mean 'main'"), (("--out", "tree.png"), ".svg")]
)
def test_refusals(tmp_path, options, said):
    assert said in logictree("show", write(tmp_path, TREE), *options, status=2).err


def test_a_weight_with_many_periods_is_shown_as_its_span(tmp_path):
    weights = dict(zip(["PGA", 0.1, 0.2, 1, 2], [0.5, 0.25, 0.5, 0.5, 0.625], strict=True))
    rest = {key: 1 - each for key, each in weights.items()}
    models = branches(a=({"by_period": weights}, "cy14"), b=({"by_period": rest}, "ask14"))
    said = logictree("show", write(tmp_path, study({"f": FAULT}, {"model": models}))).out
    assert "[0.25 to 0.625 by period]" in said
