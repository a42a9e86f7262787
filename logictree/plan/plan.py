"""The plan of a run: a DAG from geometries and ground-motion models, through leaf families, to statistics."""

from dataclasses import dataclass
from itertools import product

import networkx as nx
import numpy as np

from logictree.aggregate.curves import SourceInRegion
from logictree.plan.families import MotionFamily, SourceFamily, motion_families, source_families
from logictree.study.settings import Settings
from logictree.tree.tree import Tree
from logictree_calculators.curves import is_tabulated, seconds_in_table
from logictree_calculators.exceedance import seconds_a_period
from logictree_calculators.family import Block, site_vectors

TASK_SECONDS = 0.3  # sites are added to a task up to this,
LONG_TASK_SECONDS = 8.0  # and its periods are halved beyond this
SITES_BYTES = 2**19  # of one source's curves. Every source's are held at once for the statistics,
PERIODS_BYTES = 2**22  # so these bound the memory, however many sites and periods there are
# Zones that share a table take the same sites together, as many as keep TABLE_CURVES curves within its bytes.
TABLE_BYTES, TABLE_CURVES, TABLE_SITES = 2**26, 128, 32
MANY_VARIANTS = 16
STATISTICS = "statistics"


@dataclass(frozen=True, eq=False)
class LeafFamily:
    """A geometry under a model. It becomes a task for each block of `sites` sites and `periods` IMTs."""

    term: int
    name: str
    source: SourceFamily
    motion: MotionFamily
    seconds: float  # roughly, for one site and IMT
    sites: int
    periods: int
    tabulated: bool  # it shares a table of exceedance with the like families of its motion

    @property
    def imt_blocks(self) -> list[tuple[int, ...]]:
        blocks: dict[int, list[int]] = {}
        for imt in self.motion.imts:
            blocks.setdefault(imt // self.periods, []).append(imt)
        return [tuple(block) for block in blocks.values()]

    @property
    def description(self) -> str:
        taken = self.source.branches | self.motion.branches
        branches = ", ".join(f"{node.name}={node.branches[index].id}" for node, index in taken.items())
        model = self.motion.variants[0].median.model.name
        return f"source {self.name} under {model}" + (f" ({branches})" if branches else "")


class Plan:
    """How work is cut depends on the inputs alone, never on the workers, so tasks' keys and bytes hold."""

    def __init__(self, tree: Tree, settings: Settings) -> None:
        self.tree, self.settings = tree, settings
        self.sites = tuple(settings.sites.values())
        most = max(map(len, settings.levels))
        self.ln_levels = np.log(
            [(*levels, *levels[-1:] * (most - len(levels))) for levels in settings.levels]
        )
        places = site_vectors(self.sites)
        self.dag = nx.DiGraph()
        self.terms: list[SourceInRegion] = []
        regions = {
            table: motion_families(
                tree.subtrees[table], tree.sources, settings, self.ln_levels, bool(tree.amplifications)
            )
            for table in {r for _, r in tree.terms}
        }
        for source, region in tree.terms:
            subtree, name = tree.subtrees[source], tree.subtrees[region].name
            motions, lookup, inner = regions[region]
            geometries, activities = source_families(
                subtree, name, settings.run.integration.max_distance_in(name)
            )
            # A source out of every site's range has no curves, unless it joins others in a cluster.
            near = [g for g in geometries if len(activities.clusters) or g.seismicity.reaches(places).any()]
            for motion, geometry in product(motions, near):
                tabulated = is_tabulated(geometry.seismicity, motion.variants)
                cost = seconds_in_table if tabulated else seconds_a_period
                seconds = cost(geometry.seismicity, motion.variants, most)
                size = (
                    self._table_size(geometry, motion)
                    if tabulated
                    else self._block_size(geometry, motion, seconds)
                )
                family = LeafFamily(
                    len(self.terms), subtree.name, geometry, motion, seconds, *size, tabulated
                )
                self.dag.add_edges_from([(geometry, family), (motion, family), (family, STATISTICS)])
            self.terms.append(
                SourceInRegion(source, region, activities, lookup, inner, tree.amplification_of(name))
            )

    @property
    def families(self) -> list[LeafFamily]:
        return list(self.dag.predecessors(STATISTICS)) if self.dag else []

    def block(self, first_site: int, sites: int, imts: tuple[int, ...]) -> Block:
        periods = tuple(self.settings.periods[imt] for imt in imts)
        return Block(
            self.sites[first_site : first_site + sites], first_site, periods, imts, self.ln_levels[list(imts)]
        )

    def _table_size(self, geometry: SourceFamily, motion: MotionFamily) -> tuple[int, int]:
        size = 8 * sum(variant.width(self.ln_levels.shape[1]) for variant in motion.variants)
        size *= max(TABLE_CURVES, 4 * geometry.siblings)
        sites, periods = 1, 1 << (len(self.ln_levels) - 1).bit_length()
        while periods > 1 and size * min(periods, len(self.ln_levels)) > TABLE_BYTES:
            periods //= 2
        # A few sites still make several blocks, to keep the cores busy.
        while (
            sites < min(TABLE_SITES, len(self.sites) / 4)
            and 2 * sites * size * len(self.ln_levels) <= TABLE_BYTES
        ):
            sites *= 2
        return sites, periods

    def _block_size(self, geometry: SourceFamily, motion: MotionFamily, seconds: float) -> tuple[int, int]:
        size = (
            8 * geometry.siblings * sum(variant.width(self.ln_levels.shape[1]) for variant in motion.variants)
        )
        sites, periods = 1, 1 << (len(self.ln_levels) - 1).bit_length()

        # Each model is called once for all the sites, and with many those calls are most of the work.
        least = self._table_size(geometry, motion)[0] if len(motion.variants) >= MANY_VARIANTS else 1

        def fits(most_seconds: float, most_bytes: int) -> bool:
            cells = sites * min(periods, len(self.ln_levels))
            return cells * seconds <= most_seconds and cells * size <= most_bytes

        while periods > 1 and not fits(LONG_TASK_SECONDS, PERIODS_BYTES):
            periods //= 2
        while (
            periods >= len(self.ln_levels)
            and sites < len(self.sites)
            and (
                fits(TASK_SECONDS / 2, SITES_BYTES // 2)
                or (sites < least and fits(LONG_TASK_SECONDS / 2, PERIODS_BYTES))
            )
        ):
            sites *= 2
        return sites, periods
