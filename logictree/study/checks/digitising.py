"""Warns of traces, edges and polygons that were probably digitised wrongly, whatever file they came from."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from logictree.problems import Position, Problem
from logictree.schema.source_schema import COMPASS
from logictree.study.source_facts import SourceFacts
from logictree.tree.nodes import Items, Scalar, locate, walk
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.geometry import FaultSection, Surface, sphere
from logictree_models.geometry.slips import doubling_back, stray_point

OPPOSITE = 120.0  # degrees between two dip directions
JOINED = 10.0  # km between the ends of segments that continue one another


def digitising_slips(facts: SourceFacts) -> Iterator[Problem]:
    lines = [line for s in facts.sections for line in ([s.trace] if isinstance(s, FaultSection) else s.edges)]
    slips = [(line, stray_point(line) or doubling_back(line)) for line in dict.fromkeys(lines)]
    slips += [(ring, stray_point(ring)) for ring in _zone_points(facts)]
    for line, slip in slips:
        if slip:
            lon, lat = line[slip.point][:2]
            position = _typed_at(facts, lon, lat)
            message = (
                slip.message if position else slip.message.replace("this point", f"[{lon:.10g}, {lat:.10g}]")
            )
            yield Problem(
                position or facts.subtree.expression.position, facts.subtree.name, message, slip.fix
            )
    if not any(slip for _, slip in slips):
        yield from _opposite_dips(facts)


def _zone_points(facts: SourceFacts) -> list[Any]:
    zones = [body for body in facts.bodies if not isinstance(body, Surface)]
    found = []
    for polygon in {id(zone.polygon): zone.polygon for zone in zones if zone.polygon}.values():
        found += (
            [ring for part in polygon for ring in part] if isinstance(polygon[0][0], tuple) else [polygon]
        )
    grids = {id(zone.cells.lon): zone.cells for zone in zones if zone.cells}.values()
    return found + [np.column_stack([cells.lon, cells.lat]) for cells in grids]


def _typed_at(facts: SourceFacts, lon: float, lat: float) -> Position | None:
    for part in walk(facts.subtree.expression):
        if isinstance(part, Items) and [x.value for x in part.items[:2] if isinstance(x, Scalar)] == [
            lon,
            lat,
        ]:
            return part.position
    return None


def _opposite_dips(facts: SourceFacts) -> Iterator[Problem]:
    """With no dip_direction a fault dips to the right of its trace, so the way it is drawn matters."""
    dipping = [s for s in facts.sections if isinstance(s, FaultSection) and not s.vertical]
    if all(section.dip_direction is not None for section in dipping) or len({s.trace for s in dipping}) < 2:
        return
    subtree, seen = facts.subtree, set()
    whole: dict[Any, tuple[FaultSection, Any]] = {}
    for assignment, leaf in subtree.leaves:
        shapes = tuple(id(part.recurrence.ruptures) for part in leaf.parts) if leaf else ()
        if not leaf or shapes in seen or leaf.kind not in ("fault", "fault_system"):
            continue
        seen.add(shapes)
        named = {
            name: section
            for part in leaf.parts
            if isinstance(ruptures := part.recurrence.ruptures, FloatingRuptures)
            for name, section in zip(part.segments or ("",), ruptures.surface.sections, strict=True)
            if isinstance(section, FaultSection) and not section.vertical
        }
        linked = [set(part.segments) for part in leaf.parts]
        for (first, a), (second, b) in combinations(named.items(), 2):
            if _opposed(a, b) and _drawn_against(a, b, any({first, second} <= each for each in linked)):
                position = locate(subtree.expression, assignment, ("segments", second), "", at_key=True)[0]
                message = f"the segment {second} is drawn against {first}, "
                message += f"so it dips {_way(b)} and {first} {_way(a)}"
                yield Problem(position, subtree.name, message, _FIX)
                return
        if "" in named:
            whole.setdefault((named[""].trace, named[""].dip_direction), (named[""], assignment))
    for (a, _), (b, assignment) in combinations(whole.values(), 2):
        if _opposed(a, b) and a.trace not in (b.trace, b.trace[::-1]) and a.dip_direction == b.dip_direction:
            message = (
                f"this trace is drawn against another branch's, so it dips {_way(b)} and that one {_way(a)}"
            )
            yield Problem(
                locate(subtree.expression, assignment, ("trace",), "")[0], subtree.name, message, _FIX
            )
            return


_FIX = "give `dip_direction`, for all or for each; with none, a fault dips to the right of its trace"


def _opposed(a: FaultSection, b: FaultSection) -> bool:
    apart = abs((a.dip_azimuth - b.dip_azimuth + 180) % 360 - 180)
    return apart > OPPOSITE and None in (a.dip_direction, b.dip_direction)


def _drawn_against(a: FaultSection, b: FaultSection, linked: bool) -> bool:
    """Head to head, or tail to tail. Round a horseshoe, segments in order dip opposite ways too."""
    gaps = sphere.arc(a.top_points[[0, -1]][:, None], b.top_points[[0, -1]])
    return bool(
        np.diag(gaps).min() <= gaps.min() and (linked or gaps.min() < max(JOINED, a.length, b.length))
    )


def _way(section: FaultSection) -> str:
    return COMPASS[round(section.dip_azimuth / 22.5) % 16]
