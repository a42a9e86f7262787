"""Exported paths in a result folder: their arrays, paths.csv and path_hazard.csv."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from logictree.aggregate.whole_paths import WholePaths
from logictree.cluster.task import Arrays
from logictree.periods import imt_name
from logictree.plan.plan import Plan
from logictree.problems import Problem
from logictree.results.layout import RATE, Variable, Variables
from logictree.study.study import Study
from logictree.tree.nodes import locate
from logictree.tree.paths import UNREACHED
from logictree_models.arrays import Floats

FAR_FROM_MEAN = 0.1  # a sample whose mean rate is off by more is warned of


def path_variables(plan: Plan, paths: WholePaths, found: Arrays) -> Variables:
    """`path_imt` has every IMT if the weights vary by period, and else one empty name for all."""
    nodes, weighting, by_period = plan.tree.nodes, paths.aggregator.weighting, len(paths.weights) > 1
    imts = list(map(imt_name, plan.settings.periods)) if by_period else [""]
    choices = np.array([paths.choices(each, len(nodes)) for each in weighting[: len(imts)]])
    firsts = np.cumsum([0, *(len(node.branches) for node in nodes)])[:-1]
    ids = [branch.id for node in nodes for branch in node.branches]
    return {
        "path": Variable("path", np.arange(1.0, len(paths.weights[0]) + 1)),
        "path_imt": Variable("path_imt", np.array(imts, object)),
        "path_node": Variable("path_node", np.array([node.name for node in nodes], object)),
        "path_branch_id": Variable("path_branch", np.array(ids, object)),
        "path_choice": Variable(
            "path_imt path path_node", np.where(choices == UNREACHED, np.nan, choices + firsts)
        ),
        "path_weight": Variable("imt path", np.array([paths.weights[each] for each in weighting])),
        "path_rate": Variable("site imt path point", found["path_rate"], RATE),
    }


def path_rows(a: Arrays, _: float) -> Iterator[tuple[Any, ...]]:
    yield "path", "imt", "weight", "node", "branch"
    nodes, ids = a["path_node"].tolist(), a["path_branch_id"].tolist()
    for path, weights in enumerate(a["path_weight"].T.tolist()):
        for imt, weight, choices in zip(a["path_imt"], weights, a["path_choice"][:, path], strict=False):
            if weight > 0:
                pairs = zip(nodes, choices.tolist(), strict=True)
                taken = [(node, ids[int(choice)]) for node, choice in pairs if not math.isnan(choice)]
                # A tree with no node still has its one path.
                yield from ((path + 1, imt, weight, *each) for each in taken or [("", "")])


def path_hazard_rows(a: Arrays, _: float) -> Iterator[tuple[Any, ...]]:
    yield "path", "weight", "site", "imt", "level", "rate"
    levels = [own[own > 0].tolist() for own in a["level"]]
    for path, weights in enumerate(a["path_weight"].T.tolist()):
        for site, curves in zip(a["site"], a["path_rate"][:, :, path], strict=True):
            for imt, weight, own, rates in zip(a["imt"], weights, levels, curves.tolist(), strict=True):
                if weight > 0:
                    yield from (
                        (path + 1, weight, site, imt, *point) for point in zip(own, rates, strict=False)
                    )


def mean_errors(a: Arrays, site: int) -> Floats:
    """By (IMT, level): the paths' weighted mean over the tree's, less 1. 0 under the spectra's least rate."""
    mean, ours = a["mean_rate"][site], np.einsum("ip,ipz->iz", a["path_weight"], a["path_rate"][site])
    return np.divide(ours - mean, mean, out=np.zeros(mean.shape), where=mean >= a["uhs_rate"].min())


def few_paths(study: Study, a: Arrays) -> Iterator[Problem]:
    if "path_rate" not in a:
        return
    errors = np.array([mean_errors(a, site) for site in range(len(a["site"]))])
    site, imt, level = worst = np.unravel_index(abs(errors).argmax(), errors.shape)
    if abs(error := errors[worst]) > FAR_FROM_MEAN:
        message = (
            f"the mean rate of these {len(a['path']):,} sampled paths is {abs(error):.0%} "
            f"{'above' if error > 0 else 'below'} the tree's at {a['site'][site]}, {a['imt'][imt]}, "
            f"{a['level'][imt, level]:.3g} g"
        )
        yield Problem(*locate(study.run_file, {}, ("export", "paths"), ""), message, "export more paths")
