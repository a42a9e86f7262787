"""What a source may say, once its nodes are decided.

A field typed Any takes several forms, or changes from leaf to leaf while the rest stays; it has its
own schema here and is validated apart.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from logictree.problems import suggest
from logictree.schema.fields import (
    Activity,
    Angle,
    DepthKm,
    DipDegrees,
    Flag,
    Latitude,
    Longitude,
    Magnitude,
    Name,
    NotNegative,
    Rake,
    Real,
    Schema,
    Share,
    lower_case,
)
from logictree_models.errors import ModelError
from logictree_models.units import YEARS, Measure, split_unit

COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
CRUSTAL_RIGIDITY = 3e11
CELL_RATE_FORMS = ("activity", "a_value", "moment_rate")


def _azimuth(value: Any) -> Any:
    if not isinstance(value, str) or split_unit(value):
        return value
    point = value.upper().replace("-", "").replace(" ", "")
    for word in ("NORTH", "EAST", "SOUTH", "WEST"):
        point = point.replace(word, word[0])
    if point not in COMPASS:
        raise ModelError(f"'{value}' is not a compass point or an azimuth", suggest(point, COMPASS))
    return COMPASS.index(point) * 22.5


def _layers(value: Any) -> Any:
    if isinstance(value, list) and value and all(isinstance(item, float) for item in value):
        fix = (
            "for alternatives, write {values: [...], weights: [...]}; by depth, [{to_depth: 5, dip: 70}, ...]"
        )
        raise ModelError("a list of numbers is not a dip", fix)
    return value if isinstance(value, list) else [{"dip": value}]


def _depths(value: Any) -> Any:
    listed = value if isinstance(value, list) else [value]
    if any(isinstance(entry, dict) for entry in listed):
        return listed
    return [{"depth": depth, "probability": 1 / len(listed)} for depth in listed]


class Layer(Schema):
    to_depth: DepthKm | None = Field(default=None, description="Where this dip ends, in km.")
    dip: DipDegrees = Field(gt=0, le=90, description="Degrees below the horizontal.")


class GeoJson(Schema):
    geojson: Any = Field(description="The path of a GeoJSON file.")
    name: Name | None = Field(default=None, description="The feature's name or id.")


class Line(Schema):
    points: tuple[tuple[Longitude, Latitude], ...]


class Edge(Schema):
    points: tuple[tuple[Longitude, Latitude, DepthKm], ...]


Dips = Annotated[
    tuple[Layer, ...],
    Field(min_length=1),
    BeforeValidator(_layers, json_schema_input_type=DipDegrees | list[Layer]),
]
Azimuth = Annotated[Angle, Field(ge=0, le=360), BeforeValidator(_azimuth, json_schema_input_type=float | str)]


class Scaled(Schema):
    """A magnitude from the leaf's own size."""

    scaling: Any = Field(
        description="A scaling law's name, or {formula: ...} of area, length, width and rake."
    )
    plus: Annotated[Real, Measure("Mw", -1, 1, "it is added to the magnitude that the law gives")] = Field(
        default=0.0, description="Added to the law's magnitude."
    )


class ScalingFormula(Schema):
    formula: Name = Field(description="Magnitude from area, length, width and rake.")


class Hypocentres(Schema):
    triangular: tuple[DepthKm, DepthKm, DepthKm] | None = Field(
        default=None, description="Least, likeliest and greatest depth."
    )
    uniform: tuple[DepthKm, DepthKm] | None = Field(default=None, description="Least and greatest depth.")

    @model_validator(mode="after")
    def _one(self) -> Self:
        depths = self.triangular or self.uniform
        if depths is None or (self.triangular and self.uniform):
            raise ModelError("this is not one distribution", "give `triangular` or `uniform`")
        if list(depths) != sorted(depths) or depths[0] == depths[-1]:
            raise ModelError("the depths do not rise", "list them from the shallowest to the deepest")
        return self


class Rupture(Schema):
    scaling: Any = Field(default="wc94_area", description="The law that gives size from magnitude.")
    aspect_ratio: Annotated[Real, Measure("", 0.3, 20, "it is length over width")] = Field(
        default=2.0, ge=0.01, le=100, description="Length over width, until the width is used up."
    )
    hypocentre_depth: Hypocentres | None = Field(
        default=None, description="Weights positions by their centre's depth. By default all are as likely."
    )
    fixed_hypocentre: Flag = Field(
        default=False,
        description="In a zone, a rupture moved to fit the depths leaves its hypocentre behind.",
    )
    fixed_epicentre: Flag = Field(
        default=False,
        description="In a zone, as fixed_hypocentre, but the hypocentre takes the depth of the centre.",
    )
    top_depth: DepthKm | None = Field(default=None, description="In a zone, the Ztor of every rupture.")
    points_below: Magnitude | None = Field(
        default=None, description="In a zone, smaller magnitudes are points."
    )
    boundary: Annotated[Literal["leaky", "strict"], BeforeValidator(lower_case)] = Field(
        default="leaky",
        description="In a zone, `strict` cuts off the part of a rupture that lies beyond the polygon.",
    )


class Interval(Schema):
    years: Annotated[Real, YEARS] = Field(ge=1e-12, description="Mean years between events.")
    above: Magnitude | None = Field(default=None, description="The magnitude from which events count.")


def _interval(value: Any) -> Any:
    return value if isinstance(value, dict) else {"years": value}


SlipRate = Annotated[NotNegative, Measure("mm/yr", 1e-4, 250)]
MomentRate = Annotated[NotNegative, Measure("dyne-cm/yr", 1e19, 1e30)]
AValue = Annotated[
    Real, Field(le=30), Measure("", high=9, hint="it is log10 of the events a year of magnitude 0 or more")
]


class Rate(Schema):
    slip_rate: SlipRate | None = Field(default=None, le=1000, description="mm/yr along the slip vector.")
    vertical_slip_rate: SlipRate | None = Field(default=None, le=1000, description="mm/yr of throw.")
    moment_rate: MomentRate | None = Field(default=None, le=1e35, description="dyne-cm/yr.")
    activity: Activity | None = Field(default=None, le=1e12, description="Events a year of mmin or more.")
    recurrence_interval: (
        Annotated[
            Interval, BeforeValidator(_interval, json_schema_input_type=Annotated[float, YEARS] | Interval)
        ]
        | None
    ) = Field(default=None, description="{years, above}; bare years only with a delta MFD.")
    a_value: AValue | None = Field(default=None, description="Of a truncated exponential MFD.")

    @property
    def form(self) -> str:
        return next(name for name, value in self if value is not None)

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (count := sum(value is not None for _, value in self)) != 1:
            raise ModelError(
                f"the rate has {count} keys", f"give exactly one of {', '.join(type(self).model_fields)}"
            )
        return self


class Source(Schema):
    kind: Annotated[str, BeforeValidator(lower_case)] = Field(
        description="fault, fault_system, interface, rupture_set, area, grid or cluster."
    )
    region: Name = Field(description="A key of the GMC file's regions.")
    label: Name = Field(default="", description="What figures and the report show in place of its name.")
    active: Flag = Field(default=True, description="As a node, the seismogenic probability.")
    mfd: Any = Field(default=None, description="The magnitude-frequency distribution.")
    rate: Any = Field(default=None, description="How often it ruptures: a mapping with one key.")
    rupture: Any = Field(
        default=None, description="{scaling, aspect_ratio}; or `whole` on a fault, `point` in an area."
    )


class Slipping(Source):
    rake: Rake = Field(description="Degrees: 0 left-lateral, 90 reverse, 180 right-lateral, -90 normal.")
    rigidity: Annotated[Real, Measure("dyne/cm2", 1.5e11, 1e12)] = Field(
        default=CRUSTAL_RIGIDITY, ge=1e10, le=1e13, description="dyne/cm2."
    )


AreaRule = Annotated[
    Literal["length_x_width", "surface"],
    BeforeValidator(lower_case),
    Field(description="The area of a bent fault, for its moment rate and magnitudes."),
]


class Fault(Slipping):
    area: AreaRule = "length_x_width"
    trace: Any = Field(description="The top edge seen from above: [[lon, lat], ...], {gis} or {table}.")
    dip: Dips = Field(description="Degrees, to the right of the trace; or [{to_depth, dip}, ...].")
    dip_direction: Azimuth | None = Field(
        default=None, description="A compass point or an azimuth; by default to the right of the trace."
    )
    upper_depth: DepthKm = Field(description="km.")
    lower_depth: DepthKm = Field(description="km.")


class Interface(Slipping):
    edges: list[Any] = Field(min_length=2, description="Lines of [lon, lat, depth], shallowest first.")


class Plane(Schema):
    """What a segment takes from its system unless it says otherwise."""

    dip: Dips | None = Field(default=None, description="Degrees, or [{to_depth, dip}, ...].")
    dip_direction: Azimuth | None = Field(default=None, description="A compass point or an azimuth.")
    upper_depth: DepthKm | None = Field(default=None, description="km.")
    lower_depth: DepthKm | None = Field(default=None, description="km.")


class Segment(Plane):
    trace: Any = Field(default=None, description="[[lon, lat], ...], {gis} or {table}.")
    edges: Annotated[list[Any], Field(min_length=2)] | None = Field(
        default=None, description="In place of a trace."
    )
    rate: Rate | None = Field(default=None, description="This segment's own slip or moment rate.")


class RuptureSourceEntry(Schema):
    segments: tuple[Name, ...] = Field(
        min_length=1, description="The segments that break together, in order."
    )
    slip_share: Share = Field(description="The share of each one's slip that this rupture source takes.")
    mfd: Any = Field(default=None, description="Its own MFD, in place of the system's.")


class FaultSystem(Slipping, Plane):
    area: AreaRule = "length_x_width"
    segments: dict[str, Any] = Field(min_length=1, description="Each segment's trace, or {trace, dip, ...}.")
    ruptures: tuple[RuptureSourceEntry, ...] = Field(min_length=1, description="The rupture sources.")
    max_gap: Annotated[NotNegative, Measure("km", high=100)] = Field(
        default=5.0, description="The greatest km between linked segments."
    )


class Depth(Schema):
    depth: DepthKm = Field(description="km.")
    probability: Share = Field(description="The depths' probabilities sum to 1.")


class MechanismEntry(Schema):
    strike: Angle | None = Field(default=None, description="Degrees; with none, every strike is as likely.")
    dip: DipDegrees = Field(default=90.0, description="Degrees.")
    rake: Rake = Field(default=0.0, description="Degrees.")
    probability: Share = Field(default=1.0, description="The mechanisms' probabilities sum to 1.")


class Distributed(Source):
    depths: Annotated[
        tuple[Depth, ...],
        Field(min_length=1),
        BeforeValidator(_depths, json_schema_input_type=DepthKm | list[DepthKm] | list[Depth]),
    ] = Field(default=(), description="Hypocentral depths in km: equally likely, or [{depth, probability}].")
    mechanisms: tuple[MechanismEntry, ...] | None = Field(
        default=None, description="By default, vertical strike-slip."
    )
    upper_depth: DepthKm | None = Field(
        default=None, description="Finite ruptures stay below it. By default 0."
    )
    lower_depth: DepthKm | None = Field(
        default=None, description="Finite ruptures stay above it. By default no limit."
    )


class Area(Distributed):
    polygon: Any = Field(description="[[lon, lat], ...], {gis} or {table}.")


class Grid(Distributed):
    points: Any = Field(description="[[lon, lat, share], ...], or a CSV or xlsx file with those columns.")
    cell: (
        Annotated[NotNegative, Field(le=10), Measure("deg", 0.005, 2, "it is in degrees, not km")] | None
    ) = Field(
        default=None,
        description="The side of the cell that each rate is spread over. By default 0, for points.",
    )


class GridPoints(Schema):
    points: tuple[tuple[Longitude, Latitude, Share], ...] = Field(min_length=1)


class TableFile(Schema):
    table: Any = Field(description="The path of a CSV or xlsx file.")
    sheet: Name | None = Field(default=None, description="The sheet of an xlsx file.")


class CellTable(TableFile):
    where: dict[str, Name] = Field(
        default={}, description="Keeps the rows with these values in these columns."
    )


class Column(Schema):
    column: Name = Field(description="The column of the grid's table that has each cell's own value.")


class Group(Schema):
    pairs: tuple[tuple[Magnitude, Magnitude], ...] = Field(min_length=1, description="(mchar, mmax) pairs.")
    btail: Any = Field(description="The b-value of the tail.")
    f1: Any = Field(description="The low part's share of the moment.")


KINDS: dict[str, type[Source]] = {
    "fault": Fault,
    "fault_system": FaultSystem,
    "interface": Interface,
    "area": Area,
    "grid": Grid,
}
