"""What a set of listed ruptures may say."""

from typing import Any

from pydantic import Field

from logictree.schema.fields import (
    Activity,
    DepthKm,
    Flag,
    Latitude,
    Longitude,
    Magnitude,
    Name,
    Rake,
    Schema,
)


class ListedRupture(Schema):
    segments: tuple[Name, ...] = Field(min_length=1, description="The segments that break whole, in order.")
    magnitude: Magnitude = Field(gt=0, le=12, description="Moment magnitude.")
    rate: Activity = Field(le=1e12, description="Events a year.")
    rake: Rake | None = Field(default=None, description="Degrees; by default the set's.")
    hypocentre: tuple[Longitude, Latitude, DepthKm] | None = Field(
        default=None, description="[lon, lat, depth]; by default the rupture's centre."
    )


class RuptureSet(Schema):
    kind: str = Field(description="Ruptures that are listed one by one, with their rates.")
    region: Name = Field(description="A key of the GMC file's regions.")
    label: Name = Field(default="", description="What figures and the report show in place of its name.")
    active: Flag = Field(default=True, description="As a node, the seismogenic probability.")
    rake: Rake | None = Field(default=None, description="Degrees, for the ruptures that give none.")
    segments: dict[str, Any] = Field(
        min_length=1, description="Each one's {edges}, or {trace, dip, upper_depth, lower_depth}."
    )
    ruptures: tuple[ListedRupture, ...] = Field(min_length=1, description="Each with its own rate.")
