"""Maps of the sources and the sites, and of ground motion at many sites."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from logictree.figures.axes import BELOW_AXIS, Axis, frame, multiples, round_values
from logictree.figures.summary import RunSummary
from logictree.figures.svg import (
    BLUE,
    COLOURS,
    GREEN,
    INK,
    MUTED,
    VERMILION,
    WIDE,
    Canvas,
    Figure,
    Key,
    as_markup,
    ramp,
    shorten,
    text_width,
)
from logictree.figures.words import figures, rate_label
from logictree.study.source_facts import SourceFacts
from logictree_models.arrays import Floats
from logictree_models.geometry import FaultSection, Surface

KM_PER_DEGREE = 111.195
LEFT, RIGHT, TOP, BOTTOM = 72, 660, 50, 540
NEAR = 50.0  # km to the edge of a site's own map
NAMED_SITES = 12
LEAST_ZOOM = 1.8  # that earns the faults a map of their own
KINDS = {VERMILION: "Fault: top edge", BLUE: "Interface: top edge", GREEN: "Zone"}
PROJECTION = "#e4e1e0"

Box = tuple[float, float, float, float]  # west, south, east, north; or left, top, right, bottom


@dataclass(frozen=True)
class Footprint:
    """A source seen from above, over all its branches."""

    number: int
    name: str
    colour: str
    surfaces: Any  # shapely geometries, in degrees
    lines: Any
    dips: list[tuple[Any, float]]  # a top edge, and the azimuth of its dip


class _Room:
    """What the labels of one map should keep clear of."""

    def __init__(self) -> None:
        self.taken: list[Box] = []
        self._traces = np.empty((0, 3))  # points along the top edges, each with its source's number

    def add_trace(self, line: Floats, source: int) -> None:
        points = _along(line, np.linspace(0, 1, int(_length(line) / 6) + 2).tolist())
        self._traces = np.vstack([self._traces, [(*point, source) for point in points]])

    def take(
        self, spots: list[tuple[float, float]], across: float, up: float, source: int = 0
    ) -> tuple[float, float]:
        """The first spot that covers least. A source's label may cover its own trace."""
        x, y = np.array(spots).T[:, :, None]
        left, top, right, bottom = np.array(self.taken).reshape(-1, 4).T
        covered = (x - across < right) & (x + across > left) & (y - up < bottom) & (y + up > top)
        xs, ys, _ = self._traces[self._traces[:, 2] != source].T
        crossed = ((abs(xs - x) < across) & (abs(ys - y) < up)).any(axis=1)
        outside = (x - across < LEFT) | (x + across > RIGHT) | (y - up < TOP) | (y + up > BOTTOM)
        at, down = spots[int((crossed + 2 * covered.sum(axis=1) + 100 * outside[:, 0]).argmin())]
        self.taken.append((at - across, down - up, at + across, down + up))
        return at, down


class Maps:
    """Longitudes run on through the date line, within half a turn of the first site's."""

    def __init__(self, found: RunSummary) -> None:
        self._found = found
        self._centre = float(found.arrays["lon"][0])
        lon = (found.arrays["lon"] - self._centre + 180) % 360 - 180 + self._centre
        self._sites = np.column_stack([lon, found.arrays["lat"]])
        facts = found.study.facts if found.study else []
        self._prints = [self._footprint(n, each) for n, each in enumerate(facts, 1) if each.recurrences]
        faults = [each for each in self._prints if each.colour == VERMILION]
        self._extent, self._fault_extent = self._bounds(self._prints), self._bounds(faults)
        self._faults_apart = len(faults) > 1 and _pixel(self._extent) > LEAST_ZOOM * _pixel(
            self._fault_extent
        )

    def overview(self) -> Figure | None:
        if self._faults_apart:
            return self._source_map(
                self._extent, "The whole study; the faults have their own map", plain=True
            )
        return self._source_map(self._extent, "The whole study") if self._prints else None

    def faults(self) -> Figure | None:
        """Only where interfaces or zones reach so far that the whole study's map crowds the faults."""
        return self._source_map(self._fault_extent, "The faults") if self._faults_apart else None

    def near(self, site: int) -> Figure | None:
        """Only where the whole study's map is too coarse to show the site's surroundings."""
        lon, lat = self._sites[site]
        half, squeeze = NEAR / KM_PER_DEGREE, _squeeze(lat)
        west, south, east, north = self._extent
        if len(self._sites) > NAMED_SITES or max((east - west) * squeeze, north - south) < 4 * half:
            return None
        box = (lon - half / squeeze, lat - half, lon + half / squeeze, lat + half)
        return self._source_map(box, f"Around {self._found.sites[site]}", site) if self._prints else None

    def motion(self, imt: int, rate: int) -> Figure | None:
        """Where the sites are too many to compare by their spectra."""
        found = self._found
        levels = found.arrays["uhs_mean"][:, imt, rate]
        if len(levels) <= len(COLOURS) or np.isnan(levels).all():
            return None
        canvas, x, y = _sheet((*self._sites.min(axis=0), *self._sites.max(axis=0)))
        for each in self._prints:
            for line in _parts(each.lines, x, y):
                canvas.line(line.ravel().tolist(), MUTED, 1.2)
        low, high = np.nanmin(levels), np.nanmax(levels)
        edges = round_values(low, max(high, low * 1.01), 8)
        if high / low > 10:
            edges = multiples(low, high, (1, 2, 5) if high / low < 1000 else (1,))
        colours = ramp(len(edges) + 1)[::-1]
        radius = min(max(110 / math.sqrt(len(levels)), 2), 8)
        for name, (lon, lat), level in zip(found.sites, self._sites.tolist(), levels.tolist(), strict=True):
            known = not math.isnan(level)
            colour = colours[int(np.searchsorted(edges, level, "right"))] if known else "#ffffff"
            tip = f"{as_markup(name)}: {f'{figures(level)} g' if known else 'off the curve'}"
            canvas.circle(x.at(lon), y.at(lat), radius, colour, MUTED, tip)
        labels = [f"under {edges[0]:g}", *(f"{edge:g} or more" for edge in edges)]
        keys = [*zip(labels[::-1], colours[::-1], strict=True), ("off the curve", "#ffffff")]
        canvas.text(RIGHT + 16, TOP + 10, f"{found.imts[imt]} (g)", bold=True)
        for row, (label, colour) in enumerate(keys if np.isnan(levels).any() else keys[:-1]):
            canvas.circle(RIGHT + 24, TOP + 30 + 20 * row, 7, colour, MUTED)
            canvas.text(RIGHT + 38, TOP + 34 + 20 * row, label, size=11)
        _scale_bar(canvas, y)
        subtitle = f"{found.imts[imt]} at {rate_label(found.rates[rate])}"
        return canvas.finish("Mean ground motion by site", subtitle, BOTTOM + BELOW_AXIS, found.illustrative)

    def _bounds(self, prints: list[Footprint]) -> Box:
        shapes = [shape for each in prints for shape in (each.surfaces, each.lines)]
        return tuple(shapely.total_bounds([*shapes, shapely.multipoints(self._sites)]))

    def _footprint(self, number: int, facts: SourceFacts) -> Footprint:
        def line(points: Floats) -> Any:
            turns = np.round((points[0, 0] - self._centre) / 360)
            points = points - np.array([360 * turns, 0])
            return shapely.linestrings(np.vstack([points, points[-1:]]))

        def ring(points: Floats) -> Any:
            return line(np.vstack([points, points[:1], points[:1]]))

        zones = {b.outline.tobytes(): b.outline for b in facts.bodies if not isinstance(b, Surface)}
        tops = {section.top_edge.tobytes(): line(section.top_edge) for section in facts.sections}
        dipping = [section for section in facts.sections if not section.vertical]
        dips = {(s.top_edge.tobytes(), round(s.dip_azimuth)) for s in dipping}
        outlines = [shapely.make_valid(shapely.polygons(ring(s.outline).coords)) for s in dipping]
        faults = any(isinstance(section, FaultSection) for section in facts.sections)
        return Footprint(
            number,
            facts.subtree.name,
            VERMILION if faults else BLUE if tops else GREEN,
            shapely.union_all(outlines),
            shapely.multilinestrings([*tops.values(), *map(ring, zones.values())]),
            [(tops[top], azimuth) for top, azimuth in sorted(dips)],
        )

    def _source_map(self, box: Box, subtitle: str, site: int | None = None, plain: bool = False) -> Figure:
        """`plain` leaves the faults without numbers and arrows."""
        canvas, x, y = _sheet(box)
        view = shapely.box(x.low, y.low, x.high, y.high)
        prints = [
            each for each in self._prints if view.intersects(each.lines) or view.intersects(each.surfaces)
        ]
        for each in prints:
            for outline in _parts(each.surfaces, x, y):
                canvas.polygon(outline.ravel().tolist(), each.colour, 0.12)
        _scale_bar(canvas, y)
        marked = [each for each in prints if not (plain and each.colour == VERMILION)]
        room = _Room()
        for each in sorted(prints, key=lambda each: each.colour != GREEN):
            for line in _parts(each.lines, x, y) or _specks(each.lines, x, y):
                zone = each.colour == GREEN
                canvas.line(line.ravel().tolist(), each.colour, 1.3 if zone else 2, "6 3" if zone else "")
                if not zone:
                    room.add_trace(line, each.number)
        for each in marked:
            for top, azimuth in each.dips:
                if lines := _parts(top, x, y):
                    room.taken += _arrow(canvas, max(lines, key=_length), azimuth, each.colour)
        self._draw_sites(canvas, x, y, room, site)
        for each in marked:
            lines = _parts(each.lines, x, y) or _specks(each.lines, x, y) or _parts(each.surfaces, x, y)
            if lines:
                _badge(canvas, max(lines, key=_length), each, room)
        bottom = max(_source_key(canvas, marked), BOTTOM + BELOW_AXIS)
        keys = [
            Key(label, colour, 1.3, "6 3") if colour == GREEN else Key(label, colour, 2)
            for colour, label in KINDS.items()
            if any(each.colour == colour for each in prints)
        ]
        if any(each.dips for each in prints):
            keys.append(Key("Shaded: surface seen from above. Arrow: dip direction", PROJECTION))
        bottom = canvas.legend(LEFT, bottom, keys)
        return canvas.finish("Sources and sites", subtitle, bottom, self._found.illustrative)

    def _draw_sites(self, canvas: Canvas, x: Axis, y: Axis, room: _Room, chosen: int | None) -> None:
        places = {
            site: (x.at(lon), y.at(lat))
            for site, (lon, lat) in enumerate(self._sites.tolist())
            if x.low <= lon <= x.high and y.low <= lat <= y.high
        }
        few = len(self._sites) <= NAMED_SITES
        size = 6 if few else 2.5
        for at, down in places.values():
            corners = (at, down - size * 1.2, at - size, down + size * 0.7, at + size, down + size * 0.7)
            canvas.polygon(corners, INK, edge="#ffffff" if few else "")
            room.taken += [(at - size, down - size, at + size, down + size)] * few
        for site in sorted(places, key=lambda site: site != chosen) if few else ():
            name = shorten(self._found.sites[site], 140, 12)
            (at, down), half = places[site], text_width(name, 12) / 2 + 1
            spots = [
                (at + side * (half + gap), down + rise * (gap + 6))
                for gap in (9, 24, 40)
                for side, rise in ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, 1), (1, 1), (-1, -1))
            ]
            middle, level = room.take(spots, half, 7)
            if spots.index((middle, level)) >= 4:
                canvas.line((at, down, min(max(at, middle - half), middle + half), level), INK, 0.6)
            canvas.polygon(_corners(room.taken[-1]), "#ffffff", 0.8)
            canvas.text(middle, level + 4, name, "middle", 11, bold=True)


def _squeeze(lat: float) -> float:
    return max(math.cos(math.radians(lat)), 0.05)


def _pixel(box: Box) -> float:
    """In degrees of latitude, with a margin around the box."""
    west, south, east, north = box
    across = (east - west) * _squeeze((south + north) / 2)
    return 1.12 * max(across / (RIGHT - LEFT), max(north - south, 0.1) / (BOTTOM - TOP))


def _sheet(box: Box) -> tuple[Canvas, Axis, Axis]:
    """A plate carrée that is true to scale at its middle, grown to fill the frame."""
    west, south, east, north = box
    lon, lat = (west + east) / 2, (south + north) / 2
    squeeze, pixel = _squeeze(lat), _pixel(box)
    across, up = pixel * (RIGHT - LEFT) / squeeze / 2, pixel * (BOTTOM - TOP) / 2
    meridians = tuple(
        (value, _degrees((value + 180) % 360 - 180, "WE"))
        for value in round_values(lon - across, lon + across, 8)
    )
    parallels = tuple(
        (value, _degrees(value, "SN")) for value in round_values(lat - up, lat + up, 8) if abs(value) <= 90
    )
    x = Axis("Longitude (degrees)", lon - across, lon + across, LEFT, RIGHT, named=meridians)
    y = Axis("Latitude (degrees)", lat - up, lat + up, BOTTOM, TOP, named=parallels)
    canvas = Canvas(WIDE)
    canvas.parts.append(frame(x, y))
    return canvas, x, y


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 6)
    return f"{size:g}°{sides[value > 0] if size not in (0, 180) else ''}"


def _parts(geometry: Any, x: Axis, y: Axis) -> list[Floats]:
    """The lines or outlines within the frame, in pixels."""
    inside = shapely.clip_by_rect(geometry, x.low, y.low, x.high, y.high)
    parts = shapely.get_parts(shapely.get_parts(shapely.simplify(inside, (y.high - y.low) / 2000)))
    found = (shapely.get_coordinates(getattr(part, "exterior", part)) for part in parts)
    return [np.column_stack([x.pixels(each[:, 0]), y.pixels(each[:, 1])]) for each in found if len(each) > 1]


def _specks(geometry: Any, x: Axis, y: Axis) -> list[Floats]:
    """A zone of one point has no outline."""
    lon, lat = shapely.get_coordinates(geometry)[0]
    return [np.array([[x.at(lon), y.at(lat)]])] if x.low <= lon <= x.high and y.low <= lat <= y.high else []


def _length(line: Floats) -> float:
    return float(np.hypot(*np.diff(line, axis=0).T).sum())


def _along(line: Floats, parts: list[float]) -> list[tuple[float, float]]:
    run = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    xs, ys = (np.interp(np.array(parts) * run[-1], run, axis).tolist() for axis in line.T)
    return list(zip(xs, ys, strict=True))


def _arrow(canvas: Canvas, line: Floats, azimuth: float, colour: str) -> list[Box]:
    """Returns the room that it takes: none where it would leave the frame."""
    [(x, y)] = _along(line, [0.5])
    size = min(max(_length(line) / 2, 8), 17)
    dx, dy = size * math.sin(math.radians(azimuth)), -size * math.cos(math.radians(azimuth))
    if not (LEFT < x + dx < RIGHT and TOP < y + dy < BOTTOM):
        return []
    neck_x, neck_y = x + 0.55 * dx, y + 0.55 * dy
    canvas.line((x, y, neck_x, neck_y), colour, 1.4)
    canvas.polygon(
        (x + dx, y + dy, neck_x - dy / 4, neck_y + dx / 4, neck_x + dy / 4, neck_y - dx / 4), colour
    )
    return [(min(x, x + dx) - 2, min(y, y + dy) - 2, max(x, x + dx) + 2, max(y, y + dy) + 2)]


def _badge(canvas: Canvas, line: Floats, source: Footprint, room: _Room) -> None:
    """The source's number: on its line if that is long and has room, else tied to it by a leader."""
    on_line = _along(line, [0.25, 0.75, 0.15, 0.85, 0.35, 0.65, 0.05, 0.95])
    x, y = on_line[0]
    around = [
        (x + gap * math.cos(turn * math.pi / 6), y + gap * math.sin(turn * math.pi / 6))
        for gap in (18, 34, 52, 72, 96)
        for turn in range(12)
    ]
    spot = room.take([*(on_line if _length(line) > 70 else ()), *around], 9, 9, source.number)
    if spot not in on_line:
        canvas.line((x, y, *spot), MUTED, 0.6)
    _number(canvas, *spot, source)


def _number(canvas: Canvas, x: float, y: float, source: Footprint) -> None:
    canvas.circle(x, y, 8, "#ffffff", source.colour, as_markup(source.name))
    canvas.text(x, y + 3.5, str(source.number), "middle", 10 if source.number < 100 else 8)


def _corners(box: Box) -> tuple[float, ...]:
    left, top, right, bottom = box
    return left, top, right, top, right, bottom, left, bottom


def _source_key(canvas: Canvas, prints: list[Footprint]) -> float:
    """Beside the map; what does not fit there goes under it. Returns where it ends."""
    beside = (BOTTOM - TOP) // 18 + 1
    y = float(TOP)
    for index, each in enumerate(prints):
        row, column = divmod(index - beside, 4)
        x, y = (
            (RIGHT + 22, TOP + 8 + 18 * index)
            if row < 0
            else (LEFT + 8 + 201 * column, BOTTOM + 54 + 18 * row)
        )
        _number(canvas, x, y, each)
        canvas.text(x + 13, y + 4, shorten(each.name, 198 if row < 0 else 176, 11), size=11)
    return y + 12


def _scale_bar(canvas: Canvas, y: Axis) -> None:
    """Above the frame, where it covers nothing."""
    km_per_pixel = (y.high - y.low) * KM_PER_DEGREE / (BOTTOM - TOP)
    km = multiples(12 * km_per_pixel, 120 * km_per_pixel, (1, 2, 5))[-1]
    start, end, level = RIGHT - km / km_per_pixel, RIGHT, TOP - 8
    canvas.line((start, level - 4, start, level, end, level, end, level - 4), INK, 1.4)
    canvas.text((start + end) / 2, level - 6, f"{km:g} km", "middle", 11)
