"""Result folders are whole or absent, never replace what is not ours, and rerun from their own copy."""

import csv
import errno
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray

import logictree
from tests.builders import FAULT, SITE, node, study, write

RUN = study({"f": FAULT | {"dip": node([50, 70])}}, exposure_time=50, deaggregation={"rates": [1e-4]})


def run(folder, content=RUN, **options):
    return logictree.run(write(folder, content), folder / "out", report=False, **options)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_tables_have_their_columns(tmp_path):
    run(tmp_path, RUN | {"aggregation": {"method": "sample"}})
    headers = {path.stem: ",".join(rows(path)[0]) for path in (tmp_path / "out").glob("*.csv")}
    assert headers == {
        "hazard": "site,imt,level,statistic,rate,poe,rate_low,rate_high",
        "by_source": "site,imt,level,source,rate,share",
        "uhs": "site,rate,statistic,imt,level,note",
        "sensitivity": "site,imt,level,node,branch,weight,rate",
        "deaggregation": "site,imt,level,m_low,m_high,r_low,r_high,eps_low,eps_high,share",
        "deaggregation_means": "site,imt,level,rate,magnitude,distance,epsilon,note",
        "deaggregation_by_source": "site,imt,level,source,rate,share",
    }
    for row in rows(tmp_path / "out" / "hazard.csv"):
        assert float(row["poe"]) == pytest.approx(1 - np.exp(-50 * float(row["rate"])))
        assert (row["rate_low"] == "") == (row["statistic"] == "mean")


def test_the_arrays_open_in_xarray_as_they_were(tmp_path):
    results = run(tmp_path, study(fractiles=[]))
    with xarray.open_dataset(tmp_path / "out" / "results.nc") as stored:
        xarray.testing.assert_equal(stored, results.dataset)
    xarray.testing.assert_identical(logictree.open_results(tmp_path / "out").dataset, results.dataset)


def test_a_second_run_gives_the_same_bytes(tmp_path):
    sampled = RUN | {"aggregation": {"method": "sample"}}
    first = contents(run(tmp_path, sampled, cache=False).folder)
    second = contents(run(tmp_path, sampled, cache=False).folder)
    assert [name for name in first if first[name] != second[name]] == [Path("run.json")]


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    run(tmp_path, study({"=1+1": FAULT | {"rake": node([-90, 90])}}, sites=[SITE | {"id": '核三, "A"'}]))
    assert (tmp_path / "out" / "by_source.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    row = rows(tmp_path / "out" / "sensitivity.csv")[0]
    assert (row["site"], row["node"], row["branch"]) == ('核三, "A"', "'=1+1.rake", "-90")


@pytest.mark.parametrize("name", ["thesis.docx", "run.json"])
def test_a_folder_that_is_not_ours_is_refused(tmp_path, name):
    write(tmp_path, "{}", f"out/{name}")
    with pytest.raises(logictree.InputError, match="not a result folder"):
        run(tmp_path)
    assert contents(tmp_path / "out") == {Path(name): b"{}"}


def test_a_rerun_keeps_the_user_s_files_and_drops_stale_tables(tmp_path):
    run(tmp_path)
    write(tmp_path, "mine", "out/figures/mine.png")
    run(tmp_path, study())
    assert (tmp_path / "out" / "figures" / "mine.png").read_bytes() == b"mine"
    assert not (tmp_path / "out" / "deaggregation.csv").exists()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "run.yaml"]


def test_a_full_disk_leaves_the_earlier_result(tmp_path, monkeypatch):
    earlier = contents(run(tmp_path).folder)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("logictree.results.results.write_netcdf", full)
    with pytest.raises(logictree.RunError, match="No space left"):
        run(tmp_path, study())
    assert contents(tmp_path / "out") == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "run.yaml"]


@pytest.mark.parametrize(
    "sabotage",
    [
        "import logictree.results.results as r; r.write_netcdf = lambda *_: os._exit(9)",
        "move = Path.rename; Path.rename = lambda a, b: os._exit(9) if b.name == 'uhs.csv' else move(a, b)",
    ],
    ids=["while writing", "between the renames"],
)
def test_a_kill_leaves_the_earlier_result(tmp_path, sabotage):
    earlier = contents(run(tmp_path).folder)
    write(tmp_path, study())
    script = f"import os, logictree\nfrom pathlib import Path\n{sabotage}\n"
    script += "logictree.run('run.yaml', 'out', report=False)"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert contents(logictree.open_results(tmp_path / "out").folder) == earlier


def test_the_copy_of_the_inputs_reruns_to_the_same_numbers(tmp_path):
    write(tmp_path, "period,k\n0.01,1.3\n", "work/trees/k.csv")
    write(
        tmp_path,
        {
            "regions": {
                "crustal": {
                    "model": "cy14",
                    "adjustments": {"k": {"factor": {"table": "k.csv", "column": "k"}}},
                }
            }
        },
        "work/trees/gmc.yaml",
    )
    ssc = write(tmp_path, RUN["ssc"], "work/far/ssc.yaml")
    first = logictree.run(
        write(tmp_path, RUN | {"gmc": "../trees/gmc.yaml", "ssc": str(ssc)}, "work/runs/a.yaml"),
        tmp_path / "one",
        pin={"f.dip": 70},
        report=False,
    )
    shutil.rmtree(tmp_path / "work")
    logictree.run(
        first.folder / "inputs" / first.info["run_file"],
        tmp_path / "two",
        pin=first.info["extra_pins"],
        report=False,
        cache=False,
    )
    assert (tmp_path / "one" / "hazard.csv").read_bytes() == (tmp_path / "two" / "hazard.csv").read_bytes()


def test_a_later_format_is_refused_and_kept(tmp_path):
    info = run(tmp_path).info | {"format_version": 99}
    write(tmp_path, json.dumps(info), "out/run.json")
    with pytest.raises(logictree.InputError, match="upgrade"):
        logictree.open_results(tmp_path / "out")
    with pytest.raises(logictree.InputError):
        run(tmp_path)
