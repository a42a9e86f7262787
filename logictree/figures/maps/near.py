"""A site's surroundings, where the whole study's map is too coarse to show them."""

from logictree.figures.kind import Kind
from logictree.figures.maps.footprints import Footprints
from logictree.figures.maps.sheet import KM_PER_DEGREE, squeeze
from logictree.figures.maps.sources import NAMED_SITES, source_map
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure

NEAR = 50.0  # km to the map's edge


def draw(found: RunSummary, site: int) -> Figure | None:
    every = found.kept(Footprints)
    lon, lat = every.sites[site]
    half, west, south, east, north = NEAR / KM_PER_DEGREE, *every.extent
    if len(every.sites) > NAMED_SITES or max((east - west) * squeeze(lat), north - south) < 4 * half:
        return None
    box = (lon - half / squeeze(lat), lat - half, lon + half / squeeze(lat), lat + half)
    return source_map(found, box, f"Around {found.place(site)}", site) if every.sources else None


KIND = Kind(("site",), draw, "maps", "Sources within about 50 km of the site.")
