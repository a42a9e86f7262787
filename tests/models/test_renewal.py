"""Renewal models against WGCEP's program, and against scipy's distributions."""

import math
from itertools import product

import pytest

from logictree_models.renewal import MODELS, equivalent_rate
from tests.oracle import renewal as oracle


@pytest.mark.parametrize(
    ("rate", "chance"), [(0.00466746464, 0.130127), (0.00432087015, 0.105092), (0.004199435, 0.096460)]
)
def test_wgcep_2002(rate, chance):
    """Its figures are 0.1 to 0.2% above the exact ones."""
    window = 30 * rate
    found = -math.expm1(-equivalent_rate("bpt", 0.5, 96 * rate, window, known=True) * window)
    assert 0.9975 < found / chance < 0.9995


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("key", ["elapsed", "at_least"])
def test_against_scipy(model, key):
    for aperiodicity, since in product((0.3, 1.2), (0, 0.4, 1, 4)):
        expected = oracle.equivalent_rate(1.0, model, aperiodicity, 0.1, **{key: since})
        found = equivalent_rate(model, aperiodicity, since, 0.1, known=key == "elapsed")
        assert found == pytest.approx(expected, rel=1e-6, abs=1e-15)


@pytest.mark.parametrize("model", MODELS)
def test_with_nothing_known_it_is_the_long_term_rate(model):
    assert equivalent_rate(model, 0.5, 0, 1e-4, known=False) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("known", [True, False])
def test_far_from_the_mean_interval(known):
    """Long overdue, BPT's rate tends to 1 / (2 aperiodicity²)."""
    assert equivalent_rate("bpt", 0.2, 900, 0.01, known) == pytest.approx(12.5, rel=1e-3)
    for model, aperiodicity, since in product(MODELS, (0.01, 0.5, 10), (0, 1e-9, 0.01, 1, 30, 999)):
        assert 0 <= equivalent_rate(model, aperiodicity, since, 1e-3, known) < 1e4
