"""Result folders of every released format open whole. Their CSV files are the expected values."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import logictree
from logictree.results.layout import FORMAT_VERSION
from tests.docs.command import logictree as command

DATA = Path(__file__).resolve().parents[1] / "data"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    return shutil.copytree(DATA / f"format-{request.param}", tmp_path / "stored")


def test_every_table_is_read_back(stored):
    results, tables = logictree.open_results(stored), sorted(stored.glob("*.csv"))
    assert len(tables) >= 7
    for path in tables:
        found = results.table(path.stem).replace("", None)
        texts = {name: str for name in ("statistic", "branch", "note") if name in found}
        expected = pd.read_csv(path, dtype=texts)
        assert len(found) == len(expected)
        for name, column in expected.items():
            if pd.api.types.is_numeric_dtype(column):
                assert list(found[name].astype(float)) == pytest.approx(list(column), rel=1e-9, nan_ok=True)
            else:
                assert list(found[name].fillna("")) == list(column.fillna(""))


def test_it_gets_a_whole_report(stored):
    assert command("report", stored).err == ""
    assert (stored / "figures" / "tree_ridge.svg").is_file()


def test_its_inputs_run_to_the_same_hazard(stored, tmp_path):
    old = logictree.open_results(stored)
    new = logictree.run(
        stored / "inputs" / old.info["run_file"], tmp_path / "new", pin=old.info["extra_pins"]
    )
    assert new.arrays["mean_rate"] == pytest.approx(old.arrays["mean_rate"], rel=0.002)
    assert "Ground motion" in command("diff", stored, new.folder).out
