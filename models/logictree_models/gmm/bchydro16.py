"""Abrahamson, Gregor and Addo (2016): the BC Hydro model.

Reference: BC Hydro ground motion prediction equations for subduction earthquakes. Earthquake Spectra
32(1), 23-44.
Range (ours): M 5 to 9.5 (8 for intraslab); 300 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: 0.01 s takes the coefficients that PGA and 0.02 s share. Sigma is from phi and tau, unrounded.
"""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from logictree_models.arrays import Floats
from logictree_models.gmm.base import Limits
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario, Values
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.gmm.terms import AnyCase, any_nonlinear, softening
from logictree_models.units import PURE, Measure

V_ROCK = 1000.0

Event = Annotated[Literal["interface", "intraslab"], AnyCase]


def subduction_table(file: str) -> dict[str, float | Sequence[float]]:
    """The coefficients in `file`, the paper's constants, and its central values of delta C1."""
    table = read_table(file)
    ln_periods = np.log(np.maximum(table["period"], 0.01))
    central = np.interp(ln_periods, np.log([0.3, 0.5, 1, 2, 3]), [0.2, 0.1, 0, -0.1, -0.2])
    return table | {
        "n": 1.18,
        "c": 1.88,
        "c1": 7.8,
        "c4": 10.0,
        "theta3": 0.1,
        "theta4": 0.9,
        "theta5": 0.0,
        "theta9": 0.4,
        "dc1_interface": tuple(central.tolist()),
        "dc1_intraslab": -0.3,
        "phi": 0.6,
        "tau": 0.43,
    }


class BCHydro16(SplitModel):
    """Abrahamson, Gregor and Addo (2016): subduction interface and intraslab earthquakes."""

    name = "bchydro16"
    reference = "Abrahamson, Gregor and Addo (2016), Earthquake Spectra 32(1), 23-44"
    component = "geometric mean"
    table: ClassVar[Table] = subduction_table("data/bchydro16.csv") | {
        "rmin_interface": 100.0,
        "rmin_intraslab": 85.0,
        "zh_max": 120.0,
    }
    positive = frozenset({"vlin", "c", "c4", "rmin_interface", "rmin_intraslab"})
    pga_below = np.inf
    farthest: ClassVar[float] = 300.0

    event: Event = Field(description="The kind of earthquake: interface or intraslab.")
    delta_c1: Annotated[float, Measure("Mw", -1, 1)] = Field(
        default=0.0, ge=-2, le=2, description="Added to the central magnitude at which scaling changes."
    )
    theta6_scale: Annotated[float, PURE] = Field(
        default=1.0, ge=0, description="Multiplies the anelastic attenuation theta6."
    )

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({"mag", "rrup"} if self.event == "interface" else {"mag", "rhyp", "hypo_depth"})

    @property
    def tectonic_setting(self) -> str:  # type: ignore[override]
        return self.event

    @property
    def limits(self) -> Limits:  # type: ignore[override]
        largest = 9.5 if self.event == "interface" else 8.0
        return {"mag": (5, largest), "rrup": (0, self.farthest), "vs30": (150, 1500)}

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        if self.event == "interface":
            # Equations 1a and 4
            ln_y = self._source_and_path(s, c, s.rrup, c.dc1_interface, c.theta2)
            if s.backarc:
                ln_y += c.theta15 + c.theta16 * np.log(np.maximum(s.rrup, c.rmin_interface) / 40)
        else:
            # Equations 1b, 3 and 4
            ln_y = self._source_and_path(s, c, s.rhyp, c.dc1_intraslab, c.theta2 + c.theta14)
            ln_y += c.theta10 + c.theta11 * (np.minimum(s.hypo_depth, c.zh_max) - 60)
            if s.backarc:
                ln_y += c.theta7 + c.theta8 * np.log(np.maximum(s.rhyp, c.rmin_intraslab) / 40)

        # Equation 5. Above 1000 m/s the site is still compared with vlin at its true Vs30.
        ratio = min(s.vs30, V_ROCK) / c.vlin
        nonlinear = s.vs30 < c.vlin
        if any_nonlinear(s.vs30 / c.vlin, c.b):
            pga1000 = np.exp(ln_y[0] + ((c.theta12 + c.b * c.n) * np.log(V_ROCK / c.vlin))[0])
            ln_y += c.b * nonlinear * np.log((pga1000 + softening(ratio, c.c, c.n)) / (pga1000 + c.c))
        ln_y += (c.theta12 + c.b * c.n * ~nonlinear) * np.log(ratio)
        return ln_y, Variances(c.tau**2, c.phi**2)

    def _source_and_path(
        self, s: Scenario, c: Coefficients, distance: Values, central: Floats, spreading: Floats
    ) -> Floats:
        """The terms of equation 1 that both kinds of event have, with equation 2."""
        m = s.run_mag
        delta_c1 = central + self.delta_c1
        excess = m - (c.c1 + delta_c1)
        f_mag = np.where(excess > 0, c.theta5, c.theta4) * excess + c.theta13 * (10 - m) ** 2
        ln_y = s.spread(c.theta1 + c.theta4 * delta_c1 + f_mag)
        near_field = s.spread(c.c4 * np.exp(c.theta9 * (m - 6)))
        ln_y += s.spread(spreading + c.theta3 * (m - 7.8)) * np.log(distance + near_field)
        ln_y += self.theta6_scale * c.theta6 * distance
        return ln_y
