"""The CEUS study against the USGS's own program and files, which are read in place."""

import gzip

import numpy as np

import logictree
from logictree.examples import bundled
from tests.references.ceus_table import differences, run
from tests.studies.usgs_tables import tables

SITES = [
    {"id": "memphis_3000", "lon": -90.05, "lat": 35.15, "vs30": 3000},
    {"id": "charleston_3000", "lon": -79.95, "lat": 32.8, "vs30": 3000},
    {"id": "new_madrid_760", "lon": -89.55, "lat": 36.6, "vs30": 760},
]


def test_the_mean_agrees_with_nshmp_haz_by_kind_of_source(shared):
    found = differences(run(SITES, [1.0]), shared / "real" / "ceus")
    for site, tolerance in zip(SITES, (0.03, 0.03, 0.08), strict=True):
        assert len(found[site["id"]]["all"]) >= 15
        assert np.abs(found[site["id"]]["all"]).max() < tolerance, site
    for kind in ("faults", "clusters"):
        assert np.abs(found["new_madrid_760"][kind]).max() < 0.01, kind


def test_the_tables_are_those_of_the_usgs(shared):
    for name, content in tables(shared / "real/ceus/model.tar.xz", shared / "gmm/nga_east.tar.xz").items():
        ours = (bundled("trees") / "ceus" / name).read_bytes()
        assert (gzip.decompress(ours) if name.endswith(".gz") else ours).splitlines() == content.splitlines()


def test_it_has_the_paths_of_its_nodes_and_no_warning():
    study = logictree.load(bundled("runs") / "ceus.yaml")
    smoothed = (4**3 + 4**7) * 2
    repeated = (3 * 5) * 4 * 6 * 4 * (2 * 6) * (6 + 1) * 4
    new_madrid = 5 * (2 + 1 + 1) + 5 * 3 * 5 + (2**3 + 2 * 5 + 1)
    cheraw, meers, motion = 3 + 3 + 4 + 1 + 4, 3 + 5, (17 + 14) * 2
    assert study.paths == smoothed * repeated * new_madrid * cheraw * meers * motion
    assert not study.warnings
    assert sum(path.stat().st_size for path in (bundled("trees") / "ceus").iterdir()) < 5e6
