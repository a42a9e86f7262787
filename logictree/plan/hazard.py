"""Runs the leaf tasks, and each site and IMT's statistics as soon as all its leaves are in."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from logictree.aggregate.curves import CurveBlock
from logictree.aggregate.statistics import Aggregator, Cell, summarise_cells
from logictree.cluster.stream import Job, Stream
from logictree.cluster.task import Arrays, Task
from logictree.plan.keys import Keys
from logictree.plan.plan import STATISTICS, TASK_SECONDS, LeafFamily, Plan
from logictree_calculators.exceedance import hazard_curves
from logictree_calculators.family import Block
from logictree_models.arrays import Floats

LEAVES = "leaves"


@dataclass(frozen=True)
class Hazard:
    """Annual rates by (site, IMT, ..., level)."""

    by_source: Floats
    given: Floats  # the mean given each branch
    fractiles: Floats  # (site, IMT, estimate and any limits, fractile, level)


def compute_hazard(plan: Plan, aggregator: Aggregator, stream: Stream) -> Hazard:
    gathering = _Gathering(plan, aggregator, stream)
    stream.expect(LEAVES, plan.task_count)
    stream.expect(STATISTICS, -(-len(plan.sites) * len(plan.ln_levels) // gathering.batch))
    stream.run(gathering.waves())
    return gathering.hazard


class _Gathering:
    def __init__(self, plan: Plan, aggregator: Aggregator, stream: Stream) -> None:
        self._plan, self._aggregator, self._stream = plan, aggregator, stream
        cells, levels = (len(plan.sites), len(plan.ln_levels)), plan.ln_levels.shape[1]
        self.hazard = Hazard(
            np.zeros((*cells, len(plan.tree.sources), levels)),
            np.zeros((*cells, len(aggregator.forms[0].row_kinds), levels)),
            np.zeros((*cells, 3 if aggregator.method == "sample" else 1, len(aggregator.fractiles), levels)),
        )
        self._left = cells[0] * cells[1]
        self.batch = max(1, int(TASK_SECONDS / 3 / aggregator.seconds_a_cell()))
        self._needed = Counter(imt for family in plan.families for imt in family.motion.imts)
        self._arrived: dict[tuple[int, int], list[tuple[int, CurveBlock]]] = {}
        self._ready: list[Cell] = []

    def waves(self) -> Iterator[list[Job]]:
        for site in range(len(self._plan.sites)):
            for imt in range(len(self._plan.ln_levels)):
                if not self._needed[imt]:
                    self._complete(site, imt, [])
        keys = Keys()
        for wave in self._plan.waves():
            blocks = {block: Keys().key(block) for block in {block for _, block in wave}}
            yield [
                self._job(
                    family,
                    block,
                    keys.key(family.source.seismicity, family.motion.variants, passing=blocks[block]),
                )
                for family, block in wave
            ]

    def _job(self, family: LeafFamily, block: Block, key: str) -> Job:
        arguments = (family.source.seismicity, family.motion.variants, block)
        task = Task(key, family.name, family.description, hazard_curves, arguments)
        return Job(task, LEAVES, partial(self._receive, family, block))

    def _receive(self, family: LeafFamily, block: Block, arrays: Arrays) -> None:
        for site, at_site in enumerate(arrays["rates"], block.first_site):
            for imt, rates in zip(block.imts, at_site, strict=True):
                arrived = self._arrived.setdefault((site, imt), [])
                arrived.append((family.term, (family.source.first, family.motion.first, rates)))
                if len(arrived) == self._needed[imt]:
                    self._complete(site, imt, self._arrived.pop((site, imt)))

    def _complete(self, site: int, imt: int, arrived: list[tuple[int, CurveBlock]]) -> None:
        cell = Cell(site, imt, [[] for _ in self._plan.terms])
        for term, block in arrived:
            cell.blocks[term].append(block)
        self._ready.append(cell)
        self._left -= 1
        if len(self._ready) == self.batch or not self._left:
            cells, self._ready = self._ready, []
            task = Task(
                f"{site}x{imt}",
                STATISTICS,
                "the statistics",
                summarise_cells,
                (self._aggregator, cells),
                priority=1,
            )
            size = sum(rates.nbytes for each in cells for blocks in each.blocks for _, _, rates in blocks)
            places = [(each.site, each.imt) for each in cells]
            self._stream.add(Job(task, STATISTICS, partial(self._store, places), stored=False, size=size))

    def _store(self, places: list[tuple[int, int]], arrays: Arrays) -> None:
        sources = np.array([term.source for term in self._plan.terms], np.int64)
        for index, place in enumerate(places):
            np.add.at(self.hazard.by_source[place], sources, arrays["terms"][index])
            self.hazard.given[place] = arrays["given"][index]
            self.hazard.fractiles[place] = arrays["fractiles"][index]
