"""The stage that gives the controlling earthquakes: one pass over the ruptures, at four frequencies."""

from dataclasses import dataclass

import numpy as np

from logictree.aggregate.controlling import controlling_earthquakes
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays, Steps
from logictree.plan.passes import Part, Passes, on_rock, parts_of
from logictree.plan.plan import Plan
from logictree.schema.run_schema import BANDS
from logictree.study.scenario_requests import FAR, ControllingRequest
from logictree_calculators.controlling import by_magnitude_and_distance
from logictree_models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Controlling(Passes):
    """Gives the arrays of `controlling_earthquakes`, by (site, rate, band)."""

    request: ControllingRequest
    name = "controlling"

    @classmethod
    def of(cls, plan: Plan, aggregator: Aggregator, request: ControllingRequest) -> "Controlling":
        parts = parts_of(plan, aggregator, request.imts, request.bins.magnitude)
        return cls(parts, plan.sites, on_rock(plan, "spectra"), request)

    def steps(self, sites: range, found: Arrays, seconds: float) -> Steps[Arrays]:
        request = self.request
        levels = found[self.uses[0]][:, :, 0][:, list(request.imts)][..., list(request.spectra)]
        total = {"sums": np.zeros((*levels.shape, *request.bins.shape[:2], 3))}
        yield from self.add("controlling earthquakes", self._sum, sites, seconds, total, np.log(levels))
        sums = np.moveaxis(total["sums"], 2, 1)
        by_band = sums.reshape(*sums.shape[:2], len(BANDS), -1, *sums.shape[3:])
        far = np.array([0, *request.bins.distance]) >= FAR
        earthquakes = controlling_earthquakes(by_band, far, np.array([band == "low" for band in BANDS]))
        return {f"controlling_{name}": values for name, values in earthquakes.items()}

    def _sum(self, part: Part, ln_levels: Floats) -> Arrays:
        rates = np.broadcast_to(self.request.rates, ln_levels.shape)
        return {"sums": by_magnitude_and_distance(part.contributions, ln_levels, rates, self.request.bins)}
