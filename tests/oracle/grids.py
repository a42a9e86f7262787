"""Every rupture of a grid with cells, columns or finite ruptures, written from the manual alone."""

import csv
import math

import numpy as np

from tests.oracle.ruptures import RADIUS, area_of, magnitude_rates, project


def grid_ruptures(source, site, integration):
    """Each cell is a source of its own. Those of one magnitude and depth are then put together."""
    together = {}
    for lon, lat, share, own in _cells(source):
        east, north, parts = _parts(lon, lat, source.get("cell", 0), site, integration.get("area_step", 2))
        depths = np.atleast_1d(own.get("depths", 0))
        for magnitude, rate in magnitude_rates(own, integration.get("magnitude_step", 0.05)):
            for depth in depths:
                entry = east, north, rate * share * parts / len(depths)
                together.setdefault((round(magnitude, 9), float(depth)), []).append(entry)
    for (magnitude, depth), entries in together.items():
        east, north, rate = np.concatenate(entries, axis=1)
        for mechanism in source.get("mechanisms", [{}]):
            plane = {"strike": None, "dip": 90, "rake": 0, "probability": 1} | mechanism
            rows = _rows(source, magnitude, depth, plane, east[:, None], north[:, None], integration)
            count = rows["rrup"].shape[1]
            yield rows | {"rate": rate[:, None] * plane["probability"] / count, "mag": magnitude}


def _cells(source):
    points = source["points"]
    if isinstance(points, list):
        yield from ((lon, lat, share, source) for lon, lat, share in points)
        return

    def filled(value, row):
        if isinstance(value, dict):
            return (
                float(row[value["column"]])
                if "column" in value
                else {k: filled(v, row) for k, v in value.items()}
            )
        return [filled(item, row) for item in value] if isinstance(value, list) else value

    with open(points["table"], encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if all(row[key] == wanted for key, wanted in points.get("where", {}).items()):
                yield float(row["lon"]), float(row["lat"]), float(row.get("share", 1)), filled(source, row)


def _parts(lon, lat, cell, site, step):
    """Where the site lies from each part of a cell, and the parts' shares."""
    distance = np.hypot(*project(lon, lat, site))
    sides = math.radians(cell) * RADIUS / (step * max(2 * RADIUS * math.sin(distance / RADIUS / 2) / 100, 1))
    counts = [max(math.ceil(side - 1e-9), 1) for side in (sides * math.cos(math.radians(lat)), sides)]
    lons, lats = np.meshgrid(
        *(at + cell * ((np.arange(n) + 0.5) / n - 0.5) for at, n in zip((lon, lat), counts, strict=True))
    )
    east, north = project(site["lon"], site["lat"], {"lon": lons.ravel(), "lat": lats.ravel()})
    areas = np.cos(np.radians(lats.ravel()))
    return east, north, areas / areas.sum()


def _rows(source, magnitude, depth, plane, east, north, integration):
    """By (epicentre, strike)."""
    rule, repi = source.get("rupture", "point"), np.hypot(east, north)
    fields = {"rake": plane["rake"], "dip": plane["dip"]}
    if rule == "point" or magnitude < rule.get("points_below", 0):
        depth = depth if rule == "point" else rule.get("top_depth", depth)
        rrup = np.hypot(repi, depth)
        fields |= {"width": 0.01, "ztor": depth, "hypo_depth": depth, "ry0": 0, "fhw": 0}
        return fields | {"rjb": repi, "rx": -repi - 0.001, "rrup": rrup, "rhyp": rrup}
    sin, cos = math.sin(math.radians(plane["dip"])), round(math.cos(math.radians(plane["dip"])), 15)
    upper, lower = rule.get("top_depth", source.get("upper_depth")), source["lower_depth"]
    area = area_of(magnitude, rule.get("scaling", "wc94_area"), plane["rake"])
    width = min(math.sqrt(area / rule.get("aspect_ratio", 2)), (lower - upper) / sin)
    top = upper if "top_depth" in rule else min(max(depth - width * sin / 2, upper), lower - width * sin)
    hypocentre = depth if rule.get("fixed_hypocentre") else top + width * sin / 2
    back, length = (hypocentre - top) * cos / sin, area / width  # from the epicentre to the top edge
    if plane["strike"] is None:
        reach = math.hypot(length / 2, max(abs(back), abs(width * cos - back)))
        count = 2 * min(max(math.ceil(math.pi * reach / integration.get("area_step", 2) / 2), 6), 45)
        turn = math.pi / 2 - (np.arange(count) + 0.5) * math.pi / count
    else:
        turn = np.arctan2(east, north) - math.radians(plane["strike"])
    rx, ry0 = repi * np.sin(turn) + back, np.maximum(abs(repi * np.cos(turn)) - length / 2, 0)
    down = np.clip(rx * cos - top * sin, 0, width)
    return fields | {
        "width": width,
        "ztor": top,
        "hypo_depth": hypocentre,
        "rx": rx,
        "ry0": ry0,
        "fhw": rx >= 0,
        "rjb": np.hypot(ry0, np.maximum(np.maximum(-rx, rx - width * cos), 0)),
        "rrup": np.sqrt(ry0**2 + (rx - down * cos) ** 2 + (top + down * sin) ** 2),
        "rhyp": np.hypot(repi, hypocentre),
    }
