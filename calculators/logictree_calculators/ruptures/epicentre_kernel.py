"""Cuts a grid's cells into parts, and finds where a site lies from each. Points are unit vectors."""

import math

import numpy as np
from numpy.typing import NDArray

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints

RADIUS = 6371.0


@compiled
def cut_cells(
    points: Floats, site: Floats, limit: float, size: float, step: float, fine: float, cuts: NDArray[np.int32]
) -> int:
    """Fill in each cell's rows and columns of parts, or 0 beyond the cosine `limit`; give their number."""
    count = 0
    for cell in range(len(points)):
        x, y, z = points[cell, 0], points[cell, 1], points[cell, 2]
        cosine = x * site[0] + y * site[1] + z * site[2]
        rows = columns = 0
        if cosine >= limit:
            chord = RADIUS * math.sqrt(max(2 - 2 * cosine, 0.0))
            sides = size * RADIUS / (step * max(chord / fine, 1.0))
            rows = max(math.ceil(sides - 1e-9), 1)
            columns = max(math.ceil(sides * math.sqrt(x * x + y * y) - 1e-9), 1)
        cuts[cell, 0], cuts[cell, 1] = rows, columns
        count += rows * columns
    return count


@compiled
def locate(
    points: Floats,
    site: Floats,
    size: float,
    cuts: NDArray[np.int32],
    reach: float,
    found: Floats,
    cells: Ints,
) -> int:
    """Fill in (Repi, east, north, share of its cell) for the parts within reach; give their number."""
    count, rows, columns = 0, 0, 0
    ups, overs = np.empty((0, 2)), np.empty((0, 2))
    for cell in range(len(points)):
        if not cuts[cell, 0]:
            continue
        if cuts[cell, 0] != rows:
            rows = cuts[cell, 0]
            ups = _turns(size, rows)
        if cuts[cell, 1] != columns:
            columns = cuts[cell, 1]
            overs = _turns(size, columns)
        x, y, sin_centre = points[cell, 0], points[cell, 1], points[cell, 2]
        cos_centre = max(math.sqrt(x * x + y * y), 1e-300)
        # The site, with the globe turned so that the cell's centre is at longitude 0.
        site_x, site_y = (site[0] * x + site[1] * y) / cos_centre, (site[1] * x - site[0] * y) / cos_centre
        total = 0.0
        for row in range(rows):
            total += columns * abs(cos_centre * ups[row, 0] - sin_centre * ups[row, 1])
        for row in range(rows):
            cos_lat = cos_centre * ups[row, 0] - sin_centre * ups[row, 1]
            sin_lat = sin_centre * ups[row, 0] + cos_centre * ups[row, 1]
            for column in range(columns):
                outward = site_x * overs[column, 0] + site_y * overs[column, 1]
                east = site_y * overs[column, 0] - site_x * overs[column, 1]
                north = site[2] * cos_lat - outward * sin_lat
                sine, cosine = math.sqrt(east * east + north * north), outward * cos_lat + site[2] * sin_lat
                repi = RADIUS * (math.asin(sine) if cosine > 0.5 else math.atan2(sine, cosine))
                if repi <= reach:
                    over_site = sine < 1e-13
                    found[0, count] = 0.0 if over_site else repi
                    found[1, count] = 0.0 if over_site else east / sine
                    found[2, count] = 1.0 if over_site else north / sine
                    found[3, count], cells[count] = abs(cos_lat) / total, cell
                    count += 1
    return count


@compiled
def _turns(size: float, count: int) -> Floats:
    """The cosine and sine of the angle from a cell's centre to each of its parts' centres."""
    turns = np.empty((count, 2))
    for part in range(count):
        angle = size * ((part + 0.5) / count - 0.5)
        turns[part, 0], turns[part, 1] = math.cos(angle), math.sin(angle)
    return turns
