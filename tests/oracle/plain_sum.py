"""The plain sum: every rupture at every level, on every path.

Only the ground-motion models are the product's, and those are held to two other codes in their own tests.
"""

import json

import numpy as np
from scipy.special import ndtr

from logictree_models.gmm import Scenario, build_model
from tests.oracle.renewal import renewed
from tests.oracle.ruptures import ruptures
from tests.oracle.walk import paths

FUNCTIONS = {"exp": np.exp, "ln": np.log, "min": np.minimum, "max": np.maximum}
_MEMBERS = {}  # many leaves of a cluster share a member


def period_of(imt):
    return 0.0 if imt == "PGA" else float(imt)


def _quantity(value, period, names):
    if not isinstance(value, dict):
        return value
    if "by_period" in value:
        return value["by_period"][period]
    own = {name: _quantity(item, period, names) for name, item in value.get("with", {}).items()}
    return eval(value["formula"], FUNCTIONS | names | own)  # the tests' own formulas


def distribution(rows, region, site, period):
    """The ln medians; each component's probability and sigmas; the two cuts; the sigmas of epsilon*."""
    fields = {name: value for name, value in rows.items() if name not in ("rate", "fhw")}
    ground = {name: value for name, value in site.items() if name not in ("id", "lon", "lat")}
    options = dict(region["model"]) if isinstance(region["model"], dict) else {"name": region["model"]}
    (ln_median,), (own,) = build_model(options.pop("name"), options).predict(
        Scenario(**fields, **ground), (period,)
    )
    names = rows | {"sigma": own, "vs30": site["vs30"]}
    for adjustment in region.get("adjustments", {}).values():
        ((kind, value),) = adjustment.items()
        value = _quantity(value, period, names)
        ln_median = ln_median + (np.log(value) if kind == "factor" else value)
    given = region.get("sigma", {})
    sigma = _quantity(given.get("value", own), period, names)
    shape, cut = given.get("shape", "normal"), given.get("truncation", np.inf)
    parts = [{"scale": 1, "probability": 1}] if shape == "normal" else shape["mixture"]
    lower, upper = (-np.inf, cut["upper"]) if isinstance(cut, dict) else (-cut, cut)
    sigmas = [_quantity(p["value"], period, names) if "value" in p else p["scale"] * sigma for p in parts]
    components = [(part["probability"], each) for part, each in zip(parts, sigmas, strict=True)]
    if any("value" in part for part in parts):
        sigma = np.sqrt(sum(probability * each**2 for probability, each in components))
    return ln_median, components, lower, upper, sigma


def exceedances(rows, region, site, period, levels):
    """Each rupture's rate of exceeding each level, and its epsilon*: both by (level, rupture)."""
    ln_median, components, lower, upper, sigma = distribution(rows, region, site, period)
    gap = np.log(levels)[:, None] - ln_median
    if np.all(sigma == 0):
        return rows["rate"] * (gap < 0), np.sign(gap) * np.inf
    chance = sum(
        probability * (ndtr(-np.clip(gap / each, lower, upper)) - ndtr(-upper)) / (ndtr(upper) - ndtr(lower))
        for probability, each in components
    )
    return rows["rate"] * chance, gap / sigma


def source_exceedances(source, region, site, period, levels, integration):
    """Yields ruptures with their `exceedances`. A cluster's are shared by its members' chances."""
    if source["kind"] != "cluster":
        for rows in ruptures(source, site, integration):
            yield rows, *exceedances(rows, region, site, period, levels)
        return
    members = [
        _member(member, region, site, period, list(levels), integration)
        for member in source["members"].values()
    ]
    chances = np.array(
        [sum((rate.sum(axis=1) for _, rate, _ in own), np.zeros(len(levels))) for own in members]
    )
    with np.errstate(divide="ignore"):
        once = -np.expm1(np.log1p(-np.minimum(chances, 1)).sum(axis=0))
    ((_, activity),) = renewed([(0, source["rate"]["activity"])], source.get("renewal"))
    scale = activity * once / np.maximum(chances.sum(axis=0), 1e-300)
    for own in members:
        for rows, rate, epsilon in own:
            yield rows, rate * scale[:, None], epsilon


def _member(member, *rest):
    if (key := repr([member, *rest])) not in _MEMBERS:
        _MEMBERS[key] = list(source_exceedances(member | {"rate": {"activity": 1}}, *rest))
    return _MEMBERS[key]


def path_hazards(run, site, period, levels=None):
    """Each path's weight, choices, and curve for each of its sources."""
    levels, leaves, found = run["levels"] if levels is None else levels, {}, []
    for weight, taken, sources, regions in paths(run, period):
        curves = {}
        for name, source in sources.items():
            region = regions[source["region"]]
            if (key := json.dumps([source, region])) not in leaves:
                batches = source_exceedances(source, region, site, period, levels, run.get("integration", {}))
                parts = (rate.sum(axis=1) for _, rate, _ in batches)
                leaves[key] = sum(parts, np.zeros(len(levels)))
            curves[name] = leaves[key]
        found.append((weight, taken, curves))
    return found


def totals(hazards, levels):
    """The paths' weights, and their rates by (path, level)."""
    weights = np.array([weight for weight, _, _ in hazards])
    return weights, np.array([sum(curves.values(), np.zeros(levels)) for _, _, curves in hazards])


def fractile(weights, rates, q):
    """At each level, the smallest rate whose cumulative weight reaches q."""
    found = []
    for column in rates.T:
        reached = 0.0
        for rate, weight in sorted(zip(column, weights, strict=True)):
            reached += weight
            if reached >= q - 1e-9:
                found.append(rate)
                break
    return np.array(found)


def deaggregation(run, site, period, level, edges):
    """The mean rate by bin of (magnitude, Rrup, epsilon*), and the means of those three."""
    leaves = {}
    for weight, _, sources, regions in paths(run, period):
        for source in sources.values():
            entry = leaves.setdefault(
                json.dumps([source, regions[source["region"]]]), [0, source, regions[source["region"]]]
            )
            entry[0] += weight
    rates, sums = np.zeros([len(each) + 1 for each in edges]), np.zeros(3)
    for weight, source, region in leaves.values():
        batches = source_exceedances(source, region, site, period, [level], run.get("integration", {}))
        for rows, (rate,), (epsilon,) in batches:
            values = (rows["mag"].round(9), rows["rrup"], epsilon)
            np.add.at(rates, tuple(map(np.digitize, values, edges)), weight * rate)
            sums += [(weight * rate * value).sum() for value in values]
    return rates, sums / rates.sum()
