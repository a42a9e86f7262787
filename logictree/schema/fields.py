"""Field types that the run, source and ground-motion schemas share."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from logictree.formats.values import BROKEN, spelling
from logictree.periods import parse_imt
from logictree.schema.mistakes import describe
from logictree.tree.weights import read_fraction
from logictree_models.errors import ModelError
from logictree_models.units import ACTIVITY, DEPTH, DIP, DISTANCE, LEVEL, MAGNITUDE, PURE, YEARS, Measure


class Schema(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def as_text(value: Any) -> str:
    """Any scalar as it was typed, so that `010` and `1.10` can be names."""
    if value is None or value is BROKEN or isinstance(value, dict | list):
        raise ModelError(f"expected a name, not {describe(value)}", "give one")
    return spelling(value)


def lower_case(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _flag(value: Any) -> Any:
    return {"yes": True, "no": False}.get(value.lower(), value) if isinstance(value, str) else value


def _degrees(value: float) -> float:
    if abs(value) > 360:
        fix = "give WGS84 longitude and latitude in decimal degrees, not projected coordinates"
        raise ModelError(f"{value:.10g} is not in degrees", fix)
    return value


def _latitude(latitude: float) -> float:
    if abs(latitude) > 90:
        raise ModelError(
            f"the latitude {latitude:g} is beyond a pole", "are lon and lat swapped? lon comes first"
        )
    return latitude


Real = Annotated[float, Field(strict=True)]
Positive = Annotated[Real, Field(gt=0)]
NotNegative = Annotated[Real, Field(ge=0)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole), PURE]
Flag = Annotated[StrictBool, BeforeValidator(_flag)]
Name = Annotated[str, BeforeValidator(as_text, json_schema_input_type=str | float)]
Share = Annotated[
    float, Field(ge=0), PURE, BeforeValidator(read_fraction, json_schema_input_type=str | float)
]
Imt = Annotated[
    float,
    Measure("s"),
    BeforeValidator(lambda value: parse_imt(as_text(value)), json_schema_input_type=str | float),
]
_Degrees = Annotated[
    Real, Field(json_schema_extra={"minimum": -360, "maximum": 360}), AfterValidator(_degrees)
]
Longitude = Annotated[_Degrees, Measure("deg E")]
Latitude = Annotated[_Degrees, AfterValidator(_latitude), Measure("deg N")]
Angle = Annotated[Real, Measure("deg")]
Rake = Annotated[
    Angle, Field(ge=-180, le=360), AfterValidator(lambda rake: rake - 360 if rake > 180 else rake)
]
DipDegrees = Annotated[Real, DIP]
DepthKm = Annotated[Real, DEPTH]
Kilometres = Annotated[NotNegative, DISTANCE]
Magnitude = Annotated[Real, MAGNITUDE]
Years = Annotated[Positive, YEARS]
Activity = Annotated[NotNegative, ACTIVITY]
Level = Annotated[Positive, LEVEL]
