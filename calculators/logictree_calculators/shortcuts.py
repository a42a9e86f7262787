"""When the integral may take a shortcut, and how fine it must then be to stay within 0.2% of the plain sum.

The errors grow with epsilon / sigma, the slope of ln exceedance. Rates of 1e-9 reach epsilon 6.5.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from logictree_calculators.evaluate import GroundMotions
from logictree_calculators.motion import MODEL_VARIABLES, Grid, Site, Variant
from logictree_calculators.trial_ruptures import is_abrupt, trial_batch
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

COLLAPSE_SIGMA = 0.3  # ruptures collapse by distance only if every sigma is at least this
TABLE_EPSILONS = 2.0  # a distribution that is cut narrower is too like a step to tabulate
SMOOTH_SIGMA = 0.1
GRID_STEP = 0.2  # sigmas between the levels of a grid, which is read through six points
STENCIL = 6
BUCKET_WIDTH = 0.14  # sigmas of ln median that merge into one two-point rule
MERGE_FROM_LEVELS = 16  # with fewer levels to compute, merging costs more than it saves
PROBE_MAGNITUDES = np.arange(3.0, 9.76, 0.25)


def with_shortcuts(
    variants: Sequence[Variant],
    sites: Sequence[Site],
    periods: tuple[float, ...],
    imts: Sequence[int],
    ln_levels: Floats,
) -> tuple[Variant, ...]:
    """The variants with their least sigma, and a grid of levels where that is less work."""
    least: dict[object, float] = {}
    abrupt = cache(lambda median: is_abrupt(median, sites[0], periods, imts))
    chosen = []
    for variant in variants:
        key = (variant.scatter, variant.median.model)
        if key not in least:
            least[key] = _least_sigma(variant, sites, periods, imts)
        variant = replace(variant, least_sigma=least[key], abrupt=abrupt(variant.median))
        if is_smooth(variant):
            grid = level_grid(variant, ln_levels, GRID_STEP * variant.least_sigma)
            if grid.count < variant.width(ln_levels.shape[1]):
                variant = replace(variant, grid=grid)
        chosen.append(variant)
    return tuple(chosen)


def is_smooth(variant: Variant) -> bool:
    return variant.least_sigma >= SMOOTH_SIGMA and not variant.scatter.truncated


def may_merge(variant: Variant) -> bool:
    """Whether rows of one magnitude and about one median are alike."""
    return is_smooth(variant) and variant.scatter.variables <= {"mag"}


def may_collapse(variants: Sequence[Variant]) -> bool:
    return all(variant.least_sigma >= COLLAPSE_SIGMA and not variant.abrupt for variant in variants)


def may_tabulate(variants: Sequence[Variant]) -> bool:
    """With a grid of levels, merging by median is the quicker."""
    wide = all(variant.scatter.upper - variant.scatter.lower >= TABLE_EPSILONS for variant in variants)
    return wide and may_collapse(variants) and not any(variant.grid for variant in variants)


def level_grid(variant: Variant, ln_levels: Floats, step: float) -> Grid:
    """From which every shift can read any level within the range of these."""
    first = math.floor((ln_levels.min() - variant.shifts.max()) / step) - STENCIL // 2
    last = math.ceil((ln_levels.max() - variant.shifts.min()) / step) + STENCIL // 2
    return Grid(first * step, step, last - first + 1)


def _least_sigma(
    variant: Variant, sites: Sequence[Site], periods: tuple[float, ...], imts: Sequence[int]
) -> float:
    """Found on trial ruptures. 0 for a formula of distance or geometry, whose least value is unknown."""
    scatter = variant.scatter
    if not scatter.variables <= {"mag", *MODEL_VARIABLES}:
        return 0.0
    batch = trial_batch(len(PROBE_MAGNITUDES))
    by_vs30 = sorted(range(len(sites)), key=lambda index: sites[index].vs30)
    own = [part.value for part in scatter.components] + [scatter.sigma]
    tried = (
        by_vs30 if any(map(_differs_by_site, own)) else {by_vs30[0], by_vs30[len(sites) // 2], by_vs30[-1]}
    )
    least = math.inf
    for index in tried:
        motions = GroundMotions(
            batch, PROBE_MAGNITUDES, sites[index], index, tuple(periods[i] for i in imts), imts
        )
        try:
            least = min(least, *(sigma.min() for sigma in motions.sigmas(scatter, variant.median.model)[0]))
        except ModelError:  # a formula need not hold at magnitudes that the sources lack
            return 0.0
    return math.floor(least * 100 + 1e-6) / 100


def _differs_by_site(quantity: object) -> bool:
    if isinstance(quantity, np.ndarray):
        return len(quantity) > 1
    return any(_differs_by_site(value) for _, value in getattr(quantity, "parameters", ()))
