"""Makes a whole study of each YAML block of the manual.

A block is a run, SSC or GMC file, or its first line says where it stands. It is put in a new study's
folder, beside the examples of the repository.
"""

import io
import re
import shutil

import pandas as pd

from tests.builders import FAULT, POINT, SITE, study, write
from tests.docs.command import ROOT, logictree
from tests.docs.editor import as_an_editor_reads
from tests.docs.pages import PAGES, blocks

EXAMPLES = {
    f"{page.name}:{block.line}": block.text
    for page in PAGES
    for block in (*blocks(page, "yaml"), *blocks(page, "yml"))
    if not block.name
}


def without(mapping, *keys):
    return {key: value for key, value in mapping.items() if key not in keys}


ZONE = without(POINT, "points") | {"rupture": "point"}
SOURCES = {  # by the key that marks the kind
    "segments": without(FAULT, "trace") | {"kind": "fault_system"},
    "polygon": ZONE | {"kind": "area"},
    "points": ZONE | {"cell": 0},
}
SUBDUCTION = {
    "interface": {
        "kind": "interface",
        "edges": [[[9.5, 44.5, 10], [9.5, 45.5, 10]], [[10.2, 44.5, 35], [10.2, 45.5, 35]]],
        "rake": 90,
        "rate": {"activity": 0.01},
        "rupture": "whole",
        "mfd": {"kind": "delta", "magnitude": 8.0},
    },
    "intraslab": POINT | {"cell": 0, "rupture": "point", "depths": [60]},
}


def furnish(top):
    """Gives the study's folder."""
    folder = top / "study"
    logictree("init", folder)
    for place in ("trees", "runs"):
        shutil.copytree(ROOT / place, folder / place)
    files = [block for page in PAGES for block in blocks(page) if block.name]
    assert len({block.name for block in files}) == len(files), "two files of the manual have one name"
    for block in files:
        if ".xlsx " in block.name:  # and the sheet's name
            name, sheet = block.name.split()
            pd.read_csv(io.StringIO(block.text)).to_excel(folder / name, sheet_name=sheet, index=False)
        else:
            write(folder, block.text, block.name)
    return folder


def parts(text):
    """The keys that lead to the block in a run file, and that run file with the block left out."""
    given, place = as_an_editor_reads(text), text.partition("\n")[0].strip()
    imts = ["PGA"] if "our_model.csv" in text else ["PGA", 0.2, 1.0]
    levels = {"from": 0.001, "to": 10, "count": 20}
    if place == "# in a source":
        rest = next((source for key, source in SOURCES.items() if key in given), FAULT)
        if "incremental" in text:
            rest = without(rest, "rate")
        return ("ssc", "sources", "example"), study({"example": rest}, levels=levels)
    if place == "# in a region":
        return ("gmc", "regions", "crustal"), study(region={"model": "cy14"}, imts=imts, levels=levels)
    if "sources" in given:
        run = study(levels=levels)
        run["ssc"], run["gmc"]["regions"] = {}, {}
        for name in re.findall(r"\bregion: (\w+)", text):
            model = {"name": "bchydro16", "event": name} if name in SUBDUCTION else "cy14"
            run["gmc"]["regions"][name] = {"model": model}
        return ("ssc",), run
    if "regions" in given:
        sources = {f"in_{name}": SUBDUCTION.get(name, FAULT) | {"region": name} for name in given["regions"]}
        return ("gmc",), study(sources, imts=imts, levels=levels) | {"gmc": {}}
    imts = ["PGA", "25 Hz", "10 Hz", "5 Hz", "2.5 Hz", "1 Hz"]
    return (), study(region={"model": "cy14"}, sites=[SITE | {"id": "plant"}], imts=imts, levels=levels)


def _at(content, keys):
    return _at(content[keys[0]], keys[1:]) if keys else content


def _put(content, keys, value):
    return content | {keys[0]: _put(content[keys[0]], keys[1:], value)} if keys else value


def as_one_mapping(text):
    """The whole run file, as an editor reads it."""
    keys, run = parts(text)
    return _put(run, keys, _at(run, keys) | as_an_editor_reads(text))


def as_files(folder, text):
    """The run file. The block is read as typed, from example.yaml."""
    keys, run = parts(text)
    rest = without(_at(run, keys), *as_an_editor_reads(text))
    write(folder, text, "example.yaml")
    return write(folder, _put(run, keys, {"include": "example.yaml"} | rest), "whole.yaml")
