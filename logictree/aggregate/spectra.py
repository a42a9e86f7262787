"""Ground motion at a rate: hazard curves read backwards, for spectra and tornado plots."""

import numpy as np

from logictree_models.arrays import Floats

DOUBTFUL = 0.02  # the estimated error from which a spectrum is doubted; the estimate errs on the high side
ABOVE = "the rate is above the curve: add lower levels, unless the sources have fewer events than this"
BELOW = "the rate is below the curve: add higher levels"
STEP = "the rate is below the curve's last rate above 0: add levels where the curve ends"
NO_HAZARD = "the rate is above the curve, which is 0 at every level"


def level_at(levels: Floats, rates: Floats, rate: float) -> Floats:
    """Log-log interpolation along the last axis of `rates`; NaN off the curve. NaN levels are padding."""
    levels, rates = levels[~np.isnan(levels)], rates[..., ~np.isnan(levels)]
    reached = (rates >= rate).sum(axis=-1)
    before, after = np.maximum(reached - 1, 0), np.minimum(reached, len(levels) - 1)
    high, low = (
        np.take_along_axis(rates, np.asarray(index)[..., None], -1)[..., 0] for index in (before, after)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        level = levels[before] * (levels[after] / levels[before]) ** (
            np.log(high / rate) / np.log(high / low)
        )
    between = (reached > 0) & (reached < len(levels)) & (low > 0)
    return np.where(high == rate, levels[before], np.where(between, level, np.nan))


def off_curve_note(rates: Floats, rate: float) -> str:
    """Why one curve has no level at the rate."""
    rates = rates[~np.isnan(rates)]
    if rate > rates[0]:
        return ABOVE if rates[0] > 0 else NO_HAZARD
    return BELOW if rates[-1] > 0 else STEP
