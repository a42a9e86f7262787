import numpy as np
import pytest

import logictree
from tests.builders import FAULT, compute, node, study, write


def test_without_sensitivity_the_hazard_is_the_same_and_the_report_says_what_it_lacks(tmp_path):
    run, out = study({"a": FAULT | {"dip": node([50, 70])}}), tmp_path / "out"
    whole = compute(tmp_path, run)
    logictree.run(write(tmp_path, run | {"sensitivity": False}), out=out)
    results = logictree.open_results(out)
    for name in ("mean_rate", "fractile_rate", "source_rate"):
        np.testing.assert_array_equal(results.arrays[name], whole[name])
    assert "branch_rate" not in results.dataset and not (out / "sensitivity.csv").exists()
    assert "sensitivity: false" in (out / "report.html").read_text(encoding="utf-8")
    with pytest.raises(KeyError, match="no table 'sensitivity'"):
        results.table("sensitivity")
