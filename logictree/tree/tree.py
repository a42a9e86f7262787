"""The whole tree: its sources and regions with their leaves, and the DAG of its nodes."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from logictree.formats.values import spelling
from logictree.tree.count import count_pairs, count_paths
from logictree.tree.expand import Leaf, guards, nodes_in
from logictree.tree.nodes import Choice, Expression, Node, Scalar, alternatives, member, walk
from logictree.tree.paths import UNREACHED, LeafTable, PathSpace
from logictree.tree.weights import Weight, weights_at
from logictree_models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Subtree:
    """The logic tree of one source or region. A leaf's value is None where that is inactive or absent.

    `candidates` ignores the pins, so that work is cut into the same tasks with and without them.
    """

    name: str
    expression: Expression
    candidates: list[Leaf]
    leaves: list[Leaf]

    @cached_property
    def label(self) -> str:
        """For figures: that of the first branch to give one, else empty."""
        given = (
            found for found in alternatives(member(self.expression, "label")) if isinstance(found, Scalar)
        )
        return next((spelling(found.value) for found in given if found.value not in (None, "")), "")


class Tree:
    """`space` has a table for each source, region and site amplification, in that order.

    `amplified` gives the name of each region's amplification, if it has one.
    """

    def __init__(
        self,
        sources: Sequence[Subtree],
        regions: Sequence[Subtree],
        pins: Mapping[Node, int],
        amplifications: Sequence[Subtree],
        amplified: Mapping[str, str],
    ) -> None:
        self.sources, self.regions, self.pins = tuple(sources), tuple(regions), dict(pins)
        self._reweighted: dict[Node, list[Weight]] = {}
        self.amplifications, self._amplified = tuple(amplifications), dict(amplified)
        self.subtrees = (*self.sources, *self.regions, *self.amplifications)
        self.dag = _dag([subtree.expression for subtree in self.subtrees])
        written = {node: index for index, node in enumerate(self.dag)}
        self.nodes: list[Node] = list(nx.lexicographical_topological_sort(self.dag, key=written.__getitem__))
        self._index = {node: index for index, node in enumerate(self.nodes)}
        self.space = PathSpace(tuple(map(self._table, self.subtrees)))

    def weights(self, period: float | None = None) -> list[Floats]:
        """Of each node's branches, with the pins applied. With no period, at the first that a node lists."""
        return [self.node_weights(node, period) for node in self.nodes]

    def node_weights(self, node: Node, period: float | None = None) -> Floats:
        given = self.given_weights(node)
        if node in self.pins:
            return (np.arange(len(given)) == self.pins[node]).astype(float)
        listed = (first for weight in given if isinstance(weight, dict) for first in weight)
        return np.array(weights_at(given, next(listed, 0.0) if period is None else period))

    def given_weights(self, node: Node) -> list[Weight]:
        return self._reweighted.get(node) or [branch.weight for branch in node.branches]

    def varies_by_period(self, node: Node) -> bool:
        return any(isinstance(weight, dict) for weight in self.given_weights(node))

    def reweighted(self, weights: Mapping[Node, list[Weight]], pins: Mapping[Node, int]) -> "Tree":
        """The same leaves under other weights and pins, which give no weight to an absent leaf."""
        tree = copy(self)
        tree._reweighted, tree.pins = dict(weights), dict(pins)
        return tree

    @property
    def pinned_ids(self) -> dict[str, str]:
        return {node.name: node.branches[index].id for node, index in self.pins.items()}

    @cached_property
    def paths(self) -> int:
        return count_paths(self.space)

    @cached_property
    def leaves(self) -> int:
        """Active source leaves x their region's leaves; in a tree with only one side, that side's."""
        if not (self.sources and self.regions):
            return sum(
                value is not None for each in (*self.sources, *self.regions) for _, value in each.leaves
            )
        return sum(self.pairs(source, region, present=True) for source, region in self.terms)

    @cached_property
    def terms(self) -> list[tuple[int, int]]:
        """The tables of each source and of each region that it may lie in."""
        places = {region.name: len(self.sources) + index for index, region in enumerate(self.regions)}
        return [
            (index, places[name])
            for index, source in enumerate(self.sources)
            for name in dict.fromkeys(value.region for _, value in source.leaves if value)
        ]

    def amplification_of(self, region: str) -> int | None:
        """Its table."""
        own = (each for each in self.amplifications if each.name == self._amplified.get(region))
        return next(map(self.subtrees.index, own), None)

    def kind_of(self, subtree: Subtree) -> str:
        return (
            "amplification"
            if subtree in self.amplifications
            else "region"
            if subtree in self.regions
            else "source"
        )

    def pairs(self, source: int, region: int, *, present: bool) -> int:
        """How many of the source's leaves in the region meet one where the region is present, or absent."""
        name, tables = self.subtrees[region].name, self.space.tables
        inside = np.array(
            [value is not None and value.region == name for _, value in self.subtrees[source].leaves]
        )
        wanted = np.array([(value is not None) == present for _, value in self.subtrees[region].leaves])
        return count_pairs(tables[source], inside, tables[region], wanted)

    def _table(self, subtree: Subtree) -> LeafTable:
        nodes = sorted(
            {node for assignment, _ in subtree.leaves for node in assignment}, key=self._index.__getitem__
        )
        choices = np.array(
            [[assignment.get(node, UNREACHED) for node in nodes] for assignment, _ in subtree.leaves],
            np.int32,
        )
        above = guards(subtree.expression)
        return LeafTable(
            tuple(self._index[node] for node in nodes),
            choices.reshape(len(subtree.leaves), len(nodes)),
            {
                self._index[node]: frozenset(self._index[g] for g in above[node] if g in nodes)
                for node in nodes
            },
        )


def _dag(expressions: Sequence[Expression]) -> nx.DiGraph:
    """An edge runs to a node from the one that it exists under, and from the named nodes that it uses."""
    dag = nx.DiGraph()
    choices = [part for expression in expressions for part in walk(expression) if isinstance(part, Choice)]
    dag.add_nodes_from(choice.node for choice in choices)
    for node in list(dag):
        if node.under and node.under[0] in dag:
            dag.add_edge(node.under[0], node, branch=node.under[1])
    for choice in dict.fromkeys(choices):
        if choice.node.named and not choice.conditional:
            dag.add_edges_from(
                (used, choice.node) for used in nodes_in(choice) if used.named and used is not choice.node
            )
    return dag
