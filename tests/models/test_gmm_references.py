"""The ground-motion models against two other codes: OpenQuake's stored values, and pygmm."""

import csv
from pathlib import Path

import numpy as np
import pygmm
import pytest

from logictree_models.gmm import Scenario, build_model

pytestmark = pytest.mark.filterwarnings("ignore:.*recommended limit")

DATA = Path(__file__).parents[1] / "data" / "gmm"
TOLERANCE = 0.005
MECHANISMS = {0: "SS", 180: "SS", 90: "RS", -90: "NS"}
NGA = {
    "ask14": pygmm.AbrahamsonSilvaKamai2014,
    "bssa14": pygmm.BooreStewartSeyhanAtkinson2014,
    "cb14": pygmm.CampbellBozorgnia2014,
    "cy14": pygmm.ChiouYoungs2014,
}
# pygmm leaves out the papers' rule that these periods are no less than PGA.
FLOORED = {"cb14": lambda period: period < 0.25, "cy14": lambda period: period <= 0.3}


def spectrum(model, scenario, periods):
    return np.array(model.predict(scenario, tuple(map(float, periods))))[:, :, 0]


def pygmm_spectrum(oracle):
    """Periods, then ln median and sigma, with PGA first."""
    ln_median = np.log([oracle.pga, *oracle.spec_accels])
    return np.array([0, *oracle.periods]), np.array([ln_median, [oracle.ln_std_pga, *oracle.ln_stds]])


@pytest.mark.parametrize("name", ["sadigh97", "bchydro16", *NGA])
def test_matches_openquake(name):
    with (DATA / f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 240
    for row in rows:
        imt, expected = row.pop("imt"), [float(row.pop("ln_median")), float(row.pop("sigma"))]
        model = build_model(name, {"event": row.pop("event")} if "event" in row else {})
        fields = {key: text == "True" if text.isalpha() else float(text) for key, text in row.items()}
        found = spectrum(model, Scenario(**fields), [0 if imt == "PGA" else imt[3:-1]])
        assert found[:, 0] == pytest.approx(expected, abs=TOLERANCE), (imt, row)


def crustal_fields(rng):
    dip, width, ztor = rng.choice([20, 45, 70, 90]), rng.uniform(2, 25), rng.uniform(0, 18)
    rx, ry0 = rng.normal() * rng.choice([10, 100]), rng.choice([0, rng.uniform(0, 20)])
    across, down = width * np.cos(np.radians(dip)), width * np.sin(np.radians(dip))
    along = np.clip((rx * across - ztor * down) / width**2, 0, 1)
    known = rng.random() < 0.5
    return {
        "mag": rng.uniform(4.4, 8.4),
        "rake": rng.choice(list(MECHANISMS)),
        "dip": dip,
        "width": width,
        "ztor": ztor,
        "hypo_depth": ztor + down / 2,
        "rrup": np.sqrt((rx - along * across) ** 2 + (ztor + along * down) ** 2 + ry0**2),
        "rjb": np.hypot(rx - np.clip(rx, 0, across), ry0),
        "rx": rx,
        "ry0": ry0,
        "vs30": np.exp(rng.uniform(np.log(180), np.log(1500))),
        "vs30_measured": rng.random() < 0.5,
        "z1pt0": rng.uniform(0, 1.5) if known else None,
        "z2pt5": rng.uniform(0, 7) if known else None,
    }


def pygmm_crustal(name, s):
    scenario = pygmm.Scenario(
        mag=s.mag,
        mechanism=MECHANISMS[s.rake],
        dip=s.dip,
        width=s.width,
        depth_tor=s.ztor,
        depth_hyp=s.hypo_depth,
        dist_rup=s.rrup,
        dist_jb=s.rjb,
        dist_x=s.rx,
        dist_y0=s.ry0,
        on_hanging_wall=bool(s.rx >= 0),
        v_s30=s.vs30,
        vs_source="measured" if s.vs30_measured else "inferred",
        depth_1_0=s.z1pt0,
        depth_2_5=s.z2pt5,
        region="california",
    )
    return pygmm_spectrum(NGA[name](scenario))


@pytest.mark.parametrize("name", NGA)
def test_crustal_models_match_pygmm_with_given_and_default_basin_depths(name):
    rng, model = np.random.default_rng(14), build_model(name, {})
    for _ in range(200):
        scenario = Scenario(**crustal_fields(rng))
        periods, expected = pygmm_crustal(name, scenario)
        if name in FLOORED:
            short = FLOORED[name](periods)
            expected[0, short] = np.maximum(expected[0, short], expected[0, 0])
        np.testing.assert_allclose(spectrum(model, scenario, periods), expected, rtol=0, atol=TOLERANCE)


@pytest.mark.parametrize("name", NGA)
def test_tau_and_phi_make_up_sigma(name):
    rng, model = np.random.default_rng(15), build_model(name, {})
    for _ in range(30):
        scenario, periods = Scenario(**crustal_fields(rng)), (0.0, 0.2, 3.0)
        tau, phi = model.predict_tau_phi(scenario, periods)
        assert np.hypot(tau, phi) == pytest.approx(model.predict(scenario, periods)[1])


@pytest.mark.parametrize("name", FLOORED)
def test_short_periods_are_no_less_than_pga(name):
    geometry = {
        "dip": 90,
        "width": 15,
        "ztor": 0,
        "hypo_depth": 8,
        "rrup": 290,
        "rjb": 290,
        "rx": 290,
        "ry0": 0,
    }
    far = Scenario(mag=8, rake=0, vs30=200, **geometry)
    periods, unfloored = pygmm_crustal(name, far)
    assert unfloored[0, periods == 0.05] < unfloored[0, 0] - 0.01
    assert spectrum(build_model(name, {}), far, [0.05])[0] == pytest.approx(unfloored[0, 0])


class OffsetHanford(pygmm.coppersmith_bommer_2014.CoppersmithBommer2014):
    """pygmm's Hanford model has no argument for delta C1, but the class that it extends does."""

    __init__ = pygmm.AbrahamsonGregorAddo2016.__init__


@pytest.mark.parametrize(
    ("name", "event", "oracle"),
    [
        ("bchydro16", "interface", pygmm.AbrahamsonGregorAddo2016),
        ("bchydro16", "intraslab", pygmm.AbrahamsonGregorAddo2016),
        ("hanford14", "interface", OffsetHanford),
    ],
)
def test_subduction_models_match_pygmm_with_their_options(name, event, oracle):
    rng = np.random.default_rng(16)
    for _ in range(100):
        s = Scenario(
            mag=rng.uniform(5, 9.3),
            rrup=rng.uniform(10, 400),
            rhyp=rng.uniform(40, 400),
            hypo_depth=rng.uniform(30, 160),
            vs30=rng.uniform(150, 1300),
            backarc=name == "hanford14" or rng.random() < 0.5,
        )
        delta_c1, scale = rng.choice([-0.2, 0, 0.2]), rng.choice([0.5, 1])
        scenario = pygmm.Scenario(
            mag=s.mag,
            dist_rup=s.rrup,
            dist_hyp=s.rhyp,
            depth_hyp=s.hypo_depth,
            v_s30=s.vs30,
            event_type=event,
            tectonic_region="backarc" if s.backarc else "forearc",
        )
        central = oracle(scenario).adjust_c1
        periods, expected = pygmm_spectrum(oracle(scenario, adjust_c1=central + delta_c1, scale_atten=scale))
        model = build_model(name, {"event": event, "delta_c1": delta_c1, "theta6_scale": scale})
        np.testing.assert_allclose(spectrum(model, s, periods), expected, rtol=0, atol=1e-9)
