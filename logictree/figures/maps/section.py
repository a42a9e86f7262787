"""A vertical cut through a site, across the fault that matters most there."""

import math
from typing import Any

import numpy as np
import shapely

from logictree.figures.axes import BELOW_AXIS, Axis, frame, round_values
from logictree.figures.kind import Kind
from logictree.figures.maps.footprints import FEW_CELLS, rings
from logictree.figures.maps.sources import NAMED_SITES
from logictree.figures.summary import RunSummary
from logictree.figures.svg import GREY, INK, MUTED, WIDE, Canvas, Figure, Key, shorten
from logictree.figures.words import signed
from logictree.schema.source_schema import COMPASS
from logictree.study.source_facts import SourceFacts
from logictree_models.arrays import Floats
from logictree_models.geometry import Cells, Surface, Zone, sphere

LEFT, RIGHT, TOP = 66, WIDE - 20, 76
LOWEST, HIGHEST = 130, 440  # of the plot, in pixels
SHORTEST, LONGEST = 30.0, 1000.0  # km to each side of the site
FARTHEST_AIM = 300.0  # km; beyond it, only a fault that leads the hazard turns the section
NAMED = 16
NEAR_CELL = 2.0  # km from the plane


class Cut:
    """The vertical plane through a site. `along` is km towards the azimuth."""

    def __init__(self, frame_: sphere.Frame, azimuth: float) -> None:
        self._frame, self.azimuth = frame_, azimuth

    def flat(self, points: Floats) -> tuple[Floats, Floats]:
        """Along, and across."""
        east, north = self._frame.equidistant(points.reshape(-1, 3))
        sin, cos = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        shape = points.shape[:-1]
        return (east * sin + north * cos).reshape(shape), (east * cos - north * sin).reshape(shape)

    def through(self, section: Any) -> Floats:
        """By (piece, end, along and depth): where each cell of the surface crosses the plane."""
        mesh = section.coarse_mesh
        nodes = np.stack([*self.flat(mesh.points), mesh.depths], axis=-1)
        if nodes[..., 1].min() > 0 or nodes[..., 1].max() <= 0:
            return np.empty((0, 2, 2))
        starts = np.stack([nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]], 2).reshape(
            -1, 4, 3
        )
        ends = np.roll(starts, -1, axis=1)
        crossed = (starts[..., 1] > 0) != (ends[..., 1] > 0)
        a, b = starts[crossed], ends[crossed]
        return (a + (b - a) * (a[:, 1] / (a[:, 1] - b[:, 1]))[:, None])[:, ::2].reshape(-1, 2, 2)

    def inside(self, zone: Zone, half: float) -> Floats:
        """As `through`: the zone's hypocentral depths, where the plane lies in it."""
        if (cells := zone.cells) and cells.depth is not None:
            return self._at_cells(cells, cells.depth)
        if cells and len(cells.lon) < FEW_CELLS:
            return np.concatenate(
                [self._at_cells(cells, np.full(len(cells.lon), z)) for z, _ in zone.hypocentres]
            )
        line = shapely.linestrings([(-half, 0), (half, 0)])
        met = shapely.Polygon()
        for ring in rings(zone):  # one inside another is a hole
            flat = np.column_stack(self.flat(sphere.vectors(*ring.T)))
            if len(flat) > 2 and flat[:, 1].min() < 0 < flat[:, 1].max():
                met = met.symmetric_difference(shapely.polygons(flat).buffer(0))
        spans = [part.bounds[::2] for part in shapely.get_parts(met.intersection(line)) if part.length]
        pieces = [[(start, depth), (end, depth)] for start, end in spans for depth, _ in zone.hypocentres]
        return np.array(pieces).reshape(-1, 2, 2)

    def _at_cells(self, cells: Cells, depths: Floats) -> Floats:
        """A short level line at the depth of each cell that the plane passes."""
        along, across = self.flat(cells.centres)
        near = abs(across) <= max(cells.radius, NEAR_CELL)
        ends = along[near, None] + max(cells.radius, NEAR_CELL) * np.array([-0.7, 0.7])
        return np.stack([ends, np.broadcast_to(depths[near, None], ends.shape)], axis=-1)


def draw(found: RunSummary, site: int) -> Figure | None:
    if found.study is None or (len(found.sites) > NAMED_SITES and site not in found.asked_sites):
        return None
    lon, lat = (float(found.arrays[name][site]) for name in ("lon", "lat"))
    ranks = [source for source in found.source_ranks[site] if found.study.facts[source].recurrences]
    cut, half = _aim([found.study.facts[s] for s in ranks[:NAMED]], sphere.Frame(lon, lat))
    lines, deepest, below = {}, HIGHEST * 2 * half / (RIGHT - LEFT), []
    for source in ranks:
        facts = found.study.facts[source]
        pieces = [cut.through(section) for section in facts.sections]
        pieces += [cut.inside(body, half) for body in facts.bodies if not isinstance(body, Surface)]
        if len(found_pieces := np.unique(np.concatenate(pieces).round(3), axis=0)):
            seen = shapely.clip_by_rect(shapely.multilinestrings(found_pieces), -half, -50, half, 1000)
            if not (shallow := shapely.clip_by_rect(seen, -half, -50, half, deepest)).is_empty:
                lines[source] = shapely.get_parts(shapely.line_merge(shallow))
            elif not seen.is_empty:
                below.append(f"{found.source_labels[source]} ({seen.bounds[1]:.0f} km and deeper)")
    if not lines:
        return None
    depths = shapely.get_coordinates(np.concatenate(list(lines.values())))[:, 1]
    x, y, stretch = _axes(half, min(depths.min(), 0), min(depths.max() * 1.08 + 1, deepest))
    canvas = Canvas(WIDE)
    canvas.parts.append(frame(x, y))
    keys = [found.source_key(source)._replace(width=2, dash="") for source in lines]
    keys[NAMED:] = [key._replace(colour=GREY, width=0.8) for key in keys[NAMED:]]
    for number, (source, own) in reversed(list(enumerate(lines.items()))):
        if not found.study.facts[source].sections:
            keys[number] = keys[number]._replace(dash="6 3", width=min(keys[number].width, 1.4))
        for points in map(shapely.get_coordinates, own):
            pixels = np.column_stack([x.pixels(points[:, 0]), y.pixels(points[:, 1])])
            values = "".join(
                f"\n{signed(along, '.1f')} km along, {depth:.1f} km deep" for along, depth in points
            )
            canvas.curve(pixels.ravel().tolist(), keys[number], values)
    middle, ground = x.at(0), y.at(0)
    canvas.polygon((middle, ground - 12, middle - 6, ground, middle + 6, ground), INK)
    canvas.text(middle, TOP - 17, shorten(found.place(site), 300), "middle", 11, bold=True)
    ends = [COMPASS[round((cut.azimuth + turn) / 22.5) % 16] for turn in (180, 0)]
    canvas.text(LEFT, TOP - 7, ends[0], bold=True, colour=MUTED)
    canvas.text(RIGHT, TOP - 7, ends[1], "end", bold=True, colour=MUTED)
    others = [Key(f"{len(keys) - NAMED:,} others", GREY, 0.8)] * (len(keys) > NAMED)
    bottom = canvas.legend(LEFT, y.start + BELOW_AXIS, keys[:NAMED] + others)
    if below:
        bottom += 16
        canvas.text(
            LEFT, bottom - 4, shorten(f"Beneath: {', '.join(below)}", RIGHT - LEFT, 11), size=11, colour=MUTED
        )
    scale = "true to scale" if stretch == 1 else f"depths drawn {stretch:g} times as long as distances"
    subtitle = f"{found.place(site)}; along azimuth {cut.azimuth:.0f}°; {scale}"
    return canvas.finish("Cross-section", subtitle, bottom, found.stamp)


def _aim(leading: list[SourceFacts], frame_: sphere.Frame) -> tuple[Cut, float]:
    """Towards the nearest part of the first fault that shows its depth; and the km to each side."""
    for place, facts in enumerate(leading):
        if not facts.sections:
            continue
        tops = {each.top_edge.tobytes(): each for each in facts.sections}.values()
        edges = {each: sphere.densify(each.top_points, each.length / 400)[8:-8] for each in tops}
        places = {each: np.array(frame_.equidistant(edge)) for each, edge in edges.items()}
        section = min(places, key=lambda each: np.hypot(*places[each]).min())
        distances, azimuths = np.hypot(*places[section]), np.degrees(np.arctan2(*places[section]))
        nearest = int(distances.argmin())
        if place and distances[nearest] > FARTHEST_AIM:
            continue
        # From beyond the fault's end, a cut to the nearest point would only graze it.
        aims = sorted({nearest, *range(0, len(distances), 16)}, key=distances.__getitem__)
        turns = [section.dip_azimuth] * bool(distances[nearest] < 1) + azimuths[aims].tolist()
        cuts = [Cut(frame_, azimuth % 180) for azimuth in turns]
        pieces = [cut.through(section) for cut in cuts]
        heights = np.array([np.ptp(each[..., 1]) if len(each) else 0 for each in pieces])
        best = int(np.argmax(heights >= 0.8 * heights.max()))
        farthest = abs(pieces[best][..., 0]).max(initial=distances[nearest])
        return cuts[best], min(max(1.25 * float(farthest), SHORTEST), LONGEST)
    return Cut(frame_, 90), 2 * SHORTEST


def _axes(half: float, top: float, bottom: float) -> tuple[Axis, Axis, float]:
    """And how many times the depths are stretched."""
    scale = (RIGHT - LEFT) / (2 * half)
    height = (bottom - top) * scale
    stretch = 1.0 if height > LOWEST * 0.7 else float(math.ceil(LOWEST / height))
    bottom = max(bottom, top + LOWEST / scale / stretch)
    x = Axis("Distance from the site (km)", -half, half, LEFT, RIGHT)
    ticks = tuple((depth, signed(depth)) for depth in round_values(top, bottom, 6))
    y = Axis("Depth (km)", bottom, top, TOP + (bottom - top) * scale * stretch, TOP, named=ticks)
    return x, y, stretch


KIND = Kind(
    ("site",),
    draw,
    "maps",
    "Every branch of each surface that the plane cuts, and each zone's hypocentral depths (dashed). The "
    "plane runs to the nearest part of the fault with the largest share; a fault that it cuts obliquely "
    "seems to dip less than it does.",
)
