"""A strict boundary: the part of a rupture beyond its zone's polygon is cut off."""

import numpy as np

from logictree_calculators.ruptures.batch import Fields
from logictree_calculators.ruptures.epicentres import Epicentres
from logictree_calculators.ruptures.rectangles import Rectangle
from logictree_models.arrays import Floats
from logictree_models.geometry import Zone, sphere


class Boundary:
    """The polygon's sides about each of some epicentres, on the map of one site."""

    def __init__(self, zone: Zone, step: float, seen: Epicentres, lon: float, lat: float) -> None:
        frame, points = sphere.Frame(lon, lat), zone.epicentres(step)[0][seen.cells]
        self._seen, self._inside = seen, zone.shape.contains(points)
        self._sides = np.column_stack([axis for ends in zone.shape.sides for axis in frame.equidistant(ends)])
        x, y = frame.equidistant(points)
        self._places = np.column_stack([x, y])
        # Each epicentre's own north, as an azimuth on the map.
        self._norths = np.where(seen.repi > 0, np.arctan2(-x, -y) - np.arctan2(seen.east, seen.north), 0)

    def fields(self, rectangle: Rectangle, part: slice, strikes: Floats) -> Fields:
        """Of the epicentres in `part` at each strike in turn. Rx, Ztor and width are the whole rupture's."""
        from logictree_calculators.ruptures import boundary_kernel as kernel

        seen, strikes = self._seen, strikes[None, :]
        east, north, repi = (array[part, None] for array in (seen.east, seen.north, seen.repi))
        along = repi * (east * np.sin(strikes) + north * np.cos(strikes))
        across = repi * (east * np.cos(strikes) - north * np.sin(strikes))
        fields = rectangle.fields(along.ravel(), across.ravel())
        near = rectangle.offset - rectangle.breadth / 2
        shape = np.array([rectangle.length / 2, near, rectangle.breadth, rectangle.ztor, rectangle.height])
        kernel.cut(
            self._sides,
            self._places[part],
            self._inside[part],
            self._norths[part, None] + strikes,
            shape,
            rectangle.reach,
            *(fields[name] for name in ("rrup", "rjb", "ry0")),
        )
        return fields
