"""Abrahamson and Gulerce (2020), for Cascadia and Taiwan.

Reference: Regionalized ground-motion models for subduction earthquakes based on the NGA-Sub database.
PEER 2020/25.
Range (ours): M 5 to 9.5 (8 for intraslab); Rrup to 500 km (800 in Cascadia); Vs30 150 to 1500 m/s; PGA and
0.01 to 10 s.
Deviations: mainshocks only. The global model is left out, since programs differ in its a1 by up to 0.17.
Sigma-mu is the USGS's for Cascadia, and there is none for Taiwan.
"""

from math import log
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import Variances
from logictree_models.gmm.subduction import SubductionModel
from logictree_models.gmm.terms import AnyCase, linear_site, ramp, softening

V_ROCK = 1000.0
SLAB_BREAK = {"cascadia": 7.1, "taiwan": 7.7}
CASCADIA_SIGMA_MU = 0.27


class AG20(SubductionModel):
    """Abrahamson and Gulerce (2020): subduction interface and intraslab earthquakes."""

    name = "ag20"
    reference = "Abrahamson and Gulerce (2020), PEER 2020/25"
    component = "RotD50"
    table: ClassVar[Table] = read_table("data/ag20.csv") | {
        "a3": 0.1,
        "a4": 0.73,
        "a45": 0.34,
        "a9": 0.4,
        "c4": 10.0,
        "c": 1.88,
        "n": 1.18,
        "tau": 0.47,
        "phi_amp": 0.3,
    }
    positive = frozenset({"vlin", "c", "c4"})

    region: Annotated[Literal["cascadia", "taiwan"], AnyCase] = Field(description="cascadia or taiwan.")
    adjusted: bool = Field(default=False, description="Adds the authors' adjustment for Cascadia.")

    @model_validator(mode="after")
    def _cascadia_adjusted(self) -> Self:
        if self.adjusted and self.region != "cascadia":
            raise ModelError(f"ag20 has no adjustment for {self.region}", "remove it", ("adjusted",))
        return self

    @property
    def farthest(self) -> float:
        return 800 if self.region == "cascadia" else 500

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({"mag", "rrup", "ztor"} if self.intraslab else {"mag", "rrup"})

    def sigma_mu(self, period: Floats) -> Floats | None:
        return np.full_like(period, CASCADIA_SIGMA_MU) if self.region == "cascadia" else None

    def central(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y = self._source_and_path(s, c)

        # The site term, driven by PGA on rock with no basin
        slope = c.a12 + (c.a18 if self.region == "cascadia" else c.a23)
        pga1000 = np.exp(ln_y[0] + linear_site(V_ROCK / c.vlin, slope, c.b, c.n)[0])
        ratio = min(s.vs30, V_ROCK) / c.vlin
        soft, stiff = pga1000 + softening(ratio, c.c, c.n), pga1000 + c.c
        ln_y += linear_site(ratio, slope, c.b, c.n) + c.b * np.log(soft / stiff)
        if self.region == "cascadia":
            ln_y += _cascadia_basin(s, c)

        # Tau and phi, less what soft soil takes from them
        derivative = c.b * pga1000 * (1 / soft - 1 / stiff)
        linear = c.d1 + c.d2 * ramp(s.rrup, 150, 450)
        base = np.maximum(linear - c.phi_amp**2, 0)
        between = c.tau**2 * (1 + derivative**2 + 2 * derivative * c.rhob)
        within = linear + derivative**2 * base[0] + 2 * derivative * c.rhow * np.sqrt(base * base[0])
        return ln_y, Variances(between, within)

    def _source_and_path(self, s: Scenario, c: Coefficients) -> Floats:
        m = s.run_mag
        if self.region == "cascadia":
            constant, spreading, anelastic = c.a32 + self.adjusted * c.ccasc, c.a2, c.a6 + c.a25
        else:
            constant, spreading, anelastic = c.a37, c.a2 + c.a16, c.a6 + c.a30
        if self.intraslab:
            c1 = SLAB_BREAK[self.region]
            f_mag = (c.a4 + c.a45) * (np.minimum(m - c1, 0) + c1 - 7.5) + c.a10
            spreading = spreading + c.a14
        else:
            f_mag = c.a4 * np.minimum(m - c.c1i, 0)

        ln_y = s.spread(constant + f_mag + c.a13 * (10 - m) ** 2)
        near_field = s.spread(c.c4 * np.exp(c.a9 * (m - 6)))
        ln_y += s.spread(spreading + c.a3 * (m - 7)) * np.log(s.rrup + near_field)
        ln_y += anelastic * s.rrup
        if self.intraslab:
            ln_y += c.a8 * np.minimum(s.ztor - 50, 0) + c.a11 * np.clip(s.ztor - 50, 0, 150)
        return ln_y


def _cascadia_basin(s: Scenario, c: Coefficients) -> float | Floats:
    if s.z2pt5 is None:
        return 0.0
    reference = np.exp(np.clip(8.52 - 0.88 * log(s.vs30 / 200), 7.6, 8.52))  # in metres
    return c.a39 * max(log((1000 * s.z2pt5 + 50) / (reference + 50)), 0)
