"""Draws whole paths with scrambled Sobol points.

A shared node takes one dimension. All the other nodes of a source or region take one between them,
along which its leaves are laid in order of their hazard. A path's hazard is then nearly monotone in a
few dimensions, which is where Sobol points beat random ones by the most.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from logictree.tree.paths import Choices, PathSpace, Weights, agreeing_pairs, row_ids
from logictree_models.arrays import Floats

REPLICATES = 16
BITS = 30
LEADING_TABLES = 3  # the first dimensions are the most even: they go to the tables that matter most
MAX_DIMENSIONS = 21201  # of scipy's Sobol sequence


def round_samples(samples: int) -> int:
    """The next count that gives each replicate a power of two."""
    return max(REPLICATES * 2, 1 << (samples - 1).bit_length())


def dimensions(space: PathSpace) -> int:
    return len(space.shared) + sum(len(table) > 1 for table in space.tables)


def sobol_points(count: int, samples: int, seed: int) -> NDArray[np.uint32]:
    """Integers below 2**BITS, by (dimension, sample). Each replicate is a run of samples."""
    from scipy.stats import qmc

    each = samples // REPLICATES
    points = np.empty((max(count, 1), REPLICATES, each), np.uint32)
    for replicate, rng in enumerate(np.random.default_rng(seed).spawn(REPLICATES)):
        points[:, replicate] = qmc.Sobol(len(points), bits=BITS, rng=rng).random(each).T * 2**BITS
    return points.reshape(len(points), samples)


def sobol_sequence(count: int, samples: int, seed: int) -> NDArray[np.uint32]:
    """As `sobol_points`, but any number of them from one sequence, which is more even than replicates."""
    from scipy.stats import qmc

    sequence = qmc.Sobol(max(count, 1), bits=BITS, rng=np.random.default_rng(seed))
    points = sequence.random_base2((samples - 1).bit_length())[:samples]
    return np.ascontiguousarray(points.T * 2**BITS, np.uint32)


class Sampler:
    """Draws the shared nodes once, and then any table's leaves in agreement with them."""

    def __init__(self, space: PathSpace, weights: Weights, points: NDArray[np.uint32]) -> None:
        self._space, self._points = space, points
        self._leading = min(LEADING_TABLES, dimensions(space) - len(space.shared))
        drawn = {
            node: np.searchsorted(_edges(weights[node]), points[self._leading + index], "right")
            for index, node in enumerate(space.shared)
        }
        self._leaf_weights = [table.leaf_weights(weights) for table in space.tables]
        # Samples that drew alike at a table's shared nodes form a group, with its own candidate leaves.
        groupings: dict[tuple[int, ...], tuple[NDArray[np.int32], Choices]] = {}
        self._candidates = []
        self._following: dict[int, Choices] = {}  # the leaves that the shared nodes decide
        for table in space.tables:
            nodes = tuple(space.shared_in(table))
            if nodes not in groupings:
                rows = np.array([drawn[node] for node in nodes], np.int32).reshape(-1, points.shape[1]).T
                ids = row_ids(rows)
                groupings[nodes] = ids.astype(np.int32), rows[np.unique(ids, return_index=True)[1]]
            sample_groups, distinct = groupings[nodes]
            groups, leaves = agreeing_pairs(distinct, table.columns(nodes))
            own_weights = table.leaf_weights(weights, dict.fromkeys(nodes))[leaves]
            self._candidates.append((sample_groups, groups, leaves.astype(np.int32), own_weights))

    def draw(self, hazards: Sequence[Floats]) -> list[Choices]:
        """Each sample's leaf in each table. `hazards`, by leaf, change the error, not what is estimated."""
        spreads = {
            table: (chances * abs(hazard - (chances * hazard).sum())).sum()
            for table, (chances, hazard) in enumerate(zip(self._leaf_weights, hazards, strict=True))
            if len(hazard) > 1
        }
        ranked = sorted(spreads, key=spreads.__getitem__, reverse=True)
        drawn = [np.zeros(self._points.shape[1], np.int32)] * len(hazards)
        for rank, table in enumerate(ranked):
            points = self._points[rank if rank < self._leading else rank + len(self._space.shared)]
            if (first := self._space.followers.get(table)) is None:
                drawn[table] = self._leaves(table, hazards[table], points)
            elif first in self._following:
                drawn[table] = self._following[first]
            else:
                drawn[table] = self._following[first] = self._leaves(table, hazards[table], points)
        return drawn

    def _leaves(self, table: int, hazard: Floats, points: NDArray[np.uint32]) -> Choices:
        from logictree.tree.pick import pick

        sample_groups, groups, leaves, weights = self._candidates[table]
        order = np.lexsort((hazard[leaves], groups))
        cumulative = np.cumsum(weights[order])
        ends = cumulative[np.searchsorted(groups, np.arange(groups[-1] + 1), "right") - 1]
        starts = np.append(0.0, ends[:-1])
        edges = np.round((groups + (cumulative - starts[groups]) / (ends - starts)[groups]) * 2**BITS)
        guide, drawn = np.empty(min(32 * len(edges), len(points)), np.int64), np.empty(len(points), np.int32)
        pick(edges.astype(np.int64), leaves[order], sample_groups, points, BITS, guide, drawn)
        return drawn


def _edges(weights: Floats) -> Floats:
    cumulative = np.cumsum(weights)
    return np.round(cumulative / cumulative[-1] * 2**BITS)
