"""The settings of the forward model, and an MFD's CV under each displacement relation."""

import math
from dataclasses import dataclass

from logictree_models.errors import ModelError
from logictree_models.mfd import MFD
from logictree_models.slip_cv import RELATIONS, slip_cv


@dataclass(frozen=True)
class Trench:
    sigma: float
    detection: float
    threshold: float

    def cvs(self, mfd: MFD) -> tuple[float, ...]:
        """In the order of RELATIONS. NaN where a trench would see no event."""
        return tuple(self._cv(mfd, relation) for relation in RELATIONS)

    def _cv(self, mfd: MFD, relation: str) -> float:
        try:
            return slip_cv(mfd, relation, sigma=self.sigma, detection=self.detection)
        except ModelError:
            return math.nan


def describe(mfd: MFD) -> str:
    """Its kind, and the fields that are not at their defaults."""
    fields = mfd.model_dump(exclude_defaults=True).items()
    return f"{mfd.name}: " + ", ".join(f"{key} {_text(value)}" for key, value in fields)


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value:.5g}" if isinstance(value, float) else str(value)
