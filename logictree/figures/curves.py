"""Figures of hazard curves: the mean and the fractiles, and the mean by source."""

import math
from collections.abc import Sequence

import numpy as np

from logictree.figures.axes import BELOW_AXIS, BOTTOM, LEFT, RIGHT, TOP, Axis, band, falling, frame
from logictree.figures.summary import RunSummary
from logictree.figures.svg import BLUE, COLOURS, DASHES, GREY, INK, MUTED, NARROW, Canvas, Figure, Key
from logictree.figures.words import fractile_label
from logictree_models.arrays import Floats

BAND_OPACITY = 0.11
MARKED_LEVELS = 12  # with so few, a reader should see where the curve was computed
NO_HAZARD = "No hazard: the rate is 0 at every level."
LEGEND = BOTTOM + BELOW_AXIS


def fractile_keys(fractiles: Sequence[float]) -> list[Key]:
    """The median is solid, and the dashes shorten towards the tails. The upper side is darker."""
    offsets = sorted({round(abs(fractile - 0.5), 9) for fractile in fractiles} | {0})
    return [
        Key(
            fractile_label(fractile),
            BLUE if fractile >= 0.5 else "#3f9fd6",
            1.4,
            DASHES[min(offsets.index(round(abs(fractile - 0.5), 9)), 3)],
        )
        for fractile in fractiles
    ]


def fractile_pairs(fractiles: Sequence[float]) -> list[tuple[int, int]]:
    """The lower and upper fractile of each band, from the outside in."""
    order = np.argsort(fractiles).tolist()
    return list(zip(order, order[::-1], strict=True))[: min(len(order) // 2, 3)]


def draw_spread(canvas: Canvas, lines: list[list[float]], fractiles: Sequence[float]) -> list[Key]:
    """Falling fractile curves, with the bands between them."""
    for low, high in fractile_pairs(fractiles):
        if lines[high]:
            canvas.polygon(band(lines[high], lines[low], BOTTOM), BLUE, BAND_OPACITY)
    keys = fractile_keys(fractiles)
    for line, key in zip(lines, keys, strict=True):
        canvas.line(line, *key[1:])
    return keys


def hazard_figure(found: RunSummary, site: int, imt: int) -> Figure:
    canvas, xs, y = _rate_plot(found, site, imt)
    keys = []
    if found.info["paths"] > 1:
        lines = _lines(xs, y, found.arrays["fractile_rate"][site, imt])
        keys = draw_spread(canvas, lines, found.fractiles)
    [mean] = _lines(xs, y, found.arrays["mean_rate"][site, imt, None])
    canvas.line(mean, INK, 2.4)
    for x, at in zip(mean[::2], mean[1::2], strict=True) if len(xs) <= MARKED_LEVELS else ():
        if at < BOTTOM:
            canvas.circle(x, at, 3, INK)
    bottom = canvas.legend(16, LEGEND, [Key("Mean", INK, 2.4), *keys])
    title = "Mean and fractile hazard" if keys else "Mean hazard"
    return canvas.finish(title, f"{found.sites[site]}, {found.imts[imt]}", bottom, found.illustrative)


def source_figure(found: RunSummary, site: int, imt: int) -> Figure:
    canvas, xs, y = _rate_plot(found, site, imt)
    keys, rates = _by_source(found, site, imt)
    [mean] = _lines(xs, y, found.arrays["mean_rate"][site, imt, None])
    canvas.line(mean, INK, 2.8)
    for key, line in zip(keys, _lines(xs, y, rates), strict=True):
        canvas.line(line, *key[1:])
    bottom = canvas.legend(16, LEGEND, [Key("All sources", INK, 2.8), *keys])
    return canvas.finish(
        "Mean hazard by source", f"{found.sites[site]}, {found.imts[imt]}", bottom, found.illustrative
    )


def share_figure(found: RunSummary, site: int, imt: int) -> Figure:
    x, y = _level_axis(found, imt), Axis("Share of the mean rate (%)", 0, 100, BOTTOM, TOP)
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    keys, rates = _by_source(found, site, imt)
    rates = rates[:, rates.sum(axis=0) > 0]
    if count := rates.shape[1]:
        xs = x.pixels(found.levels(imt)[:count])
        if count == 1:
            xs, rates = np.clip(xs + np.array([-12, 12]), LEFT, RIGHT), rates.repeat(2, axis=1)
        edges = y.pixels(100 * np.vstack([np.zeros(len(xs)), rates.cumsum(axis=0) / rates.sum(axis=0)]))
        # Each source is painted from the axis up, over those above it.
        for key, edge in zip(keys[::-1], edges[:0:-1], strict=True):
            outline = [*np.column_stack([xs, edge]).ravel().tolist(), xs[-1], BOTTOM, xs[0], BOTTOM]
            canvas.polygon(outline, key.colour, edge="#ffffff")
    else:
        _say(canvas, NO_HAZARD)
    bottom = canvas.legend(16, LEGEND, [Key(key.label, key.colour) for key in keys])
    return canvas.finish(
        "Shares by source", f"{found.sites[site]}, {found.imts[imt]}", bottom, found.illustrative
    )


def _by_source(found: RunSummary, site: int, imt: int) -> tuple[list[Key], Floats]:
    """The site's largest sources, and the rest as one. A source keeps its colour from IMT to IMT."""
    rates, ranks = (
        found.arrays["source_rate"][site, imt, :, : len(found.levels(imt))],
        found.source_ranks[site],
    )
    few = len(ranks) <= len(COLOURS)
    shown = ranks if few else ranks[: len(COLOURS) - 1]
    keys = [
        Key(found.sources[source], COLOURS[style], 1.7, DASHES[style % len(DASHES)])
        for source, style in zip(shown, shown if few else range(len(shown)), strict=True)
    ]
    if few:
        return keys, rates[shown]
    rest = ranks[len(shown) :]
    return [*keys, Key(f"{len(rest)} others", GREY, 1.7)], np.vstack([rates[shown], rates[rest].sum(axis=0)])


def _level_axis(found: RunSummary, imt: int) -> Axis:
    low, high = found.levels(imt)[[0, -1]].tolist()
    if low == high:
        low, high = low / 2, high * 2
    return Axis(f"{found.imts[imt]} (g)", low, high, LEFT, RIGHT, log=True)


def _rate_plot(found: RunSummary, site: int, imt: int) -> tuple[Canvas, list[float], Axis]:
    """The rates run from the curves' top to a hundredth of the least rate asked for, or to their end."""
    levels, mean = found.levels(imt), found.arrays["mean_rate"][site, imt]
    highest = found.arrays["fractile_rate"][site, imt, :, 0].max(initial=mean[0])
    top = math.ceil(math.log10(highest) + 1e-9) if mean[0] > 0 else -2
    wanted = math.log10(min(found.rates))
    end = math.log10(mean[mean > 0].min()) - 1 if mean[0] > 0 else -math.inf
    low = max(min(math.floor(max(wanted - 2, end) + 1e-9), top - 3), -300)
    x = _level_axis(found, imt)
    y = Axis(
        "Annual rate of exceedance (1/yr)", 10.0**low, 10.0 ** max(top, low + 3), BOTTOM, TOP, True, True
    )
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    if not mean[0] > 0:
        _say(canvas, NO_HAZARD)
    return canvas, x.pixels(levels).tolist(), y


def _lines(xs: list[float], y: Axis, rates: Floats) -> list[list[float]]:
    return [falling(xs, ys, BOTTOM) for ys in y.pixels(rates[:, : len(xs)]).tolist()]


def _say(canvas: Canvas, message: str) -> None:
    middle = (TOP + BOTTOM) / 2
    canvas.box(LEFT + 50, middle - 18, RIGHT - LEFT - 100, 28, "#ffffff")
    canvas.text((LEFT + RIGHT) / 2, middle, message, "middle", colour=MUTED)
