"""Makes logictree/figures/maps/coast.npz from Natural Earth's 1:10 million land and lakes.

    python -m tests.figures.make_coast FOLDER

FOLDER holds ne_10m_land.shp and ne_10m_lakes.shp. conda-forge's cartopy_offlinedata 0.25 has them.
"""

import sys
from pathlib import Path

import numpy as np
import shapefile
import shapely

from logictree.figures.maps import coast

TOLERANCE = 0.005  # degrees
LEAST_LAKE = 0.08  # square degrees: about 750 km2


def polygons(path):
    with shapefile.Reader(path) as reader:
        shapes = [shapely.geometry.shape(each) for each in reader.iterShapes() if each.points]
    return shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes, method="structure")))


def main(folder):
    lakes = [lake for lake in polygons(folder / "ne_10m_lakes.shp") if lake.area > LEAST_LAKE]
    lands = [each for each in polygons(folder / "ne_10m_land.shp") if not each.covers(shapely.Point(0, 0))]
    dry = shapely.difference(shapely.union_all(lands), shapely.union_all(lakes))
    dry = shapely.set_precision(shapely.simplify(dry, TOLERANCE), coast.STEP)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(dry))]
    whole = np.round(np.vstack(rings) / coast.STEP).astype(np.int32)
    steps = np.ascontiguousarray(np.diff(whole, axis=0, prepend=0).T, np.int32)
    sizes = np.array([len(ring) for ring in rings], np.int32)
    np.savez_compressed(Path(coast.__file__).with_name("coast.npz"), steps=steps, sizes=sizes)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
