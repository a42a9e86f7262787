"""The Gutenberg-Richter law, cut at a largest magnitude (Cornell and Vanmarcke 1969)."""

from typing import ClassVar

from pydantic import Field

from logictree_models.errors import ModelError
from logictree_models.mfd.base import LN10, BValue, Magnitude
from logictree_models.mfd.pieces import Exponential, Piece, PiecewiseMFD


class TruncatedExponential(PiecewiseMFD):
    """Events fall off as 10^(-b M) up to mmax."""

    name: ClassVar[str] = "truncated_exponential"

    b: BValue = Field(description="The Gutenberg-Richter b-value.")
    mmin: Magnitude = Field(description="The smallest magnitude that counts in the hazard.")
    mmax: Magnitude = Field(description="The largest magnitude.")

    @property
    def magnitude_range(self) -> tuple[float, float]:
        return self.mmin, self.mmax

    def pieces(self) -> tuple[Piece, ...]:
        return (Exponential(0.0, self.mmax, 1.0, self.b * LN10),)

    def activity_from_a_value(self, a: float) -> float:
        if self.b == 0:
            raise ModelError("an a_value gives no events when b is 0", "give the rate as an activity")
        if a - self.b * self.mmin > 12:
            raise ModelError(
                f"a_value {a:g} gives over 1e12 events a year",
                "give log10 of the annual number of events of magnitude 0 or more",
            )
        return 10 ** (a - self.b * self.mmin) - 10 ** (a - self.b * self.mmax)
