"""What the figures of spectra share."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from logictree.figures.axes import BOTTOM, LEFT, LEGEND, RIGHT, TOP, Axis, frame, multiples, round_range
from logictree.figures.spread import BAND_OPACITY, SLATE
from logictree.figures.summary import RunSummary
from logictree.figures.svg import DASHES, MUTED, NARROW, Canvas, Figure, Key, ordered_colours, text_width
from logictree_models.arrays import Floats

PGA_PERIOD = 0.01
FREQUENCY_ROOM = 30  # above the plot


def series(labels: Sequence[str]) -> list[Key]:
    styles = enumerate(zip(labels, ordered_colours(len(labels)), strict=True))
    return [Key(label, colour, 2, DASHES[index % len(DASHES)]) for index, (label, colour) in styles]


def spectra_figure(
    found: RunSummary,
    title: str,
    subtitle: str,
    keys: list[Key],
    spectra: Floats,
    bands: Sequence[tuple[int, int]] = (),
    remarks: Sequence[str] = (),
) -> Figure | None:
    """`spectra` are in g, by (key, IMT). A band lies between two of them."""
    spectra = spectra[:, found.by_period]
    if len(found.imts) < 2 or np.isnan(spectra).all():
        return None
    periods = found.arrays["period"][found.by_period]
    x, xs = period_axis(periods)
    low, high = round_range(np.nanmin(spectra), np.nanmax(spectra))
    y = Axis("Spectral acceleration (g)", low, high, BOTTOM, TOP + FREQUENCY_ROOM, log=True)
    canvas = Canvas(NARROW)
    canvas.parts += frame(x, y), frequency_axis(x, y.end)
    for lower, upper in bands:
        draw_band(canvas, xs, y.pixels(spectra[lower]), y.pixels(spectra[upper]), SLATE, BAND_OPACITY)
    for key, levels in zip(keys[::-1], spectra[::-1], strict=True):
        draw_spectrum(canvas, periods, xs, y, key, levels)
    bottom = canvas.legend(16, LEGEND, keys)
    gaps = ["Values off their hazard curves are left out."] if np.isnan(spectra).any() else []
    for remark in (*remarks, *gaps):
        bottom += 16
        canvas.text(16, bottom - 4, remark, size=11, colour=MUTED)
    return canvas.finish(title, subtitle, bottom, found.stamp)


def draw_band(canvas: Canvas, xs: Floats, lower: Floats, upper: Floats, colour: str, opacity: float) -> None:
    """Between two lines of pixels."""
    for run in _runs(lower + upper):
        canvas.polygon([*_points(xs, upper, run), *_points(xs, lower, run[::-1])], colour, opacity)


def draw_spectrum(canvas: Canvas, periods: Floats, xs: Floats, y: Axis, key: Key, levels: Floats) -> None:
    line, points = y.pixels(levels), list(zip(periods.tolist(), levels.tolist(), strict=True))
    for run in _runs(line):
        read = "".join(f"\n{period_label(points[index][0])}: {points[index][1]:#.3g} g" for index in run)
        canvas.curve(_points(xs, line, run), key, read)
        for index in run if key.width >= 2 else ():
            canvas.circle(xs[index], line[index], 2.6, key.colour)


def period_label(period: float) -> str:
    return f"{period:.4g} s ({1 / period:.3g} Hz)" if period else "PGA"


def period_axis(periods: Floats, left: float = LEFT, right: float = RIGHT) -> tuple[Axis, Floats]:
    """And the pixels of these rising periods. PGA stands at 0.01 s, or left of the shortest period."""
    pga = periods[0] == 0
    places = np.array([min(PGA_PERIOD, periods[1] / 2), *periods[1:]]) if pga else periods
    low, high = float(places[0]), float(places[-1])
    steps = (1,) if high / low > 30 and right - left < 300 else (1, 2, 5) if high / low > 8 else range(1, 10)
    values = multiples(low, high, steps)
    ticks = [(value, f"{value:g}") for value in (values if len(values) > 1 else places.tolist())]
    if pga:
        ticks = [(low, "PGA"), *(tick for tick in ticks if tick[0] > low * 1.5)]
    margin = (high / low) ** 0.025
    axis = Axis("Period (s)", low / margin, high * margin, left, right, log=True, named=tuple(ticks))
    return axis, axis.pixels(places)


@lru_cache(maxsize=16)
def frequency_axis(x: Axis, top: float) -> str:
    """Above a plot against period. PGA has no frequency."""
    canvas, free = Canvas(0), -math.inf
    for period, label in x.ticks():
        text, at = f"{1 / period:.3g}", x.at(period)
        if label != "PGA" and at - text_width(text, 11) / 2 > free:
            canvas.line((at, top - 4, at, top), MUTED)
            canvas.text(at, top - 7, text, "middle", 10.5)
            free = at + text_width(text, 11) / 2 + 4
    canvas.text((x.start + x.end) / 2, top - 22, "Frequency (Hz)", "middle", 11)
    return "".join(canvas.parts)


def _runs(values: Floats) -> list[list[int]]:
    """A gap stays a gap: no line bridges a missing value."""
    groups = groupby(range(len(values)), lambda index: math.isnan(values[index]))
    return [list(run) for missing, run in groups if not missing]


def _points(xs: Floats, ys: Floats, run: list[int]) -> list[float]:
    return np.column_stack([xs[run], ys[run]]).ravel().tolist()
