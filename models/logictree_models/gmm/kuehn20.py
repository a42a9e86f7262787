"""Kuehn, Bozorgnia, Campbell and Gregor (2020), global and for Cascadia.

Reference: Partially non-ergodic ground-motion model for subduction regions using the NGA-Subduction
database. PEER 2020/04, with the coefficients of September 2021.
Range (ours): M 5 to 9.5 (8 for intraslab); Rrup to 1000 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: the whole path is in the forearc. The Seattle basin's own term is left out, and so is sigma-mu,
which needs the authors' posterior samples.
"""

from math import exp, log
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from logictree_models.arrays import Floats
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario, Values
from logictree_models.gmm.split import Variances
from logictree_models.gmm.subduction import SubductionModel
from logictree_models.gmm.terms import AnyCase, any_nonlinear, linear_site, raise_to_pga, softening

V_ROCK = 1100.0
MAGNITUDE_BREAK = {
    "global": {"interface": 7.9, "intraslab": 7.6},
    "cascadia": {"interface": 8.0, "intraslab": 7.2},
}
DEPTH_BREAK = {"interface": 30.0, "intraslab": 80.0}
REFERENCE_DEPTH = {"interface": 15.0, "intraslab": 50.0}


class Kuehn20(SubductionModel):
    """Kuehn et al. (2020): subduction interface and intraslab earthquakes."""

    name = "kuehn20"
    reference = "Kuehn, Bozorgnia, Campbell and Gregor (2020), PEER 2020/04"
    component = "RotD50"
    reads = frozenset({"mag", "rrup", "ztor"})
    table: ClassVar[Table] = read_table("data/kuehn20.csv") | {"c": 1.88, "n": 1.18}
    positive = frozenset({"k1", "c"})

    region: Annotated[Literal["global", "cascadia"], AnyCase] = Field(
        default="global", description="global or cascadia."
    )

    def central(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y = self._source_and_path(s, c)

        # The site term, driven by PGA on rock with no basin
        theta7, ratio = getattr(c, f"theta7_{self.region}"), s.vs30 / c.k1
        if any_nonlinear(ratio, c.k2):
            pga1100 = np.exp(ln_y[0] + linear_site(V_ROCK / c.k1, theta7, c.k2, c.n)[0])
            ln_y += c.k2 * np.log((pga1100 + softening(ratio, c.c, c.n)) / (pga1100 + c.c))
        ln_y += linear_site(ratio, theta7, c.k2, c.n)
        if self.region == "cascadia":
            ln_y += _cascadia_basin(s, c)

        raise_to_pga(ln_y, c.period <= 0.1)
        return ln_y, Variances(c.tau**2, c.phi**2)

    def _source_and_path(self, s: Scenario, c: Coefficients) -> Floats:
        m, event = s.run_mag, self.event
        theta1, theta6 = getattr(c, f"theta1_{event}_{self.region}"), getattr(c, f"theta6_{self.region}")
        theta2, theta4, theta9 = (getattr(c, f"theta{number}_{event}") for number in (2, 4, 9))
        mb, zb = MAGNITUDE_BREAK[self.region][event], DEPTH_BREAK[event] + getattr(c, f"dzb_{event}")

        ln_y = s.spread(theta1 + theta4 * (mb - 6) + _hinge(m - mb, theta4, c.theta5, 0.1))
        near_field = s.spread(10 ** (c.nft1 + c.nft2 * (m - 6)))
        ln_y += s.spread(theta2 + c.theta3 * m) * np.log(s.rrup + near_field)
        ln_y += theta9 * (zb - REFERENCE_DEPTH[event]) + _hinge(s.ztor - zb, theta9, 0.0, 1.0)
        ln_y += theta6 * s.rrup
        return ln_y


def _hinge(x: Floats, before: Values, after: Values, width: float) -> Floats:
    """The logistic hinge: one slope well below 0, and another well above."""
    return before * x + (after - before) * width * np.logaddexp(0, x / width)


def _cascadia_basin(s: Scenario, c: Coefficients) -> Floats:
    if s.z2pt5 is None:
        return c.theta11
    ln_mean = 8.29405 - 5.991465 / (1 + exp(-(log(s.vs30) - 6.39693) / 0.270815))  # in metres
    return c.theta11 + c.theta12 * (log(max(1000 * s.z2pt5, 1)) - ln_mean)
