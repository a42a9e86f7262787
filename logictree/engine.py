"""Takes a study through its stages: plan, leaves, statistics, deaggregation, files and report."""

import logging
import time
from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from logictree.aggregate.design import DesignSpectra
from logictree.cluster.cache import Cache
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.failure import TaskRefused
from logictree.cluster.task import Arrays
from logictree.cluster.versions import code_fingerprint, package_versions
from logictree.plan.conditional_spectra import ConditionalSpectra
from logictree.plan.controlling import Controlling
from logictree.plan.deaggregation import Deaggregation
from logictree.plan.extras import extras_of
from logictree.plan.hazard import Hazard, aggregator_of
from logictree.plan.leaves import Leaves
from logictree.plan.plan import Plan
from logictree.plan.stages import Progress, Run, Stage
from logictree.problems import InputError, Position, Problem
from logictree.report import write_run
from logictree.results.checks import run_warnings
from logictree.results.design_spectra import design_variables
from logictree.results.folder import FORMAT, replacing
from logictree.results.gathering import gather
from logictree.results.layout import (
    FORMAT_VERSION,
    Variables,
    conditional_variables,
    controlling_variables,
    deaggregation_variables,
    hazard_variables,
)
from logictree.results.results import Results
from logictree.results.whole_paths import path_variables
from logictree.study.checks.formulas import position_of
from logictree.study.requests import deaggregation_request, fractile_method
from logictree.study.scenario_requests import conditional_request, controlling_request
from logictree.study.settings import Settings
from logictree.study.study import Study


def log_warnings(warnings: list[Problem]) -> None:
    for warning in warnings:
        logging.getLogger("logictree").warning("%s", warning)


def run_study(
    study: Study,
    out: Path | None,
    where: ClusterChoice,
    cache: Cache | None,
    report: bool,
    say: Callable[[str], None],
    progress: Progress,
    warn: Callable[[list[Problem]], None] = log_warnings,
) -> Results:
    """`warn` is given the warnings that only the run could find, before anything is written."""
    settings = study.require_settings()
    if out is None:
        return _compute(study, settings, None, where, cache, report, say, progress, warn)
    folder = out.resolve()
    with replacing(folder) as staging:
        results = _compute(study, settings, folder.parent, where, cache, report, say, progress, warn)
        results.folder = folder
        write_run(results, staging, report, cache, progress)
    return results


def _compute(
    study: Study,
    settings: Settings,
    scratch: Path | None,
    where: ClusterChoice,
    cache: Cache | None,
    report: bool,
    say: Callable[[str], None],
    progress: Progress,
    warn: Callable[[list[Problem]], None],
) -> Results:
    started, clock = datetime.now(UTC), time.perf_counter()
    plan = Plan(study.tree, settings)
    leaves, stages = stages_of(plan, report)
    run = Run(leaves, stages, cache, progress)
    planned = time.perf_counter() - clock
    try:
        with closing(run.blocks(where, say)) as blocks:
            found = gather(blocks, len(plan.sites), scratch)
    except TaskRefused as refused:
        raise located(refused, study) from None
    variables = variables_of(plan, stages, found)
    if cache:
        cache.trim()
        if cache.trouble:
            say(cache.trouble)
    warnings = run_warnings(study, {name: variable.values for name, variable in variables.items()})
    warn(warnings)
    timings = {"plan": planned, **run.timings, "total": time.perf_counter() - clock}
    info = _info(study, plan, run) | {
        "warnings": list(map(str, [*study.warnings, *warnings])),
        "cluster": run.cluster,
        "started": started.isoformat(timespec="seconds"),
        "timings": {stage: round(seconds, 3) for stage, seconds in timings.items()},
    }
    return Results(variables, info, study=study)


def located(refused: TaskRefused, study: Study) -> InputError:
    error, position = refused.error, position_of(refused.error, study.tree.subtrees, Position(study.path))
    return InputError(Problem(position, refused.description, error.message, error.fix))


def stages_of(plan: Plan, report: bool) -> tuple[Leaves, list[Stage]]:
    """What each block of sites goes through, in order."""
    leaves, aggregator = Leaves.of(plan), aggregator_of(plan)
    stages: list[Stage] = [Hazard(leaves, aggregator, len(plan.tree.sources), extras_of(plan))]
    if request := deaggregation_request(plan.tree, plan.settings, report):
        stages.append(Deaggregation.of(plan, aggregator, request))
    if controlling := controlling_request(plan.tree, plan.settings):
        stages.append(Controlling.of(plan, aggregator, controlling))
    if conditional := conditional_request(plan.tree, plan.settings):
        stages.append(ConditionalSpectra.of(plan, aggregator, conditional))
    return leaves, stages


def variables_of(plan: Plan, stages: list[Stage], found: Arrays) -> Variables:
    """The arrays of results.nc, from those that the stages found."""
    variables: Variables = {}
    for stage in stages:
        if isinstance(stage, Hazard):
            variables |= hazard_variables(plan, stage.aggregator, found)
            for extra in stage.extras:
                variables |= (
                    design_variables(extra, found)
                    if isinstance(extra, DesignSpectra)
                    else path_variables(plan, extra, found)
                )
        elif isinstance(stage, Deaggregation):
            variables |= deaggregation_variables(plan, stage.request, found)
        elif isinstance(stage, Controlling):
            variables |= controlling_variables(stage.request, found)
        elif isinstance(stage, ConditionalSpectra):
            variables |= conditional_variables(plan, stage.request, found)
    return variables


def _info(study: Study, plan: Plan, done: Run) -> dict[str, Any]:
    run, tree = plan.settings.run, study.tree
    method, count = fractile_method(tree, plan.settings)
    sampled = {"samples": count, "seed": run.aggregation.seed} if method == "sample" else {}
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "title": study.title,
        "run_file": study.files.copied_name(study.path),
        "inputs": study.files.hashes(),
        "pins": {node.name: node.branches[index].id for node, index in tree.pins.items()},
        "extra_pins": study.extra_pins,
        "paths": study.paths,
        "leaves": study.leaves,
        "method": method,
        **sampled,
        "fractile_rule": run.aggregation.fractile_rule,
        "exposure_time": run.exposure_time,
        "integration": run.integration.record([region.name for region in tree.regions]),
        "tasks": {"computed": done.computed[Hazard.name], "cached": done.cached[Hazard.name]},
        "deaggregation_tasks": {
            "computed": done.computed[Deaggregation.name],
            "cached": done.cached[Deaggregation.name],
        },
        "illustrative": list(dict.fromkeys(name for name, _ in study.illustrative)),
        "versions": package_versions(),
        "code_fingerprint": code_fingerprint(),
    }
