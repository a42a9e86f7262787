"""The world's land, from Natural Earth at 1:10 million. tests/figures/make_coast.py makes the file."""

import math
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from logictree_models.arrays import Floats, Ints

STEP = 0.004  # degrees: the file's coordinates are whole numbers of these


@cache
def _rings() -> tuple[Floats, Ints, Floats]:
    """All points, where each ring starts, and each one's bounds. A ring inside another is a lake."""
    with files(__package__).joinpath("coast.npz").open("rb") as file, np.load(file) as stored:
        points, starts = stored["steps"].cumsum(axis=1).T * STEP, np.append(0, stored["sizes"].cumsum())
    bounds = np.hstack([np.minimum.reduceat(points, starts[:-1]), np.maximum.reduceat(points, starts[:-1])])
    return points, starts, bounds


def land(box: tuple[float, float, float, float], pixel: float) -> list[Any]:
    """Polygons to fill by the even-odd rule, without those too small to see. Longitudes may pass 180."""
    points, starts, bounds = _rings()
    west, south, east, north = box
    low, high = bounds[:, :2], bounds[:, 2:]
    found = []
    for turn in range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1):
        shift = np.array([360.0 * turn, 0])
        meets = ((low + shift < (east, north)) & (high + shift > (west, south))).all(axis=1)
        for ring in np.flatnonzero(meets & ((high - low).max(axis=1) > 2 * pixel)).tolist():
            found.append(shapely.polygons(points[starts[ring] : starts[ring + 1]] + shift))
    return found
