"""A magnitude scaling law that the user writes as a formula."""

from dataclasses import dataclass

import numpy as np

from logictree_calculators.formula import Formula
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.scaling import ScalingLaw

VARIABLES = ("area", "length", "width", "rake")
LOG_AREAS = np.linspace(-12.0, 9.0, 4201)  # km2: from below any earthquake to beyond the Earth


@dataclass(frozen=True)
class FormulaScaling(ScalingLaw):
    """Magnitude from size. Size from magnitude is its inverse, at the rupture's aspect ratio."""

    formula: Formula
    constants: tuple[tuple[str, float], ...] = ()

    def magnitude(self, area: float, length: float, rake: float) -> float:
        magnitude = float(self._evaluate(area, length, rake))
        if not np.isfinite(magnitude):
            raise ModelError(
                f"the formula '{self.formula.text}' gives NaN or infinity", "check its arguments"
            )
        return magnitude

    def dimensions(self, magnitudes: Floats, rake: float, aspect_ratio: float) -> tuple[Floats, Floats]:
        areas = 10**LOG_AREAS
        law = np.broadcast_to(self._evaluate(areas, np.sqrt(areas * aspect_ratio), rake), areas.shape)
        # Only the stretch that the magnitudes use has to rise.
        first = np.flatnonzero(law <= np.min(magnitudes))
        last = np.flatnonzero(law >= np.max(magnitudes))
        used = slice(first[-1], last[0] + 1) if len(first) and len(last) else slice(0)
        if not len(law[used]) or not (np.diff(law[used]) >= 0).all():
            raise ModelError(
                f"the formula '{self.formula.text}' gives no rupture size for some of the magnitudes",
                "write a magnitude that rises with area or length",
            )
        area = 10 ** np.interp(magnitudes, law[used], LOG_AREAS[used])
        return np.sqrt(area * aspect_ratio), np.sqrt(area / aspect_ratio)

    def _evaluate(self, area: float | Floats, length: float | Floats, rake: float) -> float | Floats:
        size = {"area": area, "length": length, "width": area / length, "rake": rake}
        return self.formula.evaluate(size | dict(self.constants))
