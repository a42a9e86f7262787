"""The live page's figures. Each draws the edited study over the saved one, which is grey."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from logictree.aggregate.tornado import tornado
from logictree.figures.axes import (
    BELOW_AXIS,
    LEFT,
    RIGHT,
    TOP,
    Axis,
    draw_x_axis,
    falling,
    frame,
    round_range,
)
from logictree.figures.svg import (
    BLUE,
    DASHES,
    FAINT,
    GREY,
    INK,
    MUTED,
    NARROW,
    VERMILION,
    Canvas,
    Key,
    Stamp,
    as_markup,
    ordered_colours,
    readings,
    shorten,
)
from logictree.figures.words import MINUS, figures, fractile_label, percent, rate_label, scientific
from logictree.periods import PGA_PERIOD, imt_name
from logictree.serve.statistics import Design, Statistics
from logictree_models.arrays import Floats

BOTTOM = 250  # of a plot: four figures share a screen
MOST_NODES, NAME_ROOM = 9, 190
SAVED = Key("Saved", GREY, 3)
FRACTILE = "#56a0d0"


@dataclass(frozen=True)
class Subject:
    """What the figures are of."""

    site: str
    periods: Sequence[float]
    imt: int
    rates: Sequence[float]
    rate: int
    fractiles: Sequence[float]

    @property
    def imt_name(self) -> str:
        return imt_name(self.periods[self.imt])


def change(of: Subject, now: Statistics, saved: Statistics | None) -> str:
    """The mean ground motion at each rate, as HTML."""
    cells = []
    for index, rate in enumerate(of.rates):
        level = now.spectra[0, index]
        shown = "off curve" if math.isnan(level) else f"{figures(level)} g"
        moved = f'<b class="moved">{_change(level, saved.spectra[0, index])}</b>' if saved else ""
        name = f"Mean {of.imt_name} at {scientific(rate)} a year"
        cells.append(f'<p data-level="{float(level)!r}"><small>{name}</small><b>{shown}</b>{moved}</p>')
    return "".join(cells)


def _change(level: float, saved: float) -> str:
    return "" if math.isnan(level / saved) else f"{level / saved - 1:+z.1%}".replace("-", MINUS)


def hazard(of: Subject, now: Statistics, saved: Statistics | None, fractiles: Floats | None) -> str:
    """The axes follow the saved study, so that they hold still under a slider."""
    mean, floor = (saved or now).mean, min(1e-7, min(of.rates) / 10)
    top = 10.0 ** math.ceil(math.log10(max(3 * mean[0], 1.5 * now.mean[0], 3 * max(of.rates))))
    low, high = float(now.levels[0]), float(now.levels[-1])
    ends = (low, high) if low < high else round_range(low, high)
    x = Axis(f"{of.imt_name} (g)", *ends, LEFT, RIGHT, log=True)
    y = Axis("Annual rate of exceedance", floor, top, BOTTOM, TOP, log=True, powers=True)
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    canvas.line((LEFT, y.at(of.rates[of.rate]), RIGHT, y.at(of.rates[of.rate])), MUTED, 1, "2 3")

    def curve(levels: Floats, rates: Floats, key: Key) -> Key:
        shown = (levels >= x.low) & (levels <= x.high) & (rates <= top)
        if shown.any():
            points = falling(x.pixels(levels[shown]).tolist(), y.pixels(rates[shown]).tolist(), BOTTOM)
            values = readings(tuple(levels[shown].tolist()), "{:.4g} g", "%.4e a year")
            canvas.curve(points, key, values.of(rates[shown].tolist()))
        return key

    keys = []
    if saved:
        for rates, key in zip(saved.fractiles, _fractile_keys(of), strict=False):
            curve(saved.levels, rates, key._replace(label=f"Saved, {key.label}", colour=GREY, width=1))
        keys.append(curve(saved.levels, saved.mean, SAVED))
    for rates, key in zip(() if fractiles is None else fractiles, _fractile_keys(of), strict=False):
        curve(now.levels, rates, key)
    keys = [curve(now.levels, now.mean, Key("Mean", VERMILION, 3)), *keys, *_fractile_legend(of)]
    return _finish(canvas, "Hazard", f"{of.site}, {of.imt_name}", keys)


def _fractile_keys(of: Subject) -> list[Key]:
    """Those as far above the median as below look alike."""
    apart = sorted({round(abs(fractile - 0.5), 9) for fractile in of.fractiles})
    dashes = [DASHES[apart.index(round(abs(fractile - 0.5), 9)) % len(DASHES)] for fractile in of.fractiles]
    return [
        Key(fractile_label(each), BLUE, 1.5, dash) for each, dash in zip(of.fractiles, dashes, strict=True)
    ]


def _fractile_legend(of: Subject) -> list[Key]:
    alike: dict[str, list[Key]] = {}
    for key in _fractile_keys(of):
        alike.setdefault(key.dash, []).append(key)
    return [keys[0]._replace(label=", ".join(key.label for key in keys)) for keys in alike.values()]


def spectra(of: Subject, now: Sequence[Statistics], saved: Sequence[Statistics] | None) -> str:
    """The mean and any fractiles at the chosen rate."""

    def levels(statistics: Sequence[Statistics]) -> Floats:
        return np.array([each.spectra[:, of.rate] for each in statistics]).T

    mean, *fractiles = levels(now)
    lines = list(zip(fractiles, _fractile_keys(of), strict=False))
    lines += [(levels(saved)[0], SAVED)] if saved else []
    keys = [Key("Mean", VERMILION, 3), *([SAVED] if saved else []), *_fractile_legend(of)]
    canvas = _spectral_plot(of, [*lines, (mean, keys[0])])
    return _finish(canvas, "Uniform hazard spectra", f"{of.site} at {rate_label(of.rates[of.rate])}", keys)


def design(of: Subject, now: Design, saved: Design | None) -> str:
    bounds = zip(now.uniform, now.rates, ordered_colours(2), DASHES[1:], strict=False)
    lines = [
        (levels, Key(f"{scientific(rate)} a year", colour, 1.5, dash))
        for levels, rate, colour, dash in bounds
    ]
    lines += [(saved.levels, SAVED)] if saved else []
    lines.append((now.levels, Key("Design", VERMILION, 3)))
    level = now.levels[of.imt]
    here = "" if math.isnan(level) else f": {of.imt_name} {figures(level)} g"
    moved = _change(level, saved.levels[of.imt]) if saved else ""
    subtitle = f"{of.site}{here}{moved and f' ({moved})'}"
    return _finish(
        _spectral_plot(of, lines), f"Design spectrum, {now.title}", subtitle, [k for _, k in lines[::-1]]
    )


def _spectral_plot(of: Subject, lines: Sequence[tuple[Floats, Key]]) -> Canvas:
    canvas, periods = Canvas(NARROW), np.array([period or PGA_PERIOD for period in of.periods])
    known = np.concatenate([levels[levels > 0] for levels, _ in lines])
    if not len(known):
        canvas.text(NARROW / 2, (TOP + BOTTOM) / 2, "The hazard curves do not reach this rate.", "middle")
        return canvas
    label = "Period (s)" + (f", with PGA at {PGA_PERIOD:g}" if 0 in of.periods else "")
    x = Axis(label, *round_range(periods.min(), periods.max()), LEFT, RIGHT, log=True)
    y = Axis("Spectral acceleration (g)", *round_range(known.min(), known.max()), BOTTOM, TOP, log=True)
    canvas.parts.append(frame(x, y))
    canvas.line((x.at(periods[of.imt]), BOTTOM, x.at(periods[of.imt]), TOP), MUTED, 1, "2 3")
    order = np.argsort(periods, kind="stable")
    for levels, key in lines:
        # A period with no level is a gap in the line.
        for run in np.split(order, np.flatnonzero(~(levels[order] > 0))):
            if len(run := run[levels[run] > 0]):
                points = np.column_stack([x.pixels(periods[run]), y.pixels(levels[run])]).ravel().tolist()
                names = tuple(imt_name(of.periods[imt]) for imt in run)
                canvas.curve(points, key, readings(names, "{}", "%.4g g").of(levels[run].tolist()))
    return canvas


def sensitivity(of: Subject, now: Statistics, names: Sequence[tuple[str, str]]) -> str:
    """`names` has each node's name and label."""
    canvas, subtitle = Canvas(NARROW), f"{of.site}, {of.imt_name} at {rate_label(of.rates[of.rate])}"
    nodes = np.array([node for node, _ in now.branches], np.int64)
    found = tornado(
        now.levels, now.mean[None], now.given[None], nodes, now.weights, now.reach, of.rates[of.rate]
    )
    shares, levels, mean = found.shares[0], found.branch_levels[0], float(found.level[0])
    shown = sorted(np.flatnonzero(shares > 0).tolist(), key=lambda node: -shares[node])[:MOST_NODES]
    if not shown:
        why = "The mean does not reach this rate." if math.isnan(mean) else "No node moves the hazard here."
        canvas.text(NARROW / 2, (TOP + BOTTOM) / 2, why, "middle")
        return _finish(canvas, "Sensitivity to each node", subtitle, [])
    plotted = levels[np.isin(nodes, shown) & np.isfinite(levels)]
    ends = plotted.min(initial=mean) / 1.05, plotted.max(initial=mean) * 1.05
    x = Axis(f"Mean {of.imt_name} given the branch (g)", *ends, NAME_ROOM + 12, RIGHT - 40, log=True)
    bottom = BOTTOM + 14
    height = (bottom - TOP) / MOST_NODES
    for row, node in enumerate(shown):
        name, label = names[node]
        y, own = TOP + (row + 0.5) * height, np.flatnonzero((nodes == node) & ~np.isnan(levels))
        canvas.parts.append(f'<g data-node="{as_markup(name)}"><title>{as_markup(label)}</title>')
        canvas.box(4, y - height / 2, NARROW - 8, height, "#ffffff" if row % 2 else FAINT)
        canvas.text(NAME_ROOM, y + 4, shorten(label, NAME_ROOM - 4, 11), "end", 11)
        canvas.text(NARROW - 8, y + 4, percent(shares[node]), "end", 11)
        places = x.pixels(np.clip(levels[own], *ends))
        canvas.line((places.min(initial=x.at(mean)), y, places.max(initial=x.at(mean)), y), FRACTILE, 5)
        for place, weight in sorted(zip(places, now.weights[own], strict=True), key=lambda pair: -pair[1]):
            canvas.circle(place, y, max(9 * math.sqrt(weight), 2), BLUE, "#ffffff")
        canvas.parts.append("</g>")
    draw_x_axis(canvas, x, bottom, bottom)
    canvas.line((x.at(mean), TOP, x.at(mean), bottom), INK, 1.3)
    canvas.text(NARROW - 8, TOP - 4, "Share of variance", "end", 10, MUTED)
    return canvas.finish("Sensitivity to each node", subtitle, bottom + BELOW_AXIS + 2, Stamp()).svg


def _finish(canvas: Canvas, title: str, subtitle: str, keys: Sequence[Key]) -> str:
    return canvas.finish(title, subtitle, canvas.legend(8, BOTTOM + BELOW_AXIS, keys), Stamp()).svg
