"""Tables lose no row, column or sheet without a word, and take headings as people type them."""

import gzip
import re

import numpy as np
import pytest
import xlsxwriter

import logictree
from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.tables import read_table
from logictree_models.units import Measure
from tests.builders import FAULT, POINT, SITE, node, problems, study, write

PERIODS = (0.01, 0.1, 1, 4)


def factor(table="t.csv", sites=("plant",), imts=("PGA", 1), **given):
    adjustment = {"factor": {"table": table, "column": "amp"} | given}
    region = {"model": "cy14", "adjustments": {"a": adjustment}}
    return study(region=region, sites=[SITE | {"id": name} for name in sites], imts=list(imts))


def load(folder, content, text=None):
    if text is not None:
        write(folder, text, "t.csv")
    return logictree.load(write(folder, content))


def said(folder, content, text=None):
    return [str(warning) for warning in load(folder, content, text).warnings]


def factors(loaded):
    ((_, leaf),) = loaded.tree.regions[0].leaves
    return np.exp(leaf.shift)


def rows(heading, *names):
    """Four periods for each name; a tuple gives each row its own, and None leaves the row out."""
    lines = [
        f"{name},{period},1.5"
        for group in names
        for name, period in zip(group if isinstance(group, tuple) else [group] * 4, PERIODS, strict=True)
        if name is not None
    ]
    return "\n".join([f"{heading},period,amp", *lines])


@pytest.mark.parametrize(
    ("text", "where", "message"),
    [
        (rows("site", ("plant", "plant", "Plant", "plant")), {}, "t.csv:4:1: .*'Plant' is not 'plant'"),
        (rows("site", ("plant", "plant", "plnat", "plant")), {}, "'plnat' is not 'plant'"),
        (rows("site", ("plant", "plant", "NPP", "plant")), {}, r"no row for SA\(1.0\), which line 4"),
        (rows("site", ("plant", "plant", None, "plant"), "dam"), {}, r"no row for SA\(1.0\).*'dam'"),
        (rows("site", ("plant", None, "plant", "plant"), "dam"), {}, None),  # no IMT of the run is near it
        (rows("site", "plant", "plant2", "dam"), {}, None),
        (rows("case", ("high", "high", "hgh", "high"), "low"), {"case": "high"}, "'hgh' is not 'high'"),
        (rows("case", ("high", "high", "", "high"), "low"), {"case": "high"}, "t.csv:4:1: .*is blank"),
        (rows("case", ("high", "high", None, "high"), "low"), {"case": "high"}, "case 'high' has no row"),
        (rows("case", ("0.1", "0.1", "0.10", "0.1")), {"case": 0.1}, "'0.10' is not '0.1'"),
        (rows("case", "set_a", "set_b"), {"case": "set_a"}, None),
        (
            rows("Site ID", "other"),
            {},
            "'Site ID' is not used, so the rows of 'other' serve the site 'plant'",
        ),
        (rows("Site ID", "plant"), {}, None),
        (rows("profile", "soft"), {}, "the column 'profile' is not used"),
        (rows("_profile", "soft"), {}, None),
        (rows("Notes", "soft"), {}, None),
        (
            "period,amp\nPGA,1\n1,1\n25,1\n100,1",
            {},
            r"is outside .*\(and 1 more like it\); is it a frequency",
        ),
        ("0.5,1.4\nperiod,amp\n0.01,1\n1,1", {}, "t.csv:1:1: .*above the header"),
        ("period,amp\nPGA,130\n1,120", {}, "t.csv:2:2: .*percentage"),
    ],
)
def test_one_warning_for_what_a_table_loses(tmp_path, text, where, message):
    found = said(tmp_path, factor(where=where), text)
    assert [bool(re.search(message or "^$", line)) for line in found] == [True] * bool(message), found


def test_a_row_with_no_site_is_refused(tmp_path):
    write(tmp_path, rows("site", ("plant", "plant", "", "plant")), "t.csv")
    (problem,) = problems(tmp_path, factor())
    assert re.search("t.csv:4:1: .*no site", str(problem))


def test_a_period_that_is_lacking_because_of_a_misspelt_row(tmp_path):
    write(tmp_path, rows("site", ("Plant", "plant", "plant", "plant")), "t.csv")
    (problem,) = problems(tmp_path, factor())
    assert problem.fix == "correct line 2, which is left out because 'Plant' is not 'plant'"


def test_a_column_of_a_branch_with_no_weight_is_not_unused(tmp_path):
    content = factor(column=node(["amp", "old"], [1, 0]))
    assert said(tmp_path, content, "period,amp,old\nPGA,1,1\n1,1,1") == []


def test_columns_that_a_grid_does_not_use(tmp_path):
    grid = study({"g": POINT | {"points": "t.csv", "cell": 0, "rupture": "point"}})
    (warning,) = said(tmp_path, grid, "id,lon,lat,share,mmax\n1,10,45,1,7.5")
    assert "t.csv:1:5: the column 'mmax' is not used" in warning


@pytest.mark.parametrize(
    "text",
    [
        "T (s),Amp\n0.1,2\n1,3",
        "Period_sec,Amp\n0.1,2\n1,3",
        "Period (ms),Amp\n100,2\n1000,3",
        "Frequency (Hz),Amp\n10,2\n1,3",
        "Freq.,Amp (-)\n10,2\n1,3",
        "f [Hz];Amp\n10,0;2\n1;3",
        "Period,Amp\n(ms),(-)\n100,2\n1000,3",
        "IMT,Amp\nSA(0.1),2\n1 Hz,3",
        "Frequency (Hz),Period (s),Amp\n10,0.1,2\n1,1,3",
        "Site Name,T,Amp\nplant,0.1,2\nplant,1,3\ndam,0.1,5\ndam,1,5",
    ],
)
def test_headings_of_periods(tmp_path, text):
    loaded = load(tmp_path, factor(imts=[0.1, 1]), text)
    assert (factors(loaded), loaded.warnings) == (pytest.approx(np.array([[2, 3]])), [])


@pytest.mark.parametrize(
    "text",
    [
        "Site,Longitude,Latitude,Vs30,z1pt0\nsite,-10.1,45.05,760,0.048",
        "Name,Lon (deg W),Lat (deg N),Vs30 (km/s),Z1.0 (m)\nsite,10.1,45.05,0.76,48",
        "Station,X,Y,Vs30_m_s,z1pt0\nsite,10.1 W,45.05,760 m/s,48 m",
    ],
)
def test_headings_of_sites(tmp_path, text):
    plain = load(tmp_path, study(sites=[SITE | {"lon": -10.1, "z1pt0": 0.048}]))
    assert load(tmp_path, study(sites="t.csv"), text).settings.sites == plain.settings.sites


def test_advice_on_a_heading_keeps_its_unit(tmp_path):
    (warning,) = said(tmp_path, study(sites="t.csv"), "id,lon,lat,vs30,Z1 (m)\nsite,10.1,45.05,760,48")
    assert "did you mean 'z1pt0 (m)'" in warning


def test_the_unit_of_a_branch_tables_heading_is_converted(tmp_path):
    source = FAULT | {"rate": {"branches": {"table": "t.csv"}}}
    loaded = load(
        tmp_path, study({"f": source}), "Branch,Weight,Slip rate (cm/yr)\nslow,0.5,0.1\nfast,0.5,0.2"
    )
    ((_, one),) = load(tmp_path, study()).tree.sources[0].leaves
    activities = [leaf.parts[0].activity for _, leaf in loaded.tree.sources[0].leaves]
    assert activities == pytest.approx([one.parts[0].activity, 2 * one.parts[0].activity])


def workbook(folder, change=lambda book, sheet: None, **sheets):
    with xlsxwriter.Workbook(folder / "t.xlsx") as book:
        for title, lines in (sheets or {"S": [["period", "amp"], ["PGA", 1.5], [1, 2]]}).items():
            sheet = book.add_worksheet(title)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
        change(book, sheet)
    return factor("t.xlsx")


def test_a_formula_that_was_never_calculated(tmp_path):
    (problem,) = problems(tmp_path, workbook(tmp_path, lambda _, sheet: sheet.write_formula("B3", "=1+1")))
    assert re.search("t.xlsx:3:2: .*never calculated", str(problem))
    spread = workbook(tmp_path, lambda _, sheet: sheet.write_array_formula("B2:B3", "{=A2:A3}"))
    assert ["never calculated" in problem.message for problem in problems(tmp_path, spread)] == [True, True]
    loaded = load(tmp_path, workbook(tmp_path, lambda _, sheet: sheet.write_formula("B3", "=1+1", None, 2)))
    assert (factors(loaded), loaded.warnings) == (pytest.approx(np.array([[1.5, 2]])), [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _, sheet: sheet.set_row(2, options={"hidden": True}), "t.xlsx:3:1: this row is hidden"),
        (lambda _, sheet: sheet.set_column(1, 1, options={"hidden": True}), "'amp' is hidden"),
        (lambda book, s: s.write_row(2, 0, [1, 2], book.add_format({"font_strikeout": 1})), "struck out"),
        (
            lambda book, s: (book.set_calc_mode("manual"), s.write_formula("B3", "=2", None, 2)),
            "not calculated",
        ),
    ],
)
def test_cells_that_a_reader_of_the_sheet_would_not_trust(tmp_path, change, message):
    (warning,) = said(tmp_path, workbook(tmp_path, change))
    assert message in warning


def test_one_of_two_likely_sheets(tmp_path):
    body = [["PGA", 1.5], [1, 2]]
    content = workbook(
        tmp_path, Old=[["period", "amp"], *body], New=[["Perod", "amp"], *body], Notes=[["Hi"]]
    )
    (warning,) = said(tmp_path, content)
    assert "'Old' of t.xlsx is read, though 'New'" in warning
    assert said(tmp_path, factor("t.xlsx", sheet="Old")) == []


def test_a_compressed_table_is_picked_from_and_read_by_column(tmp_path, monkeypatch):
    lines = [f"{index / 10},{'ab'[index % 2]},{index}" for index in range(9000)]
    packed, path = gzip.compress("\n".join(["lon,zone,Depth (m)", *lines]).encode()), tmp_path / "t.csv.gz"
    path.write_bytes(packed)
    picked = read_table(path, InputFiles(), expect=["lon"]).pick({"Zone": "b"})
    np.testing.assert_array_equal(picked.array("lon"), np.arange(1, 9000, 2) / 10)
    np.testing.assert_allclose(picked.array("depth", Measure("km")), np.arange(1, 9000, 2) / 1000)
    assert [picked[index].position("zone").line for index in (1, -1)] == [5, 9001]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(logictree.InputError, match="unpacked"):
        read_table(path, InputFiles())
    path.write_bytes(packed[:50])
    with pytest.raises(logictree.InputError, match="cut short"):
        read_table(path, InputFiles())
