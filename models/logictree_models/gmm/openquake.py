"""Any model of an installed OpenQuake engine whose inputs we have, as `openquake:BooreAtkinson2008`.

OpenQuake is imported only when such a model is built.
"""

import json
import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.base import GroundMotionModel, Limits
from logictree_models.gmm.coefficients import PGA, Coefficients, Table
from logictree_models.gmm.openquake_options import PREFIX, arguments, available, listed_name
from logictree_models.gmm.scenario import RUPTURE_FIELDS, Scenario
from logictree_models.units import Measure

# OpenQuake's name for each input, and ours
RUPTURE_INPUTS = {"rhypo" if name == "rhyp" else name: name for name in RUPTURE_FIELDS}
SITE_INPUTS = {"vs30", "vs30measured", "z1pt0", "z2pt5", "backarc"}
OWN_DEPTH = -999.0
"""Asks an OpenQuake model for its own basin depth at the site's Vs30."""
BASIN_UNITS = {"z1pt0": "m", "z2pt5": "km"}  # as OpenQuake hands them to a model
_PER_KM = {"km": 1.0, "m": 1000.0}
_BASIN_DEPTHS = {"z1pt0": (0.02, 1.0), "z2pt5": (0.1, 7.0)}  # km: shallow and deep
_SETTINGS = {
    "ACTIVE_SHALLOW_CRUST": "crustal",
    "STABLE_CONTINENTAL": "crustal",
    "SUBDUCTION_INTERFACE": "interface",
    "SUBDUCTION_INTRASLAB": "intraslab",
}
_LARGEST = {"crustal": 8.5, "interface": 9.5, "intraslab": 8.5}  # its models declare no range
_RATIO = "VERTICAL_TO_HORIZONTAL_RATIO"
_OTHER_COMPONENTS = {
    "VERTICAL": "the vertical motion",
    "GREATER_OF_TWO_HORIZONTAL": "the greater of two components, some 10 to 20% higher",
    "GMRotD100": "the mean in the strongest orientation, some 5 to 10% higher",
    "RotD100": "the strongest direction, some 20 to 30% higher",
    "PEAK_SRSS_HORIZONTAL": "the vector sum of two components, some 20 to 40% higher",
    "VECTORIAL": "the vector sum of the components, some 20 to 40% higher",
}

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

    @property
    def tectonic_setting(self) -> str:
        region = _instance(self.gsim, self.options).DEFINED_FOR_TECTONIC_REGION_TYPE
        return _SETTINGS.get(getattr(region, "name", ""), "")

    @property
    def limits(self) -> Limits:
        return {"mag": (0, _LARGEST.get(self.tectonic_setting, np.inf))}


class OpenQuakeModel(_Named, GroundMotionModel):  # type: ignore[override]
    """A model of the installed OpenQuake engine, which interpolates between periods in its own way."""

    table: ClassVar[Table] = {"period": ()}

    gsim: str = Field(description="OpenQuake's name for the model, in any case.")
    options: str = Field(default="{}", description="Its keyword arguments as JSON, in their order.")
    minimum_distance: Annotated[float, Measure("km", high=30)] = Field(
        default=0.0, ge=0, description="A nearer rupture counts as this far away."
    )
    z1pt0_unit: Literal["m", "km"] | None = Field(
        default=None, description="That it is handed; by default m."
    )
    z2pt5_unit: Literal["m", "km"] | None = Field(
        default=None, description="That it is handed; by default km."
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
        if self._component_name == _RATIO:
            raise ModelError(
                f"{self.name} gives a ratio of vertical to horizontal motion, and not an acceleration",
                "use a horizontal model, and multiply its spectra by the ratio afterwards",
            )
        return self

    @property
    def _component_name(self) -> str:
        if self.gsim.endswith(("Vert", "Vertical")):  # one of these declares a horizontal component
            return "VERTICAL"
        return getattr(_instance(self.gsim, self.options).DEFINED_FOR_INTENSITY_MEASURE_COMPONENT, "name", "")

    @property
    def other_component(self) -> str:
        """What it gives, in words, if that is not an average horizontal motion."""
        return _OTHER_COMPONENTS.get(self._component_name, "")

    def basin_unit_slip(
        self, key: str, depths: Sequence[float], periods: Sequence[float]
    ) -> tuple[str, str, float] | None:
        """The usual unit, the one that its code compares with, and the share by which medians are then off.

        A model that tells a shallow basin from a deep one only in the other unit has that slip.
        """
        if getattr(self, f"{key}_unit") or key not in _inputs(self.gsim, self.options)[1] or not periods:
            return None
        usual, other = BASIN_UNITS[key], "km" if BASIN_UNITS[key] == "m" else "m"
        site = tuple((name, _TRIAL_SITE.get(name, 1)) for name in self.site_values)

        def medians(unit: str, tried: Sequence[float]) -> Floats:
            model = self.model_copy(update={f"{key}_unit": unit})
            basins: list[dict[str, Any]] = [{key: depth} for depth in tried]
            scenarios = (replace(TRIALS[0], vs30=400, openquake=site, **basin) for basin in basins)
            return np.array([model.predict(scenario, tuple(periods))[0] for scenario in scenarios])

        try:
            spread = {unit: np.ptp(medians(unit, _BASIN_DEPTHS[key]), axis=0).max() for unit in _PER_KM}
            if spread[usual] > 1e-3 or spread[other] < 0.02:
                return None
            ends = min(depths), max(depths)
            return usual, other, float(abs(np.expm1(medians(usual, ends) - medians(other, ends))).max())
        except ModelError:
            return None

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
        scales = {key: _PER_KM[getattr(self, f"{key}_unit") or unit] for key, unit in BASIN_UNITS.items()}
        try:
            with _LOCK, np.errstate(all="ignore"):
                outputs = _compute(
                    _instance(self.gsim, self.options), s, periods.tolist(), self.minimum_distance, scales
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


def _compute(
    gsim: Any, s: Scenario, periods: list[float], least_distance: float, scales: dict[str, float]
) -> Floats:
    from openquake.hazardlib.contexts import simple_cmaker

    imts = ["PGA" if period == PGA else f"SA({period})" for period in periods]
    maker = simple_cmaker([gsim], imts, mags=[f"{mag:.2f}" for mag in np.unique(s.run_mag)])
    values = {theirs: getattr(s, ours) for theirs, ours in RUPTURE_INPUTS.items()} | {
        "rake": 180 - (180 - s.rake) % 360,
        "vs30": s.vs30,
        "vs30measured": s.vs30_measured,
        "backarc": s.backarc,
        "z1pt0": OWN_DEPTH if s.z1pt0 is None else scales["z1pt0"] * s.z1pt0,
        "z2pt5": OWN_DEPTH if s.z2pt5 is None else scales["z2pt5"] * s.z2pt5,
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
