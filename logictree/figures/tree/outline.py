"""What a drawing of one source or region shows: a chain of forks, with nested chains on their branches.

Each node is laid out once, so an outline grows with the file and not with the number of paths.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from logictree.formats.values import BROKEN, spelling
from logictree.tree.expand import nodes_in
from logictree.tree.nodes import (
    Branch,
    Choice,
    Computed,
    Expression,
    Fields,
    Groups,
    Items,
    Node,
    Scalar,
    walk,
)

if TYPE_CHECKING:
    from logictree.study.study import Study
    from logictree.tree.tree import Subtree

DETAIL_LENGTH = 90
FEW_PERIODS = 4

Use = tuple[str, Expression]  # the key that an expression stands at, and the expression


@dataclass
class Twig:
    """A branch. `weight` is empty on a WAACY group, which the magnitudes choose."""

    label: str
    weight: str = ""
    detail: str = ""
    note: str = ""
    unused: bool = False  # it has no weight, or another branch is pinned
    pinned: bool = False
    ends: bool = False  # the source is inactive or absent, so no more nodes are reached
    forks: list[Fork] = field(default_factory=list)
    title: str = ""  # the team's label


@dataclass
class Fork:
    """A node. One that is laid out on another branch has no twigs here."""

    label: str
    name: str
    marks: list[str]
    note: str = ""
    shared: bool = False
    twigs: list[Twig] = field(default_factory=list)
    title: str = ""  # the team's label


@dataclass
class Outline:
    name: str
    caption: str
    notes: list[str]
    forks: list[Fork]
    title: str = ""  # the team's label


def outline(study: Study, subtree: Subtree) -> Outline:
    leaves = sum(value is not None for _, value in subtree.leaves)
    caption = [
        study.tree.kind_of(subtree),
        f"{leaves:,} {'leaf' if leaves == 1 else 'leaves'}",
    ]
    notes = [part.note for part in walk(subtree.expression) if isinstance(part, Fields) and part.note]
    flagged = dict.fromkeys(name for name, _ in study.illustrative)
    nodes = {node.name for node in nodes_in(subtree.expression)}
    inside = [name for name in flagged if name.startswith((f"{subtree.name}.", f"{subtree.name}["))]
    if subtree.name in flagged:
        caption.append("illustrative")
    elif others := [_shorten(name, subtree.name) for name in inside if name not in nodes]:
        notes.append(f"Illustrative values in {', '.join(others)}.")
    forks = _Builder(study, subtree).chain([("", subtree.expression)], frozenset(), subtree.name)
    return Outline(subtree.name, ", ".join(caption), list(dict.fromkeys(notes)), forks, subtree.label)


def weight_text(branch: Branch) -> str:
    if not isinstance(branch.weight, dict):
        return f"{branch.weight:.6g}"
    return ", ".join(
        f"{weight:.6g} at {f'{period:g} s' if period else 'PGA'}"
        for period, weight in sorted(branch.weight.items())
    )


def brief_weight(branch: Branch) -> str:
    """Only the span of a weight that has many periods. The report's inputs list them all."""
    if isinstance(branch.weight, dict) and len(branch.weight) > FEW_PERIODS:
        return f"{min(branch.weight.values()):.3g} to {max(branch.weight.values()):.3g} by period"
    return weight_text(branch)


class _Builder:
    def __init__(self, study: Study, subtree: Subtree) -> None:
        self._tree, self._subtree = study.tree, subtree
        self._drawn: set[Node | Groups] = set()

    def chain(self, uses: Iterable[Use], around: frozenset[Node | Groups], prefix: str) -> list[Fork]:
        """The forks of the expressions' outermost nodes. `around` has those of the enclosing chains."""
        found: dict[Node | Groups, list[Use]] = {}
        for key, part in _outermost(uses):
            found.setdefault(part.node if isinstance(part, Choice) else part, []).append((key, part))
        fresh = {subject for subject in found if subject not in self._drawn}
        self._drawn |= fresh
        forks = []
        # Whether the source is active decides first, and a group follows from the magnitudes.
        for subject in sorted(found, key=lambda s: (found[s][0][0] != "active", isinstance(s, Groups))):
            inner = (node for _, part in found[subject] for node in nodes_in(part))
            in_full = subject in fresh or any(node not in self._drawn for node in inner)
            if not in_full and subject in around:
                continue
            if isinstance(subject, Groups):
                fork = Fork("groups", "groups", ["by the nearest mchar and mmax"])
                if in_full:
                    fork.twigs = self._groups(subject, around.union(found))
            else:
                fork = self._fork(subject, prefix, first=subject in fresh)
                if in_full:
                    fork.twigs = self._twigs(subject, found[subject], around.union(found), subject in fresh)
            if subject not in fresh:
                fork.marks = ["the same choice again" if in_full else "as on the branch above"]
            forks.append(fork)
        return forks

    def _fork(self, node: Node, prefix: str, *, first: bool) -> Fork:
        tree, marks = self._tree, []
        index = tree.nodes.index(node)
        others = [
            subtree.name
            for subtree, table in zip(tree.subtrees, tree.space.tables, strict=True)
            if index in table.nodes and subtree is not self._subtree
        ]
        if others:
            marks.append(
                f"shared with {' and '.join(others) if len(others) < 3 else f'{len(others)} others'}"
            )
        if node.origin:
            marks.append(node.origin)
        if node.illustrative:
            marks.append("illustrative")
        label = _shorten(_shorten(node.name, prefix), self._subtree.name)
        return Fork(label, node.name, marks, node.note if first else "", bool(others), title=node.label)

    def _twigs(
        self, node: Node, uses: list[Use], around: frozenset[Node | Groups], first: bool
    ) -> list[Twig]:
        pin, twigs = self._tree.pins.get(node), []
        for index, branch in enumerate(node.branches):
            values = [(key, part.values[index]) for key, part in uses if isinstance(part, Choice)]
            absent = any(key == "" and _is(value, None) for key, value in values)
            twigs.append(
                Twig(
                    branch.id,
                    brief_weight(branch),
                    "absent" if absent else _detail(branch.id, values),
                    branch.note if first else "",
                    unused=not branch.has_weight if pin is None else pin != index,
                    pinned=pin == index,
                    ends=absent or any(key == "active" and _is(value, False) for key, value in values),
                    forks=self.chain(values, around, f"{node.name}[{branch.id}]"),
                    title=branch.label,
                )
            )
        return twigs

    def _groups(self, groups: Groups, around: frozenset[Node | Groups]) -> list[Twig]:
        twigs = []
        for name, group in groups.groups.fields.items():
            forks = self.chain([(name, group)], around, "")
            for fork in forks:
                fork.label = fork.label.rpartition(f"groups.{name}.")[2]
            twigs.append(Twig(name, detail=_detail(name, [(name, group)]), forks=forks))
        return twigs


def _outermost(uses: Iterable[Use]) -> Iterator[tuple[str, Choice | Groups]]:
    seen, stack = set(), list(uses)[::-1]
    while stack:
        key, part = use = stack.pop()
        if use in seen:
            continue
        seen.add(use)
        if isinstance(part, Choice | Groups):
            yield key, part
        elif isinstance(part, Fields):
            stack += reversed(part.fields.items())
        elif isinstance(part, Items):
            stack += ((key, item) for item in reversed(part.items))


def _is(expression: Expression, value: object) -> bool:
    return isinstance(expression, Scalar) and expression.value is value


def _shorten(name: str, prefix: str) -> str:
    return name.removeprefix(f"{prefix}.")


def _detail(branch_id: str, values: list[Use]) -> str:
    """The branch's fixed values, in brief, where its id does not say them."""
    parts: dict[str, list[str]] = {}
    for key, value in values:
        if isinstance(value, Computed) and "fractile" in value.fields:
            continue
        pairs = value.fields.items() if isinstance(value, Fields) else [(key, value)]
        for name, item in pairs:
            if (text := _brief(item)) and text != branch_id and name != "label":
                parts.setdefault(name, []).append(text)
    detail = ", ".join(f"{name} {' / '.join(dict.fromkeys(texts))}" for name, texts in parts.items())
    return detail if len(detail) <= DETAIL_LENGTH else detail[:DETAIL_LENGTH].rpartition(" ")[0] + " ..."


def _brief(expression: Expression, depth: int = 2) -> str:
    """A scalar or a short list as typed; empty for anything larger."""
    if isinstance(expression, Scalar):
        return "" if expression.value is BROKEN else spelling(expression.value)
    if isinstance(expression, Items) and depth and len(expression.items) <= 4:
        items = [_brief(item, depth - 1) for item in expression.items]
        return f"[{', '.join(items)}]" if all(items) else ""
    return ""
