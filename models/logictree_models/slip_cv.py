"""The coefficient of variation (CV) of slip at a point on a fault, as an MFD predicts it.

Hecker, Abrahamson and Wooddell (2013) found that trenches show a CV of at most 0.55. The displacement
relations are equations 4 to 6 of Attachment G-1 of the Diablo Canyon SSC report. The forward model is our
own, and its `sigma` and `detection` were calibrated on that report's Appendix G: agreement with the appendix
is no independent check of it.
"""

import math
from collections.abc import Callable

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.mfd import MFD

THRESHOLD = 0.55
SMALLEST_MAGNITUDE = 5.0
_STEP = 0.005


def _shaw13(magnitudes: Floats) -> Floats:
    excess = magnitudes - 6.5
    return -0.057 + np.where(excess < 0, 0.51 * excess, 0.59 * excess - 0.133 * excess**2)


# log10 of the median slip in metres
RELATIONS: dict[str, Callable[[Floats], Floats]] = {
    "WC94": lambda magnitudes: -4.80 + 0.69 * magnitudes,
    "HEA13": lambda magnitudes: -2.79 + 0.41 * magnitudes,
    "S13": _shaw13,
}


def slip_cv(mfd: MFD, relation: str, *, sigma: float = 0.16, detection: float = 0.5) -> float:
    """The CV of the slips that a trench would show.

    Slip scatters about the relation's median by `sigma` in log10; less than `detection` metres goes unseen.
    Every rupture of the MFD's `characteristic_magnitude` or more passes the trench.
    """
    if relation.upper() not in RELATIONS:
        raise ModelError(f"there is no displacement relation {relation!r}", f"use {', '.join(RELATIONS)}")
    if not 0 < sigma <= 2:
        raise ModelError(f"the sigma of log10 slip is {sigma:g}", "give one above 0 and at most 2")
    if not 0 <= detection < math.inf:
        raise ModelError(f"the detection limit is {detection:g}", "give 0 or more metres")

    magnitudes, events = mfd.bins(_STEP)
    reaches_surface = 1 / (1 + np.exp(12.51 - 2.053 * magnitudes))  # Wells and Coppersmith (1993)
    passes_site = np.minimum(1, _length(magnitudes) / _length(np.array(mfd.characteristic_magnitude)))
    weights = events * reaches_surface * passes_site * (magnitudes >= SMALLEST_MAGNITUDE)

    ln_median, ln_sigma = RELATIONS[relation.upper()](magnitudes) * math.log(10), sigma * math.log(10)
    count, total, squares = (
        float((weights * _seen_moment(order, ln_median, ln_sigma, detection)).sum()) for order in range(3)
    )
    if count < 1e-100:
        raise ModelError(
            f"no event of magnitude {SMALLEST_MAGNITUDE:g} or more slips {detection:g} m",
            "use an MFD with larger events, or lower the detection limit",
        )
    return math.sqrt(max(squares / total * count / total - 1, 0.0))


def _length(magnitudes: Floats) -> Floats:
    """Rupture length in km: twice the width, until the width reaches 15 km."""
    return np.maximum(10 ** (0.5 * magnitudes - 1.85), 10 ** (magnitudes - 4) / 15)


def _seen_moment(order: int, ln_median: Floats, ln_sigma: float, detection: float) -> Floats:
    """The mean of slip^order, with unseen slips counted as nothing."""
    whole = np.exp(order * ln_median + (order * ln_sigma) ** 2 / 2)
    if detection == 0:
        return whole
    limits = ((math.log(detection) - ln_median) / ln_sigma - order * ln_sigma) / math.sqrt(2)
    return whole * np.array([math.erfc(limit) / 2 for limit in limits.tolist()])
