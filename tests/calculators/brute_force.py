"""Distances to dense meshes of points, by spherical trigonometry that shares no code with the product."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from logictree_calculators.ruptures import RuptureSize
from logictree_models.scaling import SCALING_LAWS

R = 6371.0
KM = 180 / np.pi / R
PEER = RuptureSize(SCALING_LAWS["peer"](), 2)
EVERYTHING = frozenset(
    ["mag", "rake", "dip", "width", "ztor", "hypo_depth", "rrup", "rjb", "rx", "ry0", "rhyp", "fhw"]
)


def gather(ruptures, magnitudes, site, needs=EVERYTHING, max_distance=5000.0, collapse=False, **options):
    """Every row as columns of one table, after checking the form of each batch."""
    parts = []
    for batch in ruptures.batches(
        np.array(magnitudes, float), *site, max_distance, needs, collapse, **options
    ):
        counts = np.diff(batch.offsets)
        assert batch.columns.dtype == batch.offsets.dtype == np.int64
        assert batch.offsets[0] == 0 and counts.min() > 0 and (np.diff(batch.columns) > 0).all()
        assert batch.offsets[-1] == len(batch.fields["rrup"]) <= options.get("rows", 16384)
        assert {"rake", *needs} - {"mag"} <= set(batch.fields)
        table = {"p": batch.probability, **batch.fields}
        for value in table.values():
            assert type(value) is float or (value.dtype == np.float64 and value.flags.c_contiguous)
        table = {name: np.broadcast_to(value, len(batch)) for name, value in table.items()}
        parts.append(table | {"column": np.repeat(batch.columns, counts)})
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]} if parts else {}


def range_and_bearing(lon, lat, to_lon, to_lat):
    a, b, turn = np.radians(lat), np.radians(to_lat), np.radians(to_lon - lon)
    haversine = np.sin((b - a) / 2) ** 2 + np.cos(a) * np.cos(b) * np.sin(turn / 2) ** 2
    north = np.cos(a) * np.sin(b) - np.sin(a) * np.cos(b) * np.cos(turn)
    return 2 * R * np.arcsin(np.sqrt(haversine)), np.arctan2(np.sin(turn) * np.cos(b), north)


def travel(lon, lat, distance, bearing):
    a, d = np.radians(lat), distance / R
    b = np.arcsin(np.sin(a) * np.cos(d) + np.cos(a) * np.sin(d) * np.cos(bearing))
    turn = np.arctan2(np.sin(bearing) * np.sin(d) * np.cos(a), np.cos(d) - np.sin(a) * np.sin(b))
    return lon + np.degrees(turn), np.degrees(b)


def moved(points, north, east):
    """Carry (lon, lat, ...) points rigidly up the meridian 0, then round the pole."""
    lon, lat = np.array([point[:2] for point in points], float).T
    lon, lat = travel(east, north, *range_and_bearing(0, 0, lon, lat))
    return tuple(((x + 180) % 360 - 180, y, *p[2:]) for x, y, p in zip(lon, lat, points, strict=True))


def resample(line, count):
    """Evenly spaced (lon, lat, depth), and the line's length."""
    lon, lat, depth = np.array(line, float).T
    lengths, bearings = range_and_bearing(lon[:-1], lat[:-1], lon[1:], lat[1:])
    run = np.append(0, np.cumsum(lengths))
    at = np.linspace(0, run[-1], count)
    i = np.minimum(np.searchsorted(run, at, side="right") - 1, len(lengths) - 1)
    return np.stack([*travel(lon[i], lat[i], at - run[i], bearings[i]), np.interp(at, run, depth)], -1), run[
        -1
    ]


@dataclass
class Sheet:
    """Points by (line, level), the share of each line's area above them, and the lines' sizes."""

    points: np.ndarray
    shares: np.ndarray
    widths: np.ndarray  # that set the part of a line that a rupture covers
    areas: np.ndarray  # that each line stands for
    side: float = 1

    def reversed(self):
        return Sheet(self.points[::-1], self.shares[::-1], self.widths[::-1], self.areas[::-1], -self.side)


def _halves(values):
    return (np.concatenate([values, 0 * values[:1]]) + np.concatenate([0 * values[:1], values])) / 2


def fault_sheet(trace, dips, upper, spacing=0.05):
    line = [(*point, upper) for point in trace]
    length = resample(line, 2)[1]
    top = resample(line, int(length / spacing))[0]
    middle = resample([line[0], line[-1]], 3)[0][1]
    strike = range_and_bearing(*middle[:2], *trace[-1])[1]
    pole = travel(*middle[:2], np.pi / 2 * R, strike + np.pi / 2)
    bearing = range_and_bearing(top[:, 0], top[:, 1], *pole)[1]
    depths = np.array([upper, *(depth for depth, _ in dips)], float)
    angles = np.radians([dip for _, dip in dips])
    offsets = np.append(0, np.cumsum(np.diff(depths) / np.tan(angles)))
    down = np.append(0, np.cumsum(np.diff(depths) / np.sin(angles)))
    lon, lat = travel(top[:, :1], top[:, 1:2], offsets, bearing[:, None])
    points = np.stack([lon, lat, np.broadcast_to(depths, lon.shape)], -1)
    areas = _halves(np.full(len(top) - 1, length * down[-1] / (len(top) - 1)))
    return Sheet(points, np.broadcast_to(down / down[-1], lon.shape), np.full(len(top), down[-1]), areas)


def interface_sheet(edges, lines=1500, cuts=8):
    rows, lengths = zip(*(resample(edge, lines) for edge in edges), strict=True)
    levels = [rows[0]]
    for a, b in pairwise(rows):
        distance, bearing = range_and_bearing(a[:, 0], a[:, 1], b[:, 0], b[:, 1])
        for f in np.arange(1, cuts + 1) / cuts:
            lon, lat = travel(a[:, 0], a[:, 1], f * distance, bearing)
            levels.append(np.stack([lon, lat, a[:, 2] + f * (b[:, 2] - a[:, 2])], -1))
    points = np.stack(levels, axis=1)

    def heron(*corners):
        a, b, c = (
            np.hypot(range_and_bearing(p[..., 0], p[..., 1], q[..., 0], q[..., 1])[0], p[..., 2] - q[..., 2])
            for p, q in zip(corners, corners[1:] + corners[:1], strict=True)
        )
        return np.sqrt(np.maximum((a + b + c) * (b + c - a) * (a + c - b) * (a + b - c), 0)) / 4

    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    cells = (heron(a, b, c) + heron(a, c, d) + heron(a, b, d) + heron(b, c, d)) / 2
    spacing = np.mean(lengths) / (lines - 1)
    reach = [max(min(i, lines - 1 - i, round(25 / spacing)), 1) for i in range(lines)]
    smooth = np.array([cells[max(i - n, 0) : i + n].mean(axis=0) for i, n in enumerate(reach)]) / spacing
    down = np.column_stack([np.zeros(lines), smooth.cumsum(axis=1)])
    return Sheet(points, down / down[:, -1:], down[:, -1], _halves(cells.sum(axis=1)))


def distances(sheets, site, area=np.inf, width=np.inf, along=0.5, down=0.5, levels=200):
    """Of the rupture that is these parts of the way through its room along strike and down dip."""
    covered = [np.minimum(1, width / sheet.widths) for sheet in sheets]
    total = sum((sheet.areas * part).sum() for sheet, part in zip(sheets, covered, strict=True))
    area = min(area, total)
    start, before, pieces, centre = along * (total - area), 0, [], (np.inf,)
    for sheet, part in zip(sheets, covered, strict=True):
        swept = before + np.cumsum(sheet.areas * part) - sheet.areas * part / 2
        before += (sheet.areas * part).sum()
        inside = np.flatnonzero((swept >= start) & (swept <= start + area))
        if len(inside) < 2:
            continue
        at = down * (1 - part[inside, None]) + part[inside, None] * np.linspace(0, 1, levels + 1)
        points, shares = sheet.points[inside], sheet.shares[inside]
        distance, bearing = range_and_bearing(*site, points[..., 0], points[..., 1])
        x, y, z = (
            np.array([np.interp(*line) for line in zip(at, shares, values, strict=True)])
            for values in (distance * np.sin(bearing), distance * np.cos(bearing), points[..., 2])
        )
        pieces.append((x, y, z, sheet.side))
        miss = np.abs(swept[inside] - start - area / 2)
        centre = min(centre, (miss.min(), *(v[miss.argmin(), levels // 2] for v in (x, y, z))))
    return {
        "rrup": min(np.sqrt(x**2 + y**2 + z**2).min() for x, y, z, _ in pieces),
        "rjb": min(np.hypot(x, y).min() for x, y, _, _ in pieces),
        "ztor": min(z.min() for _, _, z, _ in pieces),
        "hypo_depth": centre[3],
        "rhyp": np.linalg.norm(centre[1:]),
        **_gc2([(x[:, 0] + 1j * y[:, 0], side) for x, y, _, side in pieces], sheets, site),
    }


def _gc2(strands, sheets, site):
    """The means of the local coordinates along the top edge, weighted by 1 / r**2, as a plain sum."""
    ends = np.array([sheets[0].points[0, 0], sheets[-1].points[-1, 0]])
    distance, bearing = range_and_bearing(*site, ends[:, 0], ends[:, 1])
    strike = np.diff(distance * (np.sin(bearing) + 1j * np.cos(bearing)))[0]
    run, last, weights, u, t = 0, strands[0][0][0], [], [], []
    for top, side in strands:
        run += ((top[0] - last) * np.conj(strike)).real / abs(strike)
        steps, middles = np.diff(top), (top[1:] + top[:-1]) / 2
        local = -middles * np.conj(steps) / np.abs(steps)
        weights.append(np.abs(steps) / np.abs(middles) ** 2)
        u.append(local.real + run + np.cumsum(np.abs(steps)) - np.abs(steps) / 2)
        t.append(-side * local.imag)
        run, last = run + np.abs(steps).sum(), top[-1]
    u, t = (np.average(np.concatenate(values), weights=np.concatenate(weights)) for values in (u, t))
    return {"rx": t, "ry0": max(-u, u - run, 0)}
