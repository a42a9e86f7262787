"""Constants, `by_period`, tables and formulas, read back from the hazard of one rupture."""

import math

import numpy as np
import openpyxl
import pytest
from scipy.special import ndtri

from tests.builders import POINT, SITE, branches, compute, problems, study, write

SITES = [SITE, SITE | {"id": "010", "vs30": 900}]
TABLE = """\
site,period,branch,k1,k2
site,0.01,1,1.1,9
site,1.0,1,2.0,9
site,0.01,2,7,9
site,1.0,2,7,9
10,PGA,1,1.5,9
10,0.1,1,3.0,9
10,1,1,3.0,9
"""


def run_of(factor, **settings):
    region = {"model": "sadigh97", "adjustments": {"k": {"factor": factor}}, "sigma": {"value": 1}}
    return study(
        {"p": POINT}, region, **{"sites": SITES, "imts": ["PGA", 0.1, 1.0], "levels": [0.3]} | settings
    )


def factors(folder, factor):
    """By site and IMT. With sigma 1, the probit of the exceedance is ln median - ln level."""
    shifted, plain = (
        ndtri(compute(folder, run_of(each))["mean_rate"][..., 0] / 0.01) for each in (factor, 1)
    )
    return np.exp(shifted - plain)


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        ({"by_period": {0.01: 1.1, 1.0: 2.0}}, [[1.1, 1.55, 2.0]] * 2),
        ({"by_period": {"PGA": 0.5, 0.01: 1.1, "SA(1)": 2.0}}, [[0.5, 1.55, 2.0]] * 2),
        ({"table": "f.csv", "column": "K1", "where": {"branch": 1}}, [[1.1, 1.55, 2.0], [1.5, 3, 3]]),
        (
            {"table": "f.xlsx", "sheet": "two", "column": "k1", "where": {"branch": 1}},
            [[1.1, 1.55, 2.0], [1.5, 3, 3]],
        ),
        (
            {"formula": "k1 * (mag - 4) / k2", "with": {"table": "f.csv", "where": {"branch": 1}}},
            np.array([[1.1, 1.55, 2.0], [1.5, 3, 3]]) * 2 / 9,
        ),
        ({"formula": "vs30 / 1000 + period"}, [[0.77, 0.86, 1.76], [0.91, 1.0, 1.9]]),
        ({"formula": "A + fhw", "with": {"a": {"formula": "sqrt(rrup**2 - rjb**2) / 4"}}}, [[2] * 3] * 2),
    ],
)
def test_each_form_of_quantity(tmp_path, factor, expected):
    write(tmp_path, TABLE, "f.csv")
    book = openpyxl.Workbook()
    sheet = book.create_sheet("two")
    for line in TABLE.splitlines():
        sheet.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "f.xlsx")
    np.testing.assert_allclose(factors(tmp_path, factor), expected, rtol=1e-7)


@pytest.mark.parametrize(
    ("changes", "settings", "file", "words"),
    [
        ({}, {"sites": [SITE | {"id": "other"}]}, "run.yaml", "no rows for the site 'other'"),
        ({}, {"imts": [2.0]}, "run.yaml", "no value for SA(2.0)"),
        ({"column": "k11"}, {}, "run.yaml", "did you mean 'k1'"),
        ({"where": {"branch": 3}}, {}, "run.yaml", "no row of f.csv has branch '3'"),
        ({"where": {}}, {}, "f.csv", "given again (first on line 2)"),
    ],
)
def test_a_table_that_lacks_something_is_a_located_error(tmp_path, changes, settings, file, words):
    write(tmp_path, TABLE, "f.csv")
    (problem,) = problems(
        tmp_path, run_of({"table": "f.csv", "column": "k1", "where": {"branch": 1}} | changes, **settings)
    )
    assert problem.position.file.name == file
    assert problem.position.line > 1
    assert words in str(problem)


def test_a_model_needs_only_the_periods_where_it_has_weight(tmp_path):
    model = branches(
        short=({"by_period": {"PGA": 0.5, 4: 0, 10: 0}}, "sadigh97"),
        long=({"by_period": {"PGA": 0.5, 4: 1, 10: 1}}, "cy14"),
    )
    found = compute(tmp_path, study(region={"model": model}, imts=["PGA", 7.5]))["mean_rate"][0]
    cy14 = compute(tmp_path, study(region={"model": "cy14"}, imts=["PGA", 7.5]))["mean_rate"][0]
    np.testing.assert_allclose(
        found, [(cy14[0] + compute(tmp_path, study())["mean_rate"][0, 0]) / 2, cy14[1]]
    )


def test_coefficients_override_the_model_s_own(tmp_path):
    write(tmp_path, f"period,c1\nPGA,{-0.624 + math.log(2)}\n", "c.csv")
    changed = {"model": {"name": "sadigh97", "coefficients": {"table": "c.csv"}}}
    doubled = {"model": "sadigh97", "adjustments": {"k": {"factor": 2}}}
    np.testing.assert_allclose(
        *(compute(tmp_path, study(region=each))["mean_rate"] for each in (changed, doubled))
    )


def test_each_imt_may_have_its_own_levels(tmp_path):
    found = compute(
        tmp_path,
        study(imts=["PGA", 1], levels={"PGA": {"from": 0.01, "to": 1, "count": 3}, "SA(1.0)": [0.1]}),
    )
    np.testing.assert_equal(found["level"], [[0.01, 0.1, 1], [0.1, np.nan, np.nan]])
    same = compute(tmp_path, study(imts=["PGA", 1], levels=[0.1]))["mean_rate"]
    np.testing.assert_allclose(found["mean_rate"][0, [0, 1], [1, 0]], same.ravel())
