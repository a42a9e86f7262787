"""The benchmark studies' OpenQuake jobs import, run and meet OpenQuake's own curves."""

import csv
from pathlib import Path

import pytest
import yaml

import logictree
from logictree.openquake.convert import convert_job

STUDIES = Path(__file__).parents[1] / "benchmarks" / "studies"


def rates(path, column):
    with path.open(encoding="utf-8-sig") as file:
        rows = csv.DictReader(file)
        return {(r["site"], r["imt"], float(r["level"]), r["statistic"]): float(r[column]) for r in rows}


@pytest.mark.parametrize(
    ("name", "paths", "tolerance"),
    [("enumerated", 3402, 0.03), ("sampled", 22_320_522, 0.08), ("map", 4, 0.15)],
)
def test_study(tmp_path, name, paths, tolerance):
    convert_job(STUDIES / name / "openquake/job.ini", tmp_path)
    sites = yaml.safe_load((STUDIES / name / "run.yaml").read_bytes())["sites"]
    ids = {site["id"]: f"site{count}" for count, site in enumerate(sites, 1)}
    if name == "map":  # a few of its 100 sites
        lines = (tmp_path / "sites.csv").read_bytes().splitlines(keepends=True)
        assert len(lines) == 101
        (tmp_path / "sites.csv").write_bytes(b"".join([lines[0], *lines[1::21]]))
        ids = dict(list(ids.items())[::21])
    study = logictree.load(tmp_path / "run.yaml")
    assert study.paths == paths
    logictree.run(study, tmp_path / "out", report=False)
    ours = rates(tmp_path / "out/hazard.csv", "rate")
    theirs = rates(STUDIES / name / "openquake.csv", "openquake")
    theirs = {(ids[site], *rest): rate for (site, *rest), rate in theirs.items() if site in ids}
    assert len(theirs) > 20
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs, rel=tolerance)
