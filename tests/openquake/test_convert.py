"""What each part of a job becomes. Figures marked OpenQuake were printed by its version 3.26.2."""

import math
from functools import reduce

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import logictree
from logictree.formats.files import InputFiles
from logictree.formats.yaml_file import load_yaml
from logictree.openquake.sources.uncertainties import CHANGES
from logictree.openquake.writing import Commented, yaml_text
from logictree_calculators.formula import Formula
from tests.openquake import jobs
from tests.openquake.jobs import branch_set, fault, gr, imported, point


def source(folder, *sources, **job):
    [only] = imported(folder, *sources, **job)[1]["sources"].values()
    logictree.load(folder / "out/run.yaml")
    return only


def region(folder, *gmms, **job):
    return imported(folder, gmms=gmms, **job)[2]["regions"]["active_shallow_crust"]


def test_settings(tmp_path):
    levels = '{"PGA": logscale(0.01, 1, 5),\n  "SA(1)": [0.1]}'
    run, _, _ = imported(
        tmp_path, intensity_measure_types_and_levels=levels, poes="0.1", quantiles="0.5, 0.16", random_seed=3
    )
    assert run["sites"] == [
        {
            "id": "site1",
            "lon": 0.3,
            "lat": 0.1,
            "vs30": 800,
            "vs30_measured": True,
            "z1pt0": 0.048,
            "z2pt5": 0.6,
        }
    ]
    assert run["levels"] == {"PGA": {"from": 0.01, "to": 1, "count": 5}, "SA(1.0)": [0.1]}
    assert 1 / run["uhs"]["rates"][0] == pytest.approx(474.56, abs=0.01)
    assert (run["fractiles"], run["exposure_time"]) == ([0.16, 0.5], 50)
    assert run["aggregation"] == {"fractile_rule": "interpolated"}
    assert run["integration"] == {"magnitude_step": 0.1, "rupture_step": 1, "max_distance": 200}
    assert "random_seed" in (tmp_path / "out/run.yaml").read_text(encoding="utf-8")
    assert logictree.load(tmp_path / "out/run.yaml").paths == 1


def test_sites_take_the_soil_of_the_nearest_point(tmp_path):
    files = {
        "sites.csv": "".join(f"{lon / 20},0\n" for lon in range(20)),
        "soil.csv": "lon,lat,vs30,z1pt0,vs30measured\n0,0,400,-999,0\n1,0,900,20,1\n",
    }
    imported(tmp_path, sites="", sites_csv="sites.csv", site_model_file="soil.csv", files=files)
    lines = (tmp_path / "out/sites.csv").read_text(encoding="utf-8").splitlines()
    assert [lines[1], lines[-1]] == ["site1,0,0,400,false,,0.6", "site20,0.95,0,900,true,0.02,0.6"]
    logictree.load(tmp_path / "out/run.yaml")


def test_a_buried_fault_s_trace_moves_down_dip(tmp_path):
    moved = source(tmp_path, fault(geometry=jobs.plane(dip=45, upper=5)))["trace"]
    assert moved[0] == pytest.approx([math.degrees(5 / 6371), 0], abs=1e-5)


def test_return_periods_stand_for_poes(tmp_path):
    assert imported(tmp_path, return_periods="475 2475")[0]["uhs"] == {"return_periods": [475, 2475]}


def test_source_id_keeps_the_ids_that_start_with_it(tmp_path):
    ssc = imported(tmp_path, fault("a1"), fault("a2", gr(2)), fault("b1", gr(1)), source_id="a")[1]
    assert list(ssc["sources"]) == ["a1", "a2"]


def test_an_area(tmp_path):
    zone = source(tmp_path, jobs.area(geometry=jobs.ring("0 0 1 0 1 1 0 0", 'discretization="3"')))
    assert (zone["kind"], zone["polygon"], zone["depths"]) == ("area", [[0, 0], [1, 0], [1, 1]], [8])
    assert zone["mechanisms"][1] == {"strike": 0, "dip": 80, "rake": 90, "probability": 0.5}
    assert zone["rupture"] == {"scaling": "wc94_area", "aspect_ratio": 1.5, "fixed_hypocentre": True}
    assert "discretization" in (tmp_path / "out/run.yaml").read_text(encoding="utf-8")


def test_a_complex_fault(tmp_path):
    slab = source(tmp_path, jobs.complex_fault())
    assert (slab["kind"], slab["rupture"]["scaling"]) == ("interface", "strasser10_area")
    assert [edge[1] for edge in slab["edges"]] == [[0, 0.6, 5], [0.3, 0.6, 12], [0.5, 0.6, 30]]


def test_a_characteristic_fault_breaks_whole(tmp_path):
    found = source(tmp_path, jobs.characteristic())
    assert found["rupture"] == "whole"
    assert found["mfd"] == {"kind": "incremental", "magnitudes": [6.5, 7], "rates": [0.01, 0.002]}


# The plain fault is 55.597 km by 17.321 km. Wells and Coppersmith give a reverse one M 7.015, sigma 0.25.
# With b 1 and mmax 7, moment is 2 x 10^(a + 3.5 + 9.1), and 5 mm/yr at 32 GPa gives 1.5408e17 N m.
SLIP = '<faultActivityData slipRate="5" rigidity="32"/>'
UNCERTAINTIES = {
    "abGRAbsolute": (fault(), "2.5 0.9", {"rate.a_value": 2.5, "mfd.b": 0.9}),
    "abMaxMagAbsolute": (fault(), "2.5 0.9 7.2", {"rate.a_value": 2.5, "mfd.b": 0.9, "mfd.mmax": 7.2}),
    "bGRAbsolute": (fault(), "0.9", {"rate.a_value": 3, "mfd.b": 0.9}),
    "bGRRelative": (fault(), "0.1", {"mfd.b": 1.1}),
    "maxMagGRAbsolute": (fault(), "7.2", {"rate.a_value": 3, "mfd.mmax": 7.2}),
    "maxMagGRRelative": (fault(), "-1", {"rate.a_value": 3 + math.log10(9 / (10**0.5 - 1)), "mfd.mmax": 6}),
    "maxMagGRRelativeNoMoBalance": (fault(), "0.2", {"rate.a_value": 3, "mfd.mmax": 7.2}),
    **{  # the rates are OpenQuake's
        kind: (fault(mfd=jobs.two_slopes()), value, {"mfd.rates.0": first, "mfd.rates.19": last})
        for kind, value, first, last in [
            ("bACAbsolute", "0.5", 0.00876311, 0.000657611),
            ("bACRelative", "0.2", 0.00900595, 0.000675835),
            ("maxMagAndDeltaMagACRelative", "0.2 -0.15", 0.00595458, 0.00044877),
            ("maxMagAndDeltaMagACRelativeNoMoBalance", "0.2 -0.15", 0.0092969, 0.000700665),
        ]
    },
    "incrementalMFDAbsolute": (fault(mfd=jobs.incremental()), jobs.incremental("0.3"), {"mfd.rates.0": 0.3}),
    "truncatedGRFromSlipAbsolute": (fault(), SLIP, {"rate.a_value": math.log10(1.5408e17 / 2) - 12.6}),
    "recomputeMmax": (fault(), "1", {"mfd.mmax": 7.3}),
    "setMSRAbsolute": (fault(), "PeerMSR", {"rupture.scaling": "peer"}),
    "setAspectRatioAbsolute": (fault(), "2", {"rupture.aspect_ratio": 2}),
    "setAspectRatioRelative": (fault(), "2", {"rupture.aspect_ratio": 3.5}),
    "simpleFaultDipAbsolute": (fault(), "20", {"dip": 20}),
    "simpleFaultDipRelative": (fault(), "20", {"dip": 80}),
    "setLowerSeismDepthAbsolute": (point(), "10", {"lower_depth": 10}),
    "setLowerSeismDepthRelative": (fault(), "10", {"lower_depth": 25}),
    "setUpperSeismDepthAbsolute": (fault(geometry=jobs.plane(upper=1)), "3", {"upper_depth": 3}),
    "setUpperSeismDepthRelative": (fault(geometry=jobs.plane(upper=1)), "3", {"upper_depth": 4}),
    "simpleFaultGeometryAbsolute": (fault(), jobs.plane("0 0 0 0.7", 50), {"trace.1.1": 0.7, "dip": 50}),
    "complexFaultGeometryAbsolute": (jobs.complex_fault(), jobs.edges(40), {"edges.2.0.2": 40}),
    "characteristicFaultGeometryAbsolute": (
        jobs.characteristic(),
        f"<surface>{jobs.edges()}</surface>",
        {"kind": "interface", "rupture": "whole"},
    ),
    "areaSourceGeometryAbsolute": (jobs.area(), jobs.ring("0 0 0.7 0 0 1"), {"polygon.1.0": 0.7}),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_uncertainty_types(tmp_path, kind):
    before, value, expected = UNCERTAINTIES[kind]
    after = source(tmp_path, before, sets=[branch_set("i", kind, [value])])
    found = {
        place: reduce(lambda part, key: part[int(key) if key.isdigit() else key], place.split("."), after)
        for place in expected
    }
    assert found == pytest.approx(expected, abs=1e-8 if "AC" in kind else 1e-4)


def test_an_empty_list_of_sources_applies_to_none(tmp_path):
    sets = [branch_set("i", "bGRAbsolute", ["0.8", "0.9"], applyToSources=" ")]
    assert source(tmp_path, sets=sets)["mfd"]["b"] == 1


def test_limits_are_rounded_to_bins_and_small_events_dropped(tmp_path):
    mfd = source(tmp_path, fault(mfd=gr(mmin=4.5, mmax=6.5)), width_of_mfd_bin=0.2, minimum_magnitude=4.75)[
        "mfd"
    ]
    assert (mfd["mmin"], mfd["mmax"]) == (4.8, 6.6)  # OpenQuake's bins are 4.7 to 6.5


def test_youngs_coppersmith(tmp_path):
    mfd = jobs.youngs_coppersmith(5.03, 0.9, 0.25, 6.75, 'characteristicRate="0.01"')
    found = source(tmp_path, fault(mfd=mfd))["mfd"]
    assert found["magnitudes"] == [5.125 + i / 4 for i in range(8)]
    openquake = [1.09981e-2, 6.55113e-3, 3.90226e-3, 2.32443e-3, 1.38457e-3, 8.24738e-4, 5e-3, 5e-3]
    assert found["rates"] == pytest.approx(openquake, rel=1e-5)


def test_an_arbitrary_distribution_is_sorted(tmp_path):
    mfd = "<arbitraryMFD><occurRates>1e-3 0 2e-3</occurRates><magnitudes>7 6.5 6</magnitudes></arbitraryMFD>"
    assert source(tmp_path, fault(mfd=mfd))["mfd"] == {
        "kind": "incremental",
        "magnitudes": [6, 7],
        "rates": [2e-3, 1e-3],
    }


@pytest.mark.parametrize("kind", ["bGRRelative", "maxMagGRRelative"])
def test_relative_changes_keep_the_moment(tmp_path, kind):
    ssc = imported(tmp_path, sets=[branch_set("i", kind, ["-0.2", "0", "0.5"])])[1]
    moments = []
    for _, sources in jobs.paths(ssc):
        a, b, mmax = sources["f"]["rate"]["a_value"], sources["f"]["mfd"]["b"], sources["f"]["mfd"]["mmax"]
        centres = [5.0005 + i / 1000 for i in range(round((mmax - 5) * 1000))]
        moments.append(sum(b * 10 ** (a + (1.5 - b) * m) for m in centres))
    assert moments == pytest.approx([moments[1]] * 3, rel=1e-5)


def test_a_set_on_one_field_stands_in_place_and_one_on_two_sources_is_shared(tmp_path):
    sets = [
        branch_set("i", "simpleFaultDipRelative", ["-10", "10"], [0.3, 0.7], applyToSources="f"),
        branch_set("j", "setLowerSeismDepthAbsolute", ["12", "18"]),
    ]
    ssc = imported(tmp_path, fault("f"), fault("g", gr(2)), sets=sets)[1]
    assert ssc["sources"]["f"]["dip"] == {"values": [50, 70], "weights": [0.3, 0.7]}
    assert {(s["f"]["lower_depth"], s["g"]["lower_depth"]) for _, s in jobs.paths(ssc)} == {
        (12, 12),
        (18, 18),
    }
    assert logictree.load(tmp_path / "out/run.yaml").paths == 4


def test_alternative_and_extended_models(tmp_path):
    files = {
        "ssc.xml": jobs.tree(
            branch_set("m", "sourceModel", ["a.xml", "b.xml"], [0.6, 0.4]),
            branch_set("x", "extendModel", ["c.xml", " "], [0.25, 0.75], applyToBranches="m1"),
            branch_set("k", "maxMagGRRelativeNoMoBalance", ["0.5"]),  # OpenQuake skips it where it skips x
        ),
        "b.xml": jobs.model(fault("f", gr(3.5))),
        "c.xml": jobs.model(fault("h")),
    }
    found = {}
    for weight, sources in jobs.paths(imported(tmp_path, files=files)[1]):
        key = tuple((name, s["rate"]["a_value"], s["mfd"]["mmax"]) for name, s in sources.items())
        found[key] = found.get(key, 0) + weight
    assert found == pytest.approx(
        {(("f", 3, 7),): 0.6, (("f", 3.5, 7.5), ("h", 3, 7.5)): 0.1, (("f", 3.5, 7.5),): 0.3}
    )
    assert logictree.load(tmp_path / "out/run.yaml").paths == 3


def test_like_points_become_one_grid(tmp_path):
    points = point("p", 0.1, gr(2), "PointMSR"), point("q", 0.2, gr(2 + math.log10(3)), "PointMSR")
    grid = source(tmp_path, *points, gmms=["SadighEtAl1997"])
    assert (grid["points"], grid["rupture"]) == ([[0.1, 0, 0.25], [0.2, 0, 0.75]], "point")
    assert grid["rate"]["a_value"] == pytest.approx(math.log10(400))


def test_a_large_multi_point_source_goes_to_a_table(tmp_path):
    places = " ".join(f"{i / 10} 0" for i in range(20))
    geometry = f"<multiPointGeometry><gml:posList>{places}</gml:posList>{jobs.depths()}</multiPointGeometry>"
    lists = f"<occurRates>{'0.01 0.002 ' * 20}</occurRates><lengths>{'2 ' * 20}</lengths>"
    mfd = f'<multiMFD kind="incrementalMFD"><min_mag>5</min_mag><bin_width>0.5</bin_width>{lists}</multiMFD>'
    content = geometry + jobs.sizes() + mfd + jobs.mechanisms()
    grid = source(tmp_path, f'<multiPointSource id="../m.1">{content}</multiPointSource>')
    assert (grid["points"], grid["mfd"]["rates"]) == ("points/grid_m_1.csv", [0.2, 0.04])


def test_scaling_follows_openquake_s_styles_of_faulting(tmp_path):
    formula = Formula(source(tmp_path, point(rakes=(45, 90, -90, 180)))["rupture"]["scaling"]["formula"])
    for rake, log_area in {45: -3.42 + 0.9 * 6, 90: -3.99 + 0.98 * 6, -90: -2.87 + 0.82 * 6}.items():
        assert formula.evaluate({"area": 10**log_area, "rake": rake}) == pytest.approx(6)


def test_models(tmp_path):
    models = region(tmp_path, "SadighEtAl1997", '[BooreEtAl2014]\nregion = "CAL"', "[BooreAtkinson2008]")
    assert models["model"]["values"] == ["sadigh97", "bssa14", "openquake:BooreAtkinson2008"]
    assert models["sigma"] == {"truncation": 3}
    soil = region(tmp_path / "soil", "SadighEtAl1997", reference_vs30_value=750, truncation_level=0)
    assert soil == {"model": "openquake:SadighEtAl1997", "sigma": {"value": 0}}
    plain = region(tmp_path / "plain", "BooreEtAl2014", truncation_level=99)
    assert plain == {"model": {"name": "bssa14", "coefficients": {"table": "bssa14_no_basin.csv"}}}
    logictree.load(tmp_path / "plain/out/run.yaml")


def test_modified_models(tmp_path):
    changes = (
        "set_scale_median_scalar.scaling_factor = 1.2\nset_scale_total_sigma_scalar.scaling_factor = 0.9"
    )
    found = region(tmp_path, f"[ModifiableGMPE]\ngmpe.ChiouYoungs2014 = {{}}\n{changes}")
    assert found["adjustments"] == {"scale_median_scalar": {"factor": 1.2}}
    assert found["sigma"]["value"] == {"formula": "sigma * q1", "with": {"q1": 0.9}}
    logictree.load(tmp_path / "out/run.yaml")


@pytest.mark.parametrize(
    ("change", "sigma"),
    [
        ('set_fixed_total_sigma.total_sigma = {PGA = 0.4, "SA(1.0)" = 0.6}', None),
        ('set_scale_total_sigma_vector.scaling_factor = {PGA = 0.4, "SA(1.0)" = 0.6}', 0.3),
        ('add_delta_to_total_std_vector.delta = {PGA = 0.4, "SA(1.0)" = 0.6}', math.sqrt(0.61)),
        ("add_delta_to_total_std_scalar.delta = -0.3", 0.4),
    ],
)
def test_changes_to_sigma(tmp_path, change, sigma):
    value = region(tmp_path, f"[ModifiableGMPE]\ngmpe.ChiouYoungs2014 = {{}}\n{change}")["sigma"]["value"]
    logictree.load(tmp_path / "out/run.yaml")
    if sigma is None:
        assert value == {"by_period": {"PGA": 0.4, 1: 0.6}}
    else:
        term = value["with"]["q1"]
        term = term["by_period"][1] if isinstance(term, dict) else term
        assert Formula(value["formula"]).evaluate({"sigma": 0.5, "q1": term}) == pytest.approx(sigma)


def test_weights_by_intensity_measure(tmp_path):
    weights = [f'0.5</uncertaintyWeight><uncertaintyWeight imt="SA(1.0)">{w}' for w in (0, 1)]
    models = branch_set(
        "g", "gmpeModel", ["ChiouYoungs2014", "SadighEtAl1997"], weights, applyToTectonicRegionType=jobs.CRUST
    )
    found = region(tmp_path, "", files={"gmc.xml": jobs.tree(models)})
    assert found["model"]["branches"][0]["weight"] == {"by_period": {"PGA": 0.5, 1: 0}}
    logictree.load(tmp_path / "out/run.yaml")


words = st.text("aN0e.:#-,[{'\"\\*é斷", min_size=1, max_size=4) | st.sampled_from(
    ["NO", "1e3", "a b", "null"]
)


@given(
    st.recursive(
        words | st.booleans() | st.sampled_from([1e-5, -2.5, 3e20, 7, [0.125] * 40, "long " * 25 + "text"]),
        lambda inner: st.lists(inner, max_size=6) | st.dictionaries(words, inner, max_size=4),
        max_leaves=25,
    ),
    st.text("a #\n\r\x85\u2028\x1b斷"),
)
def test_written_yaml_reads_back(tmp_path_factory, value, comment):
    path = tmp_path_factory.mktemp("yaml") / "t.yaml"
    path.write_text(yaml_text({"k": Commented(value, comment)}, "run", [comment]), encoding="utf-8")
    assert load_yaml(path, InputFiles(), []) == yaml.safe_load(path.read_bytes()) == {"k": value}
