"""The sources and the sites seen from above."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from logictree.figures.maps.sheet import Box, pixel_size
from logictree.figures.summary import RunSummary
from logictree_models.arrays import Floats
from logictree_models.geometry import Cells, FaultSection, Surface, Zone

LEAST_ZOOM = 1.8  # that earns the faults a map of their own
FEW_CELLS, MOST_RUNS = 20, 5000  # a run is a grid's neighbours in one row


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
        zones = {
            ring.tobytes(): ring for b in facts.bodies if not isinstance(b, Surface) for ring in rings(b)
        }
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


def rings(zone: Zone) -> list[Floats]:
    """In degrees: a polygon's rings, or the edges of the ground that a grid's cells cover."""
    covered = _covered(zone.cells) if zone.cells and len(zone.cells.lon) >= FEW_CELLS else None
    return covered or zone.outlines


@lru_cache(maxsize=64)
def _covered(cells: Cells) -> list[Floats] | None:
    """None if they lie on no lattice, or make so many pieces that their hull says more."""
    lon = (cells.lon - cells.lon[0] + 180) % 360 - 180 + cells.lon[0]
    steps = [cells.size or np.diff(np.unique(axis.round(6))).min(initial=np.inf) for axis in (lon, cells.lat)]
    places = np.array(
        [(axis - axis.min()) / step for axis, step in zip((lon, cells.lat), steps, strict=True)]
    )
    if not np.isfinite(steps).all() or abs(places - places.round()).max() > 0.05 or places.max() > 20_000:
        return None
    width = round(places[0].max()) + 2
    numbers = np.unique(places[1].round() * width + places[0].round())
    breaks = np.diff(numbers) > 1
    (row, first), last = (
        np.divmod(numbers[np.append(True, breaks)], width),
        numbers[np.append(breaks, True)] % width,
    )
    if len(row) > MOST_RUNS or 2 * len(row) > len(numbers):
        return None
    ground = shapely.simplify(shapely.union_all(shapely.box(first, row, last + 1, row + 1)), 0)
    corners = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(ground)))
    return [(ring[:-1] - 0.5) * steps + (lon.min(), cells.lat.min()) for ring in corners]
