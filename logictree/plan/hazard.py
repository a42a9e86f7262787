"""The first stage: the leaves' curves, and the statistics of each site and IMT where they meet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TypeVar

import networkx as nx
import numpy as np

from logictree.aggregate.design import DesignSpectra
from logictree.aggregate.means import FormBuilder, tree_branches
from logictree.aggregate.statistics import Aggregator, summarise_cells
from logictree.aggregate.surface import Functions, SurfaceAggregator
from logictree.aggregate.whole_paths import WholePaths
from logictree.cluster.task import Arrays, Steps, Task
from logictree.plan.inner_levels import rock_span
from logictree.plan.leaves import LeafTask, Leaves
from logictree.plan.plan import STATISTICS, Plan
from logictree.study.requests import fractile_method, uhs_rates
from logictree.tree.paths import Weights
from logictree.tree.tree import Tree

T = TypeVar("T")

BUNDLE_BYTES = 2**25  # of the curves that one task passes on
STATISTICS_BYTES = 2**27  # of those that one task reads


def branches_of(plan: Plan) -> list[tuple[int, int]]:
    """Each (node, branch) that the mean is found given."""
    return tree_branches(plan.tree.space) if plan.settings.run.sensitivity else []


def aggregator_of(
    plan: Plan,
    tree: Tree | None = None,
    imts: Sequence[int] | None = None,
    branches: list[tuple[int, int]] | None = None,
) -> Aggregator:
    """With the weights of `tree`, by default the plan's. It serves only `imts`, by default all."""
    run, tree = plan.settings.run, tree or plan.tree
    branches = branches_of(plan) if branches is None else branches
    weighting, distinct = [0] * len(run.imts), dict[bytes, tuple[int, Weights]]()
    for imt in range(len(run.imts)) if imts is None else imts:
        weights = tree.weights(run.imts[imt])
        content = b"".join(each.tobytes() for each in weights)
        weighting[imt] = distinct.setdefault(content, (len(distinct), weights))[0]
    kind: Callable[..., Aggregator] = Aggregator
    if tree.amplifications:
        span = rock_span(plan.ln_levels, bool(run.design))
        kind = partial(SurfaceAggregator, amplifications=_functions(plan), span=span)
    return kind(
        tree.space,
        plan.terms,
        weighting,
        [weights for _, weights in distinct.values()],
        [FormBuilder(tree.space, plan.terms, weights).build(branches) for _, weights in distinct.values()],
        plan.ln_levels,
        np.array(run.fractiles, float),
        *fractile_method(tree, plan.settings),
        run.aggregation.seed,
        run.aggregation.fractile_rule == "interpolated",
        np.array(uhs_rates(plan.settings)),
    )


def _functions(plan: Plan) -> dict[int, Functions]:
    none = ((None,) * len(plan.ln_levels),)
    return {
        plan.tree.subtrees.index(subtree): tuple(
            leaf.functions if leaf else none for _, leaf in subtree.leaves
        )
        for subtree in plan.tree.amplifications
    }


@dataclass(frozen=True, eq=False)
class Hazard:
    """Gives what `Aggregator.summarise` does, by site and IMT, with `by_source` and `mean` for its terms."""

    leaves: Leaves
    aggregator: Aggregator
    sources: int
    extras: tuple[DesignSpectra | WholePaths, ...] = ()  # which add their own arrays
    name = "hazard"
    uses = ()

    @property
    def seconds(self) -> float:
        leaves = sum(family.seconds * sum(map(len, family.imt_blocks)) for family in self.leaves.families)
        return leaves + len(self.aggregator.ln_levels) * self._seconds_a_cell

    @property
    def _seconds_a_cell(self) -> float:
        return self.aggregator.seconds_a_cell() + sum(extra.seconds_a_cell() for extra in self.extras)

    def steps(self, sites: range, found: Arrays, seconds: float) -> Steps[Arrays]:
        """The plan's DAG at these sites, with its small families bundled."""
        leaves, imts = self.leaves, range(len(self.aggregator.ln_levels))
        graph, statistics = nx.DiGraph(), dict[tuple[int, int], Task]()
        size = sum(family.bytes for family in leaves.families)
        cost = max(self._seconds_a_cell / seconds, size / STATISTICS_BYTES)
        for places in bundled(product(sites, imts), lambda _: cost):
            task = Task(STATISTICS, "the statistics", partial(self.summarise, places), count=0)
            graph.add_node(task)
            statistics |= dict.fromkeys(places, task)
        for calls in bundled(leaves.together(leaves.tasks(sites)), partial(self._share, seconds)):
            bundle = [each for call in calls for each in call]
            task = self._task(bundle)
            blocks = {(leaves.sites(each), each.imts) for each in bundle}
            needing = (statistics[place] for block in blocks for place in product(*block))
            graph.add_edges_from((task, each) for each in dict.fromkeys(needing))
        parts = yield graph
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return {
            name: cells.reshape(len(sites), len(imts), *cells.shape[1:]) for name, cells in joined.items()
        }

    def summarise(self, places: Sequence[tuple[int, int]], *curves: Arrays) -> Arrays:
        cells = self.leaves.cells(places, *curves)
        found = summarise_cells(self.aggregator, cells)
        for extra in self.extras:
            each = list(map(extra.summarise, cells))
            found |= {name: np.stack([own[name] for own in each]) for name in each[0]}
        terms = found.pop("terms")
        by_source = np.zeros((len(places), self.sources, terms.shape[2]))
        for index, term in enumerate(self.aggregator.terms):
            by_source[:, term.source] += terms[:, index]
        return found | {"by_source": by_source, "mean": by_source.sum(axis=1)}

    def _share(self, seconds: float, tasks: list[LeafTask]) -> float:
        """Of a bundle, for tasks of one block."""
        families = (self.leaves.families[task.family] for task in tasks)
        cells = len(self.leaves.sites(tasks[0])) * len(tasks[0].imts)
        return cells * sum(max(family.seconds / seconds, family.bytes / BUNDLE_BYTES) for family in families)

    def _task(self, bundle: list[LeafTask]) -> Task:
        families = [self.leaves.families[task.family] for task in bundle]
        heaviest = max(families, key=lambda family: family.seconds)
        others = f", with {len(bundle) - 1} lighter leaf tasks" if len(bundle) > 1 else ""
        curves, keys = partial(self.leaves.curves, bundle), partial(self.leaves.keys, bundle)
        return Task(heaviest.name, heaviest.description + others, curves, keys, len(bundle))


def bundled(items: Iterable[T], share: Callable[[T], float]) -> Iterator[list[T]]:
    """In runs whose shares add up to about 1. An item that is larger than that stands alone."""
    bundle: list[T] = []
    total = 0.0
    for item in items:
        own = share(item)
        if bundle and (total + own / 2 > 1 or own > 1):
            yield bundle
            bundle, total = [], 0.0
        bundle.append(item)
        total += own
    if bundle:
        yield bundle
