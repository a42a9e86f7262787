"""What a run asks of its controlling earthquakes and conditional spectra, checked against its tree."""

import math
from dataclasses import dataclass

import numpy as np

from logictree import limits
from logictree.periods import imt_name
from logictree.schema.mistakes import refuse
from logictree.schema.run_schema import BANDS
from logictree.study.requests import magnitude_edges, uhs_rates
from logictree.study.settings import Settings
from logictree.tree.tree import Tree
from logictree_calculators.deaggregation import Bins
from logictree_models.arrays import Bools
from logictree_models.correlation import is_covered

FAR = 100.0  # km
DISTANCE_EDGES = (15.0, 25.0, 50.0, FAR, 200.0, 300.0)
MAGNITUDE_WIDTH = 0.5


@dataclass(frozen=True)
class ControllingRequest:
    imts: tuple[int, ...]  # band after band
    rates: tuple[float, ...]
    spectra: tuple[int, ...]  # the place of each rate among those of the uniform hazard spectra
    bins: Bins


@dataclass(frozen=True, eq=False)
class ConditionalRequest:
    imts: tuple[int, ...]  # that are conditioned on
    levels: tuple[float, ...]
    rates: tuple[float, ...]
    spectra: tuple[int, ...]  # as above
    known: Bools  # (conditioning IMT, IMT): the correlation, and every leaf with weight, has that period


def controlling_request(tree: Tree, settings: Settings) -> ControllingRequest | None:
    if (given := settings.run.controlling) is None:
        return None
    imts = tuple(settings.periods.index(period) for periods in BANDS.values() for period in periods)
    bins = Bins(magnitude_edges(tree, (MAGNITUDE_WIDTH,)), DISTANCE_EDGES, (), ln_distance=True)
    _check_size(len(settings.sites) * len(imts) * len(given.all_rates) * math.prod(bins.shape), "controlling")
    return ControllingRequest(
        imts, given.all_rates, tuple(map(uhs_rates(settings).index, given.all_rates)), bins
    )


def conditional_request(tree: Tree, settings: Settings) -> ConditionalRequest | None:
    if (given := settings.run.conditional_spectra) is None:
        return None
    periods, imts = settings.periods, tuple(map(settings.periods.index, given.imts))
    rates = given.all_rates
    count = len(settings.sites) * len(imts) * (len(given.levels) + len(rates)) * len(periods)
    _check_size(count, "conditional_spectra")
    known = np.tile(list(map(is_covered, periods)), (len(imts), 1))
    for region in tree.regions:
        kinds = dict.fromkeys((leaf.imts, leaf.lacking, leaf.scatter) for _, leaf in region.leaves if leaf)
        for weighted, lacking, scatter in kinds:
            sigmas = [scatter.sigma if part.value is None else part.value for part in scatter.components]
            for place in (place for place, imt in enumerate(imts) if imt in weighted):
                known[place, list(lacking)] = False
                if any(isinstance(each, np.ndarray) and not each[:, imts[place]].all() for each in sigmas):
                    message = (
                        f"the region {region.name} has a sigma of 0 at {imt_name(given.imts[place])}, so "
                        "its motion has no density to be conditioned on"
                    )
                    fix = "give it a sigma above 0, or remove `conditional_spectra`"
                    raise refuse(message, fix, "conditional_spectra", "imts", place)
    return ConditionalRequest(imts, given.levels, rates, tuple(map(uhs_rates(settings).index, rates)), known)


def _check_size(count: int, key: str) -> None:
    if count > limits.MAX_DEAGGREGATION_BINS:
        message = f"this makes {count:,} values in all, and the limit is {limits.MAX_DEAGGREGATION_BINS:,}"
        raise refuse(message, "ask for fewer rates, or run fewer sites", key)
