"""What the stages share that go over the ruptures again, with the mean weights of the tree."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product

import numpy as np

from logictree.aggregate.means import FormBuilder
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays, Steps, Task, attempt, independent
from logictree.plan.clusters import cluster_contribution
from logictree.plan.families import MotionFamily
from logictree.plan.hazard import bundled
from logictree.plan.magnitude_bins import MagnitudeCutter
from logictree.plan.plan import LeafFamily, Plan
from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.deaggregation import Contribution
from logictree_calculators.motion import Site
from logictree_models.arrays import Floats

PART_SECONDS = 0.125  # at one site

Group = tuple[LeafFamily, list[Contribution | ClusterContribution]]


@dataclass(frozen=True, eq=False)
class Part:
    """Contributions of one source to the mean. Their blocks lack sites until they are `placed`."""

    source: int
    name: str
    seconds: float  # roughly, at one site
    contributions: list[Contribution | ClusterContribution]

    def placed(self, sites: tuple[Site, ...], first: int) -> "Part":
        own = [replace(c, block=replace(c.block, sites=sites, first_site=first)) for c in self.contributions]
        return replace(self, contributions=own)


@dataclass(frozen=True, eq=False)
class Passes:
    """The base of such a stage."""

    parts: list[Part]
    sites: tuple[Site, ...] = field(compare=False)
    uses: tuple[str]  # an array of the hazard on rock

    @property
    def seconds(self) -> float:
        return sum(part.seconds for part in self.parts)

    def add(
        self,
        what: str,
        call: Callable[..., Arrays],
        sites: range,
        seconds: float,
        total: Arrays,
        ln_levels: Floats,
        *more: Floats,
    ) -> Steps[None]:
        """One pass, which adds `call(part, ln_levels, *more)` of every part to `total`.

        `call` is a method of the stage. All the arrays go by site, and a level of NaN asks for nothing.
        """
        size = int(max(1, min(len(sites), seconds / max(self.seconds, 1e-9))))
        bundles = list(
            bundled(range(len(self.parts)), lambda part: size * self.parts[part].seconds / seconds)
        )
        tasks: dict[Task, slice] = {}
        for first, bundle in product(range(0, len(sites), size), bundles):
            own, name = slice(first, first + size), self.parts[bundle[0]].name
            if not np.isnan(ln_levels[own]).all():
                arrays = (each[own] for each in (ln_levels, *more))
                work = partial(self._summed, what, call, bundle, sites[own], *arrays)
                tasks[Task(f"{what.split()[0]}_{name}", f"{what} of {name}", work)] = own
        results = yield independent(tasks)
        for own, found in zip(tasks.values(), results, strict=True):  # in the tasks' order, not their ends'
            for name, array in found.items():
                total[name][own] += array

    def _summed(
        self, what: str, call: Callable[..., Arrays], bundle: list[int], sites: range, *arrays: Floats
    ) -> Arrays:
        total: Arrays = {}
        for part in map(self.parts.__getitem__, bundle):
            placed = part.placed(self.sites[sites.start : sites.stop], sites.start)
            for name, array in attempt(f"{what} of {part.name}", partial(call, placed, *arrays)).items():
                total[name] = total.get(name, 0) + array
        return total


def on_rock(plan: Plan, array: str) -> tuple[str]:
    return (f"rock_{array}" if plan.tree.amplifications else array,)


def parts_of(
    plan: Plan, aggregator: Aggregator, imts: tuple[int, ...], magnitude_edges: tuple[float, ...] | None
) -> list[Part]:
    """With the weights of `imts`. Magnitude bins are cut at any edges that are given."""
    return [
        Part(plan.terms[family.term].source, family.name, len(own) * len(imts) * family.seconds, own)
        for family, own in _contributions(plan, aggregator, imts, magnitude_edges)
    ]


def _contributions(
    plan: Plan, aggregator: Aggregator, wanted: tuple[int, ...], edges: tuple[float, ...] | None
) -> list[Group]:
    """Each term's mean as geometries with mean rates, in groups of one source. Their blocks lack sites."""
    builders = [FormBuilder(aggregator.space, plan.terms, weights) for weights in aggregator.weights]
    parts = [[builder.mean_parts(term) for builder in builders] for term in range(len(plan.terms))]
    groups: list[Group] = []

    def asked(motion: MotionFamily) -> tuple[tuple[int, ...], tuple[int, ...]]:
        places = tuple(place for place, imt in enumerate(wanted) if imt in motion.imts)
        return places, tuple(wanted[place] for place in places)

    @cache
    def shares(term: int, motion: MotionFamily, index: int) -> tuple[Floats, ...]:
        leaves = [parts[term][aggregator.weighting[imt]][index][1] for imt in asked(motion)[1]]
        return tuple(
            np.array([np.bincount(shifts, weights[rows], len(variant.shifts)) for weights in leaves], float)
            for variant, (rows, shifts) in zip(motion.variants, motion.leaves, strict=True)
        )

    cutter = MagnitudeCutter(plan.settings.run.integration.magnitude_step, edges)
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
