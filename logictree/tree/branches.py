"""Reads a node's branches, from `values` and `weights` or from `branches`."""

from typing import Any

from logictree.formats.values import Map, Seq, same_id, spelling
from logictree.problems import InputError, Position, Problem, suggest
from logictree.tree.nodes import Branch
from logictree.tree.weights import Weight, check_weights, read_weight
from logictree_models.errors import ModelError
from logictree_models.units import in_own_unit

BRANCH_KEYS = ("id", "weight", "value", "note", "label")

Entry = tuple[Branch, Any, Position]  # a branch, its value, and where that value stands


def read_branches(node: Map, name: str, problems: list[Problem]) -> list[Entry]:
    """The branches, or none if they are unreadable. Wrong weights are reported but keep their branches."""
    before = len(problems)
    key = "branches" if "branches" in node else "values"
    try:
        if not isinstance(node[key], Seq) or not node[key]:
            fix = f"list at least one (`{key}` makes a mapping a node, and cannot be a name)"
            raise InputError(Problem(node.positions[key], name, f"`{key}` is not a list of branches", fix))
        entries = (_named if key == "branches" else _listed)(node, name, problems)
    except InputError as error:
        problems.extend(error.problems)
        return []
    if len(problems) == before:
        try:
            check_weights([branch.weight for branch, _, _ in entries])
        except ModelError as error:
            position = node.positions.get("weights", node.key_positions[key])
            problems.append(Problem(position, name, error.message, error.fix))
    seen: dict[str | float, Branch] = {}
    for branch, value, _ in entries:
        # A repeated number in `values` is a mistake. As ids, 1.1 and 1.10 are two spellings: both may stand.
        number = in_own_unit(value) if key == "values" else None
        identity = float(number) if isinstance(number, float) else branch.id
        if first := seen.get(identity) or (key == "branches" and _same_number(branch.id, seen)):
            here, there = branch.position, first.position
            other = f"column {there.column}" if there.line == here.line else f"line {there.line}"
            other = other if there.file == here.file else str(there)
            message = f"the branch '{branch.id}' appears twice, here and at {other}"
            fix = "rename one, or merge them" if key == "branches" else "correct one, or merge the two"
            problems.append(Problem(here, name, message, fix))
        seen.setdefault(identity, branch)
    return entries


def read_label(holder: Map, name: str, problems: list[Problem]) -> str:
    """On one line, and empty if there is none."""
    label = holder.get("label")
    if isinstance(label, Map | Seq):
        problems.append(Problem(holder.positions["label"], name, "a label is text", "put it in quotes"))
        return ""
    return "" if label is None else " ".join(spelling(label).split())


def _same_number(branch_id: str, seen: dict[str | float, Branch]) -> Branch | None:
    """The branch `80` that `80.0` repeats."""
    whole = branch_id.removesuffix(".0")
    return next(
        (seen[other] for other in (whole, f"{whole}.0") if other in seen and same_id(other, branch_id)), None
    )


def _listed(node: Map, name: str, problems: list[Problem]) -> list[Entry]:
    values, weights = node["values"], node.get("weights")
    if not isinstance(weights, Seq) or len(weights) != len(values):
        if weights is None and node.keys() - {"values", "weights", "note", "illustrative", "label"}:
            raise InputError  # the unknown key is reported, and is likely to be `weights` misspelt
        found = (
            f"{len(weights)} weight{'s' * (len(weights) != 1)}"
            if isinstance(weights, Seq)
            else "no list of weights"
        )
        position = node.positions.get("weights", node.position)
        fix = "give one weight a value, as in [0.2, 0.6, 0.2]"
        if isinstance(weights, Seq) and any(map(_may_be_split, (values, weights))):
            fix += " (a decimal comma splits a number in two: write 0.2, not 0,2)"
        raise InputError(Problem(position, name, f"{len(values)} values but {found}", fix))
    entries = []
    for value, at, weight, weight_at in zip(
        values, values.positions, weights, weights.positions, strict=True
    ):
        if isinstance(value, Map | Seq):
            fix = "use `branches`, each with an id, a weight and a value"
            raise InputError(Problem(at, name, "`values` takes numbers and names only", fix))
        branch = Branch(spelling(value), _weight(weight, weight_at, name, problems), at)
        branch.weight_position = weight_at
        entries.append((branch, value, at))
    return entries


def _may_be_split(numbers: Seq) -> bool:
    """Whether `[0,2,0,8]` may have been meant as two numbers."""
    return len(numbers) % 2 == 0 and numbers[:1] == [0] and all(spelling(n).isdigit() for n in numbers)


def _named(node: Map, name: str, problems: list[Problem]) -> list[Entry]:
    entries, mistakes = [], []
    for item, at in zip(node["branches"], node["branches"].positions, strict=True):
        given = item if isinstance(item, Map) else Map(at)
        unknown = [
            Problem(
                given.key_positions[key], name, f"unknown key '{key}' in a branch", suggest(key, BRANCH_KEYS)
            )
            for key in given
            if key not in BRANCH_KEYS
        ]
        lacking = [key for key in BRANCH_KEYS[:3] if key not in given]
        if unknown:
            mistakes += unknown
        elif lacking or isinstance(given["id"], Map | Seq | None):
            message = f"the branch has no {' or '.join(lacking or ['id'])}"
            mistakes.append(Problem(at, name, message, "write {id: NAME, weight: 0.5, value: ...}"))
        else:
            weight = _weight(given["weight"], given.positions["weight"], name, problems)
            note, label = spelling(given.get("note") or ""), read_label(given, name, problems)
            branch = Branch(spelling(given["id"]), weight, at, note, label, given.positions["weight"])
            entries.append((branch, given["value"], given.positions["value"]))
    if mistakes:
        raise InputError(*mistakes)
    return entries


def _weight(value: Any, position: Position, name: str, problems: list[Problem]) -> Weight:
    try:
        return read_weight(value)
    except ModelError as error:
        problems.append(Problem(position, name, error.message, error.fix))
        return 1.0
