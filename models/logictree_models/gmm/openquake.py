"""Any model of an installed OpenQuake engine whose inputs we have, as `openquake:BooreAtkinson2008`.

OpenQuake is imported only when such a model is built, and a name is only ever looked up in its own list.
"""

import inspect
import re
import threading
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, StrictBool, StrictFloat, StrictInt, field_validator, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.base import GroundMotionModel
from logictree_models.gmm.coefficients import PGA, Coefficients, Table
from logictree_models.gmm.scenario import RUPTURE_FIELDS, Scenario

PREFIX = "openquake:"

Options = tuple[tuple[str, StrictBool | StrictInt | StrictFloat | str], ...]

# OpenQuake's name for each input, and ours
RUPTURE_INPUTS = {"rhypo" if name == "rhyp" else name: name for name in RUPTURE_FIELDS}
SITE_INPUTS = {"vs30", "vs30measured", "z1pt0", "z2pt5", "backarc"}
OWN_DEPTH = -999.0
"""Asks an OpenQuake model for its own basin depth at the site's Vs30."""

# Some options name a file to read or another model to load, so only these may be text, and only one word.
TEXT_OPTIONS = re.compile(r"(\w+_)?(region|branch|model)|basin|epistemic|mag_eq|submodel|weightopt")
LOADING_OPTIONS = re.compile(r"file|fle|tab|path|gmpe|gsim", re.IGNORECASE)
WORD = re.compile(r"[\w +-]+")

# Only a calculation shows whether a model has a period. Some refuse one of these magnitudes or sites.
_GEOMETRY = Scenario(
    rake=90, dip=45, width=10, ztor=20, hypo_depth=24, rrup=50, rjb=42, rx=49, ry0=0, rhyp=52, repi=46
)
TRIALS = (replace(_GEOMETRY, mag=7.5, vs30=760), replace(_GEOMETRY, mag=6.0, vs30=600))

# OpenQuake's table models keep the magnitudes of the current call in the shared instance.
_LOCK = threading.Lock()


class _Named:
    """Keeps `name` off the adapter's own class, where the registry would take it for a built-in model."""

    gsim: str

    @property
    def name(self) -> str:
        return PREFIX + self.gsim

    @property
    def reference(self) -> str:
        return f"{self.gsim} of the OpenQuake engine"

    @property
    def component(self) -> str:
        component = _available()[self.gsim].DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
        return str(getattr(component, "value", component))


class OpenQuakeModel(_Named, GroundMotionModel):  # type: ignore[override]
    """A model of the installed OpenQuake engine, which interpolates between periods in its own way."""

    table: ClassVar[Table] = {"period": ()}

    gsim: str = Field(description="OpenQuake's name for the model, in any case.")
    options: Options = Field(default=(), description="Its keyword arguments, as (name, value) pairs.")

    @field_validator("gsim")
    @classmethod
    def _known(cls, typed: str) -> str:
        names, key = {name.lower(): name for name in _available()}, typed.strip().lower()
        if key not in names:
            close = get_close_matches(key, names, n=1)
            fix = f"did you mean {PREFIX}{names[close[0]]}?" if close else "see `oq info gsims` for its names"
            raise ModelError(f"OpenQuake has no model {typed!r}", fix)
        return typed if typed in _available() else names[key]

    @field_validator("coefficients", mode="before")
    @classmethod
    def _no_overrides(cls, overrides: object) -> object:
        if overrides:
            raise ModelError("an OpenQuake model's coefficients cannot be replaced", "use adjustments")
        return overrides

    @model_validator(mode="after")
    def _usable(self) -> Self:
        gsim = _instance(self.gsim, self.options)
        if lacking := sorted(_inputs(gsim) - RUPTURE_INPUTS.keys() - SITE_INPUTS):
            raise ModelError(
                f"{self.name} needs {', '.join(lacking)}, which logictree does not have", "use another model"
            )
        return self

    @property
    def requires(self) -> frozenset[str]:
        inputs = _inputs(_instance(self.gsim, self.options))
        return frozenset(ours for theirs, ours in RUPTURE_INPUTS.items() if theirs in inputs)

    def check_period(self, period: float) -> None:
        wanted = "PGA" if period == PGA else f"{period:g} s"
        fix = "leave that period out of imts, or use another model"
        kinds = _instance(self.gsim, self.options).DEFINED_FOR_INTENSITY_MEASURE_TYPES
        if ("PGA" if period == PGA else "SA") not in {kind.__name__ for kind in kinds}:
            raise ModelError(f"{self.name} does not cover {wanted}", fix)
        for trial in TRIALS:
            try:
                self.predict(trial, (period,))
                return
            except ModelError as error:
                reason = error.message
        raise ModelError(f"at {wanted}, {reason}", fix)

    def predict(self, scenario: Scenario, periods: tuple[float, ...]) -> tuple[Floats, Floats]:
        return self.evaluate(scenario, Coefficients({}, periods))

    def predict_tau_phi(self, scenario: Scenario, periods: tuple[float, ...]) -> tuple[Floats, Floats]:
        return self.tau_phi(scenario, Coefficients({}, periods))

    def evaluate(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        ln_median, sigma, _, _ = self._outputs(s, c)
        return ln_median, sigma

    def tau_phi(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        _, _, tau, phi = self._outputs(s, c)
        return (tau, phi) if phi.all() else super().tau_phi(s, c)

    def _outputs(self, s: Scenario, c: Coefficients) -> Floats:
        """The log of the median, sigma, tau and phi. The last two are 0 where the model has none."""
        periods, order = np.unique(c.period[:, 0], return_inverse=True)
        if s.size == 0:
            return np.empty((4, order.size, 0))
        try:
            with _LOCK, np.errstate(all="ignore"):
                outputs = _compute(_instance(self.gsim, self.options), s, periods.tolist())
        except Exception as error:
            raise ModelError(
                f"{self.name} fails ({type(error).__name__}: {error})",
                "check its range, or use another model",
            ) from error
        if not (np.isfinite(outputs[:2]).all() and outputs[1].all()):
            raise ModelError(
                f"{self.name} gives no finite median or no total sigma",
                "check its range, give the site's z1pt0 and z2pt5, or use another model",
            )
        return outputs[:, order]


@cache
def _available() -> Mapping[str, Any]:
    try:
        from openquake.hazardlib.gsim import get_available_gsims
    except ImportError as error:
        raise ModelError(
            f"{PREFIX} models need the OpenQuake engine, which cannot be imported ({error})",
            "install openquake.engine beside logictree, on the workers too, or use a built-in model",
        ) from error
    return get_available_gsims()


@lru_cache(maxsize=256)
def _instance(name: str, options: Options) -> Any:
    build = _available()[name]
    for key, value in options:
        _check_option(name, build, key, value)
    try:
        return build(**dict(options))
    except Exception as error:
        raise ModelError(
            f"{PREFIX}{name} cannot be built ({type(error).__name__}: {error})",
            "check its options in OpenQuake's manual, or use another model",
        ) from error


def _check_option(name: str, build: Any, key: str, value: object) -> None:
    # An alias is a function, with its options already chosen. A class may ignore a misspelt keyword.
    known = {
        parameter.name
        for parent in getattr(build, "__mro__", ())
        for parameter in list(inspect.signature(parent.__init__).parameters.values())[1:]
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }
    if key not in known:
        fix = f"its options are {', '.join(sorted(known))}" if known else "it takes none"
        raise ModelError(f"{PREFIX}{name} has no option {key!r}", fix, (key,))
    if LOADING_OPTIONS.search(key):
        raise ModelError(
            f"the option {key} would make OpenQuake load a file or another model",
            "use one of its named models, or write a plug-in",
            (key,),
        )
    if isinstance(value, str) and not (TEXT_OPTIONS.fullmatch(key) and WORD.fullmatch(value)):
        fix = "give a plain word" if TEXT_OPTIONS.fullmatch(key) else "give a number, true or false"
        raise ModelError(f"the option {key} cannot be {value!r}", fix, (key,))


def _inputs(gsim: Any) -> set[str]:
    return {*gsim.REQUIRES_RUPTURE_PARAMETERS, *gsim.REQUIRES_DISTANCES, *gsim.REQUIRES_SITES_PARAMETERS}


def _compute(gsim: Any, s: Scenario, periods: list[float]) -> Floats:
    from openquake.hazardlib.contexts import simple_cmaker

    imts = ["PGA" if period == PGA else f"SA({period})" for period in periods]
    maker = simple_cmaker([gsim], imts, mags=[f"{mag:.2f}" for mag in np.unique(s.run_mag)])
    values = {theirs: getattr(s, ours) for theirs, ours in RUPTURE_INPUTS.items()} | {
        "rake": 180 - (180 - s.rake) % 360,
        "vs30": s.vs30,
        "vs30measured": s.vs30_measured,
        "backarc": s.backarc,
        "z1pt0": OWN_DEPTH if s.z1pt0 is None else 1000 * s.z1pt0,
        "z2pt5": OWN_DEPTH if s.z2pt5 is None else s.z2pt5,
    }
    context = maker.new_ctx(s.size)
    for name in values.keys() & set(context.dtype.names):
        context[name] = values[name]
    return maker.get_mean_stds([context])[:, 0].astype(float)
