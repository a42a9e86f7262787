"""Conditional spectra (Lin et al. 2013): the moments of ln motion at every period, given its value at one.

Each rupture, under each leaf and each component of a mixture, counts by the density that it gives that value.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.clusters import rates_as_greatest
from logictree_calculators.deaggregation import Bins, Contribution
from logictree_calculators.exceedance import epsilon_range
from logictree_calculators.family import Block, batch_rows, by_median
from logictree_calculators.histogram_rows import batches_by_distance
from logictree_calculators.ruptures import Batch
from logictree_calculators.ruptures.batch import pack
from logictree_calculators.shortcuts import may_collapse
from logictree_models.arrays import Bools, Floats
from logictree_models.errors import ModelError

STAND_IN_SHARE = 1e-4  # of the whole density: the most that one rupture may stand for, on behalf of others
FEW_ROWS = 256  # a batch with no more is quicker to sum than to thin
NO_BINS = Bins((), (), ())

Contributor = Contribution | ClusterContribution
# Ruptures; and for each variant their annual rates by (conditioning period, target, shift, run).
Weighted = tuple[Batch, list[Floats]]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The periods that spectra are found at. `rho` and `wanted` are by (conditioning period, period)."""

    periods: tuple[float, ...]
    rho: Floats
    wanted: Bools


def conditional_moments(
    contributions: Sequence[Contributor], ln_levels: Floats, densities: Floats, spectrum: Spectrum
) -> Floats:
    """The three sums of `add_moments` by (site, conditioning period, target, period).

    A level of NaN asks for nothing. `densities` has about the whole tree's density at each level, which
    tells what ruptures are slight. With 0 there, none is.
    """
    total = np.zeros((*ln_levels.shape, len(spectrum.periods), 3))
    for part, site in product(_parts(contributions), range(len(ln_levels))):
        places = list(part.places)
        if np.isnan(levels := ln_levels[site, places]).all():
            continue
        imts = np.flatnonzero(spectrum.wanted[places].any(axis=0))
        periods = tuple(spectrum.periods[imt] for imt in imts)
        block = replace(part.block, periods=periods, imts=tuple(imts.tolist()))
        if isinstance(part, ClusterContribution):
            magnitudes, ruptures = part.magnitudes, _of_clusters(part, site, levels)
        else:
            magnitudes = part.seismicity.magnitudes
            ruptures = _of_geometry(part, site, levels, densities[site, places], len(imts))
        for weighted in ruptures:
            found = _moments(part, block, site, weighted, magnitudes, levels, spectrum.rho[places][:, imts])
            for place, own in zip(places, found, strict=True):
                total[site, place][:, imts] += own
    return total


def _parts(contributions: Sequence[Contributor]) -> Iterator[Contributor]:
    """Without the models that have no weight at the conditioning periods, which need not have the others."""
    for whole in contributions:
        if kept := [index for index, shares in enumerate(whole.shares) if shares.any()]:
            variants, shares = tuple(whole.variants[i] for i in kept), tuple(whole.shares[i] for i in kept)
            part = replace(whole, variants=variants, shares=shares)
            yield from part.by_axis() if isinstance(part, Contribution) else [part]


def _moments(
    part: Contributor,
    block: Block,
    site: int,
    weighted: Weighted,
    magnitudes: Floats,
    ln_levels: Floats,
    rho: Floats,
) -> Floats:
    from logictree_calculators.conditional_kernel import add_moments

    batch, weights = weighted
    motions, total = block.motions(batch, magnitudes, site), np.zeros((*ln_levels.shape, len(block.imts), 3))
    runs, given = _runs(batch), [block.imts.index(imt) for imt in part.block.imts]
    for median, members in by_median(part.variants):
        ln_median = np.ascontiguousarray(motions.ln_median(median))
        for index in members:
            scatter, shifts = part.variants[index].scatter, block.shifts(part.variants[index], site).copy()
            sigmas, by_run = motions.sigmas(scatter, median.model)
            for component, found in zip(scatter.components, sigmas, strict=True):
                sigma = found.take(runs, axis=1) if by_run else np.ascontiguousarray(found)
                for place, target in np.argwhere(~np.isnan(ln_levels)).tolist():
                    if not part.shares[index][place].any():
                        continue
                    _require_scatter(found[given[place]])
                    rows = ln_median, sigma, batch.probability, runs, shifts
                    condition = given[place], rho[place].copy(), ln_levels[place, target]
                    own = component.probability * weights[index][place, target]
                    add_moments(*rows, *condition, *epsilon_range(scatter), own, total[place, target])
    return total


def _require_scatter(sigma: Floats) -> None:
    if not sigma.min() > 0:
        message = "sigma is 0 for some ruptures, so their motion has no density to be conditioned on"
        raise ModelError(message, "keep sigma above 0, or remove `conditional_spectra`")


def _runs(batch: Batch) -> np.ndarray:
    return np.repeat(np.arange(len(batch.columns)), np.diff(batch.offsets))


def _of_clusters(part: ClusterContribution, site: int, ln_levels: Floats) -> Iterator[Weighted]:
    """A cluster reaches a level by the member that shakes most, and the spectrum is that earthquake's."""
    batches, by_magnitude = list(part.batches(site, NO_BINS)), part.chances_by_magnitude()
    chances = [np.zeros((len(by_magnitude), *ln_levels.shape, own.shape[1])) for own in part.shares]
    for batch in batches:
        for index, found in part.exceedances(batch, site, ln_levels, NO_BINS):
            chances[index] += np.einsum("mr,prts->mpts", by_magnitude[:, batch.columns], found[..., 0])
    rates = [
        rates_as_greatest(own, part.members, part.rates) * shares[:, None, :]
        for own, shares in zip(chances, part.shares, strict=True)
    ]
    for batch in batches:
        yield batch, [np.einsum("mr,mpts->ptsr", by_magnitude[:, batch.columns], o, order="C") for o in rates]


def _of_geometry(
    part: Contribution, site: int, ln_levels: Floats, densities: Floats, periods: int
) -> Iterator[Weighted]:
    seismicity, targets = part.seismicity, np.ones(ln_levels.shape[1])
    batches = batches_by_distance(seismicity, part.block.sites[site], part.variants, len(part.places), ())
    if may_collapse(part.variants) and (densities[~np.isnan(ln_levels)] > 0).all():
        batches = (
            thinned(batch, _shares(part, batch, site, ln_levels, densities) / STAND_IN_SHARE)
            if len(batch) > FEW_ROWS
            else batch
            for batch in batches
        )
    for batch in pack(batches, batch_rows(periods), _may_follow):
        rates = seismicity.rates[0, batch.columns]
        yield batch, [np.einsum("ps,t,r->ptsr", own, targets, rates, order="C") for own in part.shares]


def _may_follow(last: Batch, batch: Batch) -> bool:
    return last.fields.keys() == batch.fields.keys() and batch.columns[0] >= last.columns[-1]


def _shares(part: Contribution, batch: Batch, site: int, ln_levels: Floats, densities: Floats) -> Floats:
    """Roughly each rupture's greatest share of any target's density, from the conditioning periods alone.

    The leaves of one median are taken as one normal distribution, which errs on the wide side.
    """
    motions, runs = part.block.motions(batch, part.seismicity.magnitudes, site), _runs(batch)
    found = np.zeros((*ln_levels.shape, len(batch)))
    for median, members in by_median(part.variants):
        shares = np.hstack([part.shares[index] for index in members])
        shifts = np.hstack([part.block.shifts(part.variants[index], site) for index in members])
        scatters = (part.variants[index].scatter for index in members)
        sigmas = [own.max(axis=1) for each in scatters for own in motions.sigmas(each, median.model)[0]]
        ln_median, widest = motions.ln_median(median), np.max(sigmas, axis=0)
        for place, target in np.argwhere(~np.isnan(ln_levels) & (shares.sum(axis=1) > 0)[:, None]).tolist():
            centre = np.average(shifts[place], weights=shares[place])
            spread = np.average((shifts[place] - centre) ** 2, weights=shares[place]) + widest[place] ** 2
            height = shares[place].sum() / np.sqrt(2 * np.pi * spread) / densities[place, target]
            gap = ln_median[place] + (centre - ln_levels[place, target])
            found[place, target] += height * np.exp(gap * gap * (-0.5 / spread))
    return found.max(axis=(0, 1)) * batch.probability * part.seismicity.rates[0, batch.columns][runs]


def thinned(batch: Batch, sizes: Floats) -> Batch:
    """Keeps each row of size 1 or more. Smaller ones are taken in order, in groups whose sizes add up to at
    most 1, and the row in the middle of each group stands for it.
    """
    small = np.where(sizes < 1, sizes, 0)
    factors = (sizes >= 1).astype(float)
    if (total := small.sum()) > 0:
        groups = np.ceil(total)
        middles = np.searchsorted(np.cumsum(small / total), (np.arange(groups) + 0.5) / groups)
        np.add.at(factors, middles, total / small[middles] / groups)
    return replace(batch, probability=batch.probability * factors).where(factors > 0)
