"""A source's magnitude-frequency distribution over its leaves: the mean and the spread."""

import math
from typing import NamedTuple

import numpy as np

from logictree.aggregate.fractiles import weighted_fractiles
from logictree.figures.axes import BOTTOM, LEFT, LEGEND, RIGHT, TOP, Axis, falling, frame
from logictree.figures.kind import Kind
from logictree.figures.spread import draw_bands, fractile_keys
from logictree.figures.summary import RunSummary
from logictree.figures.svg import NARROW, Canvas, Figure, Key, readings
from logictree.study.source_facts import SourceFacts
from logictree.study.sources import RuptureSource
from logictree_models.arrays import Floats

FRACTILES = (0.05, 0.16, 0.5, 0.84, 0.95)
DISCRETE = ("delta", "incremental")
MOST_POINTS = 150
DECADES = 7
HAIR = 1e-6  # in magnitude


class Spread(NamedTuple):
    """Annual rates of events of each magnitude or more."""

    magnitudes: Floats
    mean: Floats
    fractiles: Floats


def cumulative_rates(facts: SourceFacts, step: float) -> Spread:
    """From the bins that the hazard sums. A system's rupture sources add, and an inactive leaf has rate 0."""
    grid = _grid(facts, step)
    places = {recurrence: index for index, recurrence in enumerate(facts.recurrences)}
    unit_rates = np.array(
        [(each.rates * (each.magnitudes >= grid[:, None] - HAIR / 2)).sum(axis=1) for each in places]
    )
    weights: dict[tuple[RuptureSource, ...], float] = {}
    for (_, leaf), weight in zip(facts.subtree.leaves, facts.weights.tolist(), strict=True):
        parts = leaf.parts if leaf else ()
        weights[parts] = weights.get(parts, 0) + weight
    rates = np.zeros((len(weights), len(grid)))
    for position in range(max(map(len, weights))):
        rows, own = zip(
            *((row, p[position]) for row, p in enumerate(weights) if len(p) > position), strict=True
        )
        activities = np.array([part.activity for part in own])
        rates[list(rows)] += activities[:, None] * unit_rates[[places[part.recurrence] for part in own]]
    shares = np.array(list(weights.values()))
    fractiles = weighted_fractiles(rates, shares, np.array(FRACTILES), interpolated=False)
    return Spread(grid, (rates * shares[:, None]).sum(axis=0), fractiles)


def _grid(facts: SourceFacts, step: float) -> Floats:
    """The bins' edges, and both sides of each single magnitude, so that a step is drawn as a step."""
    ends = [end for each in facts.recurrences for end in each.mfd.magnitude_range]
    low, high = min(ends), max(ends)
    discrete = [each for each in facts.recurrences if each.mfd.name in DISCRETE]
    single = np.unique([magnitude for each in discrete for magnitude in each.magnitudes])
    if len(discrete) == len(facts.recurrences):
        edges = np.array([low - 0.25])
    else:
        edges = np.arange(low, high + HAIR, step * math.ceil((high - low + HAIR) / step / MOST_POINTS))
    if len(single) > MOST_POINTS:
        return np.union1d(edges, np.linspace(low, high, MOST_POINTS))
    return np.unique([*edges, *single, *(single + HAIR)])


def draw(found: RunSummary, source: int) -> Figure | None:
    if found.study is None or not (facts := found.study.facts[source]).recurrences:
        return None
    magnitudes, mean, fractiles = cumulative_rates(facts, found.info["integration"]["magnitude_step"])
    if not mean[0] > 0:
        return None
    top = math.ceil(math.log10(max(mean[0], fractiles.max())) + 1e-9)
    low = max(min(math.floor(math.log10(mean[mean > 0].min())), top - 3), top - DECADES)
    ends = math.floor(magnitudes[0] * 2 + HAIR) / 2, math.ceil(magnitudes[-1] * 2 + 0.1) / 2
    x = Axis("Magnitude (M)", *ends, LEFT, RIGHT)
    y = Axis("Annual rate of M or more (1/yr)", 10.0**low, 10.0**top, BOTTOM, TOP, log=True, powers=True)
    canvas = Canvas(NARROW)
    canvas.parts.append(frame(x, y))
    xs, rates = x.pixels(magnitudes).tolist(), np.vstack([fractiles, mean])
    lines = [falling(xs, ys, BOTTOM) for ys in y.pixels(rates).tolist()]
    lines = [_to_its_end(line, xs) for line in lines]
    colour = found.source_key(source).colour
    keys = [*fractile_keys(FRACTILES, colour), Key("Mean", colour, 2.8)]
    if np.allclose(fractiles, mean, rtol=1e-9, atol=0):
        keys, lines, rates = keys[-1:], lines[-1:], rates[-1:]
    else:
        draw_bands(canvas, lines, FRACTILES, colour)
    read = readings(tuple(magnitudes.tolist()), "M {:.2f} or more", "%.2e a year")
    for key, line, own in zip(keys, lines, rates, strict=True):
        canvas.curve(line, key, read.of(own[own >= y.low].tolist()))
    bottom = canvas.legend(16, LEGEND, [keys[-1], *keys[:-1]])
    return canvas.finish("Magnitude-frequency distribution", found.source_labels[source], bottom, found.stamp)


def _to_its_end(line: list[float], xs: list[float]) -> list[float]:
    """The last rate above 0 is at a bin's lower edge, and the curve ends at that bin's upper edge."""
    if not line or line[-1] >= BOTTOM:
        return line
    return [*line, xs[min(len(line) // 2, len(xs) - 1)], BOTTOM]


KIND = Kind(
    ("source",),
    draw,
    "",
    "Mean and fractiles over the source's leaves, from the magnitude bins that the hazard sums. "
    "A fault system's rupture sources are added; an inactive leaf counts as 0.",
)
