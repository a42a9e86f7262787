"""Studies for the report's tests, and readers of what it writes."""

import csv
import re
from html import unescape
from xml.etree import ElementTree

import openpyxl

import logictree
from tests.builders import FAULT, POINT, SITE, branches, node, study, write

SVG = "{http://www.w3.org/2000/svg}"
MARKUP, FORMULA = "<b>x</b>", "=1+1"
BREAKOUT = '</script></svg>"><b>y</b> &amp; {{ 7 * 6 }}'


def plant():
    """Two sites, three IMTs and two rates; a nested node, a shared one and a ground-motion one."""
    mfd = branches(
        single=(0.3, {"kind": "delta", "magnitude": 6.5}),
        spread=(0.7, FAULT["mfd"] | {"mmax": node([6.6, 7.0])}),
    )
    return study(
        {
            "ridge": FAULT | {"dip": node([50, 70], [0.4, 0.6]) | {"note": "Seen in a trench."}, "mfd": mfd},
            "swarm": POINT | {"rate": {"activity": "$activity"}, "illustrative": True},
        },
        {"model": "sadigh97", "adjustments": {"median": {"factor": node([0.8, 1.25])}}},
        title="Plant",
        nodes={"activity": node([0.001, 0.004])},
        sites=[SITE | {"id": "near"}, SITE | {"id": "far", "lon": 10.4}],
        imts=["PGA", 0.2, 1.0],
        levels={"from": 0.005, "to": 8, "count": 20},
        uhs={"rates": [1e-3, 1e-4]},
    )


def odd_names():
    """Markup and formulas wherever a user names something."""
    dips = branches(**{MARKUP: (0.5, 50), FORMULA: (0.5, 70)}) | {"note": BREAKOUT}
    sources = {MARKUP: FAULT | {"dip": dips, "illustrative": True}, FORMULA: POINT | {"note": MARKUP}}
    run = study(
        {name: source | {"region": "<b>r</b>"} for name, source in sources.items()},
        title=FORMULA + MARKUP + BREAKOUT,
        sites=[SITE | {"id": MARKUP}, SITE | {"id": FORMULA, "lon": 10.3}],
        imts=["PGA", 1.0],
        levels={"from": 0.005, "to": 8, "count": 12},
    )
    return run | {"gmc": {"regions": {"<b>r</b>": {"model": "sadigh97"}}}}


def report(folder, content, **options):
    return logictree.run(write(folder, content), folder / "out", cache=False, **options).folder


def page(folder):
    return (folder / "report.html").read_text("utf-8")


def words(markup):
    """What a reader sees of some HTML, with a space for each tag."""
    shown = re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", markup, flags=re.DOTALL)
    return " ".join(unescape(shown).split())


def rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet(folder, name):
    header, *body = openpyxl.load_workbook(folder / "tables.xlsx")[name].values
    return [dict(zip(header, row, strict=True)) for row in body]


def drawing(folder, name):
    return ElementTree.parse(folder / "figures" / f"{name}.svg").getroot()


def texts(root):
    return [element.text or "" for element in root.iter(f"{SVG}text")]
