"""Functions that the tests of clusters send to workers."""

import os
import time
from pathlib import Path

import numpy as np

from logictree.cluster.task import Task
from logictree_models.errors import ModelError


def task(function, *arguments, name="source", description="a task", priority=0):
    return Task(os.urandom(8).hex(), name, description, function, arguments, priority)


def finish(executor, tasks):
    """The results in the order of `tasks`, each of which must come back exactly once."""
    executor.submit(tasks)
    done = []
    while executor.pending:
        done += executor.next_done()
    assert sorted(t.key for t, _ in done) == sorted(t.key for t in tasks)
    results = {t.key: arrays for t, arrays in done}
    return [results[t.key] for t in tasks]


def square(x, seconds=0.0):
    time.sleep(seconds)
    return {"value": np.array([x * x]), "pid": np.array(os.getpid())}


def element(table, index, seconds=0.0):
    time.sleep(seconds)
    return {"value": table["rows"][0][index : index + 1], "pid": np.array(os.getpid())}


def behind_gate(folder, function, *arguments):
    """Writes `reached` in the folder, and waits for `open`."""
    Path(folder, "reached").touch()
    while not Path(folder, "open").exists():
        time.sleep(0.02)
    return function(*arguments)


def identity(value):
    return {"id": np.array(id(value))}


def text(*values):
    return {"text": np.array(repr(values))}


def clock(seconds):
    began = time.monotonic()
    time.sleep(seconds)
    return {"began": np.array(began)}


def fail_at_first(folder, failures):
    attempt = len(os.listdir(folder))
    Path(folder, str(attempt)).touch()
    if attempt < failures:
        raise ZeroDivisionError("no luck")
    return {"attempt": np.array(attempt)}


def refuse(folder):
    Path(folder, str(len(os.listdir(folder)))).touch()
    raise ModelError("mmax is below mmin", "raise it", ("mfd", "mmax"))


def die(*ballast):
    os._exit(1)


def announce_and_spin(folder):
    Path(folder, str(os.getpid())).touch()
    while True:
        pass
