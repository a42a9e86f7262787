"""Shapefiles and GeoPackages, through pyogrio.

GDAL picks a driver by content, and some drivers fetch what a file names. So it is given only a private copy
that has the signature of one of these two formats, alone in a folder.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from logictree.formats.gis.crs import check_self_contained
from logictree.formats.gis.layer import Feature, Layer, attribute_text, choose_layer
from logictree_models.errors import ModelError

SHAPEFILE = b"\x00\x00\x27\x0a"
GEOPACKAGE = b"SQLite format 3\x00"
SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


def read_shapefile(parts: Mapping[str, bytes], stem: str) -> Layer:
    """`parts` are its files by suffix."""
    if not parts[".shp"].startswith(SHAPEFILE):
        raise ModelError(f"{stem}.shp is not a shapefile", "export it again")
    for needed in (".shx", ".dbf"):
        if needed not in parts:
            raise ModelError(f"{stem}{needed} is missing", "keep all of a shapefile's files together")
    if len(parts[".shp"]) < 2 * int.from_bytes(parts[".shp"][24:28], "big"):
        raise ModelError(f"{stem}.shp is cut short", "copy or export it again")
    with _private("shapefile") as folder:
        for suffix in parts.keys() - {".prj"}:
            (folder / f"layer{suffix}").write_bytes(parts[suffix])
        features = _read(folder / "layer.shp", None).features
    return Layer(features, parts.get(".prj", b"").decode("utf-8-sig", "replace").strip() or None)


def read_geopackage(data: bytes, layer: str | None) -> Layer:
    with _private("GeoPackage") as folder:
        (path := folder / "layers.gpkg").write_bytes(data)
        with closing(sqlite3.connect(path)) as database:
            name = choose_layer(_plain_layers(database), layer)
            query = "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
            (code,) = database.execute(query, (name,)).fetchone()
        found = _read(path, name)
    undefined = code in (0, -1) or "undefined" in (found.crs or "")[:60].lower()
    return Layer(found.features, None if undefined else found.crs)


def _plain_layers(database: sqlite3.Connection) -> list[str]:
    """Drops the views, which run their own SQL, and refuses tables that stand for other files."""
    for kind, name, text in database.execute("SELECT type, name, sql FROM sqlite_master").fetchall():
        words = str(text or "").upper().split()
        if words[:2] == ["CREATE", "VIEW"]:
            database.execute('DROP VIEW "{}"'.format(name.replace('"', '""')))
        elif words[1:2] == ["VIRTUAL"] and not (kind == "table" and _is_spatial_index(name, text)):
            raise ModelError(
                f"'{name}' is a virtual table, which is not read", "export the layer to a new file"
            )
    database.commit()
    for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall():
        check_self_contained(" ".join(map(str, row)))
    tables = "SELECT name FROM sqlite_master WHERE type = 'table'"
    query = f"SELECT table_name FROM gpkg_geometry_columns WHERE table_name IN ({tables})"
    return [str(name) for (name,) in database.execute(query)]


def _is_spatial_index(name: str, text: str) -> bool:
    plain = "".join(text.lower().replace('"', "").replace("'", "").split())
    return plain == f"createvirtualtable{''.join(name.lower().split())}usingrtree(id,minx,maxx,miny,maxy)"


@contextmanager
def _private(what: str) -> Iterator[Path]:
    from pyogrio.errors import DataLayerError, DataSourceError

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield Path(folder)
        except ModelError:
            raise
        except (DataSourceError, DataLayerError, sqlite3.Error, ValueError, LookupError) as error:
            reason = str(error).replace(folder, "").partition(";")[0][:200]
            raise ModelError(f"this cannot be read as a {what} ({reason})", "export it again") from None


def _read(path: Path, layer: str | None) -> Layer:
    from pyogrio import raw

    meta, _, geometries, columns = raw.read(path, layer=layer, datetime_as_string=True)
    texts = {
        # A 32-bit 0.1 is 0.10000000149 in 64 bits.
        str(name): list(map(attribute_text, (c.astype(str).astype(float) if c.dtype == "f4" else c).tolist()))
        for name, c in zip(meta["fields"], columns, strict=True)
    }
    features = [
        Feature({name: column[row] for name, column in texts.items()}, geometry)
        for row, geometry in enumerate(() if geometries is None else geometries)
    ]
    return Layer(features, meta["crs"])
