"""The change in ground motion between two runs, at the rates of both, read from each run's own curves."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from logictree.aggregate.spectra import level_at, off_curve_note
from logictree.results.results import Results
from logictree.results.tables import Arrays
from logictree_models.arrays import Floats

MEAN = "mean"
Level = TypeVar("Level", float, Floats)

Curve = tuple[str, str]  # the statistic, and the source if it is one source's mean


class Motion(NamedTuple):
    """A row of the table. What has no value is NaN, and `note` says why."""

    site: str
    imt: str
    rate: float
    statistic: str
    source: str
    old_level: float
    new_level: float
    change_percent: float
    effect_percent: float  # on the mean of all sources, had only this one changed
    note: str


class _Cell:
    """The curves of one run at one site and IMT. There are none if the run lacks either."""

    def __init__(self, run: str, a: Arrays, site: str, imt: str) -> None:
        self.run, self.levels = run, np.empty(0)
        self.curves: dict[Curve, Floats] = {}
        self.lacks = "site" if site not in a["site"] else "IMT" if imt not in a["imt"] else ""
        if self.lacks:
            return
        at = list(a["site"]).index(site), list(a["imt"]).index(imt)
        given = ~np.isnan(a["level"][at[1]])
        names = [(MEAN, ""), *((f"{q:.10g}", "") for q in a["fractile"]), *((MEAN, s) for s in a["source"])]
        self.levels = a["level"][at[1]][given]
        self._rates = np.vstack([a[name][at] for name in ("mean_rate", "fractile_rate", "source_rate")])[
            :, given
        ]
        self.curves = dict(zip(names, self._rates, strict=True))
        roots = np.vstack([a["uhs_mean"][at], a["uhs_fractile"][at]]).T
        rates = a["uhs_rate"] if "uhs_mean_error" in a else ()  # the first release read straight lines
        self._roots = {f"{rate:.10g}": levels for rate, levels in zip(rates, roots, strict=False)}

    def levels_at(self, rate: float, other: "_Cell") -> dict[Curve, float]:
        """The run's own spectra where both runs have roots at this rate, so that both are read alike."""
        if self.lacks:
            return {}
        levels, key = level_at(self.levels, self._rates, rate), f"{rate:.10g}"
        if key in self._roots and (other.lacks or key in other._roots):
            levels[: len(self._roots[key])] = self._roots[key]
        return dict(zip(self.curves, levels.tolist(), strict=True))

    def why_none(self, curve: Curve, rate: float) -> str:
        if curve in self.curves:
            return f"{self.run} run: {off_curve_note(self.curves[curve], rate)}"
        return f"{self.run} run: it has no such {self.lacks or ('source' if curve[1] else 'fractile')}"


def motion_changes(old: Results, new: Results) -> Iterator[Motion]:
    sites, imts = (dict.fromkeys([*new.arrays[axis], *old.arrays[axis]]) for axis in ("site", "imt"))
    asked = (rate for run in (old, new) for rate in run.arrays["uhs_rate"].tolist())
    rates = sorted({f"{rate:.10g}": rate for rate in asked}.values(), reverse=True)
    for site, imt in product(sites, imts):
        before, after = _Cell("old", old.arrays, site, imt), _Cell("new", new.arrays, site, imt)
        curves = sorted({**after.curves, **before.curves}, key=lambda curve: bool(curve[1]))
        for rate in rates:
            first, second = before.levels_at(rate, after), after.levels_at(rate, before)
            effects = _effects(before, after, [curve for curve in curves if curve[1]], rate)
            for curve in curves:
                levels = first.get(curve, math.nan), second.get(curve, math.nan)
                notes = [
                    cell.why_none(curve, rate)
                    for cell, level in zip((before, after), levels, strict=True)
                    if math.isnan(level)
                ]
                effect, why = effects.get(curve, (math.nan, ""))
                note = "; ".join(filter(None, [*notes, why]))
                yield Motion(site, imt, rate, *curve, *levels, _percent(*levels), effect, note)


def _effects(old: _Cell, new: _Cell, sources: list[Curve], rate: float) -> dict[Curve, tuple[float, str]]:
    """Rates add, so the old mean with one source's curve replaced is exact."""
    if old.lacks or new.lacks:
        return {}
    if not np.array_equal(old.levels, new.levels):
        return dict.fromkeys(sources, (math.nan, "no effect is given, since the runs' levels differ"))
    none = np.zeros(len(old.levels))
    before, after = (np.array([cell.curves.get(source, none) for source in sources]) for cell in (old, new))
    # Sums of the others, since subtracting a dominant source from the total would leave rounding error.
    zero = none[None]
    others = (
        np.cumsum(np.vstack([zero, before[:-1]]), 0) + np.cumsum(np.vstack([zero, before[:0:-1]]), 0)[::-1]
    )
    percents = _percent(
        level_at(old.levels, others + before, rate), level_at(old.levels, others + after, rate)
    )
    off = "no effect is given, since the mean is off the curve with or without this change"
    return {s: (p, off * math.isnan(p)) for s, p in zip(sources, percents.tolist(), strict=True)}


def _percent(old: Level, new: Level) -> Level:
    return 100 * (new / old - 1)
