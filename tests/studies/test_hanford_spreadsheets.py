"""The manual's steps for putting a team's workbooks into the Hanford tree, followed as written."""

import csv
import re
import shutil
import textwrap
from pathlib import Path

import openpyxl
import pytest

from logictree.problems import InputError
from logictree.study.study import load

ROOT = Path(__file__).resolve().parents[2]


def rows_of(path):
    return list(csv.reader(line for line in path.read_text(encoding="utf-8").splitlines() if line[0] != "#"))


def save(path, sheet, rows):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in [["The project's figures"], *rows]:
        book.active.append([float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell for cell in row])
    book.save(path)


@pytest.fixture
def run_file(tmp_path):
    folder = shutil.copytree(ROOT / "trees" / "hanford", tmp_path / "trees" / "hanford")
    save(folder / "VsKappa.xlsx", "Factors", rows_of(folder / "crustal_vs_kappa.csv"))
    sigmas = [row[1:] for row in rows_of(folder / "crustal_sigma.csv") if row[0] in ("model", "normal")]
    save(folder / "Sigma.xlsx", "Crustal_Normal", sigmas)
    coefficients = rows_of(ROOT / "models" / "logictree_models" / "gmm" / "data" / "hanford14.csv")
    save(folder / "Subduction_Coefficients.xlsx", "Median", coefficients)

    tree = (folder / "gmc.yaml").read_text(encoding="utf-8")
    page = (ROOT / "docs" / "studies" / "hanford.md").read_text(encoding="utf-8")
    for block in re.findall(r"```diff\n(.*?) *```", page, re.DOTALL):
        lines = textwrap.dedent(block).splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
        assert tree.count(old) == 1
        tree = tree.replace(old, new)
    (folder / "gmc.yaml").write_text(tree, encoding="utf-8")
    (tmp_path / "runs").mkdir()
    return Path(shutil.copy(ROOT / "runs" / "hanford.yaml", tmp_path / "runs"))


def test_the_tree_keeps_its_leaves_and_has_two_stand_ins_fewer(run_file):
    swapped, original = load(run_file), load(ROOT / "runs" / "hanford.yaml")
    assert (swapped.paths, swapped.leaves) == (original.paths, original.leaves)
    assert len(swapped.illustrative) == len(original.illustrative) - 2


def test_a_workbook_that_lacks_a_site_is_refused(run_file):
    folder = run_file.parents[1] / "trees" / "hanford"
    rows = [row for row in rows_of(folder / "crustal_vs_kappa.csv") if row[0] != "columbia"]
    save(folder / "VsKappa.xlsx", "Factors", rows)
    with pytest.raises(InputError, match=r"VsKappa\.xlsx has no rows for the site 'columbia'"):
        load(run_file)
