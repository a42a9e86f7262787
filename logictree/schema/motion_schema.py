"""What a region of the GMC tree may say, once its nodes are decided. Any marks a value read apart."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from logictree import limits
from logictree.schema.fields import Name, Positive, Real, Schema, Share, lower_case
from logictree.schema.source_schema import TableFile
from logictree.tree.weights import check_sum
from logictree_models.errors import ModelError
from logictree_models.units import LN_SIGMA, PURE, Measure

FACTOR = Measure("", 0.02, 20, "is it a percentage? 20% more is a factor of 1.2")
LN_SHIFT = Measure("ln", -4, 3, "is it a percentage? 20% more is a shift of 0.18")
Sigmas = Annotated[Positive, Measure("sigma", 1, hint="it counts sigmas, and is no probability")]


class Region(Schema):
    model: Any = Field(description="A ground-motion model's name, or {name: ..., OPTION: ...}.")
    adjustments: dict[str, Any] = Field(default={}, description="Named changes to the median.")
    sigma: Any = Field(default=None, description="The scatter about the median; by default the model's own.")
    amplification: Any = Field(default=None, description="Its own, in place of the one beside `regions`.")
    label: Name = Field(default="", description="What figures and the report show in place of its name.")
    accept: Annotated[
        tuple[Literal["magnitude", "distance", "vs30", "depth", "component", "no_source"], ...],
        BeforeValidator(
            lambda value: [lower_case(word) for word in value] if isinstance(value, list) else [value]
        ),
    ] = Field(default=(), description="Uses of its models that are meant, and need no warning.")


class Adjustment(Schema):
    factor: Annotated[Any, FACTOR] = Field(default=None, description="Multiplies the median.")
    ln_shift: Annotated[Any, LN_SHIFT] = Field(default=None, description="Is added to the log of the median.")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise ModelError("an adjustment is a factor or an ln_shift", "give exactly one of the two")
        return self


class Truncation(Schema):
    upper: Sigmas | None = Field(default=None, description="Sigmas above the median.")
    lower: Sigmas | None = Field(default=None, description="Sigmas below the median.")


def _both_tails(value: Any) -> Any:
    if isinstance(value, float) and value <= 0:
        raise ModelError(
            f"a truncation of {value:g} leaves no scatter", "for none, write `value: 0` in sigma"
        )
    if value is None or (isinstance(value, str) and value.lower() == "none"):
        return {}
    return value if isinstance(value, dict) else {"upper": value, "lower": value}


class Sigma(Schema):
    value: Annotated[Any, LN_SIGMA] = Field(
        default=None, description="In natural log units; by default the model's own."
    )
    shape: Any = Field(default="normal", description="`normal`, or {mixture: [...]}.")
    truncation: Annotated[
        Truncation, BeforeValidator(_both_tails, json_schema_input_type=float | str | Truncation)
    ] = Field(
        default_factory=Truncation,
        description="Sigmas on both tails, or {upper: 3}; renormalised. By default none.",
    )


class MixturePart(Schema):
    probability: Share = Field(description="The components' probabilities sum to 1.")
    scale: Annotated[Positive, Measure("", 0.3, 3, "it multiplies sigma: 20% more is 1.2")] | None = Field(
        default=None, description="Times sigma."
    )
    value: Annotated[Any, LN_SIGMA] = Field(default=None, description="The component's own sigma.")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.scale is None) == (self.value is None):
            raise ModelError("a component has a scale or a value", "give exactly one of the two")
        return self


class Mixture(Schema):
    mixture: tuple[MixturePart, ...] = Field(
        min_length=1, max_length=limits.MAX_COMPONENTS, description="Normal components."
    )

    @model_validator(mode="after")
    def _sums(self) -> Self:
        check_sum([part.probability for part in self.mixture], "probabilities", field=("mixture",))
        return self


class Constant(Schema):
    value: Annotated[Real, PURE]


class ByPeriod(Schema):
    by_period: dict[str, Annotated[Real, PURE]] = Field(
        min_length=1, description="Linear in log period; never extrapolated."
    )


class Rows(TableFile):
    where: dict[str, Name] = Field(
        default={}, description="Keeps the rows with these values in these columns."
    )


class Amplification(Rows):
    """A table with the columns period, level, median and sigma; and site, if the sites differ."""

    label: Name = Field(default="", description="What figures and the report show in place of its name.")


class TableColumn(Rows):
    column: Name = Field(description="The column to read, by the table's `period` column.")


class FormulaQuantity(Schema):
    formula: Name = Field(description="Arithmetic on the rupture's and the site's values.")
    parameters: dict[str, Any] = Field(
        default={}, alias="with", description="The formula's own names, or a table of them."
    )
