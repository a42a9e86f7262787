"""The design spectra of RG 1.208 and ASCE 43. The formulas are not checked against the standards' text."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from logictree_models.arrays import Floats

UNCHECKED = "The formula could not be checked against the text of the standard."
# The lognormal fragility that a spectrum is tried on: its sigma, and its median over the spectrum.
BETA = 0.4
CAPACITY = math.exp(-BETA * NormalDist().inv_cdf(0.01))  # a 1% chance of failure at the spectrum


@dataclass(frozen=True)
class Standard:
    """U(h) is the mean uniform hazard spectrum at the rate h. A = U(H/10)/U(H), at each period."""

    title: str
    rate: float  # H
    goal: float  # the yearly rate of failure that it aims at
    formula: str
    factor: Callable[[Floats], Floats]  # of U(H), given A

    @property
    def rates(self) -> tuple[float, float]:
        return self.rate, float(f"{self.rate / 10:.6g}")

    def spectrum(self, at_rate: Floats, at_tenth: Floats) -> Floats:
        return at_rate * self.factor(at_tenth / at_rate)


def _rg1208(ratio: Floats) -> Floats:
    return np.where(ratio > 4.2, 0.45 * ratio, np.maximum(1, 0.6 * ratio**0.8))


def _asce43_05(category: int, rate: float, goal: float, least: float, power: float) -> Standard:
    formula = f"U(H) max({least:g}, 0.6 A^{power:g})"
    return Standard(
        f"ASCE 43-05, SDC {category}",
        rate,
        goal,
        formula,
        lambda ratio: np.maximum(least, 0.6 * ratio**power),
    )


def _asce43_19(category: int, rate: float, goal: float) -> Standard:
    def factor(ratio: Floats) -> Floats:
        return ratio * np.maximum(np.maximum(1 / ratio, 0.6 * ratio**-0.2), 0.45)

    return Standard(f"ASCE 43-19, SDC {category}", rate, goal, "U(H/10) max(1/A, 0.6 A^-0.2, 0.45)", factor)


STANDARDS = {
    "rg1208": Standard("RG 1.208", 1e-4, 1e-5, "U(H) max(1, 0.6 A^0.8); 0.45 U(H/10) where A > 4.2", _rg1208),
    "asce43-05-sdc3": _asce43_05(3, 4e-4, 1e-4, 0.8, 0.4),
    "asce43-05-sdc4": _asce43_05(4, 4e-4, 4e-5, 1, 0.8),
    "asce43-05-sdc5": _asce43_05(5, 1e-4, 1e-5, 1, 0.8),
    "asce43-19-sdc2": _asce43_19(2, 4e-3, 4e-4),
    "asce43-19-sdc3": _asce43_19(3, 1e-3, 1e-4),
    "asce43-19-sdc4": _asce43_19(4, 4e-4, 4e-5),
    "asce43-19-sdc5": _asce43_19(5, 1e-4, 1e-5),
}
