"""The line on every figure that says which run it is from."""

import hashlib
import json
from collections.abc import Mapping

from logictree.figures.svg import Stamp, shorten
from logictree.figures.words import counted
from logictree.study.study import Study
from logictree.version import __version__


def inputs_digest(hashes: Mapping[str, str], pins: Mapping[str, str]) -> str:
    """Changes with any byte of any input file, and with the pins; not with the files' folder."""
    return hashlib.sha256(json.dumps([sorted(hashes.values()), sorted(pins.items())]).encode()).hexdigest()[
        :8
    ]


def run_stamp(
    title: str, hashes: Mapping[str, str], pins: Mapping[str, str], version: str, illustrative: bool
) -> Stamp:
    short = title.partition(" (")[0] or title
    parts = [shorten(short, 200, 9.5), f"inputs {inputs_digest(hashes, pins)}", f"logictree {version}"]
    if pins:
        parts.insert(1, f"{counted(len(pins), 'node')} pinned")
    return Stamp(" · ".join(parts), illustrative)


def study_stamp(study: Study) -> Stamp:
    """That which a run of the study has."""
    pins = {node.name: node.branches[index].id for node, index in study.tree.pins.items()}
    return run_stamp(study.title, study.files.hashes(), pins, __version__, bool(study.illustrative))
