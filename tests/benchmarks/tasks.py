"""The sizes of a study's tasks and the work left to the run's own process, and what those imply at scale."""

import logging
import time

from dask.distributed import Client, get_task_stream

import logictree
from tests.benchmarks.processes import STUDIES


def _durations(path):
    local = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    client = Client(n_workers=1, threads_per_worker=1, processes=False, silence_logs=logging.ERROR, **local)
    with client, get_task_stream(client) as stream:
        logictree.run(path, client=client, cache=False)
    steps = (step for task in stream.data for step in task["startstops"])
    return sorted(step["stop"] - step["start"] for step in steps if step["action"] == "compute")


def report(bench):
    for name in ("hanford", "taiwan"):
        seconds = _durations(STUDIES[name])
        began = time.process_time()  # leaves out the workers, which are other processes
        logictree.run(STUDIES[name], workers=2, cache=False)
        own = time.process_time() - began
        sizes = f"median {seconds[len(seconds) // 2]:.3f} s, longest {seconds[-1]:.2f} s"
        yield f"{name}: {len(seconds)} tasks, {sum(seconds):.0f} s in all, {sizes}"
        yield f"  reading, planning and scheduling: {own:.1f} s, {1000 * own / len(seconds):.1f} ms a task"
