"""Grids' cells and columns, and zones with holes, from the files to the hazard."""

import gzip

import numpy as np
import pytest
from pytest import approx

import logictree
from logictree_models.geometry import Mechanism, Zone
from tests.builders import FAULT, compute, node, problems, study, write
from tests.oracle.plain_sum import deaggregation

MFD = {"kind": "truncated_exponential", "b": 1.0, "mmin": 5.0, "mmax": 7.0}
ZONE = {"region": "crustal", "depths": [5, 10], "rupture": "point", "rate": {"activity": 0.1}, "mfd": MFD}
LEVELS = [0.02, 0.1, 0.3, 0.6, 1.2]
NODES = [[lon / 4, lat / 4, 1 / 25] for lon in range(-2, 3) for lat in range(-2, 3)]
TABLE = "lon,lat,rate,b,mmax,depth\n10,45,0.02,0.8,6.5,4\n10.2,45,0,1,7,9\n10,45.2,0.01,1.1,7.26,12\n"
GRID = ZONE | {
    "kind": "grid",
    "points": {"table": "cells.csv"},
    "cell": 0.2,
    "rate": {"activity": {"column": "rate"}},
}


def square(half, east=0):
    return [[east + x * half, y * half] for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]


def mean(folder, sources, places=((0, 0),), **integration):
    sites = [{"id": f"s{n}", "lon": lon, "lat": lat, "vs30": 760} for n, (lon, lat) in enumerate(places)]
    run = study(
        sources,
        {"model": "bssa14"},
        sites=sites,
        levels=LEVELS,
        integration={"magnitude_step": 0.2} | integration,
    )
    return compute(folder, run)["mean_rate"][:, 0]


def area(polygon, activity=0.1):
    return ZONE | {"kind": "area", "polygon": polygon, "rate": {"activity": activity}}


def warnings_of(folder, source):
    return [
        each.message + "; " + each.fix
        for each in logictree.load(write(folder, study({"a": source}))).warnings
    ]


@pytest.mark.parametrize("rupture", ["point", {"scaling": "wc94_area", "top_depth": 2}])
def test_equal_cells_are_their_area_on_a_node_and_between_nodes(tmp_path, rupture):
    places, rule = [(0, 0), (0.125, 0.125), (0.9, 0.3)], {"rupture": rupture, "lower_depth": 15}
    cells = mean(tmp_path, {"a": ZONE | rule | {"kind": "grid", "points": NODES, "cell": 0.25}}, places)
    assert cells == approx(mean(tmp_path, {"a": area(square(0.625)) | rule}, places), rel=0.02)


def test_a_grid_with_no_cell_is_its_points_and_warns(tmp_path):
    grid = ZONE | {"kind": "grid", "points": NODES}
    assert (mean(tmp_path, {"a": grid}) == mean(tmp_path, {"a": grid | {"cell": 0}})).all()
    assert any("no `cell`" in text and "`cell: 0.25`" in text for text in warnings_of(tmp_path, grid))
    assert any("should it be 0.25" in text for text in warnings_of(tmp_path, grid | {"cell": 0.1}))
    assert not any(
        "cell" in text for size in (0, 0.25) for text in warnings_of(tmp_path, grid | {"cell": size})
    )


def test_a_ring_is_the_whole_less_its_hole_and_parts_add(tmp_path):
    places, fine = [(0.05, 0), (0.3, 0.1)], {"area_step": 1}
    whole, hole = (mean(tmp_path, {"a": area(square(half), half**2)}, places, **fine) for half in (0.5, 0.2))
    ring = mean(tmp_path, {"a": area([square(0.5), square(0.2)], 0.21)}, places, **fine)
    assert ring + hole == approx(whole, rel=2e-3)
    assert ring[0, -1] < whole[0, -1] / 20
    apart = {"a": area(square(0.1), 0.01), "b": area(square(0.2, 0.6), 0.04)}
    parts = area([[square(0.1)], [square(0.2, 0.6)]], 0.05)
    assert mean(tmp_path, {"a": parts}, places, **fine) == approx(
        mean(tmp_path, apart, places, **fine), rel=0.01
    )


def test_a_keyhole_ring_is_a_ring_with_a_hole():
    outer, inner = square(0.5), square(0.2)
    keyhole = [*outer, outer[0], inner[0], *inner[::-1]]
    zones = [
        Zone(each, None, ((5, 1),), (Mechanism(None, 90, 0, 1),)) for each in (keyhole, [[outer, inner]])
    ]
    assert zones[0].area == approx(zones[1].area) == approx(0.84 * 111.195**2, rel=1e-3)
    assert [zone.distance(0, 0) for zone in zones] == approx([np.hypot(22.239, 5)] * 2, rel=1e-3)


@pytest.mark.parametrize(
    ("form", "mfd"),
    [
        ("activity", MFD | {"b": "b", "mmax": "mmax"}),
        ("moment_rate", MFD | {"b": "b", "mmax": "mmax"}),
        ("moment_rate", MFD | {"b": "b", "balance_from": "mmin"}),
        ("activity", {"kind": "characteristic", "b": "b", "mmin": 5.0, "mchar": "mmax"}),
        ("moment_rate", {"kind": "delta", "magnitude": "mmax"}),
    ],
)
def test_each_cell_is_a_source_of_its_own(tmp_path, form, mfd):
    table = TABLE if form == "activity" else TABLE.replace("0.02", "2e23").replace("0.01", "1e23")
    (tmp_path / "cells.csv.gz").write_bytes(gzip.compress(table.encode()))
    header, *lines = (line.split(",") for line in table.splitlines())
    rows = [dict(zip(header, map(float, line), strict=True)) for line in lines]
    own = {
        f"cell{number}": GRID
        | {"points": [[row["lon"], row["lat"], 1]], "depths": [row["depth"]], "rate": {form: row["rate"]}}
        | {"mfd": {key: row.get(value, value) for key, value in mfd.items()}}
        for number, row in enumerate(rows)
    }
    grid = GRID | {
        "points": "cells.csv.gz",
        "depths": {"column": "depth"},
        "rate": {form: {"column": "rate"}},
    }
    grid["mfd"] = {key: {"column": value} if value in header else value for key, value in mfd.items()}
    places = [(10.1, 45.1)]
    assert mean(tmp_path, {"a": grid}, places, exact=True) == approx(
        mean(tmp_path, own, places, exact=True), rel=1e-6
    )


def test_an_incremental_mfd_takes_a_column_for_each_magnitude(tmp_path):
    write(tmp_path, "lon,lat,m5,m6\n0,0.1,0.01,0.002\n0.3,0,0.03,0\n", "cells.csv")
    plain = {key: value for key, value in GRID.items() if key != "rate"}

    def listed(*rates):
        return {"mfd": {"kind": "incremental", "magnitudes": [5, 6], "rates": list(rates)}}

    own = {
        "a": plain | listed(0.01, 0.002) | {"points": [[0, 0.1, 1]]},
        "b": plain | listed(0.03, 0) | {"points": [[0.3, 0, 1]]},
    }
    grid = plain | listed({"column": "m5"}, {"column": "m6"})
    assert mean(tmp_path, {"a": grid}) == approx(mean(tmp_path, own), rel=1e-3)


def test_many_depths_lie_in_layers_that_change_little(tmp_path):
    """A slab that dips east, against the same cells in grids of few depths each."""
    cells = [(0.02 * i, 0.02 * j, 30 + 1.7 * i + 0.13 * j) for i in range(10) for j in range(12)]
    for name, rows in {"all": cells, "west": cells[:60], "east": cells[60:]}.items():
        write(
            tmp_path,
            "lon,lat,depth,rate\n" + "".join(f"{x},{y},{z},0.001\n" for x, y, z in rows),
            f"{name}.csv",
        )
    slab = GRID | {"cell": 0, "depths": {"column": "depth"}, "mfd": {"kind": "delta", "magnitude": 7}}
    region = {"model": {"name": "bchydro16", "event": "intraslab"}}
    layered, exact = (
        compute(
            tmp_path,
            study(
                {n: slab | {"points": f"{n}.csv"} for n in names},
                region,
                sites=[{"id": "s", "lon": 0, "lat": 0, "vs30": 760}],
            ),
        )
        for names in (["all"], ["west", "east"])
    )
    assert layered["mean_rate"] == approx(exact["mean_rate"], rel=2e-3)


def test_columns_are_nodes_that_can_be_pinned_cached_and_deaggregated(tmp_path):
    table = write(tmp_path, "lon,lat,low,high,b\n10,45,0.01,0.03,0.8\n10.2,45,0.02,0.01,1.2\n", "cells.csv")
    grid = GRID | {"points": {"table": str(table)}, "rate": {"activity": {"column": node(["low", "high"])}}}
    grid["mfd"] = MFD | {"b": {"column": "b"}}
    edges = {"magnitude_bins": [5, 6, 7], "distance_bins": [0, 10, 20], "epsilon_bins": [0, 1]}
    run = study({"a": grid}, deaggregation={"levels": [0.2]} | edges)
    cache = {"cache": tmp_path / "cache"}
    results = logictree.run(write(tmp_path, run), **cache)
    expected, _ = deaggregation(run, run["sites"][0], 0.0, 0.2, list(edges.values()))
    assert results.arrays["deagg_share"][0, 0, 0] == approx(expected / expected.sum(), abs=3e-3)
    pinned = logictree.run(write(tmp_path, run), pin={"a.rate.activity.column": "low"}, **cache)
    assert pinned.info["tasks"]["computed"] == 0
    write(tmp_path, table.read_text().replace("0.03", "0.04"), "cells.csv")
    assert logictree.run(write(tmp_path, run), **cache).info["tasks"] == {"computed": 1, "cached": 1}


@pytest.mark.parametrize(
    ("change", "table", "said", "line"),
    [
        ({}, TABLE.replace("0.01", "-0.01"), "-0.01 is out of range", 4),
        ({}, TABLE.replace("10.2,45", "45,110.2"), "swapped", 3),
        ({"rate": {"activity": {"column": "rtae"}}}, TABLE, "did you mean 'rate'", None),
        ({"rate": {"activity": 0.1}}, TABLE, "no column 'share'", 1),
        ({"rate": {"column": "rate"}}, TABLE, "what the column holds", None),
        ({"rate": {"slip_rate": {"column": "rate"}}}, TABLE, "form of rate", None),
        ({"mfd": MFD | {"mmax": {"column": "mmax"}}}, TABLE.replace("7.26", "4.9"), "on line 4", None),
        ({"depths": {"column": "depth"}, "lower_depth": 10}, TABLE, "below lower_depth", None),
        ({"points": [[10, 45, 1]]}, TABLE, "table of cells", None),
        ({"points": {"table": "cells.csv", "where": {"b": 3}}}, TABLE, "no row", None),
        ({"rupture": {"boundary": "strict", "top_depth": 1}}, TABLE, "no polygon", None),
        ({"rupture": {"top_depth": 20}, "lower_depth": 15}, TABLE, "top_depth of 20", None),
    ],
)
def test_a_bad_grid_is_refused_with_its_place(tmp_path, change, table, said, line):
    write(tmp_path, table, "cells.csv")
    (problem,) = problems(tmp_path, study({"a": GRID | change}))
    assert said in f"{problem.message}; {problem.fix}"
    assert line is None or (problem.position.file.name, problem.position.line) == ("cells.csv", line)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (FAULT | {"rupture": {"top_depth": 2}}, "only a zone's"),
        (area([square(0.2), square(0.5)]), "does not lie inside"),
        (area([[square(0.2)], [square(0.5)]]), "overlap"),
    ],
)
def test_other_sources_are_refused_what_does_not_fit_them(tmp_path, source, said):
    (problem,) = problems(tmp_path, study({"a": source}))
    assert said in problem.message


def test_realisations_that_are_not_picked_apart_warn(tmp_path):
    write(tmp_path, "lon,lat,rate\n10,45,0.1\n10.2,45,0.1\n10,45,0.2\n10.2,45,0.3\n", "cells.csv")
    assert any("pick one set with `where`" in text for text in warnings_of(tmp_path, GRID))


def test_the_usgs_ruptures_have_their_published_sizes(tmp_path):
    """Square until 17 km wide; and Wells and Coppersmith's length, which a thin crust does not stretch."""
    for scaling, ratio, length in [
        ("somerville01_area", 1, 10 ** (7.5 - 4.366) / 17),
        ("wc94_length_all", 1.5, 90.157),
    ]:
        rule = {"scaling": scaling, "aspect_ratio": ratio, "top_depth": 5, "points_below": 6}
        source = {key: value for key, value in GRID.items() if key != "depths"} | {
            "rupture": rule,
            "lower_depth": 22,
        }
        write(tmp_path, TABLE, "cells.csv")
        ruptures = logictree.load(write(tmp_path, study({"a": source}))).facts[0].recurrences[0].ruptures
        (mechanism,) = ruptures.mechanisms(finite=True)
        ((column, shape, _),) = ruptures.rectangles(
            np.array([5.95, 7.5]), mechanism, ruptures.zone.hypocentres
        ).shapes
        assert (column, shape.length, shape.width, shape.ztor) == approx((1, length, 17, 5), rel=1e-4)
