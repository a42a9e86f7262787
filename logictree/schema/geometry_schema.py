"""How a trace, an edge or a polygon names the file that holds it."""

from typing import Any

from pydantic import Field

from logictree.schema.fields import Name, Schema
from logictree.schema.run_schema import Several


class GisFeatures(Schema):
    gis: Any = Field(description="The path of a shapefile (also zipped), GeoPackage, KML or GeoJSON file.")
    layer: Name | None = Field(default=None, description="The layer, in a file that has several.")
    where: dict[str, Several[Name]] = Field(
        default={}, description="Picks the features whose fields have these values, or one of those listed."
    )
    name: Name | None = Field(default=None, description="Picks the features of this name or id.")
    crs: Name | None = Field(
        default=None, description="The coordinate system of a file that declares none, such as EPSG:32610."
    )


class PointTable(Schema):
    table: Any = Field(description="The path of a CSV or xlsx file of lon, lat, and for an edge depth.")
    sheet: Name | None = Field(default=None, description="The sheet of an xlsx file.")
    where: dict[str, Name] = Field(default={}, description="Picks the rows whose columns have these values.")
