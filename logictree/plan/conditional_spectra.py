"""The stage that gives conditional spectra: one pass over the ruptures, at every period."""

from dataclasses import dataclass

import numpy as np

from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays, Steps
from logictree.plan.passes import Part, Passes, on_rock, parts_of
from logictree.plan.plan import Plan
from logictree.study.scenario_requests import ConditionalRequest
from logictree_calculators.conditional import NO_BINS, Spectrum, conditional_moments
from logictree_calculators.deaggregation import deaggregate
from logictree_models.arrays import Floats
from logictree_models.correlation import correlation

ROUNDING = 1e-12  # of a variance, which is a difference of squares


@dataclass(frozen=True, eq=False)
class ConditionalSpectra(Passes):
    """Gives arrays by (site, conditioning IMT, target), where the targets are the levels, then the rates.

    `conditional_level` and `conditional_sigma` go on by IMT, and are NaN where there is no spectrum.
    """

    request: ConditionalRequest
    spectrum: Spectrum
    name = "conditional_spectra"

    @classmethod
    def of(cls, plan: Plan, aggregator: Aggregator, request: ConditionalRequest) -> "ConditionalSpectra":
        periods, rho = plan.settings.periods, np.zeros(request.known.shape)
        for place, imt in np.argwhere(request.known):
            rho[place, imt] = correlation(periods[request.imts[place]], periods[imt])
        parts, spectrum = (
            parts_of(plan, aggregator, request.imts, None),
            Spectrum(periods, rho, request.known),
        )
        return cls(parts, plan.sites, on_rock(plan, "spectra"), request, spectrum)

    def steps(self, sites: range, found: Arrays, seconds: float) -> Steps[Arrays]:
        request, cells = self.request, (len(sites), len(self.request.imts), 1)
        given, at_given = np.tile(request.levels, cells), np.zeros((*cells[:2], len(request.levels)))
        if request.levels:
            total = {"rates": at_given}
            yield from self.add("exceedance", self._rates, sites, seconds, total, np.log(given))
        at_rates = found[self.uses[0]][:, :, 0][:, list(request.imts)][..., list(request.spectra)]
        levels = np.concatenate([given, at_rates], axis=2)
        rates = np.concatenate([at_given, np.tile(request.rates, cells)], axis=2)
        moments = yield from self._moments(sites, np.log(levels), rates, seconds)
        density = np.where((moments[..., 0] > 0) & request.known[:, None], moments[..., 0], np.nan)
        mean = moments[..., 1] / density
        variance = moments[..., 2] / density - mean**2
        return {
            "conditioning_level": levels,
            "conditioning_rate": rates,
            "conditional_level": levels[..., None] * np.exp(mean),
            "conditional_sigma": np.sqrt(np.where(variance < ROUNDING, 0, variance)),
        }

    def _moments(self, sites: range, ln_levels: Floats, rates: Floats, seconds: float) -> Steps[Floats]:
        """Ruptures are judged slight against the whole density, which is the rate times the curve's slope.

        The slope is taken as 1 at first. Where the curve proves much flatter, the pass is made again.
        """
        moments = np.zeros((*ln_levels.shape, len(self.spectrum.periods), 3))
        assumed, left = rates, ~np.isnan(ln_levels)
        while left.any():
            moments[left] = 0
            asked, total = np.where(left, ln_levels, np.nan), {"moments": moments}
            yield from self.add("conditional spectra", self._sum, sites, seconds, total, asked, assumed)
            density = moments[..., 0].max(axis=3)
            left &= density < assumed / 2
            assumed = density
        return moments

    def _rates(self, part: Part, ln_levels: Floats) -> Arrays:
        return {"rates": deaggregate(part.contributions, ln_levels, NO_BINS)["rates"].sum(axis=(3, 4, 5))}

    def _sum(self, part: Part, ln_levels: Floats, densities: Floats) -> Arrays:
        return {"moments": conditional_moments(part.contributions, ln_levels, densities, self.spectrum)}
