"""Lists every path of a small tree."""

import numpy as np

from logictree.tree.paths import UNREACHED, Choices, PathSpace, Weights, agreeing_pairs
from logictree_models.arrays import Floats


class Enumeration:
    """The leaf that each path takes in each table."""

    def __init__(self, space: PathSpace) -> None:
        self._space = space
        self._shared = np.full((1, len(space.shared)), UNREACHED, np.int32)
        # A national model has hundreds of sources that follow one node, and they share one list of leaves.
        leaders = [space.followers.get(index, index) for index in range(len(space.tables))]
        steps = {}
        for index in dict.fromkeys(leaders):
            table = space.tables[index]
            nodes = space.shared_in(table)
            columns = [space.shared.index(node) for node in nodes]
            choices = table.columns(nodes)
            paths, leaves = agreeing_pairs(self._shared[:, columns], choices)
            grown = len(paths) > len(self._shared)
            if grown:
                self._shared = self._shared[paths]
            self._shared[:, columns] = np.maximum(self._shared[:, columns], choices[leaves])
            steps[index] = (paths if grown else None, leaves.astype(np.int32) if len(table) > 1 else None)
        # Walk back from the whole paths to the partial ones that they grew from.
        found: dict[int, Choices] = {}
        ancestors = np.arange(len(self._shared))
        only_leaf = np.zeros(len(ancestors), np.int32)
        for index, (parents, taken) in reversed(steps.items()):
            found[index] = only_leaf if taken is None else taken[ancestors]
            ancestors = ancestors if parents is None else parents[ancestors]
        self.leaves = [found[index] for index in leaders]

    def path_weights(self, weights: Weights) -> Floats:
        product = np.ones(len(self._shared))
        for node, column in zip(self._space.shared, self._shared.T, strict=True):
            product *= np.append(weights[node], 1.0)[column]
        without_shared = dict.fromkeys(self._space.shared)
        for index, (table, leaves) in enumerate(zip(self._space.tables, self.leaves, strict=True)):
            if index not in self._space.followers:
                product *= table.leaf_weights(weights, without_shared)[leaves]
        return product
