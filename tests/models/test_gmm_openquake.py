"""`openquake:` models. Most of these tests need the OpenQuake engine in the same environment."""

import pickle
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from pydantic import ValidationError

from logictree_models.errors import ModelError
from logictree_models.gmm import Scenario, build_model, model_class, openquake, openquake_options

needs_openquake = pytest.mark.skipif(not find_spec("openquake"), reason="OpenQuake is not installed")

RJB = np.array([0.0, 4, 30, 120, 290, 10])
ROWS = Scenario(
    mag=np.array([7.1, 5.2, 7.1, 6.0, 8.0, 5.2]),
    rake=np.array([90.0, 0, 270, 180, 0, 45]),
    dip=45.0,
    width=12.0,
    ztor=2.0,
    hypo_depth=8.0,
    rrup=RJB + 4,
    rjb=RJB,
    rx=RJB + 3,
    ry0=0.0,
    rhyp=RJB + 20,
    vs30=350.0,
    backarc=True,
)


def test_a_missing_engine_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openquake.hazardlib.gsim", None)
    openquake_options.available.cache_clear()
    assert model_class("OpenQuake:BooreAtkinson2008") is openquake.OpenQuakeModel
    with pytest.raises(ValidationError, match="need the OpenQuake engine"):
        build_model("openquake:BooreAtkinson2008", {})


@needs_openquake
@pytest.mark.parametrize("site", [{}, {"z1pt0": 0.7, "z2pt5": 4.0, "vs30_measured": True}])
@pytest.mark.parametrize(
    ("theirs", "their_options", "ours", "our_options"),
    [
        ("ChiouYoungs2014", {}, "cy14", {}),
        ("AbrahamsonEtAl2014", {}, "ask14", {}),
        ("BooreEtAl2014", {"region": "CAL"}, "bssa14", {}),
        ("BooreEtAl2014CaliforniaBasin", {}, "bssa14", {}),
        ("CampbellBozorgnia2014", {}, "cb14", {}),
        ("AbrahamsonEtAl2015SSlab", {}, "bchydro16", {"event": "intraslab"}),
    ],
)
def test_agrees_with_the_built_in_twin(theirs, their_options, ours, our_options, site):
    scenario, periods = replace(ROWS, **site), (3.0, 0.0, 0.05, 1.0, 0.2, 1.0)
    found = build_model(f"openquake:{theirs}", their_options).predict(scenario, periods)
    np.testing.assert_allclose(found, build_model(ours, our_options).predict(scenario, periods), atol=0.005)


@needs_openquake
def test_pickles_and_matches_its_name_in_any_case():
    model = pickle.loads(pickle.dumps(build_model("OPENQUAKE:booreatkinson2008", {})))
    assert {model} == {build_model("openquake:BooreAtkinson2008", {})}
    assert model.name == "openquake:BooreAtkinson2008"
    assert model.requires == {"mag", "rake", "rjb"}
    model.check_period(0.33)
    with pytest.raises(ModelError, match="at 20 s"):
        model.check_period(20.0)


@needs_openquake
def test_a_table_model_takes_any_magnitude_in_its_range():
    model = build_model("openquake:NBCC2015_AA13_interface_central", {})
    model.check_period(1.0)
    ln_median, _ = model.predict(replace(ROWS, mag=np.linspace(8.875, 7.125, 6), rrup=100.0), (1.0,))
    assert (np.diff(ln_median) < 0).all()
    with pytest.raises(ModelError, match="outside of supported range"):
        model.predict(ROWS, (1.0,))


@needs_openquake
@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("BooreAtkinson208", {}, "did you mean openquake:BooreAtkinson2008"),
        ("os.path", {}, "has no model"),
        ("ChiouYoungs2014NearFaultEffect", {}, "needs rcdpp"),
        ("GMPETable", {"gmpe_table": "mine"}, "load a file"),
        ("NRCan15SiteTerm", {"gmpe_name": "GMPETable", "gmpe_table": "mine.hdf5"}, "load a file"),
        ("ModifiableGMPE", {"gmpe": {"GMPETable": {"gmpe_table": "mine.hdf5"}}}, "load a file"),
        ("ModifiableGMPE", {"gmpe": {"BooreEtAl2014": {}}, "registry": {}}, "cannot take 'registry'"),
        ("AvgGMPE", {"b1": {"BooreEtAl2014": {"weight": 1, "regoin": "CAL"}}}, "no option 'regoin'"),
        ("AvgPoeGMPE", {}, "branches of a node"),
        ("GMPETable", {}, "cannot be built"),
        ("BooreEtAl2014", {"regoin": "CAL"}, "no option 'regoin'"),
        ("BooreEtAl2014", {"region": "../CAL"}, "plain word"),
        ("BooreEtAl2014", {"sof": "mine"}, "give a number"),
        ("BooreEtAl2014", {"coefficients": [("e1", [(0, 1)])]}, "cannot be replaced"),
    ],
)
def test_refusals_name_their_cause(name, options, message):
    with pytest.raises(ValidationError, match=message):
        build_model(f"openquake:{name}", options)


@needs_openquake
def test_wrappers_change_the_model_that_they_wrap():
    def ln_median(name, vs30, **options):
        return build_model(f"openquake:{name}", options).predict(replace(ROWS, vs30=vs30), (1.0,))[0]

    # Canada's site term is Boore and Atkinson's, which at 1 s and above 300 m/s is -0.7 ln(Vs30 / 760).
    rock = ln_median("BooreEtAl2014", 760.0)
    soil = ln_median("NRCan15SiteTerm", 350.0, gmpe_name="BooreEtAl2014")
    np.testing.assert_allclose(soil - rock, -0.7 * np.log(350 / 760), atol=1e-3)
    halves = {name: {name: {"weight": 0.5}} for name in ("BooreEtAl2014", "BooreAtkinson2008")}
    mean = (rock + ln_median("BooreAtkinson2008", 760.0)) / 2
    np.testing.assert_allclose(ln_median("AvgGMPE", 760.0, **halves), mean)
    doubled = {"gmpe": {"BooreEtAl2014": {}}, "set_scale_median_scalar": {"scaling_factor": 2}}
    np.testing.assert_allclose(ln_median("ModifiableGMPE", 760.0, **doubled), rock + np.log(2))


@needs_openquake
def test_a_minimum_distance_moves_near_ruptures_out():
    near = build_model("openquake:BooreAtkinson2008", {"minimum_distance": 20.0}).predict(ROWS, (0.0,))
    moved = replace(ROWS, rjb=np.maximum(RJB, 20))
    np.testing.assert_allclose(near, build_model("openquake:BooreAtkinson2008", {}).predict(moved, (0.0,)))


@needs_openquake
def test_a_site_s_other_values_reach_the_model():
    model = build_model("openquake:KothaEtAl2020ESHM20", {})
    assert model.site_values == ("region",)
    model.check_period(1.0)
    one, two = (model.predict(replace(ROWS, openquake=(("region", r),)), (0.0,))[0] for r in (1.0, 2.0))
    assert abs(one - two).max() > 0.1
