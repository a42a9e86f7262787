"""Imported trees, bins, scaling and models against OpenQuake's own reading, where it is installed."""

import random
import re

import numpy as np
import pytest

import logictree
from logictree.openquake.sources import scaling
from logictree.study.shapes import read_scaling
from tests.openquake import jobs, qa_cases

pytest.importorskip("openquake.hazardlib", reason="OpenQuake is not installed")


@pytest.fixture(scope="module", autouse=True)
def private_openquake(tmp_path_factory):
    qa_cases.private_openquake(tmp_path_factory.mktemp("openquake"))


def their_paths(job):
    from openquake.commonlib import readinput
    from openquake.hazardlib import lt, nrml, sourceconverter

    settings = readinput.get_oqparam(str(job))
    converter = sourceconverter.SourceConverter(1, 0.25, 0.25, settings.width_of_mfd_bin, 10)
    tree = readinput.get_source_model_lt(settings)
    for path in tree:
        changes = tree.bset_values(path.lt_path)
        names = [*path.value[0].split()]
        while changes and changes[0][0].uncertainty_type == "extendModel":
            names += changes.pop(0)[1].split()
        groups = [group for name in names for group in nrml.to_python(str(job.parent / name), converter)]
        yield path.weight, [source for group in groups for source in lt.apply_uncertainties(changes, group)]


def our_bins(source, width):
    mfd = source["mfd"]
    if mfd["kind"] == "incremental":
        return np.array([mfd["magnitudes"], mfd["rates"]]).T
    edges = np.arange(mfd["mmin"], mfd["mmax"] + width / 2, width)
    return np.array(
        [edges[:-1] + width / 2, -np.diff(10 ** (source["rate"]["a_value"] - mfd["b"] * edges))]
    ).T


def moments(weighted):
    """The mean and mean square over paths of a sum that feels every bin, dip and depth."""
    weights, sums = np.array(
        [(w, sum(np.sum(b[:, 1] * 3 ** b[:, 0]) * size for b, size in sources)) for w, sources in weighted]
    ).T
    return [weights.sum(), np.sum(weights * sums), np.sum(weights * sums**2)]


def agree(folder, sources, width, tolerance=1e-6, **job):
    ssc = jobs.imported(folder, *sources, width_of_mfd_bin=width, **job)[1]
    ours = [
        (
            w,
            [
                (our_bins(s, width), s.get("dip", 1) * s["lower_depth"] * s["rupture"]["aspect_ratio"])
                for s in found.values()
            ],
        )
        for w, found in jobs.paths(ssc)
    ]
    theirs = [
        (
            w,
            [
                (
                    np.array(s.mfd.get_annual_occurrence_rates()),
                    getattr(s, "dip", 1) * s.lower_seismogenic_depth * s.rupture_aspect_ratio,
                )
                for s in found
            ],
        )
        for w, found in their_paths(folder / "job.ini")
    ]
    assert moments(ours) == pytest.approx(moments(theirs), rel=tolerance)


@pytest.mark.parametrize("seed", range(60))
def test_random_trees(tmp_path, seed):
    draw = random.Random(seed)
    kinds = {
        "abGRAbsolute": ["3.1 0.9", "3.5 1.1"],
        "bGRRelative": ["0.1", "-0.1"],
        "bGRAbsolute": ["0.8", "1.2"],
        "maxMagGRRelative": ["0.23", "-0.2"],
        "maxMagGRRelativeNoMoBalance": ["0.1", "-0.3"],
        "maxMagGRAbsolute": ["6.55", "7.3"],
        "setLowerSeismDepthRelative": ["-2", "3"],
        "setAspectRatioAbsolute": ["1", "2"],
    }
    sets = [jobs.branch_set("m", "sourceModel", ["a.xml", "b.xml"], [0.3, 0.7])]
    if draw.random() < 0.5:
        sets.append(
            jobs.branch_set("x", "extendModel", ["c.xml", " "], applyToBranches=draw.choice(["", "m1"]))
        )
    last = "x" if sets[1:] else "m"
    childless = []
    for name, kind in zip("ijkl", draw.sample(list(kinds), 4), strict=True):
        parents = draw.choice(["", f"{last}0", f"{last}0 {last}1", *childless * 2])
        childless = [f"{last}1"] if parents == f"{last}0" else []
        sources = draw.choice(["f", "p"] if "Absolute" in kind else ["f", "p g", ""])
        sets.append(
            jobs.branch_set(
                name, kind, kinds[kind], [0.4, 0.6], applyToBranches=parents, applyToSources=sources
            )
        )
        last = name
    files = {
        "ssc.xml": jobs.tree(*sets),
        "b.xml": jobs.model(jobs.fault("e", jobs.gr(3.3)), jobs.fault("g")),
        "c.xml": jobs.model(jobs.fault("h", jobs.gr(2.5))),
    }
    points = [jobs.point(name, mfd=jobs.gr(2 + i / 3)) for i, name in enumerate("pqr")]
    agree(tmp_path, [jobs.fault(), *points], 0.1, files=files)


@pytest.mark.parametrize("seed", range(60))
def test_random_bins(tmp_path, seed):
    draw = random.Random(seed)
    width, b = draw.choice([0.05, 0.1, 0.2, 0.25, 0.4]), draw.choice([0.8, 1.0])
    low, high = draw.randrange(90, 105) / 20, draw.randrange(125, 150) / 20
    rate = draw.choice(['characteristicRate="0.01"', 'totalMomentRate="1e17"'])
    box = jobs.youngs_coppersmith(low, b, width, high, rate)
    agree(tmp_path, [jobs.fault(mfd=box if seed % 2 else jobs.gr(3, b + 0.5, low, high))], width)


@pytest.mark.parametrize(
    "mfd",
    [
        jobs.two_slopes(),
        jobs.two_slopes('refMagGR="5.2" rateRefGR="0.04" refMagAC="6.3" rateRefAC="0.003"'),
        '<taperedGutenbergRichterMFD aValue="4" bValue="0.9" minMag="5" maxMag="7.6" cornerMag="7.1"/>',
    ],
    ids=["two_slopes", "by_rates", "tapered"],
)
def test_other_distributions(tmp_path, mfd):
    agree(tmp_path, [jobs.fault(mfd=mfd)], 0.1)


@pytest.mark.parametrize(
    ("region", "km"),
    [("10 45, 10.7 45.1, 10.2 45.6", 7), ("179.8 -40, -179.7 -40, -179.9 -39.5", 7), ("0 0, 9 1, 4 9", 200)],
)
def test_a_region_s_sites(tmp_path, region, km):
    from openquake.commonlib import readinput

    jobs.imported(tmp_path, sites="", region=region, region_grid_spacing=km)
    ours = np.loadtxt(tmp_path / "out/sites.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    mesh = readinput.get_mesh_exp(readinput.get_oqparam(str(tmp_path / "job.ini")))[0]
    apart = np.abs(ours[:, None] - np.column_stack([mesh.lons, mesh.lats])).max(axis=2)
    assert len(ours) == len(mesh)
    assert apart.min(axis=1).max() < 2e-4


@pytest.mark.parametrize("extra", ["", 'constant_term="9.05"', 'recompute_mmax=""', 'recompute_mmax="1"'])
def test_rates_from_slip(tmp_path, extra):
    sets = [
        jobs.branch_set("i", "recomputeMmax", ["-1", "1"]),
        jobs.branch_set(
            "j", "truncatedGRFromSlipAbsolute", [f'<faultActivityData slipRate="5" rigidity="32" {extra}/>']
        ),
    ]
    bent = jobs.fault(geometry=jobs.plane("0 0 0.2 0.3 0 0.6", dip=40))
    agree(tmp_path, [bent], 0.1, tolerance=0.03, sets=sets)  # its area is that of its mesh


@pytest.mark.parametrize("name", [*scaling._AREAS, *scaling._BENT, "CScalingMSR.C = 4.15"])
def test_scaling_relations(name):
    from openquake.hazardlib import valid

    theirs = valid.mag_scale_rel(name)
    for rake in (0, 45, 46, 135, -45, -90, -135, 180):
        law = read_scaling(scaling.scaling_field(name, [rake]))
        for magnitude in (5, 8, 9):
            expected = pytest.approx(theirs.get_median_area(magnitude, rake), rel=1e-5)
            assert scaling.area(name, magnitude, rake) == expected
            assert np.prod(law.dimensions(np.array([magnitude]), rake, 1.5)) == expected
        if name in (*scaling._SIGMAS, *scaling._MAGNITUDES):
            expected = theirs.get_median_mag(500, rake) + theirs.get_std_dev_mag(500, rake)
            assert scaling.magnitude(name, 500, rake, 1) == pytest.approx(expected)


def test_a_set_after_a_skipped_one_is_skipped_in_the_hazard_too(tmp_path):
    sets = [
        jobs.branch_set("i", "bGRRelative", ["0", "0.1"]),
        jobs.branch_set("j", "maxMagGRRelative", ["0", "0.1"], applyToBranches="i0"),
        jobs.branch_set("k", "abGRAbsolute", ["2 1", "2.2 1"], applyToSources="p"),
    ]
    jobs.imported(tmp_path, jobs.point(), sets=sets)
    job = tmp_path / "job.ini"
    assert qa_cases.difference(qa_cases.our_means(tmp_path / "out"), qa_cases.openquake_means(job, {})) < 0.01


MODIFIED = "[ModifiableGMPE]\ngmpe.ChiouYoungs2014 = {}\n"


@pytest.mark.parametrize(
    "gmm",
    [
        "SadighEtAl1997",
        "BooreEtAl2014",
        '[BooreEtAl2014]\nregion = "CAL"',
        "AbrahamsonEtAl2015SInter",
        "AbrahamsonEtAl2015SSlab",
        "BooreAtkinson2008",
        MODIFIED
        + "add_delta_to_total_std_scalar.delta = -0.3\nset_scale_total_sigma_scalar.scaling_factor = 1.3",
        MODIFIED + 'set_scale_median_vector.scaling_factor = {PGA = 1.2, "SA(0.5)" = 0.7, "SA(3.0)" = 1.5}',
        MODIFIED + "set_scale_median_scalar.scaling_factor = 1.3",
        MODIFIED + "mixture_model = {factors = [1.3, 0.7], weights = [0.4, 0.6]}",
    ],
    ids=range(10),
)
def test_hazard_of_one_buried_rupture(tmp_path, gmm):
    surface = f"<surface>{jobs.plane(dip=45, upper=5)}</surface>"
    content = f"{jobs.incremental(first=6.5)}<rake>90</rake>{surface}"
    source = f'<characteristicFaultSource id="c" name="c">{content}</characteristicFaultSource>'
    jobs.imported(
        tmp_path,
        source,
        gmms=[gmm],
        rupture_mesh_spacing=0.1,
        reference_depth_to_1pt0km_per_sec=400,
    )
    job = tmp_path / "job.ini"
    assert logictree.load(tmp_path / "out/run.yaml").paths == 1
    assert qa_cases.difference(qa_cases.our_means(tmp_path / "out"), qa_cases.openquake_means(job, {})) < 0.03


@pytest.mark.parametrize("gmm", ["ChiouYoungs2014", "CampbellBozorgnia2014", "LinLee2008SSlab"])
@pytest.mark.parametrize(("depth", "shift"), [(1, "false"), (14, "false"), (1, "true")])
def test_hazard_of_a_point_whose_rupture_is_moved_to_fit(tmp_path, gmm, depth, shift):
    source = jobs.point(mfd=jobs.incremental(first=6.2))
    source = re.sub(r' depth="[^"]*"', f' depth="{depth}"', re.sub(r' dip="[^"]*"', ' dip="30"', source))
    jobs.imported(tmp_path, source, gmms=[gmm], shift_hypo=shift)
    job = tmp_path / "job.ini"
    ours, theirs = qa_cases.our_means(tmp_path / "out"), qa_cases.openquake_means(job, {})
    assert qa_cases.difference(ours, theirs) < 0.01


@pytest.mark.parametrize(
    ("gmm", "settings"),
    [
        ("BooreAtkinson2008", {"horiz_comp_to_geom_mean": "true"}),  # GMRotI50
        ("AtkinsonMacias2009", {"horiz_comp_to_geom_mean": "true"}),  # a random component
        ("AmbraseysEtAl2005", {"horiz_comp_to_geom_mean": "true"}),  # the greater of two
        ("SadighEtAl1997", {"minimum_distance": 30}),
        ('[NRCan15SiteTerm]\ngmpe_name = "BooreEtAl2014"', {"reference_vs30_value": 300}),
        (MODIFIED + "set_between_epsilon.epsilon_tau = 0.5", {}),
        ("AkkarEtAlRepi2014", {}),
        ("[AvgGMPE]\nb1.SadighEtAl1997.weight = 0.5\nb2.ToroEtAl2002.weight = 0.5", {}),
    ],
    ids=range(8),
)
def test_hazard_of_a_listed_rupture(tmp_path, gmm, settings):
    source = jobs.non_parametric("n", jobs.rupture("0.99 0.01"))
    text = jobs.model(source).replace('name="m"', 'name="m" investigation_time="50"')
    jobs.imported(tmp_path, gmms=[gmm], files={"a.xml": text}, rupture_mesh_spacing=0.1, **settings)
    ours, theirs = qa_cases.our_means(tmp_path / "out"), qa_cases.openquake_means(tmp_path / "job.ini", {})
    assert qa_cases.difference(ours, theirs) < 0.015
