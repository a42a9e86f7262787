"""What the report reads off a run's arrays, and which of it to show first."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from logictree.aggregate.tornado import Tornado, number_nodes, ratios_at, tornado
from logictree.figures.colours import PALETTE, source_styles
from logictree.figures.stamp import run_stamp
from logictree.figures.svg import DASHES, Key
from logictree.figures.words import bin_label, rate_label
from logictree.problems import InputError
from logictree.results.results import Results
from logictree.results.tables import is_asked
from logictree.study.described.names import Names
from logictree.study.requests import REPORT_PERIODS, main_rate
from logictree.study.study import Study
from logictree_models.arrays import Floats

HEADLINE_PERIODS = (*REPORT_PERIODS, 0.2, 2.0, 0.1, 0.5)
FEW_SITES = 8  # that one figure can tell apart
FEW_SOURCES = 8

T = TypeVar("T")


class RunSummary:
    """Sites, IMTs and rates are given by their indices. A case is a deaggregated IMT at one target."""

    def __init__(self, results: Results) -> None:
        self.asked_sites: Sequence[int] = ()  # have the figures that a run of many sites otherwise lacks
        self.results, self.info = results, results.info
        self.arrays = a = results.arrays
        self.sites: list[str] = list(a["site"])
        self.imts: list[str] = list(a["imt"])
        self.sources: list[str] = list(a["source"])
        self.rates: list[float] = a["uhs_rate"].tolist()
        self.fractiles: list[float] = a["fractile"].tolist()
        self.nodes, self.branch_nodes = number_nodes(list(a["branch_node"]))
        # With `sensitivity: false` the results list no branch.
        self.branch_rates = a.get("branch_rate", a["source_rate"][:, :, :0])
        self.illustrative = bool(self.info["illustrative"])
        self.by_period: list[int] = np.argsort(a["period"]).tolist()
        self.main_rate = main_rate(a["uhs_rate"])
        self.cases = [
            (imt, target)
            for imt in range(len(a.get("deagg_imt", ())))
            for target in range(len(a["target_rate"]))
            if is_asked(a, imt, target)
        ]
        info = self.info
        self.stamp = run_stamp(
            info["title"], info["inputs"], info["pins"], info["versions"]["logictree"], self.illustrative
        )
        self._kept: dict[tuple[Any, ...], Any] = {}

    def kept(self, make: Callable[..., T], *at: int) -> T:
        """`make(self, *at)`, made once: for what several figures share."""
        if (key := (make, *at)) not in self._kept:
            self._kept[key] = make(self, *at)
        return self._kept[key]

    @cached_property
    def _inputs(self) -> tuple[Study | None, list[str]]:
        """Read on first use, by when another process is writing the workbook."""
        try:
            return self.results.study(), []
        except InputError as error:
            return None, list(map(str, error.problems))

    @property
    def study(self) -> Study | None:
        return self._inputs[0]

    @property
    def study_problems(self) -> list[str]:
        return self._inputs[1]

    @cached_property
    def names(self) -> Names:
        return Names(self.study)

    @cached_property
    def site_labels(self) -> list[str]:
        return list(map(self.names.site, self.sites))

    @cached_property
    def source_labels(self) -> list[str]:
        return list(map(self.names.subtree, self.sources))

    @cached_property
    def region_labels(self) -> list[str]:
        return [self.names.subtree(each.name) for each in self.study.tree.regions] if self.study else []

    @cached_property
    def node_labels(self) -> list[str]:
        return list(map(self.names.node, self.nodes))

    @cached_property
    def branch_labels(self) -> list[str]:
        return list(map(self.names.branch, self.arrays["branch_node"], self.arrays["branch_id"]))

    def place(self, site: int, imt: int | None = None) -> str:
        return self.site_labels[site] + ("" if imt is None else f", {self.imts[imt]}")

    def hazard_place(self, site: int, imt: int | None = None) -> str:
        """For a figure of the hazard, which may be read apart from its report."""
        return self.place(site, imt) + ", at the surface" * self.amplified

    @cached_property
    def leading_sources(self) -> list[list[int]]:
        """At each site, those that have a curve of their own."""
        shown = FEW_SOURCES - (len(self.sources) > FEW_SOURCES)
        return [ranks[:shown] for ranks in self.source_ranks]

    @cached_property
    def _source_styles(self) -> list[int]:
        wider = [ranks[: len(PALETTE)] for ranks in self.source_ranks]
        return source_styles(len(self.sources), self.leading_sources, wider)

    def source_key(self, source: int) -> Key:
        """Its colour and dashes are the same in every figure."""
        style = self._source_styles[source]
        return Key(self.source_labels[source], PALETTE[style], 1.7, DASHES[style % len(DASHES)])

    @cached_property
    def sources_by_share(self) -> list[int]:
        """From the largest share at any site, IMT and rate."""
        return np.argsort(-np.nan_to_num(self.source_shares).max(axis=(0, 1, 2)), kind="stable").tolist()

    def modal_bin(self, site: int, case: int) -> tuple[int, int, int]:
        """The magnitude and distance bin with the largest share, and the largest epsilon bin in it."""
        shares = self.arrays["deagg_share"][site, *self.cases[case]]
        magnitude, distance = divmod(int(shares.sum(axis=2).argmax()), shares.shape[1])
        return magnitude, distance, int(shares[magnitude, distance].argmax())

    def modal_earthquake(self, site: int, case: int) -> tuple[str, str, str, float]:
        """That bin's magnitudes, distances and epsilons in words, and its share."""
        a, bins = self.arrays, self.modal_bin(site, case)
        magnitudes, distances, epsilons = (
            bin_label(a[f"{axis}_low"][index], a[f"{axis}_high"][index])
            for axis, index in zip(("m", "r", "eps"), bins, strict=True)
        )
        return (
            magnitudes,
            distances,
            epsilons,
            float(a["deagg_share"][site, *self.cases[case], *bins[:2]].sum()),
        )

    def levels(self, imt: int) -> Floats:
        levels = self.arrays["level"][imt]
        return levels[~np.isnan(levels)]

    def nearest_imts(self, periods: tuple[float, ...]) -> list[int]:
        nearest = {int(abs(self.arrays["period"] - period).argmin()) for period in periods}
        return [imt for imt in self.by_period if imt in nearest]

    @cached_property
    def headline_imts(self) -> list[int]:
        return self.by_period if len(self.imts) <= 8 else self.nearest_imts(HEADLINE_PERIODS)

    @cached_property
    def main_imts(self) -> list[int]:
        """The deaggregated IMTs if they are few, as the team's own choice; else PGA and 1 s."""
        chosen = [imt for imt in self.by_period if self.imts[imt] in self.arrays.get("deagg_imt", ())]
        return chosen if 0 < len(chosen) <= 3 else self.nearest_imts(REPORT_PERIODS)

    @cached_property
    def outer_fractiles(self) -> tuple[int, int] | None:
        """The lowest and the highest, if the tree has a spread to show."""
        if len(self.fractiles) < 2 or self.info["paths"] == 1:
            return None
        return int(np.argmin(self.fractiles)), int(np.argmax(self.fractiles))

    def target_levels(self, imt: int) -> list[float]:
        """Of a deaggregated IMT; NaN at a target that is a rate."""
        return self.arrays["target_level"].tolist()

    @property
    def amplified(self) -> bool:
        """If so, deaggregations are of rock, and all else is of the surface."""
        return "rock_mean_rate" in self.arrays

    def case_label(self, case: int) -> str:
        imt, target = self.cases[case]
        rate, level = (float(self.arrays[f"target_{name}"][target]) for name in ("rate", "level"))
        return (
            f"{self.arrays['deagg_imt'][imt]} at {f'{level:g} g' if math.isnan(rate) else rate_label(rate)}"
        )

    @cached_property
    def case_at(self) -> dict[tuple[int, int], int]:
        """The case at each (IMT, rate) that has one."""
        return {
            (self.imts.index(self.arrays["deagg_imt"][imt]), index): case
            for case, (imt, target) in enumerate(self.cases)
            for index, rate in enumerate(self.rates)
            if math.isclose(rate, self.arrays["target_rate"][target], rel_tol=1e-6)
        }

    @cached_property
    def source_shares(self) -> Floats:
        """By (site, IMT, rate, source): the deaggregation's where there is one, else read off the curves."""
        a = self.arrays
        shares = np.empty((*a["uhs_mean"].shape, len(self.sources)))
        for imt, rate in np.ndindex(shares.shape[1:3]):
            ratios = ratios_at(
                a["level"][imt], a["mean_rate"][:, imt], a["source_rate"][:, imt], a["uhs_mean"][:, imt, rate]
            )
            shares[:, imt, rate] = ratios / ratios.sum(axis=1, keepdims=True)
            if (case := self.case_at.get((imt, rate))) is not None and not self.amplified:
                exact = a["deagg_source_share"][:, *self.cases[case]]
                shares[:, imt, rate] = np.where(np.isnan(exact), shares[:, imt, rate], exact)
        return shares

    @cached_property
    def source_ranks(self) -> list[list[int]]:
        """At each site, from the largest share at any IMT and rate. Off the curves, their shares decide."""
        mean = self.arrays["mean_rate"][:, :, None]
        anywhere = np.nan_to_num(self.arrays["source_rate"] / np.where(mean > 0, mean, np.nan))
        at_rates = np.nan_to_num(self.source_shares).max(axis=(1, 2))
        return np.lexsort((-anywhere.max(axis=(1, 3)), -at_rates)).tolist()

    @cached_property
    def tornadoes(self) -> list[list[Tornado]]:
        """By IMT and rate."""
        a = self.arrays
        return [
            [
                tornado(
                    a["level"][imt],
                    a["mean_rate"][:, imt],
                    self.branch_rates[:, imt],
                    self.branch_nodes,
                    a["branch_weight"][imt],
                    a["branch_reach"][imt],
                    rate,
                    a["uhs_mean"][:, imt, index],
                )
                for index, rate in enumerate(self.rates)
            ]
            for imt in range(len(self.imts))
        ]

    @cached_property
    def open_nodes(self) -> list[dict[int, list[int]]]:
        """At each IMT, the branches with weight of the nodes that still are a choice."""
        found = []
        for weights, reach in zip(self.arrays["branch_weight"], self.arrays["branch_reach"], strict=True):
            branches: dict[int, list[int]] = {}
            for branch in np.flatnonzero((weights > 0) & (reach != 0)).tolist():
                branches.setdefault(int(self.branch_nodes[branch]), []).append(branch)
            found.append({node: own for node, own in branches.items() if len(own) > 1})
        return found

    @cached_property
    def node_users(self) -> dict[str, list[int]]:
        """For each node, the subtrees that use it: a source's index, or one beyond those for a region."""
        users: dict[str, list[int]] = {}
        if study := self.study:
            for index, table in enumerate(study.tree.space.tables):
                for node in table.nodes:
                    users.setdefault(study.tree.nodes[node].name, []).append(index)
        return users

    @cached_property
    def greatest_magnitudes(self) -> list[list[float]]:
        """The range of each source's Mmax, over its leaves and rupture sources."""
        facts = self.study.facts if self.study else []
        ends = ([recurrence.mfd.magnitude_range[1] for recurrence in each.recurrences] for each in facts)
        return [[min(own), max(own)] if own else [] for own in ends]

    @cached_property
    def summaries(self) -> list[dict]:
        """What `validate` says of each source; empty without the study."""
        return [facts.summary() for facts in self.study.facts] if self.study else []
