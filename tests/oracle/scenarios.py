"""Conditional spectra and controlling earthquakes, as plain sums over every path and rupture."""

import json

import numpy as np
from scipy.stats import norm

from logictree_models.correlation import correlation
from tests.oracle.plain_sum import distribution, exceedances, source_exceedances
from tests.oracle.renewal import renewed
from tests.oracle.ruptures import ruptures
from tests.oracle.walk import paths


def weighted_leaves(run, period):
    """Each distinct source under a ground-motion leaf, with the weight of the paths that have it."""
    leaves = {}
    for weight, _, sources, regions in paths(run, period):
        for source in sources.values():
            pair = [source, regions[source["region"]]]
            leaves.setdefault(json.dumps(pair), [0, *pair])[0] += weight
    return [leaf for leaf in leaves.values() if leaf[0]]


def _ruptures(source, region, site, period, level, integration):
    """With a factor of their rates. A cluster's member counts when no other exceeds the level."""
    if source["kind"] != "cluster":
        yield from ((rows, 1) for rows in ruptures(source, site, integration))
        return
    members = [
        list(ruptures(member | {"rate": {"activity": 1}}, site, integration))
        for member in source["members"].values()
    ]
    chances = [sum(exceedances(r, region, site, period, [level])[0].sum() for r in own) for own in members]
    ((_, activity),) = renewed([(0, source["rate"]["activity"])], source.get("renewal"))
    for index, own in enumerate(members):
        yield from ((rows, activity * np.prod(1 - np.delete(chances, index))) for rows in own)


def conditional_spectrum(run, site, period, level, periods):
    """Levels and sigmas at `periods`."""
    rho, weights, means, variances = np.array([[correlation(period, each)] for each in periods]), [], [], []
    for weight, source, region in weighted_leaves(run, period):
        for rows, factor in _ruptures(source, region, site, period, level, run.get("integration", {})):
            mu, parts, lower, upper, _ = distribution(rows, region, site, period)
            others = [distribution(rows, region, site, each) for each in periods]
            for index, (probability, sigma) in enumerate(parts):
                epsilon = (np.log(level) - mu) / sigma
                density = norm.pdf(epsilon) / sigma / (norm.cdf(upper) - norm.cdf(lower))
                inside = (lower < epsilon) & (epsilon < upper)
                sigmas = np.array([other[1][index][1] + 0 * mu for other in others])
                weights.append(weight * factor * rows["rate"] * probability * density * inside)
                means.append(np.array([other[0] for other in others]) + rho * epsilon * sigmas)
                variances.append(sigmas**2 * (1 - rho**2))
    p, m, variance = np.hstack(weights), np.hstack(means), np.hstack(variances)
    mean = m @ p / p.sum()
    return np.exp(mean), np.sqrt((variance + (m - mean[:, None]) ** 2) @ p / p.sum())


def controlling_earthquake(run, site, levels, low):
    """Magnitude, distance and share beyond 100 km, of a band whose `levels` are by period."""
    columns = []
    for period, level in levels.items():
        own = np.hstack(
            [
                [weight * rate, rows["mag"], rows["rrup"]]
                for weight, source, region in weighted_leaves(run, period)
                for rows, (rate,), _ in source_exceedances(
                    source, region, site, period, [level], run["integration"]
                )
            ]
        )
        own[0] /= own[0].sum() * len(levels)
        columns.append(own)
    share, magnitude, distance = np.hstack(columns)
    far = share[distance > 100].sum()
    if low and far > 0.05:
        share = share * (distance > 100)
    return np.average(magnitude, weights=share), np.exp(np.average(np.log(distance), weights=share)), far
