"""Annual rates typed magnitude by magnitude."""

from typing import Annotated, ClassVar

from pydantic import Field

from logictree_models.errors import ModelError
from logictree_models.mfd.base import DECIMALS, Magnitude, Number
from logictree_models.mfd.discrete import DiscreteMFD
from logictree_models.units import ACTIVITY


class Incremental(DiscreteMFD):
    """Each listed magnitude has its own annual rate, so the source has no `rate`."""

    name: ClassVar[str] = "incremental"
    has_rates: ClassVar[bool] = True

    magnitudes: tuple[Magnitude, ...] = Field(min_length=1, description="The magnitudes, in rising order.")
    rates: tuple[Annotated[Number, Field(ge=0), ACTIVITY], ...] = Field(
        description="Events a year at each magnitude (not cumulative)."
    )

    def check(self) -> None:
        if len(self.rates) != len(self.magnitudes):
            raise ModelError(
                f"there are {len(self.magnitudes)} magnitudes and {len(self.rates)} rates",
                "give one rate for each magnitude",
                ("rates",),
            )
        for index in range(1, len(self.magnitudes)):
            before, magnitude = self.magnitudes[index - 1 : index + 1]
            if round(magnitude - before, DECIMALS) <= 0:
                raise ModelError(
                    f"magnitude {magnitude:g} follows {before:g}",
                    "list each magnitude once, in rising order",
                    ("magnitudes", index),
                )
        if not any(self.rates):
            raise ModelError(
                "every rate is 0",
                "give a rate above 0, or switch the source off with active: false",
                ("rates",),
            )

    def listed(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return self.magnitudes, self.rates
