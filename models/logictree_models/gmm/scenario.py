"""What a ground-motion model is asked about: many ruptures, seen from one site."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import Any, TypeVar

import numpy as np

from logictree_models.arrays import Floats, Ints

Values = float | Floats
T = TypeVar("T")
Array = TypeVar("Array", Floats, Ints)

DISTANCES = ("rrup", "rjb", "rx", "ry0", "rhyp", "repi")
RUPTURE_FIELDS = ("mag", "rake", "dip", "width", "ztor", "hypo_depth", *DISTANCES)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """Each rupture field is one number, or an array with a row for each rupture. Units: km, degrees, m/s.

    `z1pt0` and `z2pt5` of None mean the model's own value for that Vs30. Where rows come in runs of
    one magnitude, give `magnitudes` and `counts` too, such that `mag` is `np.repeat(magnitudes, counts)`:
    terms in magnitude are then worked out once for each run.
    """

    mag: Values = nan
    rake: Values = nan
    dip: Values = nan
    width: Values = nan
    ztor: Values = nan
    hypo_depth: Values = nan
    rrup: Values = nan
    rjb: Values = nan
    rx: Values = nan
    ry0: Values = nan
    rhyp: Values = nan
    repi: Values = nan
    vs30: float = nan
    vs30_measured: bool = False
    z1pt0: float | None = None
    z2pt5: float | None = None
    backarc: bool = False
    openquake: tuple[tuple[str, float | str], ...] = ()  # site values that only OpenQuake's models read
    magnitudes: Floats | None = None
    counts: Ints | None = None

    @cached_property
    def size(self) -> int:
        """The number of rows."""
        return np.broadcast(*(getattr(self, name) for name in RUPTURE_FIELDS)).size

    @property
    def run_mag(self) -> Floats:
        """The magnitude of each run of rows. It broadcasts with `rake` and `dip`, but no other field."""
        return self._runs[0]

    def shared(self, slot: Hashable, key: Hashable, make: Callable[[], T]) -> T:
        """What the branches of one model would each work out alike. A slot keeps its last key's value."""
        if slot not in self._slots or self._slots[slot][0] != key:
            self._slots[slot] = key, make()
        return self._slots[slot][1]

    @cached_property
    def _slots(self) -> dict[Hashable, tuple[Hashable, Any]]:
        return {}

    def spread(self, values: Array) -> Array:
        """A new array with a column for each row, from `values` with one for each of `run_mag`."""
        magnitudes, counts = self._runs
        if values.shape[-1] != magnitudes.size:
            values = np.broadcast_to(values, (*values.shape[:-1], magnitudes.size))
        return values.copy() if counts is None else np.repeat(values, counts, axis=-1)

    @cached_property
    def _runs(self) -> tuple[Floats, Ints | None]:
        if np.ndim(self.rake) == np.ndim(self.dip) == 0:
            if self.magnitudes is not None and self.counts is not None:
                return np.asarray(self.magnitudes, dtype=float), self.counts
            if np.ndim(self.mag) == 0:
                return np.array([self.mag], dtype=float), np.array([self.size])
        return np.broadcast_to(np.asarray(self.mag, dtype=float), self.size), None
