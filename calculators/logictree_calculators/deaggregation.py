"""Splits one source's hazard by magnitude, distance and epsilon*."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from logictree_calculators.exceedance import epsilon_range, merge
from logictree_calculators.family import Block, Seismicity, by_median
from logictree_calculators.histogram_rows import batches_by_distance
from logictree_calculators.motion import Scatter, Variant
from logictree_calculators.ruptures import Batch
from logictree_calculators.shortcuts import BUCKET_WIDTH, may_merge
from logictree_calculators.tables.lines import Kind, axis_of
from logictree_models.arrays import Floats, Ints

FAR = 1e300  # the compiled loops assume finite numbers
STEP_EPSILON = 1e3  # a mean epsilon* beyond this comes from sigma = 0, where it has no meaning
LEAST_DISTANCE = 0.1  # km; a site on a trace has ruptures at 0, which has no log
MERGE_FROM_SHIFTS = 24  # merged rows blur the epsilon bins' edges, unless many shifts average that out

# Each run's magnitude and distance bin; and rates by (period, run, target, epsilon bin and the two sums).
Runs = tuple[Floats, Ints, Floats]


@dataclass(frozen=True)
class Bins:
    """Inner edges. Bins are [low, high), and an open bin lies beyond each end."""

    magnitude: tuple[float, ...]
    distance: tuple[float, ...]
    epsilon: tuple[float, ...]
    ln_distance: bool = False  # whether the sums of distance are of its log

    def summed_distance(self, batch: Batch) -> Floats:
        rrup = np.asarray(batch.fields["rrup"])
        return np.log(np.maximum(rrup, LEAST_DISTANCE)) if self.ln_distance else rrup

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.magnitude) + 1, len(self.distance) + 1, len(self.epsilon) + 1


@dataclass(frozen=True, eq=False)
class Contribution:
    """A geometry with a row of mean rates by magnitude, under variants that each count
    for `shares[variant][period, shift]` of it.

    A second row holds the same events in magnitude bins that are cut at the deaggregation's edges. It then
    gives the shares, and the first row their total, which stays that of the hazard curve.
    """

    seismicity: Seismicity
    variants: tuple[Variant, ...]
    shares: tuple[Floats, ...]
    block: Block
    places: tuple[int, ...]  # of the block's periods in the result

    def only(self, members: Sequence[int]) -> "Contribution":
        variants, shares = tuple(self.variants[i] for i in members), tuple(self.shares[i] for i in members)
        return replace(self, variants=variants, shares=shares)

    def pieces(self, site: int, breaks: tuple[float, ...]) -> Iterator["Piece"]:
        """Variants that read different distances come apart, since far fewer ruptures then serve."""
        groups: dict[Kind, list[int]] = {}
        for index, variant in enumerate(self.variants):
            groups.setdefault(axis_of(variant.needs), []).append(index)
        for part in map(self.only, groups.values()):
            options = self.block.sites[site], part.variants, len(self.places), breaks
            yield from ((part, batch) for batch in batches_by_distance(self.seismicity, *options))

    def runs(self, site: int, ln_levels: Floats, bins: Bins) -> Iterator[Runs]:
        return self.runs_of(self.pieces(site, bins.distance), site, ln_levels, bins)

    def runs_of(self, pieces: Iterable["Piece"], site: int, ln_levels: Floats, bins: Bins) -> Iterator[Runs]:
        seismicity, found = self.seismicity, []
        for part, unsplit in pieces:
            batch, distance_bins = split_by_distance(unsplit, bins.distance)
            found.append((batch.columns, distance_bins, _by_epsilon(part, batch, site, ln_levels, bins)))
        if not found:
            return
        columns = np.concatenate([own for own, _, _ in found])
        distance_bins = np.concatenate([own for _, own, _ in found])
        by_run, rates = np.concatenate([own for _, _, own in found], axis=1), seismicity.rates[:, columns]
        weights = rates[0, :, None]
        if len(rates) > 1:
            whole, cut = np.einsum("kr,prt->kpt", rates, by_run[..., :-2].sum(axis=3))[:, :, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                weights = np.where(cut > 0, rates[1, :, None] * (whole / cut), weights)
        yield seismicity.magnitudes[columns], distance_bins, by_run * weights[..., None]


Piece = tuple[Contribution, Batch]  # some ruptures, under some of the variants


class Contributing(Protocol):
    @property
    def places(self) -> tuple[int, ...]: ...

    def runs(self, site: int, ln_levels: Floats, bins: Bins) -> Iterator[Runs]: ...


def deaggregate(contributions: Sequence[Contributing], ln_levels: Floats, bins: Bins) -> dict[str, Floats]:
    """At ln_levels[site, period, target], where NaN asks for nothing.

    Gives `rates` with three more axes for the bins, and `sums` of rate x (magnitude, distance, epsilon*).
    """
    rates, sums = np.zeros((*ln_levels.shape, *bins.shape)), np.zeros((*ln_levels.shape, 3))
    for part in contributions:
        places = list(part.places)
        for site, levels in enumerate(ln_levels[:, places]):
            if np.isnan(levels).all():
                continue
            for magnitudes, distance_bins, by_run in part.runs(site, levels, bins):
                cells = np.searchsorted(bins.magnitude, magnitudes, "right"), distance_bins
                for place, found in zip(places, by_run, strict=True):
                    binned = found[..., :-2]
                    np.add.at(np.moveaxis(rates[site, place], 0, 2), cells, binned)
                    sums[site, place, :, 0] += (binned.sum(axis=2) * magnitudes[:, None]).sum(axis=0)
                    sums[site, place, :, 1:] += found[..., -2:].sum(axis=0)
    return {"rates": rates, "sums": sums}


def _by_epsilon(part: Contribution, batch: Batch, site: int, ln_levels: Floats, bins: Bins) -> Floats:
    """By (period, run, target, epsilon bin), with the two sums of `add_by_epsilon` last."""
    from logictree_calculators import kernels

    edges = np.array([-FAR, *bins.epsilon, FAR])
    total = np.zeros((len(ln_levels), len(batch.columns), ln_levels.shape[1], len(edges) + 1))
    motions = part.block.motions(batch, part.seismicity.magnitudes, site)
    distance = bins.summed_distance(batch)
    for median, members in by_median(part.variants):
        ln_median = motions.ln_median(median)
        variants = [part.variants[index] for index in members]
        merging = all(map(may_merge, variants)) and sum(len(v.shifts) for v in variants) >= MERGE_FROM_SHIFTS
        if merging:
            width = BUCKET_WIDTH / 2 * min(variant.least_sigma for variant in variants)
            merged, offsets = merge(ln_median, batch, distance, width)
        for index, variant in zip(members, variants, strict=True):
            scatter, shifts = variant.scatter, part.block.shifts(variant, site)
            sigmas, by_run = motions.sigmas(scatter, median.model)
            stacked = np.stack([*sigmas, unscaled(scatter, sigmas)], axis=1)
            probabilities = np.array([component.probability for component in scatter.components])
            for period, levels in enumerate(ln_levels):
                wanted, counted = ~np.isnan(levels), part.shares[index][period] > 0
                if not (wanted.any() and counted.any()):
                    continue
                rows = (ln_median[period], batch.probability, distance, batch.offsets)
                found = np.zeros((len(batch.columns), wanted.sum(), len(edges) + 1))
                kernels.add_by_epsilon(
                    *((*merged[:, period], offsets[period]) if merging else rows),
                    stacked[period],
                    by_run,
                    probabilities,
                    *epsilon_range(scatter),
                    levels[wanted, None] - shifts[period, counted],
                    part.shares[index][period, counted],
                    edges,
                    found,
                )
                total[period][:, wanted] += found
    return total


def unscaled(scatter: Scatter, sigmas: Sequence[Floats]) -> Floats:
    """The sigma of epsilon*: the unscaled one, or the root mean square of the components' own."""
    if all(component.value is None for component in scatter.components):
        return sigmas[0] / scatter.components[0].scale
    squares = [part.probability * sigma**2 for part, sigma in zip(scatter.components, sigmas, strict=True)]
    return np.sqrt(sum(squares))


def split_by_distance(batch: Batch, edges: tuple[float, ...]) -> tuple[Batch, Ints]:
    """The batch with a run for each magnitude and distance bin, and each run's bin."""
    count = len(edges) + 1
    runs = np.repeat(np.arange(len(batch.columns)), np.diff(batch.offsets))
    cells = runs * count + np.searchsorted(edges, batch.fields["rrup"], "right")
    order = np.argsort(cells, kind="stable")
    sizes = np.bincount(cells)
    filled = np.flatnonzero(sizes)
    fields = {
        name: value[order] if isinstance(value, np.ndarray) else value for name, value in batch.fields.items()
    }
    offsets = np.append(0, np.cumsum(sizes[filled]))
    return Batch(batch.columns[filled // count], offsets, batch.probability[order], fields), filled % count
