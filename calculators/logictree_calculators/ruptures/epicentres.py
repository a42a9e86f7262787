"""A zone's epicentres as one site sees them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from logictree_models.arrays import Floats, Ints
from logictree_models.geometry import Zone, sphere
from logictree_models.geometry.cells import FINE_WITHIN, Cells
from logictree_models.geometry.zone import Depths
from logictree_models.mfd.by_cell import CellRates


@dataclass(frozen=True, eq=False)
class Epicentres:
    """Epicentre i has the chance `parts[i] * shares[row, cells[i]]`, given the magnitude of that row."""

    repi: Floats
    east: Floats  # the direction of the site, as a unit vector on each epicentre's own compass
    north: Floats
    cells: Ints  # the square of a polygon, or the cell of a grid
    parts: Floats
    shares: Floats  # (magnitude, cell), with one row if the magnitudes are alike

    def __len__(self) -> int:
        return len(self.repi)

    def __getitem__(self, index: Ints) -> "Epicentres":
        located = self.repi[index], self.east[index], self.north[index]
        return Epicentres(*located, self.cells[index], self.parts[index], self.shares)

    def weights(self, column: int) -> Floats:
        return self.parts * self.shares[min(column, len(self.shares) - 1)][self.cells]


def epicentres(
    zone: Zone, step: float, magnitudes: Floats, lon: float, lat: float, reach: float
) -> Iterator[tuple[Depths, Epicentres]]:
    """Those within `reach` km, with their hypocentres' depths: all at once, or a layer at a time."""
    from logictree_calculators.ruptures import epicentre_kernel as kernel

    site, (centre, radius), grid = sphere.Frame(lon, lat).centre, zone.cap, zone.cells
    if sphere.arc(centre, site) > reach + radius:
        return
    points, shares = zone.epicentres(step)
    limit = math.cos(min((reach + (grid.radius if grid else 0) + 0.01) / sphere.RADIUS, math.pi))
    size = math.radians(grid.size) if grid else 0.0
    cuts = np.empty((len(points), 2), np.int32)
    count = kernel.cut_cells(points, site, limit, size, step, FINE_WITHIN, cuts)
    found, cells = np.empty((4, count)), np.empty(count, np.int64)
    count = kernel.locate(points, site, size, cuts, reach, found, cells)
    if not count:
        return
    repi, east, north, parts = found[:, :count]
    by_magnitude = _by_magnitude(grid.rates, magnitudes.tobytes()) if grid and grid.rates else shares[None]
    seen = Epicentres(repi, east, north, cells[:count], parts, by_magnitude)
    yield from _layers(grid, seen) if grid and grid.depth is not None else [(zone.hypocentres, seen)]


def _layers(grid: Cells, seen: Epicentres) -> Iterator[tuple[Depths, Epicentres]]:
    for depth, shares in grid.layers(seen.cells):
        yield ((depth, 1.0),), replace(seen, parts=seen.parts * shares)[np.flatnonzero(shares)]


@lru_cache(maxsize=2)
def _by_magnitude(rates: CellRates, magnitudes: bytes) -> Floats:
    table = rates.table()[np.searchsorted(rates.magnitudes, np.frombuffer(magnitudes))]
    table /= np.maximum(table.sum(axis=1, keepdims=True), 1e-300)
    return table
