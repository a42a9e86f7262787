"""`Results.figure`, and the figures that it alone reaches for any choice."""

import re
from xml.etree import ElementTree

import numpy as np
import pygmm
import pytest
import shapely

import logictree
from logictree.figures.catalogue import KINDS
from logictree.figures.colours import PALETTE, source_styles
from logictree.figures.maps.coast import land
from logictree.figures.maps.footprints import rings
from logictree_models.geometry import Cells, Mechanism, Zone
from tests.builders import FAULT, SITE, node, study, write
from tests.report.reports import SVG, rows, texts


def curves(figure):
    """What each curve says under the pointer: its name, and the numbers of each line."""
    found = ElementTree.fromstring(figure.svg).iterfind(f".//{SVG}path[@data-curve]")
    titles = (path.find(f"{SVG}title").text.replace("\N{MINUS SIGN}", "-").split("\n") for path in found)
    number = r"-?\d+\.?\d*(?:e[-+]\d+)?"
    return [(name, np.array([re.findall(number, line) for line in lines], float)) for name, *lines in titles]


@pytest.fixture(scope="module")
def results(plant):
    return logictree.open_results(plant)


def test_a_figure_is_the_report_s_and_is_saved(results, plant, tmp_path):
    figure = results.figure("hazard", site="far", imt=1.0)
    assert isinstance(results, logictree.Results)
    assert figure._repr_svg_() == (plant / "figures" / "hazard_far_SA-1.0.svg").read_text("utf-8")
    for name, start in (("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("new/a.pdf", b"%PDF")):
        assert figure.save(tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(ValueError, match=r"\.png or \.pdf"):
        figure.save(tmp_path / "a.jpg")


@pytest.mark.parametrize(
    ("name", "choice", "error", "message"),
    [
        ("hazzard", {}, KeyError, "did you mean 'hazard'"),
        ("hazard", {"site": "nearr"}, KeyError, "did you mean 'near'"),
        ("hazard", {"imt": 3.0}, KeyError, "no IMT 'SA.3.0.'"),
        ("tornado", {"rate": 2e-4}, KeyError, "they have 0.001, 0.0001"),
        ("hazard", {"rate": 1e-4}, ValueError, "leave `rate` out"),
        ("map_motion", {}, ValueError, "nothing to show"),
    ],
)
def test_a_choice_that_the_results_lack(results, name, choice, error, message):
    with pytest.raises(error, match=message):
        results.figure(name, **choice)


def test_every_figure_bears_the_run_s_stamp(results, plant):
    stamps = set()
    for path in (plant / "figures").glob("*.svg"):
        shown = texts(ElementTree.parse(path).getroot())
        assert "Illustrative inputs: not a real site's hazard" in shown, path
        stamps |= {next(text for text in shown if " · inputs " in text)}
    assert len(stamps) == 1 and stamps.pop().startswith("Plant · inputs ")
    for kind in {row["kind"] for row in rows(plant / "figures", "index")}:
        assert kind in KINDS and results.figure(kind).title


def test_curves_by_branch_give_the_rates_of_sensitivity_csv(results, plant):
    shown = dict(curves(results.figure("branches", site="near", imt="5 Hz", node="ridge.dip")))
    assert list(shown) == ["Mean", "50° [0.4]", "70° [0.6]"]
    wanted = {"site": "near", "imt": "SA(0.2)", "node": "ridge.dip", "branch": "70"}
    table = [
        (row["level"], row["rate"]) for row in rows(plant, "sensitivity") if wanted.items() <= row.items()
    ]
    read = shown["70° [0.6]"]
    assert len(read) > 10
    np.testing.assert_allclose(read, np.array(table[: len(read)], float), rtol=0.005)


def test_the_mode_is_the_largest_bin_of_deaggregation_csv(results, plant):
    bins = {}
    for row in rows(plant, "deaggregation"):
        if (row["site"], row["imt"]) == ("near", "PGA"):
            name = "M {m_low} to {m_high}, {r_low} to {r_high} km".format(**row)
            bins[name] = bins.get(name, 0) + float(row["share"])
    mode = max(bins, key=bins.get)
    assert f"Mode: {mode} ({bins[mode]:.1%})" in results.figure("deaggregation", imt="PGA", rate=1e-4).svg


def test_a_frequency_stands_above_its_period(results):
    places = {}
    for text in ElementTree.fromstring(results.figure("uhs").svg).iter(f"{SVG}text"):
        if text.get("text-anchor") == "middle" and re.fullmatch(r"[\d.]+", text.text):
            places.setdefault(text.get("x"), []).append(float(text.text))
    assert len(places) > 4 and all(period * hertz == pytest.approx(1) for period, hertz in places.values())


def test_a_source_has_one_colour(results):
    figures = [results.figure(name) for name in ("sources", "shares", "tornado", "map")]
    assert all(PALETTE[0] in each.svg and PALETTE[1] in each.svg for each in figures)
    for svg, own in ((results.figure("mfd", source="swarm").svg, 1), (results.figure("section").svg, 0)):
        assert PALETTE[own] in svg and PALETTE[2] not in svg
    together = np.random.default_rng(0).permutation(40)[np.arange(20)[:, None] + np.arange(7)].tolist()
    styles = source_styles(40, together)
    assert all(len({styles[source] for source in group}) == 7 for group in together)


@pytest.fixture(scope="module")
def in_memory(tmp_path_factory):
    region = {"model": "bssa14", "adjustments": {"m": {"factor": node([1, 4])}}}
    run = study({"f": FAULT | {"dip": node([45, 60])}}, region, imts=["PGA", 1.0])
    return logictree.run(write(tmp_path_factory.mktemp("memory"), run), cache=False)


def test_medians_and_sigmas_are_those_of_another_code(in_memory):
    """The factors' geometric mean is 2. The panels are of M 5, 5.5 and 6.5."""

    def expected(distance):
        given = {"mag": 6.5, "dist_jb": distance, "v_s30": 760, "mechanism": "RS"}
        model = pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(**given))
        return 2 * model.interp_spec_accels([1.0])[0], model.interp_ln_stds([1.0])[0]

    (_, medians), (_, sigmas) = curves(in_memory.figure("gmm-distance", imt=1.0))[-2:]
    read = np.column_stack([medians[:, 1], sigmas[: len(medians), 1]])[::5]
    np.testing.assert_allclose(read, [expected(km) for km in medians[::5, 0]], rtol=0.01)
    figure = in_memory.figure("gmm-period")
    distance = float(re.search(r"Rrup (\S+) km", figure.title)[1])
    last = re.findall(r"1 s \(1 Hz\): (\S+) g", figure.svg)[-1]
    assert float(last) == pytest.approx(expected(distance)[0], rel=0.01)


def test_the_section_cuts_each_branch_at_its_dip(in_memory):
    """The trace runs north, 0.1 degrees west of the site."""
    west = -0.1 * 111.195 * np.cos(np.radians(SITE["lat"]))
    points = np.vstack([points for _, points in curves(in_memory.figure("section"))])
    wanted = [[west, 0], *([west + 12 / np.tan(np.radians(dip)), 12] for dip in (60, 45))]
    np.testing.assert_allclose(np.unique(points[np.isin(points[:, 1], (0, 12))], axis=0), wanted, atol=0.1)


@pytest.mark.parametrize(
    ("lon", "lat", "dry"),
    [(121, 23.7, True), (119.8, 24.5, False), (-87, 43.5, False), (-119.5, 46.5, True), (185, 67, True)],
    ids=["Taiwan", "its strait", "Lake Michigan", "Hanford", "Chukotka, past the date line"],
)
def test_the_coast(lon, lat, dry):
    around = land((lon - 1, lat - 1, lon + 1, lat + 1), 0.01)
    assert shapely.contains_xy(around, lon, lat).sum() % 2 == dry


def test_a_grid_is_outlined_by_its_cells():
    cells = [(x, y, 1) for x in range(170, 190) for y in range(10) if x < 175 or y < 3]
    zone = Zone(None, Cells.of(cells, 1.0), ((5, 1),), (Mechanism(None, 90, 0, 1),))
    [ring] = rings(zone)
    assert len(ring) == 6 and shapely.Polygon(ring).area == pytest.approx(len(cells))


def test_sites_at_one_place_do_not_hide_each_other(tmp_path):
    sites = [SITE | {"id": f"s{n}", "lon": 10 + n // 2 / 20, "vs30": 400 + 400 * (n % 2)} for n in range(12)]
    figure = logictree.run(write(tmp_path, study(sites=sites)), cache=False).figure("map-motion")
    assert len(set(re.findall(r'cx="(\S+)"[^>]*><title>s\d', figure.svg))) == 12
