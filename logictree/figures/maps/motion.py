"""The mean ground motion at many sites."""

import math
from collections import Counter

import numpy as np

from logictree.figures.axes import BELOW_AXIS, multiples, round_values
from logictree.figures.kind import Kind
from logictree.figures.maps.footprints import Footprints
from logictree.figures.maps.sheet import BOTTOM, RIGHT, TOP, Sheet
from logictree.figures.summary import FEW_SITES, RunSummary
from logictree.figures.svg import MUTED, WIDE, Canvas, Figure, as_markup, ramp
from logictree.figures.words import figures, rate_label


def draw(found: RunSummary, imt: int, rate: int) -> Figure | None:
    """Where the sites are too many to compare by their spectra."""
    levels = found.arrays["uhs_mean"][:, imt, rate]
    if len(levels) <= FEW_SITES or np.isnan(levels).all():
        return None
    blank, sites = found.kept(_blank), found.kept(Footprints).sites
    canvas, x, y = Canvas(WIDE), blank.x, blank.y
    canvas.parts += blank.canvas.parts
    low, high = np.nanmin(levels), np.nanmax(levels)
    edges = round_values(low, max(high, low * 1.01), 8)
    if high / low > 10:
        edges = multiples(low, high, (1, 2, 5) if high / low < 1000 else (1,))
    colours = ramp(len(edges) + 1)[::-1]
    radius = min(max(110 / math.sqrt(len(levels)), 2), 8)
    places = list(map(tuple, sites.tolist()))
    together, drawn = Counter(places), Counter[tuple[float, ...]]()
    for name, place, level in zip(found.site_labels, places, levels.tolist(), strict=True):
        aside = radius * (2 * drawn[place] + 1 - together[place])
        drawn[place] += 1
        known = not math.isnan(level)
        colour = colours[int(np.searchsorted(edges, level, "right"))] if known else "#ffffff"
        tip = f"{as_markup(name)}: {f'{figures(level)} g' if known else 'off the curve'}"
        canvas.circle(x.at(place[0]) + aside, y.at(place[1]), radius, colour, MUTED, tip)
    labels = [f"under {edges[0]:g}", *(f"{edge:g} or more" for edge in edges)]
    keys = [*zip(labels[::-1], colours[::-1], strict=True), ("off the curve", "#ffffff")]
    canvas.text(RIGHT + 16, TOP + 10, f"{found.imts[imt]} (g)", bold=True)
    for row, (label, colour) in enumerate(keys if np.isnan(levels).any() else keys[:-1]):
        canvas.circle(RIGHT + 24, TOP + 30 + 20 * row, 7, colour, MUTED)
        canvas.text(RIGHT + 38, TOP + 34 + 20 * row, label, size=11)
    subtitle = f"{found.imts[imt]} at {rate_label(found.rates[rate])}" + ", at the surface" * found.amplified
    return canvas.finish("Mean ground motion by site", subtitle, BOTTOM + BELOW_AXIS, found.stamp)


def _blank(found: RunSummary) -> Sheet:
    every = found.kept(Footprints)
    sheet = Sheet((*every.sites.min(axis=0), *every.sites.max(axis=0)))
    for each in every.sources:
        for line in sheet.lines(each.lines) if each.kind != "zone" else ():
            sheet.canvas.line(line.ravel().tolist(), MUTED, 1.2)
    return sheet


KIND = Kind(
    ("imt", "rate"),
    draw,
    "summary",
    "Grey lines are the top edges of faults and interfaces. Sites at one place stand side by side.",
)
