"""India's national model, read in place. Running it needs OpenQuake, for its ground-motion models."""

import tarfile

import pytest

import logictree
from logictree.openquake.convert import convert_job
from tests.references.curves import worst_miss


@pytest.fixture(scope="module")
def india(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("india")
    with tarfile.open(shared / "real/india.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "india"


def test_thousands_of_points_become_a_few_hundred_grids(india, tmp_path):
    convert_job(india / "job_thinned.ini", tmp_path)
    kinds = [line.strip() for line in (tmp_path / "ssc.yaml").read_text(encoding="utf-8").splitlines()]
    assert kinds.count("kind: grid") < 220  # of 4,390 points, in two models of about 105 zones


def test_its_zones_meet_openquake(shared, india, tmp_path):
    pytest.importorskip("openquake.hazardlib", reason="OpenQuake is not installed")
    convert_job(india / "job.ini", tmp_path)
    results = logictree.run(tmp_path / "run.yaml", cache=False, report=False)
    assert worst_miss(results, shared / "real/india.csv") < 0.05
