"""Moves a source's choices down to the fields that they change, and writes them as nodes.

OpenQuake's tree changes a whole source, one branch set after another. A reader wants to see that only
the dip is uncertain, so each field gets its own tree, without the choices that do not matter to it.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from logictree.openquake.branch_sets import BranchSet
from logictree.openquake.writing import Commented, Names, node

_OPENED = ("rate", "mfd", "rupture")


@dataclass(frozen=True)
class Switch:
    """One outcome for each branch of a set. None stands where the source is absent, so any value will do."""

    over: BranchSet
    cases: tuple[Any, ...]


def outcomes(tree: Any) -> Iterator[Any]:
    if isinstance(tree, Switch):
        for case in tree.cases:
            yield from outcomes(case)
    elif tree is not None:
        yield tree


def _mapped(tree: Any, change: Callable[[Any], Any]) -> Any:
    """`tree` with each outcome changed, and without the choices that then make no difference."""
    if not isinstance(tree, Switch):
        return change(tree)
    cases = tuple(_mapped(case, change) for case in tree.cases)
    present = [case for case in cases if case is not None]
    if all(case == present[0] for case in present):
        return present[0] if present else None
    return Switch(tree.over, cases)


def _by_field(tree: Any, top: bool) -> Any:
    """A mapping of trees, if all outcomes are mappings of one form; else the tree itself."""
    forms = {(*value, value.get("kind")) if isinstance(value, dict) else None for value in outcomes(tree)}
    if len(forms) > 1 or None in forms:
        return tree
    fields = {}
    for key in next(outcomes(tree)):
        field = _mapped(tree, lambda value, key=key: None if value is None else value[key])  # type: ignore[misc]
        fields[key] = _by_field(field, top=False) if top and key in _OPENED else field
    return fields


def factored(tree: Any) -> Any:
    """A source's mapping, from the tree of the whole mappings that it takes."""
    fields = _by_field(tree, top=True)
    if isinstance(fields, dict):
        active = _mapped(tree, lambda value: value is not None)
        return fields if active is True else {"kind": fields["kind"], "active": active} | fields
    absent = {"active": False} | next(outcomes(tree))
    return _mapped(tree, lambda value: value or absent)


class Nodes:
    """A branch set that is used once stands in place. One that is used more is named, and so shared."""

    def __init__(self, sources: dict[str, Any], names: Names) -> None:
        self._names = names
        self._uses: Counter[BranchSet] = Counter()
        self._count(sources)
        self._named: dict[BranchSet, str] = {}
        self.declared: dict[str, Any] = {}

    def uses(self, branch_set: BranchSet) -> bool:
        return branch_set in self._uses

    def _count(self, value: Any) -> None:
        if isinstance(value, Switch):
            self._uses[value.over] += 1
        for inner in (
            value.cases if isinstance(value, Switch) else value.values() if isinstance(value, dict) else ()
        ):
            self._count(inner)

    def written(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self.written(field) for key, field in value.items()}
        if not isinstance(value, Switch):
            return value
        over, ids = value.over, Names()
        labels = [ids.label(branch.id) for branch in over.branches]
        weights = [branch.weight for branch in over.branches]
        origin = f"branch set {over.id} ({over.kind})"
        if self._uses[over] == 1 and None not in value.cases:
            return Commented(node(labels, weights, [self.written(case) for case in value.cases]), origin)
        if over not in self._named:
            self._named[over] = self._names.new(over.id)
            self.declared[self._named[over]] = Commented(node(labels, weights, labels), origin)
        cases = {
            k: self.written(case) for k, case in zip(labels, value.cases, strict=True) if case is not None
        }
        conditional: dict[str, Any] = {"depends_on": self._named[over], "cases": cases}
        if len(cases) < len(labels):
            conditional["default"] = Commented(next(outcomes(value)), "never used: the source is not active")
        return conditional
