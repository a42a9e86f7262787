"""Formulas give Python's arithmetic and nothing else of Python."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from logictree_calculators.formula import Formula
from logictree_models.errors import ModelError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("-2**2 + 2**-1", -3.5),
        ("2**3**2", 512),
        (" 1.E-1 +\n .5e1", 5.1),
        ("LN(exp(2)) + log10(1000) + sqrt(16) + abs(-1)", 10),
        ("cos(radians(60)) + sin(radians(30))", 1),
        ("tanh(1) * cosh(1)", math.sinh(1)),
        ("min(3, 1, 2) + max(1, 5)", 6),
        ("9**9**9", math.inf),
        ("1/0", math.inf),
        ("(-8)**0.5", math.nan),
        ("max(0, ln(-1))", math.nan),
    ],
)
def test_values(text, expected):
    value = Formula(text).evaluate({})
    assert type(value) is float
    assert value == pytest.approx(expected, nan_ok=True)


def test_names_match_in_any_case_and_arrays_broadcast():
    formula = Formula("Lambda * MAG + rjb**-e1")
    assert formula.names == {"lambda", "mag", "rjb", "e1"}
    values = {"lambda": 2, "Mag": np.array([[5], [6]]), "rjb": np.array([1, 2]), "e1": 1}
    assert formula.evaluate(values).tolist() == [[11, 10.5], [13, 12.5]]
    with pytest.raises(ModelError, match="did you mean 'mag'"):
        Formula("magn").evaluate(values)


def test_it_hashes_and_pickles_as_its_text():
    copy = pickle.loads(pickle.dumps(Formula("x + 1")))
    assert {copy} == {Formula("x + 1")}
    assert copy.evaluate({"x": 1}) == 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("mag^2", r"write \*\*"),
        ("sqr(2)", "did you mean 'sqrt'"),
        ("log(2)", "ln or log10"),
        ("exp(1, 2)", "one argument"),
        ("min(1)", "two or more"),
        ("0,5 * mag", "decimals with a point"),
        ("2 mag", "operator"),
        ("2(mag)", "operator"),
        ("(1", "pair them"),
        ("", "not complete"),
        ("1 \u2212 2", "retype"),
        ("mag²", "cannot stand"),
        ("1 # 2", "cannot stand"),
        ("mag.real", "other than arithmetic"),
        ("7 // 2", "other than arithmetic"),
        ("1j", "other than arithmetic"),
        ("max(*a, 1)", "other than arithmetic"),
        ("open('x')", "cannot stand"),
        ("1 if a else 2", "not complete"),
        ("1e999", "too large"),
        ("9" * 400, "too large"),
        ("1+" * 3000 + "1", "longer than"),
        ("1+" * 1900 + "1", "deeper than"),
        ("-" * 3900 + "1", "deeper than"),
        ("(" * 1000 + "1" + ")" * 1000, "deeper than"),
    ],
    ids=lambda text: ascii(text[:16]),
)
def test_refusals(text, said):
    with pytest.raises(ModelError, match=said):
        Formula(text)


@given(st.lists(st.floats(-10, 10), min_size=1, max_size=6), st.floats(-3, 3))
def test_polynomials(coefficients, x):
    text = " + ".join(f"{c!r} * x**{power}" for power, c in enumerate(coefficients))
    assert Formula(text).evaluate({"x": x}) == pytest.approx(np.polyval(coefficients[::-1], x), abs=1e-9)
