"""What the figures of hazard curves share."""

import math
from collections.abc import Sequence

import numpy as np

from logictree.figures.axes import BOTTOM, LEFT, RIGHT, TOP, Axis, falling, frame
from logictree.figures.summary import RunSummary
from logictree.figures.svg import GREY, MUTED, NARROW, Canvas, Key, Readings, readings
from logictree_models.arrays import Floats

NO_HAZARD = "No hazard: the rate is 0 at every level."


class RatePlot:
    """The rates run from the curves' top to a hundredth of the least rate asked for, or to their end."""

    def __init__(self, found: RunSummary, site: int, imt: int, highest: float = 0) -> None:
        self.levels, self.mean = found.levels(imt), found.arrays["mean_rate"][site, imt]
        mean = self.mean
        highest = found.arrays["fractile_rate"][site, imt, :, 0].max(initial=max(mean[0], highest))
        top = math.ceil(math.log10(highest) + 1e-9) if mean[0] > 0 else -2
        wanted = math.log10(min(found.rates))
        end = math.log10(mean[mean > 0].min()) - 1 if mean[0] > 0 else -math.inf
        low = max(min(math.floor(max(wanted - 2, end) + 1e-9), top - 3), -300)
        self.x = level_axis(found, imt)
        self.y = Axis(
            "Annual rate of exceedance (1/yr)", 10.0**low, 10.0 ** max(top, low + 3), BOTTOM, TOP, True, True
        )
        self.xs: list[float] = self.x.pixels(self.levels).tolist()
        self.readings: Readings = readings(tuple(self.levels.tolist()), "{:.4g} g", "%.2e a year")
        self.canvas = Canvas(NARROW)
        self.canvas.parts.append(frame(self.x, self.y))
        if not mean[0] > 0:
            say(self.canvas, NO_HAZARD)

    def lines(self, rates: Floats) -> list[list[float]]:
        """In pixels, of rates by (curve, level)."""
        ys = np.maximum(self.y.pixels(rates[:, : len(self.xs)]), TOP)
        return [falling(self.xs, each, BOTTOM) for each in ys.tolist()]

    def draw(self, keys: Sequence[Key], rates: Floats) -> list[list[float]]:
        lines = self.lines(rates)
        for key, line, values in zip(keys, lines, rates.tolist(), strict=True):
            on_plot = len(line) // 2 - (line[-1:] == [BOTTOM] and line[-2] not in self.xs)
            self.canvas.curve(line, key, self.readings.of(values[:on_plot]))
        return lines


def level_axis(found: RunSummary, imt: int) -> Axis:
    low, high = found.levels(imt)[[0, -1]].tolist()
    if low == high:
        low, high = low / 2, high * 2
    return Axis(f"{found.imts[imt]} (g)", low, high, LEFT, RIGHT, log=True)


def say(canvas: Canvas, message: str) -> None:
    middle = (TOP + BOTTOM) / 2
    canvas.box(LEFT + 50, middle - 18, RIGHT - LEFT - 100, 28, "#ffffff")
    canvas.text((LEFT + RIGHT) / 2, middle, message, "middle", colour=MUTED)


def by_source(found: RunSummary, site: int, imt: int) -> tuple[list[Key], Floats]:
    """The site's largest sources, and the rest as one."""
    rates = found.arrays["source_rate"][site, imt, :, : len(found.levels(imt))]
    shown = found.leading_sources[site]
    keys = [found.source_key(source) for source in shown]
    if not (rest := found.source_ranks[site][len(shown) :]):
        return keys, rates[shown]
    return [*keys, Key(f"{len(rest):,} others", GREY, 1.7)], np.vstack(
        [rates[shown], rates[rest].sum(axis=0)]
    )
