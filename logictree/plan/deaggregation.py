"""Runs the deaggregation of the mean hazard, at given levels and at the levels found for given rates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from logictree.aggregate.means import FormBuilder
from logictree.aggregate.search import LevelSearch
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.stream import Job, Stream
from logictree.cluster.task import Arrays, Task
from logictree.plan.clusters import cluster_contribution
from logictree.plan.families import MotionFamily
from logictree.plan.keys import Keys
from logictree.plan.plan import LeafFamily, Plan
from logictree.study.requests import DeaggregationRequest
from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.deaggregation import Contribution, deaggregate
from logictree_models.arrays import Floats

DEAGGREGATION = "deaggregation"
MOST_SITES = 8  # in one task

Group = tuple[LeafFamily, list[Contribution | ClusterContribution]]


@dataclass(frozen=True)
class Deaggregated:
    """By (site, IMT of the request, target): its levels, then its rates. NaN levels are off the curve."""

    levels: Floats
    rates: Floats  # then by magnitude, distance and epsilon bin
    sums: Floats  # of rate x (magnitude, distance, epsilon*)
    by_source: Floats


def compute_deaggregation(
    plan: Plan, aggregator: Aggregator, request: DeaggregationRequest, mean: Floats, stream: Stream
) -> Deaggregated:
    contributions = _contributions(plan, aggregator, request)
    shape = (len(plan.sites), len(request.imts), len(request.levels) + len(request.rates))
    best = _empty(np.full(shape, np.nan), plan, request)
    searches = {
        (site, place, target): LevelSearch(np.array(levels), mean[site, imt, : len(levels)], rate)
        for site in range(len(plan.sites))
        for place, imt in enumerate(request.imts)
        for levels in [plan.settings.levels[imt]]
        for target, rate in enumerate(request.rates, len(request.levels))
    }
    trial = np.full(shape, np.nan)
    trial[..., : len(request.levels)] = np.log(request.levels)
    while True:
        searches = {cell: search for cell, search in searches.items() if not math.isnan(search.ln_level)}
        for cell, search in searches.items():
            trial[cell] = search.ln_level
        if np.isnan(trial).all():
            best.levels[..., : len(request.levels)] = request.levels
            return best
        found = _Pass(plan, request, contributions, trial, stream).run()
        keep = ~np.isnan(trial)
        for cell, search in searches.items():
            keep[cell] = search.record(found.by_source[cell].sum())
        for name in ("levels", "rates", "sums", "by_source"):
            getattr(best, name)[keep] = getattr(found, name)[keep]
        trial = np.full(shape, np.nan)


def _empty(levels: Floats, plan: Plan, request: DeaggregationRequest) -> Deaggregated:
    tails = (request.bins.shape, (3,), (len(plan.tree.sources),))
    return Deaggregated(levels, *(np.zeros((*levels.shape, *tail)) for tail in tails))


def _contributions(plan: Plan, aggregator: Aggregator, request: DeaggregationRequest) -> list[Group]:
    """Each term's mean as geometries with mean rates, in groups worth a task. Their blocks lack sites."""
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

    seconds = 0.0
    clustered: dict[tuple[int, MotionFamily], list[LeafFamily]] = {}
    for family in plan.families:
        places, imts = asked(family.motion)
        if imts and len(plan.terms[family.term].recurrences.clusters):
            clustered.setdefault((family.term, family.motion), []).append(family)
        seismicity, first = family.source.seismicity, family.source.first
        for index, (recurrences, _) in enumerate(parts[family.term][0] if imts else ()):
            rates = np.einsum("r,rm->m", recurrences[first : first + len(seismicity.rates)], seismicity.rates)
            if not rates.any():
                continue
            own = shares(family.term, family.motion, index)
            mean = replace(
                seismicity, magnitudes=seismicity.magnitudes[rates > 0], rates=rates[None, rates > 0]
            )
            if not groups or groups[-1][0].term != family.term or seconds > 1 / MOST_SITES:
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


class _Pass:
    """One deaggregation at trial levels. Results are added in the order of the tasks, not of their ends."""

    def __init__(
        self,
        plan: Plan,
        request: DeaggregationRequest,
        groups: list[Group],
        ln_levels: Floats,
        stream: Stream,
    ) -> None:
        self._plan, self._bins, self._groups, self._stream = plan, request.bins, groups, stream
        self._ln_levels = ln_levels
        self._found = _empty(np.exp(ln_levels), plan, request)
        self._early: dict[tuple[int, int], Arrays] = {}
        starts = range(0, len(plan.sites), MOST_SITES)
        self._next = {
            first: 0 for first in starts if not np.isnan(ln_levels[first : first + MOST_SITES]).all()
        }

    def run(self) -> Deaggregated:
        self._stream.expect(DEAGGREGATION, len(self._next) * len(self._groups))
        self._stream.run(self._waves())
        return self._found

    def _waves(self) -> Iterator[list[Job]]:
        for first in list(self._next):
            sites, levels = (
                self._plan.sites[first : first + MOST_SITES],
                self._ln_levels[first : first + MOST_SITES],
            )
            keys, wave = Keys(), []
            for index, (family, parts) in enumerate(self._groups):
                placed = [
                    replace(part, block=replace(part.block, sites=sites, first_site=first)) for part in parts
                ]
                arguments = (placed, levels, self._bins)
                task = Task(
                    keys.key(*arguments),
                    f"deaggregate_{family.name}",
                    f"deaggregation of {family.name}",
                    deaggregate,
                    arguments,
                )
                wave.append(Job(task, DEAGGREGATION, partial(self._receive, first, index)))
            yield wave

    def _receive(self, first: int, index: int, arrays: Arrays) -> None:
        self._early[first, index] = arrays
        sites = slice(first, first + MOST_SITES)
        while (first, self._next[first]) in self._early:
            arrays = self._early.pop((first, self._next[first]))
            source = self._plan.terms[self._groups[self._next[first]][0].term].source
            self._found.rates[sites] += arrays["rates"]
            self._found.sums[sites] += arrays["sums"]
            self._found.by_source[sites, ..., source] += arrays["rates"].sum(axis=(3, 4, 5))
            self._next[first] += 1
