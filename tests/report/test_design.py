"""Design spectra and exported paths in the folder, the report and the live page."""

import openpyxl
import pytest

import logictree
from logictree.serve.revision import Revision, WeightEdit
from logictree.serve.statistics import Calculator
from tests.builders import write
from tests.report import reports

STANDARDS = ["asce43-19-sdc4", "rg1208"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    run = reports.plant() | {"design": ["ASCE 43-19 SDC 4", "rg1208"], "export": {"paths": 20}}
    return reports.report(tmp_path_factory.mktemp("design"), run)


def test_each_is_a_table_a_sheet_and_a_figure(folder):
    results, book = logictree.open_results(folder), openpyxl.load_workbook(folder / "tables.xlsx")
    for name, header in {
        "design": "site,standard,imt,level,uhs_rate,uhs_level,amplitude_ratio,failure_rate,note",
        "paths": "path,imt,weight,node,branch",
        "path_hazard": "path,weight,site,imt,level,rate",
    }.items():
        lines = (folder / f"{name}.csv").read_text("utf-8").splitlines()
        assert lines[0] == header
        assert len(lines) == book[name].max_row == len(results.table(name)) + 1
    assert list(results.dataset.standard) == STANDARDS
    design = results.table("design").query("standard == 'rg1208'")
    assert list(design.uhs_level) == pytest.approx(results.arrays["uhs_mean"][..., 1].ravel(), rel=0.005)
    for name in ("design_near_rg1208", "design_far_asce43-19-sdc4", "paths_near_PGA"):
        assert (folder / f"figures/{name}.svg").is_file()
    assert "ASCE 43-19" in results.figure("design").svg
    assert "RG 1.208" in results.figure("design", site="far", standard="rg1208").svg


def test_the_page_and_the_figure_print_the_formula_and_say_that_it_is_unchecked(folder):
    for text in (
        reports.page(folder),
        (folder / "figures/design_near_asce43-19-sdc4.svg").read_text("utf-8"),
    ):
        assert "U(H/10) max(1/A, 0.6 A^-0.2, 0.45)" in text
        assert "could not be checked against" in text


def test_the_live_page_has_the_numbers_of_the_first_standard(tmp_path):
    path = write(tmp_path, reports.plant() | {"design": STANDARDS, "levels": [0.01, 0.1]})
    study = logictree.load(path)
    revision = Revision.of(study).edited(WeightEdit(("ridge.dip",), "50", "0.9", ""))
    shown = Calculator(None).design(revision, 1)
    found = logictree.run(study.edit(weights={"ridge.dip": {50: 0.9, 70: 0.1}}), cache=False).arrays
    assert shown.title == "ASCE 43-19, SDC 4"
    assert shown.levels == pytest.approx(found["design_level"][1, :, 0], rel=1e-9)
