"""Every YAML block of the manual is valid, and every link leads somewhere.

A block is a whole run, SSC or GMC file, or its first line says where it stands. It is checked in a new
study's folder, beside the trees of the repository.
"""

import re
import shutil
from urllib.parse import unquote

import pytest

from tests.builders import FAULT, POINT, study, write
from tests.docs.command import ROOT, logictree
from tests.docs.editor import as_an_editor_reads, checker
from tests.docs.pages import PAGES, blocks, prose

EXAMPLES = [
    pytest.param(block.text, id=f"{page.name}:{block.line}")
    for page in PAGES
    for block in (*blocks(page, "yaml"), *blocks(page, "yml"))
    if page.name != "plug-ins.md"  # tests/plugins runs its example, with the package installed
]
PLANE = ("trace", "dip", "upper_depth", "lower_depth")
SOURCES = {  # by the key that marks the kind
    "segments": {key: value for key, value in FAULT.items() if key != "trace"} | {"kind": "fault_system"},
    "edges": {key: value for key, value in FAULT.items() if key not in PLANE} | {"kind": "interface"},
    "polygon": {key: value for key, value in POINT.items() if key != "points"} | {"kind": "area"},
    "points": POINT,
    "depths": POINT,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    top = tmp_path_factory.mktemp("manual")
    logictree("init", top / "study")
    shutil.copytree(ROOT / "trees", top / "trees")
    for place in ("library", "study/library"):
        shutil.copytree(ROOT / "trees" / "library", top / place)
    for page in PAGES:  # a block headed "csv NAME" is a file that the examples may name
        for name, text in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
            write(top / "study", text, name)
    return top / "study"


def whole_file(folder, text):
    """The example's file, and the name of its schema. A part replaces its keys in a plain whole."""
    given, place = as_an_editor_reads(text), text.partition("\n")[0].strip()
    part = {"include": "example.yaml"}
    if place == "# in a source":
        rest = next((source for key, source in SOURCES.items() if key in given), FAULT)
        if "incremental" in text:
            rest = {key: value for key, value in rest.items() if key != "rate"}
        whole, schema = {"sources": {"example": part}}, "ssc"
    elif place == "# in a region":
        rest, whole, schema = {"model": "cy14"}, {"regions": {"example": part}}, "gmc"
    elif place == "# in the run file":
        rest, whole, schema = study(ssc="ssc.yaml", gmc="gmc.yaml", imts=["PGA", 0.2, 1.0]), part, "run"
    else:
        schema = "ssc" if "sources" in given else "gmc" if "regions" in given else "run"
        checker(schema).validate(given)
        return write(folder, text, "example.yaml")
    write(folder, rest, "rest.yaml")
    write(folder, text if "include" in given else f"{text}include: rest.yaml\n", "example.yaml")
    merged = rest | given
    in_place = {key: {"example": merged} for key in whole} if whole is not part else merged
    checker(schema).validate(in_place)
    return write(folder, whole, "whole.yaml")


@pytest.mark.parametrize("text", EXAMPLES)
def test_an_example_is_valid(folder, text):
    logictree("validate", whole_file(folder, text))


@pytest.mark.parametrize(
    "text",
    [
        "# in a source\ndip: {values: [50, 60], weights: [0.5, 0.6]}\n",
        "# in a region\nsigma: {value: -1}\n",
        "# in the run file\npin: {valley.dip: 1}\n",
    ],
)
def test_a_wrong_example_would_be_caught(folder, text):
    assert "example.yaml:2:" in logictree("validate", whole_file(folder, text), status=2).err


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
