"""The deaggregation of the mean hazard, at given levels and at the levels found for given rates."""

import math
from dataclasses import dataclass

import numpy as np

from logictree.aggregate.search import LevelSearch
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays, Steps
from logictree.plan.passes import Part, Passes, on_rock, parts_of
from logictree.plan.plan import Plan
from logictree.study.requests import DeaggregationRequest
from logictree_calculators.deaggregation import deaggregate
from logictree_models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Deaggregation(Passes):
    """Gives arrays by (site, IMT of the request, target), where the targets are its levels, then its rates.

    `deagg_levels` is NaN off the curve. `deagg_rates` goes on by magnitude, distance and epsilon bin,
    `deagg_sums` is of rate x (magnitude, distance, epsilon*), and `deagg_by_source` by source.
    """

    request: DeaggregationRequest
    levels: tuple[tuple[float, ...], ...]  # of each IMT's curve
    sources: int
    name = "deaggregation"

    @classmethod
    def of(cls, plan: Plan, aggregator: Aggregator, request: DeaggregationRequest) -> "Deaggregation":
        parts = parts_of(plan, aggregator, request.imts, request.bins.magnitude)
        levels, sources = tuple(plan.settings.levels), len(plan.tree.sources)
        return cls(parts, plan.sites, on_rock(plan, "mean"), request, levels, sources)

    def steps(self, sites: range, found: Arrays, seconds: float) -> Steps[Arrays]:
        """One pass over the ruptures for each trial of the search for the rates' levels."""
        request, mean = self.request, found[self.uses[0]]
        shape = (len(sites), len(request.imts), len(request.levels) + len(request.rates))
        best = self._empty(np.full(shape, np.nan))
        searches = {
            (site, place, target): LevelSearch(np.array(levels), mean[site, imt, : len(levels)], rate)
            for site in range(len(sites))
            for place, imt in enumerate(request.imts)
            for levels in [self.levels[imt]]
            for target, rate in enumerate(request.rates, len(request.levels))
        }
        trial = np.full(shape, np.nan)
        trial[..., : len(request.levels)] = np.log(request.levels_by_imt)
        while True:
            searches = {cell: search for cell, search in searches.items() if not math.isnan(search.ln_level)}
            for cell, search in searches.items():
                trial[cell] = search.ln_level
            if np.isnan(trial).all():
                best["levels"][..., : len(request.levels)] = request.levels_by_imt
                return {f"deagg_{name}": array for name, array in best.items()}
            tried = self._empty(np.exp(trial))
            yield from self.add("deaggregation", self._sum, sites, seconds, tried, trial)
            keep = ~np.isnan(trial)
            for cell, search in searches.items():
                keep[cell] = search.record(tried["by_source"][cell].sum())
            for name, array in tried.items():
                best[name][keep] = array[keep]
            trial = np.full(shape, np.nan)

    def _sum(self, part: Part, ln_levels: Floats) -> Arrays:
        arrays = deaggregate(part.contributions, ln_levels, self.request.bins)
        by_source = np.zeros((*ln_levels.shape, self.sources))
        by_source[..., part.source] = arrays["rates"].sum(axis=(3, 4, 5))
        return arrays | {"by_source": by_source}

    def _empty(self, levels: Floats) -> Arrays:
        tails = {"rates": self.request.bins.shape, "sums": (3,), "by_source": (self.sources,)}
        return {"levels": levels} | {name: np.zeros((*levels.shape, *tail)) for name, tail in tails.items()}
