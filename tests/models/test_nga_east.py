"""NGA-East against the USGS's test values and tables, and its branches against their equations."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

from logictree_models.gmm import Scenario, build_model
from tests.studies.usgs_tables import unpack

TREES = Path(__file__).parents[2] / "trees" / "ceus"
NEAR = {"mag": 7.0, "rrup": 20.0, "rjb": 19.0}


@pytest.fixture(scope="module")
def usgs(shared):
    return {path.name: text.splitlines() for path, text in unpack(shared / "gmm/nga_east.tar.xz").items()}


def period_of(imt):
    return 0.0 if imt == "PGA" else float(imt[2:].replace("P", "."))


def weights(family, period):
    """From the study's own tables, which are thereby checked too."""
    name = "seed_weights.csv" if family.endswith("SEEDS") else "nga_east_weights.csv"
    rows = csv.DictReader((TREES / name).read_text("utf-8").splitlines())
    spelt = str(period or "PGA")
    return {row["id"]: float(row["weight"]) for row in rows if row.get("period", spelt) == spelt}


def predict(periods=(0.0, 0.2, 1.0), vs30=3000.0, scenario=NEAR, **options):
    model = build_model("nga_east", {"branch": 1} | options)
    return np.array(model.predict(Scenario(**scenario, vs30=vs30), periods))


@pytest.mark.parametrize("family", ["NGA_EAST_USGS", "NGA_EAST_USGS_SEEDS"])
def test_weighted_medians_and_sigmas_match_the_usgs(usgs, family):
    mag, rjb, rrup, vs30 = np.loadtxt(usgs["nga-east-inputs.csv"][1:], delimiter=",", usecols=(0, 1, 2, 9)).T
    expected = {}
    for key, median, sigma in csv.reader(usgs["nga-east-results.csv"]):
        _, name, imt = key.split("-")
        if name == family:
            expected.setdefault(period_of(imt), []).append((float(median), float(sigma)))
    periods = tuple(expected)
    by_period = [weights(family, period) for period in periods]
    found = np.zeros((2, len(periods), mag.size))
    for branch in by_period[0]:
        weight = np.array([[each[branch]] for each in by_period])
        for ground in np.unique(vs30):
            rows = vs30 == ground
            scenario = {"mag": mag[rows], "rrup": rrup[rows], "rjb": rjb[rows]}
            ln_median, sigma = predict(periods, ground, scenario, branch=branch, site_branch="usgs")
            found[..., rows] += weight * np.array([np.exp(ln_median), sigma])
    assert found.shape == (2, 8, 432)
    np.testing.assert_allclose(found.transpose(1, 2, 0), list(expected.values()), rtol=1e-4, atol=1e-10)


def test_each_table_is_the_usgs_table_of_its_name(usgs):
    tables = {name: lines for name, lines in usgs.items() if name.endswith(".dat") and "weights" not in name}
    assert len(tables) == 30
    for name, lines in tables.items():
        branch = name.removesuffix(".dat").rpartition("-")[2]
        for imt in ("PGA", "SA0P025", "SA10P0"):
            header, *rows = csv.reader(lines[lines.index(imt) + 1 :][:35])
            values = np.array(rows, float)
            values[0, 0] = 0  # as the USGS reads every first row; that of Graizer17 is headed 0.01
            mag, rrup = np.meshgrid(np.array(header[1:], float), values[:, 0])
            found = predict(
                (period_of(imt),), scenario={"mag": mag.ravel(), "rrup": rrup.ravel()}, branch=branch
            )
            np.testing.assert_allclose(found[0, 0], np.log(values[:, 1:]).ravel(), atol=1e-4, err_msg=name)


def test_the_usgs_site_branch_is_the_mean_of_three():
    low, central, high = (np.exp(predict(vs30=300, site_branch=sigmas)[0]) for sigmas in (-1, 0, 1))
    assert np.exp(predict(vs30=300, site_branch="USGS")[0]) == pytest.approx(
        0.185 * (low + high) + 0.63 * central
    )
    assert np.exp(predict(vs30=300, site_branch=1.645)[0]) == pytest.approx(
        central * (high / central) ** 1.645
    )
    assert predict(site_branch=1.645) == pytest.approx(predict()), "hard rock has no site term"


@pytest.mark.parametrize(
    ("options", "tau", "phi"),
    [  # PGA at M 7, from the USGS's tables
        ({"sigma_model": "epri"}, 0.3525, 0.5039),
        ({"sigma_model": "panel"}, 0.3415, np.hypot(0.3439, 0.566)),
        ({"sigma_model": "single_station"}, 0.3415, 0.3439),
        ({"sigma_model": "single_station", "tau_branch": "low", "phi_branch": "high"}, 0.2343, 0.4446),
        ({"sigma_model": "single_station", "phi_model": "constant"}, 0.3415, 0.5076),
        ({"sigma_model": "single_station", "phi_model": "by_magnitude"}, 0.3415, 0.3263),
    ],
)
def test_sigma_models(options, tau, phi):
    model, scenario = build_model("nga_east", {"branch": 1} | options), Scenario(**NEAR, vs30=3000)
    assert np.ravel(model.predict_tau_phi(scenario, (0.0,))) == pytest.approx([tau, phi])
    assert model.predict(scenario, (0.0,))[1].item() == pytest.approx(np.hypot(tau, phi))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"branch": 18}, "no branch '18'"),
        ({"branch": 1, "site_branch": "high"}, "no branch of the site term"),
        ({"branch": 1, "tau_branch": "low"}, "has no tau_branch"),
    ],
)
def test_bad_options_are_refused(options, said):
    with pytest.raises(ValidationError, match=said):
        build_model("nga_east", options)


def test_branches_that_share_a_scenario_give_what_each_gives_alone():
    fields = {"mag": np.array([5.2, 5.2, 7.7]), "rrup": np.array([0, 33, 410.0]), "rjb": 9.0, "vs30": 300.0}
    one, softer = Scenario(**fields), [("f4", [(0, -0.9), (0.01, -0.9), (10, -0.9)])]
    changes = [{}, {"branch": 2}, {"site_branch": 1}, {"sigma_model": "epri"}, {"coefficients": softer}]
    for change, periods in zip([*changes, {}, {}], [(0.2,)] * 6 + [(1.0,)], strict=True):
        model = build_model("nga_east", {"branch": 1} | change)
        for _ in range(2):
            found = model.predict(one, periods)
            np.testing.assert_array_equal(found, model.predict(Scenario(**fields), periods))
            found[0][:] = 0  # the caller may write in what it is given
