"""Exact counts of paths and leaves, in time that does not depend on how many paths there are."""

import math
from collections import Counter
from functools import cache

import networkx as nx
import numpy as np

from logictree.tree.paths import UNREACHED, LeafTable, PathSpace, agreeing_pairs, row_ids
from logictree_models.arrays import Bools

Decided = frozenset[tuple[int, int]]  # (node, branch) pairs
Tally = frozenset[tuple[Decided, int]]  # how many leaves decide the shared nodes in each way


def count_paths(space: PathSpace) -> int:
    """Conditions on one shared node at a time, and multiplies the parts that fall apart."""

    @cache
    def count(tallies: tuple[Tally, ...]) -> int:
        if not all(tallies):
            return 0
        graph = nx.Graph()
        graph.add_nodes_from(("table", index) for index in range(len(tallies)))
        for index, tally in enumerate(tallies):
            graph.add_edges_from(
                (("table", index), ("node", node)) for decided, _ in tally for node, _ in decided
            )
        return math.prod(connected(tallies, graph, sorted(part)) for part in nx.connected_components(graph))

    def connected(tallies: tuple[Tally, ...], graph: nx.Graph, part: list[tuple[str, int]]) -> int:
        members = [tallies[index] for kind, index in part if kind == "table"]
        if len(members) == 1:
            return sum(leaves for _, leaves in members[0])
        uses = {node: graph.degree[kind, node] for kind, node in part if kind == "node"}
        most = max(uses.values())
        busiest = [node for node, tables in uses.items() if tables == most]
        node = busiest[len(busiest) // 2]  # the middle one halves a chain of sources
        branches = {
            branch for tally in members for decided, _ in tally for at, branch in decided if at == node
        }

        def given(branch: int) -> int:
            return count(tuple(_given(tally, node, branch) for tally in members))

        # A path that never reaches the node agrees with each of its branches, but counts once.
        return sum(map(given, branches)) - (len(branches) - 1) * given(UNREACHED)

    return count(tuple(_tally(table, space.shared_in(table)) for table in space.tables))


def _tally(table: LeafTable, shared: list[int]) -> Tally:
    rows = Counter(map(tuple, table.columns(shared).tolist()))
    return frozenset(
        (frozenset(pair for pair in zip(shared, row, strict=True) if pair[1] != UNREACHED), leaves)
        for row, leaves in rows.items()
    )


def _given(tally: Tally, node: int, branch: int) -> Tally:
    kept: Counter[Decided] = Counter()
    for decided, leaves in tally:
        if all(at != node or taken == branch for at, taken in decided):
            kept[decided - {(node, branch)}] += leaves
    return frozenset(kept.items())


def count_pairs(source: LeafTable, source_rows: Bools, region: LeafTable, region_rows: Bools) -> int:
    """How many of the chosen source leaves and region leaves can lie on one path."""
    common = [node for node in source.nodes if node in region.nodes]
    if not (source_rows.any() and region_rows.any()):
        return 0
    sides = []
    for table, rows in ((source, source_rows), (region, region_rows)):
        choices = table.columns(common)[rows]
        _, first, counts = np.unique(row_ids(choices), return_index=True, return_counts=True)
        sides.append((choices[first], counts))
    left, right = agreeing_pairs(sides[0][0], sides[1][0])
    return int((sides[0][1][left] * sides[1][1][right]).sum())
