"""The cells of a grid, each with its share of the rate, and perhaps its own depth and magnitudes."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from logictree_models.arrays import Floats
from logictree_models.geometry import sphere, values
from logictree_models.mfd.by_cell import CellRates

DEGREE = math.radians(sphere.RADIUS)  # km
FINE_WITHIN = 100.0  # km from the site; beyond it a cell's parts grow in proportion to their distance
EXACT_DEPTHS = 64  # with more distinct depths, each cell is shared between the two layers about it,
LAYER_STEP, LAYER_ORIGIN = 0.02, 5.0  # which lie LAYER_STEP x (depth + LAYER_ORIGIN km) apart


@dataclass(frozen=True, eq=False)
class Cells(values.Value):
    """Centres, with shares that sum to 1. `size` is a cell's side in degrees, and 0 makes it a point.

    `rates`, if given, replaces the shares with ones that differ from magnitude to magnitude.
    """

    lon: Floats
    lat: Floats
    share: Floats
    size: float = 0.0
    depth: Floats | None = None
    rates: CellRates | None = None

    @classmethod
    def of(cls, rows: ArrayLike, size: float = 0.0) -> "Cells":
        """From rows of (lon, lat, share)."""
        table = np.array(rows, float)
        lon, lat, share = table[table[:, 2] > 0].T.copy()
        return cls(lon, lat, share / share.sum(), float(size))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cells) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256(repr((self.size, self.depth is None, type(self.rates))).encode())
        for part in (self.lon, self.lat, self.share, self.depth, *(self.rates.arrays if self.rates else ())):
            digest.update(b"" if part is None else part.tobytes())
        return digest.digest()

    @cached_property
    def centres(self) -> Floats:
        return sphere.vectors(self.lon, self.lat)

    @property
    def radius(self) -> float:
        """At least the km from a cell's centre to its corners."""
        return self.size * DEGREE / math.sqrt(2)

    @cached_property
    def cap(self) -> tuple[Floats, float]:
        centre = sphere.Frame.about(self.centres).centre
        farthest = self.centres[sphere.dot(self.centres, centre).argmin()]
        return centre, float(sphere.arc(farthest, centre)) + self.radius + 1e-3

    @property
    def area(self) -> float:
        return float((self.size * DEGREE) ** 2 * np.cos(np.radians(self.lat)).sum())

    @property
    def rim(self) -> Floats:
        """Points with the convex hull of the cells: the corners of the cells at the ends of each row."""
        order = np.lexsort(((self.lon - self.lon[0] + 180) % 360, self.lat))
        new_row = np.diff(self.lat[order]) != 0
        ends = order[np.append(True, new_row) | np.append(new_row, True)]
        east, north = self.size / 2 * np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])[..., None]
        return sphere.vectors(self.lon[ends] + east, np.clip(self.lat[ends] + north, -90, 90)).reshape(-1, 3)

    def distance(self, sites: sphere.Frame, depth: float | Floats) -> Floats:
        """From each site to the nearest point of a cell."""
        centres = sites.centre[:, 0]
        if np.ndim(depth):
            near = np.tile(np.arange(len(self.lon)), (len(centres), 1))
        else:
            near = (centres @ self.centres.T).argmax(axis=1)[:, None]
        lon, lat = sphere.lon_lat(centres, 0).T[..., None]
        east = np.clip((lon - self.lon[near] + 180) % 360 - 180, -self.size / 2, self.size / 2)
        north = np.clip(lat - self.lat[near], -self.size / 2, self.size / 2)
        nearest = sphere.vectors(self.lon[near] + east, self.lat[near] + north)
        return np.hypot(sphere.arc(nearest, sites.centre), depth).min(axis=1)

    def point_count(self, step: float) -> int:
        """About how many parts the cells are cut into, for a site in their midst."""
        side = self.size * DEGREE
        distances = side * np.sqrt(np.linspace(0, len(self.lon), 200) / math.pi)
        parts = np.maximum(np.ceil(side / (step * np.maximum(distances / FINE_WITHIN, 1))), 1)
        return math.ceil(len(self.lon) * float(np.mean(parts**2)))

    @cached_property
    def layer_depths(self) -> Floats:
        assert self.depth is not None
        depths = np.unique(self.depth)
        if len(depths) <= EXACT_DEPTHS:
            return depths
        top, bottom = depths[[0, -1]] + LAYER_ORIGIN
        layers = np.geomspace(top, bottom, math.ceil(math.log(bottom / top) / LAYER_STEP) + 1) - LAYER_ORIGIN
        layers[[0, -1]] = depths[[0, -1]]
        return layers

    def layers(self, cells: ArrayLike) -> Iterator[tuple[float, Floats]]:
        """Each layer's depth, and the share of each of these cells that lies in it. Mean depths are kept."""
        assert self.depth is not None
        depths = self.layer_depths
        place = np.interp(self.depth[np.asarray(cells)], depths, np.arange(len(depths)))
        for layer in np.unique([np.floor(place), np.ceil(place)]):
            yield float(depths[int(layer)]), np.maximum(1 - abs(place - layer), 0)
