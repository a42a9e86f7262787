"""Scales, ticks and the frame of a plot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from logictree.figures.svg import FAINT, GRID, MUTED, NARROW, Canvas, text_width
from logictree.figures.words import signed
from logictree_models.arrays import Floats

LEFT, RIGHT, TOP, BOTTOM = 62, NARROW - 16, 50, 310  # of a narrow figure's plot
BELOW_AXIS = 42  # the ticks and the label
LEGEND = BOTTOM + BELOW_AXIS


@dataclass(frozen=True)
class Axis:
    """Puts `low` at the pixel `start` and `high` at `end`."""

    label: str
    low: float
    high: float
    start: float
    end: float
    log: bool = False
    powers: bool = False  # ticks read as powers of ten
    named: tuple[tuple[float, str], ...] = ()  # ticks in place of the usual ones

    def at(self, value: float) -> float:
        if self.log:
            part = math.log(value / self.low) / math.log(self.high / self.low)
        else:
            part = (value - self.low) / (self.high - self.low)
        return self.start + (self.end - self.start) * part

    def pixels(self, values: Floats) -> Floats:
        """On a log scale, 0 lies infinitely far."""
        if self.log:
            with np.errstate(divide="ignore"):
                parts = np.log(values / self.low) / math.log(self.high / self.low)
        else:
            parts = (values - self.low) / (self.high - self.low)
        return self.start + (self.end - self.start) * parts

    def ticks(self) -> list[tuple[float, str]]:
        if self.named:
            return list(self.named)
        decades = math.log10(self.high / self.low) if self.log else 0
        if self.powers:
            values = multiples(self.low, self.high, (1,))[:: -math.ceil(decades / 12)]
        elif decades > 0.75:
            steps = (1,) if decades > 3.1 else (1, 2, 5) if decades > 1.3 else (1, 2, 3, 5, 7)
            values = multiples(self.low, self.high, steps)[:: math.ceil(decades / 7)]
        else:
            values = round_values(self.low, self.high, 7)
        return [(value, signed(value)) for value in values]


def multiples(low: float, high: float, steps: Sequence[int]) -> list[float]:
    """Those multiples of the powers of ten that lie in the range."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    values = (float(f"{step}e{power}") for power in powers for step in steps)
    return [value for value in values if low * (1 - 1e-9) <= value <= high * (1 + 1e-9)]


def round_values(low: float, high: float, most: int) -> list[float]:
    least = (high - low) / most
    step = multiples(least, least * 10, (1, 2, 5))[0]
    return [
        round(index * step, 12)
        for index in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def round_range(low: float, high: float) -> tuple[float, float]:
    """Round ends for a log scale, a little beyond the values."""
    low, high = low / 1.05, high * 1.05
    return multiples(low / 10, low, (1, 2, 5))[-1], multiples(high, high * 10, (1, 2, 5))[0]


@lru_cache(maxsize=256)
def frame(x: Axis, y: Axis) -> str:
    """The grid, the ticks and the labels. Most figures of a report share a few frames."""
    canvas = Canvas(0)
    if x.log and x.high / x.low < 1e7:
        for at in map(x.at, multiples(x.low, x.high, range(1, 10))):
            canvas.line((at, y.start, at, y.end), FAINT)
    if y.log and not y.powers and y.high / y.low < 1e5:
        for at in map(y.at, multiples(y.low, y.high, range(1, 10))):
            canvas.line((x.start, at, x.end, at), FAINT)
    widest = 26.0
    for value, label in y.ticks():
        at = y.at(value)
        canvas.line((x.start - 4, at, x.end, at), GRID)
        if y.powers:
            canvas.text(x.start - 21, at + 5, "10", "end", 11)
            canvas.text(x.start - 21, at, signed(round(math.log10(value))), size=9)
        else:
            canvas.text(x.start - 7, at + 4, label, "end", 11)
            widest = max(widest, text_width(label, 11))
    draw_x_axis(canvas, x, y.start, y.end)
    canvas.line((x.start, y.start, x.start, y.end, x.end, y.end, x.end, y.start), MUTED)
    canvas.text(max(x.start - widest - 17, 11), (y.start + y.end) / 2, y.label, "middle", upward=True)
    return "".join(canvas.parts)


def draw_x_axis(canvas: Canvas, x: Axis, bottom: float, top: float) -> None:
    free = -math.inf
    for value, label in x.ticks():
        at, half = x.at(value), text_width(label, 11) / 2
        canvas.line((at, bottom + 4, at, top), GRID)
        if at - half > free:
            canvas.text(at, bottom + 17, label, "middle", 11)
            free = at + half + 4
    canvas.line((x.start, bottom, x.end, bottom), MUTED)
    canvas.text((x.start + x.end) / 2, bottom + 34, x.label, "middle")


def falling(xs: Sequence[float], ys: Sequence[float], floor: float) -> list[float]:
    """The points of a falling curve, cut where it leaves the plot. It stops at its last rate above 0."""
    points = [xs[0], ys[0]] if ys[0] <= floor else []
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)) if points else ():
        if not y1 <= floor:
            if math.isfinite(y1):
                points += x0 + (x1 - x0) * (floor - y0) / (y1 - y0), floor
            break
        points += x1, y1
    return points


def band(upper: list[float], lower: list[float], floor: float) -> list[float]:
    """The outline between two curves from `falling`."""
    back = [value for index in range(len(lower) - 2, -1, -2) for value in lower[index : index + 2]]
    if lower and lower[-2] >= upper[-2]:
        return upper + back
    return [*upper, upper[-2], floor, (back or upper)[0], floor, *back]
