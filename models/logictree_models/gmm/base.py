"""What every ground-motion model shares: options, overrides and interpolation between periods."""

from abc import abstractmethod
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from math import inf
from typing import ClassVar

from pydantic import BaseModel, ConfigDict, Field, field_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.coefficients import (
    PGA,
    Coefficients,
    Column,
    Interpolation,
    Table,
    columns_of,
    covers,
    describe,
)
from logictree_models.gmm.scenario import Scenario

Overrides = tuple[tuple[str, tuple[tuple[float, float], ...]], ...]
Limits = Mapping[str, tuple[float, float]]

# The km of depth beyond which an earthquake is surely of another kind. These are ours, and wide.
DEPTHS = {"crustal": (0.0, 40.0), "interface": (0.0, 70.0), "intraslab": (20.0, 300.0)}


class GroundMotionModel(BaseModel):
    """A model with its options chosen. A subclass sets `name`, `table` and `reads`, and writes `evaluate`.

    Its pydantic fields are the options that a user may give.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: ClassVar[str]
    reference: ClassVar[str] = ""
    """The publication, as a report cites it."""
    component: ClassVar[str] = ""
    """The horizontal component that it predicts, such as RotD50; empty if that is not known."""
    table: ClassVar[Table]
    reads: ClassVar[frozenset[str]]
    """The rupture fields of a scenario that `evaluate` reads."""
    limits: ClassVar[Limits] = {"mag": (0, inf), "rrup": (0, inf), "vs30": (0, inf)}
    """Where the authors say that the model holds."""
    tectonic_setting: ClassVar[str] = ""
    """The earthquakes that it is for: crustal, interface or intraslab. Empty if that is not known."""
    attenuates_beyond_limits: ClassVar[bool] = True
    """False if it keeps the motion of its greatest distance."""
    pga_below: ClassVar[float] = 0.0
    """Periods below this depend on PGA, which `evaluate` then gets as its first period."""
    positive: ClassVar[frozenset[str]] = frozenset()
    """The coefficients that the equations divide by or take the logarithm of."""

    coefficients: Overrides = Field(
        default=(), description="Columns that replace the model's own coefficients, by period."
    )

    @abstractmethod
    def evaluate(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        """The log of the median in g, and sigma, each broadcastable to (periods of `c`, rows of `s`)."""

    def tau_phi(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        """The parts of sigma between events and within one, shaped like sigma, if the model has them."""
        raise ModelError(
            f"{self.name} gives a total sigma only, and no tau or phi",
            "use `sigma` in the formula, or give your own tau and phi under `with`",
            ("model", self.name),
        )

    @property
    def requires(self) -> frozenset[str]:
        """The rupture fields that the model reads with these options."""
        return frozenset(self.reads)

    @property
    def depth_limits(self) -> tuple[float, float]:
        """Of hypocentres, in km: `hypo_depth` of its limits, or else those of its tectonic setting."""
        return self.limits.get("hypo_depth", DEPTHS.get(self.tectonic_setting, (0.0, inf)))

    @classmethod
    def columns(cls) -> tuple[str, ...]:
        """The coefficients that a user may override."""
        return tuple(name for name in cls.table if name != "period")

    def check_period(self, period: float) -> None:
        """Refuse a period that the model or an override would have to extrapolate to. 0 is PGA."""
        wanted = "PGA" if period == PGA else f"{period:g} s"
        for name, column in self._columns().items():
            if period < self.pga_below and not covers(column, PGA):
                raise ModelError(
                    f"the coefficient {name} has no value for PGA, which {self.name} needs for {wanted}",
                    "add a row for PGA or 0.01 s to the table",
                    ("coefficients",),
                )
            if not isinstance(column, Mapping) or covers(column, period):
                continue
            if name in dict(self.coefficients):
                raise ModelError(
                    f"the coefficient {name} given for {self.name} covers {describe(column)}, not {wanted}",
                    "add that period to the table, or leave it out of imts",
                    ("coefficients",),
                )
            raise ModelError(
                f"{self.name} covers {describe(column)}, not {wanted}",
                "leave that period out of imts, or use another model",
            )

    def predict(self, scenario: Scenario, periods: tuple[float, ...]) -> tuple[Floats, Floats]:
        """The log of the median in g, and sigma, each of shape (periods, rows)."""
        plan = _interpolation(self, tuple(periods))
        ln_median, sigma = self.evaluate(scenario, plan.coefficients)
        return plan.apply(ln_median, scenario.size), plan.apply(sigma, scenario.size)

    def predict_tau_phi(self, scenario: Scenario, periods: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Each of shape (periods, rows)."""
        plan = _interpolation(self, tuple(periods))
        tau, phi = self.tau_phi(scenario, plan.coefficients)
        return plan.apply(tau, scenario.size), plan.apply(phi, scenario.size)

    def _columns(self) -> dict[str, Column]:
        return columns_of(self.table) | {name: dict(entries) for name, entries in self.coefficients}

    @field_validator("coefficients")
    @classmethod
    def _tidy_overrides(cls, overrides: Overrides) -> Overrides:
        """Spell and order overrides one way, so that equal models compare equal."""
        tidy: dict[str, tuple[tuple[float, float], ...]] = {}
        for typed, entries in overrides:
            name = cls._column_named(typed)
            periods = [period for period, _ in entries]
            if name in tidy:
                raise ModelError(f"the coefficient {name} is given twice", "keep one column")
            if not periods:
                raise ModelError(f"the coefficient {name} has no values", "fill the column, or remove it")
            if min(periods) < 0:
                raise ModelError(f"{name} has a negative period", "remove that row; PGA is period 0")
            if len(set(periods)) < len(periods):
                raise ModelError(f"{name} has a period twice", "keep one row for each period")
            if name in cls.positive and min(value for _, value in entries) <= 0:
                raise ModelError(f"the coefficient {name} must be above 0", "correct that column")
            tidy[name] = tuple(sorted(entries))
        return tuple(sorted(tidy.items()))

    @classmethod
    def _column_named(cls, typed: str) -> str:
        if typed in cls.columns():
            return typed
        names, key = {name.lower(): name for name in cls.columns()}, typed.strip().lower()
        if key in names:
            return names[key]
        close = get_close_matches(key, names, n=1)
        hint = f"did you mean {names[close[0]]}? Its" if close else "its"
        raise ModelError(
            f"{cls.name} has no coefficient {typed!r}", f"{hint} coefficients are {', '.join(cls.columns())}"
        )


@lru_cache(maxsize=1024)
def _interpolation(model: GroundMotionModel, periods: tuple[float, ...]) -> Interpolation:
    for period in periods:
        model.check_period(period)
    return Interpolation.plan(model._columns(), periods, any(period < model.pga_below for period in periods))
