"""YAML as people type it, through libyaml and through the pure-Python parser."""

import contextlib
import json

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from logictree import limits
from logictree.formats import yaml_file
from logictree.formats.files import InputFiles
from logictree.formats.values import Number, Text, spelling
from logictree.problems import InputError, Position

reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture(params=["CSafeLoader", "SafeLoader"])
def load(request, tmp_path, monkeypatch):
    monkeypatch.setattr(yaml_file, "_Parser", getattr(yaml, request.param, yaml.SafeLoader))

    def load(text, problems=None, **others):
        for name, content in {"main": text, **others}.items():
            (tmp_path / f"{name}.yaml").write_text(content, encoding="utf-8")
        found = [] if problems is None else problems
        value = yaml_file.load_yaml(tmp_path / "main.yaml", InputFiles(), found)
        if found and problems is None:
            raise InputError(*found)
        return value

    return load


def test_scalars(load):
    numbers = load("[1e-4, 3.0e10, 010, 1.10, -.5, +2, 5., 1E3]")
    assert numbers == [1e-4, 3e10, 10, 1.1, -0.5, 2, 5, 1000]
    assert all(isinstance(number, Number) for number in numbers)
    assert list(map(spelling, numbers[2:4])) == ["010", "1.10"]
    texts = ["NO", "on", "yes", "1/3", "2024-01-02", "1:30", "0x10", "1_000", "nan", "斷層", "Cañón", "tRue"]
    assert load("".join(f"- {text}\n" for text in texts)) == texts
    assert load("[true, False, TRUE, null, ~, 'true', \"1\"]") == [True, False, True, None, None, "true", "1"]
    assert list(load("{1.10: a, NO: b, 010: c, True: d, null: e}")) == ["1.10", "NO", "010", "True", "null"]
    assert load("# nothing") is None
    assert load("---\na: 1\n---\n") == {"a": 1}


def test_positions(load, tmp_path):
    top, main = load("斷層: x\nb:\n  - [1, two]\n"), tmp_path / "main.yaml"
    assert top.key_positions["b"] == Position(main, 2, 1)
    assert top["斷層"].position == Position(main, 1, 5)
    assert top["b"][0].positions == [Position(main, 3, 6), Position(main, 3, 9)]


def test_merges_and_a_place_for_anchors(load):
    top = load("_a: &a {x: 1, y: 2}\n_b: &b {y: 3, z: 4}\nc: {x: 9, <<: [*a, *b], _k: 1}\nd: *a")
    assert top == {"c": {"x": 9, "y": 2, "z": 4, "_k": 1}, "d": {"x": 1, "y": 2}}
    assert top["c"].positions["z"].line == 2


def test_includes(load):
    top = load(
        "a: {include: f.yaml, m: {b: 2}}\nb: {include: f.yaml}\nc: {include: g.yaml, note: n}\n"
        "d: {<<: {include: f.yaml}, dip: 1}",
        f="_x: 1\ndip: 70\nm: {a: 1}",
        g="[{include: h.yaml}]",
        h="t.csv",
    )
    plain = {"dip": 70, "m": {"a": 1}}
    assert top == {"a": {"dip": 70, "m": {"b": 2}}, "b": plain, "c": ["t.csv"], "d": {**plain, "dip": 1}}
    assert [top["a"].positions[key].file.name for key in ("dip", "m")] == ["f.yaml", "main.yaml"]
    assert isinstance(top["c"][0], Text)
    assert top["c"][0].position.file.name == "h.yaml"


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ("x: {include: main.yaml}", "f.yaml:1:14: .*main.yaml -> f.yaml -> main.yaml"),
        ("[1]", "main.yaml:1:22: 'k' stands beside"),
        ("", "is empty"),
        ("a: [", "f.yaml:"),
    ],
)
def test_bad_includes(load, other, said):
    with pytest.raises(InputError, match=said):
        load("a: {include: f.yaml, k: 1}", f=other)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("w: [0,2, 0,8]", {"w": [0.2, 0.8]}),
        ("w: [0.2, 0,6, 0.2]", {"w": [0.2, 0.6, 0.2]}),
        ("w: [-121,5, 24]", {"w": [-121.5, 24]}),
        ("w: [1,5e-4, 1e-3]", {"w": [1.5e-4, 1e-3]}),
        ("w: [0,05]", {"w": [0.05]}),
        ("dip: 70,5", {"dip": 70.5}),
        ("- 0,5", [0.5]),
        ("{id: a, weight: 0,2, value: 1}", {"id": "a", "weight": 0.2, "value": 1}),
        ("{0,01: 1,1, 1,0: 0,9}", {"0.01": 1.1, "1.0": 0.9}),
        ("0,2: 1", {"0.2": 1}),
    ],
)
def test_decimal_commas_are_named_and_reading_goes_on(load, text, meant):
    problems = []
    assert load(text, problems) == meant
    assert problems
    assert all("decimal comma" in problem.message for problem in problems)


@pytest.mark.parametrize(
    "text",
    ["[1,2,3]", "[[121,25],[122,24]]", "[[121,25], [122,24]]", "[0.2,0.8]", "[1,2,3,\n 4,5,6]", "[1.5,2, 3]"],
)
def test_compact_lists_stay_what_they_are(load, text):
    assert load(text) == json.loads(text)


def test_prose_is_left_alone(load):
    text = 'note: “Best” fit\xa0here\ntitle: 1,5\nid: Hale\u2019s\nb: {note: "a\\nb"}\nc: {1: 5,2: 6}'
    assert load(text)["c"] == {"1": 5, "2": 6}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: 1\nb: 2\na: 3", ":3:1: a: .*lines 1 and 3"),
        ("a: .nan", ":1:4: a: .*not a finite"),
        ("a: [-.inf]", ":1:5: .*not a finite"),
        ("a: 1e999", "not a finite"),
        ("a: " + "9" * 5000, "not a finite"),
        ("a: !!python/name:os.getcwd", "tags"),
        ("a: !include b.yaml", "write {include"),
        ("a:\n\tb: 1", ":2:.*tab"),
        ("a:\n  b: 1\n\tc: 1", ":3:.*tab"),
        ("a: “cy14”", ":1:4: .*curly"),
        ("note: “a: b”", "curly"),
        ("a:\n\xa0\xa0b: 1", ":2:.*non-breaking"),
        ("a:\xa01\nb: 2", ":1:.*non-breaking"),
        ("a: 1\xa0", "non-breaking"),
        ("a: 1\nb\uff1a2\nc: 3", ":2:.*full-width"),
        ("a: [1\uff0c2]", "full-width"),
        ("a: \u2212120.5", "minus"),
        ('a: "C:\\Users\\x.csv"', "backslash"),
        ('a: "data\\sites.csv"', "backslash"),
        ('a: "tables\\new.csv"', "backslash"),
        ("a: [0,2; 0,8]", "decimal commas"),
        ("a: {dip:70}", "no space"),
        ("a: 1\ndip:70\nb: 2", ":2:.*no space"),
        ("a: [1, 2\nb: 3", ":1:4: .*close the"),
        ("a: 'x\nb: 3", ":1:4: .*close the quote"),
        ("a: 1\n b: 2", ":2:.*line this key up"),
        ("a: 1\n---\nb: 2", ":2:1: .*second document"),
        ("a: &dip 1\nb: *dpi", "did you mean 'dip'"),
        ("a: &a [*a]", "its own anchor"),
        ("a: {{b: 1}}", "as a key"),
        ("a: {<<: 1}", "takes a mapping"),
        ("a: {include: [x]}", "one file"),
        ("a: 1\nb: \x07", ":2:4: .*U\\+0007"),
    ],
    ids=lambda text: ascii(text[:25]),
)
def test_slips_are_named(load, text, said):
    with pytest.raises(InputError, match=said):
        load(text)


@pytest.mark.parametrize("opening", ["[", "{a: ", "- "])
def test_deep_nesting_is_refused(load, opening):
    with pytest.raises(InputError, match="nested beyond the limit"):
        load(opening * 200_000)


def test_nesting_counts_through_aliases_and_includes(load):
    with pytest.raises(InputError, match="nested beyond"):
        load("a0: &a0 1\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(limits.MAX_NESTING)))
    with pytest.raises(InputError, match="nested beyond"):
        load(
            "include: f0.yaml", **{f"f{i}": f"include: f{i + 1}.yaml" for i in range(limits.MAX_NESTING + 1)}
        )


def test_expansion_is_limited(load):
    with pytest.raises(InputError, match="limit of 1,000,000"):
        load("a0: &a0 1\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)))
    twice = {f"f{i}": f"- include: f{i + 1}.yaml\n" * 2 for i in range(30)}
    with pytest.raises(InputError, match="limit of 1,000,000"):
        load("include: f0.yaml", f30="1", **twice)


@reusing_files
@given(
    value=st.recursive(
        st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | st.text("ab :#,é'"),
        lambda inner: st.lists(inner) | st.dictionaries(st.text("abc 1", min_size=1, max_size=9), inner),
        max_leaves=10,
    ),
    flow=st.booleans(),
)
def test_what_pyyaml_writes_reads_back(load, value, flow):
    assert load(yaml.safe_dump(value, default_flow_style=flow, allow_unicode=True)) == value


@reusing_files
@given(st.lists(st.sampled_from([*"[]{},:-?&*!|>'\"\\#%\t\n 01a“\xa0", ": ", "<<", "include", "---"])))
def test_any_text_gives_a_value_or_an_input_error(load, pieces):
    with contextlib.suppress(InputError):
        assert isinstance(load("".join(pieces)), dict | list | str | float | None)
