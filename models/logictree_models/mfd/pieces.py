"""Densities made of exponential and Gaussian pieces, whose integrals have closed forms."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from logictree_models.arrays import Floats
from logictree_models.mfd.base import MFD


class Exponential(NamedTuple):
    """height x exp(-beta (M - low)) from `low` to `high`; flat when beta is 0."""

    low: float
    high: float
    height: float
    beta: float

    def density(self, magnitudes: Floats) -> Floats:
        return self.height * np.exp(-self.beta * (magnitudes - self.low))

    def integral(self, low: float, high: float, growth: float) -> float:
        at_low = self.height * math.exp(growth * low - self.beta * (low - self.low))
        exponent = (growth - self.beta) * (high - low)
        # The exponent is 0 for the moment at b = 1.5 and for the events at b = 0.
        return at_low * (high - low) * (math.expm1(exponent) / exponent if exponent else 1.0)

    def events(self, edges: Floats) -> Floats:
        widths = edges[1:] - edges[:-1]
        if self.beta < 1e-100:
            return self.height * widths
        return self.density(edges[:-1]) * np.expm1(-self.beta * widths) / -self.beta


class Gaussian(NamedTuple):
    """A bell of height 1 at `mean`, from `low` to `high`."""

    low: float
    high: float
    mean: float
    sigma: float

    def density(self, magnitudes: Floats) -> Floats:
        return np.exp(-0.5 * ((magnitudes - self.mean) / self.sigma) ** 2)

    def integral(self, low: float, high: float, growth: float) -> float:
        # A bell times an exponential is the same bell, moved and scaled.
        mean = self.mean + growth * self.sigma**2
        scale = math.exp(growth * (self.mean + mean) / 2) * self.sigma * math.sqrt(math.pi / 2)
        unit = self.sigma * math.sqrt(2)
        a, b = (low - mean) / unit, (high - mean) / unit
        if b < 0:  # mirrored, so that the lower tail is no difference of two numbers near 2
            a, b = -b, -a
        return scale * (math.erfc(a) - math.erfc(b))

    def events(self, edges: Floats) -> Floats:
        pairs = pairwise(edges.tolist())
        return np.array([self.integral(low, high, 0.0) if high > low else 0.0 for low, high in pairs])


Piece = Exponential | Gaussian


class PiecewiseMFD(MFD):
    """An MFD whose density is pieces laid end to end."""

    def pieces(self) -> tuple[Piece, ...]:
        raise NotImplementedError

    def density(self, magnitudes: Floats) -> Floats:
        density = np.zeros(np.shape(magnitudes))
        for piece in self.pieces():
            inside = (magnitudes >= piece.low) & (magnitudes <= piece.high)
            density[inside] = piece.density(magnitudes[inside])
        return density

    def events_between(self, edges: Floats) -> Floats:
        events = np.zeros(len(edges) - 1)
        for piece in self.pieces():
            events += piece.events(np.minimum(np.maximum(edges, piece.low), piece.high))
        return events

    def _integral(self, low: float, high: float, growth: float) -> float:
        return sum(
            piece.integral(max(low, piece.low), min(high, piece.high), growth)
            for piece in self.pieces()
            if piece.low < high and piece.high > low
        )
