"""What the maps of sources share: each source in its colour with its number, and the sites."""

import math

import shapely

from logictree.figures.axes import BELOW_AXIS
from logictree.figures.maps.footprints import Footprint, Footprints
from logictree.figures.maps.room import Room, along, length
from logictree.figures.maps.sheet import BOTTOM, LEFT, RIGHT, SEA, TOP, Box, Sheet
from logictree.figures.summary import RunSummary
from logictree.figures.svg import GREY, INK, Canvas, Figure, Key, as_markup, shorten, text_width
from logictree_models.arrays import Floats

NAMED_SITES = 12
NUMBERED = 64  # sources in one map; those with smaller shares of the hazard are grey
NUMBERED_AMONG_MANY = 16
MOST_NUMBERS = 99  # with more sources, each map numbers its own
STYLES = {"fault": (2.2, ""), "interface": (3.0, ""), "zone": (1.3, "6 3")}
KINDS = {"fault": "Fault: top edge", "interface": "Interface: top edge", "zone": "Zone"}
PROJECTION = "#e4e1e0"


def source_map(
    found: RunSummary, box: Box, subtitle: str, site: int | None = None, plain: bool = False
) -> Figure:
    """`plain` leaves the faults without numbers and arrows."""
    sheet, room, every = Sheet(box), Room(), found.kept(Footprints)
    canvas, view = sheet.canvas, shapely.box(*sheet.box)
    prints = [each for each in every.sources if view.intersects(each.lines) or view.intersects(each.surfaces)]
    order = found.sources_by_share if site is None else found.source_ranks[site]
    rank = {source + 1: place for place, source in enumerate(order)}
    ranked = sorted(prints, key=lambda each: rank[each.number])
    coloured = set(ranked[:NUMBERED])
    marked = [each for each in prints if each in coloured and not (plain and each.kind == "fault")]
    if site is None and len(ranked) > NUMBERED:
        marked = [each for each in marked if each in ranked[:NUMBERED_AMONG_MANY]]
    short = len(found.sources) <= MOST_NUMBERS
    numbers = {each: each.number if short else place for place, each in enumerate(marked, 1)}
    for each in ranked[NUMBERED:]:
        for line in sheet.lines(each.lines):
            canvas.line(line.ravel().tolist(), GREY, 0.6)
    prints = [each for each in prints if each in coloured]
    for each in prints:
        sheet.fill(each.surfaces, each.colour, 0.1)
    lines = {each: sheet.lines(each.lines) or _specks(sheet, each) for each in prints}
    for each in sorted(prints, key=lambda each: (each.kind != "zone", -rank[each.number])):
        for line in lines[each]:
            canvas.curve(line.ravel().tolist(), Key(each.name, each.colour, *STYLES[each.kind]), "")
            if each.kind != "zone":
                room.add_trace(line, each.number)
    for each in marked:
        arrows = [(max(cut, key=length), azimuth) for top, azimuth in each.dips if (cut := sheet.lines(top))]
        for line, azimuth in arrows:
            room.taken += _arrow(canvas, line, azimuth, each.colour)
    _draw_sites(found, sheet, every.sites, room, site)
    for each in marked:
        if own := lines[each] or sheet.lines(each.surfaces):
            _badge(canvas, max(own, key=length), each, numbers[each], room)
    bottom = max(_source_key(canvas, numbers), BOTTOM + BELOW_AXIS)
    keys = [Key(KINDS[kind], INK, *STYLES[kind]) for kind in KINDS if any(p.kind == kind for p in prints)]
    if any(each.dips for each in prints):
        keys.append(Key("Seen from above; an arrow points down dip", PROJECTION))
    if len(ranked) > NUMBERED:
        keys.append(Key(f"{len(ranked) - NUMBERED:,} sources with smaller shares", GREY, 0.6))
    bottom = canvas.legend(LEFT, bottom, [*keys, Key("Water", SEA)])
    return canvas.finish("Sources and sites", subtitle, bottom, found.stamp)


def _specks(sheet: Sheet, source: Footprint) -> list[Floats]:
    """A zone of one point has no outline."""
    point = shapely.get_coordinates(source.lines)[:1]
    return [sheet.pixels(point)] if len(point) and sheet.holds(*point[0]) else []


def _draw_sites(found: RunSummary, sheet: Sheet, sites: Floats, room: Room, chosen: int | None) -> None:
    canvas = sheet.canvas
    places = {
        site: (sheet.x.at(lon), sheet.y.at(lat))
        for site, (lon, lat) in enumerate(sites.tolist())
        if sheet.holds(lon, lat)
    }
    few = len(sites) <= NAMED_SITES
    size = 6 if few else 2.5
    for at, down in places.values():
        corners = (at, down - size * 1.2, at - size, down + size * 0.7, at + size, down + size * 0.7)
        canvas.polygon(corners, INK, edge="#ffffff" if few else "")
        room.taken += [(at - size, down - size, at + size, down + size)] * few
    for site in sorted(places, key=lambda site: site != chosen) if few else ():
        name = shorten(found.site_labels[site], 140, 12)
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


def _arrow(canvas: Canvas, line: Floats, azimuth: float, colour: str) -> list[Box]:
    """Returns the room that it takes: none where it would leave the frame."""
    [(x, y)] = along(line, [0.5])
    size = min(max(length(line) / 2, 8), 17)
    dx, dy = size * math.sin(math.radians(azimuth)), -size * math.cos(math.radians(azimuth))
    if not (LEFT < x + dx < RIGHT and TOP < y + dy < BOTTOM):
        return []
    neck_x, neck_y = x + 0.55 * dx, y + 0.55 * dy
    canvas.line((x, y, neck_x, neck_y), colour, 1.4)
    canvas.polygon(
        (x + dx, y + dy, neck_x - dy / 4, neck_y + dx / 4, neck_x + dy / 4, neck_y - dx / 4), colour
    )
    return [(min(x, x + dx) - 2, min(y, y + dy) - 2, max(x, x + dx) + 2, max(y, y + dy) + 2)]


def _badge(canvas: Canvas, line: Floats, source: Footprint, number: int, room: Room) -> None:
    """The source's number: on its line if that is long and has room, else tied to it by a leader."""
    on_line = along(line, [0.25, 0.75, 0.15, 0.85, 0.35, 0.65, 0.05, 0.95])
    x, y = on_line[0]
    around = [
        (x + gap * math.cos(turn * math.pi / 6), y + gap * math.sin(turn * math.pi / 6))
        for gap in (18, 34, 52, 72, 96)
        for turn in range(12)
    ]
    spot = room.take([*(on_line if length(line) > 70 else ()), *around], 9, 9, source.number)
    if spot not in on_line:
        canvas.line((x, y, *spot), source.colour, 0.8)
    _number(canvas, *spot, source, number)


def _number(canvas: Canvas, x: float, y: float, source: Footprint, number: int) -> None:
    canvas.circle(x, y, 9, source.colour, tip=as_markup(source.name))
    canvas.circle(x, y, 7, "#ffffff", tip=as_markup(source.name))
    canvas.text(x, y + 3.4, str(number), "middle", 9.5)


def _corners(box: Box) -> tuple[float, ...]:
    left, top, right, bottom = box
    return left, top, right, top, right, bottom, left, bottom


def _source_key(canvas: Canvas, numbers: dict[Footprint, int]) -> float:
    """Beside the map; what does not fit there goes under it. Returns where it ends."""
    beside = (BOTTOM - TOP) // 19 + 1
    y = float(TOP)
    for index, each in enumerate(numbers):
        row, column = divmod(index - beside, 4)
        x, y = (
            (RIGHT + 22, TOP + 8 + 19 * index)
            if row < 0
            else (LEFT + 8 + 201 * column, BOTTOM + 54 + 19 * row)
        )
        _number(canvas, x, y, each, numbers[each])
        canvas.text(x + 13, y + 4, shorten(each.name, 198 if row < 0 else 176, 11), size=11)
    return y + 12
