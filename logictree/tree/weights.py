"""Reads the weights of a node's branches and checks their sum."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from logictree.formats.values import Map, spelling
from logictree.periods import at_period, imt_name, parse_imt
from logictree.tree.formulas import AlreadyReportedError, evaluate, is_formula
from logictree_models.errors import ModelError

SUM_TOLERANCE = 1e-6 * (1 + 1e-6)  # so that 0.333333 three times passes, whatever the rounding

Weight = float | dict[float, float]


def read_fraction(value: Any) -> float:
    """A number, or an exact fraction such as 1/3."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, Map) and is_formula(value):
        return _constant(value)
    text = spelling(value) if isinstance(value, str | bool | None) else "a list or mapping"
    if text.endswith("%"):
        raise ModelError(f"{text} is a percentage", "write a fraction of 1, as 0.2 for 20%")
    try:
        numerator, denominator = text.split("/")
        return float(Fraction(float(numerator)) / Fraction(float(denominator)))
    except (ValueError, ZeroDivisionError, OverflowError):
        fix = "write it as 0.2 or 1/3, without quotes"
        raise ModelError(f"expected a number or a fraction, not {text}", fix) from None


def _constant(formula: Map) -> float:
    try:
        return evaluate(formula)
    except (ModelError, AlreadyReportedError) as error:
        fix = "a weight's formula takes plain numbers; for weights that follow a node, use `depends_on`"
        raise ModelError(getattr(error, "message", "the formula is broken"), fix) from None


def read_weight(value: Any) -> Weight:
    if not (isinstance(value, Map) and list(value) == ["by_period"] and isinstance(value["by_period"], Map)):
        return _not_negative(read_fraction(value))
    weights = {
        parse_imt(key): _not_negative(read_fraction(entry)) for key, entry in value["by_period"].items()
    }
    if not weights or len(weights) < len(value["by_period"]):
        raise ModelError("by_period is empty or repeats a period", "give each period once")
    return weights


def _not_negative(weight: float) -> float:
    if weight < 0:
        raise ModelError(f"the weight {weight:g} is negative", "use weights from 0 to 1")
    return weight


def weights_at(weights: Sequence[Weight], period: float) -> list[float]:
    values = [at_period(weight, period) if isinstance(weight, dict) else weight for weight in weights]
    by_period = any(isinstance(weight, dict) for weight in weights)
    check_sum(values, "weights", f" at {imt_name(period)}" if by_period else "")
    return values


def check_weights(weights: Sequence[Weight]) -> None:
    """The weights sum to 1 at every period that any of them lists."""
    listed = {period for weight in weights if isinstance(weight, dict) for period in weight}
    for period in sorted(listed) or [0.0]:
        weights_at(weights, period)


def check_sum(values: Sequence[float], what: str, where: str = "", field: tuple[str | int, ...] = ()) -> None:
    total = math.fsum(values)
    if abs(total - 1) <= SUM_TOLERANCE:
        return
    if abs(total - 100) < 1:
        raise ModelError(f"the {what} sum to {total:g}{where}, like percentages", "divide each by 100", field)
    raise ModelError(
        f"the {what} sum to {total:.7g}{where}, not 1",
        f"change them to sum to 1 (fractions such as 1/3 are allowed; {what} are never rescaled)",
        field,
    )
