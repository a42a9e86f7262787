"""The JSON Schemas accept what `validate` accepts, and catch the usual mistakes."""

import json
import re

import pytest
import yaml
from jsonschema import Draft7Validator

from logictree.formats.files import InputFiles
from logictree.formats.yaml_file import load_yaml
from logictree.schema.json_schema import schema_files
from tests.docs.command import ROOT, logictree
from tests.docs.editor import as_an_editor_reads, checker

FILES = sorted(
    path
    for folder in ("runs", "trees", "tests/data")
    for path in (ROOT / folder).rglob("*.yaml")
    if path.parent.name != "clusters"
)
PARTS = ("source", "sources", "mfd", "mfd_kind", "groups", "scaling")
FAULT = """
kind: fault
region: crustal
trace: [[0, 0], [0, 0.3]]
dip: 60
upper_depth: 0
lower_depth: 12
rake: 90
rate: {slip_rate: 1}
mfd: {kind: delta, magnitude: 6.5}
"""
RUN = "{ssc: s.yaml, gmc: g.yaml, sites: sites.csv, imts: [PGA], levels: [0.1]}"


def test_the_committed_schemas_are_current(tmp_path):
    logictree("schema", "--out", tmp_path / "new")
    for name in ("run.json", "ssc.json", "gmc.json"):
        text = (tmp_path / "new" / name).read_text("utf-8")
        committed = (ROOT / "docs" / "schemas" / name).read_text("utf-8")
        assert json.loads(text) == json.loads(committed), "run: logictree schema --out docs/schemas"
        Draft7Validator.check_schema(json.loads(text))


def test_every_key_is_described_and_no_value_is_left_unchecked():
    definitions = json.loads(schema_files()["run.json"])["definitions"]
    for name, definition in definitions.items():
        assert {} not in definition.get("anyOf", []), f"{name}: a field typed Any needs its form"
        if name.startswith(("kind_", "name_")):
            assert all("description" in field for field in definition["properties"].values()), name


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_our_files_pass(path):
    text = path.read_text("utf-8")
    content = as_an_editor_reads(text)
    whole = [name for name, key in (("run", "ssc"), ("ssc", "sources"), ("gmc", "regions")) if key in content]
    if not whole:  # A part, which its includer may complete. It is checked in full there.
        assert any(checker("ssc", part).is_valid(content | {"include": "rest.yaml"}) for part in PARTS)
        return
    checker(whole[0]).validate(content)
    if "include" in text:
        checker(whole[0]).validate(json.loads(json.dumps(load_yaml(path, InputFiles(), []))))
    if "tests" not in path.relative_to(ROOT).parts:
        named = re.match(r"# yaml-language-server: \$schema=(\S+)", text)
        assert (path.parent / named[1]).resolve() == ROOT / "docs" / "schemas" / f"{whole[0]}.json"


def passes(place, text):
    change = as_an_editor_reads(text)
    if place == "run":
        return checker("run").is_valid(yaml.safe_load(RUN) | change)
    if place == "source":
        return checker("ssc").is_valid({"sources": {"a": yaml.safe_load(FAULT) | change}})
    return checker("gmc").is_valid({"regions": {"crustal": {"model": "cy14"} | change}})


@pytest.mark.parametrize(
    ("place", "right", "mistake"),
    [
        ("source", "dip_direction: NE", "dip_dirction: NE"),
        ("source", "kind: Fault", "kind: falt"),
        ("source", "kind: fault", "kind: area"),
        ("source", "dip: $shape.dip", "dip: steep"),
        ("source", "dip: {formula: 2 * x, with: {x: $y}}", "dip: {formula: 2 * x, wiht: {x: 1}}"),
        ("source", "dip: {distribution: uniform, low: 1, high: 2}", "dip: {distribution: uniform, low: 1}"),
        ("source", "dip: {branches: {table: a.csv}}", "dip: {branches: {tabel: a.csv}}"),
        ("source", "active: yes", "active: 0.8"),
        ("source", "rate: {slip_rate: 1e-1}", "rate: {slip_rate: -1}"),
        (
            "source",
            "rake: {values: [0, 90], weights: [1/3, 2/3]}",
            "rake: {values: [0, x], weights: [1/3, 2/3]}",
        ),
        ("source", "dip: {values: [1, 2], weights: [0.4, 0.6]}", "dip: {values: [1, 2], weights: [40, 60]}"),
        ("source", "dip: {values: [1], weights: [1], note: x}", "dip: {values: [1], weight: [1]}"),
        ("source", "dip: {branches: [{id: a, weight: 1, value: 5}]}", "dip: {branches: [{id: a, value: 5}]}"),
        ("source", "rake: {depends_on: s, cases: {a: 0}}", "rake: {depends_on: s, cases: {a: left}}"),
        ("source", "trace: {geojson: f.json, name: 7}", "trace: [[0, 0, 0], [0, 1, 0]]"),
        ("source", "mfd: {include: w.yaml, mchar: 7}", "mfd: {include: w.yaml, mchr: 7}"),
        (
            "source",
            "mfd: {kind: delta, magnitude: {scaling: peer}}",
            "mfd: {kind: delta, magnitude: {scaling: p}}",
        ),
        ("source", "mfd: {kind: $k, b: 1, mmin: 5, mmax: 7}", "mfd: {kind: delta, b: 1, mmin: 5, mmax: 7}"),
        (
            "source",
            "mfd: {kind: waacy, mchar: 7, mmax: 8, groups: $g}",
            "mfd: {kind: waacy, mchar: 7, mmax: 8}",
        ),
        ("source", "nodes: {a: {values: [1], weights: [1]}}", "nodes: {a: {values: [1]}}"),
        ("region", "model: CY14", "model: cy15"),
        ("region", "model: {name: cy14, min_ztor: 3}", "model: {name: ask14, min_ztor: 3}"),
        ("region", "model: {name: bchydro16, event: Interface}", "model: {name: bchydro16}"),
        ("region", "model: {name: 'openquake:X', any: 1}", "model: {name: X, any: 1}"),
        ("region", "sigma: {truncation: {upper: 3}}", "sigma: {truncation: three}"),
        ("region", "adjustments: {a: {factor: {by_period: {1.0: 2}}}}", "adjustments: {a: {factr: 2}}"),
        (
            "region",
            "sigma: {value: {formula: a, with: {a: 1}}}",
            "sigma: {value: {formula: a, with: {a: b}}}",
        ),
        ("run", "imts: PGA", "imt: [PGA]"),
        ("run", "levels: {PGA: {from: 0.1, to: 1, count: 5}}", "levels: {from: 0.1, to: 1}"),
        ("run", "exposure_time: {include: t.yaml}", "exposure_time: {values: [1], weights: [1]}"),
        ("run", "sites: [{id: 1, longitude: 0, lat: 0, vs30: 760}]", "sites: [{id: 1, lat: 0, vs30: 760}]"),
        ("run", "aggregation: {method: Sample}", "aggregation: {method: random}"),
        ("run", "gmc: {regions: {a: {model: cy14}}}", "gmc: {regions: {a: {modle: cy14}}}"),
    ],
)
def test_mistakes_fail(place, right, mistake):
    assert passes(place, right)
    assert not passes(place, mistake)
