"""Site amplification, and its convolution with a rock hazard curve (NUREG/CR-6728, approach 3)."""

from dataclasses import dataclass

import numpy as np

from logictree_models.arrays import Floats

LEAST_SIGMA = 1e-6  # stands for 0
REACH = 5.0  # sigmas; rock motions further than this from a surface level do not count


@dataclass(frozen=True, eq=False)
class AmplificationFunction:
    """The lognormal factor at one period: linear in ln rock level between points, and constant beyond."""

    ln_levels: Floats
    ln_medians: Floats
    sigmas: Floats

    def at(self, ln_rock: Floats) -> tuple[Floats, Floats]:
        """The ln median and sigma of the factor."""
        return np.interp(ln_rock, self.ln_levels, self.ln_medians), np.interp(
            ln_rock, self.ln_levels, self.sigmas
        )

    def towards(self, other: "AmplificationFunction", part: float) -> "AmplificationFunction":
        """At a period between this one's and the other's."""
        ln_levels = np.union1d(self.ln_levels, other.ln_levels)
        pairs = zip(self.at(ln_levels), other.at(ln_levels), strict=True)
        return AmplificationFunction(ln_levels, *(ours + part * (theirs - ours) for ours, theirs in pairs))

    def deciding(self, ln_rock: Floats, low: float, high: float) -> tuple[float, float]:
        """The ln rock levels below which no surface motion reaches `low`, and above which all pass `high`."""
        ln_factor, sigma = self.at(ln_rock)
        may, need_not = (
            ln_rock + ln_factor + REACH * sigma >= low,
            ln_rock + ln_factor - REACH * sigma <= high,
        )
        first, last = int(may.argmax()) - 1, len(ln_rock) - int(need_not[::-1].argmax())
        return ln_rock[max(first, 0)], ln_rock[min(last, len(ln_rock) - 1)]

    def chances(self, ln_rock: Floats, ln_surface: Floats) -> Floats:
        """By (surface level, rock level): the chance that the surface motion exceeds the level."""
        from scipy.special import ndtr

        ln_factor, sigma = self.at(ln_rock)
        return ndtr((ln_rock + ln_factor - ln_surface[:, None]) / np.maximum(sigma, LEAST_SIGMA))

    def convolution(self, ln_rock: Floats, ln_surface: Floats) -> Floats:
        """The matrix that takes rates of exceedance at close, rising rock levels to those at the surface.

        The events between two rock levels are spread evenly over them, and their chance of exceeding is
        averaged in closed form, so a sigma of 0 is right too. Events above the last level count at it.
        """
        from scipy.special import ndtr

        ln_factor, sigmas = self.at(ln_rock)
        sigma = np.maximum((sigmas[1:] + sigmas[:-1]) / 2, LEAST_SIGMA)
        above = ln_rock + ln_factor - ln_surface[:, None]
        middle, half = (above[:, 1:] + above[:, :-1]) / (2 * sigma), np.diff(above[0]) / (2 * sigma)
        half = np.broadcast_to(np.maximum(abs(half), 1e-3), middle.shape)
        mean = (middle > 0).astype(float)
        near = abs(middle) < half + 8

        def integral(u: Floats) -> Floats:  # of the normal distribution function
            return u * ndtr(u) + np.exp(-u * u / 2) / np.sqrt(2 * np.pi)

        # By symmetry from the lower tail, where no digits cancel.
        tail, width = -abs(middle[near]), half[near]
        small = (integral(tail + width) - integral(tail - width)) / (2 * width)
        mean[near] = np.where(middle[near] > 0, 1 - small, small)
        last = self.chances(ln_rock[-1:], ln_surface)
        return np.diff(np.hstack([np.zeros_like(last), mean, last]), axis=1)


NONE = AmplificationFunction(np.zeros(1), np.zeros(1), np.zeros(1))
