"""What a run is asked to give beyond its curves, with the defaults filled in and the limits checked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from logictree import limits
from logictree.schema.mistakes import refuse
from logictree.study.settings import Settings
from logictree.tree.sample import MAX_DIMENSIONS, dimensions, round_samples
from logictree.tree.tree import Tree
from logictree_calculators.deaggregation import Bins

AUTO_ENUMERATED_PATHS = 2**20
DEFAULT_RATES = (1e-3, 1e-4, 1e-5)
REPORT_RATE = 1e-4
REPORT_PERIODS = (0.0, 1.0)
REPORT_SITES = 200  # a map with more is deaggregated only on request
DISTANCE_EDGES = (0.0, 5.0, 10.0, 20.0, 30.0, 50.0, 75.0, 100.0, 150.0, 200.0, 300.0, 500.0)
EPSILON_EDGES = (-1.0, 0.0, 1.0, 2.0)
MAGNITUDE_WIDTH = 0.25


@dataclass(frozen=True)
class DeaggregationRequest:
    imts: tuple[int, ...]
    levels: tuple[float, ...]
    rates: tuple[float, ...]
    bins: Bins


def uhs_rates(settings: Settings) -> tuple[float, ...]:
    return settings.run.uhs.all_rates or DEFAULT_RATES


def main_rate(rates: Iterable[float]) -> int:
    """The index of the rate that summaries lead with."""
    return min((abs(math.log(rate / REPORT_RATE)), index) for index, rate in enumerate(rates))[1]


def fractile_method(tree: Tree, settings: Settings) -> tuple[Literal["enumerate", "sample"], int]:
    """The method, and how many paths it takes."""
    aggregation = settings.run.aggregation
    if aggregation.method == "enumerate" or (
        aggregation.method == "auto" and tree.paths <= AUTO_ENUMERATED_PATHS
    ):
        if tree.paths > limits.MAX_ENUMERATED_PATHS:
            most = limits.MAX_ENUMERATED_PATHS
            message = f"the tree has {tree.paths:,} paths, and at most {most:,} are enumerated"
            raise refuse(message, "use `method: sample`", "aggregation", "method")
        return "enumerate", tree.paths
    samples, count = round_samples(aggregation.samples), dimensions(tree.space)
    if count > MAX_DIMENSIONS or count * samples > limits.MAX_DRAWS:
        message = (
            f"{samples:,} samples of {count:,} sources, regions and shared nodes are more than the limit"
        )
        fix = f"keep their product within {limits.MAX_DRAWS:,}, and the latter within {MAX_DIMENSIONS:,}"
        raise refuse(message, fix, "aggregation", "samples")
    return "sample", samples


def deaggregation_request(tree: Tree, settings: Settings, for_report: bool) -> DeaggregationRequest | None:
    given, periods = settings.run.deaggregation, settings.periods
    if given:
        imts = tuple(periods.index(period) for period in given.imts or periods)
        levels, rates = given.levels, given.all_rates or (() if given.levels else uhs_rates(settings))
    elif for_report and len(settings.sites) <= REPORT_SITES:
        nearest = (min(periods, key=lambda period: abs(period - wanted)) for wanted in REPORT_PERIODS)
        imts = tuple(dict.fromkeys(map(periods.index, nearest)))
        levels, rates = (), (uhs_rates(settings)[main_rate(uhs_rates(settings))],)
    else:
        return None
    bins = Bins(
        settings.bins.get("magnitude_bins") or _magnitude_edges(tree),
        settings.bins.get("distance_bins", DISTANCE_EDGES),
        settings.bins.get("epsilon_bins", EPSILON_EDGES),
    )
    count = len(settings.sites) * len(imts) * (len(levels) + len(rates)) * math.prod(bins.shape)
    if count > limits.MAX_DEAGGREGATION_BINS:
        message = f"this makes {count:,} bins in all, and the limit is {limits.MAX_DEAGGREGATION_BINS:,}"
        raise refuse(message, "ask for fewer IMTs, levels or bins", "deaggregation")
    return DeaggregationRequest(imts, levels, rates, bins)


def _magnitude_edges(tree: Tree) -> tuple[float, ...]:
    recurrences = {
        part.recurrence
        for subtree in tree.sources
        for _, leaf in subtree.candidates
        if leaf
        for part in leaf.parts
    }
    ends = [
        end / MAGNITUDE_WIDTH for recurrence in recurrences for end in recurrence.magnitudes[[0, -1]]
    ] or [20.0]
    return tuple(MAGNITUDE_WIDTH * edge for edge in range(math.floor(min(ends)), math.floor(max(ends)) + 2))
