"""Keeps a run's tables and report in the cache, so that a run that changes nothing need not make them again.

A run file has one entry, which each run replaces. It holds the hash of all that its files follow from.
"""

import hashlib
import json
import sys
from importlib import metadata
from pathlib import Path

import numpy as np

from logictree.cluster.cache import Cache
from logictree.cluster.versions import package_digest
from logictree.report.dating import dated
from logictree.results.folder import REPORT_FILES, our_files
from logictree.results.results import Results
from logictree.results.tables import table_names

LEAST_NUMBERS, MOST_NUMBERS = 20_000, 2_500_000  # in the results: fewer are quick, and more take much room
MOST_BYTES = 80e6  # of the files, which pass through memory
_OF_THE_RUN = ("started", "timings", "tasks", "deaggregation_tasks", "cluster", "files")
_HASH = "/hash"  # no file has this name


class KeptFiles:
    def __init__(self, cache: Cache | None, results: Results, report: bool) -> None:
        size = sum(array.size for array in results.arrays.values())
        self._cache = cache if LEAST_NUMBERS <= size <= MOST_NUMBERS else None
        self._results, self._key = results, f"files of {str(results.study().path)!a}"
        self._hash = _hash(results, report) if self._cache else b""

    def restore(self, staging: Path) -> bool:
        kept = self._cache and self._cache.get(self._key)
        if not kept or kept.pop(_HASH, np.empty(0)).tobytes() != self._hash:
            return False
        # Others may write to a shared cache, so its names are not trusted.
        if not all(name in self._names() or _is_figure(name) for name in kept):
            return False
        for name, content in kept.items():
            if name == "report.html":
                content = np.frombuffer(
                    dated(content.tobytes().decode(), self._results.info).encode(), np.uint8
                )
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_bytes(content.data)
        return True

    def keep(self, staging: Path) -> None:
        if self._cache:
            names = {*self._names(), *(f"figures/{path.name}" for path in staging.glob("figures/*"))}
            paths = {name: staging / name for name in names if (staging / name).exists()}
            if sum(path.stat().st_size for path in paths.values()) > MOST_BYTES:
                return
            contents = {name: path.read_bytes() for name, path in paths.items()}
            contents[_HASH] = self._hash
            self._cache.put(self._key, {n: np.frombuffer(contents[n], np.uint8) for n in sorted(contents)})

    def _names(self) -> list[str]:
        return [*(f"{name}.csv" for name in table_names(self._results.arrays)), *REPORT_FILES]


def _is_figure(name: str) -> bool:
    return (
        name.startswith("figures/") and name.endswith(".svg") and not {*"/\\:"} & {*name[len("figures/") :]}
    )


def _hash(results: Results, report: bool) -> bytes:
    """run.json has the hashes of the inputs and of the models' code, and the libraries' versions."""
    assert results.folder is not None
    folder = results.folder
    taken = {f"figures/{path.name}" for path in folder.glob("figures/*.svg")} - our_files(folder)
    about = [
        {key: value for key, value in results.info.items() if key not in _OF_THE_RUN},
        report,
        package_digest("logictree"),
        [metadata.version(name) for name in ("xlsxwriter", "jinja2")],
        sorted(taken),  # the names of figures keep clear of these,
        sys.getfilesystemencoding(),  # and within this
    ]
    digest = hashlib.sha256(json.dumps(about).encode())
    for name, array in results.arrays.items():
        digest.update(f"{name} {array.shape}".encode())
        digest.update(json.dumps(array.tolist()).encode() if array.dtype == object else array.tobytes())
    return digest.digest()
