"""Numbers that are worked out on each leaf, from `{formula: ..., with: {...}}`."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from logictree.formats.values import BROKEN, Map, Number, spelling
from logictree.problems import Position, suggest
from logictree_calculators.formula import Formula
from logictree_models.errors import ModelError
from logictree_models.units import KINDS, in_own_unit, size_of, split_unit

KEYS = {"formula", "with", "note", "illustrative", "nodes"}
_parsed = lru_cache(maxsize=1024)(Formula)


class Worked(Number):
    """A number, with the mapping that it came from."""

    given: dict[str, Any]


class Unworked(dict[str, Any]):
    """A mapping that gives no number, and why. That is an error only where a number must stand: a formula
    of the rupture is for its own reader, and `distribution` may be a user's name.
    """

    error: ModelError


def is_formula(value: Map) -> bool:
    """Else `formula` is a user's name for something."""
    text = value.get("formula")
    is_node = isinstance(text, Map) and bool({"values", "branches", "depends_on"} & text.keys())
    return value.keys() <= KEYS and (isinstance(text, str) or is_node)


def worked(work: Callable[[Mapping[str, Any]], float], given: dict[str, Any], position: Position) -> Any:
    try:
        # Rounded, so that 7.1 + 0.2 is 7.3 in names, bins and the cache.
        text = f"{work(given):.14g}"
    except ModelError as error:
        unworked = Unworked(given)
        unworked.error = error
        return unworked
    except AlreadyReportedError:
        return BROKEN
    number = Worked(float(text), text, position, _unit_of(given) if "distribution" in given else "")
    number.given = given
    return number


def _unit_of(distribution: Mapping[str, Any]) -> str:
    """Kept, so that the key which takes the number can refuse a unit of the wrong kind."""
    typed = (distribution.get(key) for key in ("mean", "median", "low", "high"))
    units = (split_unit(value) for value in typed if isinstance(value, str))
    return next((own for found in units if found for own in KINDS if size_of(found[1], own)), "")


class AlreadyReportedError(Exception):
    pass


def number_at(value: Any, *keys: str) -> float:
    if value is BROKEN:
        raise AlreadyReportedError
    if isinstance(value, Unworked):
        raise ModelError(value.error.message, value.error.fix, (*keys, *value.error.field))
    value = in_own_unit(value)
    if not isinstance(value, float):
        found = "a list or mapping" if isinstance(value, list | dict) else f"'{spelling(value)[:60]}'"
        raise ModelError(f"expected a number, not {found}", "give a number, a node or $name", keys)
    return value


def read_formula(given: Mapping[str, Any]) -> tuple[Formula, dict[str, float]]:
    """The formula, and the numbers in its `with` by their names in lower case."""
    text, parameters = given["formula"], given.get("with", {})
    if text is BROKEN or parameters is BROKEN:
        raise AlreadyReportedError
    if not isinstance(text, str):
        raise ModelError("a formula is text", 'write it as in "2 * width"', ("formula",))
    if not isinstance(parameters, dict):
        raise ModelError("`with` is not a mapping", "write it as {name: 1.5}", ("with",))
    if "$" in text:
        fix = 'name it in `with`, as in {formula: "2 * x", with: {x: $name}}'
        raise ModelError("$name cannot stand inside a formula", fix, ("formula",))
    try:
        formula = _parsed(str(text))
    except ModelError as error:
        raise ModelError(error.message, error.fix, ("formula",)) from None
    numbers: dict[str, float] = {}
    for name, value in parameters.items():
        if name.lower() in numbers:
            fix = "choose another (names match in any case)"
            raise ModelError(f"the name '{name}' is taken", fix, ("with", name))
        numbers[name.lower()] = number_at(value, "with", name)
    return formula, numbers


def evaluate(given: Mapping[str, Any]) -> float:
    formula, numbers = read_formula(given)
    if unknown := sorted(formula.names - numbers.keys()):
        fix = f"{suggest(unknown[0], numbers)} (`with` gives a formula its names)"
        message = f"the formula uses '{unknown[0]}', which is unknown"
        raise ModelError(message, fix if numbers else "give it a number in `with`", ("formula",))
    if not math.isfinite(result := float(formula.evaluate(numbers))):
        raise ModelError("the formula gives NaN or infinity", "check its arguments", ("formula",))
    return result
