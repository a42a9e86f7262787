"""Finds the level at which the mean hazard has a rate, by trying levels on the hazard itself."""

import math

import numpy as np

from logictree_models.arrays import Floats

RATE_TOLERANCE = 1e-3
LEVEL_TOLERANCE = 1e-4  # a curve with sigma 0 falls in steps, and may pass the rate at once
MAX_TRIALS = 20


class LevelSearch:
    """`ln_level` is the level to try next: NaN off the curve, and once the search is over."""

    def __init__(self, levels: Floats, rates: Floats, rate: float) -> None:
        self._rate, self._trials = rate, 0
        self._points = [
            (math.log(level), found) for level, found in zip(levels, rates, strict=True) if level > 0
        ]
        self._least_miss = math.inf
        low, high = self._bracket()
        if rate in rates:
            self.ln_level = low
        elif math.isinf(high - low):
            self.ln_level = math.nan
        else:
            self.ln_level = self._guess()

    def record(self, rate: float) -> bool:
        """Takes the rate found at `ln_level`, and says whether it is the nearest so far."""
        self._points.append((self.ln_level, rate))
        self._trials += 1
        miss = abs(math.log(rate / self._rate)) if rate > 0 else math.inf
        nearest, self._least_miss = miss <= self._least_miss, min(miss, self._least_miss)
        low, high = self._bracket()
        over = (
            miss <= RATE_TOLERANCE
            or not LEVEL_TOLERANCE < high - low < math.inf
            or self._trials == MAX_TRIALS
        )
        self.ln_level = math.nan if over else self._guess()
        return nearest

    def _bracket(self) -> tuple[float, float]:
        low = max((x for x, rate in self._points if rate >= self._rate), default=-math.inf)
        return low, min((x for x, rate in self._points if rate < self._rate and x > low), default=math.inf)

    def _guess(self) -> float:
        """Inverse interpolation through the nearest points; halving, where that fails or is slow."""
        low, high = self._bracket()
        centre = (low + high) / 2 if not self._trials else self._points[-1][0]
        points = sorted(sorted(self._points, key=lambda point: abs(point[0] - centre))[:4])
        x, rates = np.array(points).T
        if self._trials < 4 and rates.min() > 0 and (np.diff(y := np.log(rates / self._rate)) < 0).all():
            guess = sum(
                x[i] * math.prod(y[j] / (y[j] - y[i]) for j in range(len(x)) if j != i) for i in range(len(x))
            )
            if low < guess < high:
                return float(guess)
        return (low + high) / 2
