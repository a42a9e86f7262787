"""The model of Wooddell, Abrahamson, Acevedo-Cabrera and Youngs.

Reference: PG&E (2015), Seismic Source Characterization for the Diablo Canyon Power Plant, Appendix G and its
Attachment G-1. The defaults are Table G-4's. Equation 1 of the attachment starts the low part at mmin, which
is `balance_from: mmin`; by default it starts at magnitude 0, like every other MFD here.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from logictree_models.errors import ModelError
from logictree_models.mfd.base import (
    DECIMALS,
    LN10,
    MOMENT_GROWTH,
    BValue,
    Magnitude,
    MagnitudeSpread,
    Number,
)
from logictree_models.mfd.pieces import Exponential, Gaussian, Piece, PiecewiseMFD
from logictree_models.units import PURE, Measure


class Waacy(PiecewiseMFD):
    """An exponential low part, a Gaussian characteristic part, and an exponential tail of linked ruptures."""

    name: ClassVar[str] = "waacy"

    mchar: Magnitude = Field(description="The mean magnitude of the characteristic part.")
    mmax: Magnitude = Field(description="The largest magnitude: that of the longest linked rupture.")
    btail: Annotated[Number, PURE] = Field(
        ge=0, le=10, description="The b-value of the tail above the characteristic part."
    )
    f1: Annotated[Number, Measure("", high=0.5, hint="for 0.6% write 0.006")] = Field(
        ge=0, description="The low part's share of the moment, as a fraction below 1."
    )
    b: BValue = Field(default=1.0, description="The b-value of the low part.")
    mmin: Magnitude = Field(default=5.0, description="The smallest magnitude that counts in the hazard.")
    delta_m: MagnitudeSpread = Field(
        default=0.25, gt=0, le=2, description="The low part ends this far below mchar."
    )
    sigma: MagnitudeSpread = Field(
        default=0.2, ge=0.001, le=2, description="The standard deviation of the characteristic part."
    )
    nsig: Annotated[Number, Measure("sigma")] = Field(
        default=1.5, ge=0, le=6, description="The tail starts this many sigmas above mchar."
    )

    def check(self) -> None:
        super().check()
        if self.f1 >= 1:
            raise ModelError(
                f"f1 is {self.f1:g}, but it is a fraction below 1",
                f"for {self.f1:g}% write {self.f1 / 100:g}" if self.f1 < 100 else "write, say, 0.06 for 6%",
                ("f1",),
            )
        if round(self.mchar - self.mmax, DECIMALS) > 0:
            raise ModelError(
                f"mmax {self.mmax:g} is below mchar {self.mchar:g}", "raise mmax or lower mchar", ("mmax",)
            )
        m1 = self.mchar - self.delta_m
        if round(m1 - self._start, DECIMALS) <= 0:
            raise ModelError(
                f"the low part ends at mchar - delta_m = {m1:g}, so it cannot carry f1 of the moment "
                f"from magnitude {self._start:g} up",
                "raise mchar, or balance the moment from a lower magnitude",
                ("mchar",),
            )

    @property
    def magnitude_range(self) -> tuple[float, float]:
        return self.mmin, self.mmax

    def pieces(self) -> tuple[Piece, ...]:
        m1, m2 = self.mchar - self.delta_m, self.mchar + self.nsig * self.sigma
        upper: list[Piece] = [Gaussian(m1, min(m2, self.mmax), self.mchar, self.sigma)]
        if self.mmax > m2:  # the tail is continuous with the Gaussian at M2
            upper.append(Exponential(m2, self.mmax, math.exp(-(self.nsig**2) / 2), self.btail * LN10))
        upper_moment = sum(piece.integral(piece.low, piece.high, MOMENT_GROWTH) for piece in upper)
        start, beta = self._start, self.b * LN10
        unit_moment = Exponential(start, m1, 1.0, beta).integral(start, m1, MOMENT_GROWTH)
        height = self.f1 / (1 - self.f1) * upper_moment / unit_moment
        return Exponential(start, m1, height, beta), *upper


def nearest_group(groups: Mapping[str, Sequence[Sequence[float]]], mchar: float, mmax: float) -> str:
    """The group that lists the (mchar, mmax) pair nearest to this one.

    Distances within 1e-9 of the least are a tie, which the group written first wins.
    """
    distances = [(math.dist(pair, (mchar, mmax)), name) for name, pairs in groups.items() for pair in pairs]
    if not distances:
        raise ModelError("no group lists an (mchar, mmax) pair", "give each group its pairs", ("groups",))
    least = min(distance for distance, _ in distances)
    return next(name for distance, name in distances if distance <= least + 10.0**-DECIMALS)
