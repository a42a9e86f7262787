"""The exact mean, and the exact mean given each branch of each node.

Sources add, and a source's hazard is linear in the weights of its own leaves and of its region's. So
every such mean is a short sum of forms: weights of recurrences x table x weights of ground-motion leaves.
The forms depend on the tree alone, and serve every site.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from logictree.aggregate.curves import SourceInRegion
from logictree.tree.paths import UNREACHED, PathSpace, Weights
from logictree_models.arrays import Bools, Floats, Ints

MAX_CONDITIONS = 4096  # of the shared nodes that decide whether paths reach one node

Given = Mapping[int, int]
Filter = tuple[int, bool] | None  # keeps the leaves that do, or do not, reach a node


@dataclass(frozen=True, eq=False)
class SourceForms:
    """Entry i adds coefficient x source vector x table x region vector to a row. Row 0 is the mean."""

    rows: Ints
    sources: Ints
    regions: Ints
    amplifications: Ints  # the vector of the term's amplification, which takes the entry to the surface
    coefficients: Floats
    source_vectors: Floats


@dataclass(frozen=True, eq=False)
class MeanForms:
    """Row i + 1 is the mean given `branches[i]`: its forms, plus the terms that its node leaves alone."""

    terms: list[SourceForms]
    region_vectors: dict[int, Floats]  # by table, of regions and of amplifications
    untouched: Bools  # (kind of row, term)
    row_kinds: Ints
    reach: Floats  # the weight of the paths that reach each branch's node; NaN if it was not found

    def evaluate(self, index: int, region: int, table: Floats) -> tuple[Floats, Floats, Floats]:
        """A term's entries by level; and its rates by recurrence and by ground-motion leaf, averaged over
        the other, which order the leaves for sampling.
        """
        forms, vectors = self.terms[index], self.region_vectors[region]
        by_motion = np.einsum("r,rgz->gz", forms.source_vectors[0], table)
        values = np.empty((len(forms.rows), table.shape[2]))
        first = forms.sources == 0
        values[first] = np.einsum("eg,gz->ez", vectors[forms.regions[first]], by_motion)
        for vector in sorted({*forms.regions[~first].tolist(), int(forms.regions[0])}, reverse=True):
            by_recurrence = np.einsum("g,rgz->rz", vectors[vector], table)
            chosen = ~first & (forms.regions == vector)
            values[chosen] = np.einsum(
                "er,rz->ez", forms.source_vectors[forms.sources[chosen]], by_recurrence
            )
        return values * forms.coefficients[:, None], by_recurrence, by_motion

    def total(self, entries: Sequence[Floats], levels: int) -> tuple[Floats, Floats]:
        """Each term's mean, and the mean given each branch."""
        means, given = np.zeros((len(self.terms), levels)), np.zeros((len(self.row_kinds) + 1, levels))
        for index, (forms, values) in enumerate(zip(self.terms, entries, strict=True)):
            means[index] = values[forms.rows == 0].sum(axis=0)
            np.add.at(given, forms.rows, values)
        given = given[1:] + np.einsum("kt,tz->kz", self.untouched.astype(float), means)[self.row_kinds]
        given[~(self.reach > 0)] = np.nan
        return means, given


def tree_branches(space: PathSpace) -> list[tuple[int, int]]:
    """Every (node, branch) that some path takes."""
    taken = {
        (node, branch)
        for table in space.tables
        for node, column in zip(table.nodes, table.choices.T, strict=True)
        for branch in np.unique(column).tolist()
    }
    return sorted(pair for pair in taken if pair[1] != UNREACHED)


class FormBuilder:
    """Builds the forms for one set of weights."""

    def __init__(self, space: PathSpace, terms: Sequence[SourceInRegion], weights: Weights) -> None:
        self._space, self._terms, self._weights = space, terms, weights
        self._shared = set(space.shared)
        self._entries: list[list[tuple[int, int, int, int, float]]] = [[] for _ in terms]
        self._vectors: list[dict[object, tuple[int, Floats]]] = [{} for _ in space.tables]
        self._source_vectors: list[dict[int, int]] = [{} for _ in terms]
        self._users: dict[int, list[int]] = {}
        for index, table in enumerate(space.tables):
            for node in table.nodes:
                self._users.setdefault(node, []).append(index)
        self._terms_of: dict[int, list[int]] = {}
        for index, term in enumerate(terms):
            for table_index in term.tables:
                self._terms_of.setdefault(table_index, []).append(index)
        uses = (
            Counter(node for table in term.tables for node in space.tables[table].nodes) for term in terms
        )
        self._crossing = [[node for node, count in each.items() if count > 1] for each in uses]

    def mean_parts(self, index: int) -> list[tuple[Floats, Floats]]:
        """A term's mean as (weights of recurrences, weights of ground-motion leaves) pairs."""
        term = self._terms[index]
        return [
            (
                weight * term.recurrences.by_recurrence(self._vector(term.source, given, None)[1]),
                self._vector(term.region, given, None)[1],
            )
            for given, weight in self._conditions(self._crossing[index])
        ]

    def build(self, branches: Sequence[tuple[int, int]]) -> MeanForms:
        for index in range(len(self._terms)):
            self._add(0, index, {}, {}, 1.0)
        rows: dict[int, dict[int, int]] = {}
        for row, (node, branch) in enumerate(branches, 1):
            rows.setdefault(node, {})[branch] = row
        kinds: dict[tuple[int, ...], int] = {}
        found = {node: self._add_node(node, own) for node, own in rows.items()}
        row_kinds = [kinds.setdefault(found[node][1], len(kinds)) for node, _ in branches]
        untouched = np.ones((len(kinds), len(self._terms)), bool)
        for touched, kind in kinds.items():
            untouched[kind, list(touched)] = False
        return MeanForms(
            [self._source_forms(index) for index in range(len(self._terms))],
            {
                region: np.array([v for _, v in self._vectors[region].values()])
                for region in sorted({table for term in self._terms for table in term.tables[1:]})
            },
            untouched,
            np.array(row_kinds, np.int64),
            np.array([found[node][0] for node, _ in branches]),
        )

    def _add_node(self, node: int, rows: Mapping[int, int]) -> tuple[float, tuple[int, ...]]:
        """Adds a node's rows. Returns the weight of the paths that reach it, and the terms that it touches.

        A path reaches the node if any source or region does. Given the shared nodes that guard it, they
        do so independently.
        """
        tables, users = self._space.tables, self._users[node]
        certain = any((tables[user].columns([node]) != UNREACHED).all() for user in users)
        guarding = (
            []
            if certain
            else sorted(self._shared.intersection(g for user in users for g in tables[user].guards[node]))
        )
        involved = {user for at in (node, *guarding) for user in self._users[at]}
        touched = tuple(sorted({index for user in involved for index in self._terms_of.get(user, ())}))
        if math.prod(len(self._weights[guard]) for guard in guarding) > MAX_CONDITIONS:
            return math.nan, touched
        cases = []
        for given, weight in self._conditions(guarding):
            if weight > 0:
                # Log of the chance that each user misses the node; no sum below takes a difference.
                misses = {} if certain else {user: self._ln_miss(user, given, node) for user in users}
                cases.append((given, weight, misses))
        reach = (
            1.0 if certain else sum(weight * -math.expm1(sum(misses.values())) for _, weight, misses in cases)
        )
        for (given, weight, misses), index in product(cases if reach > 0 else (), touched):
            term = self._terms[index]
            others = (
                -math.inf
                if certain
                else sum(miss for user, miss in misses.items() if user not in term.tables)
            )
            for branch, row in rows.items():
                fixed, share = {**given, node: branch}, weight / reach
                if others < 0:
                    self._add(row, index, fixed, {}, share * -math.expm1(others))
                # Else by the first of the term's own tables that reaches it.
                for first, table in enumerate(term.tables):
                    if misses.get(table, 0) < 0 and others > -math.inf:
                        only = {each: (node, each == table) for each in term.tables[: first + 1]}
                        self._add(row, index, fixed, only, share * math.exp(others))
        return reach, touched

    def _ln_miss(self, user: int, given: Given, node: int) -> float:
        reached, missed = (
            self._vector(user, given, (node, reaches), keep=False)[1].sum() for reaches in (True, False)
        )
        return -math.log1p(reached / missed) if missed > 0 else -math.inf

    def _conditions(self, nodes: Sequence[int]) -> Iterator[tuple[dict[int, int], float]]:
        for branches in product(*(range(len(self._weights[node])) for node in nodes)):
            given = dict(zip(nodes, branches, strict=True))
            yield given, math.prod(float(self._weights[node][branch]) for node, branch in given.items())

    def _add(self, row: int, index: int, given: Given, only: Mapping[int, Filter], share: float) -> None:
        term = self._terms[index]
        for crossing, weight in self._conditions(
            [node for node in self._crossing[index] if node not in given]
        ):
            if weight > 0:
                both = {**given, **crossing}
                vector, region, *soil = (self._vector(each, both, only.get(each))[0] for each in term.tables)
                local = self._source_vectors[index].setdefault(vector, len(self._source_vectors[index]))
                self._entries[index].append((row, local, region, soil[0] if soil else 0, share * weight))

    def _vector(self, index: int, given: Given, only: Filter, keep: bool = True) -> tuple[int, Floats]:
        table, known = self._space.tables[index], self._vectors[index]
        only = only if only and only[0] in table.nodes else None
        key = (frozenset(pair for pair in given.items() if pair[0] in table.nodes), only)
        if key in known:
            return known[key]
        vector = table.leaf_weights(self._weights, given)
        if only:
            vector *= (table.columns([only[0]])[:, 0] != UNREACHED) == only[1]
        return known.setdefault(key, (len(known), vector)) if keep else (-1, vector)

    def _source_forms(self, index: int) -> SourceForms:
        term = self._terms[index]
        vectors = [vector for _, vector in self._vectors[term.source].values()]
        rows, sources, regions, soils, coefficients = map(np.array, zip(*self._entries[index], strict=True))
        source_vectors = np.array(
            [term.recurrences.by_recurrence(vectors[place]) for place in self._source_vectors[index]]
        )
        return SourceForms(rows, sources, regions, soils, coefficients, source_vectors)
