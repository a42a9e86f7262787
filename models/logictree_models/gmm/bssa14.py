"""Boore, Stewart, Seyhan and Atkinson (2014), for California.

Reference: NGA-West2 equations for predicting PGA, PGV, and 5% damped PSA for shallow crustal
earthquakes. Earthquake Spectra 30(3), 1057-1085.
Range: M 3 to 8.5 (7 for normal faults); Rjb to 400 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: the mechanism always follows from the rake, so the unspecified one (e0) is not offered.
"""

from typing import ClassVar

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.gmm.base import Limits
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.gmm.terms import california_z1pt0, rake_within, ramp


class BSSA14(SplitModel):
    """Boore, Stewart, Seyhan and Atkinson (2014): shallow crustal earthquakes in active regions."""

    name = "bssa14"
    reference = "Boore, Stewart, Seyhan and Atkinson (2014), Earthquake Spectra 30(3), 1057-1085"
    component = "RotD50"
    reads = frozenset({"mag", "rake", "rjb"})
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (3, 8.5), "rrup": (0, 400), "vs30": (150, 1500)}
    table: ClassVar[Table] = read_table("data/bssa14.csv") | {
        "mref": 4.5,
        "rref": 1.0,
        "dc3": 0.0,
        "vref": 760.0,
        "f1": 0.0,
        "f3": 0.1,
        "v1": 225.0,
        "v2": 300.0,
    }
    positive = frozenset({"h", "rref", "vc", "vref", "f3", "r1", "r2", "v1", "v2"})
    pga_below = np.inf

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        m = s.run_mag

        # Equation 2
        reverse = rake_within(s.rake, 90, 60, ends=False)
        normal = rake_within(s.rake, -90, 60, ends=False)
        excess = m - c.mh
        ln_y = s.spread(
            np.where(reverse, c.e3, np.where(normal, c.e2, c.e1))
            + np.where(excess > 0, c.e6, c.e4 + c.e5 * excess) * excess
        )

        # Equations 3 and 4
        r = np.sqrt(s.rjb**2 + c.h**2)
        ln_y += s.spread(c.c1 + c.c2 * (m - c.mref)) * np.log(r * (1 / c.rref))
        ln_y += (c.c3 + c.dc3) * (r - c.rref)

        # Equations 7 and 8
        if s.vs30 < 760:
            f2 = c.f4 * (np.exp(c.f5 * (s.vs30 - 360)) - np.exp(c.f5 * (760 - 360)))
            ln_y += f2 * np.log(np.exp(ln_y[0]) / c.f3 + 1)

        # Equations 6 and 9 to 11
        excess_depth = 0.0 if s.z1pt0 is None else s.z1pt0 - california_z1pt0(s.vs30)
        basin = np.where(c.period < 0.65, 0, np.minimum(c.f6 * excess_depth, c.f7))
        ln_y += c.c * np.log(np.minimum(s.vs30, c.vc) / c.vref) + c.f1 + basin
        return ln_y, _variances(s, c)


def _variances(s: Scenario, c: Coefficients) -> Variances:
    """Equations 13 to 17."""
    fraction = ramp(s.run_mag, 4.5, 5.5)
    tau = c.tau1 + (c.tau2 - c.tau1) * fraction
    phi = c.phi1 + (c.phi2 - c.phi1) * fraction - c.dphi_v * ramp(np.log(s.vs30), np.log(c.v2), np.log(c.v1))
    nearest = c.r1.min()
    if np.all(s.rjb <= nearest):
        return Variances(tau**2, phi**2, by_run=True)
    phi = s.spread(phi)
    phi += c.dphi_r * ramp(np.log(np.maximum(s.rjb, nearest)), np.log(c.r1), np.log(c.r2))
    return Variances(s.spread(tau**2), phi**2)
