"""Chooses the levels at which leaves are computed beside the user's, so that they can be read at any level.

The choice depends on no weight and no pin, so neither recomputes a leaf.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from logictree.study.settings import Settings
from logictree.tree.tree import Subtree
from logictree_calculators.motion import Variant
from logictree_calculators.shortcuts import STENCIL, is_smooth, level_grid
from logictree_models.arrays import Floats

MAP_SITES = 20  # a run with more, and no rates of its own, computes the user's levels alone
SMOOTH_STEP, AMPLIFIED_STEP = 0.6, 0.4  # sigmas
ROCK_BELOW, ROCK_ABOVE, ROCK_TOP = 4.0, 1.5, 20.0  # ln levels beyond the user's; and the least end, in g
DESIGN_LEVELS = (1e-5, 30.0)  # g; design spectra are sought between these, and wherever the user has levels
SMOOTH_GAP = 1.0  # sigmas; the user's levels serve if they are this close,
EVENNESS = 3.0  # and their widest gap is at most this many times their narrowest
# A truncated sigma, or one of 0, gives a curve corners, which only a fine grid finds. These are in ln level.
CORNER_STEPS = (0.007, 0.02, 0.05, 0.125)
CORNER_GAP = 0.5  # where the last step costs too much, the user's levels serve if they are this close
SECONDS = {True: 3.0, False: 0.05}  # that a region's grid may cost, by whether the run asks for rates
SECONDS_A_RUPTURE, SECONDS_A_CURVE = 1e-9, 2e-8  # at one level


def design_span(ln_levels: Floats) -> tuple[float, float]:
    low, high = map(math.log, DESIGN_LEVELS)
    return min(float(ln_levels.min()), low), max(float(ln_levels.max()), high)


def rock_span(ln_levels: Floats, design: bool) -> tuple[float, float]:
    """The ln levels that amplification may need. They ignore its table, whose edits recompute no leaf."""
    low, high = design_span(ln_levels) if design else (float(ln_levels.min()), float(ln_levels.max()))
    return low - ROCK_BELOW, max(high + ROCK_ABOVE, math.log(ROCK_TOP))


@dataclass(frozen=True)
class InnerLevels:
    """For one region. Its leaves can be read from the least of `reach` to the greatest."""

    settings: Settings
    ln_levels: Floats
    region: str
    sources: Sequence[Subtree]
    amplified: bool

    @property
    def reach(self) -> Floats:
        """The user's ln levels by IMT, and the ends of those that amplification or design spectra need."""
        if not self._widened:
            return self.ln_levels
        design = bool(self.settings.run.design)
        ends = rock_span(self.ln_levels, design) if self.amplified else design_span(self.ln_levels)
        return np.hstack([self.ln_levels, np.tile(ends, (len(self.ln_levels), 1))])

    @property
    def wanted(self) -> bool:
        given = self.settings.run.integration.level_step
        return bool(given) or self._asked or len(self.settings.sites) <= MAP_SITES

    def corner_step(self, variants: Sequence[Variant]) -> float:
        """For those of the region's variants that are not smooth; 0 for no grid."""
        cornered = [variant for variant in variants if not is_smooth(variant)]
        if not (cornered and self.wanted):
            return 0.0
        if given := self.settings.run.integration.level_step:
            return given
        span = sum(
            (np.ptp(self.reach) + np.ptp(variant.shifts)) * len(variant.scatter.components)
            for variant in cornered
        )
        cells = len(self.settings.sites) * len(self.ln_levels)
        least = self._least_step(cells * span / SECONDS[self._asked])
        serve = self._gaps().max(initial=0) <= CORNER_GAP and not self._widened
        otherwise = 0.0 if serve else CORNER_STEPS[-1]
        return next((step for step in CORNER_STEPS if step >= least), otherwise)

    def added_to(self, variant: Variant, corner_step: float) -> Variant:
        if variant.grid or not self.wanted or self.suffice(variant):
            return variant
        sigmas = AMPLIFIED_STEP if self.amplified else SMOOTH_STEP
        step = sigmas * variant.least_sigma if is_smooth(variant) else corner_step
        return replace(variant, inner=level_grid(variant, self.reach, step)) if step else variant

    def suffice(self, variant: Variant) -> bool:
        """Whether the variant's curve can be read between the user's own levels."""
        if self._widened or not is_smooth(variant) or min(map(len, self.settings.levels)) < STENCIL:
            return False
        gaps = self._gaps()
        return gaps.max() <= min(SMOOTH_GAP * variant.least_sigma, EVENNESS * gaps.min())

    @property
    def _widened(self) -> bool:
        return self.amplified or bool(self.settings.run.design)

    @property
    def _asked(self) -> bool:
        run = self.settings.run
        return self._widened or bool(
            run.uhs.all_rates or run.further_rates or (run.deaggregation and run.deaggregation.all_rates)
        )

    def _gaps(self) -> Floats:
        gaps = np.diff(self.ln_levels)
        return gaps[gaps > 0]

    def _least_step(self, scale: float) -> float:
        """`scale` times the seconds that one level of the region's sources takes."""
        step, counted = 0.0, set[object]()
        for source in self.sources:
            for _, leaf in source.candidates:
                for part in leaf.parts if leaf and leaf.region == self.region else ():
                    recurrence = part.recurrence
                    if id(recurrence.ruptures) not in counted:
                        step += scale * SECONDS_A_RUPTURE * recurrence.ruptures.count(recurrence.magnitudes)
                    if recurrence not in counted:
                        step += scale * SECONDS_A_CURVE
                    counted |= {id(recurrence.ruptures), recurrence}
                    if step > CORNER_STEPS[-1]:
                        return math.inf
        return step
