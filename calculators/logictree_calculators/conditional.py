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
from logictree_calculators.ruptures import Batch
from logictree_calculators.stand_ins import runs_of, stand_ins
from logictree_models.arrays import Bools, Floats
from logictree_models.errors import ModelError

NO_BINS = Bins((), (), ())

Contributor = Contribution | ClusterContribution
# Ruptures under some variants; and for each of these, rates by (conditioning period, target, shift, run).
Weighted = tuple[Contributor, Batch, list[Floats]]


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
            found = _moments(block, site, weighted, magnitudes, levels, spectrum.rho[places][:, imts])
            for place, own in zip(places, found, strict=True):
                total[site, place][:, imts] += own
    return total


def _parts(contributions: Sequence[Contributor]) -> Iterator[Contributor]:
    """Without the models that have no weight at the conditioning periods, which need not have the others."""
    for whole in contributions:
        if kept := [index for index, shares in enumerate(whole.shares) if shares.any()]:
            variants, shares = tuple(whole.variants[i] for i in kept), tuple(whole.shares[i] for i in kept)
            yield replace(whole, variants=variants, shares=shares)


def _moments(
    block: Block, site: int, weighted: Weighted, magnitudes: Floats, ln_levels: Floats, rho: Floats
) -> Floats:
    from logictree_calculators.conditional_kernel import add_moments

    part, batch, weights = weighted
    motions, total = block.motions(batch, magnitudes, site), np.zeros((*ln_levels.shape, len(block.imts), 3))
    runs, given = runs_of(batch), [block.imts.index(imt) for imt in part.block.imts]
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
        in_run = by_magnitude[:, batch.columns]
        yield part, batch, [np.einsum("mr,mpts->ptsr", in_run, own, order="C") for own in rates]


def _of_geometry(
    whole: Contribution, site: int, ln_levels: Floats, densities: Floats, periods: int
) -> Iterator[Weighted]:
    targets = np.ones(ln_levels.shape[1])
    for part, ruptures in stand_ins(whole, site, (), ln_levels, densities, density=True):
        for batch in ruptures.split(batch_rows(periods)):
            rates = part.seismicity.rates[0, batch.columns]
            yield part, batch, [np.einsum("ps,t,r->ptsr", o, targets, rates, order="C") for o in part.shares]
