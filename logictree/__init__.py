"""Logic trees for probabilistic seismic hazard analysis.

The names in `__all__` are the public API. Every other module may change from one release to the next.
"""

import importlib
from typing import TYPE_CHECKING, Any

from logictree.version import __version__

if TYPE_CHECKING:
    from logictree.api import run
    from logictree.cluster.failure import RunError
    from logictree.figures.drawable import Results, open_results
    from logictree.problems import InputError
    from logictree.study.study import Study, load

__all__ = ["InputError", "Results", "RunError", "Study", "__version__", "load", "open_results", "run"]

# Imported on first use, so that `logictree --version` and a dask worker load only what they need.
_HOMES = {
    "InputError": "problems",
    "Results": "figures.drawable",
    "RunError": "cluster.failure",
    "Study": "study.study",
    "load": "study.study",
    "open_results": "figures.drawable",
    "run": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'logictree' has no attribute {name!r}")
    return getattr(importlib.import_module(f"logictree.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
