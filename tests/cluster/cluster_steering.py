"""Loaded into a test's workers. It can hide a folder from them, and lets files steer their leaf tasks.

In the working folder, `stall` holds the number of leaf tasks to compute before waiting for that file to go,
and `fail` the name of a source whose tasks raise. Workers list their work in `done`, and write `stalled`.
"""

import os
import sys
import time
from functools import partial
from pathlib import Path

from logictree.plan import hazard, leaves


def dask_setup(worker):
    """Called by `dask worker --preload`."""
    hidden = os.environ["HIDDEN"]

    def hide(event, arguments):
        if event in ("open", "os.listdir", "os.scandir") and str(arguments[0]).startswith(hidden):
            raise FileNotFoundError(arguments[0])

    sys.addaudithook(hide)
    steer()


def steer():
    attempt = leaves.attempt
    leaves.attempt = lambda words, call: attempt(words, partial(_steered, words.split()[1], call))
    hazard.summarise_cells = partial(_listed, "statistics", hazard.summarise_cells)


def _read(name):
    try:
        return Path(name).read_text(encoding="utf-8")
    except FileNotFoundError:
        return ""


def _steered(name, call):
    if name == _read("fail"):
        raise FloatingPointError("overflow")
    while (limit := _read("stall")) and len(_read("done").split()) >= int(limit):
        Path("stalled").touch()
        time.sleep(0.02)
    return _listed(name, call)


def _listed(name, call, *arguments):
    with open("done", "a", encoding="utf-8") as file:
        print(name, file=file)
    return call(*arguments)
