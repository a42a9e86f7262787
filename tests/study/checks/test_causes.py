"""One slip gives one error, at its place, with advice that works there."""

import re

import pytest

import logictree
from tests.builders import FAULT, POINT, branches, node, problems, study, write
from tests.study.checks.layout_slips import STUDY, slips


def test_each_slip_of_layout_is_one_error_on_its_line(tmp_path):
    harmless = 0
    for kind, line, text in slips(STUDY):
        found = problems(tmp_path, text)
        harmless += not found  # a key with no sibling may be indented further
        assert kind.endswith("more") or found, (kind, line)
        assert [problem.position.line for problem in found] in ([], [line]), (kind, line, found)
        assert not any("valid YAML" in problem.message for problem in found), (kind, line)
    assert harmless < 12


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            "        values: [40, 60]\n        weights",
            "      values: [40, 60]\n      weights",
            ":20:7: `values` is indented too little; move lines 20 to 21 right by 2 spaces.*`dip`",
        ),
        ("      rate:\n        slip_rate", "      slip_rate", ":24:7: .*`rate: {slip_rate: ...}`"),
        ("{activity: 0.01}", "{activity: 0.01}\n      b: 1", "`b` does not belong here; .*`mfd`"),
        ("imts:", "max_distance: 200\nimts:", "stands under `integration`"),
        ("    valley:", "    valley", ":30:11: 'valley' has no colon"),
        ("    valley:\n", "", "a source's name is missing"),
        ("            weight: 0.3", "          - weight: 0.3", "this dash starts an entry"),
        ("    ridge:", "    - ridge:", "this dash starts an entry"),
        ("sites:", "```yaml\nsites:", "Markdown"),
        ("      sigma:", "      factor: 1.2\n      sigma:", "`adjustments: {NAME: {factor"),
        ("        branches:\n", "", "these branches stand under no `branches`"),
        ("          - id: second", "            id: second", "has no dash"),
        ("      rake: 90", '      rake: 90\n      note: "Smith" says so', """note: '"Smith" says so'"""),
        ("      rake: 90", "      rake: 90\n      note: see: Smith", "note: 'see: Smith'"),
        ("id: second", "id: first", "'first' appears twice, here and at line 4.; rename one"),
        ("[40, 60]", "[40, 40]", "appears twice, here and at column 18"),
        ("imts:", "  - {id: plant, lon: 10, lat: 45, vs30: 760}\nimts:", ":6:5: .*the first is on line 2"),
        ("{activity: 0.01}", "{activity: 1, activity: 2}", "in columns 14 and 27"),
    ],
)
def test_the_message_names_the_cause(tmp_path, old, new, said):
    (problem,) = problems(tmp_path, STUDY.replace(old, new))
    assert re.search(said, str(problem)), problem


def test_a_slip_hides_no_other_error(tmp_path):
    text = STUDY.replace("        truncation", "      truncation").replace("lat: 45.05", "lat: 145.05")
    first, second = problems(tmp_path, text)
    assert "beyond a pole" in first.message
    assert "`truncation` is indented too little" in second.message


def test_a_slip_made_twice(tmp_path):
    text = STUDY.replace("    valley:", "    valley").replace("    ridge:", "    ridge")
    assert [(p.position.line, "no colon" in p.message) for p in problems(tmp_path, text)] == [
        (13, True),
        (30, True),
    ]


def test_a_slip_in_an_included_file_is_found_there(tmp_path):
    write(tmp_path, "dip:\nvalues: [40, 60]\nweights: [0.5, 0.5]\nrake: 90\n", "part.yaml")
    rest = {key: value for key, value in FAULT.items() if key not in ("dip", "rake")}
    (problem,) = problems(tmp_path, study({"a": rest | {"include": "part.yaml"}}))
    assert re.search("part.yaml:2:1: .*too little", str(problem))


def test_branches_in_brackets_with_no_key(tmp_path):
    (problem,) = problems(tmp_path, study({"a": FAULT | {"dip": branches(a=(1, 50))["branches"]}}))
    assert "no `branches`" in problem.message
    (problem,) = problems(tmp_path, study({"a": FAULT | node([50, 60])}))
    assert "`values` makes this a node" in problem.message


@pytest.mark.parametrize(
    ("line", "warned"),
    [
        ("note: Trench #3", True),
        ("label: Trench # 3", True),
        ("note: Trench  # of Smith", False),
        ("note: 'Trench #3'", False),
        ("active: true #checked", False),
    ],
)
def test_text_cut_short_by_a_hash(tmp_path, line, warned):
    path = write(tmp_path, STUDY.replace("      rake: 90", f"      rake: 90\n      {line}"))
    assert ["only 'Trench'" in warning.message for warning in logictree.load(path).warnings] == [
        True
    ] * warned


def test_a_source_that_replaces_an_included_one(tmp_path):
    write(tmp_path, {"Z1": POINT, "Z2": FAULT}, "part.yaml")
    write(tmp_path, {"sources": {"Z1": POINT, "Z2": FAULT}}, "ssc.yaml")

    def said(**given):
        return [
            str(w) for w in logictree.load(write(tmp_path, study(**given))).warnings if "replace" in w.message
        ]

    sources = {"include": "part.yaml", "Z1": POINT}
    (warning,) = said(sources=sources)
    assert re.search(r"run.yaml:\d+:5: Z1: .*part.yaml:1:1.*`replaces: \[Z1\]`", warning)
    assert said(sources=sources | {"replaces": ["Z1"]}) == said(sources={"replaces": FAULT}) == []
    (warning,) = said(ssc={"include": "ssc.yaml", "sources": {"Z1": POINT}})
    assert "drops Z2" in warning
    (problem,) = problems(tmp_path, study(sources | {"replaces": ["Z3"]}))
    assert "nothing named 'Z3'" in problem.message
