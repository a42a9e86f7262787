"""The hazard curves of a leaf family, summed over its ruptures."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from logictree_calculators.family import Block, Seismicity, by_median
from logictree_calculators.motion import Scatter, Variant
from logictree_calculators.ruptures import Batch
from logictree_calculators.ruptures.collapse import one_distance
from logictree_calculators.shortcuts import BUCKET_WIDTH, MERGE_FROM_LEVELS, may_collapse, may_merge
from logictree_models.arrays import Floats, Ints

JOINT_VALUES = 2**20  # in the sums of the sites that are computed together


def hazard_curves(seismicity: Seismicity, variants: Sequence[Variant], block: Block) -> dict[str, Floats]:
    """Annual rates of exceedance by (site, period, recurrence, level), the variants' levels end to end."""
    from logictree_calculators import kernels

    periods, columns = len(block.periods), len(seismicity.magnitudes)
    widths = [variant.width(block.ln_levels.shape[1]) for variant in variants]
    curves = np.zeros((len(block.sites), periods, len(seismicity.rates), sum(widths)))
    groups = _by_distance(seismicity, variants)
    for sites in block.alike(variants, max(1, JOINT_VALUES // (periods * max(columns, 1) * sum(widths)))):
        magnitudes, totals = np.tile(seismicity.magnitudes, len(sites)), dict[Variant, Floats]()
        for group in groups:
            batches = seismicity.joint_batches([block.sites[site] for site in sites], group, periods)
            totals |= zip(group, summed(batches, magnitudes, group, block, sites[0]), strict=True)
        by_magnitude = np.concatenate([totals[variant] for variant in variants], axis=2)
        by_magnitude = by_magnitude.reshape(periods, len(sites), columns, sum(widths))
        for period, (place, site) in product(range(periods), enumerate(sites)):
            kernels.add_product(seismicity.rates, by_magnitude[period, place], curves[site, period])
    return {"rates": curves}


def _by_distance(seismicity: Seismicity, variants: Sequence[Variant]) -> list[Sequence[Variant]]:
    """Ruptures collapse for the models that read Rrup alone, or Rjb alone, but not for both together."""
    groups: dict[frozenset[str], list[Variant]] = {}
    for variant in variants:
        groups.setdefault(variant.needs - {"mag", "rake"}, []).append(variant)
    apart = len(groups) > 1 and _each_collapses(variants)
    if apart and seismicity.ruptures.count(seismicity.magnitudes) > len(seismicity.magnitudes):
        return list(groups.values())
    return [variants]


def _each_collapses(variants: Sequence[Variant]) -> bool:
    """Whether each variant tells ruptures apart by one distance alone, and may merge them by it."""
    return may_collapse(variants) and all(one_distance(v.needs - {"mag", "rake"}, ()) for v in variants)


def summed(
    batches: Iterable[Batch], magnitudes: Floats, variants: Sequence[Variant], block: Block, site: int
) -> list[Floats]:
    """For each variant, the chance of exceedance by (period, magnitude, level), on the ground of a site."""
    levels = [ln_levels_of(variant, block, site) for variant in variants]
    totals = [np.zeros((len(each), len(magnitudes), each.shape[1])) for each in levels]
    groups = []
    for median, members in by_median(variants):
        merging = {index for index in members if may_merge(variants[index])}
        work = sum(
            (levels[index].shape[1] - variants[index].inner_count) * len(variants[index].scatter.components)
            for index in merging
        )
        groups.append((median, members, merging if work >= MERGE_FROM_LEVELS else set()))
    for batch in batches:
        motions = block.motions(batch, magnitudes, site)
        for median, members, merging in groups:
            plain = merged = (motions.ln_median(median), batch.probability[None], batch.offsets[None])
            if merging:
                width = BUCKET_WIDTH * min(variants[index].least_sigma for index in merging)
                nodes, offsets = merge(plain[0], batch, np.empty(0), width)
                merged = (nodes[0], nodes[1], offsets)
            for index in members:
                rows = merged if index in merging else plain
                sigmas = motions.sigmas(variants[index].scatter, median.model)
                _add(variants[index], rows, index in merging, *sigmas, levels[index], batch, totals[index])
    return totals


def _add(
    variant: Variant,
    rows: tuple[Floats, Floats, Ints],
    merged: bool,
    sigmas: list[Floats],
    by_run: bool,
    ln_levels: Floats,
    batch: Batch,
    total: Floats,
) -> None:
    from logictree_calculators import kernels

    shares = [component.probability for component in variant.scatter.components]
    if merged and (grid := variant.grid):
        kernels.add_on_grid(
            *rows, np.array(sigmas), np.array(shares), grid.start, grid.step, batch.columns, total
        )
        return
    for share, sigma in zip(shares, sigmas, strict=True):
        limits = epsilon_range(variant.scatter)
        kernels.add_exceedance(*rows, sigma, by_run, *limits, share, ln_levels, batch.columns, total)


def seconds_a_period(seismicity: Seismicity, variants: Sequence[Variant], levels: int) -> float:
    """A rough cost at one site, for sizing tasks."""
    rows = ruptures = seismicity.ruptures.count(seismicity.magnitudes)
    if _each_collapses(variants):
        rows = min(rows, 200 * len(seismicity.magnitudes))
    merged = min(rows, 40 * len(seismicity.magnitudes))
    seconds = 2e-4 + 30e-9 * max(ruptures, rows * len(by_median(variants)))
    for variant in variants:
        terms = (merged / (8 if variant.grid else 1) if may_merge(variant) else rows) * variant.width(levels)
        seconds += 2e-9 * terms * len(variant.scatter.components)
    return seconds


def merge(ln_median: Floats, batch: Batch, distance: Floats, width: float) -> tuple[Floats, Ints]:
    """Fewer rows with the same exceedance: (ln median, probability, distance) by period, and the runs."""
    from logictree_calculators import kernels

    rows = np.empty((3, *ln_median.shape))
    offsets = np.empty((len(ln_median), len(batch.offsets)), np.int64)
    kernels.merge_rows(ln_median, batch.probability, distance, batch.offsets, width, rows, offsets)
    return rows, offsets


def epsilon_range(scatter: Scatter) -> tuple[float, float]:
    from logictree_calculators import kernels

    return max(scatter.lower, kernels.CERTAIN), min(scatter.upper, kernels.NEVER)


def ln_levels_of(variant: Variant, block: Block, site: int) -> Floats:
    if grid := variant.grid:
        return np.tile(grid.ln_levels, (len(block.periods), 1))
    shifted = block.ln_levels[:, None, :] - block.shifts(variant, site)[:, :, None]
    levels = shifted.reshape(len(block.periods), -1)
    if variant.inner:
        levels = np.hstack([levels, np.tile(variant.inner.ln_levels, (len(block.periods), 1))])
    return np.ascontiguousarray(levels)
