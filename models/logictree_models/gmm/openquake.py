"""Any model of an installed OpenQuake engine whose inputs we have, as `openquake:BooreAtkinson2008`.

OpenQuake is imported only when such a model is built.
"""

import json
import threading
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.base import GroundMotionModel
from logictree_models.gmm.coefficients import PGA, Coefficients, Table
from logictree_models.gmm.openquake_options import PREFIX, arguments, available, listed_name
from logictree_models.gmm.scenario import RUPTURE_FIELDS, Scenario
from logictree_models.units import Measure

# OpenQuake's name for each input, and ours
RUPTURE_INPUTS = {"rhypo" if name == "rhyp" else name: name for name in RUPTURE_FIELDS}
SITE_INPUTS = {"vs30", "vs30measured", "z1pt0", "z2pt5", "backarc"}
OWN_DEPTH = -999.0
"""Asks an OpenQuake model for its own basin depth at the site's Vs30."""

# Rx has a sign and Ry0 is 0 beside a rupture, so neither has a least value.
_FLOORED = ("rrup", "rjb", "rhypo", "repi")

# Only a calculation shows whether a model has a period. Some refuse one of these magnitudes or sites.
_GEOMETRY = Scenario(
    rake=90, dip=45, width=10, ztor=20, hypo_depth=24, rrup=50, rjb=42, rx=49, ry0=0, rhyp=52, repi=46
)
TRIALS = (replace(_GEOMETRY, mag=7.5, vs30=760), replace(_GEOMETRY, mag=6.0, vs30=600))
_TRIAL_SITE: dict[str, float | str] = {
    "siteclass": "B",
    "ec8": "A",
    "ec8_p18": "A",
    "geology": "UNKNOWN",
    "soiltype": 1,
    "z1pt4": 50,
}

# OpenQuake's table models keep the magnitudes of the current call in the shared instance.
_LOCK = threading.Lock()


class _Named:
    """Keeps `name` off the adapter's own class, where the registry would take it for a built-in model."""

    gsim: str
    options: str

    @property
    def name(self) -> str:
        return PREFIX + self.gsim

    @property
    def reference(self) -> str:
        return f"{self.gsim} of the OpenQuake engine"

    @property
    def component(self) -> str:
        component = _instance(self.gsim, self.options).DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
        return str(getattr(component, "value", component))


class OpenQuakeModel(_Named, GroundMotionModel):  # type: ignore[override]
    """A model of the installed OpenQuake engine, which interpolates between periods in its own way."""

    table: ClassVar[Table] = {"period": ()}

    gsim: str = Field(description="OpenQuake's name for the model, in any case.")
    options: str = Field(default="{}", description="Its keyword arguments as JSON, in their order.")
    minimum_distance: Annotated[float, Measure("km", high=30)] = Field(
        default=0.0, ge=0, description="A nearer rupture counts as this far away."
    )

    @field_validator("gsim")
    @classmethod
    def _known(cls, typed: str) -> str:
        return listed_name(typed)

    @field_validator("coefficients", mode="before")
    @classmethod
    def _no_overrides(cls, overrides: object) -> object:
        if overrides:
            raise ModelError("an OpenQuake model's coefficients cannot be replaced", "use adjustments")
        return overrides

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if lacking := sorted(_inputs(self.gsim, self.options)[0] - RUPTURE_INPUTS.keys()):
            raise ModelError(
                f"{self.name} needs {', '.join(lacking)}, which logictree does not have", "use another model"
            )
        return self

    @property
    def requires(self) -> frozenset[str]:
        inputs = _inputs(self.gsim, self.options)[0]
        return frozenset(ours for theirs, ours in RUPTURE_INPUTS.items() if theirs in inputs)

    @property
    def site_values(self) -> tuple[str, ...]:
        """What it reads of a site that our own models do not, and which a site gives under `openquake`."""
        return tuple(sorted(name.lower() for name in _inputs(self.gsim, self.options)[1] - SITE_INPUTS))

    @property
    def averages_three_medians(self) -> bool:
        """OpenQuake's hazard under its `NSHMPMean` models is not that of the one median that they give."""
        return hasattr(_instance(self.gsim, self.options), "weights_signs")

    def check_period(self, period: float) -> None:
        wanted = "PGA" if period == PGA else f"{period:g} s"
        fix = "leave that period out of imts, or use another model"
        kinds = _instance(self.gsim, self.options).DEFINED_FOR_INTENSITY_MEASURE_TYPES
        if kinds and ("PGA" if period == PGA else "SA") not in {kind.__name__ for kind in kinds}:
            raise ModelError(f"{self.name} does not cover {wanted}", fix)
        site = tuple((name, _TRIAL_SITE.get(name, 1)) for name in self.site_values)
        for trial in TRIALS:
            try:
                self.predict(replace(trial, openquake=site), (period,))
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
                outputs = _compute(
                    _instance(self.gsim, self.options), s, periods.tolist(), self.minimum_distance
                )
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


@lru_cache(maxsize=1024)
def _instance(name: str, options: str) -> Any:
    checked = arguments(name, json.loads(options))
    try:
        return available()[name](**checked)
    except Exception as error:
        raise ModelError(
            f"{PREFIX}{name} cannot be built ({type(error).__name__}: {error})",
            "check its options in OpenQuake's manual, or use another model",
        ) from error


@lru_cache(maxsize=1024)
def _inputs(name: str, options: str) -> tuple[frozenset[str], frozenset[str]]:
    """What a model reads of the rupture, and of the site. A wrapper does not declare it all by itself."""
    from openquake.hazardlib.contexts import simple_cmaker

    maker = simple_cmaker([_instance(name, options)], ["PGA"], mags=["7.50"])
    of_rupture = {*maker.REQUIRES_RUPTURE_PARAMETERS, *maker.REQUIRES_DISTANCES}
    return frozenset(of_rupture), frozenset(maker.REQUIRES_SITES_PARAMETERS)


def _compute(gsim: Any, s: Scenario, periods: list[float], least_distance: float) -> Floats:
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
    values |= {name: np.maximum(values[name], least_distance) for name in _FLOORED if least_distance}
    given = dict(s.openquake)
    values |= {name: given[name.lower()] for name in set(maker.REQUIRES_SITES_PARAMETERS) - SITE_INPUTS}
    # Canada's slab models write Rhyp at long periods, though they do not ask for it.
    columns = dict(maker.new_ctx(1).dtype.descr) | {"rhypo": float}
    context = np.zeros(s.size, list(columns.items())).view(np.recarray)
    for name in values.keys() & columns.keys():
        context[name] = values[name]
    return maker.get_mean_stds([context])[:, 0].astype(float)
