"""Jobs beyond the classical one: their modes, sites, distances and ground-motion models."""

import math

import h5py
import numpy as np
import pytest

import logictree
from logictree.openquake.convert import convert_job
from logictree_models.gmm import Scenario
from tests.openquake import jobs
from tests.openquake.jobs import fault, gr, imported

LEVELS = "intensity_measure_types_and_levels"


def notes(folder):
    return " ".join((folder / "out/run.yaml").read_text(encoding="utf-8").replace("#", "").split())


def valid(folder):
    return logictree.load(folder / "out/run.yaml")


def test_a_disaggregation(tmp_path):
    bins = {"mag_bin_width": 0.5, "distance_bin_width": 30, "num_epsilon_bins": 3}
    run = imported(tmp_path, calculation_mode="disaggregation", poes_disagg=0.1, **bins)[0]
    assert run["deaggregation"] == {
        "rates": [pytest.approx(1 / 474.56, rel=1e-4)],
        "magnitude_bins": {"from": 5, "to": 7, "step": 0.5},
        "distance_bins": {"from": 0, "to": 210, "step": 30},
        "epsilon_bins": [-3, -1, 1, 3],
    }
    assert "shares by epsilon differ" in notes(tmp_path)
    valid(tmp_path)


def test_a_disaggregation_at_levels(tmp_path):
    asked = {
        "iml_disagg": '{"PGA": 0.2, "SA(1.0)": 0.1}',
        "disagg_bin_edges": "{'mag': [5, 6, 7]}",
        LEVELS: "",
    }
    run = imported(tmp_path, calculation_mode="disaggregation", **asked)[0]
    assert run["deaggregation"] == {"levels": {"PGA": [0.2], "SA(1.0)": [0.1]}, "magnitude_bins": [5, 6, 7]}
    valid(tmp_path)


def test_an_event_based_job_with_other_measures_and_a_misspelt_key(tmp_path):
    more = {"ses_per_logic_tree_path": 9, "minimun_magnitude": 6, LEVELS: '{"PGV": [1], "PGA": [0.1]}'}
    run, ssc, _ = imported(tmp_path, calculation_mode="event_based", **more)
    assert (run["imts"], ssc["sources"]["f"]["mfd"]["mmin"]) == (["PGA"], 5)
    for said in ("as that of a classical job", "left out: PGV.", "Is minimum_magnitude meant?"):
        assert said in notes(tmp_path)


@pytest.mark.parametrize("west", [10, 179.9])
def test_a_region_s_grid_reaches_one_spacing_beyond_it(tmp_path, west):
    east = (west + 0.3 + 180) % 360 - 180
    region = f"{west} 60, {east} 60, {east} 60.2, {west} 60.2"
    imported(tmp_path, sites="", region=region, region_grid_spacing=2)
    lon, lat = np.loadtxt(tmp_path / "out/sites.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    step = math.degrees(2 / 6371)
    np.testing.assert_allclose(np.diff(np.unique(lat)), step, atol=2e-5)
    np.testing.assert_allclose(np.diff(np.sort(lon[lat == lat.min()] % 360)), 2 * step, atol=2e-4)
    assert len(lon) == pytest.approx((0.15 / step + 2) * (0.2 / step + 2), rel=0.1)


def test_override_vs30(tmp_path):
    sites = imported(tmp_path, override_vs30="760 400")[0]["sites"]
    assert [(site["id"], site["vs30"]) for site in sites] == [("site1_760", 760), ("site1_400", 400)]
    # The depths that the NGA-West2 spreadsheet gives for 760 m/s
    assert (sites[0]["z1pt0"], sites[0]["z2pt5"]) == pytest.approx((0.0413, 0.607), abs=5e-4)


def test_a_distance_by_magnitude_also_bounds_the_magnitudes(tmp_path):
    run, ssc, _ = imported(tmp_path, maximum_distance="[(5.5, 50), (6.5, 150)]", minimum_magnitude=6)
    assert run["integration"]["max_distance"] == {"by_magnitude": {6: 100, 6.5: 150}}
    assert [ssc["sources"]["f"]["mfd"][end] for end in ("mmin", "mmax")] == [6, 6.5]
    assert "above 6.5" in notes(tmp_path)
    valid(tmp_path)


def test_shift_hypo(tmp_path):
    ssc = imported(tmp_path, jobs.point(), shift_hypo="true")[1]
    assert ssc["sources"]["p"]["rupture"]["fixed_epicentre"]
    valid(tmp_path)


def test_rotd50_becomes_the_geometric_mean(tmp_path):
    gmc = imported(tmp_path, horiz_comp_to_geom_mean="true")[2]
    factors = gmc["regions"]["active_shallow_crust"]["adjustments"]["to_geometric_mean"]["factor"][
        "by_period"
    ]
    assert (1 / factors["PGA"], 1 / factors[1]) == pytest.approx((1.009, 1.0317), abs=1e-4)  # OpenQuake's
    valid(tmp_path)


def test_a_model_may_lack_a_period_at_which_it_has_no_weight(tmp_path):
    weights = [f'0.5</uncertaintyWeight><uncertaintyWeight imt="SA(7.5)">{w}' for w in (1, 0)]
    models = ["ChiouYoungs2014", "SadighEtAl1997"]
    gmc = jobs.tree(jobs.branch_set("g", "gmpeModel", models, weights, applyToTectonicRegionType=jobs.CRUST))
    found = imported(tmp_path, files={"gmc.xml": gmc}, **{LEVELS: '{"PGA": [0.1], "SA(7.5)": [0.1]}'})[2]
    assert found["regions"]["active_shallow_crust"]["model"]["branches"][1]["value"] == "sadigh97"
    valid(tmp_path)


def test_averaged_hazards_become_a_node(tmp_path):
    gmm = "[AvgPoeGMPE]\nb1.ChiouYoungs2014.weight = 0.3\nb2.SadighEtAl1997.weight = 0.7"
    region = imported(tmp_path, gmms=[gmm])[2]["regions"]["active_shallow_crust"]
    assert region["model"] == {"values": ["cy14", "sadigh97"], "weights": [0.3, 0.7]}


def test_a_table_is_read_between_its_distances_as_openquake_reads_it(tmp_path):
    magnitudes, distances = np.array([5.0, 7.0]), np.array([0.0, 5, 40, 150])
    medians = np.exp(magnitudes - 7) / (1 + distances[:, None, None] / 10) ** 1.5
    job = jobs.write_job(tmp_path, [fault(mfd=gr())], gmms=['[GMPETable]\ngmpe_table = "t.hdf5"'])
    with h5py.File(tmp_path / "t.hdf5", "w") as file:
        file["Mw"], file["Distances"] = magnitudes, np.tile(distances[:, None, None], 2)
        file["Distances"].attrs["metric"] = "rhypo"
        for group, values in (("IMLs", medians), ("Total", np.full_like(medians, 0.6))):
            file[f"{group}/PGA"], file[f"{group}/SA"] = values, np.tile(values, (1, 2, 1))
            file[f"{group}/T"] = np.float32([0.1, 1])
    convert_job(job, tmp_path / "out")
    model = valid(tmp_path).tree.regions[0].leaves[0][1].median.model
    rhyp = np.append(np.linspace(0, 150, 61), 151)
    ln_median, sigma = model.predict(Scenario(mag=6.0, rhyp=rhyp), (0.0, 1.0))
    expected = np.interp(rhyp, distances, medians[:, 0, 1], right=1e-10 * math.e) / math.e
    np.testing.assert_allclose(np.exp(ln_median), [expected] * 2, rtol=0.004)
    np.testing.assert_allclose(sigma, 0.6)


def test_a_table_that_is_no_hdf5_file(tmp_path):
    job = jobs.write_job(tmp_path, gmms=['[GMPETable]\ngmpe_table = "a.xml"'])
    with pytest.raises(logictree.InputError, match=r"a\.xml:1:1: this is not an HDF5 file"):
        convert_job(job, tmp_path / "out")
