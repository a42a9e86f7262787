"""Loaded into a test's workers. It can hide a folder from them, and lets files steer their tasks.

In the working folder, `stall` holds the number of tasks to do before waiting for that file to go, and
`fail` the name of a source whose tasks raise. Workers list their tasks in `done` and write `stalled`.
"""

import os
import sys
import time
from pathlib import Path

from distributed import get_worker

from logictree.cluster import remote


def dask_setup(worker):
    """Called by `dask worker --preload`."""
    hidden = os.environ["HIDDEN"]

    def hide(event, arguments):
        if event in ("open", "os.listdir", "os.scandir") and str(arguments[0]).startswith(hidden):
            raise FileNotFoundError(arguments[0])

    sys.addaudithook(hide)
    steer()


def steer():
    attempt = remote._attempt
    remote._attempt = lambda call: attempt(lambda: _steered(call))


def _read(name):
    try:
        return Path(name).read_text(encoding="utf-8")
    except FileNotFoundError:
        return ""


def _steered(call):
    name = get_worker().get_current_task().partition("-")[0]
    if name == _read("fail"):
        raise FloatingPointError("overflow")
    while (limit := _read("stall")) and len(_read("done").split()) >= int(limit):
        Path("stalled").touch()
        time.sleep(0.02)
    with open("done", "a", encoding="utf-8") as file:
        print(name, file=file)
    return call()
