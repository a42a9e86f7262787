"""Names, scopes and counts, against figures worked by hand."""

import pytest

import logictree
from tests.builders import FAULT, branches, node, problems, study, write

GROUPS = {
    "A": {"pairs": [[6.5, 7.5]], "btail": node([1, 2, 3]), "f1": 0.06},
    "B": {"pairs": [[7.0, 8.0]], "btail": 2, "f1": node([0.03, 0.06])},
}
WAACY = {"kind": "waacy", "mchar": node([6.6, 7.1]), "mmax": 7.75, "groups": GROUPS}


def load(folder, run):
    return logictree.load(write(folder, run))


def names(loaded):
    return {each.name for each in loaded.tree.nodes}


def test_a_node_is_named_by_its_place(tmp_path):
    source = FAULT | {
        "nodes": {"shape": branches(a=(0.5, {"dip": node([50, 60])}), b=(0.5, {"dip": 70}))},
        "dip": "$shape.dip",
        "trace": [[10, 44.9], [10, node([45.2, 45.3])]],
        "rake": {"depends_on": "shape", "cases": {"a": node([80, 90])}, "default": 70},
        "mfd": branches(waacy=(0.5, WAACY), other=(0.5, FAULT["mfd"])),
    }
    loaded = load(
        tmp_path, study({"f": source}, {"model": "cy14", "adjustments": {"k": {"factor": node([1, 2])}}})
    )
    assert names(loaded) == {
        *("f.shape", "f.shape[a].dip", "f.trace.2.2", "f.rake[a]", "f.mfd", "f.mfd[waacy].mchar"),
        *("f.mfd[waacy].groups.A.btail", "f.mfd[waacy].groups.B.f1", "crustal.adjustments.k.factor"),
    }
    assert loaded.paths == (2 * 2 + 1) * 2 * (3 + 2 + 1) * 2


def test_an_include_or_an_alias_is_a_new_node_and_a_name_is_one(tmp_path):
    write(tmp_path, node([50, 60, 70]), "dip.yaml")
    for dip, paths in (({"include": "dip.yaml"}, 9), ("$dip", 3)):
        run = study(
            {"a": FAULT | {"dip": dip}, "b": FAULT | {"dip": dip}}, nodes={"dip": {"include": "dip.yaml"}}
        )
        assert load(tmp_path, run).paths == paths


def test_the_nearest_declaration_wins(tmp_path):
    own = FAULT | {"dip": "$dip", "nodes": {"dip": node([30, 40])}}
    loaded = load(
        tmp_path, study({"a": own, "b": FAULT | {"dip": "$dip"}}, nodes={"dip": node([50, 60, 70])})
    )
    assert (names(loaded), loaded.paths) == ({"a.dip", "dip"}, 6)


def test_groups_in_a_named_node_are_drawn_for_each_source(tmp_path):
    sources = {name: FAULT | {"mfd": "$mfd"} for name in "ab"}
    loaded = load(tmp_path, study(sources, nodes={"mfd": branches(waacy=(1, WAACY))}))
    assert loaded.paths == 3**2 + 2**2
    assert "b.mfd[waacy].groups.A.btail" in names(loaded)


def test_conditional_nodes_chain(tmp_path):
    nodes = {
        "depth": node([10, 15]),
        "dip": {"depends_on": "depth", "cases": {10.0: node([50, 60], [0.9, 0.1]), 15: node([60, 70])}},
    }
    source = FAULT | {
        "dip": "$dip",
        "rate": {"slip_rate": {"depends_on": "dip", "cases": {60: node([1, 2])}, "default": 1}},
    }
    assert load(tmp_path, study({"f": source}, nodes=nodes)).paths == 6


def test_namesakes_in_two_zonations_are_told_apart(tmp_path):
    varied = FAULT | {"dip": node([50, 60])}
    loaded = load(tmp_path, study(branches(one=(0.5, {"f": varied}), two=(0.5, {"f": varied, "g": varied}))))
    assert (names(loaded), loaded.paths) == (
        {"sources", "sources[one].f.dip", "sources[two].f.dip", "g.dip"},
        6,
    )


def test_two_nodes_with_one_name_are_refused(tmp_path):
    source = FAULT | {"nodes": {"dip": node([1, 2])}, "dip": node([50, 60])}
    assert "this name too" in problems(tmp_path, study({"f": source}))[0].message


def test_a_region_with_no_source_counts_only_in_a_gmc_file_alone(tmp_path):
    run = study(region={"model": node(["cy14", "ask14"])}, imts=[7.5])
    run["gmc"]["regions"]["unused"] = {"model": node(["sadigh97", "cb14", "bssa14"])}
    assert load(tmp_path, run).paths == 2
    assert load(tmp_path, run["gmc"]).paths == 6


def test_a_chain_of_shared_nodes_is_counted_without_walking_it(tmp_path):
    nodes = {f"n{n}": node([50, 60, 70]) for n in range(121)}
    sources = {f"s{n}": FAULT | {"dip": f"$n{n}", "rake": f"$n{n + 1}"} for n in range(120)}
    assert load(tmp_path, study(sources, nodes=nodes)).paths == 3**121


def test_ids_keep_their_spelling_and_names_match_in_any_case(tmp_path):
    text = write(
        tmp_path,
        study({"S": FAULT | {"kind": "Fault", "region": "R"}}, {"model": "CY14"}, imts=["sa(0.20)", "pga"]),
    ).read_text("utf-8")
    text = (
        text.replace("S:", "NO:")
        .replace("region: R", "region: 010")
        .replace("crustal:", "010:")
        .replace("id: site", "id: 1.10")
    )
    results = logictree.run(write(tmp_path, text))
    assert [list(results.arrays[name]) for name in ("source", "site", "imt")] == [
        ["NO"],
        ["1.10"],
        ["SA(0.2)", "PGA"],
    ]


@pytest.mark.parametrize("weights", [["1/3"] * 3, [0.333333] * 3])
def test_thirds_sum_to_one(tmp_path, weights):
    assert load(tmp_path, study({"f": FAULT | {"dip": node([50, 60, 70], weights)}})).paths == 3
