"""Takes a study through its stages: plan, leaves, statistics, deaggregation, files and report."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from logictree.aggregate.means import FormBuilder, tree_branches
from logictree.aggregate.statistics import Aggregator
from logictree.cluster.cache import Cache
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.connect import connect
from logictree.cluster.failure import TaskRefused
from logictree.cluster.stream import Progress, Stream
from logictree.cluster.versions import code_fingerprint, package_versions
from logictree.plan.deaggregation import DEAGGREGATION, compute_deaggregation
from logictree.plan.hazard import LEAVES, compute_hazard
from logictree.plan.plan import Plan
from logictree.problems import InputError, Position, Problem
from logictree.results.checks import run_warnings
from logictree.results.folder import FORMAT, replacing
from logictree.results.layout import FORMAT_VERSION, deaggregation_variables, hazard_variables
from logictree.results.results import Results
from logictree.study.checks.formulas import position_of
from logictree.study.requests import deaggregation_request, fractile_method
from logictree.study.settings import Settings
from logictree.study.study import Study

COMPILING = "Compiling the numerical code for this machine. Only the first run does this."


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
    if study.settings is None:
        raise InputError(
            Problem(
                Position(study.path),
                "",
                "this is a tree, not a run file",
                "run a file that has ssc, gmc, sites, imts and levels",
            )
        )
    if out is None:
        return _compute(study, study.settings, where, cache, report, say, progress, warn)
    folder = out.resolve()
    with replacing(folder) as staging:
        results = _compute(study, study.settings, where, cache, report, say, progress, warn)
        results.folder = folder
        results.write(staging, study.files)
        if report:
            from logictree.report import write_report

            progress("report", 0, 1)
            write_report(results, staging)
            progress("report", 1, 1)
    return results


def _compute(
    study: Study,
    settings: Settings,
    where: ClusterChoice,
    cache: Cache | None,
    report: bool,
    say: Callable[[str], None],
    progress: Progress,
    warn: Callable[[list[Problem]], None],
) -> Results:
    started, timings = datetime.now(UTC), dict[str, float]()
    with _timed(timings, "plan"):
        plan = Plan(study.tree, settings)
        branches = tree_branches(study.tree.space) if settings.run.sensitivity else []
        aggregator = _aggregator(plan, branches)
        request = deaggregation_request(study.tree, settings, report)
    try:
        with (
            _timed(timings, "total"),
            connect(where, say) as executor,
            executor.on_compile(lambda: say(COMPILING)),
        ):
            stream = Stream(executor, cache, progress)
            with _timed(timings, "hazard"):
                variables = hazard_variables(
                    plan, aggregator, branches, compute_hazard(plan, aggregator, stream)
                )
            if request:
                with _timed(timings, "deaggregation"):
                    found = compute_deaggregation(
                        plan, aggregator, request, variables["mean_rate"].values, stream
                    )
                    variables |= deaggregation_variables(plan, request, found)
            cluster = executor.describe()
    except TaskRefused as refused:
        error, position = refused.error, position_of(refused.error, study.tree.subtrees, Position(study.path))
        raise InputError(Problem(position, refused.task.description, error.message, error.fix)) from None
    if cache:
        cache.trim()
        if cache.trouble:
            say(cache.trouble)
    warnings = run_warnings(study, {name: variable.values for name, variable in variables.items()})
    warn(warnings)
    timings["total"] = round(timings["total"] + timings["plan"], 3)
    info = _info(study, plan, aggregator, stream) | {
        "warnings": list(map(str, [*study.warnings, *warnings])),
        "cluster": cluster,
        "started": started.isoformat(timespec="seconds"),
        "timings": timings,
    }
    return Results(variables, info, study=study)


def _aggregator(plan: Plan, branches: list[tuple[int, int]]) -> Aggregator:
    tree, run = plan.tree, plan.settings.run
    varies = any(isinstance(branch.weight, dict) for node in tree.nodes for branch in node.branches)
    weights = [tree.weights(period) for period in (run.imts if varies else run.imts[:1])]
    return Aggregator(
        tree.space,
        plan.terms,
        [imt if varies else 0 for imt in range(len(run.imts))],
        list(weights),
        [FormBuilder(tree.space, plan.terms, each).build(branches) for each in weights],
        plan.ln_levels,
        np.array(run.fractiles, float),
        *fractile_method(tree, plan.settings),
        run.aggregation.seed,
        run.aggregation.fractile_rule == "interpolated",
    )


def _info(study: Study, plan: Plan, aggregator: Aggregator, stream: Stream) -> dict[str, Any]:
    run, tree = plan.settings.run, study.tree
    sampled = {"samples": aggregator.count, "seed": aggregator.seed} if aggregator.method == "sample" else {}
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
        "method": aggregator.method,
        **sampled,
        "fractile_rule": run.aggregation.fractile_rule,
        "exposure_time": run.exposure_time,
        "integration": run.integration.record([region.name for region in tree.regions]),
        "tasks": {"computed": stream.computed[LEAVES], "cached": stream.cached[LEAVES]},
        "deaggregation_tasks": {
            "computed": stream.computed[DEAGGREGATION],
            "cached": stream.cached[DEAGGREGATION],
        },
        "illustrative": list(dict.fromkeys(name for name, _ in study.illustrative)),
        "versions": package_versions(),
        "code_fingerprint": code_fingerprint(),
    }


@contextmanager
def _timed(timings: dict[str, float], stage: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    timings[stage] = round(time.perf_counter() - start, 3)
