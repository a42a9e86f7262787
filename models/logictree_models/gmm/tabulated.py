"""A team's own model, as a table of medians and sigmas by period, magnitude and distance.

The log of the median, and sigma, are linear in magnitude and in the log of distance, and keep their last
values beyond the table's edges. From a first distance of 0 to the next, they are linear in distance.
"""

from functools import lru_cache
from math import inf
from typing import ClassVar, Literal

import numpy as np
from pydantic import ConfigDict, Field

from logictree_models.arrays import Floats
from logictree_models.gmm.base import GroundMotionModel, Limits
from logictree_models.gmm.coefficients import Coefficients, Column, Table
from logictree_models.gmm.lookup import Places
from logictree_models.gmm.scenario import Scenario, Values

Distance = Literal["rrup", "rjb", "rhyp", "repi"]


class TabulatedModel(GroundMotionModel):
    """A table of your own, for one kind of ground. It holds its numbers, so workers need no file."""

    model_config = ConfigDict(ser_json_bytes="base64")

    name = "table"
    attenuates_beyond_limits = False
    reference = "The study's own table"
    table: ClassVar[Table] = {"period": ()}

    distance: Distance = Field(description="What `distances` measure.")
    periods: tuple[float, ...] = Field(description="Rising, in s; 0 is PGA.")
    magnitudes: tuple[float, ...] = Field(description="Rising.")
    distances: tuple[float, ...] = Field(description="Rising, in km.")
    quantities: tuple[str, ...] = Field(description="ln_median; then sigma, or tau and phi, or all three.")
    values: bytes = Field(
        repr=False, description="Little-endian floats by (quantity, period, magnitude, distance)."
    )

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({"mag", self.distance})

    @property
    def limits(self) -> Limits:  # type: ignore[override]
        magnitudes = self.magnitudes[0], self.magnitudes[-1]
        return {"mag": magnitudes, "rrup": (0, self.distances[-1]), "vs30": (0, inf)}

    def evaluate(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        sigma = self._read("sigma", s, c) if "sigma" in self.quantities else np.hypot(*self.tau_phi(s, c))
        return self._read("ln_median", s, c), sigma

    def tau_phi(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        if "tau" not in self.quantities:
            return super().tau_phi(s, c)
        return self._read("tau", s, c), self._read("phi", s, c)

    def _columns(self) -> dict[str, Column]:
        return {"block": {period: index for index, period in enumerate(self.periods)}}

    def _read(self, quantity: str, s: Scenario, c: Coefficients) -> Floats:
        values, magnitudes, distances = _arrays(self)
        blocks = values[self.quantities.index(quantity), c.block[:, 0].astype(int)]
        places = s.shared(
            "table",
            (self.distance, self.magnitudes, self.distances),
            lambda: Places(s, magnitudes, distances, self._scaled(getattr(s, self.distance))),
        )
        return places.read(blocks)

    def _scaled(self, distance: Values) -> Floats:
        """The log of distance; but linear below the first that is above 0."""
        ratio = distance / (self.distances[0] or self.distances[1])
        return np.log(np.maximum(ratio, 1)) + np.minimum(ratio, 1)


@lru_cache(maxsize=1024)
def _arrays(model: TabulatedModel) -> tuple[Floats, Floats, Floats]:
    shape = (len(model.quantities), len(model.periods), len(model.magnitudes), len(model.distances))
    values = np.frombuffer(model.values, "<f8").reshape(shape)
    return values, np.array(model.magnitudes), model._scaled(np.array(model.distances))
