"""What each node does to the mean hazard at one rate: its branches' ground motions, and its variance.

A node's variance is that of the mean rate given its branch, among the paths that reach it, times the weight
of those paths:  reach x sum(weight x (rate given the branch - rate given that the node is reached)^2).
That a nested node is reached at all is its parent's doing, and counts there. So the nodes' terms are
uncorrelated parts of a path's rate, and their variances add up to the tree's, less what nodes only do
together. Shares are of that sum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from logictree.aggregate.spectra import level_at
from logictree_models.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Tornado:
    """Leading axes are those of the curves given. NaN is not available."""

    level: Floats  # where the mean has the rate
    branch_levels: Floats  # where the mean given each branch has it; -inf or inf beyond the curve's ends
    shares: Floats  # of the variance of the rate at `level`, by node


def number_nodes(branch_nodes: Sequence[str]) -> tuple[list[str], Ints]:
    """The nodes' names, and each branch's index among them."""
    numbers = {name: index for index, name in enumerate(dict.fromkeys(branch_nodes))}
    return list(numbers), np.array([numbers[name] for name in branch_nodes], np.int64)


def ratios_at(levels: Floats, mean: Floats, curves: Floats, level: Floats) -> Floats:
    """Each curve over the mean at `level`, by (site, curve), from curves by (site, curve, point).

    Log-log interpolation, but linear in the log of the level for a curve that falls to 0.
    """
    levels = levels[~np.isnan(levels)]
    place = np.interp(np.log(np.nan_to_num(level, nan=levels[0])), np.log(levels), np.arange(len(levels)))
    place = place.round(9)  # a level on the grid must not read the next point, where the mean may be 0
    sites, part = np.arange(len(mean)), (place % 1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        before, after = (
            curves[sites, :, index] / mean[sites, index, None]
            for index in (np.floor(place).astype(int), np.ceil(place).astype(int))
        )
        ratios = np.where(
            (before > 0) & (after > 0), before * (after / before) ** part, before + (after - before) * part
        )
    return np.where(np.isnan(level)[:, None], np.nan, ratios)


def node_variances(rates: Floats, nodes: Ints, weights: Floats, reach: Floats) -> Floats:
    """By (site, node), from the mean rate given each branch, by (site, branch)."""
    rates = np.where(weights > 0, rates, 0.0)

    def by_node(values: Floats) -> Floats:
        sums = np.zeros((nodes.max(initial=-1) + 1, len(values)))
        np.add.at(sums, nodes, values.T)
        return sums.T

    reached = by_node(weights * rates) / by_node(weights[None])
    deviations = rates - reached[:, nodes]
    deviations[abs(deviations) <= 1e-9 * rates] = 0  # rounding is no variance
    return by_node(np.where(reach == 0, 0.0, reach * weights * deviations**2))


def tornado(
    levels: Floats,
    mean: Floats,
    given: Floats,
    nodes: Ints,
    weights: Floats,
    reach: Floats,
    rate: float,
    root: Floats | None = None,
) -> Tornado:
    """For one IMT, from the mean by (site, point) and the mean given each branch by (site, branch, point).

    `root` is the mean's level where that is known better than the points give it. Branches move with it.
    """
    level, branch_levels = level_at(levels, mean, rate), level_at(levels, given, rate)
    if root is not None:
        branch_levels *= np.nan_to_num(root / level, nan=1.0)[:, None]
        level = root
    first, last = given[..., 0], given[..., np.count_nonzero(~np.isnan(levels)) - 1]
    branch_levels = np.where(first < rate, -np.inf, np.where(last > rate, np.inf, branch_levels))
    variances = node_variances(ratios_at(levels, mean, given, level), nodes, weights, reach)
    total = np.nansum(variances, axis=1, keepdims=True)
    return Tornado(
        level, np.where(weights > 0, branch_levels, np.nan), variances / np.where(total > 0, total, np.nan)
    )
