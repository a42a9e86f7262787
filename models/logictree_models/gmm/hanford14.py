"""The subduction backbone of the Hanford study: the BC Hydro equations with new coefficients.

Reference: Coppersmith et al. (2014), Hanford Sitewide Probabilistic Seismic Hazard Analysis,
PNNL-23361, Pacific Northwest National Laboratory.
Range (ours): M 5 to 9.5 (8 for intraslab); 1000 km; Vs30 150 to 1500 m/s; PGA and 0.01 to 10 s.
Deviations: 14 of the study's 20 periods are tabulated, and PGA is the 0.01 s row. The intraslab terms
are not public: they take the BC Hydro form, with the backarc term starting at 40 km as for the interface.
"""

from math import inf, nan
from typing import ClassVar, Self

from pydantic import Field, model_validator

from logictree_models.errors import ModelError
from logictree_models.gmm.bchydro16 import BCHydro16, Event, subduction_table
from logictree_models.gmm.coefficients import Table

INTRASLAB_TERMS = ("theta7", "theta8", "theta10", "theta11", "theta14")


class Hanford14(BCHydro16):
    """Coppersmith et al. (2014): Cascadia earthquakes at the Hanford site."""

    name = "hanford14"
    reference = "Coppersmith et al. (2014), Hanford Sitewide PSHA, PNNL-23361"
    component = "geometric mean"
    table: ClassVar[Table] = (
        subduction_table("data/hanford14.csv")
        | {"theta15": 0.0, "rmin_interface": 40.0, "rmin_intraslab": 40.0, "zh_max": inf}
        | dict.fromkeys(INTRASLAB_TERMS, nan)
    )
    farthest = 1000.0

    event: Event = Field(
        default="interface", description="interface, or intraslab if coefficients supplies its terms."
    )

    @model_validator(mode="after")
    def _intraslab_terms_given(self) -> Self:
        missing = [name for name in INTRASLAB_TERMS if name not in dict(self.coefficients)]
        if self.event == "intraslab" and missing:
            raise ModelError(
                "hanford14 has no intraslab terms of its own",
                f"give {', '.join(missing)} in a coefficients table, or use bchydro16",
                ("event",),
            )
        return self
