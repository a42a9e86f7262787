"""The sources and the sites seen from above."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from logictree.figures.maps.sheet import Box, pixel_size
from logictree.figures.summary import RunSummary
from logictree_models.arrays import Floats
from logictree_models.geometry import FaultSection, Surface

LEAST_ZOOM = 1.8  # that earns the faults a map of their own


@dataclass(frozen=True, eq=False)
class Footprint:
    """A source over all its branches."""

    number: int
    name: str
    colour: str
    kind: str  # fault, interface or zone
    surfaces: Any  # shapely geometries, in degrees
    lines: Any
    dips: list[tuple[Any, float]]  # a top edge, and the azimuth of its dip


class Footprints:
    """Longitudes run on through the date line, within half a turn of the first site's."""

    def __init__(self, found: RunSummary) -> None:
        self._centre = float(found.arrays["lon"][0])
        lon = (found.arrays["lon"] - self._centre + 180) % 360 - 180 + self._centre
        self.sites = np.column_stack([lon, found.arrays["lat"]])
        facts = found.study.facts if found.study else []
        self.sources = [self._footprint(found, index) for index, each in enumerate(facts) if each.recurrences]
        faults = [each for each in self.sources if each.kind == "fault"]
        self.extent, self.fault_extent = self._bounds(self.sources), self._bounds(faults)
        zoom = pixel_size(self.extent) / pixel_size(self.fault_extent)
        self.faults_apart = len(faults) > 1 and zoom > LEAST_ZOOM

    def _bounds(self, prints: list[Footprint]) -> Box:
        shapes = [shape for each in prints for shape in (each.surfaces, each.lines)]
        return tuple(shapely.total_bounds([*shapes, shapely.multipoints(self.sites)]))

    def _line(self, points: Floats) -> Any:
        points = points - np.array([360 * np.round((points[0, 0] - self._centre) / 360), 0])
        return shapely.linestrings(np.vstack([points, points[-1:]]))

    def _ring(self, points: Floats) -> Any:
        return self._line(np.vstack([points, points[:1], points[:1]]))

    def _footprint(self, found: RunSummary, source: int) -> Footprint:
        assert found.study is not None
        facts, key = found.study.facts[source], found.source_key(source)
        zones = {b.outline.tobytes(): b.outline for b in facts.bodies if not isinstance(b, Surface)}
        edges = {section.top_edge.tobytes(): section.top_edge for section in facts.sections}
        tops = {name: self._line(edge) for name, edge in edges.items()}
        dipping = [section for section in facts.sections if not section.vertical]
        dips = {(s.top_edge.tobytes(), round(s.dip_azimuth)) for s in dipping}
        outlines = [shapely.make_valid(shapely.polygons(self._ring(s.outline).coords)) for s in dipping]
        faults = any(isinstance(section, FaultSection) for section in facts.sections)
        return Footprint(
            source + 1,
            key.label,
            key.colour,
            "fault" if faults else "interface" if tops else "zone",
            shapely.union_all(outlines),
            shapely.multilinestrings([*tops.values(), *map(self._ring, zones.values())]),
            [(tops[top], azimuth) for top, azimuth in sorted(dips)],
        )
