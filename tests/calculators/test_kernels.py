import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from logictree_calculators import kernels
from logictree_calculators.exceedance import merge
from logictree_calculators.ruptures import Batch


def test_survival_keeps_its_relative_precision_far_into_the_tail():
    epsilons = np.linspace(-10, 36.9, 4001)
    np.testing.assert_allclose([kernels.survival(x) for x in epsilons], ndtr(-epsilons), rtol=1e-10)


@given(st.integers(0, 10**6), st.integers(1, 900), st.floats(0.01, 0.5))
def test_merged_rows_keep_their_moments(seed, rows, width):
    rng = np.random.default_rng(seed)
    ln_median, weight, distance = rng.normal(-3, 0.4, (1, rows)), rng.random(rows), rng.random(rows)
    (x, w, r), offsets = merge(
        ln_median, Batch(np.array([0]), np.array([0, rows]), weight, {}), distance, width
    )
    x, w, r = (each[0, : offsets[0, 1]] for each in (x, w, r))
    assert (w > 0).all()
    for order in range(4):
        np.testing.assert_allclose((w * x**order).sum(), (weight * ln_median**order).sum(), rtol=1e-8)
    np.testing.assert_allclose((w * r).sum(), (weight * distance).sum(), rtol=1e-8)
