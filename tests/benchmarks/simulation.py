"""A real study's graph on 256 worker threads, with each task replaced by a sleep of its measured length.

A few blocks of sites are really computed. The run of the whole map is then the real one (its plan, graphs,
scheduler and transfers), but each task sleeps as long as its like did, and returns as many bytes.
"""

import logging
import time
from dataclasses import dataclass, field, replace
from functools import partial

import networkx as nx
import numpy as np
from distributed import Client, get_task_stream

import logictree
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.task import Store, last_tasks, perform
from logictree.engine import stages_of
from logictree.plan.plan import Plan
from logictree.plan.stages import Run
from tests.benchmarks.maps import map_of

WORKERS, THREADS = 16, 16
MEASURED_BLOCKS = 3
STUDIES = (("taiwan", 512), ("taiwan", 4096), ("ceus", 16384))


def _sleep(seconds, size, *before, store=None):
    time.sleep(seconds)
    return {"stand_in": np.zeros(size, np.uint8)}


def _measure(stage, sites, found, seconds):
    """For each of the stage's graphs, its tasks' (seconds, bytes) and its results; then what it returns."""
    steps, rounds, results = stage.steps(sites, found, seconds), [], None
    while True:
        try:
            graph = steps.send(results)
        except StopIteration as stop:
            return rounds, stop.value
        done, costs = {}, {}
        for task in nx.topological_sort(graph):
            began = time.process_time()
            done[task] = perform("", task, Store(keeps=False), *map(done.get, graph.predecessors(task)))
            costs[task] = time.process_time() - began, done[task].__sizeof__()
        results = [done[task].arrays for task in last_tasks(graph)]
        rounds.append(([costs[task] for task in graph], results))


@dataclass(frozen=True, eq=False)
class Sleeping:
    """A stage that builds the real one's graphs, and takes their results from a measured block."""

    stage: object
    name: str
    uses: tuple
    seconds: float
    measured: list = field(compare=False, default_factory=list)

    def steps(self, sites, found, seconds):
        rounds, _ = self.measured[sites.start // len(sites) % len(self.measured)]
        steps, results = self.stage.steps(sites, found, seconds), None
        for costs, recorded in rounds:
            graph, results = steps.send(results), recorded
            sleeps = (partial(_sleep, *cost) for cost in costs)
            yield nx.relabel_nodes(graph, {task: replace(task, call=next(sleeps)) for task in graph})
        try:
            steps.send(results)
        except StopIteration as stop:
            return stop.value


def simulate(path):
    study = logictree.load(path)
    leaves, real = stages_of(Plan(study.tree, study.settings), report=False)
    stages = [Sleeping(stage, stage.name, stage.uses, stage.seconds) for stage in real]
    run = Run(leaves, stages, None, lambda *_: None)
    picked = np.random.default_rng(0).choice(len(run.site_blocks), MEASURED_BLOCKS, replace=False)
    for block in [picked[0], *picked]:  # the first loads the compiled code
        found = {}
        for stage in stages:
            stage.measured.append(_measure(stage.stage, run.site_blocks[block], found, run.task_seconds))
            found |= stage.measured[-1][1]
    for stage in stages:
        del stage.measured[0]
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
    with Client(n_workers=WORKERS, threads_per_worker=THREADS, memory_limit=0, **local) as client:
        client.run(_sleep, 0, 0)  # a real cluster's start is not counted either
        with get_task_stream(client) as stream:
            began, own = time.perf_counter(), time.process_time()
            for _ in run.blocks(ClusterChoice(client=client), print):
                pass
            wall, own = time.perf_counter() - began, time.process_time() - own
    steps = [step for task in stream.data for step in task["startstops"] if step["action"] == "compute"]
    busy = sum(step["stop"] - step["start"] for step in steps)
    return (
        f"{len(steps):,} tasks, {busy:,.0f} s of work in {wall:.0f} s: {WORKERS * THREADS} threads "
        f"{busy / wall / WORKERS / THREADS:.0%} busy; {own:.0f} s of CPU in the run's own process"
    )


def report(bench):
    for name, sites in STUDIES:
        yield f"{name} at {sites:,} sites: {simulate(map_of(bench.scratch, name, sites))}"
