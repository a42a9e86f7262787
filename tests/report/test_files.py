"""What a run and `logictree report` write."""

import math
import re
import shutil

import openpyxl
import pytest
from matplotlib.image import imread
from python_calamine import CalamineWorkbook

from logictree.figures.formats import missing_letters
from logictree.report import page as page_module
from logictree.report import sheets, workbook
from tests.builders import FAULT, POINT, SITE, node, study, write
from tests.docs.command import logictree
from tests.report import reports
from tests.report.large_study import large_study
from tests.report.reports import FORMULA, MARKUP, drawing, page, report, rows, sheet, texts, words


@pytest.fixture
def copy(plant, tmp_path):
    return shutil.copytree(plant, tmp_path / "copy")


def section(folder, name):
    return words(page(folder).partition(f'<section id="{name}">')[2].partition("</section>")[0])


def test_the_page_leads_with_the_ground_motions_of_uhs_csv(plant):
    levels = {tuple(row.values())[:4]: float(row["level"]) for row in rows(plant, "uhs")}
    expected = " ".join(
        "{:#.3g} {:#.3g} \N{EN DASH} {:#.3g}".format(
            *(levels["far", "0.0001", statistic, imt] for statistic in ("mean", "0.05", "0.95"))
        )
        for imt in ("PGA", "SA(0.2)", "SA(1.0)")
    )
    assert page(plant).index("<section") == page(plant).index('<section id="summary">')
    assert f"1e-4 10,000 yr {expected}" in section(plant, "summary")
    assert "Illustrative inputs" in words(page(plant).partition("</header>")[0])
    assert "swarm" in section(plant, "checks")
    assert "Seen in a trench." in section(plant, "model")
    assert "70 [0.6]" in section(plant, "model")


def test_the_index_lists_every_figure(plant):
    index = rows(plant / "figures", "index")
    assert {row["file"] for row in index} == {path.name for path in (plant / "figures").glob("*.svg")}
    assert {row["kind"] for row in index} == {
        "hazard", "uhs", "uhs-fractiles", "uhs-sites", "sources", "shares", "deaggregation", "tornado", "mfd",
        "tree", "map", "branches", "section", "gmm-distance", "gmm-period",
    }  # fmt: skip


def test_the_workbook_holds_every_csv_table(plant):
    def same(cell, text):
        return math.isclose(cell, float(text)) if isinstance(cell, int | float) else (cell or "") == text

    book = openpyxl.load_workbook(plant / "tables.xlsx")
    names = [path.stem for path in plant.glob("*.csv")]
    assert len(names) == 8
    for name in names:
        header, *body = book[name].values
        for cells, row in zip(body, rows(plant, name), strict=True):
            assert header == tuple(row)
            assert all(map(same, cells, row.values())), (name, cells, row)


def test_a_long_table_is_laid_out_wide(copy, monkeypatch):
    monkeypatch.setattr(workbook, "LONG_ROWS", 10)
    logictree("report", copy)
    columns = {
        "hazard": "{statistic}".format,
        "by_source": "{source}".format,
        "sensitivity": "{node} = {branch}".format,
    }
    for name, column in columns.items():
        wide = {(row["site"], row["imt"], row["level"]): row for row in sheet(copy, name)}
        for row in rows(copy, name):
            assert wide[row["site"], row["imt"], float(row["level"])][column(**row)] == float(row["rate"])


def test_a_moved_folder_gives_the_same_report_without_the_inputs(tmp_path):
    run, inputs = reports.plant(), tmp_path / "study"
    write(inputs, "period,factor\n0.01,1.1\n1,0.9\n", "tables/kappa.csv")
    run["gmc"]["regions"]["crustal"]["adjustments"]["kappa"] = {
        "factor": {"table": "../tables/kappa.csv", "column": "factor"}
    }
    run["ssc"] = str(write(inputs, run["ssc"], "trees/ssc.yaml"))
    logictree("run", write(inputs, run, "runs/run.yaml"), "--out", tmp_path / "out", "--pin", "ridge.dip=70")
    shutil.rmtree(inputs)
    moved = (tmp_path / "out").rename(tmp_path / "moved é")
    written = {path: path.read_bytes() for path in (moved / "report.html", *(moved / "figures").iterdir())}
    shutil.rmtree(moved / "figures")
    (moved / "report.html").unlink()
    assert logictree("report", moved).err == ""
    assert {path: path.read_bytes() for path in written} == written
    assert "ridge.dip = 70" in words(page(moved))


def test_edited_inputs_are_not_drawn_as_if_they_gave_the_results(copy):
    [run] = (copy / "inputs").rglob("run.yaml")
    run.write_text(run.read_text("utf-8").replace("a trench", "a dream"), "utf-8")
    assert "edited after the run" in logictree("report", copy).err
    assert "edited after the run" in section(copy, "model")
    assert "a dream" not in page(copy)
    assert "Mean and fractile hazard" in section(copy, "curves")


def test_png_figures_of_a_chosen_site_and_imt(copy):
    mine = write(copy, "mine", "figures/hazard_far_SA-0.2.png")
    logictree("report", copy, "--format", "png", "--site", "far", "--imt", "0.2")
    assert mine.read_text("utf-8") == "mine"
    picture = imread(copy / "figures" / "hazard_far_SA-0.2-2.png")
    assert picture.shape[1] == 3 * 480
    assert 0.005 < (picture[..., :3].max(axis=2) < 0.3).mean() < 0.1
    assert (copy / "figures" / "tornado_far_SA-0.2_1e-3.png").exists()
    assert not list((copy / "figures").glob("*near*.png"))


def test_pdf_figures_embed_their_font(copy):
    logictree("report", copy, "--format", "pdf")
    content = (copy / "figures" / "hazard_near_PGA.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert b"/FontFile" in content


def test_only_letters_that_no_font_has_are_missing():
    assert missing_letters("S\u00e9isme \u03c3 \u0416 \U00016f50") == "\U00016f50"


def test_another_reader_sees_the_same_workbook(odd_names):
    path = odd_names / "tables.xlsx"
    other = CalamineWorkbook.from_path(str(path))
    for each in openpyxl.load_workbook(path):
        cells = [["" if cell is None else cell for cell in row] for row in each.values]
        assert other.get_sheet_by_name(each.title).to_python() == cells


def test_a_second_process_writes_the_same_workbook(copy, monkeypatch):
    before = sheet(copy, "hazard")
    (copy / "tables.xlsx").unlink()
    monkeypatch.setattr(sheets, "CELLS_APART", 0)
    monkeypatch.setattr(sheets, "write_sheets", None)
    logictree("report", copy)
    assert sheet(copy, "hazard") == before


def test_bad_arguments_exit_2(plant, tmp_path):
    assert "did you mean 'near'" in logictree("report", plant, "--site", "neer", status=2).err
    assert "these results have no" in logictree("report", plant, "--imt", "3", status=2).err
    assert "not a result folder" in logictree("report", tmp_path, status=2).err


def test_names_stay_text_in_figures_and_spreadsheets(odd_names):
    assert MARKUP not in page(odd_names)
    shown = set()
    for row in rows(odd_names / "figures", "index"):
        root = drawing(odd_names, row["file"].removesuffix(".svg"))
        tags = {element.tag.rpartition("}")[2] for element in root.iter()}
        assert tags <= {"svg", "g", "path", "rect", "circle", "text", "title"}
        shown |= {(row["kind"], name) for name in (MARKUP, FORMULA) if name in " ".join(texts(root))}
    kinds = ("hazard", "sources", "deaggregation", "tornado", "mfd", "tree", "map")
    assert shown >= {(kind, name) for kind in kinds for name in (MARKUP, FORMULA)}

    cells = [
        cell for each in openpyxl.load_workbook(odd_names / "tables.xlsx") for row in each for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value is not None} == {"s", "n"}
    assert {MARKUP, FORMULA, reports.odd_names()["title"]} <= {cell.value for cell in cells}
    for path in odd_names.rglob("*.csv"):
        assert not [text for row in rows(path.parent, path.stem) for text in row.values() if text[:1] == "="]


@pytest.mark.parametrize(("rate", "end"), [(10, "above"), (1e-15, "below")])
def test_a_rate_off_the_curve_has_no_level_and_a_note(tmp_path, rate, end):
    run = study({"f": FAULT | {"dip": node([50, 70])}}, imts=["PGA", 1.0], uhs={"rates": [rate]})
    folder, note = report(tmp_path, run), f"the rate is {end} the curve"
    assert f"yr a a a No value: {note}" in section(folder, "summary")
    assert note in section(folder, "sensitivity")
    for name in ("tornado", "variance", "source_shares"):
        for row in sheet(folder, name):
            assert note in row["note"]
            assert set(list(row.values())[3:-1]) == {None}


@pytest.mark.parametrize("others", [[], [SITE]])
def test_a_site_with_no_hazard_gets_a_report(tmp_path, others):
    run = reports.plant() | {"sites": [SITE | {"id": "beyond", "lon": 13}, *others]}
    run["integration"]["max_distance"] = 100
    folder = report(tmp_path, run)
    assert "0 at every level" in section(folder, "summary")
    assert "No hazard: the rate is 0 at every level." in texts(drawing(folder, "hazard_beyond_PGA"))
    assert not {"nan", "inf", "nan%"} & set(words(page(folder)).split())
    assert {row["mean_level"] for row in sheet(folder, "tornado") if row["site"] == "beyond"} == {None}


@pytest.mark.parametrize(
    "run",
    [
        study({"p": POINT}, levels=[0.1], fractiles=[]),
        study(
            {"p": POINT | {"rate": {"activity": node([0.01, 0.02])}}},
            {"model": "sadigh97", "sigma": {"value": 0}},
        ),
        study({"f": FAULT, "off": FAULT | {"active": False}}, deaggregation={"levels": [0.1, 50]}),
        study(imts=[1.0, "PGA"], levels={"PGA": [0.01, 0.1, 1, 3], 1.0: [0.01, 2]}, fractiles=[0.9]),
    ],
    ids=["one level", "no sigma", "inactive source", "levels by IMT"],
)
def test_unusual_runs_get_a_report(tmp_path, run):
    folder = report(tmp_path, run)
    assert "Annual rate of exceedance (1/yr)" in section(folder, "curves")
    for path in (folder / "figures").glob("*.svg"):
        values = " ".join(value for e in drawing(folder, path.stem).iter() for value in e.attrib.values())
        assert "nan" not in values
        assert "inf" not in values


def test_what_a_large_study_leaves_out_is_summed_or_said(tmp_path, monkeypatch):
    monkeypatch.setattr(page_module, "MOST_SITES", 4)
    folder = report(tmp_path, large_study(sources=28, imts=2, sites=9))
    assert "21 others" in texts(drawing(folder, "sources_site_1_PGA"))
    table = section(folder, "sources").partition("Shares of the mean hazard")[2]
    assert table.count("fault_") + int(re.search(r"(\d+) other sources", table)[1]) == 28
    shares = [text for text in texts(drawing(folder, "tornado_site_1_PGA_1e-4")) if text.endswith("%")]
    assert len(shares) == 16
    assert sum(float(text[:-1]) for text in shares if text[0] != "<") == pytest.approx(100, abs=0.8)
    assert "Mean ground motion by site" in section(folder, "summary")
    assert "4 of the 9 sites" in words(page(folder))
    assert "site_9" not in section(folder, "curves")
    logictree("report", folder, "--site", "site_9")
    assert "site_9, PGA" in section(folder, "curves")
