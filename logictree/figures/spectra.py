"""Figures of uniform hazard spectra. There is none for one IMT, or where every value is off its curve."""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from logictree.figures.axes import BOTTOM, LEFT, RIGHT, TOP, Axis, frame, multiples, round_range
from logictree.figures.curves import BAND_OPACITY, LEGEND, fractile_keys, fractile_pairs
from logictree.figures.summary import RunSummary
from logictree.figures.svg import BLUE, COLOURS, DASHES, INK, MUTED, NARROW, Canvas, Figure, Key
from logictree.figures.words import rate_label
from logictree_models.arrays import Floats

PGA_PERIOD = 0.01


def mean_spectra_figure(found: RunSummary, site: int) -> Figure | None:
    keys = _series(list(map(rate_label, found.rates)))
    spectra = found.arrays["uhs_mean"][site].T
    return _figure(found, "Mean uniform hazard spectra", found.sites[site], keys, spectra)


def fractile_spectra_figure(found: RunSummary, site: int, rate: int) -> Figure | None:
    if not found.fractiles or found.info["paths"] == 1:
        return None
    a = found.arrays
    return _figure(
        found,
        "Mean and fractile spectra",
        f"{found.sites[site]}, {rate_label(found.rates[rate])}",
        [Key("Mean", INK, 2.4), *fractile_keys(found.fractiles)],
        np.vstack([a["uhs_mean"][site, :, rate], a["uhs_fractile"][site, :, :, rate].T]),
        [(low + 1, high + 1) for low, high in fractile_pairs(found.fractiles)],
    )


def site_spectra_figure(found: RunSummary, rate: int) -> Figure | None:
    if not 1 < len(found.sites) <= len(COLOURS):
        return None
    spectra, subtitle = found.arrays["uhs_mean"][:, :, rate], rate_label(found.rates[rate])
    return _figure(found, "Mean spectra of the sites", subtitle, _series(found.sites), spectra)


def _series(labels: Sequence[str]) -> list[Key]:
    return [
        Key(label, COLOURS[index % len(COLOURS)], 2, DASHES[(index + index // len(COLOURS)) % len(DASHES)])
        for index, label in enumerate(labels)
    ]


def _figure(
    found: RunSummary,
    title: str,
    subtitle: str,
    keys: list[Key],
    spectra: Floats,
    bands: Sequence[tuple[int, int]] = (),
) -> Figure | None:
    spectra = spectra[:, found.by_period]
    if len(found.imts) < 2 or np.isnan(spectra).all():
        return None
    x, xs = _period_axis(found.arrays["period"][found.by_period])
    low, high = round_range(np.nanmin(spectra), np.nanmax(spectra))
    y = Axis("Spectral acceleration (g)", low, high, BOTTOM, TOP, log=True)
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    ys = y.pixels(spectra)
    for lower, upper in bands:
        for run in _runs(ys[lower] + ys[upper]):
            outline = [*_points(xs, ys[upper], run), *_points(xs, ys[lower], run[::-1])]
            canvas.polygon(outline, BLUE, BAND_OPACITY)
    for key, line in zip(keys[::-1], ys[::-1], strict=True):
        for run in _runs(line):
            canvas.line(_points(xs, line, run), *key[1:])
            for index in run if key.width >= 2 else ():
                canvas.circle(xs[index], line[index], 2.6, key.colour)
    bottom = canvas.legend(16, LEGEND, keys)
    if np.isnan(spectra).any():
        bottom += 16
        canvas.text(16, bottom - 4, "Values off their hazard curves are left out.", size=11, colour=MUTED)
    return canvas.finish(title, subtitle, bottom, found.illustrative)


def _period_axis(periods: Floats) -> tuple[Axis, Floats]:
    """PGA stands at 0.01 s, or left of the shortest period."""
    pga = periods[0] == 0
    places = np.array([min(PGA_PERIOD, periods[1] / 2), *periods[1:]]) if pga else periods
    low, high = float(places[0]), float(places[-1])
    values = multiples(low, high, (1, 2, 5) if high / low > 8 else range(1, 10))
    ticks = [(value, f"{value:g}") for value in (values if len(values) > 1 else places.tolist())]
    if pga:
        ticks = [(low, "PGA"), *(tick for tick in ticks if tick[0] > low * 1.5)]
    margin = (high / low) ** 0.025
    axis = Axis("Period (s)", low / margin, high * margin, LEFT, RIGHT, log=True, named=tuple(ticks))
    return axis, axis.pixels(places)


def _runs(values: Floats) -> list[list[int]]:
    """A gap stays a gap: no line bridges a missing value."""
    groups = groupby(range(len(values)), lambda index: math.isnan(values[index]))
    return [list(run) for missing, run in groups if not missing]


def _points(xs: Floats, ys: Floats, run: list[int]) -> list[float]:
    return np.column_stack([xs[run], ys[run]]).ravel().tolist()
