"""The leaves' curves: what each is computed from, its key in the cache, and where it goes in the sum."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from logictree.aggregate.statistics import Cell
from logictree.cluster.cache import Cache
from logictree.cluster.task import Arrays, Store, attempt
from logictree.plan.keys import Keys
from logictree.plan.plan import Plan
from logictree_calculators.curves import joint_curves
from logictree_calculators.family import Block, Seismicity
from logictree_calculators.motion import Variant


@dataclass(frozen=True, eq=False)
class Family:
    """A leaf family of the plan, without the tree, which workers never see. Twins are one family."""

    key: str
    name: str
    description: str
    seismicity: Seismicity
    variants: tuple[Variant, ...]
    motion: int  # equal where the variants are the same
    tabulated: bool
    sites: int
    imt_blocks: tuple[tuple[int, ...], ...]
    seconds: float  # roughly, for one site and IMT
    bytes: int  # likewise
    places: list[tuple[int, int, int]]  # each term that it serves, with its first row and column there


class LeafTask(NamedTuple):
    """A family, by its number, at a block of sites and IMTs. This is what the cache keeps."""

    first_site: int
    family: int
    imts: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Leaves:
    """Two with the same `key` and sites have the same curves in the same places, whatever the weights."""

    key: str
    terms: int
    families: list[Family] = field(compare=False)
    whole: Block = field(compare=False)  # every site and IMT

    @classmethod
    def of(cls, plan: Plan) -> "Leaves":
        keys, families, motions = Keys(), dict[object, Family](), dict[object, int]()
        for each in plan.families:
            seismicity, variants = each.source.seismicity, each.motion.variants
            width = sum(variant.width(plan.ln_levels.shape[1]) for variant in variants)
            family = Family(
                keys.key(seismicity, variants),
                each.name,
                each.description,
                seismicity,
                variants,
                motions.setdefault(each.motion, len(motions)),
                each.tabulated,
                each.sites,
                tuple(each.imt_blocks),
                each.seconds,
                8 * len(seismicity.rates) * width,
                [],
            )
            family = families.setdefault((family.key, family.sites, family.imt_blocks), family)
            family.places.append((each.term, each.source.first, each.motion.first))
        whole = plan.block(0, len(plan.sites), tuple(range(len(plan.ln_levels))))
        content = repr([(identity, family.places) for identity, family in families.items()])
        key = keys.key(content, replace(whole, sites=()))
        return cls(key, len(plan.terms), list(families.values()), whole)

    def tasks(self, sites: range) -> list[LeafTask]:
        """Those that cover the sites. Neighbours share their block and their ground motion if they can."""
        tasks = [
            LeafTask(first, number, imts)
            for number, family in enumerate(self.families)
            for first in range(sites.start - sites.start % family.sites, sites.stop, family.sites)
            for imts in family.imt_blocks
        ]
        return sorted(tasks, key=self.call_of)

    def count(self, sites: int) -> int:
        return sum(-(-sites // family.sites) * len(family.imt_blocks) for family in self.families)

    def call_of(self, task: LeafTask) -> tuple[int, int, tuple[int, ...], int, bool]:
        """Equal for tasks of one block under one ground motion."""
        family = self.families[task.family]
        return task.first_site, -family.sites, task.imts, family.motion, not family.tabulated

    def together(self, tasks: Iterable[LeafTask]) -> Iterator[list[LeafTask]]:
        """Neighbours that share a table of exceedance, and the others one by one."""
        for _, group in groupby(tasks, self.call_of):
            members = list(group)
            yield from (
                [members] if self.families[members[0].family].tabulated else ([task] for task in members)
            )

    def sites(self, task: LeafTask) -> range:
        last = min(task.first_site + self.families[task.family].sites, len(self.whole.sites))
        return range(task.first_site, last)

    def block(self, sites: range, imts: tuple[int, ...]) -> Block:
        whole = self.whole
        return replace(
            whole,
            sites=whole.sites[sites.start : sites.stop],
            first_site=sites.start,
            periods=tuple(whole.periods[imt] for imt in imts),
            imts=imts,
            ln_levels=whole.ln_levels[list(imts)],
        )

    def keys(self, tasks: Sequence[LeafTask]) -> list[str]:
        return [key for _, keys in self._calls(tasks) for key in keys.values()]

    def curves(self, tasks: Sequence[LeafTask], store: Store) -> Arrays:
        """Each task's rates by (site, IMT, recurrence, column), from the cache or computed."""
        curves: Arrays = {}
        for block, keys in self._calls(tasks):
            found = {task: store.get(key) for task, key in keys.items()}
            for members in self.together(task for task, arrays in found.items() if arrays is None):
                families = [self.families[task.family] for task in members]
                compute = partial(
                    joint_curves, [each.seismicity for each in families], families[0].variants, block
                )
                others = f", or one of the {len(members) - 1} zones computed with it" if members[1:] else ""
                for task, arrays in zip(
                    members, attempt(families[0].description + others, compute), strict=True
                ):
                    store.put(keys[task], arrays)
                    found[task] = arrays
            curves |= {task: arrays["rates"] for task, arrays in found.items() if arrays}
        return curves

    def cells(self, places: Iterable[tuple[int, int]], *curves: Mapping) -> list[Cell]:
        """Every term's curves at each (site, IMT), from results of `curves` that cover them."""
        cells = {place: Cell(*place, [[] for _ in range(self.terms)]) for place in places}
        for task, rates in (item for part in curves for item in part.items()):
            for site, at_site in enumerate(rates, task.first_site):
                for index, imt in enumerate(task.imts):
                    for term, row, column in (
                        self.families[task.family].places if (site, imt) in cells else ()
                    ):
                        cells[site, imt].blocks[term].append((row, column, at_site[index]))
        return list(cells.values())

    def at_site(self, site: int, imts: Sequence[int], cache: Cache | None) -> list[Cell]:
        """One site's cells, for `Aggregator.summarise`, by only the tasks that they need and with no dask."""
        tasks = [task for task in self.tasks(range(site, site + 1)) if not set(task.imts).isdisjoint(imts)]
        calls = [list(group) for _, group in groupby(tasks, self.call_of)]
        with ThreadPoolExecutor(4) as pool:
            curves = pool.map(partial(self.curves, store=Store(cache)), calls)
            return self.cells([(site, imt) for imt in imts], *curves)

    def _calls(self, tasks: Sequence[LeafTask]) -> Iterator[tuple[Block, dict[LeafTask, str]]]:
        for _, group in groupby(tasks, self.call_of):
            members = list(group)
            block = self.block(self.sites(members[0]), members[0].imts)
            where = Keys().key(block)
            digests = (hashlib.sha256((self.families[task.family].key + where).encode()) for task in members)
            yield block, {task: digest.hexdigest() for task, digest in zip(members, digests, strict=True)}
