"""CSV and xlsx tables as people save them."""

import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.tables import read_table
from logictree.problems import InputError, Position

SITES = [("Cañón", -120.85, 760.0), ("b", 121.345, 1100.0)]


def from_csv(folder, text, **options):
    (folder / "t.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(folder / "t.csv", InputFiles(), **options)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in members.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(old, new))


def sites(table):
    return [(row.text("id"), row.number("lon"), row.number("vs30")) for row in table.rows]


CLEAN = "id,lon,vs30\nCañón,-120.85,760\nb,121.345,1100\n"
FORMS = {
    "clean": CLEAN,
    "bom and crlf": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "excel unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'id,lon,vs30\nCañón,"-120,85",760\nb,"121,345",1100',
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Sites, revision 3\n\n" + CLEAN,
    "padded title": "Sites;;\n;;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "fenced": f"```csv\n{CLEAN}```\n",
    "full-width digits": CLEAN.replace("760", "\uff17\uff16\uff10"),
    "row of units": CLEAN.replace("vs30\n", "vs30\n-,deg,m/s\n"),
    "comments": "# made by hand\n" + CLEAN + "# a, b, c\n",
    "headings": CLEAN.replace("id,lon,vs30", " ID , Longitude (°E),Vs30 [m/s]"),
    "spaces and quotes": 'id, lon, vs30\n "Cañón" , \u2212120.85, 7.6E+02\nb, +121.345 ,"1,100.0"',
}


@pytest.mark.parametrize("expect", [(), ("id", "lon", "lat")])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(tmp_path, form, expect):
    table = from_csv(tmp_path, FORMS[form], expect=expect)
    assert (table.columns, sites(table)) == (["id", "lon", "vs30"], SITES)


def test_columns_positions_and_flags(tmp_path):
    table = from_csv(
        tmp_path, 'a,b,c\nPeriod (s),Vs30 measured,K 1\n"x\ny",TRUE,\n#2,no,?', expect=["period"]
    )
    assert [table.column(name) for name in ("k 1", "PERIOD", "period (ms)", "k")] == [
        "k_1",
        "period",
        None,
        None,
    ]
    assert table.position.line == 2
    assert table.rows[1].position("k_1") == Position(tmp_path / "t.csv", 5, 3)
    assert [row.flag("vs30_measured") for row in table.rows] == [True, False]
    assert table.rows[0].text("k_1") == table.rows[0].text("absent") == ""
    with pytest.raises(InputError, match="neither true nor false"):
        table.rows[1].flag("k_1")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a,x\n1,", ":2:2: x: .*empty"),
        ("a,x\n1,760 m/s", "not a number"),
        ("a,x\n1,1_0", "not a number"),
        ("a,x\n1,NaN", "not a finite"),
        ("a,x\n1,-inf", "not a finite"),
        ("a,x\n1,1e999", "not a finite"),
        ("a,x\n1,20%", "percentage"),
        ('a,x\n1,"1,100"', "thousands"),
        ("a;x\n0,5;1.100", "thousands"),
        ("a;x\n0.5;1,100", "thousands"),
        ("a,y\n1,2", "no column 'x'"),
        ("a,x,X\n1,2,3", ":1:3: x: .*repeated"),
        ("a,x\n1,2\n0,1,1,2", ":3:3: .*decimal comma"),
        ("a,x\n0,1,1,2\n0,2,1,3", ":2:3: .*decimal comma"),
        ("a,x,b\n1,2,3\n1,2", ":3:3: .*2 of the header's 3"),
        ("x,z1pt0 (s)\n1,48", ":1:2: z1pt0: .*km"),
        ('a,x\n1,2\n"1,2\n3,4', ":3:1: .*quotes"),
        ("a,x\nb,2\nTotal,2", ":3:1: .*a total"),
        ("1,2\n3,4", "no header"),
        ("\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"PK\x03\x04cut short", "not an xlsx"),
    ],
)
def test_bad_tables(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        from_csv(tmp_path, text).rows[0].number("x")


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1),
    st.sampled_from([",.", ";,", ";."]),
)
def test_numbers_read_back(tmp_path_factory, numbers, marks):
    lines = [f"{i}{marks[0]}{repr(number).replace('.', marks[1])}" for i, number in enumerate(numbers)]
    table = from_csv(tmp_path_factory.mktemp("t"), "\n".join([f"i{marks[0]}x", *lines]))
    assert [row.number("x") for row in table.rows] == numbers


def test_a_workbook(tmp_path):
    rows = [
        ["Sites"],
        [],
        [None, "ID", "Longitude", "Vs30 (m/s)"],
        [None, *SITES[0]],
        [None, "b", 121.345, "1100"],
    ]
    path, files = workbook(tmp_path, Notes=[["Read me"]], Sites=rows), InputFiles()
    table = read_table(path, files, expect=["id", "lon"])
    assert sites(table) == sites(read_table(path, files, "sites")) == SITES
    assert table.rows[0].text("vs30") == "760"
    assert table.rows[1].position("lon") == Position(path, 5, 3, "Sites")
    assert read_table(path, files, expect=["id", "lon"]) is table
    with pytest.raises(InputError, match=r"several sheets with data \(Notes, Sites\)"):
        read_table(path, files)
    with pytest.raises(InputError, match=r"gmc.yaml:4:1: .*did you mean 'Sites'"):
        read_table(path, files, "Site", at=Position(tmp_path / "gmc.yaml", 4))


def test_formulas_errors_and_dates_matter_only_when_used(tmp_path):
    path = workbook(tmp_path, S=[list("abcde"), ["=1+2", "=2+2", "#N/A", datetime.date(2020, 1, 2), '=""']])
    rewrite(path, b"<f>1+2</f><v />", b"<f>1+2</f><v>3.0</v>")
    rewrite(path, b'<c r="E2">', b'<c r="E2" t="str">')
    [row] = read_table(path, InputFiles()).rows
    assert (row.number("a"), row.text("a"), row.text("e")) == (3, "3", "")
    for column, said in {"b": ":2:2: .*no stored value", "c": "#N/A", "d": "date"}.items():
        with pytest.raises(InputError, match=said):
            row.text(column)


def test_cells_merged_down_a_column_all_have_the_value(tmp_path):
    path = workbook(tmp_path, S=[["site", "period"], ["a", 0.1], [None, 1], [None, 2]])
    rewrite(path, b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>')
    assert [row.text("site") for row in read_table(path, InputFiles()).rows] == ["a", "a", ""]


def test_a_wrong_stated_size_cuts_nothing(tmp_path):
    path = workbook(tmp_path, S=[["id", "lon", "vs30"], *SITES])
    rewrite(path, b'ref="A1:C3"', b'ref="A1:B2"')
    assert sites(read_table(path, InputFiles())) == SITES


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="limit of 2,000,000 cells"):
        from_csv(tmp_path, "a,b\n" + "1,2\n" * 1_000_001)
    monkeypatch.setattr(limits, "MAX_TABLE_CELLS", 1000)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    path = workbook(tmp_path, S=[["a"], [1]])
    rewrite(path, b'<row r="2"', b'<row r="2000000000"')
    with pytest.raises(InputError, match="limit of 1,000 cells"):
        read_table(path, InputFiles())
    rewrite(path, b"<sheetData>", b"<sheetData>" + b" " * 2**20)
    with pytest.raises(InputError, match="unpacked"):
        read_table(path, InputFiles())
