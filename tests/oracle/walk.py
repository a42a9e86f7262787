"""Walks every path of a run, given as plain Python values. It shares no code with the product."""

import math
from fractions import Fraction

from scipy.special import ndtri

THREE_POINTS = {"p5": (0.05, 0.185), "p50": (0.5, 0.63), "p95": (0.95, 0.185)}


def paths(run, period=0.0):
    """Yields (weight, {node: branch}, {source: value}, {region: value}); inactive sources are left out."""
    top = _declare(run, "", {})
    ssc, gmc = _declare(run["ssc"], "", top), _declare(run["gmc"], "", top)
    walker = _Walker(period)
    found = list(walker.resolve(run["ssc"]["sources"], "sources", ssc, {}, 1.0, members=True))
    used = {source["region"] for chosen, _, _ in found for source in chosen.values() if source}
    regions = {name: region for name, region in run["gmc"]["regions"].items() if name in used}
    for chosen, taken, weight in found:
        for motions, both, product in walker.resolve(regions, "regions", gmc, taken, weight, members=True):
            yield product, both, {name: source for name, source in chosen.items() if source}, motions


def _declare(holder, prefix, scope):
    scope = dict(scope)
    for name, node in holder.get("nodes", {}).items():
        scope[name] = (node, prefix + name, scope)
    return scope


def _is_plain(value):
    return not isinstance(value, dict) and not (isinstance(value, str) and value.startswith("$"))


def _spell(value):
    return str(value).lower() if isinstance(value, bool) else str(value)


def _quantile(chance, name, mean=None, median=None, sigma=None, low=None, high=None):
    if name == "uniform":
        return low + chance * (high - low)
    shift = sigma * float(ndtri(chance))
    return mean + shift if name == "normal" else median * math.exp(shift)


def _worked(value):
    """A formula of numbers alone is a number; one of the rupture is left to the sum."""
    if "with" not in value:
        return value
    try:
        return eval(value["formula"], dict(value["with"]))  # the tests' own formulas
    except (NameError, TypeError):
        return value


class _Walker:
    def __init__(self, period):
        self.period = period

    def branches(self, node, name, taken, weight):
        """Yields (id, value, choices, weight): one if the node is decided already."""
        listed = node.get("branches") or [
            {"id": _spell(value), "weight": share, "value": value}
            for value, share in zip(node["values"], node["weights"], strict=True)
        ]
        for branch in listed:
            share = branch["weight"]
            shares = share["by_period"] if isinstance(share, dict) else {self.period: float(Fraction(share))}
            if name in taken:
                if taken[name] == branch["id"]:
                    yield branch["id"], branch["value"], taken, weight
            elif any(shares.values()):
                yield (
                    branch["id"],
                    branch["value"],
                    taken | {name: branch["id"]},
                    weight * shares[self.period],
                )

    def resolve(self, value, place, scope, taken, weight, members=False, field=None):
        if isinstance(value, str) and value.startswith("$"):
            name, _, wanted = value[1:].partition(".")
            yield from self.resolve(*scope[name], taken, weight, field=wanted)
        elif not isinstance(value, dict):
            yield value, taken, weight
        elif "values" in value or "branches" in value:
            for id_, inner, now, product in self.branches(value, place, taken, weight):
                yield from self.resolve(inner, f"{place}[{id_}]", scope, now, product, members, field)
        elif "distribution" in value:
            node = {"branches": [{"id": k, "value": q, "weight": w} for k, (q, w) in THREE_POINTS.items()]}
            keys = sorted(value.keys() - {"distribution"})
            for _, chance, now, product in self.branches(node, place, taken, weight):
                for given, after, total in self.fields(value, keys, f"{place}.", scope, now, product):
                    yield _quantile(chance, value["distribution"], **given), after, total
        elif "depends_on" in value:
            node, name, _ = scope[value["depends_on"]]
            for id_, _, now, product in self.branches(node, name, taken, weight):
                case = id_ if id_ in value["cases"] else "default"
                inner = value["cases"][id_] if id_ in value["cases"] else value["default"]
                yield from self.resolve(inner, f"{place}[{case}]", scope, now, product)
        elif field:
            yield from self.resolve(value[field], f"{place}.{field}", scope, taken, weight)
        else:
            scope = _declare(value, f"{place}.", scope)
            plain = {key: item for key, item in value.items() if key != "active" and _is_plain(item)}
            keys = sorted(value.keys() - {"nodes", *plain}, key=lambda key: (key != "active", key))
            for found, now, product in self.fields(
                value, keys, "" if members else f"{place}.", scope, taken, weight
            ):
                yield found if found is None else _worked(plain | found), now, product

    def fields(self, value, keys, prefix, scope, taken, weight):
        if not keys:
            yield {}, taken, weight
            return
        for first, now, product in self.resolve(value[keys[0]], prefix + keys[0], scope, taken, weight):
            if keys[0] == "active" and first is False:
                yield None, now, product
                continue
            for rest, after, total in self.fields(value, keys[1:], prefix, scope, now, product):
                yield {keys[0]: first, **rest}, after, total
