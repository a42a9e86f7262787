"""The piece of work that a cluster is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Task:
    """A call of a pure, module-level function. `name` labels it on the dashboard, `description` in errors."""

    key: str
    name: str
    description: str
    function: Callable[..., Arrays]
    arguments: tuple[Any, ...] = field(repr=False)
    priority: int = 0


@dataclass(eq=False)
class Submission:
    """A task that has been submitted and has not yet returned."""

    task: Task
    key: str = ""  # dask's, new for each attempt
    failures: int = 0
    losses: int = 0  # workers that died while they held it
    losses_alone: int = 0
    alone: bool = False  # nothing else of ours was on the cluster during this attempt
