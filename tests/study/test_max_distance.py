import numpy as np
import pytest

import logictree
from tests.builders import FAULT, POINT, SITE, compute, problems, study, write
from tests.oracle.plain_sum import path_hazards, totals

CUT = {"by_magnitude": {5.5: 12, 6.5: 30}}
GRID = POINT | {
    "points": [[10.0, 45.0 + n / 20, 1 / 8] for n in range(8)],
    "mfd": FAULT["mfd"],
    "rupture": "point",
}


def with_cut(cut, source=FAULT, **more):
    integration = {"magnitude_step": 0.2, "rupture_step": 3, "max_distance": cut} | more
    return study({"s": source}, sites=[SITE | {"lat": 44.85}], integration=integration)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("source", [FAULT, GRID])
def test_a_cut_by_magnitude_is_the_plain_sum(tmp_path, source, exact):
    run = with_cut(CUT, source, exact=exact)
    (expected,) = totals(path_hazards(run, run["sites"][0], 0.0), 5)[1]
    (uncut,) = totals(path_hazards(with_cut(30, source), run["sites"][0], 0.0), 5)[1]
    assert expected[0] < 0.9 * uncut[0]
    assert compute(tmp_path, run)["mean_rate"][0, 0] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    "form", [{"crustal": CUT}, [[6.5, 30], [5.5, 12]], {"crustal": [[5.5, 12], [6.5, 30]]}]
)
def test_its_forms_agree(tmp_path, form):
    results = logictree.run(write(tmp_path, with_cut(form)), cache=False)
    assert results.info["integration"]["max_distance"] == {
        "crustal": {"by_magnitude": {"5.5": 12, "6.5": 30}}
    }
    assert np.array_equal(results.arrays["mean_rate"], compute(tmp_path, with_cut(CUT))["mean_rate"])


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        ({5: 100}, "write {by_magnitude:"),
        ({"by_magnitude": {100: 5}}, "'100' is not a magnitude"),
        ({"by_magnitude": {5: -1}}, "at least 0"),
        ([[5, 100], [5, 200]], "has a distance already"),
        ([100, 200], "not distances by magnitude"),
        (-3, "above 0"),
    ],
)
def test_bad_cuts(tmp_path, cut, words):
    (problem,) = problems(tmp_path, with_cut(cut))
    assert words in str(problem)


@pytest.mark.parametrize("exact", [True, False])
def test_an_epicentral_cut_leaves_out_the_points_beyond_it(tmp_path, exact):
    """The points are 1.1 km apart, and ruptures from all of them pass under the site."""
    source = GRID | {
        "cell": 0,
        "mechanisms": [{"strike": 0, "dip": 90, "rake": 0, "probability": 1}],
        "mfd": FAULT["mfd"] | {"mmin": 6.0, "mmax": 7.8},
        "upper_depth": 0,
        "lower_depth": 15,
        "rupture": {"scaling": "wc94_area"},
    }

    def first(count):
        points = [[SITE["lon"], 44.85 + n / 100, 1 / count] for n in range(count)]
        return source | {"points": points, "rate": {"activity": count / 1000}}

    cut = compute(tmp_path, with_cut(300, first(30), exact=exact, max_epicentral_distance=16))["mean_rate"]
    assert cut == pytest.approx(
        compute(tmp_path, with_cut(300, first(15), exact=exact))["mean_rate"], rel=2e-3
    )
