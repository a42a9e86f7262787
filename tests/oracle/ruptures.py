"""Every rupture of a straight fault, an area or a grid of points, written from the equations alone."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.integrate import quad

from tests.oracle.renewal import renewed

RADIUS = 6371.0


def project(lon, lat, site):
    """East and north of the site, keeping distance and azimuth."""
    turn, lat, home = np.radians(np.subtract(lon, site["lon"])), np.radians(lat), np.radians(site["lat"])
    haversine = np.sin((lat - home) / 2) ** 2 + np.cos(lat) * np.cos(home) * np.sin(turn / 2) ** 2
    distance = 2 * RADIUS * np.arcsin(np.sqrt(haversine))
    north = np.cos(home) * np.sin(lat) - np.sin(home) * np.cos(lat) * np.cos(turn)
    azimuth = np.arctan2(np.sin(turn) * np.cos(lat), north)
    return distance * np.sin(azimuth), distance * np.cos(azimuth)


def magnitude_rates(source, step, area=None):
    return renewed(_long_term_rates(source, step, area), source.get("renewal"))


def _long_term_rates(source, step, area):
    mfd, rate = source["mfd"], source.get("rate", {})
    if mfd["kind"] == "incremental":
        return list(zip(mfd["magnitudes"], mfd["rates"], strict=True))
    moment_rate = 3e11 * area * 1e10 * rate["slip_rate"] / 10 if "slip_rate" in rate else None
    if mfd["kind"] == "delta":
        return [
            (mfd["magnitude"], rate.get("activity") or moment_rate / 10 ** (16.05 + 1.5 * mfd["magnitude"]))
        ]
    low, top = mfd["mmin"], mfd["mmax"] if "mmax" in mfd else mfd["mchar"] + 0.25

    def density(m):
        if mfd["kind"] == "truncated_normal":
            return np.exp(-0.5 * ((m - mfd["mchar"]) / mfd["sigma"]) ** 2)
        flat = mfd["kind"] == "characteristic" and m > top - 0.5
        return 10 ** (-mfd["b"] * (top - 1.5 if flat else m))

    def integral(function, start, end):
        return quad(function, start, end, points=[top - 0.5] if start < top - 0.5 < end else None, epsabs=0)[
            0
        ]

    if moment_rate is not None:
        scale = moment_rate / integral(lambda m: density(m) * 10 ** (16.05 + 1.5 * m), 0, top)
    else:
        scale = (
            10 ** rate["a_value"] * mfd["b"] * np.log(10)
            if "a_value" in rate
            else rate["activity"] / integral(density, low, top)
        )
    edges = [*np.arange(low, top - 1e-9, step), top]
    return [((start + end) / 2, scale * integral(density, start, end)) for start, end in pairwise(edges)]


def ruptures(source, site, integration):
    """Yields a mapping of arrays for each magnitude: `rate`, and what a ground-motion model reads."""
    from tests.oracle.grids import grid_ruptures

    tabled = any(isinstance(source.get(key), dict) for key in ("points", "rupture"))
    plain = source["kind"] == "area" or not (tabled or source.get("cell"))
    found = _fault if source["kind"] == "fault" else _points if plain else grid_ruptures
    for rows in found(source, site, integration):
        arrays = dict(
            zip(rows, (array.ravel() for array in np.broadcast_arrays(*rows.values())), strict=True)
        )
        limit = integration.get("max_distance", 1000)
        if isinstance(limit, dict):
            limit = np.interp(arrays["mag"], *zip(*sorted(limit["by_magnitude"].items()), strict=True))
        near = arrays["rrup"] <= limit
        if near.any():
            yield {name: array[near].astype(float) for name, array in arrays.items()}


def area_of(magnitude, scaling, rake):
    if scaling == "peer":
        return 10 ** (magnitude - 4)
    a, b = (-3.42, 0.90) if not 45 <= abs(rake) <= 135 else (-3.99, 0.98) if rake > 0 else (-2.87, 0.82)
    return 10 ** (a + b * magnitude)


def _fault(source, site, integration):
    (lon0, lat0), (lon1, lat1) = source["trace"]
    length = np.hypot(*project(lon1, lat1, {"lon": lon0, "lat": lat0}))
    start, end = np.array(project(lon0, lat0, site)), np.array(project(lon1, lat1, site))
    east, north = (end - start) / np.hypot(*(end - start))
    along, across = -(start[0] * east + start[1] * north), -(start[0] * north - start[1] * east)
    across = across if abs(across) > 5e-7 else 0.0  # a site on the trace
    sin, cos = np.sin(np.radians(source["dip"])), np.round(np.cos(np.radians(source["dip"])), 15)
    top, step = source["upper_depth"], integration.get("rupture_step", 1)
    width = (source["lower_depth"] - top) / sin
    rule = source.get("rupture", {})
    for magnitude, rate in magnitude_rates(source, integration.get("magnitude_step", 0.05), length * width):
        area = area_of(magnitude, rule.get("scaling", "wc94_area"), source["rake"])
        w = min(max(np.sqrt(area / rule.get("aspect_ratio", 2)), area / length), width)
        span = min(area / w, length)
        counts = [max(1, int(np.ceil(room / step - 1e-6))) for room in (length - span, width - w)]
        s = ((np.arange(counts[0]) + 0.5) / counts[0] * (length - span))[:, None]
        d = ((np.arange(counts[1]) + 0.5) / counts[1] * (width - w))[None, :]
        ry0 = np.maximum(np.maximum(s - along, along - s - span), 0)
        rx, ztor, depth = across - d * cos, top + d * sin, top + (d + w / 2) * sin
        down = np.clip(rx * cos - ztor * sin, 0, w)
        chance = np.ones((counts[0], counts[1]))
        if "hypocentre_depth" in rule:
            chance = chance * np.interp(depth, rule["hypocentre_depth"]["triangular"], [0, 1, 0])
        yield {
            "rate": rate * chance / chance.sum(),
            "mag": magnitude,
            "rake": source["rake"],
            "dip": source["dip"],
            "width": w,
            "ztor": ztor,
            "hypo_depth": depth,
            "rx": rx,
            "ry0": ry0,
            "fhw": rx >= 0,
            "rjb": np.hypot(ry0, np.maximum(np.maximum(-rx, rx - w * cos), 0)),
            "rrup": np.sqrt(ry0**2 + (rx - down * cos) ** 2 + (ztor + down * sin) ** 2),
            "rhyp": np.sqrt((s + span / 2 - along) ** 2 + (rx - w / 2 * cos) ** 2 + depth**2),
        }


def _points(source, site, integration):
    if source["kind"] == "grid":
        lon, lat, share = np.array(source["points"], float).T
    else:
        polygon = shapely.Polygon(source["polygon"])
        west, south, east, north = polygon.bounds
        cell = np.degrees(integration.get("area_step", 2) / RADIUS) / 2
        lon, lat = np.meshgrid(
            np.arange(west + cell / 2, east, cell), np.arange(south + cell / 2, north, cell)
        )
        inside = shapely.contains_xy(polygon, lon, lat)
        lon, lat, share = lon[inside], lat[inside], np.cos(np.radians(lat[inside]))
    repi, depth = np.hypot(*project(lon, lat, site))[:, None], np.array(source["depths"], float)
    fixed = {"rake": 0, "dip": 90, "width": 0.01, "ztor": depth, "hypo_depth": depth, "ry0": 0, "fhw": 0}
    distances = {
        "rjb": repi,
        "rx": -repi - 0.001,
        "rrup": np.hypot(repi, depth),
        "rhyp": np.hypot(repi, depth),
    }
    for magnitude, rate in magnitude_rates(source, integration.get("magnitude_step", 0.05)):
        yield {
            "rate": rate * share[:, None] / share.sum() / len(depth),
            "mag": magnitude,
            **fixed,
            **distances,
        }
