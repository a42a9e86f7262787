"""A ground-motion branch with all its values resolved, split by what each part depends on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from logictree_calculators.formula import Formula
from logictree_models.arrays import Floats
from logictree_models.gmm import GroundMotionModel
from logictree_models.gmm.scenario import RUPTURE_FIELDS

RUPTURE_VARIABLES = frozenset([*RUPTURE_FIELDS, "fhw"])
MODEL_VARIABLES = frozenset(["sigma", "tau", "phi"])


@dataclass(frozen=True)
class Site:
    lon: float
    lat: float
    vs30: float
    vs30_measured: bool = False
    z1pt0: float | None = None
    z2pt5: float | None = None
    backarc: bool = False
    openquake: tuple[tuple[str, float | str], ...] = ()  # values that only OpenQuake's models read


@dataclass(frozen=True, eq=False)
class Varying:
    """A formula that depends on the rupture, or on the model's sigma."""

    formula: Formula
    parameters: tuple[tuple[str, Quantity], ...]


Quantity = Floats | Varying  # an array is by (site, period), with one row if the sites are alike


def variables(quantity: Quantity | None) -> frozenset[str]:
    """What a quantity reads of the rupture. None stands for the model's sigma."""
    if quantity is None:
        return frozenset(["sigma"])
    if isinstance(quantity, np.ndarray):
        return frozenset()
    own = quantity.formula.names - {name for name, _ in quantity.parameters}
    return own.union(*(variables(value) for _, value in quantity.parameters))


def _by_site(quantity: Quantity | None) -> bool:
    if isinstance(quantity, Varying):
        return any(_by_site(value) for _, value in quantity.parameters)
    return quantity is not None and len(quantity) > 1


@dataclass(frozen=True, eq=False)
class Median:
    """A model, and those of its adjustments that depend on the rupture."""

    model: GroundMotionModel
    factors: tuple[Varying, ...] = ()
    ln_shifts: tuple[Varying, ...] = ()


@dataclass(frozen=True, eq=False)
class Component:
    """Part of a mixture: `scale` times sigma, or its own `value`."""

    probability: float = 1.0
    scale: float = 1.0
    value: Quantity | None = None


@dataclass(frozen=True, eq=False)
class Scatter:
    """The distribution about the median, cut at the epsilons `lower` and `upper`."""

    sigma: Quantity | None = None
    components: tuple[Component, ...] = (Component(),)
    lower: float = -math.inf
    upper: float = math.inf

    @cached_property
    def variables(self) -> frozenset[str]:
        values = [self.sigma if part.value is None else part.value for part in self.components]
        return frozenset().union(*map(variables, values))

    @property
    def truncated(self) -> bool:
        return math.isfinite(self.lower) or math.isfinite(self.upper)


@dataclass(frozen=True)
class Grid:
    """Evenly spaced ln levels."""

    start: float
    step: float
    count: int

    @property
    def ln_levels(self) -> Floats:
        return self.start + self.step * np.arange(self.count)


@dataclass(frozen=True, eq=False)
class Variant:
    """Branches that differ only by a shift of the ln median that ignores the rupture.

    Each shift reads the same curve at other levels. With a `grid` the curve is computed there, to be
    interpolated; without, at every shifted level, and then on any `inner` grid, which serves other levels.
    """

    median: Median
    scatter: Scatter
    shifts: Floats  # (shift, site, period), with one site if they are alike
    least_sigma: float = 0.0  # over every rupture; 0 turns the shortcuts off
    grid: Grid | None = None
    inner: Grid | None = None
    abrupt: bool = False  # a formula steps with distance, so no ruptures are merged by it

    @cached_property
    def needs(self) -> frozenset[str]:
        """The rupture's fields that it reads. Repi follows from two others."""
        formulas = (*self.median.factors, *self.median.ln_shifts)
        read = self.scatter.variables.union(*map(variables, formulas))
        fields = self.median.model.requires | (read & RUPTURE_VARIABLES)
        return fields - {"repi"} | {"rhyp", "hypo_depth"} if "repi" in fields else fields

    @cached_property
    def by_site(self) -> bool:
        """Whether some table gives it other values at other sites."""
        values = (self.scatter.sigma, *(component.value for component in self.scatter.components))
        quantities = (*self.median.factors, *self.median.ln_shifts, *values)
        return self.shifts.shape[1] > 1 or any(map(_by_site, quantities))

    @property
    def inner_count(self) -> int:
        return self.inner.count if self.inner else 0

    def width(self, levels: int) -> int:
        """How many levels its curve is computed at."""
        return self.grid.count if self.grid else len(self.shifts) * levels + self.inner_count
