"""The statistics of one site and IMT over the whole tree. This runs on the workers."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from logictree.aggregate.curves import CurveBlock, SourceInRegion, leaf_table
from logictree.aggregate.fractiles import sampled_fractiles, weighted_fractiles
from logictree.aggregate.means import MeanForms
from logictree.aggregate.roots import spectra
from logictree.tree.enumerate import Enumeration
from logictree.tree.paths import Choices, PathSpace, Weights
from logictree.tree.sample import Sampler, dimensions, sobol_points
from logictree_models.arrays import Floats, Ints

T = TypeVar("T")

ARRAY_VALUES = 2**24  # levels are taken a few at a time to keep any one array below this
KEPT_VALUES = 2**24  # tables are kept between the means and the fractiles up to this
SUMMED_BELOW = 16  # paths for each pair of leaves, below which summing sources first saves nothing
# The order of leaves by hazard changes with level, so sampling orders them anew as the mean passes these.
BAND_RATES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9)
MEAN_STEP, MEAN_STEP_SIGMAS = 0.2, 0.5  # the ln step that shows a smooth mean's shape is the lesser

_lock = threading.RLock()


@dataclass(frozen=True, eq=False)
class Cell:
    """One site and IMT, with every term's curves."""

    site: int
    imt: int
    blocks: list[list[CurveBlock]]


@dataclass(frozen=True, eq=False)
class Aggregator:
    """The tree as the statistics need it. IMT i has the weights and forms number `weighting[i]`."""

    space: PathSpace
    terms: list[SourceInRegion]
    weighting: list[int]
    weights: list[Weights]
    forms: list[MeanForms]
    ln_levels: Floats
    fractiles: Floats
    method: Literal["enumerate", "sample"]
    count: int  # of paths, or of samples
    seed: int
    interpolated: bool
    rates: Floats  # of the spectra
    _made: dict[Any, Any] = field(default_factory=dict, compare=False)

    def seconds_a_cell(self) -> float:
        """A rough cost, for sizing tasks."""
        tables = sum(term.recurrences.count * len(term.lookup.first) for term in self.terms)
        work = 5 * tables + self.count * (20 + 3 * len(self.terms))
        return 2e-4 * (1 + len(self.terms)) + 1e-9 * work * self.ln_levels.shape[1]

    def seconds_to_read(self, levels: int) -> float:
        """Likewise, of the mean alone at so many levels."""
        tables = sum(term.recurrences.count * len(term.lookup.first) for term in self.terms)
        return 2e-4 * (1 + len(self.terms)) + 5e-9 * tables * levels

    def summarise(self, cell: Cell) -> dict[str, Floats]:
        tables = LeafTables(self, cell)
        evaluated = self.evaluate(cell.imt, tables)
        by_term, given = self._means(cell.imt, tables, evaluated)
        mean = by_term.sum(axis=0)
        bands = np.digitize(np.minimum.accumulate(mean), BAND_RATES)

        def draw(band: int) -> list[Choices]:
            levels = np.flatnonzero(bands == band)
            # The outer bands are long, and their levels nearest the others matter most.
            ordering = {0: -1, len(BAND_RATES): 0}.get(band, len(levels) // 2)
            return self.draw(cell.imt, levels[ordering], evaluated, {})

        def curves_at(between: Floats) -> Floats:
            inner = LeafTables(self, cell, between)
            terms, _ = self._means(cell.imt, inner, self.evaluate(cell.imt, inner))
            below = bands[np.searchsorted(tables.given, between) - 1]
            return np.vstack([terms.sum(axis=0), self._fractiles(cell.imt, inner, below, draw)[0]])

        fractiles = self._fractiles(cell.imt, tables, bands, draw)
        curves = np.vstack([mean, fractiles[0]])[:, : len(tables.given)]
        resolution = max((term.inner.resolution for term in self.terms), default=0.0)
        levels, errors = spectra(tables.given, curves, self.rates, curves_at, resolution)
        return {
            "terms": by_term,
            "given": given,
            "fractiles": fractiles,
            "spectra": levels,
            "spectra_errors": errors,
        }

    def mean_curve(
        self, cell: Cell, span: tuple[float, float]
    ) -> tuple[Callable[[Floats], Floats], float, float]:
        """The mean at rising ln levels within `span`; a step that shows its shape; and its resolution."""

        def at(ln_levels: Floats) -> Floats:
            tables = LeafTables(self, cell, ln_levels)
            return self._means(cell.imt, tables, self.evaluate(cell.imt, tables))[0].sum(axis=0)

        resolution = max((term.inner.resolution for term in self.terms), default=0.0)
        sigma = min((term.inner.least_sigma for term in self.terms), default=np.inf)
        return at, min(resolution or MEAN_STEP_SIGMAS * sigma, MEAN_STEP), resolution

    def path_curves(self, cell: Cell, leaves: Sequence[Choices]) -> Floats:
        """By (path, level), of the paths that take these leaves."""
        tables = LeafTables(self, cell)
        return np.hstack([self.path_rates(tables, chunk, leaves) for chunk in tables.chunks])

    def forms_at(self, imt: int) -> MeanForms:
        return self.forms[self.weighting[imt]]

    def evaluate(self, imt: int, tables: "LeafTables") -> list[list[Floats]]:
        forms, evaluated = self.forms_at(imt), []
        for index, term in enumerate(self.terms):
            if tables.is_empty(index):
                rows = len(forms.terms[index].rows), term.recurrences.count, len(term.lookup.first)
                evaluated.append([np.zeros((count, tables.count)) for count in rows])
                continue
            parts = [forms.evaluate(index, term.region, tables.get(index, chunk)) for chunk in tables.chunks]
            evaluated.append([np.concatenate(blocks, axis=1) for blocks in zip(*parts, strict=True)])
        return evaluated

    def _means(self, imt: int, tables: "LeafTables", evaluated: list[list[Floats]]) -> tuple[Floats, Floats]:
        return self.forms_at(imt).total([entries for entries, _, _ in evaluated], tables.count)

    def _fractiles(
        self, imt: int, tables: "LeafTables", bands: Ints, draw: Callable[[int], list[Choices]]
    ) -> Floats:
        if not len(self.fractiles):
            return np.empty((3 if self.method == "sample" else 1, 0, tables.count))
        found = (
            self._sampled(tables, bands, draw) if self.method == "sample" else self._enumerated(imt, tables)
        )
        # Neither a new order of leaves nor interpolation may make a flat curve rise.
        return np.minimum.accumulate(np.concatenate(found, axis=2), axis=2)

    def every_path(self, imt: int) -> tuple[list[Choices], Floats]:
        """Each one's leaf in each table, and its weight."""
        paths, weighting = self._once("paths", lambda: Enumeration(self.space)), self.weighting[imt]
        return paths.leaves, self._once(weighting, lambda: paths.path_weights(self.weights[weighting]))

    def _enumerated(self, imt: int, tables: "LeafTables") -> list[Floats]:
        leaves, weights = self.every_path(imt)
        rates = (self.path_rates(tables, chunk, leaves) for chunk in tables.chunks)
        return [weighted_fractiles(each, weights, self.fractiles, self.interpolated)[None] for each in rates]

    def _sampled(
        self, tables: "LeafTables", bands: Ints, draw: Callable[[int], list[Choices]]
    ) -> list[Floats]:
        found = []
        for band in np.unique(bands).tolist():
            levels, leaves = np.flatnonzero(bands == band).tolist(), draw(band)
            for chunk in tables.chunks:
                if part := range(max(chunk.start, levels[0]), min(chunk.stop, levels[-1] + 1)):
                    rates = self.path_rates(tables, part, leaves)
                    found.append(sampled_fractiles(rates, self.fractiles, self.interpolated))
        return found

    def path_rates(
        self, tables: "LeafTables", chunk: range, leaves: Sequence[Choices], terms: Sequence[int] = ()
    ) -> Floats:
        """By (path, level), from `terms`, or else from all."""
        from logictree.aggregate import kernels

        rates = np.zeros((len(leaves[0]), len(chunk)))
        for members in self._alike(
            index for index in terms or range(len(self.terms)) if not tables.is_empty(index)
        ):
            term = self.terms[members[0]]
            own = term.recurrences
            table, parts = tables.get(members[0], chunk), (own.starts, own.indices, own.activities)
            if len(members) > 1:
                count = len(own.starts) - 1
                table, parts = (
                    np.zeros((count, *table.shape[1:])),
                    (np.arange(count + 1), np.arange(count), np.ones(count)),
                )
                for index in members:
                    own = self.terms[index].recurrences
                    np.add.at(
                        table,
                        own.leaves,
                        own.activities[:, None, None] * tables.get(index, chunk)[own.indices],
                    )
            kernels.add_leaves(table, *parts, leaves[term.source], leaves[term.region], rates)
        return rates

    def _alike(self, terms: Iterable[int]) -> Iterable[list[int]]:
        """Sources of one region that take the same leaf on every path need only their sum."""
        groups: dict[object, list[int]] = {}
        for index in terms:
            term = self.terms[index]
            first = self.space.followers.get(term.source)
            few = len(self.space.tables[term.source]) * len(term.lookup.first) * SUMMED_BELOW < self.count
            groups.setdefault((first, term.region) if first is not None and few else index, []).append(index)
        return groups.values()

    def draw(
        self, imt: int, level: int, evaluated: list[list[Floats]], known: Mapping[int, Floats]
    ) -> list[Choices]:
        """Sampled paths. `known` has the hazards that order the leaves of tables in no term."""
        weighting = self.weighting[imt]
        points = self._once("points", lambda: sobol_points(dimensions(self.space), self.count, self.seed))
        sampler = self._once(weighting, lambda: Sampler(self.space, self.weights[weighting], points))
        hazards = [known.get(index, np.zeros(len(table))) for index, table in enumerate(self.space.tables)]
        for term, (_, by_recurrence, by_motion) in zip(self.terms, evaluated, strict=True):
            hazards[term.source] += term.recurrences.by_leaf(by_recurrence[:, level])
            hazards[term.region] += by_motion[:, level]
        return sampler.draw(hazards)

    def _once(self, key: object, make: Callable[[], T]) -> T:
        with _lock:
            if key not in self._made:
                self._made[key] = make()
        return self._made[key]


class LeafTables:
    """A cell's leaf tables, a few levels at a time: the user's levels, or other rising ones.

    The user's are read as they were computed if `own` says where they stand among those.
    """

    def __init__(
        self, aggregator: Aggregator, cell: Cell, between: Floats | None = None, own: Ints | None = None
    ) -> None:
        self._terms, self._cell = aggregator.terms, cell
        ln_levels = aggregator.ln_levels[cell.imt] if between is None else between
        self.given, self.count = np.unique(aggregator.ln_levels[cell.imt]), len(ln_levels)
        self._stencils = {
            region: term.lookup.stencils(cell.site, cell.imt, ln_levels)
            if between is None
            else term.inner.stencils(cell.site, cell.imt, between, self.given)
            for region, term in {term.region: term for term in self._terms}.items()
        }
        for region, term in {term.region: term for term in self._terms}.items() if own is not None else ():
            exact = term.lookup.stencils(cell.site, cell.imt, aggregator.ln_levels[cell.imt])
            for ours, theirs in zip(self._stencils[region], exact, strict=True):
                ours[:, own] = theirs[:, : len(self.given)]
        largest = max(
            [aggregator.count, *(term.recurrences.count * len(term.lookup.first) for term in self._terms)]
        )
        size = max(1, ARRAY_VALUES // largest)
        self.chunks = [
            range(first, min(first + size, len(ln_levels))) for first in range(0, len(ln_levels), size)
        ]
        self._kept: list[list[tuple[range, Floats]]] = [[] for _ in self._terms]
        self._room = KEPT_VALUES
        self._empty = [not any(rates.any() for _, _, rates in blocks) for blocks in cell.blocks]

    def is_empty(self, index: int) -> bool:
        """Whether the term is out of this site's range."""
        return self._empty[index]

    def get(self, index: int, levels: range) -> Floats:
        for chunk, table in self._kept[index]:
            if chunk.start <= levels.start and levels.stop <= chunk.stop:
                return np.ascontiguousarray(
                    table[..., levels.start - chunk.start : levels.stop - chunk.start]
                )
        term = self._terms[index]
        (columns, stencils), part = self._stencils[term.region], slice(levels.start, levels.stop)
        table = leaf_table(term, self._cell.blocks[index], columns[:, part], stencils[:, part])
        if levels in self.chunks and table.size <= self._room:
            self._kept[index].append((levels, table))
            self._room -= table.size
        return table


def summarise_cells(aggregator: Aggregator, cells: Sequence[Cell]) -> dict[str, Floats]:
    """Each term's mean, the mean given each branch, the fractiles and the spectra; by cell first."""
    found = [aggregator.summarise(cell) for cell in cells]
    return {name: np.stack([each[name] for each in found]) for name in found[0]}
