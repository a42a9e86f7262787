"""A continuous distribution as a few weighted branches."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

from logictree.formats.values import Map, spelling
from logictree.problems import suggest
from logictree.tree.formulas import number_at
from logictree_models.errors import ModelError

PARAMETERS = {"normal": ("mean", "sigma"), "lognormal": ("median", "sigma"), "uniform": ("low", "high")}
OTHER_KEYS = ("distribution", "points", "label", "note", "illustrative")

# (cumulative probability, weight) up to the median. Three points are Keefer and Bodily's (1983), and the
# others Miller and Rice's (1983).
_LOWER_HALVES = {
    3: ((0.05, 0.185), (0.5, 0.63)),
    5: ((0.034893, 0.101080), (0.211702, 0.244290), (0.5, 0.309260)),
    7: ((0.019106, 0.054866), (0.115498, 0.135893), (0.285336, 0.198097), (0.5, 0.222288)),
}


def may_be_distribution(value: Map) -> bool:
    """Else `distribution` is a user's name, or an option of a plug-in."""
    name = value.get("distribution")
    return isinstance(name, str) and not name.startswith("$") and not {"name", "kind"} & value.keys()


def points(given: Mapping[str, Any]) -> list[tuple[float, float]]:
    """Each branch's cumulative probability and weight. Raises ModelError unless the keys are right."""
    name = given["distribution"].strip().lower()
    if name not in PARAMETERS:
        raise ModelError(f"'{name[:60]}' is not a distribution", suggest(name, PARAMETERS), ("distribution",))
    first, second = PARAMETERS[name]
    takes = f"a {name} distribution takes `{first}` and `{second}`" + " (of ln)" * (name == "lognormal")
    for key in given:
        if key not in (first, second, *OTHER_KEYS):
            raise ModelError(f"unknown key '{key}'", f"{takes}, and may have `points`", (key,))
    for key in (first, second):
        if key not in given:
            raise ModelError(f"`{key}` is missing", takes)
    count = given.get("points", 3)
    if not isinstance(count, int | float) or count not in _LOWER_HALVES:
        found = "a node" if isinstance(count, dict | list) else spelling(count)
        raise ModelError(f"a distribution has 3, 5 or 7 points, not {found}", "give one of them", ("points",))
    *below, median = _LOWER_HALVES[int(count)]
    return [*below, median, *((1 - chance, weight) for chance, weight in reversed(below))]


def describe(given: Map) -> str:
    name = given["distribution"].strip().lower()
    typed = (f"{key} {spelling(given[key])}" for key in PARAMETERS[name] if not isinstance(given[key], dict))
    return ", ".join([name, *typed])


def as_formula(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same value, for parameters that vary with period or with the rupture."""
    name, chance = given["distribution"].strip().lower(), given["fractile"]
    epsilon = NormalDist().inv_cdf(chance)
    texts = {
        "normal": f"first + {epsilon!r} * second",
        "lognormal": f"first * exp({epsilon!r} * second)",
        "uniform": f"first + {chance!r} * (second - first)",
    }
    first, second = (given[key] for key in PARAMETERS[name])
    return {"formula": texts[name], "with": {"first": first, "second": second}}


def quantile(given: Mapping[str, Any]) -> float:
    """The value at the cumulative probability `fractile`."""
    name, chance = given["distribution"].strip().lower(), given["fractile"]
    first, second = (number_at(given[key], key) for key in PARAMETERS[name])
    if name == "uniform":
        if second <= first:
            raise ModelError(f"high, {second:g}, is not above low, {first:g}", "raise it", ("high",))
        return first + chance * (second - first)
    if second < 0:
        raise ModelError(f"the sigma {second:g} is negative", "give 0 or more", ("sigma",))
    shift = second * NormalDist().inv_cdf(chance)
    if name == "normal":
        return first + shift
    if first <= 0:
        raise ModelError(f"a lognormal's median, {first:g}, is not positive", "give one above 0", ("median",))
    if second > 10:
        fix = "give the sigma of its natural log, such as 0.5"
        raise ModelError(f"a lognormal's sigma of {second:g} is too large", fix, ("sigma",))
    return first * math.exp(shift)
