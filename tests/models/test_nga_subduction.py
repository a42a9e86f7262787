"""The NGA-Subduction models against OpenQuake's values, and what those leave out against its equations."""

import csv
from itertools import groupby

import numpy as np
import pytest
from pydantic import ValidationError

from logictree_models.gmm import Scenario, build_model

REGIONS = {"CAS": "cascadia", "TWN": "taiwan", "GLO": "global"}
PERIODS = (0.0, 0.2, 1.0, 3.0)


def ln_median(name, z2pt5=None, **options):
    scenario = Scenario(mag=8.0, rrup=80.0, ztor=20.0, hypo_depth=30.0, vs30=1200.0, z2pt5=z2pt5)
    return build_model(name, {"event": "interface"} | options).predict(scenario, PERIODS)[0][:, 0]


def differences(shared, name):
    """The greatest, in ln median, sigma, tau and phi."""
    with (shared / "gmm/nga_sub/openquake.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["model"].startswith(name)]
    assert len(rows) >= 4 * 432

    def case(row):
        return row["model"], float(row["period"]), float(row["vs30"]), float(row["z2pt5_km"])

    worst = np.zeros(4)
    for (title, period, vs30, z2pt5), group in groupby(sorted(rows, key=case), case):
        _, region, event, *no_basin = title.split()
        columns = ("mag", "rrup", "depth", "ln_median", "sigma", "tau", "phi")
        mag, rrup, depth, *expected = np.array([[row[key] for key in columns] for row in group], float).T
        site = {"vs30": vs30, "z2pt5": None if no_basin else z2pt5}
        scenario = Scenario(mag=mag, rrup=rrup, ztor=depth, hypo_depth=depth, **site)
        model = build_model(name, {"event": event, "region": REGIONS.get(region, region)})
        found = np.vstack([*model.predict(scenario, (period,)), *model.predict_tau_phi(scenario, (period,))])
        worst = np.maximum(worst, abs(found - expected).max(axis=1))
    return worst


@pytest.mark.parametrize("name", ["ag20", "parker20", "kuehn20"])
def test_matches_openquake(shared, name):
    assert differences(shared, name).max() < 0.005


def test_epistemic_adds_sigma_mus():
    shift = ln_median("ag20", region="cascadia", epistemic=-1.645) - ln_median("ag20", region="cascadia")
    assert shift == pytest.approx([-1.645 * 0.27] * 4)
    shift = ln_median("parker20", region="taiwan", epistemic=1) - ln_median("parker20", region="taiwan")
    assert shift == pytest.approx([0.23, 0.23, 0.23 - 0.09 * np.log(1 / 0.6) / np.log(3 / 0.6), 0.14])


def test_the_cascadia_adjustment_is_a_constant_on_linear_ground():
    shift = ln_median("ag20", region="cascadia", adjusted=True) - ln_median("ag20", region="cascadia")
    assert shift[0] == pytest.approx(0.827631)


def test_parkers_basin_term_follows_the_authors_table(shared):
    with (shared / "gmm/nga_sub/parker20/interface.csv").open(encoding="utf-8-sig") as file:
        (row,) = (row for row in csv.DictReader(file) if next(iter(row.values())) == "3.0")
    e1, e2, e3 = (float(row[f"C_e{number}"]) for number in (1, 2, 3))
    mean = 10 ** (3.94 - 0.84) / 1000  # km, on ground far stiffer than 200 m/s
    for z2pt5, expected in ((0.01, e1), (mean * 1.2, e3 * np.log(1.2)), (10, e2)):
        term = ln_median("parker20", z2pt5, region="cascadia") - ln_median("parker20", region="cascadia")
        assert term[-1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("ag20", {"region": "taiwan", "epistemic": 1}, "no sigma-mu"),
        ("kuehn20", {"epistemic": 1}, "no sigma-mu"),
        ("ag20", {"region": "taiwan", "adjusted": True}, "no adjustment"),
        ("ag20", {"region": "global"}, "'cascadia' or 'taiwan'"),
    ],
)
def test_what_we_do_not_have_is_refused(name, options, said):
    with pytest.raises(ValidationError, match=said):
        ln_median(name, **options)
