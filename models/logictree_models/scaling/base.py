"""What every scaling law offers, and the two log-linear forms that most of them take."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from logictree_models.arrays import Floats

Style = Literal["strike_slip", "reverse", "normal"]
Line = tuple[float, float]  # intercept, slope


def style_of(rake: float) -> Style:
    """Strike-slip is less than 45 degrees from horizontal, so a rake of 45 or 135 is reverse."""
    rake = (rake + 180) % 360 - 180
    if 45 <= abs(rake) <= 135:
        return "reverse" if rake > 0 else "normal"
    return "strike_slip"


@dataclass(frozen=True)
class ScalingLaw:
    """Relates the magnitude of a rupture to its size."""

    name: ClassVar[str]
    keeps_length: ClassVar[bool] = False
    """Whether a rupture too wide for its source loses area. Otherwise it grows longer."""

    def magnitude(self, area: float, length: float, rake: float) -> float:
        """The median magnitude of a rupture of this size."""
        raise NotImplementedError

    def dimensions(self, magnitudes: Floats, rake: float, aspect_ratio: float) -> tuple[Floats, Floats]:
        """The median length and width of ruptures, before they are fitted to a fault."""
        raise NotImplementedError


class LogLinearLaw(ScalingLaw):
    """A straight line between magnitude and log10 of an area or a length."""

    measure: ClassVar[Literal["area", "length"]]

    def magnitude_line(self, style: Style) -> Line:
        """M = intercept + slope x log10 size."""
        raise NotImplementedError

    def size_line(self, style: Style) -> Line:
        """log10 size = intercept + slope x M: the inverse, unless the law has a regression of its own."""
        return inverse(self.magnitude_line(style))

    def magnitude(self, area: float, length: float, rake: float) -> float:
        intercept, slope = self.magnitude_line(style_of(rake))
        return intercept + slope * math.log10(area if self.measure == "area" else length)

    def dimensions(self, magnitudes: Floats, rake: float, aspect_ratio: float) -> tuple[Floats, Floats]:
        intercept, slope = self.size_line(style_of(rake))
        size = 10.0 ** (intercept + slope * np.asarray(magnitudes, dtype=np.float64))
        length = np.sqrt(size * aspect_ratio) if self.measure == "area" else size
        return length, length / aspect_ratio


def inverse(line: Line) -> Line:
    intercept, slope = line
    return -intercept / slope, 1 / slope
