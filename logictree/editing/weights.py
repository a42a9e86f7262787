"""A node's new weights: those that were asked for, and siblings that keep the sum at 1."""

import math
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from typing import Any

from logictree.periods import at_period, parse_imt
from logictree.problems import InputError, Problem, suggest
from logictree.tree.nodes import Node
from logictree.tree.weights import SUM_TOLERANCE, Weight, check_sum, read_fraction
from logictree_models.errors import ModelError


def new_weights(
    node: Node, old: list[Weight], asked: Mapping[Any, Any], run_periods: Sequence[float], digits: int = 12
) -> list[Weight]:
    """`asked` gives a branch a number, or numbers by IMT. Siblings' weights are rounded to `digits`."""
    try:
        return _new_weights(node, old, asked, run_periods, digits)
    except ModelError as error:
        raise InputError(Problem(node.position, node.name, error.message, error.fix)) from None


def _new_weights(
    node: Node, old: list[Weight], asked: Mapping[Any, Any], run_periods: Sequence[float], digits: int
) -> list[Weight]:
    if not isinstance(asked, Mapping) or not asked:
        raise ModelError("the weights are not given by branch", "write them as {BRANCH: WEIGHT}")
    given = {_branch(node, branch): _read(weight) for branch, weight in asked.items()}
    if len(given) < len(asked):
        raise ModelError("a branch is named twice", "give each one weight")
    kept = [weight for index, weight in enumerate(old) if not isinstance(given.get(index), float)]
    periods = sorted({at for each in (*kept, *given.values()) if isinstance(each, dict) for at in each})
    if periods:  # listed, so that a change at one IMT moves no other through interpolation
        periods = sorted({*periods, *run_periods})
    columns = []
    for period in periods or [0.0]:
        fixed = {i: w if isinstance(w, float) else w.get(period) for i, w in given.items()}
        before = [0.0 if fixed.get(i) is not None else weight_at(w, period) for i, w in enumerate(old)]
        columns.append(_shared_out(before, {i: w for i, w in fixed.items() if w is not None}, digits))
    return [
        row[0] if len(set(row)) == 1 else dict(zip(periods, row, strict=True))
        for row in zip(*columns, strict=True)
    ]


def weight_at(weight: Weight, period: float) -> float:
    return at_period(weight, period) if isinstance(weight, dict) else weight


def _branch(node: Node, branch: object) -> int:
    index = node.find(str(branch))
    if index is None:
        raise ModelError(f"it has no branch '{branch}'", suggest(str(branch), [b.id for b in node.branches]))
    return index


def _read(weight: Any) -> Weight:
    if isinstance(weight, Mapping):
        return {parse_imt(str(imt)): _fraction(each) for imt, each in weight.get("by_period", weight).items()}
    return _fraction(weight)


def _fraction(value: Any) -> float:
    value = value.item() if hasattr(value, "item") else value  # numpy
    try:
        weight = float(value) if isinstance(value, str) else read_fraction(value)
    except ValueError:
        weight = read_fraction(value)
    if not 0 <= weight <= 1:
        raise ModelError(f"the weight {weight:g} is not between 0 and 1", "use weights from 0 to 1")
    return weight


def _shared_out(before: list[float], fixed: dict[int, float], digits: int) -> list[float]:
    """The other branches share what is left, in their old proportions, or equally if they had nothing."""
    weights = [fixed.get(index, weight) for index, weight in enumerate(before)]
    others = [index for index in range(len(before)) if index not in fixed]
    left = 1 - sum(Decimal(repr(weight)) for weight in fixed.values())
    if not others or left < -SUM_TOLERANCE or abs(math.fsum(weights) - 1) <= SUM_TOLERANCE:
        check_sum(weights if not others or left >= 0 else list(fixed.values()), "weights")
        return weights
    left = left if left > SUM_TOLERANCE else Decimal(0)
    had = {index: Decimal(repr(before[index])) for index in others}
    had = had if any(had.values()) else dict.fromkeys(others, Decimal(1))
    shares = {i: Context(prec=digits).plus(left * each / sum(had.values())) for i, each in had.items()}
    shares[max(others, key=had.__getitem__)] += left - sum(shares.values())  # what rounding lost
    return [float(shares[index]) if index in shares else weight for index, weight in enumerate(weights)]
