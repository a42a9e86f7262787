"""Whole paths and their hazard curves, for a risk analysis: every path if they are few, else a sample."""

from dataclasses import dataclass

import numpy as np

from logictree.aggregate.statistics import Aggregator, Cell
from logictree.tree.enumerate import Enumeration
from logictree.tree.paths import UNREACHED, Choices
from logictree.tree.sample import Sampler, dimensions, sobol_sequence
from logictree_models.arrays import Floats


@dataclass(frozen=True, eq=False)
class WholePaths:
    """`leaves` and `weights` go by the aggregator's sets of weights. No site has a say in either."""

    aggregator: Aggregator  # with no branches
    leaves: list[list[Choices]]  # each path's leaf in each table
    weights: list[Floats]

    @classmethod
    def every(cls, aggregator: Aggregator) -> "WholePaths":
        paths = Enumeration(aggregator.space)
        weights = list(map(paths.path_weights, aggregator.weights))
        return cls(aggregator, [paths.leaves] * len(weights), weights)

    @classmethod
    def sampled(cls, aggregator: Aggregator, count: int, seed: int) -> "WholePaths":
        """Every set of weights takes the same points, so that a path changes little from IMT to IMT."""
        space = aggregator.space
        points = sobol_sequence(dimensions(space), count, seed)
        # An order by hazard would differ from site to site.
        unordered = [np.zeros(len(table)) for table in space.tables]
        leaves = [Sampler(space, weights, points).draw(unordered) for weights in aggregator.weights]
        return cls(aggregator, leaves, [np.full(count, 1 / count)] * len(leaves))

    def choices(self, weighting: int, nodes: int) -> Choices:
        """By (path, node): the branch taken, or UNREACHED."""
        taken = np.full((len(self.weights[weighting]), nodes), UNREACHED, np.int32)
        for table, leaves in zip(self.aggregator.space.tables, self.leaves[weighting], strict=True):
            columns = list(table.nodes)
            taken[:, columns] = np.maximum(taken[:, columns], table.choices[leaves])
        return taken

    def seconds_a_cell(self) -> float:
        aggregator, levels = self.aggregator, self.aggregator.ln_levels.shape[1]
        sums = len(self.weights[0]) * len(aggregator.terms) * levels
        return aggregator.seconds_to_read(levels) + 3e-9 * sums

    def summarise(self, cell: Cell) -> dict[str, Floats]:
        leaves = self.leaves[self.aggregator.weighting[cell.imt]]
        return {"path_rate": self.aggregator.path_curves(cell, leaves)}
