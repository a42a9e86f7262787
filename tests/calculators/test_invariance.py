"""Hazard does not depend on where on the globe a model stands, or on how its trace is typed."""

import numpy as np
import pytest

from tests.builders import FAULT, compute, study

TRACE = [(0, -20), (3, 0), (-2, 25)]  # km east and north of the origin
POLYGON = [(-40, -40), (45, -35), (40, 40), (-40, 30)]
SITES = [(8, 2), (-8, 2)]


def place(points, lon, lat):
    """At the same distance and azimuth from another origin."""
    east, north = np.array(points, float).T
    arc, azimuth, lat = np.hypot(east, north) / 6371, np.arctan2(east, north), np.radians(lat)
    sine = np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * np.cos(azimuth)
    turn = np.arctan2(np.sin(azimuth) * np.sin(arc) * np.cos(lat), np.cos(arc) - np.sin(lat) * sine)
    return np.column_stack([(lon + np.degrees(turn) + 180) % 360 - 180, np.degrees(np.arcsin(sine))]).tolist()


def hazard(folder, lon=0.0, lat=0.0, trace=TRACE, **fault):
    zone = {"kind": "area", "region": "crustal", "polygon": place(POLYGON, lon, lat), "depths": [8]}
    sources = {
        "fault": FAULT | {"trace": place(trace, lon, lat)} | fault,
        "zone": zone | {"rate": {"activity": 0.01}, "mfd": FAULT["mfd"]},
    }
    sites = [
        {"id": f"s{n}", "lon": x, "lat": y, "vs30": 400} for n, (x, y) in enumerate(place(SITES, lon, lat))
    ]
    return compute(folder, study(sources, {"model": "cy14"}, sites=sites))["source_rate"][:, 0]


@pytest.mark.parametrize(("lon", "lat"), [(180, 0), (-179.99, -40), (25, 70)])
def test_a_moved_model_keeps_its_hazard(tmp_path, lon, lat):
    np.testing.assert_allclose(hazard(tmp_path, lon, lat), hazard(tmp_path), rtol=1e-3)


def test_a_reversed_trace_mirrors_it(tmp_path):
    north = [(0, -20), (0, 25)]
    forward, backward = (hazard(tmp_path, trace=trace)[:, 0] for trace in (north, north[::-1]))
    assert forward[0, -1] > 3 * forward[1, -1]  # the hanging wall lies to the east
    np.testing.assert_allclose(backward[::-1], forward, rtol=1e-6)
    np.testing.assert_allclose(
        hazard(tmp_path, trace=north[::-1], dip_direction="E")[:, 0], forward, rtol=1e-6
    )


def test_a_repeated_vertex_changes_nothing(tmp_path):
    assert (hazard(tmp_path, trace=[TRACE[0], *TRACE[:2], *TRACE[1:]]) == hazard(tmp_path)).all()
