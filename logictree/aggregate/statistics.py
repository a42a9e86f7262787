"""The statistics of one site and IMT over the whole tree. This runs on the workers."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from logictree.aggregate.curves import Piece, Term, leaf_table
from logictree.aggregate.fractiles import sampled_fractiles, weighted_fractiles
from logictree.aggregate.means import MeanForms
from logictree.tree.enumerate import Enumeration
from logictree.tree.paths import Choices, PathSpace, Weights
from logictree.tree.sample import Sampler, dimensions, sobol_points
from logictree_models.arrays import Floats

T = TypeVar("T")

ARRAY_VALUES = 2**24  # levels are taken a few at a time to keep any one array below this
KEPT_VALUES = 2**24  # tables are kept between the means and the fractiles up to this
ORDERING_RATE = 1e-6  # sampling orders leaves by their hazard where the mean is nearest to this

_lock = threading.RLock()


@dataclass(frozen=True, eq=False)
class Cell:
    """One site and IMT, with every term's curves."""

    site: int
    imt: int
    pieces: list[list[Piece]]


@dataclass(frozen=True, eq=False)
class Aggregator:
    """The tree as the statistics need it. IMT i has the weights and forms number `weighting[i]`."""

    space: PathSpace
    terms: list[Term]
    weighting: list[int]
    weights: list[Weights]
    forms: list[MeanForms]
    ln_levels: Floats
    fractiles: Floats
    method: Literal["enumerate", "sample"]
    count: int  # of paths, or of samples
    seed: int
    interpolated: bool
    _made: dict[Any, Any] = field(default_factory=dict)

    def seconds_a_cell(self) -> float:
        """A rough cost, for sizing tasks."""
        tables = sum(term.mixing.count * len(term.reading.first) for term in self.terms)
        work = 5 * tables + self.count * (20 + 3 * len(self.terms))
        return 2e-4 * (1 + len(self.terms)) + 1e-9 * work * self.ln_levels.shape[1]

    def summarise(self, cell: Cell) -> dict[str, Floats]:
        tables = _Tables(self, cell)
        forms, levels = self.forms[self.weighting[cell.imt]], self.ln_levels.shape[1]
        evaluated = []
        for index, term in enumerate(self.terms):
            parts = [forms.evaluate(index, term.region, tables.get(index, chunk)) for chunk in tables.chunks]
            evaluated.append([np.concatenate(pieces, axis=1) for pieces in zip(*parts, strict=True)])
        by_term, given = forms.total([entries for entries, _, _ in evaluated], levels)
        found = {"terms": by_term, "given": given}
        if not len(self.fractiles):
            return found | {"fractiles": np.empty((3 if self.method == "sample" else 1, 0, levels))}
        if self.method == "sample":
            leaves = self._draw(cell.imt, by_term.sum(axis=0), evaluated)
        else:
            leaves = self._once("paths", lambda: Enumeration(self.space)).leaves
        chunks = [
            self._fractiles(cell.imt, self._path_rates(tables, chunk, leaves)) for chunk in tables.chunks
        ]
        return found | {"fractiles": np.concatenate(chunks, axis=2)}

    def _path_rates(self, tables: "_Tables", chunk: range, leaves: Sequence[Choices]) -> Floats:
        from logictree.aggregate import kernels

        rates = np.zeros((self.count, len(chunk)))
        for index, term in enumerate(self.terms):
            mixing, table = term.mixing, tables.get(index, chunk)
            kernels.add_leaves(
                table,
                mixing.starts,
                mixing.recurrences,
                mixing.activities,
                leaves[term.source],
                leaves[term.region],
                rates,
            )
        return rates

    def _fractiles(self, imt: int, rates: Floats) -> Floats:
        if self.method == "sample":
            return sampled_fractiles(rates, self.fractiles, self.interpolated)
        weighting = self.weighting[imt]
        weights = self._once(weighting, lambda: self._made["paths"].path_weights(self.weights[weighting]))
        return weighted_fractiles(rates, weights, self.fractiles, self.interpolated)[None]

    def _draw(self, imt: int, mean: Floats, evaluated: list[list[Floats]]) -> list[Choices]:
        weighting, tables = self.weighting[imt], self.space.tables
        weights = self.weights[weighting]
        points = self._once("points", lambda: sobol_points(dimensions(self.space), self.count, self.seed))
        sampler = self._once(weighting, lambda: Sampler(self.space, weights, points))
        level = np.argmin(abs(np.log(np.maximum(mean, 1e-300) / ORDERING_RATE)))
        hazards = [np.zeros(len(table)) for table in tables]
        for term, (_, by_recurrence, by_motion) in zip(self.terms, evaluated, strict=True):
            hazards[term.source] += term.mixing.by_leaf(by_recurrence[:, level])
            hazards[term.region] += by_motion[:, level]
        spreads = []
        for table, hazard in zip(tables, hazards, strict=True):
            chances = table.leaf_weights(weights)
            spreads.append(
                (chances * abs(hazard - (chances * hazard).sum())).sum() if len(table) > 1 else -1.0
            )
        ranks = np.argsort(np.argsort(-np.array(spreads), kind="stable"))
        return [sampler.draw(index, int(rank), hazards[index]) for index, rank in enumerate(ranks)]

    def _once(self, key: object, make: Callable[[], T]) -> T:
        with _lock:
            if key not in self._made:
                self._made[key] = make()
        return self._made[key]


class _Tables:
    """A cell's leaf tables, a few levels at a time."""

    def __init__(self, aggregator: Aggregator, cell: Cell) -> None:
        self._terms, self._cell = aggregator.terms, cell
        ln_levels = aggregator.ln_levels[cell.imt]
        readings = {term.region: term.reading for term in self._terms}
        self._stencils = {
            region: reading.stencils(cell.site, cell.imt, ln_levels) for region, reading in readings.items()
        }
        largest = max(
            [aggregator.count, *(term.mixing.count * len(term.reading.first) for term in self._terms)]
        )
        size = max(1, ARRAY_VALUES // largest)
        self.chunks = [
            range(first, min(first + size, len(ln_levels))) for first in range(0, len(ln_levels), size)
        ]
        self._kept: dict[tuple[int, range], Floats] = {}
        self._room = KEPT_VALUES

    def get(self, index: int, chunk: range) -> Floats:
        if (index, chunk) in self._kept:
            return self._kept[index, chunk]
        term = self._terms[index]
        columns, stencils = (part[:, chunk.start : chunk.stop] for part in self._stencils[term.region])
        table = leaf_table(term, self._cell.pieces[index], columns, stencils)
        if table.size <= self._room:
            self._kept[index, chunk] = table
            self._room -= table.size
        return table


def summarise_cells(aggregator: Aggregator, cells: Sequence[Cell]) -> dict[str, Floats]:
    """Each term's mean, the mean given each branch, and the fractiles; by cell first and by level last."""
    found = [aggregator.summarise(cell) for cell in cells]
    return {name: np.stack([each[name] for each in found]) for name in found[0]}
