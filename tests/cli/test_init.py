"""`init` writes a study that stands on its own."""

import json
import re

import pytest

from tests.docs.command import ROOT, logictree


def described(file):
    found = json.loads(logictree("validate", file, "--json").out)
    return {key: found[key] for key in ("paths", "leaves", "sources", "regions", "illustrative")}


def test_the_starter_has_the_paths_of_its_nodes_and_no_warning(tmp_path):
    logictree("init", tmp_path / "new" / "study")
    found = json.loads(logictree("validate", tmp_path / "new/study/run.yaml", "--json", "--strict").out)
    thickness, valley, ridge, motion = 2, 3 * (1 + 2), 1 + 2, 2 * 3
    assert found["paths"] == thickness * valley * ridge * motion


@pytest.mark.parametrize("example", ["starter", "ceus", "diablo_canyon", "hanford", "taiwan"])
def test_an_example_is_the_repository_s_and_names_its_own_schemas(tmp_path, example):
    logictree("init", tmp_path, "--example", example.upper().replace("_", "-"))
    assert described(tmp_path / "run.yaml") == described(ROOT / "runs" / f"{example}.yaml")
    for path in tmp_path.rglob("*.yaml"):
        text = path.read_text("utf-8")
        assert "trees/" not in text
        if named := re.match(r"# yaml-language-server: \$schema=(\S+)", text):
            assert (path.parent / named[1]).resolve().parent == tmp_path.resolve() / "schemas"
            assert (path.parent / named[1]).is_file()
        else:
            assert path.name not in ("run.yaml", "ssc.yaml", "gmc.yaml")


@pytest.mark.parametrize("taken", ["ssc.yaml", "schemas"])
def test_nothing_is_written_if_a_file_is_in_the_way(tmp_path, taken):
    (tmp_path / taken).write_text("ours", "utf-8")
    assert f"{taken} exists" in logictree("init", tmp_path, status=2).err
    assert [(path.name, path.read_text("utf-8")) for path in tmp_path.iterdir()] == [(taken, "ours")]


def test_a_misspelt_example(tmp_path):
    assert "did you mean 'hanford'?" in logictree("init", tmp_path, "--example", "hanferd", status=2).err
