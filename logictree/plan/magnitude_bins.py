"""Cuts the integral's magnitude bins at the deaggregation's edges.

Whole bins would fall two, three, two, three into the deaggregation's, and show modes that are not there.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil

import numpy as np

from logictree.plan.families import SourceFamily
from logictree.study.sources import Recurrence
from logictree_calculators.family import Seismicity
from logictree_models.arrays import Floats, Ints
from logictree_models.mfd import MFD
from logictree_models.mfd.base import DECIMALS

WIDEST = 0.1  # a wider bin is cut too, since its centre no longer stands for it
SLIVER = 0.002  # magnitude units, which are not worth a bin


class MagnitudeCutter:
    def __init__(self, step: float, edges: Sequence[float] | None) -> None:
        """With no edges, it cuts nothing."""
        self._step, self._edges, self._cuts = step, np.array(edges or ()), edges is not None
        self._cut: dict[MFD, tuple[Ints, Floats, Floats] | None] = {}

    def mean(self, source: SourceFamily, weights: Floats) -> Seismicity | None:
        """The weighted rates as one row, and as a second if any bins are cut. None if all are 0."""
        seismicity = source.seismicity
        magnitudes, rates = seismicity.magnitudes, np.einsum("r,rm->m", weights, seismicity.rates)
        if not rates.any():
            return None
        rows = [(magnitudes[rates > 0], rates[rates > 0])]
        if self._cuts and (cut := self._cut_rates(source.recurrences, weights)):
            rows.append(cut)
        magnitudes = np.unique(np.concatenate([own for own, _ in rows]))
        table = [np.bincount(np.searchsorted(magnitudes, own), row, len(magnitudes)) for own, row in rows]
        return replace(seismicity, magnitudes=magnitudes, rates=np.array(table))

    def _cut_rates(self, recurrences: Sequence[Recurrence], weights: Floats) -> tuple[Floats, Floats] | None:
        """Magnitudes and their weighted rates, in the cut bins; None if no bin needs cutting."""
        used = [(each, weight) for each, weight in zip(recurrences, weights.tolist(), strict=True) if weight]
        if not any(self._pieces(each) for each, _ in used):
            return None
        magnitudes, rates = [], []
        for each, weight in used:
            centres, own = each.magnitudes, each.rates
            if (pieces := self._pieces(each)) and (edges := each.mfd.bin_edges(self._step)) is not None:
                # A renewal model gives each of its two recurrences some of the MFD's bins.
                in_bins = np.bincount(np.searchsorted(edges, centres) - 1, own, len(edges) - 1)
                centres, own = pieces[1], in_bins[pieces[0]] * pieces[2]
            magnitudes.append(centres)
            rates.append(weight * own)
        return np.concatenate(magnitudes), np.concatenate(rates)

    def _pieces(self, recurrence: Recurrence) -> tuple[Ints, Floats, Floats] | None:
        """Each piece's bin, its centre, and its share of that bin's events."""
        mfd = recurrence.mfd
        if mfd not in self._cut:
            self._cut[mfd] = self._cut_bins(mfd)
        return self._cut[mfd]

    def _cut_bins(self, mfd: MFD) -> tuple[Ints, Floats, Floats] | None:
        if (own := mfd.bin_edges(self._step)) is None:
            return None
        inside = self._edges[(self._edges > own[0]) & (self._edges < own[-1])]
        edges = np.union1d(own, inside[abs(inside[:, None] - own).min(axis=1) > SLIVER])
        if self._step > WIDEST + SLIVER:
            parts = (np.linspace(a, b, ceil((b - a) / (WIDEST + SLIVER)) + 1)[1:] for a, b in pairwise(edges))
            edges = np.concatenate([edges[:1], *parts])
        if len(edges) == len(own):
            return None
        centres, events = ((edges[:-1] + edges[1:]) / 2).round(DECIMALS), mfd.events_between(edges)
        whole = np.searchsorted(own, centres) - 1
        totals = np.bincount(whole, events)[whole]
        return whole, centres, np.divide(events, totals, out=np.zeros_like(events), where=totals > 0)
