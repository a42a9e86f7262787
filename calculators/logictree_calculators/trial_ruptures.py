"""Tries ground-motion branches on made-up ruptures, before any real one is computed."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from logictree_calculators.evaluate import GroundMotions
from logictree_calculators.motion import Median, Scatter, Site
from logictree_calculators.ruptures import Batch
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

FIELDS = ("rrup", "rjb", "rx", "rhyp", "ztor", "hypo_depth", "dip", "rake", "fhw")
GEOMETRIES = np.array(
    [
        [1.0, 0.0, 1.4, 9.0, 0.0, 8.0, 45.0, 90.0, 1.0],
        [6.0, 5.0, -5.0, 10.0, 3.0, 8.0, 90.0, 0.0, 0.0],
        [30.0, 28.0, 35.0, 40.0, 8.0, 12.0, 60.0, -90.0, 1.0],
        [300.0, 295.0, 320.0, 350.0, 40.0, 60.0, 15.0, 180.0, 1.0],
    ]
)
LADDER = 5.5 * 1.04 ** np.arange(135) - 5  # km, to 1000: as far apart as ruptures that are merged
ABRUPT = 0.02  # the second difference of ln median along it


def trial_batch(magnitudes: int, geometries: Floats = GEOMETRIES) -> Batch:
    fields: dict[str, float | Floats] = {"width": 15.0, "ry0": 0.0}
    fields |= {name: np.tile(values, magnitudes) for name, values in zip(FIELDS, geometries.T, strict=True)}
    runs = np.arange(magnitudes + 1)
    return Batch(runs[:-1], runs * len(geometries), np.ones(magnitudes * len(geometries)), fields)


def check_formulas(
    median: Median,
    scatter: Scatter,
    magnitudes: Floats,
    site: Site,
    periods: Sequence[float],
    imts: Sequence[int],
) -> None:
    """Raises ModelError for a formula that fails at one of these magnitudes, near and far alike."""
    for number, geometry in enumerate(GEOMETRIES, 1):
        batch = trial_batch(len(magnitudes), geometry[None])
        motions = GroundMotions(batch, magnitudes, site, 0, tuple(periods[imt] for imt in imts), imts)
        try:
            motions.ln_median(median)
            motions.sigmas(scatter, median.model)
            return
        except ModelError:
            if number == len(GEOMETRIES):
                raise


def is_abrupt(median: Median, site: Site, periods: Sequence[float], imts: Sequence[int]) -> bool:
    """Whether its formulas step or bend too sharply with distance for nearby ruptures to be merged."""
    if not (median.factors or median.ln_shifts):
        return False
    for side in (1.0, -1.0):
        geometries = np.tile(GEOMETRIES[0], (len(LADDER), 1))
        geometries[:, :4] = LADDER[:, None] * (1, 1, side, 1)
        geometries[:, -1] = side > 0
        if (abs(np.diff(_adjustments(median, geometries, site, periods, imts), 2)) > ABRUPT).any():
            return True
    return False


def one_sidedness(median: Median, site: Site, periods: Sequence[float], imts: Sequence[int]) -> float:
    """By how much its formulas' ln median can differ between the two sides of a vertical rupture."""
    rows = [[r, r, side * r, r + 8, 0, 8, 90, 0, side > 0] for r in (1, 5, 15) for side in (1, -1)]
    found = _adjustments(median, np.array(rows, float), site, periods, imts)
    return float(abs(found[..., ::2] - found[..., 1::2]).max(initial=0))


def _adjustments(
    median: Median, geometries: Floats, site: Site, periods: Sequence[float], imts: Sequence[int]
) -> Floats:
    """What its formulas add to the ln median, by (period, magnitude, geometry), where they hold."""
    found = []
    for magnitude in (5.5, 7.5):
        batch, own = trial_batch(1, geometries), tuple(periods[imt] for imt in imts)
        motions = GroundMotions(batch, np.array([magnitude]), site, 0, own, imts)
        with suppress(ModelError):  # a formula need not hold at magnitudes that the sources lack
            found.append(motions.ln_median(median) - motions.ln_median(Median(median.model)))
    return np.stack(found, axis=1) if found else np.zeros((0, 0, len(geometries)))
