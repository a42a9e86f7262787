"""A branch whose largest magnitude is below mmin adds nothing."""

import numpy as np
import pytest

import logictree
from tests.builders import FAULT, node, problems, study, write

SCALED = {"scaling": "wc94_area"}
GROUPS = {"A": {"pairs": [[5, 6]], "btail": 1, "f1": node([0.05, 0.1])}}
MFDS = [
    {"kind": "truncated_exponential", "b": 1, "mmin": 5, "mmax": SCALED},
    {"kind": "characteristic", "b": 1, "mmin": 5.1, "mchar": SCALED},
    {"kind": "waacy", "mchar": SCALED, "mmax": SCALED | {"plus": 0.2}, "groups": GROUPS},
]


def short_fault(lower_depth, mfd=MFDS[0], **settings):
    keys = {
        "trace": [[10, 45], [10, 45.017986]],
        "dip": 90,
        "rake": 0,
        "lower_depth": lower_depth,
        "mfd": mfd,
    }
    return study({"s": FAULT | keys}, **settings)


@pytest.mark.parametrize("mfd", MFDS)
def test_it_adds_nothing_with_a_warning(tmp_path, mfd):
    both, deep = (
        logictree.run(write(tmp_path, short_fault(depth, mfd, deaggregation={"levels": [0.1]})), cache=False)
        for depth in (node([3, 12], [0.2, 0.8]), 12)
    )
    np.testing.assert_allclose(both.arrays["mean_rate"], 0.8 * deep.arrays["mean_rate"], rtol=1e-12)
    assert not both.arrays["fractile_rate"][0, 0, 1].any()
    (warning,) = both.warnings
    assert "add nothing (on s.lower_depth=3)" in warning


def test_pinned_to_it_there_is_no_hazard(tmp_path):
    run = short_fault(node([3, 12]), pin={"s.lower_depth": 3})
    assert not logictree.run(write(tmp_path, run), cache=False).arrays["mean_rate"].any()


def test_a_whole_source_with_no_earthquakes_is_refused(tmp_path):
    (problem,) = problems(tmp_path, short_fault(node([2, 3])))
    assert "is not above mmin" in problem.message
