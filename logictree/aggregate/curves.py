"""Leaf hazard in factored form.

Tasks give a curve for each recurrence and ground-motion variant. A source leaf mixes recurrences, and a
ground-motion leaf reads its variant's curve at shifted levels.
"""

from dataclasses import dataclass

import numpy as np

from logictree_calculators.clusters import any_exceeds
from logictree_calculators.shortcuts import STENCIL
from logictree_models.arrays import Bools, Floats, Ints

FLOOR = 1e-300  # stands for a rate of 0 in logs
NEGLIGIBLE = 1e-250


@dataclass(frozen=True, eq=False)
class RecurrenceActivities:
    """Source leaf i is the sum of activities x recurrences over the parts starts[i] to starts[i + 1].

    Tasks compute the first recurrences. Each of the rest is a cluster of those, at one event a year.
    """

    starts: Ints
    indices: Ints  # of each part's recurrence
    activities: Floats
    count: int  # of recurrences
    clusters: Ints  # by (cluster, member): the member's recurrence

    @property
    def computed(self) -> int:
        return self.count - len(self.clusters)

    @property
    def leaves(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def by_recurrence(self, leaf_weights: Floats) -> Floats:
        weights = leaf_weights[self.leaves] * self.activities
        return np.bincount(self.indices, weights, self.count).astype(float, copy=False)

    def by_leaf(self, recurrence_rates: Floats) -> Floats:
        rates = recurrence_rates[self.indices] * self.activities
        return np.bincount(self.leaves, rates, len(self.starts) - 1).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class CurveLookup:
    """Where each ground-motion leaf finds its curve: from column `first`, either level by level (`step` 0)
    or on a grid of ln levels that starts, for that leaf, at `origin`.
    """

    first: Ints
    step: Floats
    origin: Floats  # (leaf, site, IMT), with one site if they are alike
    width: int

    def stencils(self, site: int, imt: int, ln_levels: Floats) -> tuple[Ints, Floats]:
        """By (leaf, level): the first of six columns, and their Lagrange weights."""
        gridded = self.step > 0
        columns = self.first[:, None] + np.arange(len(ln_levels))
        weights = np.zeros((*columns.shape, STENCIL))
        weights[..., 0] = 1.0
        if gridded.any():
            origin = self.origin[gridded, min(site, self.origin.shape[1] - 1), imt]
            place = (ln_levels - origin[:, None]) / self.step[gridded, None]
            start = np.floor(place).astype(np.int64) - (STENCIL // 2 - 1)
            columns[gridded] = self.first[gridded, None] + start
            weights[gridded] = _lagrange(place - start)
        return columns, weights


@dataclass(frozen=True, eq=False)
class InnerLookup:
    """Where each ground-motion leaf reads its curve at any level. With no grid, it is between the user's."""

    grids: CurveLookup
    cornered: Bools  # its curve has corners, and is read between two points
    resolution: float  # the step of such curves: 0 if there are none, infinite if a leaf cannot be read
    least_sigma: float

    def stencils(self, site: int, imt: int, ln_levels: Floats, given: Floats) -> tuple[Ints, Floats]:
        """As CurveLookup's. `given` are the user's ln levels, with no padding."""
        grids = self.grids
        columns, weights = grids.stencils(site, imt, ln_levels)
        if self.cornered.any():
            origin = grids.origin[self.cornered, min(site, grids.origin.shape[1] - 1), imt]
            part = ((ln_levels - origin[:, None]) / grids.step[self.cornered, None] % 1)[..., None]
            before, after = np.eye(STENCIL)[STENCIL // 2 - 1 :][:2]
            weights[self.cornered] = (1 - part) * before + part * after
        if (own := grids.step == 0).any():
            count = min(STENCIL, len(given))
            start = np.clip(np.searchsorted(given, ln_levels) - count // 2, 0, len(given) - count)
            points = given[start[:, None] + np.arange(count)]
            columns[own] = grids.first[own, None] + start
            for point in range(count):
                others = np.delete(points, point, axis=1)
                ratios = (ln_levels[:, None] - others) / (points[:, [point]] - others)
                weights[own, :, point] = ratios.prod(axis=1)
        return columns, weights


def _lagrange(place: Floats) -> Floats:
    gaps = [place - point for point in range(STENCIL)]
    weights = np.ones((STENCIL, *place.shape))
    for point in range(STENCIL):
        for other in set(range(STENCIL)) - {point}:
            weights[point] *= gaps[other]
        weights[point] /= np.prod([point - other for other in range(STENCIL) if other != point])
    return np.moveaxis(weights, 0, -1)


@dataclass(frozen=True, eq=False)
class SourceInRegion:
    """One term of the sum that is the hazard. `source` and `region` are tables of the path space."""

    source: int
    region: int
    recurrences: RecurrenceActivities
    lookup: CurveLookup
    inner: InnerLookup
    amplification: int | None = None  # a table too

    @property
    def tables(self) -> tuple[int, ...]:
        return self.source, self.region, *([] if self.amplification is None else [self.amplification])


CurveBlock = tuple[int, int, Floats]  # a task's curves at one site and IMT, after their first row and column


def leaf_table(term: SourceInRegion, blocks: list[CurveBlock], columns: Ints, stencils: Floats) -> Floats:
    """Rates by (recurrence, ground-motion leaf, level).

    A cluster is not linear in its members' curves, so it is formed here, before any leaves are averaged.
    """
    table, clusters = _computed_table(term, blocks, columns, stencils), term.recurrences.clusters
    return np.concatenate([table, any_exceeds(table, clusters)]) if len(clusters) else table


def _computed_table(
    term: SourceInRegion, blocks: list[CurveBlock], columns: Ints, stencils: Floats
) -> Floats:
    from logictree.aggregate import kernels

    curves = np.zeros((term.recurrences.computed, term.lookup.width + STENCIL))
    for row, column, rates in blocks:
        curves[row : row + len(rates), column : column + rates.shape[1]] = rates
    if (stencils[..., 0] == 1).all():  # every level has its own column
        return np.ascontiguousarray(curves[:, columns])
    table = np.empty((len(curves), *columns.shape))
    ln_curves = np.log(np.maximum(curves, FLOOR))
    kernels.read_curves(ln_curves, np.ascontiguousarray(columns), np.ascontiguousarray(stencils), table)
    np.exp(table, out=table)
    if ln_curves[:, : term.lookup.width].min() < np.log(NEGLIGIBLE):
        table[table < NEGLIGIBLE] = 0.0
    return table
