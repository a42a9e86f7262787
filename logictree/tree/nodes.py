"""Nodes, and the expressions that they stand in: a tree file with its references resolved."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from logictree.formats.values import BROKEN, same_id
from logictree.problems import Position


@dataclass(eq=False)
class Branch:
    id: str
    weight: float | dict[float, float]  # by period; period 0 is PGA
    position: Position
    note: str = ""
    label: str = ""  # for figures; empty if none was given
    weight_position: Position | None = None  # in YAML or in a table's cell; None in a distribution

    @property
    def has_weight(self) -> bool:
        return any(self.weight.values()) if isinstance(self.weight, dict) else self.weight > 0


@dataclass(eq=False)
class Node:
    """One epistemic choice. `under` is the (node, branch id) that it is written in, if any."""

    name: str
    branches: list[Branch]
    position: Position
    note: str = ""
    illustrative: bool = False
    named: bool = False
    under: tuple[Node, str] | None = None
    label: str = ""  # for figures; empty if none was given
    weights_from: Literal["typed", "table", "distribution"] = "typed"
    origin: str = ""  # the table or the distribution, in words

    def find(self, branch_id: str) -> int | None:
        """The index of a branch. The spelling decides first, so that `1.1` and `1.10` can both be ids."""
        ids = [branch.id for branch in self.branches]
        if branch_id in ids:
            return ids.index(branch_id)
        return next((index for index, known in enumerate(ids) if same_id(known, branch_id)), None)


@dataclass(eq=False)
class Scalar:
    value: Any
    position: Position


@dataclass(eq=False)
class Items:
    items: list[Expression]
    position: Position

    @cached_property
    def plain(self) -> bool:
        """Whether it holds only scalars, or lists of them, as the long lists of a study do."""
        return all(
            isinstance(item, Scalar) or (isinstance(item, Items) and item.plain) for item in self.items
        )


@dataclass(eq=False)
class Fields:
    fields: dict[str, Expression]
    position: Position
    key_positions: Mapping[str, Position]
    note: str = ""


@dataclass(eq=False)
class Computed(Fields):
    """A mapping that stands for a number, which `work` finds from its values on each leaf."""

    work: Callable[[Mapping[str, Any]], float] = field(kw_only=True)


@dataclass(eq=False)
class Choice:
    """One value for each branch of a node. `$name.field` and `depends_on` are choices on the named node."""

    node: Node
    values: list[Expression]
    position: Position
    conditional: bool = False
    distribution: Fields | None = None  # that the branches stand for


@dataclass(eq=False)
class Groups:
    """WAACY groups: which group's nodes a path reaches depends on the leaf's magnitudes.

    `shared` lists nodes written in groups inside a node that several sources may name. Each source
    gets its own copy of those.
    """

    groups: Fields
    position: Position
    shared: list[Node] = field(default_factory=list)


Expression = Scalar | Items | Fields | Choice | Groups
Assignment = dict[Node, int]
Keys = Sequence[str | int]


def children(expression: Expression) -> list[Expression]:
    match expression:
        case Items():
            return expression.items
        case Fields():
            return list(expression.fields.values())
        case Choice():
            return expression.values
        case Groups():
            return [expression.groups]
    return []


def walk(expression: Expression, plain: bool = True) -> Iterator[Expression]:
    """Every expression inside, once each, in the order written. Without `plain`, no plain list's items."""
    seen, stack = set(), [expression]
    while stack:
        if (current := stack.pop()) not in seen:
            seen.add(current)
            yield current
            if plain or not (isinstance(current, Items) and current.plain):
                stack.extend(reversed(children(current)))


def alternatives(expression: Expression) -> list[Expression]:
    """What the expression may be once the nodes at its top are decided. A distribution stays a mapping."""
    if isinstance(expression, Choice) and expression.distribution:
        return [expression.distribution]
    if not isinstance(expression, Choice):
        return [expression]
    return list(dict.fromkeys(found for value in expression.values for found in alternatives(value)))


def member(expression: Expression, key: str) -> Expression:
    """The value at a key on each branch; None on the branches that lack it."""
    if isinstance(expression, Choice) and expression.distribution and key in expression.distribution.fields:
        return expression.distribution.fields[key]
    if isinstance(expression, Choice):
        return replace(expression, values=[member(value, key) for value in expression.values])
    if isinstance(expression, Fields) and key in expression.fields:
        return expression.fields[key]
    broken = isinstance(expression, Scalar) and expression.value is BROKEN
    return Scalar(BROKEN if broken else None, expression.position)


def locate(
    expression: Expression, assignment: Assignment, keys: Keys, name: str, *, at_key: bool = False
) -> tuple[Position, str]:
    """Where the value at `keys` was typed on one leaf, and its place as a node there would be named."""
    remaining = list(keys)
    while True:
        match expression:
            case Choice() if expression.node in assignment:
                index = assignment[expression.node]
                node, expression = expression.node, expression.values[index]
                if (
                    remaining
                    and node.name == name
                    and not isinstance(expression, Scalar)
                    and node.weights_from != "distribution"
                ):
                    name += f"[{node.branches[index].id}]"
            case Groups():
                expression = expression.groups
            case Fields() if remaining and remaining[0] in expression.fields:
                key = str(remaining.pop(0))
                if at_key and not remaining:
                    return expression.key_positions[key], name
                name, expression = f"{name}.{key}" if name else key, expression.fields[key]
            case Items() if remaining and remaining[0] in range(len(expression.items)):
                index = int(remaining.pop(0))
                name, expression = f"{name}.{index + 1}", expression.items[index]
            case _:
                return expression.position, name
