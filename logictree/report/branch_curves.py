"""What the page's script needs to draw any node's curves by branch: too many figures to store whole."""

import base64
import math
from typing import Any

import numpy as np

from logictree.figures.hazard import by_branch
from logictree.figures.summary import RunSummary
from logictree.figures.svg import NARROW, Canvas, as_markup
from logictree.figures.tornado import ranked_nodes

MOST_NODES = 600
MOST_RATES = 1_500_000  # in one page


class BranchCurves:
    """`nodes` are those that the page holds, from the largest share of the variance anywhere."""

    def __init__(self, found: RunSummary, sites: list[int]) -> None:
        self._found, a = found, found.arrays
        shares = [np.nan_to_num(each.shares[sites]).max(axis=0) for row in found.tornadoes for each in row]
        largest, own = np.max(shares, axis=0), np.bincount(found.branch_nodes, minlength=len(found.nodes))
        ranked = sorted(sorted(set[int]().union(*found.open_nodes)), key=lambda node: -largest[node])
        sizes = own[ranked].cumsum() * len(sites) * a["level"].size
        self.nodes = ranked[: min(max(int((sizes <= MOST_RATES).sum()), 1), MOST_NODES)]
        self._held = set(self.nodes)
        self._branches = np.flatnonzero(np.isin(found.branch_nodes, self.nodes))
        firsts: dict[bytes, int] = {}
        self._weightings = [
            firsts.setdefault(row.tobytes(), imt) for imt, row in enumerate(a["branch_weight"])
        ]

    def leading(self, site: int, imt: int) -> int | None:
        found = self._found
        ranked = [node for node, _ in ranked_nodes(found, site, imt, found.main_rate)] + self.nodes
        return next((node for node in ranked if node in self._held and node in found.open_nodes[imt]), None)

    def plot(self, site: int, imt: int) -> dict[str, Any] | str:
        """The frame and the mean, and every branch's ln rates."""
        if not self.nodes:
            return ""
        found = self._found
        plot, title = by_branch.mean_plot(found, site, imt), by_branch.title(found, site, imt)
        plot.canvas.heading(title)
        with np.errstate(divide="ignore"):
            rates = np.log(found.branch_rates[site, imt, self._branches, : len(plot.xs)]).astype("<f4")
        return {
            "body": "".join(plot.canvas.parts),
            "title": as_markup(title),
            "xs": plot.xs,
            "places": plot.readings.places,
            "y": [math.log(plot.y.low), math.log(plot.y.high), plot.y.start, plot.y.end],
            "rates": base64.b64encode(rates.tobytes()).decode(),
            "weighting": self._weightings[imt],
            "leading": self.leading(site, imt),
        }

    def shells(self) -> dict[str, Any]:
        """Each node's figure with an empty group for the plot; and its curves' rows, styles and names."""
        found, rows = self._found, {branch: row for row, branch in enumerate(self._branches.tolist())}
        shells = {}
        for imt in set(self._weightings):
            for node in sorted(self._held & found.open_nodes[imt].keys()):
                canvas, keys = Canvas(NARROW), by_branch.branch_keys(found, imt, node)
                canvas.parts.append("<g/>")
                curves = [
                    (
                        rows[branch],
                        f'fill="none" stroke="{key.colour}" stroke-width="{key.width}" '
                        f'stroke-dasharray="{key.dash or "none"}"',
                        as_markup(key.label),
                    )
                    for branch, key in zip(found.open_nodes[imt][node], keys, strict=True)
                ]
                svg = by_branch.finished(found, canvas, "", node, keys).svg
                shells[f"{imt}/{node}"] = {"svg": svg, "curves": curves}
        return shells
