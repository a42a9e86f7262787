"""One site's statistics for the page, from the plan, the leaf tasks and the aggregator that `run` uses."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from logictree.aggregate.means import tree_branches
from logictree.aggregate.statistics import Aggregator, Cell
from logictree.cluster.cache import Cache
from logictree.cluster.failure import TaskRefused
from logictree.engine import located
from logictree.plan.extras import design_of
from logictree.plan.hazard import aggregator_of
from logictree.plan.leaves import Leaves
from logictree.plan.plan import Plan
from logictree.serve.revision import Revision
from logictree.standards import STANDARDS
from logictree.study.study import Study
from logictree_models.arrays import Floats

# The mean alone; with the fractiles; with those and the mean given each branch; the mean at UNASKED's rates.
Depth = Literal["mean", "fractiles", "all", "design"]

UNASKED = STANDARDS["rg1208"]  # shown, from the user's own levels, if the run names no standard
KEPT_STUDIES = 4  # whose curves at one site stay in memory: the saved, the edited, and two to undo to


@dataclass(frozen=True, eq=False)
class Statistics:
    """Of one site and IMT."""

    levels: Floats
    mean: Floats
    fractiles: Floats  # (fractile, level)
    spectra: Floats  # (the mean and each fractile, rate)
    branches: list[tuple[int, int]]  # (node, branch), which the last three follow
    given: Floats
    weights: Floats
    reach: Floats


@dataclass(frozen=True, eq=False)
class Design:
    title: str
    rates: Sequence[float]
    uniform: Floats  # (rate, IMT)
    levels: Floats


class _Curves:
    """A study's leaf curves at the site last asked for."""

    def __init__(self, study: Study, cache: Cache | None) -> None:
        self._study, self._cache = study, cache
        self.plan = Plan(study.tree, study.require_settings())
        self._leaves = Leaves.of(self.plan)
        self._cells: tuple[int, dict[int, Cell]] = (-1, {})

    def cells(self, site: int, imts: Sequence[int]) -> dict[int, Cell]:
        if self._cells[0] != site:
            self._cells = site, {}
        cells = self._cells[1]
        if missing := [imt for imt in imts if imt not in cells]:
            try:
                cells.update(zip(missing, self._leaves.at_site(site, missing, self._cache), strict=True))
            except TaskRefused as refused:
                raise located(refused, self._study) from None
        return cells


class Calculator:
    """For several threads at once. It remembers recent answers."""

    def __init__(self, cache: Cache | None) -> None:
        self._cache, self._planning = cache, threading.Lock()
        self._kept = lru_cache(KEPT_STUDIES)(lambda study: _Curves(study, cache))
        self._aggregator = lru_cache(12)(self._new_aggregator)
        self._design_of = lru_cache(12)(
            lambda revision, imt: design_of(self._curves(revision).plan, revision.tree, [imt])
        )
        self.design = lru_cache(64)(self._design)
        self.statistics = lru_cache(1024)(self._statistics)

    def prepare(self, revision: Revision, site: int) -> None:
        """Gets every IMT's curves in one go, since a leaf task may hold several."""
        for each in dict.fromkeys((revision, revision.as_run)):
            self._curves(each).cells(site, range(len(each.periods)))
        if self._cache:
            self._cache.trim()

    def _design(self, revision: Revision, site: int) -> Design:
        names, imts = revision.basis.require_settings().run.design, range(len(revision.periods))
        standard = STANDARDS[names[0]] if names else UNASKED
        if names:
            revision = revision.as_run
            cells = self._curves(revision).cells(site, imts)
            found = (self._design_of(revision, _weighed(revision, imt)).summarise(cells[imt]) for imt in imts)
            uniform = np.array([each["design_uhs"][0] for each in found]).T
        else:
            uniform = np.array([self.statistics(revision, site, imt, "design").spectra[0] for imt in imts]).T
        return Design(standard.title, standard.rates, uniform, standard.spectrum(*uniform))

    def _curves(self, revision: Revision) -> _Curves:
        with self._planning:
            return self._kept(revision.basis)

    def _statistics(self, revision: Revision, site: int, imt: int, depth: Depth) -> Statistics:
        revision = revision if depth == "mean" else revision.as_run
        curves, tree = self._curves(revision), revision.tree
        aggregator = self._aggregator(revision, _weighed(revision, imt), depth)
        found = aggregator.summarise(curves.cells(site, [imt])[imt])
        levels, weights = np.array(curves.plan.settings.levels[imt]), aggregator.weights[0]
        branches, shown = tree_branches(tree.space) if depth == "all" else [], slice(len(levels))
        return Statistics(
            levels,
            found["terms"].sum(axis=0)[shown],
            found["fractiles"][0, :, shown],
            found["spectra"],
            branches,
            found["given"][:, shown],
            np.array([weights[node][branch] for node, branch in branches]),
            aggregator.forms[0].reach,
        )

    def _new_aggregator(self, revision: Revision, imt: int, depth: Depth) -> Aggregator:
        branches = tree_branches(revision.tree.space) if depth == "all" else []
        aggregator = aggregator_of(self._curves(revision).plan, revision.tree, [imt], branches)
        if depth in ("mean", "design"):
            aggregator = replace(aggregator, fractiles=np.empty(0))
        if depth == "design":
            aggregator = replace(aggregator, rates=np.array(UNASKED.rates))
        return aggregator


def _weighed(revision: Revision, imt: int) -> int:
    """The IMT whose aggregator serves this one."""
    return imt if any(map(revision.tree.varies_by_period, revision.tree.nodes)) else 0
