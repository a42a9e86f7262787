"""Parker, Stewart, Boore, Atkinson and Hassani (2020), global and for Cascadia and Taiwan.

Reference: NGA-Subduction global ground-motion models with regional adjustment factors. PEER 2020/03.
Range (ours): M 5 to 9.5 (8 for intraslab); Rrup to 1000 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: forearc sites only. Cascadia has the general basin term, not Seattle's own. Taiwan's interface
constant is that of its eastern zone. f4 is 0 from 3 s, where the nonlinear site term ends.
"""

from math import erf, log, log10, sqrt
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from logictree_models.arrays import Floats
from logictree_models.gmm.coefficients import PGA_STAND_IN, Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import Variances
from logictree_models.gmm.subduction import SubductionModel
from logictree_models.gmm.terms import AnyCase, ramp

MAGNITUDE_BREAK = {
    "global": {"interface": 7.9, "intraslab": 7.6},
    "cascadia": {"interface": 7.7, "intraslab": 7.2},
    "taiwan": {"interface": 7.1, "intraslab": 7.7},
}
# Sigma-mu at short and at long periods, and the periods between which it changes
SIGMA_MU = {
    "global": {"interface": (0.4, 0.4, 0.2, 0.4), "intraslab": (0.35, 0.22, 0.15, 2.0)},
    "cascadia": {"interface": (0.43, 0.33, 0.2, 0.5), "intraslab": (0.35, 0.16, 0.2, 3.0)},
    "taiwan": {"interface": (0.23, 0.14, 0.6, 3.0), "intraslab": (0.13, 0.11, 0.3, 0.8)},
}


class Parker20(SubductionModel):
    """Parker et al. (2020): subduction interface and intraslab earthquakes."""

    name = "parker20"
    reference = "Parker, Stewart, Boore, Atkinson and Hassani (2020), PEER 2020/03"
    component = "RotD50"
    table: ClassVar[Table] = read_table("data/parker20.csv") | {"b4": 0.1, "v1": 270.0, "f3": 0.05}
    positive = frozenset({"v1", "v2", "f3"})

    region: Annotated[Literal["global", "cascadia", "taiwan"], AnyCase] = Field(
        default="global", description="global, cascadia or taiwan."
    )

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({"mag", "rrup", "hypo_depth"} if self.intraslab else {"mag", "rrup"})

    def sigma_mu(self, period: Floats) -> Floats:
        short, long, t1, t2 = SIGMA_MU[self.region][self.event]
        return short + (long - short) * ramp(np.log(np.maximum(period, PGA_STAND_IN)), log(t1), log(t2))

    def central(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y = self._at_760(s, c)

        # The site term: nonlinear, linear, and the basin
        if s.vs30 < 760:
            f2 = c.f4 * (np.exp(c.f5 * (s.vs30 - 200)) - np.exp(c.f5 * (760 - 200)))
            ln_y += f2 * np.log1p(np.exp(ln_y[0]) / c.f3)
        s2 = getattr(c, f"s2_{self.region}")
        s1 = c.s1_taiwan if self.region == "taiwan" else s2
        ln_y += s1 * np.log(np.minimum(s.vs30, c.v1) / c.v1) + s2 * np.log(np.clip(s.vs30, c.v1, c.v2) / 760)
        if self.region == "cascadia":
            ln_y += _cascadia_basin(s, c)

        # Phi grows from 200 to 500 km, and nearer than that falls on soft soil
        far = ramp(np.log(np.maximum(s.rrup, 200)), log(200), log(500))
        soft = ramp(log(s.vs30), log(500), log(200))
        return ln_y, Variances(c.tau**2, c.phi21 + (c.phi22 - c.phi21) * far + c.phi2v * (1 - far) * soft)

    def _at_760(self, s: Scenario, c: Coefficients) -> Floats:
        c0, a0 = (getattr(c, f"{name}_{self.event}_{self.region}") for name in ("c0", "a0"))
        c1, c4, c5, c6 = (getattr(c, f"c{number}_{self.event}") for number in (1, 4, 5, 6))
        m, mb = s.run_mag, MAGNITUDE_BREAK[self.region][self.event]
        below, above = np.minimum(m - mb, 0), np.maximum(m - mb, 0)
        h = 35 * (35 / 3.12) ** (below / (mb - 4)) if self.intraslab else 10 ** (-0.82 + 0.252 * m)

        r = np.sqrt(s.rrup**2 + s.spread(h**2))
        ln_y = s.spread(c0 + c4 * below + c5 * below**2 + c6 * above - c.b4 * m * np.log(np.hypot(1, h)))
        ln_y += s.spread(c1 + c.b4 * m) * np.log(r) + a0 * r
        if self.intraslab:
            ln_y += c.d + c.m * np.minimum(np.maximum(s.hypo_depth, 20) - c.db, 0)
        return ln_y


def _cascadia_basin(s: Scenario, c: Coefficients) -> float | Floats:
    """Linear in the log of depth, with the slope e3, between the limits e1 and e2."""
    if s.z2pt5 is None:
        return 0.0
    mean = 10 ** (3.94 - 0.42 * (1 + erf(log10(s.vs30 / 200) / (0.2 * sqrt(2)))))  # in metres
    term = c.e3 * log(max(1000 * s.z2pt5, 1) / mean)
    return np.clip(term, np.minimum(c.e1, c.e2), np.maximum(c.e1, c.e2))
