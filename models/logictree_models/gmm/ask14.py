"""Abrahamson, Silva and Kamai (2014), for California.

Reference: Summary of the ASK14 ground motion relation for active crustal regions. Earthquake Spectra
30(3), 1025-1055.
Range: M 3 to 8.5; Rrup to 300 km; Vs30 180 to 1000 m/s; PGA and 0.01 to 10 s.
Deviations: mainshocks only. The basin slope is linear in Vs30 between the centres of the paper's bins.
The amplification's share of phi is at most phi itself, where the paper's equation has no real value.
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
    rake_within,
    ramp,
    softening,
)

V_ROCK = 1180.0


class ASK14(SplitModel):
    """Abrahamson, Silva and Kamai (2014): shallow crustal earthquakes in active regions."""

    name = "ask14"
    reference = "Abrahamson, Silva and Kamai (2014), Earthquake Spectra 30(3), 1025-1055"
    component = "RotD50"
    reads = frozenset({"mag", "rake", "dip", "width", "ztor", "rrup", "rx", "ry0"})
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (3, 8.5), "rrup": (0, 300), "vs30": (180, 1000)}
    table: ClassVar[Table] = read_table("data/ask14.csv") | {
        "m2": 5.0,
        "c": 2.4,
        "n": 1.5,
        "c4": 4.5,
        "a3": 0.275,
        "a4": -0.1,
        "a5": -0.41,
        "a7": 0.0,
        "a11": 0.0,
        "a2hw": 0.2,
        "s3": 0.47,
        "s4": 0.36,
        "phi_amp": 0.4,
    }
    positive = frozenset({"vlin", "c", "c4"})

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        m = s.run_mag
        ln_y = _source_and_path(s, c)
        if any_hanging_wall(s):
            ln_y += c.a13 * _hanging_wall(s, c)

        # Equations 24 and 25
        s1, s2 = (c.s1m, c.s2m) if s.vs30_measured else (c.s1e, c.s2e)
        phi = s1 + (s2 - s1) * ramp(m, 4, 6)
        tau = c.s3 + (c.s4 - c.s3) * ramp(m, 5, 7)

        # Equations 7 to 9
        v1 = np.where(c.period < 3, 1500 * (np.maximum(c.period, 0.5) / 0.5) ** -0.35, 800)
        ratio = np.minimum(s.vs30, v1) / c.vlin
        site = linear_site(ratio, c.a10, c.b, c.n) + _basin(s, c)
        if not any_nonlinear(ratio, c.b):
            ln_y += site
            return ln_y, Variances(tau**2, phi**2, by_run=True)
        sa1180 = np.exp(ln_y + linear_site(np.minimum(V_ROCK, v1) / c.vlin, c.a10, c.b, c.n))
        stiff = sa1180 + c.c
        amplification = (sa1180 + softening(ratio, c.c, c.n)) / stiff
        ln_y += c.b * np.log(amplification)
        ln_y += site

        # Equations 27 to 30
        gain = (1 + c.b * (sa1180 / stiff) * (1 / amplification - 1)) ** 2
        phi_amp = np.minimum(c.phi_amp, phi)
        within = s.spread(phi**2 - phi_amp**2) * gain + s.spread(phi_amp**2)
        return ln_y, Variances(s.spread(tau**2) * gain, within)


def _source_and_path(s: Scenario, c: Coefficients) -> Floats:
    m = s.run_mag
    reverse = rake_within(s.rake, 90, 60, ends=False)
    normal = rake_within(s.rake, -90, 60, ends=False)

    # Equation 2, and style of faulting from equations 5 and 6
    hinged, below = np.maximum(m, c.m2), np.minimum(m - c.m2, 0)
    ln_y = s.spread(
        c.a1
        + np.where(m > c.m1, c.a5, c.a4) * (hinged - c.m1)
        + c.a8 * (8.5 - hinged) ** 2
        + c.a6 * below
        + c.a7 * below**2
        + (c.a11 * reverse + c.a12 * normal) * ramp(m, 4, 5)
    )

    # Equations 2 to 4
    c4m = 1 + (c.c4 - 1) * ramp(m, 4, 5)
    ln_y += s.spread((c.a2 + c.a3 * (hinged - c.m1)) / 2) * np.log(s.spread(c4m**2) + s.rrup**2)
    ln_y += c.a17 * s.rrup

    # Equation 16
    ln_y += c.a15 * ramp(s.ztor, 0, 20)
    return ln_y


def _hanging_wall(s: Scenario, c: Coefficients) -> Floats:
    """The five tapers of equations 11 to 15, the last in its form with Ry0."""
    excess = s.run_mag - 6.5
    t1 = np.minimum(90 - s.dip, 60) / 45
    t2 = (excess > -1) * (1 + c.a2hw * excess - (1 - c.a2hw) * np.minimum(excess, 0) ** 2)
    x = s.rx / np.maximum(s.width * np.cos(np.radians(s.dip)), 1e-9)
    t3 = np.where(x < 1, 0.25 + x * (1.5 - 0.75 * x), np.maximum(1.5 - 0.5 * x, 0))
    t4 = np.maximum(1 - s.ztor**2 / 100, 0)
    t5 = ramp(s.ry0 - s.rx * np.tan(np.radians(20)), 5, 0)
    return s.spread(t1 * t2) * (t3 * t4 * t5 * (s.rx >= 0))


def _basin(s: Scenario, c: Coefficients) -> float | Floats:
    """Equations 17 and 18."""
    if s.z1pt0 is None:
        return 0.0
    reference = ((s.vs30**4 + 610**4) / (1360**4 + 610**4)) ** (-7.67 / 4) / 1000
    slope = (
        c.a43
        + (c.a44 - c.a43) * ramp(s.vs30, 150, 250)
        + (c.a45 - c.a44) * ramp(s.vs30, 250, 400)
        + (c.a46 - c.a45) * ramp(s.vs30, 400, 700)
    )
    return slope * np.log((s.z1pt0 + 0.01) / (reference + 0.01))
