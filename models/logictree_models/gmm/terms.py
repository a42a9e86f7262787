"""Pieces that several models share."""

import numpy as np
from pydantic import BeforeValidator

from logictree_models.arrays import Bools, Floats
from logictree_models.gmm.scenario import Scenario, Values

AnyCase = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
"""Marks an option whose words may be typed in any case."""


def ramp(x: Values, start: Values, end: Values) -> Floats:
    """0 up to `start`, 1 from `end`, and linear between."""
    return np.minimum(np.maximum((x - start) / (end - start), 0.0), 1.0)


def rake_within(rake: Values, centre: float, half_width: float, *, ends: bool) -> Bools:
    """Whether the rake is within `half_width` of `centre` on the circle, with or without the ends."""
    away = np.abs((rake - centre + 180) % 360 - 180)
    return away <= half_width if ends else away < half_width


def any_hanging_wall(s: Scenario) -> bool:
    """Whether the site is on the hanging wall of some dipping rupture."""
    return bool(np.any(s.dip < 90) and np.any(s.rx >= 0))


def raise_to_pga(ln_y: Floats, short: Bools) -> None:
    """Lift the `short` periods of `ln_y` to its first, which is PGA, where they fall below it."""
    for row in np.flatnonzero(short)[1:]:
        np.maximum(ln_y[row], ln_y[0], out=ln_y[row])


def california_z1pt0(vs30: float) -> float:
    """Mean depth in km to 1 km/s: equation 1 of Chiou and Youngs (2014)."""
    return ((vs30**4 + 570.94**4) / (1360**4 + 570.94**4)) ** (-7.15 / 4) / 1000


def linear_site(ratio: Floats, a: Floats, b: Floats, n: Floats) -> Floats:
    """The part of the site term of Walling et al. (2008) that does not depend on the rock motion.

    `ratio` is Vs30 over the velocity above which the soil is linear.
    """
    return a * np.log(ratio) + b * n * np.log(np.maximum(ratio, 1))


def softening(ratio: Floats, c: Floats, n: Floats) -> Floats:
    """The `soft` in the rest of that term, b ln((rock + soft) / (rock + c)). It is c on linear soil."""
    return c * np.minimum(ratio, 1) ** n


def any_nonlinear(ratio: Floats, b: Floats) -> bool:
    """Whether that part matters at some period."""
    return bool(np.any((ratio < 1) & (b != 0)))
