"""Tries ground-motion branches on made-up ruptures, before any real one is computed."""

from collections.abc import Sequence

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
