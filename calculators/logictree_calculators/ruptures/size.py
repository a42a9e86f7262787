"""How large ruptures are, and at what depths their centres lie."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.geometry.values import check_depth


class Scaling(Protocol):
    @property
    def keeps_length(self) -> bool: ...

    def dimensions(self, magnitudes: Floats, rake: float, aspect_ratio: float) -> tuple[Floats, Floats]: ...


@dataclass(frozen=True)
class RuptureSize:
    scaling: Scaling
    aspect_ratio: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "aspect_ratio", float(self.aspect_ratio))
        if not 0 < self.aspect_ratio < math.inf:
            raise ModelError(
                f"an aspect ratio of {self.aspect_ratio:g} is out of range",
                "give length over width, above 0",
                ("aspect_ratio",),
            )

    def area_and_width(self, magnitudes: Floats, rake: float) -> tuple[Floats, Floats]:
        """Before they are fitted to a source."""
        length, width = self.scaling.dimensions(magnitudes, rake, self.aspect_ratio)
        return length * width, width


@dataclass(frozen=True)
class HypocentreDepth:
    """`depths` are (top, mode, bottom) of a triangular density, or (top, bottom) of a uniform one."""

    kind: Literal["triangular", "uniform"]
    depths: tuple[float, ...]

    def __post_init__(self) -> None:
        depths = tuple(map(float, self.depths))
        object.__setattr__(self, "depths", depths)
        form = {"triangular": ("top", "mode", "bottom"), "uniform": ("top", "bottom")}.get(self.kind)
        if form is None:
            raise ModelError(f"{self.kind!r} is no distribution of depth", "use triangular or uniform")
        for index, depth in enumerate(depths):
            check_depth(depth, (self.kind, index))
        if len(depths) != len(form) or list(depths) != sorted(depths) or depths[0] == depths[-1]:
            raise ModelError(
                f"these depths do not make a {self.kind} distribution",
                f"give [{', '.join(form)}] in km, with the bottom below the top",
                (self.kind,),
            )

    @property
    def mean(self) -> float:
        return sum(self.depths) / len(self.depths)

    def density(self, depth: Floats) -> Floats:
        top, bottom = self.depths[0], self.depths[-1]
        depth = np.round(depth, 9)  # rounding noise must not decide for a centre on the range's end
        height = np.where((depth >= top) & (depth <= bottom), 1 / (bottom - top), 0.0)
        if self.kind == "uniform":
            return height
        mode = self.depths[1]
        rising = (depth - top) / (mode - top) if mode > top else 1.0
        falling = (bottom - depth) / (bottom - mode) if bottom > mode else 1.0
        return 2 * height * np.maximum(np.minimum(rising, falling), 0)

    def mean_density(self, depth: Floats, span: Floats | float) -> Floats:
        """Over `span` km about each depth; at the depth itself where `span` is 0."""
        if not np.any(span):
            return self.density(depth)
        low, high = (np.clip(depth + side * span / 2, self.depths[0], self.depths[-1]) for side in (-1, 1))
        mode = np.clip(self.depths[1], low, high)  # the density is linear on each side of it
        mass = (mode - low) * self.density((low + mode) / 2) + (high - mode) * self.density((mode + high) / 2)
        return np.where(span, mass / np.where(span, span, 1), self.density(depth))

    def is_abrupt(self, top: float, bottom: float, span: float) -> bool:
        """Whether rows `span` km apart, from `top` to `bottom`, would miss a jump in it, or its peak."""
        least, most = self.depths[0], self.depths[-1]
        jumps = [end for end in (least, most) if self.kind == "uniform" or end == self.depths[1]]
        narrow = most - least < 4 * span and least < bottom and most > top
        return narrow or any(top < end < bottom for end in jumps)


def check_step(step: float) -> float:
    if not 0 < step < math.inf:
        raise ModelError(f"a step of {step:g} km is out of range", "give a step above 0")
    return float(step)
