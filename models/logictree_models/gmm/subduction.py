"""What the three NGA-Subduction models share: the kind of event, and the epistemic branch."""

from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm.base import Limits
from logictree_models.gmm.bchydro16 import Event
from logictree_models.gmm.coefficients import Coefficients
from logictree_models.gmm.scenario import Scenario
from logictree_models.gmm.split import SplitModel, Variances
from logictree_models.units import EPSILON


class SubductionModel(SplitModel):
    """A subclass writes `central`, and `sigma_mu` if it has one."""

    pga_below = np.inf

    event: Event = Field(description="The kind of earthquake: interface or intraslab.")
    epistemic: Annotated[float, EPSILON] = Field(
        default=0.0, ge=-4, le=4, strict=True, description="Sigma-mus added to the log of the median."
    )

    @abstractmethod
    def central(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        """The log of the central median in g, and the variances about it."""

    def sigma_mu(self, period: Floats) -> Floats | None:
        """The epistemic sigma of the log of the median, or None where we have none."""
        return None

    @model_validator(mode="after")
    def _has_sigma_mu(self) -> Self:
        if self.epistemic and self.sigma_mu(np.ones(1)) is None:
            fix = "remove `epistemic`, and give your own values as an adjustment's ln_shift"
            raise ModelError(f"logictree has no sigma-mu for {self.name} in this region", fix, ("epistemic",))
        return self

    @property
    def intraslab(self) -> bool:
        return self.event == "intraslab"

    @property
    def farthest(self) -> float:
        return 1000

    @property
    def tectonic_setting(self) -> str:  # type: ignore[override]
        return self.event

    @property
    def limits(self) -> Limits:  # type: ignore[override]
        return {"mag": (5, 8 if self.intraslab else 9.5), "rrup": (0, self.farthest), "vs30": (150, 1500)}

    def equations(self, s: Scenario, c: Coefficients) -> tuple[Floats, Variances]:
        ln_y, variances = self.central(s, c)
        if self.epistemic and (sigma_mu := self.sigma_mu(c.period)) is not None:
            ln_y += self.epistemic * sigma_mu
        return ln_y, variances
