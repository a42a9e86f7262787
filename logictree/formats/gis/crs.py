"""From a declared coordinate system to WGS84 longitude and latitude, through pyproj."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
WGS84_RADIUS = 6378137.0
AREA_SLACK = 15.0  # degrees beyond a system's area of use, which maps often stretch

_NAMES_A_FILE = re.compile(
    r"grids|PARAMETERFILE|GEOIDMODEL|\b(init|file|model)\s*=|PROJ-based", re.IGNORECASE
)

Doubt = Callable[[str, str], None]  # takes a message and a fix


def check_self_contained(crs: str) -> None:
    if _NAMES_A_FILE.search(crs):
        raise ModelError("its coordinate system names another file", "export it again with an EPSG code")


def to_lon_lat(points: Floats, crs: str, doubt: Doubt) -> Floats:
    """Of (x, y) rows: easting or longitude first, as all these formats store them."""
    if crs == WGS84:
        return points
    from pyproj import network

    connected = network.is_network_enabled()
    network.set_network_enabled(False)  # else PROJ_NETWORK lets it fetch a datum's grid
    try:
        return _transformed(points, crs, doubt)
    finally:
        network.set_network_enabled(connected)


def same_system(first: str, second: str) -> bool:
    return first == second or _system(first).equals(_system(second), ignore_axis_order=True)


@lru_cache(maxsize=16)
def _system(crs: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    check_self_contained(crs)
    try:
        system = CRS(crs).to_2d()
    except CRSError:
        message = f"the coordinate system '{' '.join(crs[:60].split())}' is not known"
        raise ModelError(message, "give it by an EPSG code, such as EPSG:32610") from None
    if not (system.is_geographic or system.is_projected):
        fix = "export it again in a geographic or projected system"
        raise ModelError(f"the coordinate system '{system.name}' has no place on the Earth", fix)
    return system


@lru_cache(maxsize=16)
def _transformer(crs: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(_system(crs), WGS84, always_xy=True)
    except ProjError:
        message = f"the coordinate system '{_system(crs).name}' cannot be turned into WGS84"
        raise ModelError(message, "export it again with the CRS EPSG:4326") from None


def _transformed(points: Floats, crs: str, doubt: Doubt) -> Floats:
    system, transformer = _system(crs), _transformer(crs)
    fix = "set the layer's true coordinate system in a GIS program, and export it again"
    if system.is_projected and (abs(points) <= (360, 90)).all():
        raise ModelError(f"its coordinates look like degrees, but are declared as {system.name}", fix)
    found = np.column_stack(transformer.transform(*points.T))
    if not (abs(found) <= (360, 90)).all():
        raise ModelError(f"its coordinates lie outside its coordinate system, {system.name}", fix)
    (lon, lat), area = found[0], system.area_of_use or _listed_area(crs)
    if area and not (
        area.south - AREA_SLACK <= lat <= area.north + AREA_SLACK
        and (lon - area.west + AREA_SLACK) % 360 <= ((area.east - area.west) % 360 or 360) + 2 * AREA_SLACK
    ):
        doubt(f"it lies at [{lon:.1f}, {lat:.1f}], far from where {system.name} is used", fix)
    radius = system.ellipsoid.semi_major_metre if system.ellipsoid else WGS84_RADIUS
    if abs(radius - WGS84_RADIUS) > 2 and "ballpark" in transformer.description.lower():
        message = f"no shift from the datum of {system.name} to WGS84 is known, so it may be up to 1 km out"
        doubt(message, "export it again with the CRS EPSG:4326")
    return found.round(9)


@lru_cache(maxsize=16)
def _listed_area(crs: str) -> Any:
    """A .prj file has no area of use, but the system that it describes may."""
    code = _system(crs).to_epsg()
    return _system(f"EPSG:{code}").area_of_use if code else None
