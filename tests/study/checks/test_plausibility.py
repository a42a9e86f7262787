"""Values typed with their units, and values that another unit would explain."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import logictree
from logictree.periods import parse_imt
from logictree_models.units import KINDS, Measure
from tests.builders import FAULT, POINT, SITE, compute, node, problems, study, write

AREA = {key: value for key, value in POINT.items() if key not in ("points", "cell")} | {
    "kind": "area",
    "polygon": [[10, 45], [10.5, 45], [10.5, 45.5]],
    "rupture": "point",
}
DELTA = {"kind": "delta", "magnitude": 6.5}


def fault(**keys):
    return study({"fault": FAULT | keys})


def site(**keys):
    return study(sites=[SITE | keys], region={"model": "cy14"})


def region(**keys):
    return study(region={"model": "cy14"} | keys)


def warnings(folder, content):
    return [str(warning) for warning in logictree.load(write(folder, content)).warnings]


@pytest.mark.parametrize(
    ("unit", "typed", "number"),
    [
        ("mm/yr", "0.5 cm/yr", 5),
        ("mm/yr", "0.07cm/a", 0.7),
        ("mm/yr", "2 m/ka", 2),
        ("mm/yr", "3 mm per year", 3),
        ("mm/yr", "3 mm yr-1", 3),
        ("dyne/cm2", "30 GPa", 3e11),
        ("dyne/cm2", "3e10 N/m\xb2", 3e11),
        ("dyne/cm2", "3e11 dyn/cm^2", 3e11),
        ("dyne-cm/yr", "1e17 N m/yr", 1e24),
        ("dyne-cm/yr", "1e17 Nm/year", 1e24),
        ("km", "500 m", 0.5),
        ("m/s", "2500 ft/s", 762),
        ("g", "980.665 gal", 1),
        ("g", "9.80665 m/s/s", 1),
        ("yr", "2.5 ka", 2500),
        ("/yr", "0.01 1/yr", 0.01),
        ("/yr", "3 events per kyr", 0.003),
        ("deg", "60\xb0", 60),
        ("deg", "1.571 rad", 90),
        ("deg E", "120.5\xb0 W", -120.5),
        ("deg N", "33 S", -33),
        ("ln", "0.25 log10", 0.25 * np.log(10)),
    ],
)
def test_a_value_with_its_unit(unit, typed, number):
    assert Measure(unit).read(typed) == pytest.approx(number, rel=1e-13)


@given(
    st.sampled_from([(own, name) for own, kind in KINDS.items() for name in kind.sizes]), st.floats(1e-9, 1e9)
)
def test_every_listed_unit_is_read(units, number):
    own, name = units
    assert Measure(own).read(f"{number!r} {name}") == pytest.approx(
        number * KINDS[own].sizes[name], abs=0.15 * (name == "rad"), rel=1e-12
    )


def test_frequencies_are_periods():
    assert list(map(parse_imt, ["10 Hz", "SA(5hz)", "0.2 s", "200 ms", "3 Hz"])) == [
        0.1,
        0.2,
        0.2,
        0.2,
        0.333333,
    ]


def test_units_give_the_hazard_of_bare_numbers(tmp_path):
    def run(slip, rigidity, top, dips, vs30, imts, level, reach, factors, pin):
        source = FAULT | {
            "rate": {"slip_rate": slip},
            "rigidity": rigidity,
            "upper_depth": top,
            "dip": node(dips),
        }
        motion = {"model": "cy14", "adjustments": {"a": {"factor": {"by_period": factors}}}}
        content = study({"f": source}, motion, sites=[SITE | {"vs30": vs30}], imts=imts, levels=[level])
        content["integration"]["max_distance"] = reach
        return compute(tmp_path, content | {"pin": {"f.dip": pin}})

    bare = run(5, 3e11, 0.5, [50, 60], 760, [0.1, 0.2], 0.2, 200, {0.1: 1.1, 1: 2}, 60)
    worked = {"formula": "plate / 2", "with": {"plate": "1 cm/yr"}}
    typed = ["30 GPa", "500 m", ["50 deg", "60 deg"], "0.76 km/s", ["10 Hz", "0.2 s"], "20 %g", "200 km"]
    for slip in ("0.5 cm/yr", worked):
        found = run(slip, *typed, {"10 Hz": 1.1, "1 Hz": 2}, "60deg")
        for name, array in bare.items():
            if array.dtype == float:
                np.testing.assert_array_equal(found[name], array)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            fault(rate={"slip_rate": "5 km"}),
            "is a length, and this is a slip rate; give it in one of mm/yr, cm/yr",
        ),
        (
            fault(rate={"activity": "2000 yr"}),
            "is a time in years, and this is an annual rate; is it an interval",
        ),
        (fault(lower_depth="12 furlongs"), "the unit of '12 furlongs' is not known"),
        (fault(mfd=FAULT["mfd"] | {"mmax": "6.8 ML"}), "not known; give it in one of Mw"),
        (fault(dip="60 NE"), "dip_direction"),
        (fault(rate={"slip_rate": node(["1 mm/yr", "0.1 cm/yr"])}), "appears twice"),
        (study(uhs={"rates": ["2% in 50 years"]}), "is a probability; .*4.04e-4"),
        (
            fault(dip={"distribution": "normal", "mean": "50 km", "sigma": 5}),
            "is a length, and this is an angle",
        ),
        (fault(rigidity=30), "if it is in GPa, write 30 GPa$"),
        (fault(lower_depth=12000), "if it is in m, write 12000 m$"),
        (fault(upper_depth=500), "if upper_depth is in m, write 500 m"),
        (site(vs30=0.76), "write 0.76 km/s$"),
        (site(lon="-10 W"), "both a minus sign and a side"),
        (study(imts=[25]), "write 25 Hz"),
        (study(imts=["0 Hz"]), "not an intensity measure"),
        (region(adjustments={"a": {"factor": "2 g"}}), "is an acceleration, and this is a pure number"),
    ],
)
def test_refused_with_advice_that_keeps_the_unit(tmp_path, content, said):
    (problem,) = problems(tmp_path, content)
    assert re.search(said, str(problem)), problem


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (fault(rigidity=3e10), "fault.rigidity: .*write 3e10 Pa"),
        (fault(rigidity="3 GPa"), "if it is meant, write 3e10 dyne/cm2"),
        (fault(rigidity="3e10 dyne/cm2"), None),
        (fault(rate={"moment_rate": 1e16}), "write 1e16 N-m/yr"),
        (fault(rate={"moment_rate": 1e19}), "a slip of .* mm/yr.*N-m/yr"),
        (fault(rate={"activity": 2000}), "is it an interval"),
        (fault(rate={"activity": 50}), "a slip of .*is it an interval"),
        (fault(rate={"activity": "50 /yr"}), None),
        (study({"zone": AREA | {"rate": {"activity": 50}}}), "50 events of M 5 or more.*is it an interval"),
        (fault(rate={"recurrence_interval": 0.002}, mfd=DELTA), "is it an annual rate"),
        (fault(rate={"slip_rate": {"formula": "x * 1000", "with": {"x": 1}}}), "1000 mm/yr is outside"),
        (fault(dip=1.05), "write 1.05 rad"),
        (fault(dip=node([0.9, 1.0, 1.1])), r"fault.dip: .*\(and 2 more like it\)"),
        (fault(rake=1.57), "looks like an angle in radians"),
        (fault(rake=2.5), None),
        (fault(mfd=FAULT["mfd"] | {"b": 2.3}), "is it beta"),
        (fault(mfd=FAULT["mfd"] | {"b": 0.09}), "outside the plausible range"),
        (region(sigma={"value": 60}), "is it a percentage"),
        (region(sigma={"value": {"by_period": {"PGA": 60}}}), "is it a percentage"),
        (region(sigma={"truncation": 0.997}), "no probability"),
        (region(adjustments={"a": {"factor": 120}}), "a factor of 1.2"),
        (region(adjustments={"a": {"ln_shift": {"formula": "vs30 / 100"}}}), "the formula gives 7.6"),
        (region(adjustments={"a": {"factor": {"by_period": {"PGA": 1, 100: 1.1}}}}), "is it a frequency"),
        (site(z1pt0=5, z2pt5=0.4, vs30=1100), "below z2pt5.*write 5 m"),
        (site(z1pt0=1, vs30=1100), "within 30 m.*write 1 m"),
        (site(z2pt5=30), "write 30 m"),
        (site(z1pt0=0, vs30=400), "leave it out"),
        (site(z1pt0=0.3, z2pt5=2, vs30=400), None),
        (study(uhs={"rates": [0.02, 0.1]}, exposure_time=50), "for 2% in 50 years write 0.000404"),
        (study(uhs={"return_periods": [1e-4]}), "is it an annual rate"),
        (study(deaggregation={"levels": [0.2], "distance_bins": [0, "50 km", 100_000]}), "write 100000 m"),
    ],
)
def test_one_warning_for_a_doubtful_value(tmp_path, content, said):
    found = [line for line in warnings(tmp_path, content) if " holds for " not in line]
    assert [bool(re.search(said or "^$", line)) for line in found] == [True] * bool(said), found


def test_minus_999_is_an_unknown_basin_depth(tmp_path):
    write(tmp_path, "id,lon,lat,vs30,z1pt0 (m),z2pt5\nsite,10.1,45.05,760,-999,-999.0\n", "sites.csv")
    contents = site(), site(z1pt0=-999, z2pt5="-999 m"), study(sites="sites.csv")
    first, *others = (logictree.load(write(tmp_path, content)).settings.sites for content in contents)
    assert others == [first, first]
