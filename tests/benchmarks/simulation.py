"""A real study's graph on 256 worker threads, with each task replaced by a sleep of its measured length.

One site is really computed, and each leaf family, cell and part of the deaggregation is timed there. The run
of the map is then the real one, with its graphs, scheduler and transfers. But a task sleeps for as long as
its contents took, and returns arrays of their real sizes.
"""

import logging
import math
import time
from dataclasses import dataclass, field, fields

import dask
import numpy as np
from distributed import Client, get_task_stream

import logictree
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.hosting import LEAN
from logictree.cluster.task import Store, perform_all
from logictree.engine import stages_of
from logictree.plan.deaggregation import Deaggregation
from logictree.plan.hazard import Hazard, aggregator_of
from logictree.plan.leaves import Leaves
from logictree.plan.plan import Plan
from logictree.plan.stages import Run
from tests.benchmarks.maps import map_of

WORKERS, THREADS, SITES = 4, 64, 8192
_ZEROS = np.zeros(2**24)


def _timed(call, *arguments):
    began = time.process_time()
    return call(*arguments), time.process_time() - began


def _zeros(*shape):
    """Views of one array, so that two cores need not fill memory for 256. They still travel in full."""
    return _ZEROS[: math.prod(shape)].reshape(shape)


def _like(kind, real, **changes):
    return kind(**{each.name: getattr(real, each.name) for each in fields(real) if each.init} | changes)


@dataclass(frozen=True, eq=False)
class SleepingLeaves(Leaves):
    measured: dict = field(compare=False, default_factory=dict)  # seconds and shape at a site

    def curves(self, tasks, store):
        costs = {task: (len(self.sites(task)), *self.measured[task.family, task.imts]) for task in tasks}
        time.sleep(sum(sites * seconds for sites, seconds, _ in costs.values()))
        return {task: _zeros(sites, *shape) for task, (sites, _, shape) in costs.items()}


@dataclass(frozen=True, eq=False)
class SleepingHazard(Hazard):
    measured: list = field(compare=False, default_factory=list)  # for each IMT, its arrays and seconds

    def summarise(self, places, *curves):
        arrays, seconds = zip(*(self.measured[imt] for _, imt in places), strict=True)
        time.sleep(sum(seconds))
        return {name: np.concatenate([each[name] for each in arrays]) for name in arrays[0]}


@dataclass(frozen=True, eq=False)
class TimedDeaggregation(Deaggregation):
    measured: dict = field(compare=False, default_factory=dict)  # by a pass's levels, each part's seconds

    def _summed(self, what, call, bundle, sites, ln_levels):
        timed = [_timed(Deaggregation._summed, self, what, call, [part], sites, ln_levels) for part in bundle]
        self.measured[ln_levels[0].tobytes()] = np.array([seconds for _, seconds in timed])
        return {name: sum(arrays[name] for arrays, _ in timed) for name in timed[0][0]}


class SleepingDeaggregation(TimedDeaggregation):
    def steps(self, sites, found, seconds):
        for levels in self.measured:
            trial = np.frombuffer(levels).reshape(1, len(self.request.imts), -1).repeat(len(sites), axis=0)
            yield from self.add(self.name, self._sum, sites, seconds, total := self._empty(trial), trial)
        return total

    def _summed(self, what, call, bundle, sites, ln_levels):
        time.sleep(len(sites) * self.measured[ln_levels[0].tobytes()][bundle].sum())
        return {name: array for name, array in self._empty(ln_levels).items() if name != "levels"}


def sleeping_stages(path):
    study = logictree.load(path)
    leaves, (hazard, deaggregation) = stages_of(plan := Plan(study.tree, study.settings), report=False)
    site = len(leaves.whole.sites) // 2 + math.isqrt(len(leaves.whole.sites)) // 2  # the map's centre
    sleeping, curves = _like(SleepingLeaves, leaves), {}
    calls = list(leaves.together(leaves.tasks(range(site, site + 1))))
    for call in [*calls[:: 1 + len(calls) // 8], *calls]:  # a few come twice, to load the compiled code
        found, seconds = _timed(leaves.curves, call, Store(keeps=False))
        for task, rates in found.items():
            sleeping.measured[task.family, task.imts] = seconds / len(call) / len(rates), rates.shape[1:]
        curves |= found
    imts = [0, *range(len(leaves.whole.imts))]  # and so does the first IMT
    cells = [_timed(hazard.summarise, [(site, imt)], curves) for imt in imts][1:]
    mean = np.stack([arrays["mean"] for arrays, _ in cells], axis=1)
    timed = _like(TimedDeaggregation, deaggregation)
    for _ in range(2):  # the second time is the one that counts
        perform_all(timed.steps(range(site, site + 1), {"mean": mean}, math.inf), Store())
    return [
        _like(SleepingHazard, hazard, leaves=sleeping, aggregator=aggregator_of(plan), measured=cells),
        _like(SleepingDeaggregation, timed),
    ]


def simulate(stages):
    run = Run(stages[0].leaves, stages, None, lambda *_: None)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
    size = {"n_workers": WORKERS, "threads_per_worker": THREADS, "memory_limit": 0}
    with dask.config.set(LEAN), Client(**size, **local) as client:  # the settings of our own clusters
        client.run(_timed, int)  # which imports logictree: a real cluster's start is not counted either
        with get_task_stream(client) as stream:
            began, own = time.perf_counter(), time.process_time()
            for _ in run.blocks(ClusterChoice(client=client), print):
                pass
            wall, own = time.perf_counter() - began, time.process_time() - own
    steps = [step for task in stream.data for step in task["startstops"] if step["action"] == "compute"]
    busy = sum(step["stop"] - step["start"] for step in steps)
    return (
        f"{len(steps):,} tasks, {busy:,.0f} s of work in {wall:.0f} s: {WORKERS * THREADS} threads are "
        f"{busy / wall / WORKERS / THREADS:.0%} busy; {own:.0f} s of CPU in the run's own process"
    )


def report(bench):
    yield f"taiwan at {SITES:,} sites: {simulate(sleeping_stages(map_of(bench.scratch, 'taiwan', SITES)))}"
