"""What a cluster and a renewal model may say."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from logictree.schema.fields import Flag, Magnitude, Name, NotNegative, Positive, Real, Schema, lower_case
from logictree.schema.source_schema import KINDS
from logictree_models.errors import ModelError
from logictree_models.units import Measure

MEMBER_KINDS = {name: KINDS[name] for name in ("fault", "interface", "area")}
OF_THE_CLUSTER = ("rate", "region", "renewal")

Since = Annotated[NotNegative, Measure("yr", 1, 1e6, "is it in thousands of years?")]


class Renewal(Schema):
    model: Annotated[Literal["bpt", "lognormal"], BeforeValidator(lower_case)] = Field(
        description="The distribution of the intervals: bpt (Brownian passage time) or lognormal."
    )
    aperiodicity: Annotated[Real, Measure("", 0.1, 2)] = Field(
        ge=0.01, le=10, description="The intervals' standard deviation over their mean."
    )
    elapsed: Since | None = Field(default=None, description="Years since the last event.")
    at_least: Since | None = Field(default=None, description="Years for which there has been no event.")
    window: Annotated[Positive, Measure("yr", 1, 1000)] = Field(
        ge=1e-3, description="The coming years that the hazard is for."
    )
    above: Magnitude | None = Field(default=None, description="The magnitude from which events count.")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.elapsed is None) == (self.at_least is None):
            which = "is neither `elapsed` nor" if self.elapsed is None else "are both `elapsed` and"
            fix = "give one; `at_least: 0` says that nothing is known of the last event"
            raise ModelError(f"there {which} `at_least`", fix)
        return self


class Cluster(Schema):
    kind: str = Field(description="Earthquakes that come together.")
    region: Name = Field(description="A key of the GMC file's regions.")
    label: Name = Field(default="", description="What figures and the report show in place of its name.")
    active: Flag = Field(default=True, description="As a node, the seismogenic probability.")
    rate: Any = Field(description="Of clusters: recurrence_interval or activity.")
    members: dict[str, Any] = Field(min_length=1, description="Sources with no rate or region, by name.")
    renewal: Any = Field(default=None, description="A renewal model of the clusters' times.")
