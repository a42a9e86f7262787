"""What every magnitude-frequency distribution offers, worked out from its range and its density."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.units import B_VALUE, MAGNITUDE, Measure

LN10 = math.log(10)
MOMENT_GROWTH = 1.5 * LN10  # d ln M0 / dM
DECIMALS = 9  # magnitudes that agree to this many decimals are one magnitude
LOWER_MMIN = "or lower mmin"  # ends the fix for an MFD with no events, which one branch of a source may be

_IS_MAGNITUDE = "magnitude"
Number = Annotated[float, Field(strict=True)]
Magnitude = Annotated[float, Field(strict=True, ge=0, le=10), MAGNITUDE, _IS_MAGNITUDE]
BValue = Annotated[float, Field(strict=True, ge=0, le=10), B_VALUE]

MagnitudeSpread = Annotated[Number, Measure("Mw", high=1)]

M = TypeVar("M", float, Floats)


def seismic_moment(magnitude: M) -> M:
    """Dyne-cm (Hanks and Kanamori 1979)."""
    return 10.0 ** (16.05 + 1.5 * magnitude)


class MFD(BaseModel):
    """The relative frequency of magnitudes on a source.

    A new kind gives its `name`, its fields, `magnitude_range` and `density`; the rest is integrated here.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    has_rates: ClassVar[bool] = False  # true where `bins` gives annual rates, so the source has no `rate`

    balance_from: Literal[0, "mmin"] = Field(
        default=0, description="The magnitude from which events share the moment rate: 0 or mmin."
    )

    @field_validator("balance_from", mode="before")
    @classmethod
    def _check_balance_from(cls, value: Any) -> Any:
        if isinstance(value, bool) or value not in (0, "mmin"):
            raise ModelError(f"moment cannot be balanced from {value!r}", "write 0 or the word mmin")
        return value if value == "mmin" else 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        """Raise ModelError for fields that do not go together."""
        low, high = self.magnitude_range
        if round(high - low, DECIMALS) <= 0:
            raise ModelError(
                f"mmax {high:g} is not above mmin {low:g}", f"raise mmax {LOWER_MMIN}", ("mmax",)
            )

    @classmethod
    def magnitude_fields(cls) -> tuple[str, ...]:
        """The fields that hold one magnitude, which a tree may give by a scaling law."""
        return tuple(
            name
            for name, field in cls.model_fields.items()
            if _IS_MAGNITUDE in field.metadata
            or (type(None) in get_args(field.annotation) and Magnitude in get_args(field.annotation))
        )

    @property
    def magnitude_range(self) -> tuple[float, float]:
        """The smallest and the largest magnitude that count in the hazard."""
        raise NotImplementedError

    def density(self, magnitudes: Floats) -> Floats:
        """Events per unit magnitude, on any scale, from where moment is balanced up to the largest."""
        raise NotImplementedError

    @property
    def characteristic_magnitude(self) -> float:
        """The magnitude that breaks the whole fault: `mchar` where there is one, else the largest."""
        mchar = getattr(self, "mchar", None)
        return self.magnitude_range[1] if mchar is None else mchar

    def bins(self, step: float) -> tuple[Floats, Floats]:
        """Bin centres, and each bin's share of the events. Bins start at mmin; the last is cut at mmax."""
        edges, centres = _grid(*self.magnitude_range, step)
        events = self.events_between(edges)
        return centres.copy(), events / events.sum()

    def bin_edges(self, step: float) -> Floats | None:
        """Those of `bins`; None for a kind that lists its own magnitudes."""
        return _grid(*self.magnitude_range, step)[0] if type(self).bins is MFD.bins else None

    @property
    def moment_per_event(self) -> float:
        """Dyne-cm released, from `balance_from` up, for each event of mmin or more."""
        low, high = self.magnitude_range
        moment = seismic_moment(0.0) * self._integral(self._start, high, MOMENT_GROWTH)
        return moment / self._integral(low, high, 0.0)

    def share_above(self, magnitude: float) -> float:
        """Events of `magnitude` or more for each event of mmin or more: over 1 below mmin."""
        low, high = self.magnitude_range
        if magnitude >= high:
            return 0.0
        return self._integral(max(magnitude, self._start), high, 0.0) / self._integral(low, high, 0.0)

    def activity_from_a_value(self, a: float) -> float:
        """Events a year of mmin or more, from a Gutenberg-Richter a-value."""
        raise ModelError(
            f"an a_value has no meaning for a {self.name} MFD",
            "use a truncated_exponential MFD, or give the rate as an activity",
        )

    @property
    def _start(self) -> float:
        return self.magnitude_range[0] if self.balance_from == "mmin" else 0.0

    def events_between(self, edges: Floats) -> Floats:
        """The density's integral between each edge and the next."""
        return np.array([self._integral(low, high, 0.0) for low, high in pairwise(edges)])

    def _integral(self, low: float, high: float, growth: float) -> float:
        """The integral of density x exp(growth x M)."""
        # Two-point Gauss panels, so narrow that a step in the density costs under 0.1%.
        panels = max(1, math.ceil((high - low) / 0.001))
        width = (high - low) / panels
        centres = low + width * (np.arange(panels) + 0.5)
        points = np.concatenate([centres - width / math.sqrt(12), centres + width / math.sqrt(12)])
        density = self.density(points)
        if not np.all(np.isfinite(density) & (density >= 0)):
            raise ModelError(
                f"the density of the {self.name} MFD is negative or not a number between "
                f"magnitudes {low:g} and {high:g}",
                "mend its fields or its density",
            )
        return float((density * np.exp(growth * points)).sum() * width / 2)


@lru_cache(maxsize=4096)
def _grid(low: float, high: float, step: float) -> tuple[Floats, Floats]:
    """Bin edges and centres. What float error leaves beyond a whole number of steps joins the last bin."""
    count = max(1, math.ceil((high - low - 10.0**-DECIMALS) / step))
    edges = low + step * np.arange(count + 1.0)
    edges[-1] = high
    return edges, ((edges[:-1] + edges[1:]) / 2).round(DECIMALS)
