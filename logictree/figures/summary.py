"""What the report reads off a run's arrays, and which of it to show first."""

import math
from functools import cached_property

import numpy as np

from logictree.aggregate.tornado import Tornado, number_nodes, ratios_at, tornado
from logictree.figures.words import rate_label
from logictree.problems import InputError
from logictree.results.results import Results
from logictree.study.requests import REPORT_PERIODS, main_rate
from logictree.study.study import Study
from logictree_models.arrays import Floats

HEADLINE_PERIODS = (*REPORT_PERIODS, 0.2, 2.0, 0.1, 0.5)


class RunSummary:
    """Sites, IMTs and rates are given by their indices. A case is a deaggregated IMT at one target."""

    def __init__(self, results: Results) -> None:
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
        ]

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
            if (case := self.case_at.get((imt, rate))) is not None:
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
                )
                for rate in self.rates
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
    def motion_nodes(self) -> set[str]:
        """Those that a ground-motion model uses."""
        if self.study is None:
            return set()
        tree = self.study.tree
        return {tree.nodes[n].name for table in tree.space.tables[len(tree.sources) :] for n in table.nodes}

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
