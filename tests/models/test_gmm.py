"""What holds for every ground-motion model: shapes, periods, overrides and options."""

import pickle
import subprocess
import sys
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from logictree_models.errors import ModelError
from logictree_models.gmm import MODELS, GroundMotionModel, Scenario, build_model, model_class
from logictree_models.gmm.scenario import RUPTURE_FIELDS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BUILT = [build_model(name, {}) for name in ("sadigh97", "cy14", "ask14", "bssa14", "cb14", "hanford14")]
BUILT += [build_model("bchydro16", {"event": event}) for event in ("interface", "intraslab")]
every_model = pytest.mark.parametrize("model", BUILT, ids=lambda model: model.name)

PERIODS = (0.0, 0.1, 0.22, 1.0, 3.0)
HANFORD = (0.01, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10)
MAGNITUDES, COUNTS = np.array([4.2, 5.3, 6.1, 7.4, 8.8]), np.array([3, 1, 0, 4, 4])
RX = np.array([-250, -20, 0, 3, 8, 15, 30, 60, 130, 5, -1, 200.0])
RJB = np.abs(RX - np.clip(RX, 0, 9))
ROWS = Scenario(
    mag=np.repeat(MAGNITUDES, COUNTS),
    rake=90.0,
    dip=50.0,
    width=14.0,
    ztor=np.linspace(0, 9, 12),
    hypo_depth=np.linspace(5, 14, 12),
    rrup=RJB + np.linspace(3, 12, 12),
    rjb=RJB,
    rx=RX,
    ry0=0.0,
    rhyp=RJB + 15,
    vs30=300.0,
    z1pt0=0.5,
    z2pt5=4.0,
    backarc=True,
)


def predict(model, scenario=ROWS, periods=PERIODS):
    return np.array(model.predict(scenario, periods))


def same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12, equal_nan=False)


def overriding(model, **columns):
    overrides = [(name, list(values.items())) for name, values in columns.items()]
    return build_model(model.name, model.model_dump() | {"coefficients": overrides})


def own_column(model, name):
    periods = model.table["period"]
    return dict(zip(periods, np.broadcast_to(model.table[name], len(periods)).tolist(), strict=True))


@every_model
def test_runs_of_magnitude_and_single_rows_give_the_same_values(model):
    whole = predict(model)
    assert whole.shape == (2, 5, 12)
    same(predict(model, replace(ROWS, magnitudes=MAGNITUDES, counts=COUNTS)), whole)
    mixed = replace(ROWS, rake=np.tile([0.0, 90, -90], 4), dip=np.tile([30.0, 90], 6))
    whole = predict(model, replace(mixed, magnitudes=MAGNITUDES, counts=COUNTS))
    for row in range(12):
        fields = {name: np.broadcast_to(getattr(mixed, name), 12)[row].item() for name in RUPTURE_FIELDS}
        same(predict(model, replace(mixed, **fields))[..., 0], whole[..., row])


@every_model
def test_one_magnitude_serves_many_rows_and_no_rows_give_none(model):
    same(predict(model, replace(ROWS, mag=6.8)), predict(model, replace(ROWS, mag=np.full(12, 6.8))))
    nothing = replace(ROWS, **{name: np.empty(0) for name in RUPTURE_FIELDS})
    assert predict(model, nothing).shape == (2, 5, 0)


@every_model
def test_requires_is_exactly_what_is_read(model):
    unread = dict.fromkeys(set(RUPTURE_FIELDS) - model.requires, np.nan)
    same(predict(model, replace(ROWS, **unread)), predict(model))
    for name in model.requires:
        changed = replace(ROWS, **{name: -90.0 if name == "rake" else 12.0})
        assert not np.allclose(predict(model, changed), predict(model)), name


@every_model
def test_a_period_does_not_depend_on_the_others(model):
    periods = (3.0, 0.1, 0.0, 0.35, 0.1, 0.22)
    same(predict(model, periods=periods), np.hstack([predict(model, periods=(each,)) for each in periods]))


@every_model
def test_results_are_the_callers_to_change(model):
    before = predict(model, periods=(1.0,))
    for array in model.predict(ROWS, (1.0,)):
        assert array.dtype == np.float64 and array.flags.c_contiguous
        array += 1
    same(predict(model, periods=(1.0,)), before)


@every_model
@given(
    mag=st.floats(3, 9.6),
    rake=st.floats(-180, 180),
    dip=st.sampled_from([5.0, 45.0, 90.0]),
    width=st.sampled_from([0.0, 0.01, 200.0]),
    depth=st.sampled_from([0.0, 8.0, 200.0]),
    rx=st.sampled_from([0.0, -0.001, 2.0, 1000.0]),
    vs30=st.floats(100, 3000),
    basin=st.sampled_from([None, 0.0, 10.0]),
)
def test_physical_input_gives_finite_values(model, mag, rake, dip, width, depth, rx, vs30, basin):
    r = np.hypot(rx, depth)
    geometry = {"dip": dip, "width": width, "ztor": depth, "hypo_depth": depth, "rx": rx, "rjb": abs(rx)}
    scenario = replace(
        ROWS, mag=mag, rake=rake, rrup=r, rhyp=r, vs30=vs30, z1pt0=basin, z2pt5=basin, **geometry
    )
    ln_median, sigma = model.predict(scenario, PERIODS)
    assert np.isfinite(ln_median).all() and (sigma > 0.3).all() and (sigma < 1.2).all()


@pytest.mark.parametrize(("name", "column"), [("cy14", "c9"), ("ask14", "a13"), ("cb14", "c10")])
def test_a_point_rupture_has_no_hanging_wall(name, column):
    model = build_model(name, {})
    without = overriding(model, **{column: {0: 0, 0.01: 0, 10: 0}})
    # The last row is on a hanging wall, so that the term is not skipped.
    rjb = np.array([0.0, 5, 0])
    points = Scenario(
        mag=7, rake=90, dip=45, width=np.array([0.01, 0.01, 10]), ztor=3, hypo_depth=3,
        rrup=np.hypot(rjb, 3), rjb=rjb, rx=np.array([-0.001, -5.001, 1]), ry0=0, vs30=760,
    )  # fmt: skip
    term = predict(model, points)[0] - predict(without, points)[0]
    same(term[:, :2], 0)
    assert term[0, 2] > 0


@every_model
def test_a_rake_is_an_angle(model):
    same(predict(model, replace(ROWS, rake=270.0)), predict(model, replace(ROWS, rake=-90.0)))


@every_model
def test_results_are_linear_in_log_period_between_tabulated_ones(model):
    short = 1.0
    long = min(period for period in model.table["period"] if period > short)
    ends = predict(model, periods=(short, long))
    same(predict(model, periods=(long**0.25,))[:, 0], 0.75 * ends[:, 0] + 0.25 * ends[:, 1])


@every_model
@pytest.mark.parametrize("period", [0.005, 10.5, -1.0, np.nan])
def test_nothing_is_extrapolated(model, period):
    with pytest.raises(ModelError, match=model.name):
        model.check_period(period)
    with pytest.raises(ModelError):
        model.predict(ROWS, (period,))


@pytest.mark.parametrize("name", ["bchydro16", "hanford14"])
def test_subduction_models_serve_the_hanford_periods(name):
    values = predict(build_model(name, {"event": "Interface"}), periods=(0.0, *HANFORD))
    assert np.isfinite(values).all()
    same(values[:, 1], values[:, 0])


def test_hanford_backarc_term_follows_the_site():
    model = build_model("hanford14", {})
    site = Scenario(mag=9, rrup=np.array([30.0, 300]), vs30=1000)
    term = predict(model, replace(site, backarc=True), (0.0,)) - predict(model, site, (0.0,))
    same(term[0, 0], [0, -0.2247 * np.log(300 / 40)])


def test_hanford_intraslab_needs_the_users_terms():
    with pytest.raises(ValidationError, match="theta7, theta8, theta10, theta11, theta14"):
        build_model("hanford14", {"event": "intraslab"})
    terms = {"theta7": 0.3, "theta8": -0.5, "theta10": 2.0, "theta11": 0.01, "theta14": -0.4}
    overrides = [(name, [(0.01, value), (10, value)]) for name, value in terms.items()]
    model = build_model("hanford14", {"event": "intraslab", "coefficients": overrides})
    site = Scenario(mag=6, rhyp=200, hypo_depth=150, vs30=865.1, backarc=True)
    source = 3.8796 + 2.0 + 0.9 * (6 - 7.8) - 0.0135 * 4**2 + 0.01 * (150 - 60)
    path = (-1.1337 - 0.4 + 0.1 * (6 - 7.8)) * np.log(210) - 0.00555 * 200 + 0.3 - 0.5 * np.log(200 / 40)
    same(predict(model, site, (0.0,))[0], source + path)


def test_min_ztor_changes_only_the_ztor_term():
    rock = replace(ROWS, vs30=1130.0)
    change = predict(build_model("cy14", {"min_ztor": 3}), rock) - predict(build_model("cy14", {}), rock)
    slope = 0.0352 + 0.0462 / np.cosh(2 * np.maximum(ROWS.mag - 4.5, 0))
    same(change[0, 0], slope * np.maximum(3 - ROWS.ztor, 0))


@every_model
def test_overriding_any_column_with_its_own_values_changes_nothing(model):
    for name in model.columns():
        column = own_column(model, name)
        if np.isfinite(list(column.values())).all():
            same(predict(overriding(model, **{name.upper(): column})), predict(model))


@every_model
def test_every_column_that_a_user_may_override_is_read(model):
    read = set()

    class Spy:
        def __getattr__(self, name):
            read.add(name)
            return np.atleast_1d(model.table[name])[:1, None].astype(float)

    events = [{"event": "interface"}, {"event": "intraslab"}] if hasattr(model, "event") else [{}]
    for update in events:
        for measured in (True, False):
            with np.errstate(invalid="ignore"):
                model.model_copy(update=update).evaluate(replace(ROWS, vs30_measured=measured), Spy())
    assert read - {"period"} == set(model.columns())


def test_an_override_is_used_as_given_at_its_own_periods():
    model, rock = build_model("hanford14", {}), replace(ROWS, vs30=1100.0)
    theta1 = np.random.default_rng(1).uniform(-2, 5, 20)
    given = overriding(model, theta1=dict(zip(HANFORD, theta1, strict=True)))
    zero = overriding(model, theta1=dict.fromkeys(HANFORD, 0))
    change = predict(given, rock, HANFORD) - predict(zero, rock, HANFORD)
    same(change[0], np.repeat(theta1[:, None], 12, axis=1))


def test_a_sparse_override_is_linear_in_log_period_and_never_extrapolated():
    model = build_model("sadigh97", {})
    sparse = overriding(model, s0={0.25: 2.0, 4.0: 3.0})
    same(predict(sparse, replace(ROWS, mag=8.0), (0.5, 1.0))[1, :, 0], [2.25 - 1.01, 2.5 - 1.01])
    for period in (0.0, 0.2):
        with pytest.raises(ModelError, match=r"s0 given for sadigh97 covers 0\.25 to 4 s") as caught:
            sparse.check_period(period)
        assert caught.value.field == ("coefficients",)


def test_only_a_complete_table_extends_the_periods():
    model = build_model("sadigh97", {})
    columns = {
        name: {4.0: model.table[name][-1], 8.0: model.table[name][-1]} for name in ("c1", "c3", "c4", "c7")
    }
    with pytest.raises(ModelError, match=r"sadigh97 covers PGA and 0\.07 to 4 s, not 8 s"):
        overriding(model, **columns).check_period(8.0)
    complete = overriding(model, s0={4.0: 1.53, 8.0: 1.53}, **columns)
    same(predict(complete, periods=(8.0,)), predict(model, periods=(4.0,)))


def test_an_override_must_reach_pga_where_the_model_needs_it():
    with pytest.raises(ModelError, match="no value for PGA"):
        overriding(build_model("bssa14", {}), e1={0.2: 1, 1: 1}).check_period(1.0)
    cy14 = overriding(build_model("cy14", {}), c1={0.2: -1, 1: -2})
    assert np.isfinite(predict(cy14, periods=(0.4, 1.0))).all()
    with pytest.raises(ModelError, match="no value for PGA"):
        cy14.check_period(0.35)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coefficients": [("phi_1", [(0, 1)])]}, "did you mean phi1"),
        ({"coefficients": [("c1", [(0, 1)]), ("C1", [(0, 1)])]}, "given twice"),
        ({"coefficients": [("c1", [(1, 1), (1, 2)])]}, "a period twice"),
        ({"coefficients": [("c1", [(-1, 1)])]}, "negative period"),
        ({"coefficients": [("c1", [])]}, "no values"),
        ({"coefficients": [("c1", [(0, np.nan)])]}, "finite"),
        ({"coefficients": [("phi4", [(0, 0)])]}, "above 0"),
        ({"min_ztor": -1}, "greater than or equal"),
        ({"event": "interface"}, "Extra inputs"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValidationError, match=message):
        build_model("cy14", options)


@every_model
def test_models_pickle_and_hash(model):
    model = overriding(model, **{model.columns()[0]: {1: 7.0, 0: 7.0}})
    assert {pickle.loads(pickle.dumps(model))} == {model}
    assert model.limits.keys() == {"mag", "rrup", "vs30"}


def test_names_match_in_any_case():
    assert model_class("CY14").name == "cy14"
    assert {model.name for model in BUILT} <= set(MODELS)
    with pytest.raises(KeyError):
        model_class("cy15")


def test_a_plug_in_needs_no_file():
    class Team(GroundMotionModel):
        name = "team"
        reads = frozenset({"mag", "rrup"})
        table: ClassVar = {"period": [0, 0.1, 10], "a": [-1, 0, -4], "b": 0.5}

        def evaluate(self, s, c):
            return c.a + c.b * s.mag - np.log(s.rrup), 0.6

    ln_median, sigma = Team().predict(Scenario(mag=6, rrup=np.array([1, np.e])), (0.0, 1.0))
    same(ln_median, [[2, 1], [1, 0]])
    same(sigma, np.full((2, 2), 0.6))


def test_listing_the_models_imports_nothing_heavy():
    code = "import sys, logictree_models.gmm as g; list(g.MODELS); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numba", "scipy", "pandas", "openquake"} & set(loaded.split())


def test_sadigh97s_shortest_rock_period_is_0_07_s():
    """Table 2 at M 6 and 10 km; 0.075 s lies between that row and the next."""
    distance = np.log(10 + np.exp(1.29649 + 0.25 * 6))
    rows = [
        c1 + 6 + 0.006 * 2.5**2.5 + c4 * distance + c7 * np.log(12)
        for c1, c4, c7 in ((0.110, -2.128, -0.082), (0.275, -2.148, -0.041))
    ]
    between = np.interp(np.log(0.075), np.log([0.07, 0.1]), rows)
    scenario = Scenario(mag=6.0, rake=0.0, rrup=10.0, vs30=760.0)
    ln_median, _ = build_model("sadigh97", {}).predict(scenario, (0.07, 0.075))
    assert ln_median[:, 0] == pytest.approx([rows[0], between])
