"""Tells a GIS file's format by its content, and gathers a shapefile's other files."""

import io
import os
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.gis import gdal
from logictree.formats.gis.crs import WGS84
from logictree.formats.gis.geojson import read_geojson
from logictree.formats.gis.kml import read_kml
from logictree.formats.gis.layer import Layer, choose_layer
from logictree.formats.values import Text
from logictree.problems import InputError
from logictree_models.errors import ModelError

FORMATS = "a shapefile (.shp or .zip), GeoPackage, KML, KMZ or GeoJSON"


def read_layer(name: Text, files: InputFiles, layer: str | None, assumed: str | None) -> Layer:
    """`assumed` is the coordinate system of a file that declares none."""
    path, beside = files.locate(name), sidecars(name, files)
    if (key := ("gis", path, layer)) not in files.parsed:
        files.parsed[key] = _read(path, beside, files, layer)
    found, plain = files.parsed[key]
    return Layer(found.features, found.crs or assumed or (WGS84 if plain else None))


def sidecars(name: Text, files: InputFiles) -> dict[str, Path]:
    """A shapefile's other files, by suffix. They are found as if named, so that they are stored too."""
    found = {}
    if name.strip().lower().endswith(".shp"):
        for suffix in gdal.SIDECARS:
            with suppress(InputError):
                found[suffix] = files.locate(Text(name.strip()[:-4] + suffix, name.position))
    return found


def _read(path: Path, beside: dict[str, Path], files: InputFiles, layer: str | None) -> tuple[Layer, bool]:
    """The layer, and whether its format means WGS84 where nothing is declared."""
    data = files.read(path)
    if path.suffix.lower() == ".shp":
        parts = {".shp": data} | {suffix: files.read(other) for suffix, other in beside.items()}
        return gdal.read_shapefile(parts, choose_layer([path.stem], layer)), False
    if path.suffix.lower() in gdal.SIDECARS:
        raise ModelError("this is one of a shapefile's other files", f"name {path.stem}.shp")
    if data.startswith(gdal.GEOPACKAGE):
        if os.path.isfile(log := f"{path}-wal") and os.path.getsize(log):
            raise ModelError("it has edits that are not yet in the file", "close it in the GIS program")
        return gdal.read_geopackage(data, layer), False
    if data.startswith(b"PK"):
        return _from_zip(data, path, layer), False
    start = data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"<") and (b"<kml" in start or b":kml" in start or path.suffix.lower() == ".kml"):
        return read_kml(data, path, layer), True
    if start.startswith((b"{", b"[")) or path.suffix.lower() in (".json", ".geojson"):
        return read_geojson(read_text(path, files), path), True
    table = "; a table is written {table: FILE}" * (path.suffix.lower() in (".csv", ".xlsx", ".txt"))
    raise ModelError("this is not a GIS file that can be read", f"export it as {FORMATS}{table}")


def _from_zip(data: bytes, path: Path, layer: str | None) -> Layer:
    """Members are read into memory, so their names never reach the disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {PurePosixPath(each.filename.replace("\\", "/")): each for each in archive.infolist()}
            members = {name: each for name, each in members.items() if not name.name.startswith("._")}

            def having(suffix: str) -> list[PurePosixPath]:
                return [name for name in members if name.suffix.lower() == suffix]

            def unpacked(name: PurePosixPath) -> bytes:
                if members[name].file_size > limits.MAX_UNPACKED_BYTES:
                    message = f"{name} unpacks to over the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MB"
                    raise ModelError(message, "export only the features that are needed")
                with archive.open(members[name]) as member:
                    return member.read(members[name].file_size)

            if shapes := having(".shp"):
                stems = {name.stem: name for name in shapes}
                if len(stems) < len(shapes):
                    stems = {str(name.with_suffix("")): name for name in shapes}
                stem = choose_layer(stems, layer)
                parts = {
                    suffix: unpacked(name)
                    for suffix in (".shp", *gdal.SIDECARS)
                    for name in having(suffix)
                    if str(name.with_suffix("")).lower() == str(stems[stem].with_suffix("")).lower()
                }
                return gdal.read_shapefile(parts, stem)
            if len(documents := having(".kml")) == 1:
                return read_kml(unpacked(documents[0]), path, layer)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise ModelError("the archive is damaged, or has a password", "zip it again") from None
    table = "; a workbook is written {table: FILE}" * (path.suffix.lower() == ".xlsx")
    raise ModelError("the archive holds no shapefile, nor one KML file", f"give {FORMATS}{table}")
