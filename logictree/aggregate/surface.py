"""The statistics of one site and IMT where the tree has site amplification: at the surface, and on rock."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from logictree.aggregate.convolution import RockLevels, convolved
from logictree.aggregate.fractiles import sampled_fractiles, weighted_fractiles
from logictree.aggregate.roots import spectra
from logictree.aggregate.statistics import ARRAY_VALUES, Aggregator, Cell, LeafTables
from logictree.tree.paths import Choices
from logictree.tree.sample import REPLICATES
from logictree_models.amplification import NONE, AmplificationFunction
from logictree_models.arrays import Floats

# By method: the sigmas between a smooth curve's rock levels, and the parts that each gap is cut into.
# Sampled fractiles have a larger error of their own.
STEPS = {"enumerate": (0.4, 5), "sample": (0.7, 3)}
WIDEST_STEP, WIDEST_CORNER_STEP = 0.45, 0.125  # in ln level
CORNER_VALUES = 2**25  # paths x rock levels, which curves with corners may cost
PATHS_AT_ONCE = 1024  # so that their fine levels stay in the processor's cache
ORDERING_RATE = 1e-4  # sampling orders the leaves by their hazard where the mean has this
MEAN_STEP = 0.05  # in ln level; soil that yields makes the mean far steeper than on rock
LEAST_RATE = 1e-9  # the ends of the rock levels are not checked below this

# By leaf; then by site, or one for all; then by IMT. None where there is no amplification.
Functions = tuple[tuple[tuple[AmplificationFunction | None, ...], ...], ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceAggregator(Aggregator):
    """`summarise` gives the surface's statistics, and the rock's under names that start with `rock_`."""

    amplifications: dict[int, Functions]  # by table of the path space
    span: tuple[float, float]  # the ln levels between which the leaves can be read

    def seconds_a_cell(self) -> float:
        return 2 * super().seconds_a_cell() + 0.02 + 5e-7 * self.count * bool(len(self.fractiles))

    def seconds_to_read(self, levels: int) -> float:
        return super().seconds_to_read(2 * levels) + 0.02

    def mean_curve(
        self, cell: Cell, span: tuple[float, float]
    ) -> tuple[Callable[[Floats], Floats], float, float]:
        site = _Site(self, cell, span)
        return site.surface_mean, MEAN_STEP, site.resolution

    def path_curves(self, cell: Cell, leaves: Sequence[Choices]) -> Floats:
        user, padded = np.unique(self.ln_levels[cell.imt], return_inverse=True)
        exact = replace(self, method="enumerate", count=len(leaves[0]))
        rates = _Site(exact, cell, leaves=leaves).surface_paths(user)
        return np.minimum.accumulate(rates)[padded].T

    def summarise(self, cell: Cell) -> dict[str, Floats]:
        site, user = _Site(self, cell), np.unique(self.ln_levels[cell.imt])
        padded = np.searchsorted(user, self.ln_levels[cell.imt])
        by_term, given = site.means(user)
        found = {"terms": by_term[:, padded], "given": given[:, padded]}
        rock = site.rock_mean[site.levels.given]
        found |= {"rock_mean": rock[padded], "rock_shortfall": site.shortfall(user, by_term.sum(axis=0))}
        sides = (
            ("", by_term.sum(axis=0), site.surface_mean, site.surface_paths),
            ("rock_", rock, site.rock_mean_at, site.rock_paths),
        )
        for prefix, mean, mean_at, paths_at in sides:
            fractiles = site.fractiles(paths_at, user)
            curves_at = partial(site.curves, mean_at, paths_at)
            levels, errors = spectra(
                user, np.vstack([mean, fractiles[0]]), self.rates, curves_at, site.resolution
            )
            found |= {f"{prefix}fractiles": fractiles[..., padded], f"{prefix}spectra": levels}
            found[f"{prefix}spectra_errors"] = errors
        return found


class _Site:
    """One cell. Terms are grouped by their table of amplification, which is None if they have none.

    It serves the user's levels, or else any in `span`; and the paths of the fractiles, or else `leaves`.
    """

    def __init__(
        self,
        aggregator: SurfaceAggregator,
        cell: Cell,
        span: tuple[float, float] | None = None,
        leaves: Sequence[Choices] = (),
    ) -> None:
        self._given_leaves = list(leaves)
        self._aggregator, self._imt, self._forms = aggregator, cell.imt, aggregator.forms_at(cell.imt)
        self._groups: dict[int | None, list[int]] = {}
        for index, term in enumerate(aggregator.terms):
            self._groups.setdefault(term.amplification, []).append(index)
        self._functions: dict[int | None, list[AmplificationFunction]] = {None: [NONE]}
        for table, by_leaf in aggregator.amplifications.items():
            self._functions[table] = [
                each[min(cell.site, len(each) - 1)][cell.imt] or NONE for each in by_leaf
            ]
        self.resolution = max(term.inner.resolution for term in aggregator.terms)
        self.levels = self._rock_levels(np.unique(span or aggregator.ln_levels[cell.imt]))
        self._tables = LeafTables(
            aggregator, cell, self.levels.ln_levels, None if span else self.levels.given
        )
        self._evaluated = aggregator.evaluate(cell.imt, self._tables)
        self._rock_terms = self._forms.total([each[0] for each in self._evaluated], self._tables.count)[0]
        self.rock_mean = self._rock_terms.sum(axis=0)
        self._matrices: dict[bytes, dict[int | None, Floats]] = {}
        self._logs: dict[int | None, list[tuple[slice, Floats]]] = {}
        # Seven digits are more than a sample has, and twice as quick.
        self._precision: type = np.float32 if aggregator.method == "sample" else np.float64

    def _rock_levels(self, user: Floats) -> RockLevels:
        aggregator = self._aggregator
        possible = np.arange(*aggregator.span, 0.05)
        every = (function for table in self._groups for function in self._functions[table])
        lows, highs = zip(
            *(function.deciding(possible, user[0], user[-1]) for function in every), strict=True
        )
        low, high = min(lows), max(highs)
        sigmas, parts = STEPS[aggregator.method]
        step = min(sigmas * min(term.inner.least_sigma for term in aggregator.terms), WIDEST_STEP)
        if self.resolution:
            affordable = (high - low) * aggregator.count / CORNER_VALUES
            step = min(max(self.resolution, affordable), WIDEST_CORNER_STEP)
        return RockLevels(user, low, high, step, parts, bool(self.resolution))

    def matrices(self, ln_levels: Floats) -> dict[int | None, Floats]:
        """For each group, by (leaf, surface level, fine rock level)."""
        if (key := ln_levels.tobytes()) not in self._matrices:
            functions = {each for table in self._groups for each in self._functions[table]}
            made = {function: self.levels.matrix(function, ln_levels) for function in functions}
            self._matrices[key] = {t: np.array([made[f] for f in self._functions[t]]) for t in self._groups}
        return self._matrices[key]

    def means(self, ln_levels: Floats, rows: int | None = None) -> tuple[Floats, Floats]:
        """At the surface: each term's mean, and the mean given each branch. `rows` 1 skips the latter."""
        entries = [np.zeros((len(forms.rows), len(ln_levels))) for forms in self._forms.terms]
        for table, by_leaf in self.matrices(ln_levels).items():
            vectors = np.ones((1, 1)) if table is None else self._forms.region_vectors[table]
            mixed = list(np.einsum("va,azx->vzx", vectors, by_leaf))
            for term in self._groups[table]:
                forms = self._forms.terms[term]
                kept = np.flatnonzero(forms.rows < (rows or np.inf))
                kept = kept[np.argsort(forms.amplifications[kept], kind="stable")]
                fine = self.levels.fine(self.levels.logs(self._evaluated[term][0][kept]))
                entries[term][kept] = convolved(mixed, forms.amplifications[kept], fine).T
        falling = [np.minimum.accumulate(each, axis=1) for each in entries]
        return self._forms.total(falling, len(ln_levels))

    def surface_mean(self, ln_levels: Floats) -> Floats:
        return self.means(ln_levels, 1)[0].sum(axis=0)

    def rock_mean_at(self, ln_levels: Floats) -> Floats:
        return self.levels.rock(self.levels.logs(self._rock_terms), ln_levels).sum(axis=1)

    def shortfall(self, ln_levels: Floats, mean: Floats) -> Floats:
        """About what share of the surface's mean is lost below the rock levels, and above them."""
        ends, lost = self.levels.ln_levels[[0, -1]], np.zeros((len(ln_levels), 2))
        for table, terms in self._groups.items():
            rates = self._rock_terms[terms].sum(axis=0)[[0, -1]]
            for weight, function in zip(self._leaf_weights(table), self._functions[table], strict=True):
                lost += weight * rates * abs([0, 1] - function.chances(ends, ln_levels))
        return (lost / np.maximum(mean, LEAST_RATE)[:, None]).max(axis=0)

    def _leaf_weights(self, table: int | None) -> Floats:
        aggregator = self._aggregator
        weights = aggregator.weights[aggregator.weighting[self._imt]]
        return np.ones(1) if table is None else aggregator.space.tables[table].leaf_weights(weights)

    def curves(
        self, mean_at: Callable[[Floats], Floats], paths_at: Callable[[Floats], Floats], ln_levels: Floats
    ) -> Floats:
        return np.vstack([mean_at(ln_levels), self.fractiles(paths_at, ln_levels)[0]])

    def fractiles(self, paths_at: Callable[[Floats], Floats], ln_levels: Floats) -> Floats:
        aggregator, sampled = self._aggregator, self._aggregator.method == "sample"
        if not len(aggregator.fractiles):
            return np.empty((3 if sampled else 1, 0, len(ln_levels)))
        size, found = max(1, 2 * ARRAY_VALUES // aggregator.count), []
        for rates in (
            paths_at(ln_levels[first : first + size]).T for first in range(0, len(ln_levels), size)
        ):
            if sampled:
                found.append(sampled_fractiles(rates, aggregator.fractiles, aggregator.interpolated))
            else:
                weights = self.paths[1]
                found.append(
                    weighted_fractiles(rates, weights, aggregator.fractiles, aggregator.interpolated)[None]
                )
        return np.minimum.accumulate(np.concatenate(found, axis=2), axis=2)

    def surface_paths(self, ln_levels: Floats) -> Floats:
        """Rates by (level, path), in the order of `paths`."""
        rates, (leaves, _) = np.zeros((len(ln_levels), self._aggregator.count)), self.paths
        for table, by_leaf in self.matrices(ln_levels).items():
            matrices: list[Floats] = list(by_leaf.astype(self._precision))
            for few, logs in self._path_logs(table):
                own = np.zeros(logs.shape[1], np.int32) if table is None else leaves[table][few]
                rates[:, few] += convolved(matrices, own, self.levels.fine(logs))
        return rates

    def rock_paths(self, ln_levels: Floats) -> Floats:
        rates, read = np.zeros((len(ln_levels), self._aggregator.count)), self.levels.reader(ln_levels)
        for table in self._groups:
            for few, logs in self._path_logs(table):
                rates[:, few] += read(logs)
        return rates

    def _path_logs(self, table: int | None) -> Iterator[tuple[slice, Floats]]:
        """A few paths at a time, with the logs of their rock curves in one group; kept if they fit."""
        if table in self._logs:
            yield from self._logs[table]
            return
        aggregator, tables, terms, kept = self._aggregator, self._tables, self._groups[table], []
        fits = aggregator.count * tables.count * len(self._groups) <= 2 * ARRAY_VALUES
        size = max(1, ARRAY_VALUES // tables.count // PATHS_AT_ONCE) * PATHS_AT_ONCE
        for start in range(0, aggregator.count, size):
            leaves = [each[start : start + size] for each in self.paths[0]]
            parts = [aggregator.path_rates(tables, chunk, leaves, terms) for chunk in tables.chunks]
            rates = parts[0] if len(parts) == 1 else np.hstack(parts)
            for first in range(0, len(rates), PATHS_AT_ONCE):
                logs = self.levels.logs(rates[first : first + PATHS_AT_ONCE], self._precision)
                yield (block := (slice(start + first, start + first + PATHS_AT_ONCE), logs))
                kept += [block] * fits
        if fits:
            self._logs[table] = kept

    @cached_property
    def paths(self) -> tuple[list[Choices], Floats]:
        """Each path's leaf in each table, and its weight. Those of one amplification stand together."""
        aggregator, count = self._aggregator, self._aggregator.count
        if self._given_leaves:  # these keep their order, and no fractile weighs them
            return self._given_leaves, np.empty(0)
        if aggregator.method == "enumerate":
            (leaves, weights), replicates = aggregator.every_path(self._imt), np.zeros(count, np.int64)
        else:
            leaves, weights = self._drawn(), np.full(count, 1 / count)
            replicates = np.arange(count) // (count // REPLICATES)
        order = np.lexsort(np.vstack([[leaves[table] for table in aggregator.amplifications], replicates]))
        return [each[order] for each in leaves], weights[order]

    def _drawn(self) -> list[Choices]:
        """A surface level needs many rock levels, so one draw serves all."""
        aggregator = self._aggregator
        level = max(int((self.rock_mean >= min(ORDERING_RATE, self.rock_mean[0] / 3)).sum()) - 1, 0)
        at, hazards = self.levels.ln_levels[level : level + 1], {}
        for table in aggregator.amplifications.keys() & self._groups.keys():
            # As if each leaf only shifted the rock curve.
            rock = self._rock_terms[self._groups[table]].sum(axis=0)
            shifts = np.array([function.at(at)[0][0] for function in self._functions[table]])
            shifts -= (shifts * self._leaf_weights(table)).sum()
            hazards[table] = np.interp(at - shifts, self.levels.ln_levels, rock)
        return aggregator.draw(self._imt, level, self._evaluated, hazards)
