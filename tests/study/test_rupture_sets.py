"""A rupture set against the separate sources, and the points, that it stands for."""

import numpy as np
import pytest

import logictree
from tests.builders import compute, problems, study, write

NORTH = {"trace": [[10.0, 45.0], [10.0, 45.2]], "dip": 60, "upper_depth": 0, "lower_depth": 12}
SOUTH = {"edges": [[[10.3, 44.5, 2], [10.3, 44.7, 2]], [[10.4, 44.5, 14], [10.4, 44.7, 14]]]}


def listed(*ruptures, **more):
    segments = {"north": NORTH, "south": SOUTH}
    source = {"kind": "rupture_set", "region": "crustal", "rake": 90, "segments": segments}
    return {"set": source | {"ruptures": list(ruptures)} | more}


def rupture(*segments, magnitude=6.5, rate=1e-3, **more):
    return {"segments": list(segments), "magnitude": magnitude, "rate": rate, **more}


def whole(shape, magnitudes, rates, rake=90):
    mfd = {"kind": "incremental", "magnitudes": magnitudes, "rates": rates}
    kind = "interface" if "edges" in shape else "fault"
    return {"kind": kind, "region": "crustal", "rake": rake, "rupture": "whole", "mfd": mfd, **shape}


def mean(folder, sources, model):
    return compute(folder, study(sources, {"model": model}))["mean_rate"]


def test_it_is_the_sum_of_its_ruptures(tmp_path):
    entries = [rupture("north"), rupture("north", magnitude=6.1), rupture("north"), rupture("south", rake=0)]
    apart = {"a": whole(NORTH, [6.1, 6.5], [1e-3, 2e-3]), "b": whole(SOUTH, [6.5], [1e-3], rake=0)}
    np.testing.assert_allclose(mean(tmp_path, listed(*entries), "cy14"), mean(tmp_path, apart, "cy14"))


def test_segments_far_apart_break_as_one_and_the_nearest_gives_rrup(tmp_path):
    both = mean(tmp_path, listed(rupture("south", "north")), "sadigh97")
    np.testing.assert_allclose(
        both, mean(tmp_path, {"a": whole(NORTH, [6.5], [1e-3])}, "sadigh97"), rtol=1e-6
    )


def test_a_given_hypocentre_is_that_of_a_point_there(tmp_path):
    model = {"name": "bchydro16", "event": "intraslab"}  # it reads only Rhyp and the depth
    point = whole({}, [6.5], [1e-3]) | {"kind": "grid", "points": [[10.31, 44.52, 1]], "depths": [3]}
    point = {key: value for key, value in point.items() if key != "rake"} | {"rupture": "point", "cell": 0}
    given = listed(rupture("south", hypocentre=[10.31, 44.52, 3]))
    np.testing.assert_allclose(mean(tmp_path, given, model), mean(tmp_path, {"a": point}, model), rtol=2e-3)


@pytest.mark.parametrize(
    ("sources", "said"),
    [
        (listed(rupture("nroth")), "did you mean 'north'"),
        (listed(rupture("north", "north")), "listed twice"),
        (listed(rupture("north"), rake=None), "`rake` is missing"),
        (listed(rupture("north", rate=-1)), "-1"),
        (listed(rupture("a"), segments={"a": NORTH | {"rate": {"slip_rate": 1}}}), "has no rate"),
        (listed(rupture("a"), segments={"a": {"trace": NORTH["trace"]}}), "dip"),
    ],
)
def test_mistakes(tmp_path, sources, said):
    assert said in "\n".join(map(str, problems(tmp_path, study(sources))))


def test_a_hypocentre_off_its_rupture_is_warned_of(tmp_path):
    loaded = logictree.load(write(tmp_path, study(listed(rupture("north", hypocentre=[45.1, 10.0, 5])))))
    assert any("km from its rupture" in warning.message for warning in loaded.warnings)
