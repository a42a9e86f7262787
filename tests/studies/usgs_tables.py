"""Makes the tables of trees/ceus from the USGS's files:

python -m tests.studies.usgs_tables model.tar.xz nga_east.tar.xz trees/ceus
"""

import csv
import gzip
import math
import sys
import tarfile
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

ZONES = {
    "default": "outer",
    "Craton [1,3,4]": "craton",
    "Extended Margin [2]": "extended_margin",
    "Craton [1,9,10]": "craton",
    "Gulf Coast [2,3]": "gulf_coast",
    "Mesozoic [4,5]": "mesozoic_margin",
    "Mesozoic [6]": "reelfoot_rift",
    "Paleozoic [7]": "paleozoic_margin",
    "Paleozoic [8]": "illinois_basin",
}
RLME_ZONES = {
    "Charleston Local Zone": "charleston_local",
    "Charleston Narrow Zone": "charleston_narrow",
    "Charleston Regional Zone": "charleston_regional",
    "Charlevoix Seismic Zone": "charlevoix",
    "Commerce Lineament": "commerce",
    "Eastern Rift Margin N": "rift_margin_north",
    "Eastern Rift Margin S1": "rift_margin_south_1",
    "Eastern Rift Margin S2": "rift_margin_south_2",
    "Marianna Source Zone": "marianna",
    "Wabash Valley": "wabash_valley",
}
# The USGS's `a` gives the rate in one bin 0.1 wide, and ours that of the magnitude or more. b is 1.
BIN = 10**0.05 - 10**-0.05
NO_EARTHQUAKES = "-20"


def unpack(archive):
    with tarfile.open(archive) as tar:
        return {PurePosixPath(m.name): tar.extractfile(m).read().decode() for m in tar if m.isfile()}


def cells(model):
    by_place = {}
    for path, text in model.items():
        if path.suffix == ".csv":
            zonation, smoothing = path.parent.name.split("-")
            for lon, lat, _, a in csv.reader(text.splitlines()[1:]):
                cell = by_place.setdefault((float(lat), float(lon)), {})
                a_value = f"{math.log10(float(a) / BIN):.3f}"
                assert cell.setdefault(zonation, ZONES[path.stem]) == ZONES[path.stem]
                assert cell.setdefault(smoothing, a_value) == a_value, "the zonations share their rates"
    yield "lon,lat,usgs_zone,ceus_ssc_zone,fixed,adaptive"
    for (lat, lon), cell in sorted(by_place.items()):
        values = cell["usgs"], cell["sscn"], cell.get("fixed", NO_EARTHQUAKES), cell["adapt"]
        yield ",".join([f"{lon:g}", f"{lat:g}", *values])


def rlme_points(model):
    yield "zone,lon,lat,share"
    texts = {path.stem: text for path, text in model.items()}
    for stem, zone in RLME_ZONES.items():
        points = list(ElementTree.fromstring(texts[stem]).iter("Node"))
        total = sum(float(point.get("rate")) for point in points)
        for point in points:
            lon, lat, _ = point.text.split(",")
            yield f"{zone},{lon},{lat},{float(point.get('rate')) / total:.7g}"


def weights(nga_east):
    (text,) = (text for path, text in nga_east.items() if path.name == "nga-east-usgs-weights.dat")
    (_, *imts), *rows = csv.reader(text.splitlines())
    periods = {imt: float(imt[2:].replace("P", ".")) for imt in imts if imt.startswith("SA")}
    yield "period,id,weight"
    for imt in ["PGA", *sorted(periods, key=periods.get)]:
        yield from (f"{periods.get(imt, imt)},{row[0]},{row[1 + imts.index(imt)]}" for row in rows)


def tables(model_archive, nga_east_archive):
    model = unpack(model_archive)
    lines = {
        "cells.csv.gz": cells(model),
        "rlme_points.csv": rlme_points(model),
        "nga_east_weights.csv": weights(unpack(nga_east_archive)),
    }
    return {name: "\n".join([*rows, ""]).encode() for name, rows in lines.items()}


if __name__ == "__main__":
    for name, content in tables(*sys.argv[1:3]).items():
        Path(sys.argv[3], name).write_bytes(
            gzip.compress(content, mtime=0) if name.endswith(".gz") else content
        )
