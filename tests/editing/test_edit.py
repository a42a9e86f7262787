"""`load` of a dict, `nodes`, `edit` and `save`, against the same studies typed by hand."""

import codecs
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logictree
from tests import builders
from tests.builders import FAULT, branches, node, write

RUN = """\
title: Três faults   # ünïcode
sites: [{id: plant, lon: 10.1, lat: 45.05, vs30: 760}]
imts: [PGA, 1.0]
levels: [0.01, 0.05, 0.2, 0.5]
_thirds: &thirds [1/3, 1/3, 1/3]
ssc:
  nodes:
    depth: {values: [10, 12, 14], weights: *thirds}
  sources:
    ridge: &ridge
      include: lib/fault.yaml
      dip:            # from the trench
        values: [45, 60, 75]
        weights:
        - 0.2   # shallow
        - 0.6
        - 0.2
      note: |
        Two lines
        of text.
    valley: {include: lib/fault.yaml, dip: 50}
    copy:
      <<: *ridge
      rake: 0
    lone: {include: lib/lone.yaml}
gmc:
  regions:
    crustal:
      model:
        branches:
          - {id: a, weight: {by_period: {PGA: 0.5, 1.0: 0.2}}, value: sadigh97, label: Sadigh}
          - {id: b, weight: {by_period: {PGA: 0.5, 1.0: 0.8}}, value: bssa14}
"""
LIBRARY = """\
kind: fault
region: crustal
trace: [[10.0, 44.9], [10.0, 45.2]]
upper_depth: 0
lower_depth: $depth
rake: 90
rate:
  slip_rate: {values: [1, 2, 3], weights: *thirds}
mfd: {include: mfd.yaml}
""".replace("*thirds", "[1/3, 1/3, 1/3]")
MFD = "kind: truncated_exponential\nb: 1.0\nmmin: 5\nmmax: {values: [6.5, 6.8], weights: [0.5, 0.5]}  # ok\n"


def typed_study(folder, encoding="utf-8", line_end="\n", mark=b""):
    write(folder, LIBRARY, "lib/fault.yaml")
    write(folder, LIBRARY + "dip: {values: [30, 40], weights: [0.5, 0.5]}\n", "lib/lone.yaml")
    write(folder, MFD, "lib/mfd.yaml")
    (folder / "run.yaml").write_bytes(mark + RUN.replace("\n", line_end).encode(encoding))
    return logictree.load(folder / "run.yaml")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return typed_study(tmp_path_factory.mktemp("typed"))


def weights(study):
    return {(row.node, row.branch, getattr(row, "imt", "")): row.weight for row in study.nodes.itertuples()}


def changes(before, after):
    old, new = weights(before), weights(after)
    assert old.keys() == new.keys()
    return {key: new[key] for key in old if new[key] != old[key]}


def mean(study):
    return logictree.run(study, cache=False).arrays["mean_rate"]


def dipping(dip, **more):
    return builders.study({"ridge": FAULT | {"dip": dip} | more})


def test_nodes_lists_each_branch_and_each_imt_where_weights_vary(study):
    table = study.nodes
    assert list(table[table.node == "ridge.dip"].weight) == [0.2, 0.6, 0.2]
    model = table[table.node == "crustal.model"]
    assert list(zip(model.imt, model.branch, model.weight, model.label, strict=True)) == [
        ("PGA", "a", 0.5, "Sadigh"),
        ("PGA", "b", 0.5, ""),
        ("SA(1.0)", "a", 0.2, "Sadigh"),
        ("SA(1.0)", "b", 0.8, ""),
    ]
    assert "imt" not in logictree.load(dipping(node([45, 60]))).nodes


def test_an_edited_study_gives_the_numbers_of_one_typed_so(tmp_path):
    study = logictree.load(dipping(node([45, 60], [0.5, 0.5])))
    before = mean(study)
    edited = study.edit(weights={"ridge.dip": {45: 0.2, 60: 0.8}}, values={"ridge.lower_depth": 15})
    expected = builders.compute(tmp_path, dipping(node([45, 60], [0.2, 0.8]), lower_depth=15))["mean_rate"]
    assert np.array_equal(mean(edited), expected)
    assert np.array_equal(mean(logictree.load(edited.save(tmp_path / "saved"))), expected)
    assert np.array_equal(mean(study), before)
    assert not np.allclose(before, expected, rtol=1e-3, atol=0)


def test_each_node_is_edited_alone_whatever_shares_its_text(study, tmp_path):
    for number, (name, rows) in enumerate(study.nodes.query("imt == ''").groupby("node")):
        first = rows.branch.iloc[0]
        edited = study.edit(weights={name: {first: 0.9}})
        changed = changes(study, edited)
        assert {key[0] for key in changed} == {name}
        assert {weight for key, weight in changed.items() if key[1] == first} == {0.9}
        assert weights(logictree.load(edited.save(tmp_path / str(number)))) == weights(edited)


def test_nodes_that_get_the_same_weights_keep_their_one_text(study):
    names = [f"{source}.mfd.mmax" for source in ("ridge", "valley", "copy", "lone")]
    edited = study.edit(weights={name: {6.5: 0.3} for name in names})
    differing = {p.name: text for p, text in edited.files.contents.items() if text != study.files.contents[p]}
    assert differing == {"mfd.yaml": MFD.replace("[0.5, 0.5]", "[0.3, 0.7]").encode()}


@pytest.mark.parametrize(
    ("encoding", "line_end", "mark"),
    [("utf-8", "\r\n", codecs.BOM_UTF8), ("utf-16-le", "\r\n", codecs.BOM_UTF16_LE), ("cp1252", "\r", b"")],
)
def test_comments_encoding_and_line_ends_stay(tmp_path, encoding, line_end, mark):
    study = typed_study(tmp_path, encoding, line_end, mark)
    asked = {name: {45: 0.6} for name in ("ridge.dip", "copy.dip")}
    saved = study.edit(weights=asked, values={"copy.upper_depth": 1}).save(tmp_path / "saved")
    expected = RUN.replace(
        "0.2   # shallow\n        - 0.6\n        - 0.2", "0.6   # shallow\n        - 0.3\n        - 0.1"
    )
    expected = expected.replace("rake: 0\n", "rake: 0\n      upper_depth: 1\n")
    assert saved.read_bytes() == mark + expected.replace("\n", line_end).encode(encoding)


def test_values_by_name(study):
    def leaves(study, source):
        return [value for _, value in next(s for s in study.tree.sources if s.name == source).leaves]

    edited = study.edit(
        values={
            "ridge.dip[45]": 50,
            "ridge.lower_depth": 15,
            "valley.mfd.mmax": node([6.4, 6.6, 6.7]),
            "lone.dip": 35,
            "sites.plant.vs30": np.float64(800),
            "integration.magnitude_step": 0.05,
            "fractiles": (0.1, 0.9),
        }
    )
    ids = {name: list(rows.branch) for name, rows in edited.nodes.groupby("node")}
    assert (ids["ridge.dip"], ids["copy.dip"]) == (["50", "60", "75"], ["45", "60", "75"])
    assert (ids["valley.mfd.mmax"], ids["ridge.mfd.mmax"]) == (["6.4", "6.6", "6.7"], ["6.5", "6.8"])
    assert "lone.dip" not in ids
    assert [len(leaves(edited, name)) for name in ("ridge", "copy")] == [3 * 3 * 2, 3 * 3 * 2 * 3]
    run = edited.settings.run
    assert (run.integration.magnitude_step, tuple(run.fractiles)) == (0.05, (0.1, 0.9))
    assert b"vs30: 800" in edited.files.contents[edited.path]


def test_a_weight_is_for_every_imt_unless_it_names_one(study):
    assert list(study.edit(weights={"crustal.model": {"a": 0.9}}).nodes.weight[-2:]) == [0.9, 0.1]
    edited = study.edit(weights={"crustal.model": {"a": {"SA(1.0)": 0.4}}})
    assert changes(study, edited) == {
        ("crustal.model", "a", "SA(1.0)"): 0.4,
        ("crustal.model", "b", "SA(1.0)"): 0.6,
    }


@given(st.lists(st.integers(0, 50), min_size=2, max_size=6).filter(any), st.floats(0, 1))
def test_siblings_keep_the_sum_and_their_proportions(parts, weight):
    dips = range(30, 30 + len(parts))
    study = logictree.load(dipping(node(dips, [f"{part}/{sum(parts)}" for part in parts])))
    new = study.edit(weights={"ridge.dip": {30: weight}}).nodes.weight.to_numpy()
    rest = np.array(parts[1:] if any(parts[1:]) else [1] * (len(parts) - 1))
    assert new[0] == weight
    assert new[1:] == pytest.approx((1 - weight) * rest / rest.sum(), abs=2e-6)


def test_a_distributions_weights_can_be_edited():
    spread = {"distribution": "normal", "mean": 60, "sigma": 5, "label": "Dip"}
    study = logictree.load(dipping(spread))
    edited = study.edit(weights={"ridge.dip": {"p5": 1}})
    assert list(edited.nodes.weight) == [1, 0, 0]
    assert set(edited.nodes.node_label) == {"Dip"}
    assert np.array_equal(
        mean(edited), logictree.run(study, pin={"ridge.dip": "p5"}, cache=False).arrays["mean_rate"]
    )


def test_a_table_named_in_a_shared_file_is_still_found(tmp_path):
    write(tmp_path, "lon,lat,share\n10,45,1\n", "lib/points.csv")
    write(tmp_path, builders.POINT | {"points": {"table": "points.csv"}}, "lib/grid.yaml")
    study = logictree.load(
        builders.study({name: {"include": "lib/grid.yaml"} for name in "ab"}), folder=tmp_path
    )
    assert np.array_equal(mean(study.edit(values={"a.points.note": "kept"})), mean(study))


def test_namesakes_in_two_branches_are_told_apart():
    def sources(weights):
        return {"sources": {"ridge": FAULT | {"dip": node([45, 60], weights)}}}

    study = logictree.load(
        builders.study(ssc=branches(a=(0.5, sources([0.5, 0.5])), b=(0.5, sources([0.4, 0.6]))))
    )
    edited = study.edit(weights={"ssc[b].sources.ridge.dip": {45: 1}})
    assert changes(study, edited) == {
        ("ssc[b].sources.ridge.dip", "45", ""): 1,
        ("ssc[b].sources.ridge.dip", "60", ""): 0,
    }
    with pytest.raises(logictree.InputError, match=r"name one: ssc\[a\]\.sources\.ridge\.rake, ssc\[b\]"):
        study.edit(values={"ridge.rake": 0})


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"weights": {"ridge.dips": {45: 1}}}, "did you mean 'ridge.dip'"),
        ({"weights": {"ridge.dip": {46: 1}}}, "no branch '46'"),
        ({"weights": {"ridge.dip": {45: 0.5, 60: 0.6}}}, "sum to 1.1"),
        ({"weights": {"ridge.dip": {45: 0.5, 60: 0.1, 75: 0.1}}}, "sum to 0.7"),
        ({"weights": {"ridge.dip": {45: float("nan")}}}, "not between 0 and 1"),
        ({"weights": {"ridge.dip": [0.2, 0.8]}}, "not given by branch"),
        ({"values": {"rige.rake": 0}}, "did you mean 'ridge.rake'"),
        ({"values": {"ridge.lower_dept": 15}}, "did you mean 'lower_depth'"),
        ({"values": {"ridge.dip[46]": 15}}, "no value 'ridge.dip.46.'"),
        ({"values": {"valley.dip": 120}}, r"run.yaml:21:\d+: valley.dip"),
        ({"values": {"ridge.rake": object()}}, "cannot be written in YAML"),
        ({"values": {"ridge.mfd": {}, "ridge.mfd.b": 1}}, "inside another value"),
    ],
)
def test_a_bad_edit_says_what_to_do(study, edit, message):
    with pytest.raises(logictree.InputError, match=message):
        study.edit(**edit)


def test_a_loaded_study_does_not_read_its_files_again(tmp_path):
    path = write(tmp_path, dipping(node([45, 60])))
    study = logictree.load(path)
    expected = builders.compute(tmp_path / "fixed", dipping(45))["mean_rate"]
    path.write_text("broken: [", encoding="utf-8")
    assert np.array_equal(
        logictree.run(study, pin={"ridge.dip": 45}, cache=False).arrays["mean_rate"], expected
    )
    assert np.array_equal(mean(study.edit(values={"ridge.dip": 45})), expected)


def test_save_keeps_pins_and_replaces_nothing_unasked(tmp_path):
    study = logictree.load(dipping(node([45, 60])), pin={"ridge.dip": 60})
    path = study.save(tmp_path)
    assert list(logictree.load(path).nodes.weight) == [0, 1]
    edited, before = study.edit(values={"ridge.rake": 0}), path.read_bytes()
    with pytest.raises(logictree.InputError, match="would be replaced"):
        edited.save(tmp_path)
    assert path.read_bytes() == before
    assert b"rake: 0" in edited.save(tmp_path, overwrite=True).read_bytes()


def test_a_dict_names_files_from_its_folder_and_keeps_text_as_text(tmp_path):
    content = builders.study(title="1e3: it's #1\nof two", sites=[builders.SITE | {"id": "007"}])
    write(tmp_path, content.pop("ssc"), "run.yaml")
    study = logictree.load(content | {"ssc": Path("run.yaml"), "levels": np.array([0.1, 1])}, folder=tmp_path)
    assert study.title == "1e3: it's #1\nof two"
    results = logictree.run(study, tmp_path / "out", report=False)
    assert list(results.dataset["site"].values) == ["007"]
    assert logictree.load(tmp_path / "out/inputs" / results.info["run_file"]).title == study.title
    with pytest.raises(logictree.InputError, match=r"<dict>.*ridge\.dip"):
        logictree.load(dipping(120))
