import os

import numpy as np

import logictree
from logictree.results import gathering
from tests.builders import FAULT, SITE, node, study, write


def test_results_that_wait_on_disk_and_are_written_a_site_at_a_time_are_the_same(tmp_path, monkeypatch):
    run = study(
        {"a": FAULT | {"dip": node([50, 70])}},
        sites=[SITE | {"id": f"s{n}", "lon": 10 + n / 20} for n in range(5)],
        imts=["PGA", 1.0],
        levels={"PGA": [0.01, 0.1, 0.5, 2], 1.0: [0.01, 0.3]},
        deaggregation={"rates": [1e-4], "levels": [0.1]},
    )
    path = write(tmp_path, run)
    held = logictree.run(path, out=tmp_path / "held", report=False, cache=False)
    monkeypatch.setattr(gathering, "HELD_BYTES", 1)
    kept = logictree.run(path, out=tmp_path / "kept", report=False, cache=False)
    assert held.arrays["source_rate"].flags.owndata and not kept.arrays["source_rate"].flags.owndata
    for table in (tmp_path / "held").glob("*.csv"):
        assert (tmp_path / "kept" / table.name).read_bytes() == table.read_bytes()
    assert logictree.open_results(tmp_path / "kept").dataset.identical(held.dataset)
    logictree.run(write(tmp_path, study()), out=tmp_path / "kept", report=False)
    np.testing.assert_array_equal(kept.arrays["source_rate"], held.arrays["source_rate"])
    del kept
    assert not [name for name in os.listdir(tmp_path) if name.startswith(".")]
