"""What the figures of the models share: a column for each magnitude, with the median above sigma."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from logictree.figures.axes import BELOW_AXIS, Axis, frame, round_range
from logictree.figures.motion.predictions import Predictions, Spread
from logictree.figures.summary import RunSummary
from logictree.figures.svg import DASHES, WIDE, Canvas, Figure, Key, Readings, ordered_colours
from logictree_models.arrays import Floats

LEFT, GAP, TOP, MIDDLE, BOTTOM = 66, 44, 68, 268, 400
NAMED_MODELS = 8
DECADES = 4
RANGE = Key("Range of all branches", "#dde3ea")


def panels(
    found: RunSummary,
    predicted: Predictions,
    title: str,
    subtitle: str,
    median_label: str,
    axis: Callable[[float, float], tuple[Axis, Floats]],
    places: Sequence[str],
    pick: Callable[[Floats, int], Floats],
) -> Figure | None:
    """`axis` gives the x axis and the points' pixels between two ends. `pick` takes an array whose last axes
    are (IMT, magnitude, distance), and a magnitude's index; it leaves one last axis, along x.
    """
    magnitudes = predicted.earthquakes.magnitudes.tolist()
    medians, sigmas = (
        [_picked(spread, pick, column) for column in range(len(magnitudes))]
        for spread in (predicted.ln_median, predicted.sigma)
    )
    if np.isnan(medians).all():
        return None
    medians = [np.exp(each) for each in medians]
    low, high = round_range(max(np.nanmin(medians), np.nanmax(medians) / 10**DECADES), np.nanmax(medians))
    least, most = math.floor(np.nanmin(sigmas) * 10 - 0.2) / 10, math.ceil(np.nanmax(sigmas) * 10 + 0.2) / 10
    step = math.ceil((most - least) / 0.5 - 1e-9) / 10
    ticks = tuple(
        (least + step * n, f"{least + step * n:.1f}") for n in range(int((most - least) / step + 1.01))
    )
    canvas, keys = Canvas(WIDE), _keys(predicted.models)
    width = (WIDE - LEFT - 16 + GAP) / len(magnitudes)
    for column, magnitude in enumerate(magnitudes):
        x, xs = axis(LEFT + column * width, LEFT + (column + 1) * width - GAP)
        canvas.text((x.start + x.end) / 2, TOP - 8, f"M {magnitude:g}", "middle", bold=True)
        upper = Axis("" if column else median_label, low, high, MIDDLE, TOP, log=True)
        lower = Axis("" if column else "Sigma (ln units)", least, most, BOTTOM, MIDDLE + 30, named=ticks)
        unnamed = Axis("", x.low, x.high, x.start, x.end, x.log, named=x.named)
        _panel(canvas, unnamed, upper, xs, medians[column], keys, places, "%#.3g g")
        _panel(canvas, x, lower, xs, sigmas[column], keys, places, "sigma %.3f")
    named = keys if len(keys) <= NAMED_MODELS else [keys[0]._replace(label=f"Each of {len(keys)} variants")]
    banded = any((each[-2] < each[-1] - 1e-9).any() for each in (*medians, *sigmas))
    bottom = canvas.legend(16, BOTTOM + BELOW_AXIS, named + [RANGE] * banded)
    return canvas.finish(title, subtitle, bottom, found.stamp)


def _picked(spread: Spread, pick: Callable[[Floats, int], Floats], column: int) -> Floats:
    """A row for each model, then the least and the greatest."""
    return np.vstack([pick(each, column) for each in (spread.means, spread.least, spread.greatest)])


def _keys(models: list[str]) -> list[Key]:
    styles: Any = enumerate(zip(models, ordered_colours(len(models)), strict=True))
    if len(models) > NAMED_MODELS:
        return [Key(label, colour, 0.9) for _, (label, colour) in styles]
    return [Key(label, colour, 1.8, DASHES[index % len(DASHES)]) for index, (label, colour) in styles]


def _panel(
    canvas: Canvas,
    x: Axis,
    y: Axis,
    xs: Floats,
    values: Floats,
    keys: list[Key],
    places: Sequence[str],
    form: str,
) -> None:
    """A line stops where it falls off the plot."""
    ys = y.pixels(values)
    edges = np.minimum(ys[-2:], y.start)
    if (known := ~np.isnan(edges[0])).any():
        outline = [np.column_stack([xs, edge])[known] for edge in edges]
        canvas.polygon(np.vstack([outline[0], outline[1][::-1]]).ravel().tolist(), RANGE.colour)
    canvas.parts.append(frame(x, y))
    whole = Readings(places, form)
    for key, line, own in zip(keys, ys, values, strict=False):
        shown = line <= y.start
        read = whole if shown.all() else Readings([places[i] for i in np.flatnonzero(shown).tolist()], form)
        canvas.curve(np.column_stack([xs, line])[shown].ravel().tolist(), key, read.of(own[shown].tolist()))
