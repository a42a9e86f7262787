import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logictree
from logictree.aggregate.spectra import level_at
from tests.builders import SITE, study, write

LEVELS = np.array([0.01, 0.1, 1.0, np.nan])


@given(st.floats(0.0101, 0.99), st.floats(0.5, 4))
def test_a_power_law_is_read_exactly(level, slope):
    assert level_at(LEVELS, 1e-6 * LEVELS**-slope, 1e-6 * level**-slope) == pytest.approx(level)


def test_the_ends_are_on_the_curve_and_beyond_them_is_not():
    rates = np.array([1e-2, 1e-3, 1e-5, np.nan])
    np.testing.assert_equal(
        [level_at(LEVELS, rates, rate) for rate in (2e-2, 1e-2, 1e-5, 9e-6)], [np.nan, 0.01, 1, np.nan]
    )
    assert np.isnan(level_at(LEVELS, np.array([1e-2, 1e-3, 0, np.nan]), 1e-4))


def test_off_the_curve_the_level_is_empty_with_a_note(tmp_path):
    rates = {"rates": [10, 1e-4, 1e-30]}
    run = study(sites=[SITE, SITE | {"id": "far", "lon": 100}], uhs=rates, deaggregation=rates, fractiles=[])
    logictree.run(write(tmp_path, run), tmp_path / "out", report=False)
    results = logictree.open_results(tmp_path / "out")
    for table in (results.table("uhs"), results.table("deaggregation_means")):
        assert list(table["level"].notna()) == [False, True, False, False, False, False]
        assert [note.split(" the curve")[0][12:] for note in table["note"]] == [
            "above",
            "",
            "below",
            *["above"] * 3,
        ]
    assert "site,10,mean,PGA,," in (tmp_path / "out" / "uhs.csv").read_text(encoding="utf-8")
