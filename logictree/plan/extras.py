"""The statistics that a run file may add to those of every run: design spectra, and whole paths."""

from collections.abc import Sequence
from dataclasses import replace

from logictree.aggregate.design import DesignSpectra
from logictree.aggregate.whole_paths import WholePaths
from logictree.plan.hazard import aggregator_of
from logictree.plan.inner_levels import design_span
from logictree.plan.plan import Plan
from logictree.study.requests import exported_paths
from logictree.tree.tree import Tree


def design_of(plan: Plan, tree: Tree | None = None, imts: Sequence[int] | None = None) -> DesignSpectra:
    """As `aggregator_of`. The mean is read as finely as for a tree of one path."""
    aggregator = replace(aggregator_of(plan, tree, imts, []), method="enumerate", count=1)
    return DesignSpectra(aggregator, plan.settings.run.design, design_span(plan.ln_levels))


def extras_of(plan: Plan) -> tuple[DesignSpectra | WholePaths, ...]:
    run = plan.settings.run
    extras: list[DesignSpectra | WholePaths] = [design_of(plan)] if run.design else []
    if run.export:
        aggregator, count = aggregator_of(plan, branches=[]), exported_paths(plan.tree, plan.settings)
        seed = run.aggregation.seed if run.export.seed is None else run.export.seed
        every = count == plan.tree.paths
        extras.append(WholePaths.every(aggregator) if every else WholePaths.sampled(aggregator, count, seed))
    return tuple(extras)
