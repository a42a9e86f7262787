"""Design spectra of one site and IMT, and the rate of failure that each achieves.

They are read off the mean curve at levels of their own, so the user's levels and rates play no part.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from logictree.aggregate.roots import spectra
from logictree.aggregate.statistics import Aggregator, Cell
from logictree.standards import BETA, CAPACITY, STANDARDS
from logictree_models.arrays import Floats

COARSE_STEP = 1.0  # in ln level, of the first look at the curve
BELOW, ABOVE = 8 * BETA, 4 * BETA  # the median capacity: motions beyond these add nothing to the failures
LEAST_BELOW = 6 * BETA  # the curve must be known at least this far down,
UNCOUNTED = 0.005  # and at most this share of the failures may lie above its end


@dataclass(frozen=True, eq=False)
class DesignSpectra:
    aggregator: Aggregator  # with no branches, since only the mean is read
    standards: tuple[str, ...]
    span: tuple[float, float]  # the ln levels between which the curve is known

    def seconds_a_cell(self) -> float:
        return self.aggregator.seconds_to_read(80)

    def summarise(self, cell: Cell) -> dict[str, Floats]:
        return design_values(self.standards, self.span, *self.aggregator.mean_curve(cell, self.span))


def design_values(
    names: tuple[str, ...],
    span: tuple[float, float],
    curve_at: Callable[[Floats], Floats],
    step: float,
    resolution: float,
) -> dict[str, Floats]:
    """By standard. `curve_at` gives rates at rising ln levels, and `step` shows its shape."""
    standards = [STANDARDS[name] for name in names]
    rates = np.array([standard.rates for standard in standards])
    coarse = _lattice(*span, COARSE_STEP)
    rough = curve_at(coarse)
    # A spectrum lies between 0.8 U(H) and U(H/10).
    low = coarse[max((rough >= rates.max()).sum() - 1, 0)] + math.log(0.8 * CAPACITY) - BELOW
    high = coarse[min((rough >= rates.min()).sum(), len(coarse) - 1)] + math.log(CAPACITY) + ABOVE
    ln_levels = _lattice(max(low, span[0]), min(high, span[1]), step)
    curve = np.minimum.accumulate(curve_at(ln_levels))
    uniform, errors = (
        each.reshape(rates.shape)
        for each in spectra(ln_levels, curve[None], rates.ravel(), lambda at: curve_at(at)[None], resolution)
    )
    levels = np.array([standard.spectrum(*pair) for standard, pair in zip(standards, uniform, strict=True)])
    return {
        "design_level": levels,
        "design_uhs": uniform,
        "design_error": errors.max(axis=1),
        "design_failure_rate": np.array([failure_rate(ln_levels, curve, level) for level in levels]),
        "design_curve_rate": rough[[0, -1]],
    }


def failure_rate(ln_levels: Floats, curve: Floats, design_level: float) -> float:
    """The curve integrated against the fragility's density. NaN if the curve ends too soon for that."""
    epsilons = (ln_levels - math.log(CAPACITY * design_level)) / BETA
    rate = float(np.trapezoid(curve * np.exp(-(epsilons**2) / 2), epsilons)) / math.sqrt(2 * math.pi)
    uncounted = curve[-1] * math.erfc(epsilons[-1] / math.sqrt(2)) / 2
    return rate if epsilons[0] * BETA <= -LEAST_BELOW and uncounted <= UNCOUNTED * rate else math.nan


def _lattice(low: float, high: float, step: float) -> Floats:
    """The two ends, and the multiples of `step` between, which stay put whatever else a run asks for."""
    inside = np.arange(math.ceil(low / step + 0.25), math.floor(high / step - 0.25) + 1)
    return np.concatenate([[low], inside * step, [high]])
