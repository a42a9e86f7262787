"""One magnitude."""

from typing import ClassVar

from pydantic import Field

from logictree_models.mfd.base import Magnitude
from logictree_models.mfd.discrete import DiscreteMFD


class Delta(DiscreteMFD):
    """Every event has the same magnitude."""

    name: ClassVar[str] = "delta"

    magnitude: Magnitude = Field(description="The magnitude of every event.")

    def listed(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        return (self.magnitude,), (1.0,)
