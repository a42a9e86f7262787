"""Finds where a site's mean and fractile curves have given rates, adding levels until that is known well."""

from collections.abc import Callable

import numpy as np

from logictree_models.arrays import Floats

TOLERANCE = 0.006  # in ln level, on an estimate of the error that allows for a corner in the curve
WIDEST = 0.5  # in ln level; a wider gap may hide a bend
NARROWEST = 0.004
CORNER_GAPS = 8  # steps of the grid of a curve with corners: a wider gap may hide one
PARTS = 4  # into which a gap is cut
UNKNOWN = 0.07  # a curve that ends somewhere in a gap of over twice this has no level


def spectra(
    ln_levels: Floats,
    curves: Floats,
    rates: Floats,
    curves_at: Callable[[Floats], Floats],
    resolution: float,
) -> tuple[Floats, Floats]:
    """Levels by (curve, rate), NaN off the curve; and how far off each may be, as a share of it.

    `curves_at` gives the same curves at other rising ln levels. `resolution` is the step in ln level to which
    they are known: 0 if they are smooth, and infinite if they are known at `ln_levels` alone.
    """
    from logictree.aggregate import kernels

    found, errors, lows, highs = np.empty((4, len(curves), len(rates)))
    widest = min(WIDEST, CORNER_GAPS * resolution) if resolution else WIDEST
    while True:
        kernels.find_roots(
            ln_levels, np.ascontiguousarray(curves), rates, UNKNOWN, found, errors, lows, highs
        )
        gaps = highs - lows
        cut = ((errors > TOLERANCE) | (gaps > widest)) & (gaps > max(resolution / 2, NARROWEST))
        if not cut.any():
            return np.exp(found), np.expm1(errors)
        added = np.unique(lows[cut, None] + gaps[cut, None] * np.arange(1, PARTS) / PARTS)
        ln_levels = np.concatenate([ln_levels, added])
        order = np.argsort(ln_levels)
        ln_levels = ln_levels[order]
        curves = np.minimum.accumulate(np.hstack([curves, curves_at(added)])[:, order], axis=1)
