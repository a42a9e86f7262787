"""Where a run's tasks go."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class ClusterChoice:
    """At most one of `workers`, `scheduler`, `cluster` and `client`; with none, threads of this process.

    `timeout` is the seconds to go without a scheduler or without any worker before giving up;
    `queue_timeout` is the wait for workers that stand in a batch queue.
    """

    workers: int | None = None
    scheduler: str | None = None
    cluster: Path | None = None
    client: Any = None
    tls_ca_file: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    timeout: float = 60
    queue_timeout: float = 3600

    def __post_init__(self) -> None:
        places = ("workers", "scheduler", "cluster", "client")
        if len(chosen := [name for name in places if getattr(self, name) is not None]) > 1:
            raise ValueError(f"{' and '.join(chosen)} each say where to run; give only one of them")
        if self.workers is not None and (type(self.workers) is not int or self.workers < 1):
            raise ValueError(f"workers is {self.workers!r}; give a whole number of processes, 1 or more")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise ValueError(
                "scheduler is empty; give an address such as tls://host:8786, or a scheduler file"
            )
        for name, seconds in (("timeout", self.timeout), ("queue timeout", self.queue_timeout)):
            if not 0 < seconds < math.inf:
                raise ValueError(f"the {name} is {seconds}; give a number of seconds above 0")
        if self.scheduler is None and (self.tls_ca_file or self.tls_cert or self.tls_key):
            raise ValueError(
                "the TLS files are for an outside scheduler; give its address, or leave them out"
            )
