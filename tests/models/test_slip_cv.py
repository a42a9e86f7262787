"""The CV of slip against a separate program's table, a simulation, and the statements of Appendix G."""

import math
from itertools import product

import numpy as np
import pytest

from logictree_models.errors import ModelError
from logictree_models.mfd import MFDS
from logictree_models.slip_cv import THRESHOLD, slip_cv

BTAILS, F1S = (1, 2, 3), (0.03, 0.06, 0.12)
GROUP_A = [(6.5, 7.5), (7.0, 7.5), (7.5, 8.0)]
GROUP_B = [(7.0, 8.0), (7.5, 8.5)]
GROUP_C = [(6.5, 8.0), (6.5, 8.5), (7.0, 8.5)]


def study(mchar, mmax, relation="HEA13"):
    """CVs with a row for each btail and a column for each f1."""
    mfds = [MFDS["waacy"](b=0.9, mchar=mchar, mmax=mmax, btail=b, f1=f1) for b, f1 in product(BTAILS, F1S)]
    return np.array([slip_cv(mfd, relation) for mfd in mfds]).reshape(3, 3)


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ((7.0, 7.5), [0.430, 0.442, 0.461, 0.426, 0.437, 0.456, 0.423, 0.434, 0.452]),
        ((7.5, 8.5), [0.549, 0.590, 0.645, 0.494, 0.526, 0.574, 0.466, 0.494, 0.538]),
        ((7.0, 8.5), [0.618, 0.644, 0.671, 0.489, 0.505, 0.528, 0.445, 0.457, 0.478]),
    ],
)
def test_reference_table(pair, expected):
    assert study(*pair).ravel() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("pair", GROUP_A)
def test_group_a_is_always_under_the_threshold(pair):
    assert study(*pair).max() < THRESHOLD


def test_group_b_exceeds_the_threshold_just_where_the_appendix_says():
    over = {(BTAILS[row], F1S[column]) for row, column in np.argwhere(study(7.5, 8.5) > THRESHOLD)}
    assert over == {(1, 0.06), (1, 0.12), (2, 0.12)}
    assert study(7.0, 8.0)[0, 2] > THRESHOLD  # btail 1 with f1 12% exceeds it for the whole group


@pytest.mark.parametrize("pair", GROUP_C)
def test_group_c_is_essentially_at_or_over_the_threshold_with_btail_1_only(pair):
    cvs = study(*pair)
    assert cvs[0].min() > THRESHOLD - 0.01
    assert cvs[1:].max() < THRESHOLD


@pytest.mark.parametrize("pair", GROUP_A + GROUP_B + GROUP_C)
def test_cv_prefers_a_high_btail_and_a_low_f1_and_is_higher_under_wc94(pair):
    cvs = study(*pair)
    assert (np.diff(cvs, axis=0) < 0).all()
    assert (cvs.argmin(axis=1) == 0).all()
    assert (study(*pair, "WC94") > cvs).all()


def test_wc94_is_the_highest_relation_for_the_pair_of_figure_g2():
    assert (study(7.0, 8.5, "WC94") > study(7.0, 8.5, "S13")).all()


def test_a_characteristic_fault_passes_and_a_long_exponential_one_fails():
    assert slip_cv(MFDS["characteristic"](b=0.9, mmin=5, mchar=7), "HEA13") < THRESHOLD
    assert slip_cv(MFDS["truncated_exponential"](b=0.9, mmin=5, mmax=8.5), "HEA13") > THRESHOLD


def test_one_magnitude_has_the_cv_of_a_lognormal():
    cv = slip_cv(MFDS["delta"](magnitude=7), "wc94", sigma=0.2, detection=0)
    assert cv == pytest.approx(math.sqrt(math.expm1((0.2 * math.log(10)) ** 2)))


@pytest.mark.parametrize("relation", ["WC94", "HEA13", "S13"])
def test_a_simulated_trench(relation):
    random = np.random.default_rng(1)
    m = random.uniform(5, 7.5, 1_000_000)
    log_slip = {
        "WC94": -4.80 + 0.69 * m,
        "HEA13": -2.79 + 0.41 * m,
        "S13": -0.057 + np.where(m < 6.5, 0.51 * (m - 6.5), 0.59 * (m - 6.5) - 0.133 * (m - 6.5) ** 2),
    }[relation]
    slips = 10 ** random.normal(log_slip, 0.2)
    passes = np.maximum(10 ** (0.5 * m - 1.85), 10 ** (m - 4) / 15) / (10**3.5 / 15)
    weights = 10**-m / (1 + np.exp(12.51 - 2.053 * m)) * passes * (slips >= 0.25)
    mean = np.average(slips, weights=weights)
    simulated = np.sqrt(np.average((slips - mean) ** 2, weights=weights)) / mean
    mfd = MFDS["truncated_exponential"](b=1, mmin=4, mmax=7.5)
    assert slip_cv(mfd, relation, sigma=0.2, detection=0.25) == pytest.approx(simulated, abs=0.005)


@pytest.mark.parametrize(
    ("magnitude", "relation", "settings"),
    [(7, "W94", {}), (7, "S13", {"sigma": 0}), (7, "S13", {"detection": math.nan}), (4.5, "S13", {})],
)
def test_refusals(magnitude, relation, settings):
    with pytest.raises(ModelError):
        slip_cv(MFDS["delta"](magnitude=magnitude), relation, **settings)
