"""Defaults that bias and models out of their range: each warns once, and a line settles it."""

import numpy as np
import pytest

import logictree
from tests.builders import FAULT, SITE, node, study, write

ZONE = {
    "kind": "area",
    "region": "crustal",
    "polygon": [[9.7, 44.7], [10.5, 44.7], [10.5, 45.4], [9.7, 45.4]],
    "depths": [5, 10],
    "rate": {"activity": 0.05},
    "mfd": FAULT["mfd"],
}
POINTS = ZONE | {"rupture": "point"}
FINITE = ZONE | {"rupture": {}, "upper_depth": 0, "lower_depth": 15}
DEEP = FINITE | {"depths": [60, 100], "lower_depth": 120}
INTERFACE = {
    "kind": "interface",
    "region": "crustal",
    "edges": [[[8.5, 42.3, 5], [8.5, 47.7, 5]], [[10, 42.3, 40], [10, 47.7, 40]]],
    "rake": 90,
    "rate": {"slip_rate": 20},
    "mfd": {"kind": "truncated_exponential", "b": 1.0, "mmin": 7, "mmax": 8.8},
}
STRASSER = {"rupture": {"scaling": "strasser10_area"}}
# Two legs of 20 km, with a bend of 60 degrees.
BENT = FAULT | {"trace": [[0, 0], [0.089932, 0.155767], [0, 0.311534]], "dip": 30, "lower_depth": 15}
BY_THE_BEND = {"sites": [SITE | {"lon": 0.1, "lat": 0.1}]}
CY14 = {"model": "cy14"}
SLAB, MEGATHRUST = ({"model": {"name": "bchydro16", "event": event}} for event in ("intraslab", "interface"))
BY_RRUP = {"model": {"name": "ag20", "event": "intraslab", "region": "taiwan"}}


def one(source, region=CY14, **settings):
    return study({"s": source}, region, **settings)


def shifted(formula):
    return CY14 | {"adjustments": {"a": {"ln_shift": {"formula": formula}}}}


def with_regions(**regions):
    return study() | {"gmc": {"regions": {"crustal": CY14} | regions}}


def mechanism(**keys):
    return one(FINITE | {"mechanisms": [keys]})


def hypocentres(*depths):
    return one(FAULT | {"rupture": {"hypocentre_depth": {"uniform": list(depths)}}})


TRAPS = {
    "its earthquakes are points": (one(ZONE), one(POINTS)),
    "scaling: strasser10_area": (one(INTERFACE, MEGATHRUST), one(INTERFACE | STRASSER, MEGATHRUST)),
    "scaling: strasser10_intraslab_area": (
        one(DEEP, BY_RRUP),
        one(DEEP | {"rupture": {"scaling": "wc94_area"}}, BY_RRUP),
    ),
    "s (60 to 100 km deep)": (one(DEEP), one(DEEP, CY14 | {"accept": "depth"})),
    "s (5 to 10 km deep)": (one(POINTS, SLAB), one(POINTS | {"depths": [50]}, SLAB)),
    "s (shallow, and of M 6.8": (one(POINTS, MEGATHRUST), one(POINTS | {"depths": [30]}, MEGATHRUST)),
    "s (a strike-slip fault)": (
        one(FAULT | STRASSER | {"rake": 0}, MEGATHRUST),
        one(FAULT | STRASSER | {"lower_depth": 45}, MEGATHRUST),
    ),
    "s (an interface of M 8.8)": (
        one(INTERFACE | STRASSER, CY14 | {"accept": ["magnitude"]}),
        one(INTERFACE | STRASSER, CY14 | {"accept": ["magnitude", "depth"]}),
    ),
    "no source lies in this region": (
        with_regions(slab=SLAB),
        with_regions(slab=SLAB | {"accept": "no_source"}),
    ),
    "1,200 km2, which is 11% more than the 1,082": (
        one(BENT, **BY_THE_BEND),
        one(BENT | {"area": "length_x_width"}, **BY_THE_BEND),
    ),
    "22% on one side of vertical ruptures": (
        one(FAULT | {"dip": node([60, 90])}, shifted("0.2 * fhw")),
        one(FAULT | {"dip": node([60, 90])}, shifted("0.2 * fhw * cos(radians(dip))")),
    ),
    "this reverse mechanism is vertical": (mechanism(rake=90), mechanism(rake=90, dip=90)),
    "is strike-slip, though it dips at 45": (mechanism(dip=45), mechanism(dip=45, rake=0)),
    "lie off the fault": (hypocentres(15, 30), hypocentres(5, 30)),
}


def warnings(folder, run):
    return logictree.load(write(folder, run)).warnings


@pytest.mark.parametrize("words", TRAPS)
def test_it_warns_until_it_is_settled(tmp_path, words):
    trap, settled = TRAPS[words]
    (warning,) = warnings(tmp_path, trap)
    assert words in str(warning)
    assert warning.position.line > 1
    assert warnings(tmp_path, settled) == []


@pytest.mark.parametrize(
    "run",
    [
        one(ZONE | {"mfd": FAULT["mfd"] | {"mmax": 5.5}}),
        one(BENT | {"rate": {"activity": 0.01}}, **BY_THE_BEND),
        one(ZONE | {"depths": [60]}, SLAB),  # whose model reads the hypocentre alone
        one(BENT | {"dip": 80}, **BY_THE_BEND),
        one(FAULT, shifted("0.2 * fhw")),
        with_regions(b=CY14)
        | {"ssc": one(FAULT | {"region": node(["crustal", "b"])})["ssc"]}
        | {"pin": {"s.region": "b"}},
    ],
)
def test_what_does_not_matter_is_quiet(tmp_path, run):
    assert warnings(tmp_path, run) == []


def test_a_bent_fault_can_use_the_area_of_its_surface(tmp_path):
    plain, own = (
        logictree.load(write(tmp_path, one(BENT | keys, **BY_THE_BEND))).facts[0].summary()
        for keys in ({}, {"area": "surface"})
    )
    share = np.sqrt(1 - np.sin(np.radians(30)) ** 2 * np.cos(np.radians(30)) ** 2)
    assert own["area"][0] == pytest.approx(1200 * share, rel=1e-4)
    assert own["mean_moment_rate"] / plain["mean_moment_rate"] == pytest.approx(share, rel=1e-4)


def test_a_table_model_that_ends_short_of_max_distance(tmp_path):
    rows = [f"0,{m},{r},{0.3 / r},0.6" for m in (5, 7) for r in (1, 20)]
    write(tmp_path, "\n".join(["period,magnitude,distance,median,sigma", *rows]), "model.csv")
    region = {"model": {"name": "table", "file": "model.csv", "distance": "rrup"}}
    (warning,) = warnings(tmp_path, one(POINTS, region))
    assert "keeps that motion out to max_distance" in warning.message
    assert warnings(tmp_path, one(POINTS, region | {"accept": "distance"})) == []


def test_models_of_openquake(tmp_path):
    pytest.importorskip("openquake.hazardlib")
    with pytest.raises(logictree.InputError, match="ratio of vertical to horizontal"):
        warnings(tmp_path, one(FAULT, {"model": "openquake:BozorgniaCampbell2016VH"}))
    (warning,) = warnings(tmp_path, one(FAULT, {"model": "openquake:BozorgniaCampbell2016"}))
    assert "the vertical motion" in warning.message
    (warning,) = warnings(tmp_path, one(DEEP, {"model": "openquake:BooreAtkinson2008"}))
    assert "crustal earthquakes" in warning.message


def test_one_warning_serves_several_models_of_openquake(tmp_path):
    pytest.importorskip("openquake.hazardlib")
    names = ["BooreAtkinson2008", "AkkarBommer2010", "CampbellBozorgnia2008", "SharmaEtAl2009"]
    region = {"model": {"values": [f"openquake:{name}" for name in names], "weights": [0.25] * 4}}
    source = FAULT | {"rupture": "whole", "mfd": {"kind": "delta", "magnitude": 8.7}}
    (warning,) = [each for each in warnings(tmp_path, one(source, region)) if "openquake:" in each.message]
    assert "is taken to hold up to M 8.5" in warning.message
    assert "3 more like it" in warning.message


def test_a_model_of_openquake_that_compares_basin_depths_in_metres(tmp_path):
    pytest.importorskip("openquake.hazardlib")
    source = INTERFACE | {
        "rate": {"activity": 0.002},
        "edges": [
            [[lon, lat, depth] for lat in (-2.697963, 2.697963)] for lon, depth in ((0, 5), (1.3489815, 40))
        ],
        "rupture": "whole",
        "mfd": {"kind": "delta", "magnitude": 8.5},
    }
    sites = [SITE | {"id": str(z), "lon": 1.6187778, "lat": 0, "vs30": 400, "z2pt5": z} for z in (0.1, 7)]

    def run(**options):
        model = {"name": "openquake:ParkerEtAl2020SInterCascadiaSeattle"} | options
        return logictree.run(
            write(tmp_path, one(source, {"model": model}, sites=sites, imts=[3])), cache=False
        )

    plain, mended = run(), run(z2pt5_unit="m")
    (warning,) = plain.warnings
    assert "add `z2pt5_unit: m`" in warning
    assert mended.warnings == run(z2pt5_unit="km").warnings == []
    assert plain.arrays["uhs_mean"][:, 0, 1] == pytest.approx([0.179, 0.179], rel=0.01)
    assert mended.arrays["uhs_mean"][1, 0, 1] == pytest.approx(0.325, rel=0.01)
