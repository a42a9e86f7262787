"""The example studies load, with the counts that their structure implies, and can be copied."""

import json
import math
import shutil
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from logictree.cli import app
from logictree.study.study import load

ROOT = Path(__file__).resolve().parents[2]

# Two of the nine magnitude pairs are in group C, which has no btail of 1.
HOSGRI_WAACY = 7 * 3 * 3 + 2 * 2 * 3
DIABLO_CANYON = [
    3 * 3 * (HOSGRI_WAACY + 3 + 3),  # dip, slip rate, MFD
    2 * 3 * (1 + 4 * 9),  # Shoreline, alone or linked
    3 * 3 * (2 * 9 + 1 + 1),  # Los Osos
    2 * 3 * 2,  # San Luis Bay
    3 * 3,  # background
]
PRIMARY = 2 * 3 * 2 * 3 * 3 * 2  # style, dip, depth, vertical slip rate, scaling law, magnitude PDF

PATHS = {
    "diablo_canyon": math.prod(DIABLO_CANYON) * (4 * 3),
    # the shared magnitude offset, seven faults, the background, Cascadia, and the two regions
    "hanford": 3 * (3 * 3) ** 7 * (3 * 2) * (3 * 3) * 1134 * 432,
    "taiwan": (
        (2 * PRIMARY) ** 3  # Shanchiao, Northern Ilan and Hengchun have two rupture models
        * (2 * PRIMARY + 1)  # so has ST-II, which may not be seismogenic
        * (PRIMARY + 1) ** 3  # S, Aoti and West Hengchun
        * (3 * 3 * 2) ** 33  # the other faults
        * (5 * 2 * 4 * 3 * 3 * 2) ** 2  # the interfaces
        * (3 * 3) ** 8  # the zones
        * (2 * 3 * 3 * 3)  # ground motion, with one median node for both kinds of subduction event
    ),
}


@pytest.mark.parametrize("name", PATHS)
def test_a_copy_of_one_study_and_the_library_has_all_its_paths(name, tmp_path):
    for folder in name, "library":
        shutil.copytree(ROOT / "trees" / folder, tmp_path / "trees" / folder)
    (tmp_path / "runs").mkdir()
    study = load(shutil.copy(ROOT / "runs" / f"{name}.yaml", tmp_path / "runs"))
    assert study.paths == PATHS[name]
    assert study.illustrative
    assert study.warnings == []


def test_the_starter_and_the_peer_cases_are_quiet():
    for path in [ROOT / "runs" / "starter.yaml", *(ROOT / "runs" / "peer").glob("*.yaml")]:
        assert load(path).warnings == [], path


def test_hanford_ground_motion_tree_alone():
    crustal, subduction = 7 * 9 * 3 * 3 * 2, 72 * 3 * 2
    assert (crustal, subduction) == (1134, 432)
    printed = CliRunner().invoke(app, ["validate", "--json", str(ROOT / "trees" / "hanford" / "gmc.yaml")])
    assert printed.exit_code == 0 and json.loads(printed.stdout)["paths"] == crustal * subduction


def unmarked(content):
    """The nodes and tables that are not marked illustrative, nor in a zone or an interface that is."""
    if isinstance(content, dict):
        if content.get("illustrative") and content.get("kind") == "area":
            return
        if content.get("illustrative") and content.get("region") == "interface":
            content = {key: item for key, item in content.items() if key != "segments"}  # tables of edges
        if {"values", "branches", "table"} & content.keys() and not content.get("illustrative"):
            yield content
        content = list(content.values())
    if isinstance(content, list):
        for part in content:
            yield from unmarked(part)


@pytest.mark.parametrize("name", PATHS)
def test_every_node_and_table_outside_the_library_is_marked_illustrative(name):
    for path in (ROOT / "trees" / name).glob("*.yaml"):
        if path.name != "cascadia.yaml":  # its weights are the USGS's
            assert not list(unmarked(yaml.safe_load(path.read_text(encoding="utf-8")))), path
