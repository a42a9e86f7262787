"""Chiou and Youngs (2014), for California.

Reference: Update of the Chiou and Youngs NGA model for the average horizontal component of peak ground
motion and response spectra. Earthquake Spectra 30(3), 1117-1153.
Range: M 3.5 to 8.5 (8.0 for dip-slip); Rrup to 300 km; Vs30 180 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: no directivity (centred DPP is 0). `min_ztor` is the Hanford study's change to one term.
"""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from logictree_models.arrays import Floats
from logictree_models.gmm.base import Limits
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.gmm.terms import any_hanging_wall, california_z1pt0, raise_to_pga, rake_within, ramp
from logictree_models.units import DEPTH

V_REF = 1130.0


class CY14(SplitModel):
    """Chiou and Youngs (2014): shallow crustal earthquakes in active regions."""

    name = "cy14"
    reference = "Chiou and Youngs (2014), Earthquake Spectra 30(3), 1117-1153"
    component = "RotD50"
    reads = frozenset({"mag", "rake", "dip", "ztor", "rrup", "rjb", "rx"})
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (3.5, 8.5), "rrup": (0, 300), "vs30": (180, 1500)}
    table: ClassVar[Table] = read_table("data/cy14.csv") | {
        "c2": 1.06,
        "c4": -2.1,
        "c4a": -0.5,
        "c11": 0.0,
        "crb": 50.0,
        "phi6": 300.0,
    }
    positive = frozenset({"c5", "c9b", "cn", "crb", "phi4", "phi6", "sigma3"})
    pga_below = 0.4  # periods up to here are interpolated from 0.3 s, which has a floor

    min_ztor: Annotated[float, DEPTH] = Field(
        default=0.0, ge=0, le=20, description="Shallower ruptures count as this deep (km) in the Ztor term."
    )

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y = self._ln_reference(s, c)

        # Equation 12: the nonlinear site term, and its slope for equation 13
        slope: float | Floats = 1.0
        if s.vs30 < V_REF:
            b = c.phi2 * (np.exp(c.phi3 * (s.vs30 - 360)) - np.exp(c.phi3 * (V_REF - 360)))
            ratio = np.exp(ln_y) / c.phi4 + 1
            ln_y += b * np.log(ratio)
            slope = (1 + b) - b / ratio
        ln_y += _linear_site(s, c)

        # The paper's advice on use: no less than PGA up to 0.3 s
        raise_to_pga(ln_y, c.period <= 0.3)

        # Equation 13
        fraction = ramp(s.run_mag, 5, 6.5)
        tau = c.tau1 + (c.tau2 - c.tau1) * fraction
        phi = c.sigma1 + (c.sigma2 - c.sigma1) * fraction
        gain, site = slope**2, 0.7 if s.vs30_measured else c.sigma3
        if s.vs30 >= V_REF:
            return ln_y, Variances(tau**2, phi**2 * (site + 1), by_run=True)
        return ln_y, Variances(s.spread(tau**2) * gain, s.spread(phi**2) * (site + gain))

    def _ln_reference(self, s: Scenario, c: Coefficients) -> Floats:
        """Equation 11: the motion on rock of 1130 m/s."""
        m = s.run_mag
        reverse = rake_within(s.rake, 90, 60, ends=True)
        normal = rake_within(s.rake, -90, 30, ends=True)
        cos_dip = np.cos(np.radians(s.dip))
        taper = 1 / np.cosh(2 * np.maximum(m - 4.5, 0))

        # Equations 4 and 5
        root = np.where(
            reverse, 2.704 - 1.226 * np.maximum(m - 5.849, 0), 2.673 - 1.136 * np.maximum(m - 4.970, 0)
        )
        mean_ztor = np.maximum(root, 0) ** 2
        ztor_slope = c.c7 + c.c7b * taper

        ln_y = s.spread(
            c.c1
            + (c.c1a + c.c1c * taper) * reverse
            + (c.c1b + c.c1d * taper) * normal
            - ztor_slope * mean_ztor
            + (c.c11 + c.c11b * taper) * cos_dip**2
            + c.c2 * (m - 6)
            + (c.c2 - c.c3) / c.cn * np.logaddexp(0, c.cn * (c.cm - m))
        )
        ln_y += s.spread(ztor_slope) * np.maximum(s.ztor, self.min_ztor)

        near_field = c.c5 * np.cosh(c.c6 * np.maximum(m - c.chm, 0))
        ln_y += c.c4 * np.log(s.spread(near_field) + s.rrup)
        ln_y += (c.c4a - c.c4) / 2 * np.log(s.rrup**2 + c.crb**2)
        ln_y += s.spread(c.cgamma1 + c.cgamma2 / np.cosh(np.maximum(m - c.cgamma3, 0))) * s.rrup

        if any_hanging_wall(s):
            geometry = (s.rx >= 0) * cos_dip * (1 - np.sqrt(s.rjb**2 + s.ztor**2) / (s.rrup + 1))
            ln_y += (c.c9 * c.c9a + c.c9 * (1 - c.c9a) * np.tanh(s.rx / c.c9b)) * geometry
        return ln_y


def _linear_site(s: Scenario, c: Coefficients) -> Floats:
    """Equation 12: the terms in Vs30 and Z1.0 that do not depend on the rupture."""
    excess = 0.0 if s.z1pt0 is None else 1000 * (s.z1pt0 - california_z1pt0(s.vs30))
    return c.phi1 * min(np.log(s.vs30 / V_REF), 0) - c.phi5 * np.expm1(-excess / c.phi6)
