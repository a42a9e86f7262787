"""A normal distribution of magnitude, cut at both ends: the maximum-magnitude model."""

from typing import ClassVar

from pydantic import Field

from logictree_models.errors import ModelError
from logictree_models.mfd.base import DECIMALS, LOWER_MMIN, Magnitude, MagnitudeSpread
from logictree_models.mfd.pieces import Gaussian, Piece, PiecewiseMFD


class TruncatedNormal(PiecewiseMFD):
    """Magnitudes scatter normally about mchar, up to mmax."""

    name: ClassVar[str] = "truncated_normal"

    mchar: Magnitude = Field(description="The mean magnitude before truncation.")
    sigma: MagnitudeSpread = Field(ge=0.001, le=2, description="The standard deviation of magnitude.")
    mmin: Magnitude = Field(description="The smallest magnitude that counts in the hazard.")
    mmax: Magnitude = Field(description="The largest magnitude.")

    def check(self) -> None:
        super().check()
        if round(self.mchar - self.mmax, DECIMALS) > 0:
            raise ModelError(
                f"mmax {self.mmax:g} is below mchar {self.mchar:g}", "raise mmax or lower mchar", ("mmax",)
            )
        if self.mmin - self.mchar > 6 * self.sigma:
            raise ModelError(
                f"mchar {self.mchar:g} is so far below mmin {self.mmin:g} that no events are left",
                f"raise mchar {LOWER_MMIN}",
                ("mchar",),
            )

    @property
    def magnitude_range(self) -> tuple[float, float]:
        return self.mmin, self.mmax

    def pieces(self) -> tuple[Piece, ...]:
        return (Gaussian(0.0, self.mmax, self.mchar, self.sigma),)
