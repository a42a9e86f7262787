"""Campbell and Bozorgnia (2014), for California.

Reference: NGA-West2 ground motion model for the average horizontal components of PGA, PGV, and 5%
damped linear acceleration response spectra. Earthquake Spectra 30(3), 1087-1115.
Range: M 3.3 to 8.5 (8.0 reverse, 7.5 normal); Rrup to 300 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: none. The rock motion A1100 uses the model's own Z2.5 for 1100 m/s, not the site's.
"""

from typing import ClassVar

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.gmm.base import Limits
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.gmm.terms import (
    any_hanging_wall,
    any_nonlinear,
    linear_site,
    raise_to_pga,
    rake_within,
    ramp,
    softening,
)

V_ROCK = 1100.0


class CB14(SplitModel):
    """Campbell and Bozorgnia (2014): shallow crustal earthquakes in active regions."""

    name = "cb14"
    reference = "Campbell and Bozorgnia (2014), Earthquake Spectra 30(3), 1087-1115"
    component = "RotD50"
    reads = frozenset({"mag", "rake", "dip", "width", "ztor", "hypo_depth", "rrup", "rjb", "rx"})
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (3.3, 8.5), "rrup": (0, 300), "vs30": (150, 1500)}
    table: ClassVar[Table] = read_table("data/cb14.csv") | {
        "c8": 0.0,
        "h4": 1.0,
        "dc20": 0.0,
        "c": 1.88,
        "n": 1.18,
        "phi_lnaf": 0.3,
    }
    positive = frozenset({"c7", "k1", "c"})
    pga_below = np.inf

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y = _source_and_path(s, c)
        if any_hanging_wall(s):
            ln_y += _hanging_wall(s, c)

        # Equations 27 and 28
        fraction = ramp(s.run_mag, 4.5, 5.5)
        tau = c.tau1 + (c.tau2 - c.tau1) * fraction
        phi = c.phi1 + (c.phi2 - c.phi1) * fraction

        ratio = s.vs30 / c.k1
        if any_nonlinear(ratio, c.k2):
            # Equations 18 and 31
            a1100 = np.exp(ln_y[0] + _linear_site(V_ROCK, None, c)[0])
            stiff = 1 / (a1100 + c.c)
            soft = a1100 + softening(ratio, c.c, c.n)
            ln_y += c.k2 * np.log(soft * stiff)
            alpha = c.k2 * (a1100 / soft - a1100 * stiff)

            # Equations 29, 30 and 32, as a quadratic in alpha
            phi_b = np.sqrt(np.maximum(phi**2 - c.phi_lnaf**2, 0))
            between = alpha * (alpha * s.spread(tau[0] ** 2) + s.spread(2 * c.rho * tau * tau[0]))
            within = alpha * (alpha * s.spread(phi_b[0] ** 2) + s.spread(2 * c.rho * phi_b * phi_b[0]))
            variances = Variances(between + s.spread(tau**2), within + s.spread(phi**2))
        else:
            variances = Variances(tau**2, phi**2, by_run=True)
        ln_y += _linear_site(s.vs30, s.z2pt5, c)

        # Equation 1: no less than PGA below 0.25 s
        raise_to_pga(ln_y, c.period < 0.25)
        return ln_y, variances


def _source_and_path(s: Scenario, c: Coefficients) -> Floats:
    m = s.run_mag
    reverse = rake_within(s.rake, 90, 60, ends=False)
    normal = rake_within(s.rake, -90, 60, ends=False)

    # Equations 2 (magnitude), 4 to 6 (style of faulting) and 24 (dip)
    ln_y = s.spread(
        c.c0
        + c.c1 * m
        + c.c2 * np.maximum(m - 4.5, 0)
        + c.c3 * np.maximum(m - 5.5, 0)
        + c.c4 * np.maximum(m - 6.5, 0)
        + (c.c8 * reverse + c.c9 * normal) * ramp(m, 4.5, 5.5)
        + c.c19 * s.dip * ramp(m, 5.5, 4.5)
    )

    # Equation 3
    ln_y += s.spread((c.c5 + c.c6 * m) / 2) * np.log(s.rrup**2 + c.c7**2)

    # Equations 21 to 23
    ln_y += s.spread(c.c17 + (c.c18 - c.c17) * ramp(m, 5.5, 6.5)) * np.clip(s.hypo_depth - 7, 0, 13)

    # Equation 25
    ln_y += (c.c20 + c.dc20) * np.maximum(s.rrup - 80, 0)
    return ln_y


def _hanging_wall(s: Scenario, c: Coefficients) -> Floats:
    """Equations 7 to 16."""
    m = s.run_mag
    r1 = np.maximum(s.width * np.cos(np.radians(s.dip)), 1e-9)
    span = 62 * s.mag - 350 - r1
    over, beyond = s.rx / r1, (s.rx - r1) / np.where(span == 0, 1e-9, span)
    f_rx = np.where(
        over < 1, c.h1 + over * (c.h2 + c.h3 * over), np.maximum(c.h4 + beyond * (c.h5 + c.h6 * beyond), 0)
    )
    f_rrup = 1 - s.rjb / np.maximum(s.rrup, 1e-9)
    f_z = (s.ztor <= 16.66) * (1 - 0.06 * s.ztor)
    f_mag = ramp(m, 5.5, 6.5) * (1 + c.a2 * (m - 6.5))
    f_dip = (90 - s.dip) / 45
    return s.spread(c.c10 * f_mag * f_dip) * f_rx * (f_rrup * f_z * (s.rx >= 0))


def _linear_site(vs30: float, z2pt5: float | None, c: Coefficients) -> Floats:
    """The linear part of equation 18, and equation 20 with its default depth from equation 33."""
    depth = np.exp(7.089 - 1.144 * np.log(vs30)) if z2pt5 is None else z2pt5
    basin = c.c14 * min(depth - 1, 0) - c.c16 * c.k3 * np.exp(-0.75) * np.expm1(-0.25 * max(depth - 3, 0))
    return linear_site(vs30 / c.k1, c.c11, c.k2, c.n) + basin
