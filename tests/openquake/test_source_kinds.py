"""Kites, surfaces in parts, listed ruptures, clusters and grids of unlike points."""

import math
import random

import numpy as np
import pytest

import logictree
from logictree.openquake.sources.surfaces import grid_edges
from logictree_models.errors import ModelError
from logictree_models.geometry import InterfaceSection
from tests.openquake import jobs, qa_cases
from tests.openquake.jobs import branch_set, gr, imported, point


def sources(folder, *given, **job):
    found = imported(folder, *given, **job)[1]["sources"]
    logictree.load(folder / "out/run.yaml")
    return found


def test_a_kite_s_profiles_become_edges(tmp_path):
    surface = jobs.kite("0 0 0 0.1 0 5 0.2 0 10", "0 0.5 0 0.2 0.5 10")
    content = f"{surface}{jobs.sizes()}{gr(mmax=7.6)}<rake>90</rake>"
    found = sources(tmp_path, f'<kiteFaultSource id="k" name="k">{content}</kiteFaultSource>')["k"]
    assert found["edges"] == [[[0, 0, 0], [0, 0.5, 0]], [[0.2, 0, 10], [0.2, 0.5, 10]]]
    assert "do not fit a kite" in " ".join((tmp_path / "out/run.yaml").read_text(encoding="utf-8").split())


def test_a_surface_of_several_planes_breaks_whole(tmp_path):
    found = sources(tmp_path, jobs.characteristic(geometry=jobs.planar(0, 0.2) + jobs.planar(0.3, 0.5)))["c"]
    assert [(each["segments"], each["magnitude"], each["rate"]) for each in found["ruptures"]] == [
        (["s1", "s2"], 6.5, 0.01),
        (["s1", "s2"], 7, 0.002),
    ]


@pytest.mark.parametrize("order", ["rows", "columns", "upwards", "none"])
def test_a_grid_of_points_makes_the_same_surface_in_any_order(order):
    lat, down = np.meshgrid(np.linspace(0, 0.6, 7), np.linspace(0, 1, 4))
    grid = np.stack([0.2 * down, lat, 30 + 20 * down], axis=-1)
    points = {"columns": grid.swapaxes(0, 1), "upwards": grid[::-1]}.get(order, grid).reshape(-1, 3)
    if order == "none":
        points = np.random.default_rng(0).permutation(points)
    top, bottom = map(sorted, grid_edges(points))
    assert (top, bottom) == ([(0, 0, 30), (0, 0.6, 30)], [(0.2, 0, 50), (0.2, 0.6, 50)])
    assert InterfaceSection((top, bottom)).area == pytest.approx(66.72 * math.hypot(22.24, 20), rel=1e-3)


def test_a_cloud_of_points_is_no_surface():
    with pytest.raises(ModelError, match="neither in rows"):
        grid_edges(np.random.default_rng(0).uniform([0, 0, 0], [0.3, 0.3, 30], (40, 3)))


def test_listed_ruptures_keep_their_mean_number_of_events(tmp_path):
    ruptures = [jobs.rupture("0.98 0.02 0"), jobs.rupture("0.9 0.095 0.005", 7)]
    found = sources(tmp_path, jobs.non_parametric("n", *ruptures))["n"]
    assert [each["rate"] for each in found["ruptures"]] == pytest.approx([0.02 / 50, 0.105 / 50])
    assert (list(found["segments"]), found["ruptures"][0]["hypocentre"]) == (["s1"], [0.05, 0.2, 9])


def test_sources_that_exclude_one_another_share_the_group_s_chance(tmp_path):
    members = [jobs.non_parametric(name, jobs.rupture("0 1")) for name in ("n:1", "n:2")]

    def group(chance):
        attributes = f'src_interdep="mutex" srcs_weights="0.25 0.75" grp_probability="{chance}"'
        return {"a.xml": jobs.model(*members, group=attributes)}

    found = sources(tmp_path / "rare", files=group(0.04))
    assert [each["ruptures"][0]["rate"] for each in found.values()] == pytest.approx([0.01 / 50, 0.03 / 50])
    with pytest.raises(logictree.InputError, match=r"a chance of 0\.7 .* too likely for a rate"):
        sources(tmp_path / "likely", files=group(0.7))


def test_a_multi_fault_source_takes_its_sections_from_another_file(tmp_path):
    kites = [jobs.kite(f"0 {a} 0 0.1 {a} 10", f"0 {b} 0 0.1 {b} 10") for a, b in ((0, 0.2), (0.2, 0.4))]
    sections = "".join(
        f'<section id="{name}">{kite}</section>' for name, kite in zip("ab", kites, strict=True)
    )
    content = '<magnitude>7</magnitude><sectionIndexes indexes="a,b"/><rake>90</rake>'
    rupture = f'<multiPlanesRupture probs_occur="0.6 0.4">{content}</multiPlanesRupture>'
    files = {
        "a.xml": jobs.model(f'<multiFaultSource id="m" name="m">{rupture}</multiFaultSource>'),
        "b.xml": jobs.nrml(f"<geometryModel>{sections}</geometryModel>"),
        "ssc.xml": jobs.tree(branch_set("m", "sourceModel", ["a.xml b.xml"])),
    }
    [found] = sources(tmp_path, files=files, infer_occur_rates="true")["m"]["ruptures"]
    assert (found["segments"], found["rate"]) == (["sa", "sb"], pytest.approx(-math.log(0.6) / 50))


@pytest.mark.parametrize(("east", "noted"), [(0.1, False), (0, False), (-0.1, True)])
@pytest.mark.parametrize("ends", [(0.2, 0.4), (0.4, 0.2)])
def test_sections_that_dip_to_opposite_sides_get_a_note(tmp_path, east, noted, ends):
    second = jobs.kite(*(f"0 {lat} 0 {east} {lat} 10" for lat in ends))
    whole = jobs.characteristic(geometry=jobs.kite("0 0 0 0.1 0 10", "0 0.2 0 0.1 0.2 10") + second)
    imported(tmp_path, whole, gsim="ChiouYoungs2014")
    assert ("opposite" in (tmp_path / "out/run.yaml").read_text(encoding="utf-8")) == noted


def test_a_cluster(tmp_path):
    ruptures = jobs.rupture("0 1", 6.5), jobs.rupture("0 1", 7)
    members = [jobs.non_parametric(name, *ruptures, attributes='rup_weights="0.4 0.6"') for name in "ab"]
    group = 'cluster="true" tom="PoissonTOM" occurrence_rate="0.002" rup_interdep="mutex"'
    found = sources(tmp_path, files={"a.xml": jobs.model(*members, group=group)})["cluster_a"]
    assert (found["rate"], found["members"]["b"]["mfd"]["rates"]) == ({"activity": 0.002}, [0.4, 0.6])


@pytest.mark.parametrize("kind", ["gutenberg_richter", "incremental"])
def test_a_grid_of_unlike_points_has_the_hazard_of_those_points(tmp_path, monkeypatch, kind):
    draw = random.Random(0)
    laws = [
        gr(draw.uniform(1, 2), draw.uniform(0.8, 1.1), mmax=draw.choice([6, 6.5]))
        if kind == "gutenberg_richter"
        else jobs.incremental(f"{draw.random() / 1e3} {draw.random() / 1e4}", draw.choice([5, 5.5]))
        for _ in range(14)
    ]
    points = [point(f"p{index}", index / 20, law) for index, law in enumerate(laws)]
    sets = [branch_set("i", "bGRRelative", ["0", "0.1"])] * (kind == "gutenberg_richter")
    assert len(sources(tmp_path / "one", *points, sets=sets)) == 1
    monkeypatch.setattr("logictree.openquake.sources.grids._INLINE_POINTS", 99)
    assert len(sources(tmp_path / "many", *points, sets=sets)) == 14
    one, many = (qa_cases.our_means(tmp_path / name / "out") for name in ("one", "many"))
    assert qa_cases.difference(one, many) < 0.005


def test_points_whose_rates_are_rounded_are_still_in_proportion(tmp_path):
    rates = [f"{size:.4e} {size / 7:.4e}" for size in np.geomspace(1e-5, 1e-3, 20)]
    points = [point(f"p{index}", index / 20, jobs.incremental(each)) for index, each in enumerate(rates)]
    [grid] = sources(tmp_path, *points).values()
    assert grid["mfd"]["rates"][0] == pytest.approx(7 * grid["mfd"]["rates"][1], rel=1e-4)
