"""Reads a trace, an edge or a polygon: typed as points, or from a GIS file or a table."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

from logictree.formats.files import InputFiles
from logictree.formats.gis import shapes
from logictree.formats.gis.crs import same_system
from logictree.formats.gis.files import read_layer
from logictree.formats.gis.layer import Feature, matching, named
from logictree.formats.table_losses import misspelling_of
from logictree.formats.tables import read_table
from logictree.formats.values import BROKEN, Text
from logictree.problems import suggest
from logictree.schema import source_schema as schema
from logictree.schema.geometry_schema import GisFeatures, PointTable
from logictree.schema.mistakes import Keys, Memo, Mistake, Mistakes, gather, parse, parse_field, refuse, under
from logictree.study.table_rows import rows_where
from logictree_models.errors import ModelError
from logictree_models.units import doubt

FILE_KEYS = ("gis", "table", "geojson")

Form = Literal["line", "edge", "polygon"]
Points = tuple[tuple[float, ...], ...]


def file_name(value: Any, *keys: str) -> Text:
    if value is BROKEN:
        raise Mistakes
    if not isinstance(value, Text):
        raise refuse("this is not a file name", "give the path from this file's folder", *keys)
    return value


def names_a_file(value: Any) -> bool:
    return isinstance(value, dict) and any(key in value for key in FILE_KEYS)


class OutlineReader:
    """A polygon is one ring of points; or parts, each an outer ring and then its holes."""

    def __init__(self, files: InputFiles) -> None:
        self._files, self._memo = files, Memo()
        self._turned: dict[int, Text] = {}

    def read(self, value: Any, form: Form, keys: Keys) -> Any:
        return self._memo((form, id(value)), keys, self._read, value, form)

    def check_direction(self, trace: Points) -> None:
        """For a fault that dips to the right of its trace, with nothing else to say which side that is."""
        if name := self._turned.get(id(trace)):
            message = "the trace's parts run opposite ways, so the side that the fault dips to is a guess"
            doubt(name, message, "add `dip_direction`")

    def _read(self, value: Any, form: Form) -> Any:
        if not isinstance(value, dict):
            return _polygon(value) if form == "polygon" else _points(value, form == "edge")
        if not names_a_file(value):
            typed = next(iter(value), "")
            raise refuse("a mapping here names a file, by `gis` or `table`", suggest(typed, FILE_KEYS))
        if "table" in value:
            return self._table(parse(PointTable, value), form)
        if "gis" in value:
            given = parse(GisFeatures, value)
        else:
            older = parse(schema.GeoJson, value)
            given = GisFeatures(gis=older.geojson, name=older.name)
        key = "gis" if "gis" in value else "geojson"
        name = file_name(given.gis, key)
        try:
            return self._gis(given, name, form, joining=key == "gis")
        except ModelError as error:
            keys = error.field or (key,)
            raise refuse(f"{name}: {error.message}", error.fix, *keys) from None

    def _table(self, given: PointTable, form: Form) -> Points:
        name, columns = file_name(given.table, "table"), ("lon", "lat", "depth")[: 2 + (form == "edge")]
        table = read_table(
            self._files.locate(name), self._files, given.sheet, expect=columns, at=name.position
        )
        table.require(columns, columns)
        if not (rows := rows_where(table, given.where)):
            raise refuse(f"{name} has no rows", "fill it in", "table")
        for column in () if given.where else ("name", "fault", "source", "zone", "segment", "part", "edge"):
            if column in table.columns and 1 < len(names := {row.text(column) for row in rows}) < len(rows):
                message = f"{name} holds {len(names)} values of '{column}', and all its rows are joined"
                doubt(name, message, f"pick one with `where: {{{column}: NAME}}`")
        for column in filter(None, map(table.column, given.where)):
            for text, (index, *more) in table.groups(column).items():
                if text and not more and not misspelling_of(table, column, text):
                    message = f"no other row has this {column}, so this point is part of no line or polygon"
                    doubt(Text(text, table.rows[index].position(column)), message, "check its spelling")
        points = gather(partial(row.typed, column) for row in rows for column in columns)
        try:
            return _points(
                [points[at : at + len(columns)] for at in range(0, len(points), len(columns))], form == "edge"
            )
        except Mistakes as error:
            placed = (
                replace(each, keys=(), position=rows[int(each.keys[0])].position(columns[int(each.keys[1])]))
                if len(each.keys) == 2
                else each
                for each in error.mistakes
            )
            raise Mistakes(*placed) from None

    def _gis(self, given: GisFeatures, name: Text, form: Form, joining: bool) -> Any:
        layer = read_layer(name, self._files, given.layer, given.crs)
        if layer.crs is None:
            fix = "export it with one (a shapefile's is its .prj file), or add it here, as `crs: EPSG:4326`"
            raise ModelError("the file declares no coordinate system", fix)
        if given.crs and not same_system(layer.crs, given.crs):
            raise ModelError("the file declares another coordinate system", "remove `crs`", ("crs",))
        if not layer.features:
            raise ModelError("the layer has no features", "export it again")
        said = partial(_doubt_of, name)
        features = matching(layer.features, given.where, said)
        features = features if given.name is None else named(features, given.name)
        if not given.where:
            kind: shapes.Kind = "Polygon" if form == "polygon" else "LineString"
            features = [feature for feature in features if shapes.has_kind(feature, kind)] or features[:1]
            _check_several(features, given, name, joining)
        if form == "polygon":
            parts = shapes.polygon(features, layer.crs, said)
            return _polygon([[ring.tolist() for ring in part] for part in parts])
        line, turned = shapes.line(features, layer.crs, said)
        if form == "edge" and line.shape[1] < 3:
            raise ModelError("the line has no depths", "give each point its depth in km as z, or use a table")
        points = _points(line[:, : 2 + (form == "edge")].tolist(), form == "edge")
        if turned:
            self._turned[id(points)] = name
        return points


def _doubt_of(name: Text, message: str, fix: str) -> None:
    doubt(name, f"{name}: {message}", fix)


def _check_several(features: list[Feature], given: GisFeatures, name: Text, joining: bool) -> None:
    """With no filter, features are joined only if nothing tells them apart but a number."""
    if len(features) == 1 or (joining and given.name is not None):
        return
    if given.name is not None:
        message = f"{len(features)} features are called '{given.name}'"
        raise ModelError(message, "write `gis` for `geojson` to join them, or give each its own name")
    if not joining:
        such = f", such as '{features[0].names[0]}'" if features[0].names else ""
        raise ModelError(f"the file has {len(features)} features", f"choose one with 'name'{such}")
    for field, first in features[0].attributes.items():
        if any(map(str.isalpha, first)) and len({each.attributes.get(field) for each in features}) > 1:
            message = f"all its {len(features)} features are joined, though they differ in {field}"
            _doubt_of(name, message, f"pick by `where: {{{field}: {first[:40]}}}`, with a list for several")
            return


def _polygon(value: Any) -> Any:
    depth, inner = 0, value
    while isinstance(inner, list) and inner:
        depth, inner = depth + 1, inner[0]
    if depth < 3:
        return _points(value, False)

    def ring(points: Any, *keys: int) -> Points:
        with under(*keys):
            return _points(points, False)

    def part(rings: Any, *keys: int) -> tuple[Points, ...]:
        if not isinstance(rings, list) or not rings:
            raise refuse("a part is a list of rings", "give its outer ring, and then any holes", *keys)
        return tuple(gather(partial(ring, each, *keys, index) for index, each in enumerate(rings)))

    steps = [partial(part, value)] if depth == 3 else [partial(part, each, n) for n, each in enumerate(value)]
    parts = tuple(gather(steps))
    return parts[0][0] if len(parts) == len(parts[0]) == 1 else parts


def _points(points: Any, with_depth: bool) -> Points:
    """A slip made at every point of a line, such as swapping lon and lat, is reported at the first."""
    form = "[lon, lat, depth]" if with_depth else "[lon, lat]"
    if isinstance(points, str):
        raise refuse(
            f"expected points, not '{points[:60]}'",
            f"write [{form}, ...], or {{gis: FILE}} or {{table: FILE}}",
        )
    try:
        return parse_field(schema.Edge if with_depth else schema.Line, points)
    except Mistakes as error:
        in_numbers = {mistake.keys[0] for mistake in error.mistakes if len(mistake.keys) > 1}
        alike: dict[str, list[Mistake]] = {}
        for mistake in error.mistakes:
            if len(mistake.keys) != 1:
                alike.setdefault(mistake.fix, []).append(mistake)
            elif mistake.keys[0] not in in_numbers:
                alike.setdefault("", []).append(replace(mistake, fix=f"write each point as {form}"))
        firsts = [
            replace(first, message=f"{first.message}, and so on in {len(more)} more") if more else first
            for first, *more in alike.values()
        ]
        raise Mistakes(*firsts) from None
