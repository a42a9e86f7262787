"""The controlling earthquakes of RG 1.208. The rule is not checked against the guide's text."""

import numpy as np

from logictree_models.arrays import Bools, Floats

DISTANT_SHARE = 0.05


def controlling_earthquakes(sums: Floats, far: Bools, low: Bools) -> dict[str, Floats]:
    """`sums` are by (..., band, frequency, magnitude bin, distance bin), and hold a rate of exceedance, that
    times magnitude, and that times ln distance. `far` marks distance bins, and `low` bands.

    A band is NaN if either of its frequencies has no rate.
    """
    totals = sums[..., :1].sum(axis=(-3, -2), keepdims=True)
    shares = (sums / np.where(totals > 0, totals, np.nan)).mean(axis=-4)
    whole, beyond = shares.sum(axis=(-3, -2)), shares[..., far, :].sum(axis=(-3, -2))
    taken = np.where((low & (beyond[..., 0] > DISTANT_SHARE))[..., None], beyond, whole)
    return {
        "magnitude": taken[..., 1] / taken[..., 0],
        "distance": np.exp(taken[..., 2] / taken[..., 0]),
        "far_share": beyond[..., 0],
        "share": shares[..., 0],
    }
