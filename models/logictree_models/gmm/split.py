"""Models whose sigma is split into its parts between events (tau) and within an event (phi)."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.gmm.base import GroundMotionModel
from logictree_models.gmm.coefficients import Coefficients
from logictree_models.gmm.scenario import Scenario


class Variances(NamedTuple):
    """Tau and phi squared. With `by_run` they have a column for each of `Scenario.run_mag`."""

    between: Floats
    within: Floats
    by_run: bool = False

    def root(self, variance: Floats, s: Scenario) -> Floats:
        return s.spread(np.sqrt(variance)) if self.by_run else np.sqrt(variance)


class SplitModel(GroundMotionModel):
    """A subclass writes `equations`, from which sigma, tau and phi all follow."""

    @abstractmethod
    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        """The log of the median in g, and the variances about it."""

    def evaluate(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        ln_median, parts = self.equations(s, c)
        return ln_median, parts.root(parts.between + parts.within, s)

    def tau_phi(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        parts = self.equations(s, c)[1]
        return parts.root(parts.between, s), parts.root(parts.within, s)
