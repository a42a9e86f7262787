"""The characteristic earthquake model of Youngs and Coppersmith (1985), BSSA 75(4), 939-964."""

import math
from typing import ClassVar

from pydantic import Field

from logictree_models.errors import ModelError
from logictree_models.mfd.base import DECIMALS, LN10, LOWER_MMIN, BValue, Magnitude
from logictree_models.mfd.pieces import Exponential, Piece, PiecewiseMFD

BOX_WIDTH = 0.5
HEIGHT_OFFSET = 1.0  # the box is as high as the exponential this far below the box's lower end


class Characteristic(PiecewiseMFD):
    """Exponential up to mmax - 0.5, then flat at the height that the exponential has at mmax - 1.5."""

    name: ClassVar[str] = "characteristic"

    b: BValue = Field(description="The b-value of the exponential part.")
    mmin: Magnitude = Field(description="The smallest magnitude that counts in the hazard.")
    mchar: Magnitude | None = Field(default=None, description="The centre of the box; or give mmax.")
    mmax: Magnitude | None = Field(default=None, description="The top of the box, mchar + 0.25.")

    def check(self) -> None:
        if self.mchar is not None and self.mmax is not None:
            raise ModelError("both mchar and mmax are given", "keep one: mmax is mchar + 0.25", ("mmax",))
        if self.mchar is not None and round(self.magnitude_range[1] - self.mmin, DECIMALS) <= 0:
            raise ModelError(
                f"mchar {self.mchar:g} + 0.25 is not above mmin {self.mmin:g}",
                f"raise mchar {LOWER_MMIN}",
                ("mchar",),
            )
        super().check()

    @property
    def magnitude_range(self) -> tuple[float, float]:
        if self.mmax is not None:
            return self.mmin, self.mmax
        if self.mchar is not None:
            return self.mmin, self.mchar + BOX_WIDTH / 2
        raise ModelError("neither mchar nor mmax is given", "give one: mmax is mchar + 0.25")

    @property
    def characteristic_magnitude(self) -> float:
        return self.magnitude_range[1] - BOX_WIDTH / 2

    def pieces(self) -> tuple[Piece, ...]:
        mmax, beta = self.magnitude_range[1], self.b * LN10
        corner = max(mmax - BOX_WIDTH, 0.0)
        height = math.exp(-beta * (corner - HEIGHT_OFFSET))
        return Exponential(0.0, corner, 1.0, beta), Exponential(corner, mmax, height, 0.0)
