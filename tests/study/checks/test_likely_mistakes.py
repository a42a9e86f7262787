import pytest

import logictree
from tests.builders import FAULT, POINT, SITE, node, study, write

ONLY_ON = {branch: {"depends_on": "n", "cases": {branch: True}, "default": False} for branch in (1, 2)}
MISTAKES = {
    "swapped": study({"f": FAULT | {"trace": [point[::-1] for point in FAULT["trace"]]}}),
    "beyond max_distance": study({"f": FAULT | {"trace": [[-100, 45], [-100, 45.3]]}}),
    "no source lies within max_distance of far": study(sites=[SITE, SITE | {"id": "far", "lon": -10.1}]),
    "holds for magnitudes": study({"f": FAULT | {"mfd": FAULT["mfd"] | {"mmin": 2.5}}}, {"model": "cy14"}),
    "holds for distances": study(sites=[SITE | {"lon": 16}], region={"model": "cy14"}),
    "holds for Vs30": study(sites=[SITE | {"vs30": 100}], region={"model": "cy14"}),
    "and the fault has": study({"f": FAULT | {"mfd": FAULT["mfd"] | {"mmax": 7.9}}}),
    "never used": study(nodes={"n": node([1, 2])}),
    "the same as f": study({"f": FAULT, "g": FAULT}),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_one_warning(tmp_path, words):
    (warning,) = logictree.load(write(tmp_path, MISTAKES[words])).warnings
    assert words in str(warning)
    assert warning.position.line > 1


@pytest.mark.parametrize(
    "run",
    [
        study(),
        study({f"f{n}": FAULT | {"active": on} for n, on in ONLY_ON.items()}, nodes={"n": node([1, 2])}),
    ],
)
def test_none(tmp_path, run):
    assert logictree.load(write(tmp_path, run)).warnings == []


@pytest.mark.parametrize(
    ("lon", "max_distance", "warned"), [(26, 1000, False), (26, 900, True), (40, 1000, True)]
)
def test_a_far_source_passes_only_as_part_of_a_regional_model(tmp_path, lon, max_distance, warned):
    region = {key: value for key, value in POINT.items() if key not in ("points", "cell")}
    region |= {"kind": "area", "polygon": [[9, 43], [27, 43], [27, 47], [9, 47]]}
    sources = {"region": region, "far": FAULT | {"trace": [[lon, 45], [lon, 45.3]]}}
    run = study(sources, integration={"max_distance": max_distance})
    said = [warning.message for warning in logictree.load(write(tmp_path, run)).warnings]
    assert any("adds nothing" in message for message in said) == warned
