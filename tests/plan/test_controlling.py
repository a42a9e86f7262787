"""Controlling earthquakes; and how they and conditional spectra reach the result folder."""

import numpy as np
import openpyxl
import pytest

import logictree
from tests.builders import FAULT, POINT, SITE, compute, node, problems, study, write
from tests.oracle.scenarios import controlling_earthquake
from tests.study.test_clusters import CLUSTER

PERIODS = [0.1, 0.2, 0.4, 1.0]
DISTANT = POINT | {"points": [[10.0, 46.3, 1]], "mfd": {"kind": "delta", "magnitude": 7.9}}


def run_of(distant_activity, **settings):
    sources = {"fault": FAULT, "cluster": CLUSTER | {"rate": {"activity": 1e-4}}}
    sources["distant"] = DISTANT | {"rate": {"activity": distant_activity}}
    region = {"model": node(["cy14", "bssa14"]), "adjustments": {"a": {"factor": node([0.8, 1.3])}}}
    run = study(sources, region, imts=["10 Hz", "5 Hz", "2.5 Hz", "1 Hz"], levels=[0.01, 0.1, 0.5, 20])
    run["integration"]["magnitude_step"] = 0.1
    return run | {"controlling": {"rates": [2e-3, 1e-5]}} | settings


@pytest.mark.parametrize(("activity", "distant"), [(1e-4, False), (0.03, True)])
def test_they_equal_the_plain_sum(tmp_path, activity, distant):
    run = run_of(activity)
    results = logictree.run(write(tmp_path, run), cache=False)
    table, spectra = results.table("controlling"), results.dataset["uhs_mean"][0]
    assert ",".join(table) == "site,rate,band,magnitude,distance,share_beyond_100km"
    for _, rate, band, *found in table.itertuples(index=False):
        levels = list(zip(PERIODS, spectra.sel(uhs_rate=rate).values, strict=True))
        own = dict(levels[2:] if band == "low" else levels[:2])
        expected = controlling_earthquake(run, SITE, own, band == "low")
        np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-4, equal_nan=False)
    assert (table["distance"] > 100).tolist() == [False, distant, False, False]
    np.testing.assert_allclose(results.arrays["controlling_share"].sum(axis=(3, 4)), 1)


def test_stand_ins_keep_them(tmp_path):
    run = run_of(0.03, ssc={"sources": {"fault": FAULT, "distant": DISTANT}})
    run["integration"]["rupture_step"] = 0.5
    found = compute(tmp_path, run)
    run["integration"]["exact"] = True
    for name, expected in compute(tmp_path, run).items():
        if name.startswith("controlling"):
            np.testing.assert_allclose(found[name], expected, rtol=1e-3, atol=5e-4, equal_nan=False)


def test_a_site_on_the_trace_has_a_distance(tmp_path):
    fault = FAULT | {"rupture": "whole", "dip": 90}
    run = run_of(0, sites=[SITE | {"lon": 10.0}], ssc={"sources": {"fault": fault}}, controlling={})
    found = compute(tmp_path, run | {"levels": [0.01, 1, 20]})
    assert found["controlling_rate"].tolist() == [1e-4, 1e-5]
    np.testing.assert_allclose(found["controlling_distance"], 0.1)


def test_lacking_frequencies_are_an_error_with_the_line_to_write(tmp_path):
    (problem,) = problems(tmp_path, run_of(0.01, imts=["PGA", 1.0, 0.2]))
    assert "lack 10 Hz, 2.5 Hz" in problem.message and "`imts: [PGA, 0.1, 0.2, 0.4, 1]`" in problem.fix
    assert problem.position.line > (tmp_path / "run.yaml").read_text().splitlines().index("controlling:")


def test_a_rate_off_one_curve_leaves_its_band_blank(tmp_path):
    run = run_of(0.01, levels={0.1: [0.01, 0.1]} | {period: [0.01, 0.1, 5] for period in PERIODS[1:]})
    results = logictree.run(write(tmp_path, run | {"controlling": {"rates": [1e-4]}}), cache=False)
    assert results.table("controlling")["magnitude"].isna().tolist() == [True, False]
    assert any(
        "site, SA(0.1), 0.0001 a year" in each and "higher levels" in each for each in results.warnings
    )


def test_both_are_of_rock_and_reach_every_file(tmp_path):
    run = run_of(0.03, conditional_spectra={"imts": [0.2, 1.0], "rates": [4e-4], "levels": [0.3]})
    rock = compute(tmp_path, run)
    write(tmp_path, "period,level,median,sigma\n0.1,0.1,2,0.2\n1,0.1,3,0.2", "soil.csv")
    run["gmc"]["amplification"] = {"table": "soil.csv"}
    logictree.run(write(tmp_path, run), cache=False, out=(out := tmp_path / "out"))
    results, sheets = logictree.open_results(out), openpyxl.load_workbook(out / "tables.xlsx").sheetnames
    for name in ("controlling_distance", "conditional_level", "conditioning_rate"):
        np.testing.assert_allclose(results.arrays[name], rock[name], rtol=5e-3, equal_nan=False)
    for name in ("controlling", "conditional_spectra"):
        assert name in sheets and (out / f"{name}.csv").exists()
        assert "on rock" in (title := results.figure(name).title)
        assert title in (out / "report.html").read_text("utf-8")
