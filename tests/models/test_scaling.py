"""Scaling laws against published magnitudes and their papers' equations."""

import pickle

import numpy as np
import pytest

from logictree_models.scaling import SCALING_LAWS

# Yeh (2017), Taiwan SSHAC Level 3 workshop 3: length, area, and M by Strasser (L), Strasser (A) and Blaser.
INTERFACES = [
    (621, 91497, 8.76, 8.64, 9.04),
    (553, 38828, 8.69, 8.32, 8.96),
    (621, 92953, 8.76, 8.64, 9.04),
    (553, 39994, 8.69, 8.33, 8.96),
    (621, 94898, 8.76, 8.65, 9.04),
    (553, 41648, 8.69, 8.35, 8.96),
    (621, 124895, 8.76, 8.75, 9.04),
    (553, 72226, 8.69, 8.55, 8.96),
    (621, 106287, 8.76, 8.69, 9.04),
    (553, 53328, 8.69, 8.44, 8.96),
    (796, 111545, 8.91, 8.71, 9.21),
    (684, 41367, 8.81, 8.35, 9.10),
    (796, 111397, 8.91, 8.71, 9.21),
    (684, 41091, 8.81, 8.34, 9.10),
    (796, 113480, 8.91, 8.72, 9.21),
    (684, 43076, 8.81, 8.36, 9.10),
    (796, 132324, 8.91, 8.77, 9.21),
    (684, 62146, 8.81, 8.50, 9.10),
    (796, 120374, 8.91, 8.74, 9.21),
    (684, 50067, 8.81, 8.42, 9.10),
]


@pytest.mark.parametrize("row", INTERFACES)
def test_manila_and_ryukyu_magnitudes(row):
    length, area, *published = row
    laws = [SCALING_LAWS[name]() for name in ("strasser10_length", "strasser10_area", "blaser10")]
    assert [law.magnitude(area, length, 90) for law in laws] == pytest.approx(published, abs=0.01)


@pytest.mark.parametrize(
    ("name", "strike_slip", "reverse", "normal"),
    [  # worked out from the papers' equations for 1000 km2 and 100 km
        ("peer", 7, 7, 7),
        ("wc94_area", 7.04, 7.03, 6.99),
        ("wc94_length", 7.40, 7.44, 7.50),
        ("yen_ma11", 6.8435, 6.8417, 6.8417),
        ("strasser10_intraslab_area", 6.997, 6.997, 6.997),
    ],
)
def test_magnitude_by_style(name, strike_slip, reverse, normal):
    styles = {0: strike_slip, 44.9: strike_slip, -44.9: strike_slip, 135.1: strike_slip, -180: strike_slip}
    styles |= {45: reverse, 90: reverse, 135: reverse, -45: normal, -135: normal, 270: normal}
    for rake, expected in styles.items():
        assert SCALING_LAWS[name]().magnitude(1000, 100, rake) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "rake", "log_area"),
    [
        ("wc94_area", 0, 2.88),
        ("wc94_area", 90, 2.87),
        ("wc94_area", -90, 2.87),
        ("strasser10_area", 90, 3.188),
        ("strasser10_intraslab_area", -90, 3.005),
    ],
)
def test_laws_with_their_own_regression_of_area_at_magnitude_7(name, rake, log_area):
    length, width = SCALING_LAWS[name]().dimensions(np.array([7.0]), rake, 2)
    assert length * width == pytest.approx([10**log_area])
    assert length / width == pytest.approx([2])


@pytest.mark.parametrize("name", ["peer", "wc94_length", "yen_ma11", "strasser10_length", "blaser10"])
@pytest.mark.parametrize("rake", [0, 90, -90])
def test_other_laws_are_inverted(name, rake):
    law, magnitudes = SCALING_LAWS[name](), np.array([5.0, 6.5, 9.0])
    lengths, widths = law.dimensions(magnitudes, rake, 1.5)
    back = [
        law.magnitude(length * width, length, rake) for length, width in zip(lengths, widths, strict=True)
    ]
    assert back == pytest.approx(magnitudes)
    assert lengths / widths == pytest.approx(1.5)


def test_laws_are_distinct_values():
    laws = {law() for law in SCALING_LAWS.values()}
    assert len(laws) == len(SCALING_LAWS)
    assert pickle.loads(pickle.dumps(laws)) == laws
