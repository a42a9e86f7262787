import json

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from logictree_models.correlation import correlation


def test_it_meets_the_papers_figure(shared):
    for case in json.loads((shared / "spectra" / "baker_jayaram_2008.json").read_bytes())["cases_correl"]:
        found = [correlation(case["period_cond"], max(period, 0.01)) for period in case["periods"]]
        np.testing.assert_allclose(found, case["correls"], atol=0.007)  # digitised: some exceed 1


@given(*[st.sampled_from([0.0, 0.109, 0.2]) | st.floats(0.01, 10)] * 2)
def test_it_is_a_correlation(first, second):
    assert correlation(first, first) == 1
    assert -1e-3 < correlation(first, second) == correlation(second, first) <= 1
