"""What a region may say of a ground-motion model that is the team's own table."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from logictree.schema.fields import Name, Schema, lower_case
from logictree_models.gmm.tabulated import Distance


class ModelTable(Schema):
    file: Any = Field(description="A CSV or xlsx file: period, magnitude, distance, median, and sigma.")
    distance: Annotated[Distance, BeforeValidator(lower_case)] = Field(
        description="What the distance column measures: rrup, rjb, rhyp or repi."
    )
    sheet: Name | None = Field(default=None, description="The sheet of an xlsx file.")
    where: dict[str, Name] = Field(
        default={}, description="Keeps the rows with these values in these columns."
    )
