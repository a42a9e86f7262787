"""The tree as arrays, which is all that counting, enumerating, sampling and the workers need."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from logictree_models.arrays import Floats, Ints

UNREACHED = -1

Choices = NDArray[np.int32]
Weights = Sequence[Floats]  # of each node's branches, at one period


@dataclass(frozen=True, eq=False)
class LeafTable:
    """The leaves of one source or region: the branch that each takes at each of `nodes`."""

    nodes: tuple[int, ...]
    choices: Choices  # (leaf, node); UNREACHED where the leaf does not reach the node
    guards: Mapping[int, frozenset[int]]  # the nodes that may decide whether a node is reached

    def __len__(self) -> int:
        return len(self.choices)

    def columns(self, nodes: Sequence[int]) -> Choices:
        return self.choices[:, [self.nodes.index(node) for node in nodes]]

    def leaf_weights(self, weights: Weights, given: Mapping[int, int | None] | None = None) -> Floats:
        """Each leaf's probability, given some nodes' branches. A node given as None is left out."""
        given = given or {}
        product = np.ones(len(self))
        for node, column in zip(self.nodes, self.choices.T, strict=True):
            if node not in given:
                product *= np.append(weights[node], 1.0)[column]
            elif given[node] is not None:
                product *= (column == given[node]) | (column == UNREACHED)
        return product


@dataclass(frozen=True, eq=False)
class PathSpace:
    """Every path of a tree, held as one small table for each source and region.

    A path takes one leaf from each table, and its leaves agree on the nodes that they share.
    """

    tables: tuple[LeafTable, ...]

    @cached_property
    def shared(self) -> tuple[int, ...]:
        uses = Counter(node for table in self.tables for node in table.nodes)
        return tuple(sorted(node for node, count in uses.items() if count > 1))

    @cached_property
    def followers(self) -> dict[int, int]:
        """The tables with no nodes of their own, each with the first that has the same leaf on every path."""
        shared, firsts = set(self.shared), dict[object, int]()
        return {
            index: firsts.setdefault((table.nodes, table.choices.tobytes()), index)
            for index, table in enumerate(self.tables)
            if shared.issuperset(table.nodes)
        }

    def shared_in(self, table: LeafTable) -> list[int]:
        return [node for node in self.shared if node in table.nodes]


def agreeing_pairs(left: Choices, right: Choices) -> tuple[Ints, Ints]:
    """Every pair of rows that differ at no node that both reach, ordered by the left row."""
    if not left.shape[1]:
        return np.repeat(np.arange(len(left)), len(right)), np.tile(np.arange(len(right)), len(left))
    pairs = []
    right_patterns = _by_pattern(right)
    for left_reach, left_rows in _by_pattern(left):
        for right_reach, right_rows in right_patterns:
            both = left_reach & right_reach
            keys = row_ids(np.concatenate([left[left_rows][:, both], right[right_rows][:, both]]))
            left_keys, right_keys = keys[: len(left_rows)], keys[len(left_rows) :]
            order = np.argsort(right_keys, kind="stable")
            first = np.searchsorted(right_keys[order], left_keys, "left")
            counts = np.searchsorted(right_keys[order], left_keys, "right") - first
            within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
            pairs.append((np.repeat(left_rows, counts), right_rows[order[np.repeat(first, counts) + within]]))
    left_index, right_index = (np.concatenate(side) for side in zip(*pairs, strict=True))
    order = np.lexsort((right_index, left_index))
    return left_index[order], right_index[order]


def row_ids(rows: Choices) -> Ints:
    """Numbers from 0 that are equal where the rows are."""
    ids = np.zeros(len(rows), np.int64)
    for column in rows.T:
        if ids.max() >= 2**31:
            ids = np.unique(ids, return_inverse=True)[1]
        ids = ids * (int(column.max()) + 2) + column + 1
    return np.unique(ids, return_inverse=True)[1]


def _by_pattern(choices: Choices) -> list[tuple[NDArray[np.bool_], Ints]]:
    reached = choices != UNREACHED
    ids = row_ids(reached.astype(np.int32))
    groups = [np.flatnonzero(ids == pattern) for pattern in range(ids.max() + 1)]
    return [(reached[rows[0]], rows) for rows in groups]
