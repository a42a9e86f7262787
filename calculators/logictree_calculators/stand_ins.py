"""Lets a few ruptures stand for the many that matter little at given levels.

A quick look at the levels' own periods tells roughly what each rupture gives. The full sum, over every
period and leaf, then needs some thousands of rows where the sources have millions.
"""

from collections.abc import Iterator

import numpy as np

from logictree_calculators.deaggregation import Contribution, Piece
from logictree_calculators.evaluate import GroundMotions
from logictree_calculators.family import batch_rows, by_median
from logictree_calculators.ruptures import Batch
from logictree_calculators.ruptures.batch import pack, take
from logictree_calculators.shortcuts import may_collapse
from logictree_models.arrays import Floats, Ints

SHARE = 5e-5  # of the whole tree's sum: about the most that one rupture may stand for, on behalf of others
FEW_ROWS = 256  # a batch with no more is quicker to sum than to thin


def stand_ins(
    whole: Contribution,
    site: int,
    breaks: tuple[float, ...],
    ln_levels: Floats,
    totals: Floats,
    density: bool,
) -> Iterator[Piece]:
    """In place of `whole.pieces`, for a sum of the density at `ln_levels`, or else of their exceedance.

    `totals` has about that sum over the whole tree, by (period, target). A 0 there keeps every rupture.
    """
    if not (may_collapse(whole.variants) and (totals[~np.isnan(ln_levels)] > 0).all()):
        yield from whole.pieces(site, breaks)
        return
    kept: dict[tuple[object, ...], tuple[Contribution, list[Batch]]] = {}
    for part, batch in whole.pieces(site, breaks):
        if len(batch) <= FEW_ROWS:
            kept.setdefault(part.variants, (part, []))[1].append(batch)
            continue
        motions = part.block.motions(batch, part.seismicity.magnitudes, site)
        rates = batch.probability * part.seismicity.rates.max(axis=0)[batch.columns][runs_of(batch)]
        for own in (part.only(members) for _, members in by_median(part.variants)):
            sizes = _rough_shares(own, motions, site, ln_levels, totals, density) * rates / SHARE
            kept.setdefault(own.variants, (own, []))[1].append(thinned(batch, sizes))
    for part, batches in kept.values():
        yield from ((part, batch) for batch in pack(batches, batch_rows(len(part.places)), _may_follow))


def runs_of(batch: Batch) -> Ints:
    """Each row's run."""
    return np.repeat(np.arange(len(batch.columns)), np.diff(batch.offsets))


def _may_follow(last: Batch, batch: Batch) -> bool:
    return last.fields.keys() == batch.fields.keys() and batch.columns[0] >= last.columns[-1]


def _rough_shares(
    part: Contribution, motions: GroundMotions, site: int, ln_levels: Floats, totals: Floats, density: bool
) -> Floats:
    """Each rupture's greatest share of any total, if it came once a year.

    The variants have one median, and are taken as one normal distribution, which errs on the wide side.
    """
    median, shares = part.variants[0].median, np.hstack(part.shares)
    shifts = np.hstack([part.block.shifts(variant, site) for variant in part.variants])
    sigmas = (own for variant in part.variants for own in motions.sigmas(variant.scatter, median.model)[0])
    ln_median, widest = motions.ln_median(median), np.max([own.max(axis=1) for own in sigmas], axis=0)
    ln_shares = np.full(ln_median.shape[1], -np.inf)
    for place, target in np.argwhere(~np.isnan(ln_levels) & (shares.sum(axis=1) > 0)[:, None]).tolist():
        weight = shares[place].sum()
        centre = (shifts[place] * shares[place]).sum() / weight
        variance = ((shifts[place] - centre) ** 2 * shares[place]).sum() / weight + widest[place] ** 2
        gap = (ln_levels[place, target] - centre) - ln_median[place]
        height, gap = (1 / np.sqrt(2 * np.pi * variance), gap) if density else (0.5, np.maximum(gap, 0))
        own = np.log(weight * height / totals[place, target]) - gap * gap * (0.5 / variance)
        np.maximum(ln_shares, own, out=ln_shares)
    return np.exp(np.minimum(ln_shares, 200))


def thinned(batch: Batch, sizes: Floats) -> Batch:
    """Keeps each row of size 1 or more. Smaller ones are taken in order, in groups whose sizes add up to at
    most 1, and the row in the middle of each group stands for it.
    """
    large = sizes >= 1
    reached = np.cumsum(np.where(large, 0, sizes))
    count = int(np.ceil(reached[-1]))
    each = reached[-1] / max(count, 1)
    middles = np.searchsorted(reached, (np.arange(count) + 0.5) * each)
    middles = middles[sizes[middles] > 0]  # not so only where the sizes underflow
    rows, places = np.unique(np.append(middles, np.flatnonzero(large)), return_inverse=True)
    factors = np.bincount(places, np.append(each / sizes[middles], np.ones(large.sum())))
    counts = np.diff(np.searchsorted(rows, batch.offsets))
    return Batch.of_counts(batch.columns, counts, batch.probability[rows] * factors, take(batch.fields, rows))
