"""Small jobs, each named for what is easy to get wrong in it.

Beside each is `openquake.csv`, the mean probabilities that OpenQuake 3.26.2 gives by site and IMT; a job
with none is one that it refuses. Those whose model is OpenQuake's own are run only where it is installed.
"""

import csv
from importlib.util import find_spec
from pathlib import Path

import pytest

import logictree
from logictree.openquake.convert import convert_job
from tests.openquake import qa_cases

JOBS = Path(__file__).parent / "tiny_jobs"
# These meet OpenQuake's curves. Some have a note on the convention that was followed.
MEET = {
    "below_magnitude_2.5": "magnitudes below 2.5",
    "canada_slab_10s": "",
    "complex_fault_slip_rate": "",
    "cy14_z1pt0_zero": "z1pt0 of 0",
    "dipping_point": "hanging wall",
    "distance_omits_region": "maximum_distance omits takes the greatest given: B",
    "level_of_0": "first level of 0",
    "linscale": "",
    "minimum_magnitude_no_default": "minimum_magnitude omits takes the least given: B",
    "minimum_magnitude_on_centre": "centre is on M 5.35",
    "multipoint_bin_width": "",
    "multipoint_no_bin_width": "",
    "multipoint_one_length": "",
    "negative_upper_depth": "negative upper",
    "nshmp_mean_alias": "NSHMPMean",
    "redundant_settings": "ses_per_logic_tree_path",
    "reference_backarc": "no setting reference_backarc",
    "site_model_csv": "",
    "site_without_vs30_type": "",
    "sites_with_csv_soil": "nearest point",
    "vs30_in_sites_csv": "override sites_csv",
}
# These do not, and a note says why.
DIFFER = {
    "area_own_step": "as far apart as its discretization",
    "b_of_1.5": "exactly 1.5",
    "bent_fault_ry0": "Ry0 along the mean strike",
    "far_site_model": "786 km from the nearest point",
    "hypocentre_outside_branch": "outside the seismogenic depths that a branch sets",
    "imt_weights_sampled": "ignores the weights given for an IMT",
    "imt_weights_with_rates": "With use_rates",
    "multipoint_two_changes": "applies only the last",
    "no_mesh_spacing": "mesh of 5 km (rupture_mesh_spacing, by default)",
    "plane_dips_left": "dips to the left",
    "sadigh_above_8.5": "sink below the curved ground",
    "source_id_prefix": "source_id = 1 also takes",
    "tapered_complex_fault": "tapers",
}
REFUSED = {"key_in_two_sections": "truncation_level is given in two sections", "site_depth": "with a depth"}


def test_every_job_is_listed():
    assert {job.name for job in JOBS.iterdir()} == {*MEET, *DIFFER, *REFUSED}


@pytest.mark.parametrize("name", [name for name, note in (MEET | DIFFER).items() if note])
def test_a_note_names_the_cause(tmp_path, monkeypatch, name):
    monkeypatch.setattr("logictree.openquake.convert.schema_files", dict)  # slow, and the same each time
    assert (MEET | DIFFER)[name] in " ".join(convert_job(JOBS / name / "job.ini", tmp_path))


@pytest.mark.parametrize("name", REFUSED)
def test_an_error_names_the_cause(tmp_path, name):
    with pytest.raises(logictree.InputError, match=REFUSED[name]):
        convert_job(JOBS / name / "job.ini", tmp_path)


def gaps(name, folder):
    ours = qa_cases.our_means(folder)
    with (JOBS / name / "openquake.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            curve = [curve for curve in ours if curve[0] == row["imt"]][int(row["site"])]
            yield qa_cases.difference([curve], [(*curve[:3], list(map(float, row["poes"].split())))])


@pytest.mark.parametrize("name", MEET)
def test_the_mean_is_openquake_s(tmp_path, name):
    convert_job(JOBS / name / "job.ini", tmp_path)
    if "openquake:" in (tmp_path / "gmc.yaml").read_text(encoding="utf-8") and not find_spec("openquake"):
        pytest.skip("OpenQuake is not installed")
    assert max(gaps(name, tmp_path)) < 0.03


def test_sadigh_above_8_5_meets_at_the_distance_to_openquake_s_sunken_plane(tmp_path):
    """The rupture is 1,581 km long. OpenQuake's Rrup to it is 121.1 km, where the site is 111.2 km away."""
    convert_job(JOBS / "sadigh_above_8.5/job.ini", tmp_path)
    run = tmp_path / "run.yaml"
    run.write_text(run.read_text(encoding="utf-8").replace("lon: 0,", "lon: -0.0892,"), encoding="utf-8")
    assert max(gaps("sadigh_above_8.5", tmp_path)) < 0.03
