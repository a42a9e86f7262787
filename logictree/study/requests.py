"""What a run is asked to give beyond its curves, with the defaults filled in and the limits checked."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from logictree import limits
from logictree.schema.mistakes import refuse
from logictree.study.settings import Settings
from logictree.tree.sample import MAX_DIMENSIONS, dimensions, round_samples
from logictree.tree.tree import Tree
from logictree_calculators.deaggregation import Bins
from logictree_models.mfd.discrete import DiscreteMFD

AUTO_ENUMERATED_PATHS = 2**20
DEFAULT_RATES = (1e-3, 1e-4, 1e-5)
REPORT_RATE = 1e-4
REPORT_PERIODS = (0.0, 1.0)
REPORT_SITES = 200  # a map with more is deaggregated only on request
DISTANCE_EDGES = (0.0, 5.0, 10.0, 20.0, 30.0, 50.0, 75.0, 100.0, 150.0, 200.0, 300.0, 500.0)
EPSILON_EDGES = (-1.0, 0.0, 1.0, 2.0)
MAGNITUDE_WIDTHS = (0.25, 0.2, 0.3, 0.4, 0.5)  # the first that holds listed magnitudes evenly
LISTED_BINS = 6  # so many listed magnitudes stand for bins


@dataclass(frozen=True)
class DeaggregationRequest:
    imts: tuple[int, ...]
    levels: tuple[float, ...]
    rates: tuple[float, ...]
    bins: Bins
    levels_by_imt: tuple[tuple[float, ...], ...]  # `levels`, with NaN for those that an IMT does not ask for


def uhs_rates(settings: Settings) -> tuple[float, ...]:
    """With those that other outputs need, after the user's own."""
    return tuple(dict.fromkeys((*_own_rates(settings), *settings.run.further_rates)))


def _own_rates(settings: Settings) -> tuple[float, ...]:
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


def exported_paths(tree: Tree, settings: Settings) -> int:
    """How many; the tree's own number if every path is exported."""
    if not settings.run.export:
        return 0
    count = min(settings.run.export.paths, tree.paths)
    sets = len(settings.periods) if any(map(tree.varies_by_period, tree.nodes)) else 1
    each = max(len(settings.sites) * sum(map(len, settings.levels)), sets * len(tree.nodes))
    if count * each > limits.MAX_EXPORTED_ROWS:
        message = f"this makes up to {count * each:,} rows, and the limit is {limits.MAX_EXPORTED_ROWS:,}"
        fix = f"export at most {limits.MAX_EXPORTED_ROWS // each:,} paths, or run fewer sites, IMTs or levels"
        raise refuse(message, fix, "export", "paths")
    return count


def deaggregation_request(tree: Tree, settings: Settings, for_report: bool) -> DeaggregationRequest | None:
    given, periods = settings.run.deaggregation, settings.periods
    asked = settings.deaggregation_levels
    if given:
        named = [period for period in asked if period is not None and not given.all_rates]
        imts = tuple(periods.index(period) for period in given.imts or named or periods)
        levels = tuple(dict.fromkeys(level for own in asked.values() for level in own))
        rates = given.all_rates or (() if levels else _own_rates(settings))
    elif for_report and len(settings.sites) <= REPORT_SITES:
        nearest = (min(periods, key=lambda period: abs(period - wanted)) for wanted in REPORT_PERIODS)
        imts = tuple(dict.fromkeys(map(periods.index, nearest)))
        levels, rates = (), (uhs_rates(settings)[main_rate(uhs_rates(settings))],)
    else:
        return None
    bins = Bins(
        settings.bins.get("magnitude_bins") or magnitude_edges(tree, MAGNITUDE_WIDTHS),
        settings.bins.get("distance_bins", DISTANCE_EDGES),
        settings.bins.get("epsilon_bins", EPSILON_EDGES),
    )
    count = len(settings.sites) * len(imts) * (len(levels) + len(rates)) * math.prod(bins.shape)
    if count > limits.MAX_DEAGGREGATION_BINS:
        message = f"this makes {count:,} bins in all, and the limit is {limits.MAX_DEAGGREGATION_BINS:,}"
        raise refuse(message, "ask for fewer IMTs, levels or bins", "deaggregation")
    by_imt = tuple(
        tuple(
            level if level in asked.get(periods[imt], asked.get(None, ())) else math.nan for level in levels
        )
        for imt in imts
    )
    return DeaggregationRequest(imts, levels, rates, bins, by_imt)


def listed_spacings(tree: Tree) -> dict[float, str]:
    """Of the MFDs that list evenly spaced magnitudes, which cannot be cut; with a source of each."""
    found: dict[float, str] = {}
    for subtree in tree.sources:
        for recurrence in {
            part.recurrence: 0 for _, leaf in subtree.candidates if leaf for part in leaf.parts
        }:
            if isinstance(recurrence.mfd, DiscreteMFD) and len(recurrence.magnitudes) >= LISTED_BINS:
                gaps = np.diff(recurrence.magnitudes)[:-1].round(4)  # the last bin may be cut at mmax
                if np.ptp(gaps) == 0:
                    found.setdefault(float(gaps[0]), subtree.name)
    return found


def is_multiple(width: float, spacing: float) -> bool:
    return width > spacing / 2 and abs(width / spacing - round(width / spacing)) < 1e-3


def magnitude_edges(tree: Tree, widths: tuple[float, ...]) -> tuple[float, ...]:
    spacings = listed_spacings(tree)
    fitting = (each for each in widths if all(is_multiple(each, gap) for gap in spacings))
    width = next(fitting, widths[0])
    recurrences = {
        part.recurrence
        for subtree in tree.sources
        for _, leaf in subtree.candidates
        if leaf
        for part in leaf.parts
    }
    ends = [
        round(end / width, 9)
        for recurrence in recurrences
        for low, high in [recurrence.mfd.magnitude_range]
        for end in (low, max(high - 0.01, recurrence.magnitudes[-1]))
    ] or [20.0]
    return tuple(round(width * edge, 9) for edge in range(math.floor(min(ends)), math.floor(max(ends)) + 2))
