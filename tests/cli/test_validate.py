"""`validate` on the starter study, with the mistakes that a new user makes in it."""

import json
import math
import re
import subprocess
import sys

import openpyxl
import pytest

from tests.builders import FAULT, node, study, write
from tests.docs.command import ROOT, logictree

TRACE = "[[-120.15, 35.75], [-120.10, 36.00], [-120.12, 36.25]]"
RIDGE_MFD = "{kind: characteristic, b: 1.0, mmin: 5.0, mchar: 6.6}"
ZONE_MFD = "{kind: truncated_exponential, b: 0.9, mmin: 5.0, mmax: 6.5}"
WEIGHTS, IMTS, RATES = "weights: [0.2, 0.6, 0.2]", "[PGA, 0.2, 1.0]", "{rates: [1e-3, 1e-4]}"
SITES = ("sites:", "sites: sites.csv\n_unused:")


def adjustment(text):
    return "    adjustments:", f"    adjustments:\n      k: {text}"


@pytest.fixture(scope="module")
def starter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("starter")
    logictree("init", folder)
    return {name: (folder / name).read_text("utf-8") for name in ("ssc.yaml", "gmc.yaml", "run.yaml")}


@pytest.fixture
def check(starter, tmp_path, monkeypatch):
    """Replaces the first of each old text outside comments. Gives the lines that state problems."""
    monkeypatch.chdir(tmp_path)

    def check(*edits, files=(), file="run.yaml", status=2):
        texts = starter | dict(files)
        for old, new in edits:
            pattern = re.compile(f"^[^#\n]*?({re.escape(old)})", re.MULTILINE)
            name, found = next((n, found) for n, text in texts.items() if (found := pattern.search(text)))
            texts[name] = texts[name][: found.start(1)] + new + texts[name][found.end(1) :]
        for name, text in texts.items():
            write(tmp_path, text, name)
        said = logictree("validate", file, "--strict", status=status).err
        return [line for line in said.splitlines() if line[7:8] != "|"]

    return check


def assert_match(lines, *patterns):
    assert len(lines) == len(patterns), lines
    for line, pattern in zip(lines, patterns, strict=True):
        assert re.search(pattern, line), line


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (TRACE, "[[35.7, -120.1], [36.0, -120.1], [36.2, -120.1]]", "so on in 2 more; are lon and lat swap"),
        (TRACE, "[[500000, 3950000], [510000, 3990000]]", "not projected coordinates"),
        (TRACE, "[[-120.15 35.75], [-120.10 36.00]]", "put commas between numbers"),
        (TRACE, "[-120.15, 35.75, -120.10, 36.00]", r"each point as \[lon, lat\]"),
        (TRACE, "trace.geojson", "or {gis: FILE}"),
        (WEIGHTS, "weights: [0,2,0,6,0,2]", "decimal comma"),
        (WEIGHTS, "weights: 0.2, 0.6, 0.2", r"as in \[0.2, 0.6, 0.2\]"),
        (WEIGHTS, "weight: [0.2, 0.6, 0.2]", "did you mean 'weights'"),
        ("branches:", "brnches:", "did you mean 'branches'"),
        ("kind: fault", "knd: fault", "did you mean 'kind'"),
        (RIDGE_MFD, "{inclde: mfd.yaml}", "did you mean 'include'"),
        ("rake: 90", "rake: {depend_on: thickness, cases: {12: 90}}", "did you mean 'depends_on'"),
        ("dip: 90", "dip: [60, 90]", "for alternatives"),
        ("rake: 180", "rake: [170, 180]", "for alternatives"),
        ("{values: [true, false], weights: [0.8, 0.2]}", "0.8", r"weights: \[0.8, 0.2\]"),
        ("{slip_rate: 0.5}", "{slip_rate: 0.5, note: Lee, 2001}", "a comma ends the text"),
        ("slip_rate: 0.5", "slip_rate: NaN", "not 'NaN'; give a finite number"),
        ("slip_rate: 0.5", "slip_rate: 0.5 mm", "is a length, and this is a slip rate"),
        ("activity: 0.02", "activity: 2x10-2", "as in 2e-3"),
        ("activity: 0.02", "activity: 1/50", "as a decimal"),
        ("activity: 0.02", "activity: 1e300", "out of range"),
        (RIDGE_MFD, "{kind: waacy, mchar: 6.6, mmax: 7.2, btail: 2, f1: 6%}", "0.06 for 6%"),
        ("[12, 15]", "[12, -15]", "valley.lower_depth and 1 more: a depth of -15"),
        (IMTS, "[PGA, 0,2, 1.0]", "decimal comma"),
        (IMTS, "PGA, 0.2", r"a list stands between \[ and \]"),
        (RATES, "{return_periods: [2,475]}", "thousands mark.*write 2475"),
        ("max_distance: 200", "rupture_step: 1e-300", "at least 0.0001"),
        ("max_distance: 200", "area_step: 1e300", "at most 1,000"),
        ("integration:", "aggregation: {samples: 1e9}\nintegration:", "at most 4,194,304"),
        ("cy14", "ChiouYoungs2014", "openquake:ChiouYoungs2014"),
        (*adjustment("{factor: k.csv}"), "{table: FILE, column: NAME}"),
        (*adjustment("{ln_shift: 0.1*mag}"), "only in {formula: ...}"),
        (*adjustment("{ln_shift: {formula: max(mag, 6)}}"), "a comma ends the text"),
        ("[-120.12, 36.25]", "[-120.12, 36.25], [-120.1, 36.3]", None),
        ("[-119.4, 36.5]", "[119.4, 36.5]", "^warning: ssc.yaml:67:47: background: .* from the others"),
        ("lon: -120.0", "lon: 120.0", "^warning: .*no source lies within max_distance of plant"),
        (RATES, "{rates: [1000, 10000]}", "^warning: .*a rate and a return period mixed up"),
        ("to: 5,", "to: 2000,", "^warning: .*write 2000 cm/s2"),
    ],
)
def test_one_slip_gives_one_message_that_names_its_cause(check, old, new, said):
    assert_match(check((old, new), status=2 if said else 0), *filter(None, [said]))


def test_no_slip_in_a_source_hides_another(check):
    edits = [
        ("region: crustal", "region: crust"),
        (TRACE, "[[35.75, -120.15], [36.0, -120.1]]"),
        ("dip: 90", "dipp: 90"),
        ("[1, 2, 4]", "[1, -2, 4]"),
        ("b: 1.0", "bb: 1.0"),
        ("wc94_area", "wc94_aria"),
    ]
    assert_match(check(*edits), "'crustal'", "swapped", "'dip'", "-2 is out of range", "'b'", "'wc94_area'")


def test_no_failed_include_hides_another_problem(check):
    edits = [(RIDGE_MFD, "{include: mdf.yaml}"), (ZONE_MFD, "{include: mfd.yaml}"), ("dip: 90", "dip: 95")]
    lines = check(*edits, files={"mfd.yaml": "kind: [delta\n"})
    assert_match(lines, "^mfd.yaml:1:7: .*not valid YAML", "95 is out", "'mdf.yaml'; did you mean 'mfd.yaml'")


def test_a_lost_file_of_nodes_is_not_reported_at_each_use(check):
    assert_match(check(("nodes:", "nodes: {include: lost.yaml}\n_unused:")), "no file 'lost.yaml'")


def test_a_slip_in_a_shared_file_is_reported_once(check):
    shared = {"mfd.yaml": "kind: delta\nmagnitud: 6\n"}
    lines = check(*((mfd, "{include: mfd.yaml}") for mfd in (RIDGE_MFD, ZONE_MFD)), files=shared)
    assert lines == ["mfd.yaml:2:1: ridge.mfd and 1 more: unknown key 'magnitud'; did you mean 'magnitude'?"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("id,lon,lat,vs30\na,x,y,760\nb,-120,36,7", ["2:2: .*'x'", "2:3: .*'y'", "3:4: .*out of range"]),
        ("name,lon,lattitude,vs30\na,-120,36,760", ["1:3: .*did you mean 'lat'"]),
        ("id,lon,lat,vs30" + "\na,-120,36,760" * 3, ["3:1: .*second site", "4:1: .*second site"]),
        ("id,lon,lat,vs30,bakarc,comment\na,-120,36,760,1,x", ["^warning: .*1:5: .*did you mean 'backarc'"]),
    ],
)
def test_every_problem_of_a_table_of_sites(check, rows, said):
    assert_match(check(SITES, files={"sites.csv": rows}), *said)


@pytest.mark.parametrize(
    "edit",
    [
        adjustment("{ln_shift: {formula: a1 + a2, with: {table: k.csv}}}"),
        ("[cy14, bssa14]", "[$own, bssa14]"),
    ],
)
def test_every_bad_cell_of_a_table_of_coefficients(check, edit):
    own = ("regions:", "nodes: {own: {name: ask14, coefficients: {table: k.csv}}}\nregions:")
    lines = check(edit, own, files={"k.csv": "period,a1,a2\n0.01,x,1\n1,y,z\n"})
    assert_match(lines, "^k.csv:2:2:", "^k.csv:3:2:", "^k.csv:3:3:")


def test_every_bad_cell_of_a_grid(check):
    grid = [("kind: area", "kind: grid"), ("polygon: ", "points: g.csv  # ")]
    lines = check(*grid, files={"g.csv": "lon,lat,share\n36,-120,0.5\n-120,36,-0.5\n"})
    assert_match(lines, "^g.csv:2:2: .*swapped", "^g.csv:3:3: .*out of range")


def test_every_unknown_name_of_a_formula(check):
    assert_match(check(adjustment("{ln_shift: {formula: magn + rjbb}}")), "mean 'mag'", "mean 'rjb'")


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (adjustment("{factor: -1}"), "not positive"),
        (adjustment("{factor: {by_period: {0.1: 1, 1: 0}}}"), "not positive"),
        (adjustment("{ln_shift: {formula: 1/0}}"), "NaN or infinity"),
        (("    adjustments:", "    sigma: {value: -0.6}\n    adjustments:"), "negative"),
    ],
)
def test_values_are_checked_in_a_gmc_file_alone(check, edit, said):
    assert_match(check(edit, file="gmc.yaml"), said)


def test_a_workbook_s_cell_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Plants"
    for row in (["id", "lon", "lat", "vs30"], ["a", 10, 45, "rock"]):
        book.active.append(row)
    book.save(tmp_path / "sites.xlsx")
    said = logictree("validate", write(tmp_path, study(sites="sites.xlsx")), status=2).err
    assert said.splitlines()[1] == "       | sheet Plants, cell D2"


def test_the_reviewer_s_summary(tmp_path):
    source = FAULT | {"active": node([True, False], [0.8, 0.2]), "rate": {"slip_rate": node([1, 3])}}
    (found,) = json.loads(logictree("validate", write(tmp_path, study({"f": source})), "--json").out)[
        "sources"
    ]
    degree, sine = 6371 * math.pi / 180, math.sin(math.radians(60))
    length, offset = 0.3 * degree, 0.1 * degree * math.cos(math.radians(45.05))
    area = length * 12 / sine
    assert (found["leaves"], found["weight"], found["dip_directions"]) == (2, 0.8, ["E"])
    assert found["magnitude"] == [5, 6.8]
    assert [*found["length"], *found["area"]] == pytest.approx([length, length, area, area], rel=1e-3)
    assert found["mean_moment_rate"] == pytest.approx(0.8 * 3e11 * area * 1e10 * 0.2, rel=1e-3)
    assert found["distance"] == pytest.approx([offset * sine] * 2, rel=1e-3)


def test_validate_imports_nothing_slow():
    script = "import sys, logictree.cli as c; c.app(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    command = [sys.executable, "-c", script, "validate", ROOT / "runs" / "hanford.yaml"]
    loaded = set(subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split())
    assert "logictree.study.checks.likely_mistakes" in loaded
    assert not loaded & {"numba", "dask", "distributed", "xarray", "matplotlib", "scipy.stats", "pandas"}
