"""A team's own table model, and a model's tau and phi in formulas, against closed forms."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from logictree_models.gmm import Scenario, build_model
from tests.builders import POINT, SITE, compute, node, problems, study, write

LEVELS = [0.01, 0.05, 0.2, 0.5]
HEADER = "period,magnitude,distance,median,sigma"
DEPTH, EPICENTRAL = 10.0, 6371 * np.radians(0.2)
HYPOCENTRAL = np.hypot(DEPTH, EPICENTRAL)
SOURCE = POINT | {
    "points": [[SITE["lon"], SITE["lat"] + 0.2, 1]],
    "depths": [DEPTH],
    "rupture": "point",
    "rate": {"activity": 0.01},
    "mfd": {"kind": "delta", "magnitude": 6.3},
}


def ln_median(period, magnitude, distance):
    """Linear in each of the table's measures, so that interpolation is exact."""
    return -4 + 0.8 * magnitude - 1.1 * np.log(distance) - 0.3 * np.log(period)


def rows(sigmas="0.6"):
    places = product((0.1, 1.0), (5, 6, 8), (1, 10, 300))
    return [f"{t},{m},{r},{np.exp(ln_median(t, m, r)) / 2:.12g},{sigmas}" for t, m, r in places]


def table_study(folder, lines, sigma=None, **options):
    write(folder, "\n".join(lines), "ours.csv")
    model = {"name": "table", "file": "ours.csv", "distance": "rrup"} | options
    return study({"point": SOURCE}, {"model": model, "sigma": sigma}, imts=[0.3], levels=LEVELS)


def mean(folder, content):
    return compute(folder, content)["mean_rate"].ravel()


def closed_form(median, sigma):
    return pytest.approx(0.01 * norm.sf(np.log(LEVELS), median, sigma), rel=2e-3)


@pytest.mark.parametrize(
    ("measure", "distance"),
    [("rrup", HYPOCENTRAL), ("Rhyp", HYPOCENTRAL), ("rjb", EPICENTRAL), ("repi", EPICENTRAL)],
)
def test_a_table_is_read_between_its_rows_in_any_order(tmp_path, measure, distance):
    content = table_study(tmp_path, [HEADER, *reversed(rows())], distance=measure)
    assert mean(tmp_path, content) == closed_form(ln_median(0.3, 6.3, distance) - np.log(2), 0.6)


def test_where_picks_a_branch_and_tau_and_phi_make_sigma(tmp_path):
    lines = ["period,magnitude,distance,median,tau,phi,branch", *rows("0.3,0.4,a"), *rows("0.6,0.8,b")]
    median = ln_median(0.3, 6.3, HYPOCENTRAL) - np.log(2)
    content = table_study(tmp_path, lines, where={"branch": node(["a", "b"], [0, 1])})
    assert mean(tmp_path, content) == closed_form(median, 1.0)
    sigma = {"value": {"formula": "sqrt(tau**2 + (phi / 2)**2)"}}
    content = table_study(tmp_path, lines, sigma, where={"branch": "a"})
    assert mean(tmp_path, content) == closed_form(median, np.hypot(0.3, 0.2))


def test_an_edited_table_is_not_served_from_the_cache(tmp_path):
    found = [
        compute(tmp_path, table_study(tmp_path, [HEADER, *rows(sigma)]), cache=True)["mean_rate"]
        for sigma in ("0.6", "0.7")
    ]
    assert found[1].ravel()[-1] > found[0].ravel()[-1]


@pytest.mark.parametrize(
    ("lines", "said", "line"),
    [
        ([HEADER, *rows()[1:]], "no row for SA(0.1) at M 5 and 1 km", None),
        ([HEADER, *rows(), rows()[0]], "given again (first on line 2)", 20),
        ([HEADER, "0.1,5,1,-2.3,0.6", *rows()[1:]], "not its log", 2),
        ([HEADER, "0.1,5,1,480,0.6", *rows()[1:]], "cm/s2", 2),
        ([HEADER, *rows("60")], "natural log", 2),
        ([f"{HEADER},tau,phi", *rows("0.6,0.3,0.4")], "not that of its row's tau and phi", 2),
        ([HEADER.replace("sigma", "tau"), *rows()], "no column 'sigma'", 1),
        ([HEADER, *rows()[9:]], "not 0.3 s", None),
    ],
)
def test_a_bad_table_is_refused_at_its_line(tmp_path, lines, said, line):
    (problem,) = problems(tmp_path, table_study(tmp_path, lines))
    assert said in f"{problem.message} {problem.fix}"
    assert line is None or (problem.position.file.name, problem.position.line) == ("ours.csv", line)


def formula_study(model, formula, **names):
    sigma = {"value": {"formula": formula, "with": names}}
    return study({"point": SOURCE}, {"model": model, "sigma": sigma}, levels=LEVELS)


@pytest.mark.parametrize(
    ("formula", "names", "sigma"),
    [
        ("sqrt(tau**2 + phi_ss**2)", {"phi_ss": 0.45}, np.hypot(0.43, 0.45)),
        ("phi", {}, 0.6),
        ("tau + width", {"tau": 0.5, "width": 0.2}, 0.7),  # a file's own names hide the newer variables
        ("repi / 40 + ry0", {}, EPICENTRAL / 40),
    ],
)
def test_formulas_read_the_models_own_parts(tmp_path, formula, names, sigma):
    model = build_model("bchydro16", {"event": "interface"})
    median = model.predict(Scenario(mag=6.3, rrup=HYPOCENTRAL, vs30=SITE["vs30"]), (0.0,))[0].item()
    content = formula_study({"name": "bchydro16", "event": "interface"}, formula, **names)
    assert mean(tmp_path, content) == closed_form(median, sigma)


def test_tau_is_refused_where_the_model_has_none(tmp_path):
    (problem,) = problems(tmp_path, formula_study("sadigh97", "sqrt(tau**2 + 0.2)"))
    assert "sadigh97 gives a total sigma only" in problem.message
