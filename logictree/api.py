"""`logictree.run`: what the `run` command does, for scripts and notebooks."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from logictree.cluster.cache import Cache
from logictree.cluster.choice import ClusterChoice
from logictree.engine import run_study
from logictree.figures.drawable import Results
from logictree.study.study import PathLike, Study, load

_log = logging.getLogger("logictree")


def run(
    study: Study | PathLike | Mapping[str, Any],
    out: PathLike | None = None,
    *,
    pin: Mapping[str, object] | None = None,
    report: bool = True,
    cache: bool | PathLike = True,
    workers: int | None = None,
    scheduler: PathLike | None = None,
    cluster: PathLike | None = None,
    client: Any = None,
    timeout: float = 60,
    queue_timeout: float = 3600,
) -> Results:
    """Computes the hazard of a run file, or of a study from `load`.

    The results are written to the folder `out`, with a report unless `report` is false; with no `out`
    they stay in memory. `cache` is true for the user's cache, false for none, or a folder. At most one of
    `workers`, `scheduler`, `cluster` and `client` (a dask Client) says where to run.

    Raises InputError for bad input, and RunError if the cluster or the disk fails. Warnings and notices go
    to the logger `logictree`.
    """
    where = ClusterChoice(
        workers,
        None if scheduler is None else os.fspath(scheduler),
        None if cluster is None else Path(cluster),
        client,
        timeout=timeout,
        queue_timeout=queue_timeout,
    )
    if not isinstance(study, Study):
        study = load(study, pin=pin)
    elif pin:
        study = study.pinned(pin)
    for warning in study.warnings:
        _log.warning("%s", warning)
    store = (Cache() if cache else None) if isinstance(cache, bool) else Cache(Path(cache))
    folder = None if out is None else Path(out)
    return Results.of(
        run_study(study, folder, where, store, report and folder is not None, _log.warning, lambda *_: None)
    )
