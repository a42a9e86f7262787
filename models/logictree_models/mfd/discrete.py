"""What the MFDs that list their magnitudes have in common."""

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.mfd.base import DECIMALS, MFD, seismic_moment


class DiscreteMFD(MFD):
    """An MFD with events at listed magnitudes only, so that neither a step nor `balance_from` changes it."""

    def listed(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The magnitudes in rising order, and the events at each."""
        raise NotImplementedError

    def check(self) -> None:
        """One magnitude is range enough."""

    @property
    def magnitude_range(self) -> tuple[float, float]:
        magnitudes, _ = self.listed()
        return magnitudes[0], magnitudes[-1]

    def bins(self, step: float) -> tuple[Floats, Floats]:
        magnitudes, events = self.listed()
        return np.round(magnitudes, DECIMALS), np.array(events)

    @property
    def moment_per_event(self) -> float:
        magnitudes, events = self.listed()
        return sum(seismic_moment(m) * n for m, n in zip(magnitudes, events, strict=True)) / sum(events)

    def share_above(self, magnitude: float) -> float:
        magnitudes, events = self.listed()
        above = (n for m, n in zip(magnitudes, events, strict=True) if round(m - magnitude, DECIMALS) >= 0)
        return sum(above) / sum(events)
