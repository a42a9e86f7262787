"""Lists the leaves of one source or one region: every way to decide the nodes that it reaches."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from logictree.tree.formulas import worked
from logictree.tree.nodes import (
    Assignment,
    Choice,
    Computed,
    Expression,
    Fields,
    Groups,
    Items,
    Node,
    Scalar,
    children,
    member,
    walk,
)

Leaf = tuple[Assignment, Any]


class TooManyLeavesError(Exception):
    pass


class Expander:
    """Expands expressions bottom up. Equal parts of different leaves are the same object, which lets
    callers validate each part once. Groups are left as they are, for `with_groups`.
    """

    def __init__(self, pins: Mapping[Node, int], limit: int) -> None:
        self._pins, self._limit = pins, limit
        self._known: dict[Expression, list[Leaf]] = {}

    def leaves(self, expression: Expression) -> list[Leaf]:
        if isinstance(expression, Scalar):
            return [({}, expression.value)]
        if expression not in self._known:
            match expression:
                case Choice():
                    found = self._choose(expression, self.leaves)
                case Computed():
                    found = [
                        (assignment, worked(expression.work, row, expression.position))
                        for assignment, row in self._combine(expression.fields)
                    ]
                case Fields():
                    found = self._combine(expression.fields)
                case Items() if expression.plain:
                    found = [({}, _listed(expression))]
                case Items():
                    rows = self._combine(dict(enumerate(expression.items)))
                    found = [(assignment, list(row.values())) for assignment, row in rows]
                case _:
                    found = [({}, expression)]
            self._known[expression] = found
        return self._known[expression]

    def source_leaves(self, expression: Expression) -> list[Leaf]:
        """As `leaves`, but an inactive source is None and reaches no more of its nodes."""
        if isinstance(expression, Choice):
            return self._choose(expression, self.source_leaves)
        if not (isinstance(expression, Fields) and "active" in expression.fields):
            return self.leaves(expression)
        states = self.leaves(expression.fields["active"])
        inactive: list[Leaf] = [(assignment, None) for assignment, state in states if state is False]
        if len(inactive) == len(states):
            return inactive
        return [leaf for leaf in self.leaves(expression) if leaf[1]["active"] is not False] + inactive

    def with_groups(self, leaf: Leaf, reached: Iterable[tuple[Groups, str]]) -> list[Leaf]:
        """The leaf with the nodes of the reached groups decided: pairs of its value and theirs."""
        groups = {(holder, name): holder.groups.fields[name] for holder, name in reached}
        return [
            (assignment, (leaf[1], values))
            for assignment, _, values in self._join([leaf], self._combine(groups))
        ]

    def check_size(self, count: int) -> None:
        if count > self._limit:
            raise TooManyLeavesError

    def _choose(self, choice: Choice, expand: Callable[[Expression], list[Leaf]]) -> list[Leaf]:
        node, found = choice.node, []
        for index, (branch, value) in enumerate(zip(node.branches, choice.values, strict=True)):
            if branch.has_weight or self._pins.get(node) == index:
                found += [
                    ({node: index, **assignment}, resolved)
                    for assignment, resolved in expand(value)
                    if assignment.get(node, index) == index
                ]
                self.check_size(len(found))
        return found

    def _combine(self, parts: Mapping[Any, Expression]) -> list[Leaf]:
        options = {key: self.leaves(part) for key, part in parts.items()}
        rows: list[Leaf] = [({}, {key: leaves[0][1] for key, leaves in options.items()})]
        for key, leaves in options.items():
            if leaves[0][0]:
                rows = [(both, {**row, key: value}) for both, row, value in self._join(rows, leaves)]
        return rows

    def _join(self, left: list[Leaf], right: list[Leaf]) -> list[tuple[Assignment, Any, Any]]:
        common = list(_reached(left) & _reached(right))
        by_common: dict[tuple[int | None, ...], list[Leaf]] = {}
        matches = []
        for assignment, _ in left:
            key = tuple(map(assignment.get, common))
            if key not in by_common:
                decided = [
                    (node, index) for node, index in zip(common, key, strict=True) if index is not None
                ]
                by_common[key] = [leaf for leaf in right if all(leaf[0].get(n, i) == i for n, i in decided)]
            matches.append(by_common[key])
        self.check_size(sum(map(len, matches)))
        return [
            (assignment | other, value, other_value)
            for (assignment, value), found in zip(left, matches, strict=True)
            for other, other_value in found
        ]


def _listed(plain: Any) -> list[Any]:
    return [item.value if isinstance(item, Scalar) else _listed(item) for item in plain.items]


def _reached(leaves: list[Leaf]) -> set[Node]:
    return set().union(*(assignment for assignment, _ in leaves))


def nodes_in(expression: Expression) -> list[Node]:
    return list(
        dict.fromkeys(part.node for part in walk(expression, plain=False) if isinstance(part, Choice))
    )


def with_own_groups(expression: Expression, source: str) -> Expression:
    """The source with its own copy of any WAACY groups that it takes from a shared named node."""
    shared = [
        node for part in walk(expression, plain=False) if isinstance(part, Groups) for node in part.shared
    ]
    if not shared:
        return expression
    copies = {node: replace(node, name=f"{source}.{node.name}") for node in shared}
    for copy in copies.values():
        if copy.under and copy.under[0] in copies:
            copy.under = (copies[copy.under[0]], copy.under[1])

    def rebuild(part: Expression) -> Expression:
        match part:
            case Choice():
                return replace(
                    part, node=copies.get(part.node, part.node), values=list(map(rebuild, part.values))
                )
            case Fields():
                return replace(part, fields={key: rebuild(value) for key, value in part.fields.items()})
            case Items():
                return replace(part, items=list(map(rebuild, part.items)))
            case Groups():
                fields = {key: rebuild(value) for key, value in part.groups.fields.items()}
                return Groups(replace(part.groups, fields=fields), part.position)
        return part

    return rebuild(expression)


def guards(expression: Expression) -> dict[Node, frozenset[Node]]:
    """For each node of a source or region, the nodes that may decide whether a path reaches it."""
    found: dict[Node, frozenset[Node]] = {}
    seen: set[tuple[Expression, frozenset[Node]]] = set()
    everything = frozenset(nodes_in(expression))
    activity = frozenset(nodes_in(member(expression, "active")))

    def visit(part: Expression, above: frozenset[Node]) -> None:
        if isinstance(part, Scalar) or (isinstance(part, Items) and part.plain) or (part, above) in seen:
            return
        seen.add((part, above))
        if isinstance(part, Choice):
            found[part.node] = (found.get(part.node, frozenset()) | above) - {part.node}
            above |= {part.node}
        elif isinstance(part, Groups):
            above = everything  # the magnitudes that pick a group may follow any node
        for child in children(part):
            visit(child, above)

    visit(expression, activity)
    return found
