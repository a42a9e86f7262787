"""Functions that the tests of clusters send to workers."""

import os
import time
from functools import partial
from pathlib import Path

import numpy as np

from logictree.cluster import connect
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.executor import Common
from logictree.cluster.task import Task, independent
from logictree_models.errors import ModelError


def cluster(say=print, common=(), **where):
    return connect.connect(ClusterChoice(**where), say, Common(common))


def task(function, *arguments, name="source", description="a task"):
    return Task(name, description, partial(function, *arguments))


def results(executor):
    """Of the next graph to finish."""
    while not (done := executor.next_done()):
        pass
    return done[1]


def finish(executor, tasks):
    executor.submit(independent(tasks))
    return results(executor)


def total(*parts):
    return {"value": np.concatenate([part["value"] for part in parts])}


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
