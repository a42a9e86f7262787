"""Builds the ruptures of an area or a grid."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from logictree.schema import source_schema as schema
from logictree.schema.mistakes import refuse, under
from logictree_calculators.ruptures import Placement, RuptureSize, ZoneRuptures
from logictree_models.geometry import Cells, Mechanism, Zone
from logictree_models.geometry.slips import blaming_strays
from logictree_models.units import doubt

ZONE_KEYS = ("fixed_hypocentre", "fixed_epicentre", "top_depth", "points_below", "boundary")
SPACING_SLACK = 1.2  # a cell may be this many times the spacing of the points, or as much less


def zone_ruptures(
    source: schema.Distributed,
    where: Any,
    rupture: schema.Rupture | None,
    size: RuptureSize | None,
    step: float,
) -> ZoneRuptures:
    """`where` is the polygon, or the cells."""
    placement = _placement(source, rupture) if rupture else Placement()
    cells = where if isinstance(where, Cells) else None
    own_depths = cells is not None and cells.depth is not None
    if size and placement.top_depth is None and None in (source.upper_depth, source.lower_depth):
        raise refuse(
            "finite ruptures need depths to stay within", "add upper_depth and lower_depth", "rupture"
        )
    depths = tuple((entry.depth, entry.probability) for entry in source.depths or ())
    if not (depths or own_depths):
        if placement.top_depth is None or placement.fixed_hypocentre or placement.fixed_epicentre:
            raise refuse("`depths` is missing", "add it")
        depths = ((placement.top_depth, 1.0),)
    mechanisms = []
    for index, entry in enumerate(source.mechanisms or [schema.MechanismEntry()]):
        with under("mechanisms", index):
            mechanisms.append(Mechanism(**entry.model_dump()))
    limits = source.upper_depth, source.lower_depth
    ring = () if cells or np.iterable(where[0][0] if len(where) else 0) else where
    with blaming_strays((ring, ("polygon",))):
        zone = Zone(None if cells else where, cells, depths, tuple(mechanisms), *limits)
    return ZoneRuptures(zone, size, step, placement)


def _placement(source: schema.Distributed, rupture: schema.Rupture) -> Placement:
    with under("rupture"):
        if rupture.fixed_hypocentre and rupture.fixed_epicentre:
            raise refuse("a fixed hypocentre has a fixed epicentre", "keep one of the two", "fixed_epicentre")
        if rupture.boundary == "strict" and not isinstance(source, schema.Area):
            raise refuse(
                "a grid has no polygon to cut its ruptures at", "remove it, or use an area", "boundary"
            )
        top, lower = rupture.top_depth, math.inf if source.lower_depth is None else source.lower_depth
        if top is not None and not (source.upper_depth or 0) <= top < lower:
            message = f"a top_depth of {top:g} km is not within the zone's depths"
            raise refuse(message, "keep it from upper_depth to above lower_depth", "top_depth")
    below = -math.inf if rupture.points_below is None else rupture.points_below
    return Placement(
        rupture.fixed_hypocentre, rupture.fixed_epicentre, top, below, rupture.boundary == "strict"
    )


def sized(cells: Cells, size: float | None, value: dict[str, Any]) -> Cells:
    """The cells with their side, and a warning where that is missing or is not their spacing."""
    spacing = _spacing(cells) if size != 0 else None
    if size is None and len(cells.lon) > 1:
        side = f"`cell: {spacing:.4g}`" if spacing else "`cell`, in degrees,"
        doubt(
            value["kind"],
            "the grid has no `cell`, so each rate stands at one point: the hazard is too high on a point "
            "and too low between them",
            f"add {side} to spread each over its cell, or `cell: 0` if points are meant",
        )
    elif size and spacing and not 1 / SPACING_SLACK < size / spacing < SPACING_SLACK:
        fix = f"`cell` is a cell's whole side in degrees: should it be {spacing:.4g}?"
        doubt(value["cell"], f"`cell` is {size:g}, and the points lie {spacing:.4g} degrees apart", fix)
    return replace(cells, size=size) if size else cells


def _spacing(cells: Cells) -> float | None:
    """In degrees, if most of the points have a neighbour that far to the east."""
    order = np.lexsort((cells.lon, cells.lat))
    gaps = np.diff(cells.lon[order])[np.diff(cells.lat[order]) == 0].round(4)
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    return float(gaps[counts.argmax()]) if counts.max(initial=0) >= max(len(order) / 2, 3) else None
