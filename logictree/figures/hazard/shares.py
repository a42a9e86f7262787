"""Each source's share of the mean rate, at each level."""

import numpy as np

from logictree.figures.axes import BOTTOM, LEFT, LEGEND, RIGHT, TOP, Axis, frame
from logictree.figures.hazard.plot import NO_HAZARD, by_source, level_axis, say
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import NARROW, Canvas, Figure, Key, readings


def draw(found: RunSummary, site: int, imt: int) -> Figure:
    x, y = level_axis(found, imt), Axis("Share of the mean rate (%)", 0, 100, BOTTOM, TOP)
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    keys, rates = by_source(found, site, imt)
    rates = rates[:, rates.sum(axis=0) > 0]
    if count := rates.shape[1]:
        levels = found.levels(imt)[:count]
        xs = x.pixels(levels)
        if count == 1:
            xs = np.clip(xs + np.array([-12, 12]), LEFT, RIGHT)
            levels, rates = levels.repeat(2), rates.repeat(2, axis=1)
        shares = 100 * rates / rates.sum(axis=0)
        tops = y.pixels(shares.cumsum(axis=0))
        # Each source is painted from the axis up, over those above it.
        for key, top in zip(keys[::-1], tops[::-1], strict=True):
            outline = [*np.column_stack([xs, top]).ravel().tolist(), xs[-1], BOTTOM, xs[0], BOTTOM]
            canvas.polygon(outline, key.colour, edge="#ffffff")
        read = readings(tuple(levels.tolist()), "{:.4g} g", "%.1f%%")
        for key, middle, own in zip(keys, y.pixels(shares.cumsum(axis=0) - shares / 2), shares, strict=True):
            unseen = key._replace(colour="transparent", width=6, dash="")
            canvas.curve(np.column_stack([xs, middle]).ravel().tolist(), unseen, read.of(own.tolist()))
    else:
        say(canvas, NO_HAZARD)
    bottom = canvas.legend(16, LEGEND, [Key(key.label, key.colour) for key in keys])
    return canvas.finish("Shares by source", found.hazard_place(site, imt), bottom, found.stamp)


KIND = Kind(
    ("site", "imt"),
    draw,
    "sources",
    "Each source's part of the mean rate at each level, stacked upwards in the legend's order.",
)
