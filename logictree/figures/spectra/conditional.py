"""A site's conditional spectra, under the uniform hazard spectrum of their rate."""

import math

import numpy as np

from logictree.aggregate.spectra import level_at
from logictree.figures.axes import BELOW_AXIS, Axis, frame, round_range
from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import (
    FREQUENCY_ROOM,
    draw_band,
    draw_spectrum,
    frequency_axis,
    period_axis,
)
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, MUTED, NARROW, WIDE, Canvas, Figure, Key, ordered_colours
from logictree.figures.words import figures, rate_label
from logictree.results.tables import on_rock
from logictree_models.arrays import Floats

MOST_PANELS = 12
MOST_BANDS = 3  # in one panel; more would hide each other
TOP, TITLE, HEIGHT = 48, 18, 250
UNIFORM = Key("Uniform hazard spectrum", INK, 1.6, "7 3")
OPACITY = 0.16

Panel = tuple[int, list[int]]  # a condition, and conditioning IMTs


def draw(found: RunSummary, site: int) -> Figure | None:
    a = found.arrays
    if "conditional_level" not in a or len(found.imts) < 2 or not (every := _panels(found, site)):
        return None
    panels, order = every[:MOST_PANELS], found.by_period
    means = a["conditional_level"][site][..., order]
    spread = np.exp(a["conditional_sigma"][site][..., order])
    uniform = [_uniform(found, site, panel)[order] for panel in panels]
    shown = np.concatenate([(means / spread).ravel(), (means * spread).ravel(), *uniform])
    ends, periods = round_range(np.nanmin(shown), np.nanmax(shown)), a["period"][order]
    names = a["conditioning_imt"]
    keys = [Key(f"Given {name}", hue, 2) for name, hue in zip(names, _colours(len(names)), strict=True)]
    canvas, banded = Canvas(WIDE if len(panels) > 1 else NARROW), False
    width, height = canvas.width / min(len(panels), 2), TITLE + FREQUENCY_ROOM + HEIGHT + BELOW_AXIS + 6
    for number, (condition, given) in enumerate(panels):
        left, top = number % 2 * width + 62, TOP + number // 2 * height + TITLE
        x, xs = period_axis(periods, left, left + width - 78)
        y = Axis(
            "Spectral acceleration (g)", *ends, top + FREQUENCY_ROOM + HEIGHT, top + FREQUENCY_ROOM, True
        )
        canvas.parts += frame(x, y), frequency_axis(x, y.end)
        canvas.text((x.start + x.end) / 2, top - 6, _title(found, site, panels[number]), "middle", bold=True)
        for imt in given if len(given) <= MOST_BANDS else ():
            mean, factor, banded = means[imt, condition], spread[imt, condition], True
            draw_band(canvas, xs, y.pixels(mean / factor), y.pixels(mean * factor), keys[imt].colour, OPACITY)
        draw_spectrum(canvas, periods, xs, y, UNIFORM, uniform[number])
        for imt in given:
            draw_spectrum(canvas, periods, xs, y, keys[imt], means[imt, condition])
            at = order.index(found.imts.index(names[imt]))
            canvas.circle(xs[at], y.at(means[imt, condition, at]), 4.5, "#ffffff", keys[imt].colour)
    legend = [UNIFORM, *keys, *[Key("One sigma each way", "#dcdfe6")] * banded]
    bottom = canvas.legend(16, TOP + math.ceil(len(panels) / 2) * height - 4, legend)
    if len(every) > len(panels):
        bottom += 16
        rest = f"{len(every) - len(panels)} more are in conditional_spectra.csv."
        canvas.text(16, bottom - 4, rest, size=11, colour=MUTED)
    title = "Conditional spectra" + " on rock" * found.amplified
    return canvas.finish(title, found.place(site), bottom, found.stamp)


def _colours(count: int) -> list[str]:
    """The darkest is too like the uniform hazard spectrum."""
    return ordered_colours(2 * count)[1::2]


def _panels(found: RunSummary, site: int) -> list[Panel]:
    """At a level each IMT has a rate of its own, and so a panel."""
    panels = []
    for condition, rate in enumerate(found.arrays["condition_rate"]):
        drawn = np.isfinite(found.arrays["conditional_level"][site, :, condition]).any(axis=1)
        given = np.flatnonzero(drawn).tolist()
        groups = [[imt] for imt in given] if math.isnan(rate) else [given]
        panels += [(condition, group) for group in groups if group]
    return panels


def _uniform(found: RunSummary, site: int, panel: Panel) -> Floats:
    a = on_rock(found.arrays)
    rate = float(a["conditioning_rate"][site, panel[1][0], panel[0]])
    if rate in found.rates:
        return a["uhs_mean"][site, :, found.rates.index(rate)]
    return np.array([level_at(*curve, rate) for curve in zip(a["level"], a["mean_rate"][site], strict=True)])


def _title(found: RunSummary, site: int, panel: Panel) -> str:
    a, cell = found.arrays, (site, panel[1][0], panel[0])
    rate = rate_label(float(a["conditioning_rate"][cell]))
    if not math.isnan(a["condition_rate"][panel[0]]):
        return rate
    return f"{a['conditioning_imt'][cell[1]]} = {figures(a['conditioning_level'][cell])} g: {rate}"


KIND = Kind(
    ("site",),
    draw,
    "design",
    "A line is exp of the mean ln motion, over every rupture and branch, given the motion at its ring. "
    "Periods correlate as in Baker and Jayaram (2008).",
)
