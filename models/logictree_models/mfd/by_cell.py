"""Annual rates by magnitude and cell, for a grid whose cells have MFDs of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from logictree_models.arrays import Bools, Floats, Ints
from logictree_models.mfd.base import DECIMALS, LN10, MFD, MOMENT_GROWTH, seismic_moment

CENTRES_A_BIN = 20  # a cell's last bin, cut at its mmax, stands at the nearest of so many places in a step


@dataclass(frozen=True, eq=False)
class ListedRates:
    """Cell i has the rates `activity[i] * rows[kinds[i]]`."""

    magnitudes: Floats
    rows: Floats
    kinds: Ints
    activity: Floats

    @classmethod
    def of(cls, mfds: Sequence[MFD], kinds: Ints, activity: Floats, step: float) -> "ListedRates":
        bins = [mfd.bins(step) for mfd in mfds]
        magnitudes = np.unique(np.concatenate([centres for centres, _ in bins]))
        rows = np.zeros((len(bins), len(magnitudes)))
        for row, (centres, shares) in zip(rows, bins, strict=True):
            row[np.searchsorted(magnitudes, centres)] = shares
        return cls(magnitudes, rows, kinds, activity)

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self.magnitudes, self.rows, self.kinds, self.activity

    def where(self, kept: Bools) -> "ListedRates":
        return replace(self, kinds=self.kinds[kept], activity=self.activity[kept])

    def table(self) -> Floats:
        """By (magnitude, cell)."""
        return np.take(self.rows.T, self.kinds, axis=1) * self.activity


@dataclass(frozen=True, eq=False)
class ExponentialRates:
    """Truncated exponentials that differ in b and mmax, kept as those since each cell may have its own."""

    magnitudes: Floats
    edges: Floats  # of the whole bins, from mmin
    b: Floats
    mmax: Floats
    activity: Floats

    @classmethod
    def of(cls, mmin: float, b: Floats, mmax: Floats, activity: Floats, step: float) -> "ExponentialRates":
        edges = mmin + step * np.arange(np.ceil((mmax.max() - mmin) / step) + 2)
        last, centres = _last_bins(edges, mmax)
        whole = ((edges[:-1] + edges[1:]) / 2)[: last.max()].round(DECIMALS)
        return cls(np.union1d(whole, centres), edges, b, mmax, activity)

    @property
    def arrays(self) -> tuple[np.ndarray, ...]:
        return self.edges, self.b, self.mmax, self.activity

    def where(self, kept: Bools) -> "ExponentialRates":
        return replace(self, b=self.b[kept], mmax=self.mmax[kept], activity=self.activity[kept])

    def table(self) -> Floats:
        """By (magnitude, cell)."""
        edges, beta, (last, centres) = self.edges, LN10 * self.b, _last_bins(self.edges, self.mmax)
        scale = self.activity / _integral(-beta, self.mmax - edges[0])
        table = np.zeros((len(self.magnitudes), len(beta)))
        first = scale * _integral(-beta, edges[1] - edges[0])
        for index in range(last.max()):
            row = np.searchsorted(self.magnitudes, ((edges[index] + edges[index + 1]) / 2).round(DECIMALS))
            table[row] = first * np.exp(-beta * (edges[index] - edges[0])) * (index < last)
        cut = scale * np.exp(-beta * (edges[last] - edges[0])) * _integral(-beta, self.mmax - edges[last])
        table[np.searchsorted(self.magnitudes, centres), np.arange(len(beta))] += cut
        return table


CellRates = ListedRates | ExponentialRates


def events_by_a_value(mmin: float, b: Floats, mmax: Floats) -> Floats:
    """A year, of mmin or more, at an a-value of 0."""
    return 10 ** (-b * mmin) - 10 ** (-b * mmax)


def moment_per_event(mmin: float, b: Floats, mmax: Floats, start: float) -> Floats:
    """As `MFD.moment_per_event`, with the moment counted from the magnitude `start`."""
    beta = LN10 * b
    moment = seismic_moment(start) * np.exp(beta * (mmin - start))
    return moment * _integral(MOMENT_GROWTH - beta, mmax - start) / _integral(-beta, mmax - mmin)


def _integral(growth: Floats, width: float | Floats) -> Floats:
    """Of exp(growth x) from 0 to width."""
    growth = np.where(growth == 0, 1e-100, growth)
    return np.expm1(growth * width) / growth


def _last_bins(edges: Floats, mmax: Floats) -> tuple[Ints, Floats]:
    """The index and the centre of each cell's last bin."""
    last = np.searchsorted(edges, mmax - 10.0**-DECIMALS) - 1
    place = (edges[1] - edges[0]) / CENTRES_A_BIN
    return last, (edges[last] + np.round((mmax - edges[last]) / 2 / place) * place).round(DECIMALS)
