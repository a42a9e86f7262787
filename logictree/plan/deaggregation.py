"""The deaggregation of the mean hazard, at given levels and at the levels found for given rates."""

import math
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product

import numpy as np

from logictree.aggregate.means import FormBuilder
from logictree.aggregate.search import LevelSearch
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays, Steps, Task, attempt, independent
from logictree.plan.clusters import cluster_contribution
from logictree.plan.families import MotionFamily
from logictree.plan.hazard import bundled
from logictree.plan.magnitude_bins import MagnitudeCutter
from logictree.plan.plan import LeafFamily, Plan
from logictree.study.requests import DeaggregationRequest
from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.deaggregation import Contribution, deaggregate
from logictree_calculators.motion import Site
from logictree_models.arrays import Floats

PART_SECONDS = 0.125  # at one site

Group = tuple[LeafFamily, list[Contribution | ClusterContribution]]


@dataclass(frozen=True, eq=False)
class Part:
    """Contributions of one source to the mean. Their blocks lack sites."""

    source: int
    name: str
    seconds: float  # roughly, at one site
    contributions: list[Contribution | ClusterContribution]


@dataclass(frozen=True, eq=False)
class Deaggregation:
    """Gives arrays by (site, IMT of the request, target), where the targets are its levels, then its rates.

    `deagg_levels` is NaN off the curve. `deagg_rates` goes on by magnitude, distance and epsilon bin,
    `deagg_sums` is of rate x (magnitude, distance, epsilon*), and `deagg_by_source` by source.
    """

    request: DeaggregationRequest
    parts: list[Part]
    levels: tuple[tuple[float, ...], ...]  # of each IMT's curve
    sources: int
    sites: tuple[Site, ...] = field(compare=False)
    uses: tuple[str]  # the mean on rock
    name = "deaggregation"

    @classmethod
    def of(cls, plan: Plan, aggregator: Aggregator, request: DeaggregationRequest) -> "Deaggregation":
        parts = [
            Part(
                plan.terms[family.term].source,
                family.name,
                len(own) * len(request.imts) * family.seconds,
                own,
            )
            for family, own in _contributions(plan, aggregator, request)
        ]
        mean = "rock_mean" if plan.tree.amplifications else "mean"
        return cls(request, parts, tuple(plan.settings.levels), len(plan.tree.sources), plan.sites, (mean,))

    @property
    def seconds(self) -> float:
        return sum(part.seconds for part in self.parts)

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
            tried = yield from self.at_levels(sites, trial, seconds)
            keep = ~np.isnan(trial)
            for cell, search in searches.items():
                keep[cell] = search.record(tried["by_source"][cell].sum())
            for name, array in tried.items():
                best[name][keep] = array[keep]
            trial = np.full(shape, np.nan)

    def at_levels(self, sites: range, ln_levels: Floats, seconds: float) -> Steps[Arrays]:
        """One pass, at ln levels by (site, IMT of the request, target). NaN asks for nothing."""
        size = int(max(1, min(len(sites), seconds / max(self.seconds, 1e-9))))
        bundles = list(
            bundled(range(len(self.parts)), lambda part: size * self.parts[part].seconds / seconds)
        )
        tasks: dict[Task, slice] = {}
        for first, bundle in product(range(0, len(sites), size), bundles):
            own, name = slice(first, first + size), self.parts[bundle[0]].name
            if not np.isnan(ln_levels[own]).all():
                call = partial(self._sum, bundle, sites[own], ln_levels[own])
                tasks[Task(f"deaggregate_{name}", f"deaggregation of {name}", call)] = own
        total = self._empty(np.exp(ln_levels))
        results = yield independent(tasks)
        for own, arrays in zip(tasks.values(), results, strict=True):  # in the tasks' order, not their ends'
            for name, array in arrays.items():
                total[name][own] += array
        return total

    def _sum(self, bundle: list[int], sites: range, ln_levels: Floats) -> Arrays:
        total, where = self._empty(ln_levels), self.sites[sites.start : sites.stop]
        for part in map(self.parts.__getitem__, bundle):
            placed = [
                replace(each, block=replace(each.block, sites=where, first_site=sites.start))
                for each in part.contributions
            ]
            call = partial(deaggregate, placed, ln_levels, self.request.bins)
            arrays = attempt(f"deaggregation of {part.name}", call)
            total["rates"] += arrays["rates"]
            total["sums"] += arrays["sums"]
            total["by_source"][..., part.source] += arrays["rates"].sum(axis=(3, 4, 5))
        del total["levels"]
        return total

    def _empty(self, levels: Floats) -> Arrays:
        tails = {"rates": self.request.bins.shape, "sums": (3,), "by_source": (self.sources,)}
        return {"levels": levels} | {name: np.zeros((*levels.shape, *tail)) for name, tail in tails.items()}


def _contributions(plan: Plan, aggregator: Aggregator, request: DeaggregationRequest) -> list[Group]:
    """Each term's mean as geometries with mean rates, in groups of one source. Their blocks lack sites."""
    builders = [FormBuilder(aggregator.space, plan.terms, weights) for weights in aggregator.weights]
    parts = [[builder.mean_parts(term) for builder in builders] for term in range(len(plan.terms))]
    groups: list[Group] = []

    def asked(motion: MotionFamily) -> tuple[tuple[int, ...], tuple[int, ...]]:
        places = tuple(place for place, imt in enumerate(request.imts) if imt in motion.imts)
        return places, tuple(request.imts[place] for place in places)

    @cache
    def shares(term: int, motion: MotionFamily, index: int) -> tuple[Floats, ...]:
        leaves = [parts[term][aggregator.weighting[imt]][index][1] for imt in asked(motion)[1]]
        return tuple(
            np.array([np.bincount(shifts, weights[rows], len(variant.shifts)) for weights in leaves], float)
            for variant, (rows, shifts) in zip(motion.variants, motion.leaves, strict=True)
        )

    cutter = MagnitudeCutter(plan.settings.run.integration.magnitude_step, request.bins.magnitude)
    seconds = 0.0
    clustered: dict[tuple[int, MotionFamily], list[LeafFamily]] = {}
    for family in plan.families:
        places, imts = asked(family.motion)
        if imts and len(plan.terms[family.term].recurrences.clusters):
            clustered.setdefault((family.term, family.motion), []).append(family)
        seismicity, first = family.source.seismicity, family.source.first
        for index, (recurrences, _) in enumerate(parts[family.term][0] if imts else ()):
            mean = cutter.mean(family.source, recurrences[first : first + len(seismicity.rates)])
            if mean is None:
                continue
            own = shares(family.term, family.motion, index)
            if not groups or groups[-1][0].term != family.term or seconds > PART_SECONDS:
                groups.append((family, []))
                seconds = 0.0
            groups[-1][1].append(
                Contribution(mean, family.motion.variants, own, plan.block(0, 0, imts), places)
            )
            seconds += family.seconds * len(imts)
    for (term, motion), families in clustered.items():
        (places, imts), geometries = asked(motion), [family.source for family in families]
        for index, (weights, _) in enumerate(parts[term][0]):
            under = motion, shares(term, motion, index), plan.block(0, 0, imts), places
            if found := cluster_contribution(plan.terms[term].recurrences, weights, geometries, *under):
                groups.append((families[0], [found]))
    return groups
