"""What is refused, how broken and oversized files fail, and what the command says."""

import random
import re

import pytest

import logictree
from logictree import limits
from logictree.openquake.convert import convert_job
from tests.docs import command
from tests.openquake import jobs
from tests.openquake.jobs import branch_set, fault, gr


def test_everything_without_an_equivalent_is_refused_at_once(tmp_path):
    sources = [
        '<newSource id="k1"/>',
        '<newSource id="k2"/>',
        fault("a", "<newMFD/>"),
        fault("b", relation="WC2094"),
        fault("c", gr() + "<aspectRatioFunction/>"),
        fault(),
    ]
    job = jobs.write_job(
        tmp_path,
        sets=[branch_set("i", "newRelative", ["0.1"])],
        gmms=["[ModifiableGMPE]\ngmpe.X = {}\nconditional_gmpe.PGA.gmpe.Y = {}"],
        files={"a.xml": jobs.model(*sources, group='tom="NegativeBinomialTOM"')},
        reqv_file="{'default': 'a.hdf5'}",
    )
    with pytest.raises(logictree.InputError) as raised:
        convert_job(job, tmp_path / "out")
    names = "newSource newMFD WC2094 aspectRatioFunction newRelative conditional_gmpe NegativeBinomial reqv"
    assert [name for name in names.split() if name not in str(raised.value)] == []
    assert "a.xml:4:1: k1: <newSource> has no equivalent in logictree (and in 1 more" in str(raised.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("job", "said"),
    [
        ({"files": {"job.ini": "<nrml/>"}}, "not an INI file"),
        ({"files": {"a.xml": "<nrml>\n<a></nrml>"}}, "a.xml:2:.*not valid XML"),
        ({"files": {"a.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}}, "DOCTYPE"),
        ({"files": {"a.xml": "<a>" * 1000}}, "nested"),
        ({"gsim_logic_tree_file": "gmm.xml"}, "job.ini:9:1: .*did you mean 'gmc.xml'"),
        ({"maximum_distance": "open('x')"}, "cannot be read"),
        ({"maximum_distance": "[(5, 100), (5, 200)]"}, "each magnitude once"),
        ({"intensity_measure_types_and_levels": '{"PGV": [1]}'}, "asks for PGV"),
        ({"sites": "", "region": "0 0, 9 0, 9 9", "region_grid_spacing": "0.1"}, "limit of 100,000 sites"),
        ({"sources": [jobs.point().replace('depth="8"', 'depth="80"')]}, "a.xml:4:.*hypocentre at 80 km"),
        ({"sources": [jobs.non_parametric("n", jobs.rupture("0.5 0.4"))]}, "do not sum to 1"),
        ({"sources": [jobs.non_parametric("n")]}, "there is no a.hdf5"),
        ({"width_of_mfd_bin": "0"}, "above 0"),
        ({"truncation_level": ""}, "no truncation_level"),
        ({"sites": "1 2 3"}, "below the surface"),
        ({"calculation_mode": "scenario"}, "scenario"),
        ({"sources": [fault(mfd=gr(a="nan"))]}, "not a finite"),
        ({"sources": [fault(mfd=jobs.incremental("0 0"))]}, "no source with events"),
        ({"sets": [branch_set("i", "bGRRelative", ["0", "1"], [0.5, 0.6])]}, "sum to 1.1"),
        ({"sets": [branch_set("i", "bGRRelative", ["0"], applyToSources="ff")]}, "did you mean 'f'"),
        ({"sets": [branch_set("i", "bGRRelative", ["0"], applyToBranches="m00")]}, "did you mean 'm0'"),
        ({"sets": [branch_set("i", "simpleFaultDipRelative", ["40"])]}, "on source f: the dip is 100"),
        ({"files": {"a.xml": jobs.model(fault())[:-60]}}, "a.xml:4:.*not valid XML"),
        ({"files": {"a.xml": ""}}, "a.xml:1:.*not valid XML"),
        ({"files": {"a.xml": jobs.tree()}}, "0 <sourceModel>"),
        ({"files": {"a.xml": '<!DOCTYPE a [<!ENTITY b SYSTEM "job.ini">]><a>&b;</a>'}}, "DOCTYPE"),
        ({"files": {"a.xml": "<a>&b;</a>"}}, "undefined entity"),
        ({"files": {"job.ini": "[a]\nsites = 0 0\nsites = 1 1"}}, "job.ini:3:1: sites: this is given twice"),
        ({"sources": [fault(geometry=jobs.plane().replace("<dip>", "<mistake/><dip>"))]}, "<mistake> has no"),
        ({"gmms": ["[A]\nb = "]}, "cannot be read"),
    ],
)
def test_bad_jobs(tmp_path, job, said):
    with pytest.raises(logictree.InputError, match=said):
        convert_job(jobs.write_job(tmp_path, **job), tmp_path / "out")


@pytest.mark.parametrize(
    ("limit", "job"),
    [
        ("MAX_FILE_BYTES", {"files": {"a.xml": " " * 5001}}),
        ("MAX_VALUES", {"files": {"a.xml": jobs.model("<a/>" * 5001)}}),
        ("MAX_VALUES", {"maximum_distance": "[" + "1," * 5001 + "]"}),
        ("MAX_TABLE_CELLS", {"sources": [fault(mfd=jobs.incremental("1 " * 5001))]}),
    ],
)
def test_oversized_jobs(tmp_path, monkeypatch, limit, job):
    monkeypatch.setattr(limits, limit, 5000)
    with pytest.raises(logictree.InputError, match="the limit of"):
        convert_job(jobs.write_job(tmp_path, **job), tmp_path / "out")


def test_any_slip_gives_a_study_or_an_input_error(tmp_path, monkeypatch):
    monkeypatch.setattr("logictree.openquake.convert.schema_files", dict)  # slow, and the same each time
    sets = [
        branch_set("i", "bGRRelative", ["0.1", "-0.1"], applyToSources="f p"),
        branch_set("j", "recomputeMmax", ["0", "1"], applyToSources="f", applyToBranches="i0"),
    ]
    box = jobs.youngs_coppersmith(5, 1, 0.1, 7, 'totalMomentRate="1e17"')
    sources = [fault(), jobs.point(), jobs.area(mfd=box), jobs.complex_fault(mfd=jobs.incremental())]
    sources += [fault("t", jobs.two_slopes()), jobs.non_parametric("n", jobs.rupture("0.99 0.01"))]
    sources += [jobs.characteristic("k", jobs.kite("0 0 0 0.1 0 9", "0 1 0 0.1 1 9") + jobs.planar(1, 2))]
    gmm = "[ModifiableGMPE]\ngmpe.ChiouYoungs2014 = {}\nset_fixed_total_sigma.total_sigma = {PGA = 0.5}"
    job = jobs.write_job(tmp_path, sources, sets, [gmm], poes="0.1", minimum_magnitude="5.2")
    texts = {path: path.read_text(encoding="utf-8") for path in sorted(tmp_path.iterdir())}
    mistakes = ["", "0", "-1", "1e29", "1e-300", "999", "nan", "x", "[]", "{}", "1 2"]
    draw, refused = random.Random(0), 0
    for trial in range(300):
        path, text = draw.choice(list(texts.items()))
        word = draw.choice(list(re.finditer(r"[0-9][0-9.]*" if trial % 3 else r"\w+", text)))
        path.write_text(text[: word.start()] + draw.choice(mistakes) + text[word.end() :], encoding="utf-8")
        try:
            convert_job(job, tmp_path / f"out{trial}")
        except logictree.InputError:
            refused += 1
        path.write_text(text, encoding="utf-8")
    assert 50 < refused < 250


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "big5"])
def test_files_saved_on_windows(tmp_path, encoding):
    name = "車籠埔斷層" if encoding == "big5" else "Vallée"
    job = jobs.write_job(tmp_path, [fault(name)])
    declared = {"utf-8-sig": "UTF-8", "cp1252": "windows-1252"}.get(encoding, encoding)
    for path in tmp_path.iterdir():
        text = path.read_text(encoding="utf-8").replace("UTF-8", declared)
        path.write_text(text, encoding=encoding, newline="\r\n")
    convert_job(job, tmp_path / "out")
    assert f"simpleFaultSource {name}:" in (tmp_path / "out/ssc.yaml").read_text(encoding="utf-8")


def test_the_command_validates_and_replaces_no_file(tmp_path):
    arguments = ["import", jobs.write_job(tmp_path, use_rates=""), "--out", tmp_path / "out"]
    said = command.logictree(*arguments).out
    assert "note: The job averages probabilities" in said
    assert "They are valid: 1 path, " in said
    (tmp_path / "out/run.yaml").unlink()
    assert "ssc.yaml:1:1: this file exists" in command.logictree(*arguments, status=2).err
    assert not (tmp_path / "out/run.yaml").exists()


def test_the_command_keeps_a_study_that_needs_mending(tmp_path):
    job = jobs.write_job(tmp_path, [fault(rake=800)])
    said = command.logictree("import", job, "--out", tmp_path / "out", status=2)
    assert "mended" in said.out
    assert re.search(r"ssc.yaml:\d+:\d+: f.*800", said.err)
