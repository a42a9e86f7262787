"""The deaggregation of clusters: under each ground-motion leaf, a cluster's rate of exceedance is shared
among its members in proportion to their chances of exceeding.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from logictree_calculators.clusters import member_rates
from logictree_calculators.deaggregation import FAR, Bins, Runs, split_by_distance, unscaled
from logictree_calculators.exceedance import epsilon_range
from logictree_calculators.family import Block, Seismicity, by_median
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import Batch
from logictree_calculators.ruptures.batch import pack
from logictree_models.arrays import Floats, Ints

ROWS = 32_768  # in a batch


@dataclass(frozen=True, eq=False)
class ClusterContribution:
    """As a Contribution. `members` index the recurrences of all the geometries, end to end."""

    geometries: tuple[Seismicity, ...]
    members: Ints  # (cluster, member)
    rates: Floats  # of each cluster: its weight x its events a year
    variants: tuple[Variant, ...]
    shares: tuple[Floats, ...]
    block: Block
    places: tuple[int, ...]

    @property
    def magnitudes(self) -> Floats:
        return np.concatenate([geometry.magnitudes for geometry in self.geometries])

    def runs(self, site: int, ln_levels: Floats, bins: Bins) -> Iterator[Runs]:
        batches = [split_by_distance(batch, bins.distance) for batch in self.batches(site, bins)]
        if not batches:
            return
        columns = np.concatenate([batch.columns for batch, _ in batches])
        in_run = self.chances_by_magnitude()[:, columns]
        by_batch = [self.exceedances(batch, site, ln_levels, bins) for batch, _ in batches]
        total = np.zeros((len(ln_levels), len(columns), ln_levels.shape[1], len(bins.epsilon) + 3))
        for parts in zip(*by_batch, strict=True):
            shares, found = self.shares[parts[0][0]], np.concatenate([part for _, part in parts], axis=1)
            chances = np.einsum("mr,prts->mpts", in_run, found[..., :-2].sum(axis=-1))
            rates = member_rates(chances, self.members, self.rates) * shares[:, None, :]
            total += np.einsum("prts,prtse->prte", np.einsum("mr,mpts->prts", in_run, rates), found)
        yield self.magnitudes[columns], np.concatenate([own for _, own in batches]), total

    def chances_by_magnitude(self) -> Floats:
        chances = np.zeros(np.sum([geometry.rates.shape for geometry in self.geometries], axis=0))
        row = column = 0
        for geometry in self.geometries:
            rows, columns = geometry.rates.shape
            chances[row : row + rows, column : column + columns] = geometry.rates
            row, column = row + rows, column + columns
        return chances

    def batches(self, site: int, bins: Bins) -> Iterator[Batch]:
        """Members have few ruptures each, so all go to the models together."""
        firsts = np.cumsum([0, *(len(geometry.magnitudes) for geometry in self.geometries)])
        batches = (
            replace(batch, columns=batch.columns + first)
            for geometry, first in zip(self.geometries, firsts, strict=False)
            for batch in geometry.batches(
                self.block.sites[site], self.variants, len(self.places), bins.distance
            )
        )
        return pack(batches, ROWS, _may_follow)

    def exceedances(
        self, batch: Batch, site: int, ln_levels: Floats, bins: Bins
    ) -> Iterator[tuple[int, Floats]]:
        """Each variant's index, and its chances by (period, run, target, shift, epsilon bin and sums)."""
        from logictree_calculators import kernels

        edges = np.array([-FAR, *bins.epsilon, FAR])
        motions = self.block.motions(batch, self.magnitudes, site)
        rows = (batch.probability, bins.summed_distance(batch), batch.offsets)
        wanted = ~np.isnan(ln_levels)
        for median, indices in by_median(self.variants):
            ln_median = motions.ln_median(median)
            for index in indices:
                scatter, shifts = self.variants[index].scatter, self.block.shifts(self.variants[index], site)
                sigmas, by_run = motions.sigmas(scatter, median.model)
                stacked = np.stack([*sigmas, unscaled(scatter, sigmas)], axis=1)
                probabilities = np.array([component.probability for component in scatter.components])
                # Each shift is a target of its own, since the product is taken before shifts are averaged.
                levels = np.where(wanted, ln_levels, 0.0)[:, :, None] - shifts[:, None, :]
                found = np.zeros((len(levels), len(batch.columns), levels[0].size, len(edges) + 1))
                for period in np.flatnonzero(wanted.any(axis=1)):
                    kernels.add_by_epsilon(
                        ln_median[period],
                        *rows,
                        stacked[period],
                        by_run,
                        probabilities,
                        *epsilon_range(scatter),
                        np.ascontiguousarray(levels[period].reshape(-1, 1)),
                        np.ones(1),
                        edges,
                        found[period],
                    )
                found = found.reshape(*found.shape[:2], *levels.shape[1:], -1)
                yield index, found * wanted[:, None, :, None, None]


def _may_follow(last: Batch, batch: Batch) -> bool:
    return last.fields.keys() == batch.fields.keys() and batch.columns[0] > last.columns[-1]
