"""Slips in drawing traces, edges and polygons, and sources that are out of reach."""

import json
import re

import pytest

import logictree
from tests.builders import FAULT, POINT, SITE, branches, problems, study, write

SOUTH, NORTH = [[10, 44.8], [10, 45.0]], [[10, 45.0], [10.02, 45.2]]
SYSTEM = {key: value for key, value in FAULT.items() if key != "trace"} | {"kind": "fault_system"}
APART = [{"segments": [name], "slip_share": 1} for name in "ab"]
LINKED = [{"segments": ["a", "b"], "slip_share": 1}]
INTERFACE = {key: FAULT[key] for key in ("region", "rake", "rate", "mfd")} | {"kind": "interface"}
AREA = {key: value for key, value in POINT.items() if key not in ("points", "cell")} | {"kind": "area"}


def said(folder, source, **settings):
    found = logictree.load(write(folder, study({"s": source}, **settings))).warnings
    return [
        str(warning) for warning in found if re.search("point lies|] lies|turns|drawn|adds", warning.message)
    ]


@pytest.mark.parametrize(
    ("trace", "message"),
    [
        ([[10, 44.8], [10.01, 45.2], [10.02, 45.0]], "turns back by 17. degrees.*66.7 km long and not 44.5"),
        ([[10.01, 45.0], [10, 44.8], [10.02, 45.2]], "turns back"),
        ([[10, 44.8], [10, 44.9], [10.02, 45.2], [10.02, 45.1], [10.02, 45.0]], "turns back"),
        ([[10, 44.8], [10, 44.9], [11, 45.0], [10, 45.1], [10, 45.2]], "turns back"),
        ([[10, 44.8], [10, 45.0], [-10, 45.2]], r"minus sign.*\[10, 45.2\] would"),
        ([[10, 44.8], [10, 45.0], [45.2, 10]], r"swapped\? \[10, 45.2\] would"),
        ([[10, 44.7], [10, 44.8], [10, 44.9], [10, 45.0], [-10, 45.1], [-10, 45.2]], "minus sign"),
        ([[10, 44.8], [10, 45.0], [10.3, 45.0]], None),
        ([[10, 44.8], [10, 45.0], [10.0001, 44.9999], [10.0001, 45.2]], None),
    ],
)
def test_traces(tmp_path, trace, message):
    found = said(tmp_path, FAULT | {"trace": trace, "dip": 90})
    assert [bool(re.search(message, line)) for line in found] == [True] * bool(message), found


def test_a_grid_point_that_lost_its_sign(tmp_path):
    write(tmp_path, "lon,lat,share\n10,45,0.25\n10.1,45,0.25\n-10.2,45,0.25\n10.3,45,0.25\n", "g.csv")
    (warning,) = said(tmp_path, POINT | {"points": "g.csv", "cell": 0})
    assert "[-10.2, 45] lies" in warning


def test_a_trace_from_a_file_names_its_point(tmp_path):
    line = {"type": "LineString", "coordinates": [[10, 44.8], [10.01, 45.2], [10.02, 45.0]]}
    write(tmp_path, json.dumps(line), "f.json")
    (warning,) = said(tmp_path, FAULT | {"trace": {"geojson": "f.json"}, "dip": 90})
    assert "at [10.01, 45.2]" in warning


@pytest.mark.parametrize(
    ("source", "subject"),
    [
        (FAULT | {"trace": [[-120, 35.8], [-120, 36], [120, 36.2]], "dip_direction": "W"}, "s.trace.3"),
        (
            INTERFACE | {"edges": [[[10, 44, 5], [-10, 45, 5], [10, 46, 5]], [[9, 44, 30], [9, 46, 30]]]},
            "s.edges.1.2",
        ),
        (AREA | {"polygon": [[10, 44], [-11, 44], [11, 46], [10.5, 46.2], [10, 46]]}, "s.polygon.2"),
    ],
)
def test_a_lost_sign_is_named_and_not_what_follows_from_it(tmp_path, source, subject):
    (problem,) = problems(tmp_path, study({"s": source}))
    assert (problem.subject, "minus sign" in problem.fix) == (subject, True)


@pytest.mark.parametrize("ruptures", [APART, LINKED])
def test_segments_drawn_against_each_other(tmp_path, ruptures):
    system = SYSTEM | {"segments": {"a": SOUTH, "b": NORTH[::-1]}, "ruptures": ruptures}
    (warning,) = said(tmp_path, system)
    assert "the segment b is drawn against a, so it dips W and a E" in warning
    for settled in ({"dip_direction": "E"}, {"dip": 90}, {"segments": {"a": SOUTH, "b": NORTH}}):
        assert said(tmp_path, system | settled) == []


def test_alternative_traces_drawn_against_each_other(tmp_path):
    fault = FAULT | {"trace": branches(a=(0.5, SOUTH), b=(0.5, NORTH[::-1]))}
    assert "drawn against another branch's" in said(tmp_path, fault)[0]
    assert said(tmp_path, fault | {"dip_direction": "E"}) == []


def test_adds_nothing_is_said_only_when_true(tmp_path):
    """WC94 gives M 7.8 about 265 km of length in a 15 km layer, so it passes under a site 120 km away."""
    far = POINT | {
        "points": [[SITE["lon"], SITE["lat"] + 1.08, 1]],
        "mfd": {"kind": "delta", "magnitude": 7.8},
        "upper_depth": 0,
        "lower_depth": 15,
    }
    near = {"integration": {"max_distance": 50}}
    assert said(tmp_path, far | {"rupture": {"scaling": "wc94_area"}}, **near) == []
    assert "adds nothing" in said(tmp_path, far | {"rupture": "point"}, **near)[0]
    assert "minus sign" in said(tmp_path, FAULT | {"trace": [[-10, 44.8], [-10, 45]]}, **near)[0]
