"""Sadigh, Chang, Egan, Makdisi and Youngs (1997), for rock.

Reference: Attenuation relationships for shallow crustal earthquakes based on California strong motion
data. Seismological Research Letters 68(1), 180-189.
Range: M 4 to 8 and above; Rrup to 100 km; PGA and 0.07 to 4 s.
Deviations: Vs30 is ignored. The c3 term is 0 above M 8.5, where it has no real value.
"""

from typing import ClassVar

import numpy as np
from pydantic import Field

from logictree_models.arrays import Floats
from logictree_models.gmm.base import GroundMotionModel, Limits
from logictree_models.gmm.coefficients import Coefficients, Table, read_table
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.terms import rake_within


class Sadigh97(GroundMotionModel):
    """Sadigh et al. (1997): shallow crustal earthquakes, rock sites."""

    name = "sadigh97"
    reference = "Sadigh et al. (1997), Seismological Research Letters 68(1), 180-189"
    component = "geometric mean"
    reads = frozenset({"mag", "rake", "rrup"})
    tectonic_setting = "crustal"
    limits: ClassVar[Limits] = {"mag": (4, 8.5), "rrup": (0, 100), "vs30": (750, np.inf)}
    table: ClassVar[Table] = read_table("data/sadigh97.csv") | {
        "c2": 1.0,
        "c5": 1.29649,
        "c6": 0.250,
        "dc1_large": -0.65,
        "c2_large": 1.1,
        "c5_large": -0.48451,
        "c6_large": 0.524,
    }

    saturate: bool = Field(default=False, description="Count magnitudes above 8.5 as 8.5, as OpenQuake does.")

    def evaluate(self, s: Scenario, c: Coefficients) -> tuple[Floats, Floats]:
        m = np.minimum(s.run_mag, 8.5) if self.saturate else s.run_mag
        large = m > 6.5

        # Table 2
        source = c.c1 + np.where(large, c.dc1_large + c.c2_large * m, c.c2 * m)
        source += c.c3 * np.maximum(8.5 - m, 0) ** 2.5
        source += np.log(1.2) * rake_within(s.rake, 90, 45, ends=True)
        near_field = np.exp(np.where(large, c.c5_large + c.c6_large * m, c.c5 + c.c6 * m))
        ln_y = s.spread(source)
        ln_y += c.c4 * np.log(s.rrup + s.spread(near_field))
        if c.c7.any():
            ln_y += c.c7 * np.log(s.rrup + 2)

        # Table 3
        return ln_y, s.spread(c.s0 - np.where(m < 7.21, 0.14 * m, 1.01))
