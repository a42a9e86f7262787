"""The amplification functions of every branch, against rock level and against period."""

from collections.abc import Iterator

import numpy as np

from logictree.figures.axes import BOTTOM, LEFT, LEGEND, RIGHT, TOP, Axis, frame, round_range
from logictree.figures.kind import Kind
from logictree.figures.spectra.plot import FREQUENCY_ROOM, frequency_axis, period_axis, period_label, series
from logictree.figures.spread import BAND_OPACITY, SLATE
from logictree.figures.summary import RunSummary
from logictree.figures.svg import MUTED, NARROW, Canvas, Figure, Key
from logictree.figures.words import rate_label, scientific
from logictree.study.motion.amplification import AmplificationLeaf
from logictree_models.amplification import NONE, AmplificationFunction
from logictree_models.arrays import Floats

MOST_LEAVES = 12


def _leaves(found: RunSummary, site: int) -> list[tuple[str, list[AmplificationFunction]]]:
    """The heaviest, in the tree's order: each one's name, and its function at each IMT."""
    if not found.study:
        return []
    tree, weighted = found.study.tree, []
    for subtree in tree.amplifications:
        weights = tree.space.tables[tree.subtrees.index(subtree)].leaf_weights(tree.weights())
        for weight, (taken, leaf) in zip(weights, subtree.leaves, strict=True):
            words = [found.names.branch(node.name, node.branches[index].id) for node, index in taken.items()]
            owner = [found.names.subtree(subtree.name)] * (len(tree.amplifications) > 1)
            weighted.append(
                (weight, ", ".join(owner + words) or "Median", list(_functions(found, leaf, site)))
            )
    kept = sorted(sorted(range(len(weighted)), key=lambda index: -weighted[index][0])[:MOST_LEAVES])
    return [weighted[index][1:] for index in kept]


def _functions(
    found: RunSummary, leaf: AmplificationLeaf | None, site: int
) -> Iterator[AmplificationFunction]:
    for imt in range(len(found.imts)):
        yield (leaf and leaf.functions[min(site, len(leaf.functions) - 1)][imt]) or NONE


def by_level(found: RunSummary, site: int, imt: int) -> Figure | None:
    if not (leaves := _leaves(found, site)):
        return None
    functions, rock = [each[imt] for _, each in leaves], found.arrays["rock_uhs_mean"][site, imt]
    known = np.concatenate(
        [*(np.exp(each.ln_levels) for each in functions if each is not NONE), rock[rock > 0], [0.1]]
    )
    x = Axis(f"{found.imts[imt]} on rock (g)", *round_range(known.min(), known.max()), LEFT, RIGHT, log=True)
    levels = np.unique([x.low, *known, x.high])
    medians, sigmas = np.array([each.at(np.log(levels)) for each in functions]).transpose(1, 0, 2)
    canvas = Canvas(NARROW)
    keys, y = _factors(
        canvas, x, TOP, x.pixels(levels), [f"{level:.3g} g" for level in levels], leaves, medians, sigmas
    )
    for rate, level in zip(found.rates, rock, strict=True):
        if level > 0:
            canvas.line((x.at(level), BOTTOM, x.at(level), TOP), MUTED, 1, "2 3")
            canvas.text(x.at(level) - 3, y.start - 4, scientific(rate), size=10, colour=MUTED, upward=True)
    title = "Amplification against rock level"
    return canvas.finish(title, found.place(site, imt), canvas.legend(16, LEGEND, keys), found.stamp)


def by_period(found: RunSummary, site: int, rate: int) -> Figure | None:
    if not (leaves := _leaves(found, site)):
        return None
    rock = found.arrays["rock_uhs_mean"][site, :, rate]
    if len(imts := [imt for imt in found.by_period if rock[imt] > 0]) < 2:
        return None
    periods = found.arrays["period"][imts]
    x, xs = period_axis(periods)
    medians, sigmas = np.array([[each[i].at(np.log(rock[i])) for i in imts] for _, each in leaves]).transpose(
        2, 0, 1
    )
    canvas, places = Canvas(NARROW), list(map(period_label, periods.tolist()))
    keys, y = _factors(canvas, x, TOP + FREQUENCY_ROOM, xs, places, leaves, medians, sigmas)
    canvas.parts.append(frequency_axis(x, y.end))
    subtitle = f"{found.place(site)}, under the rock's spectrum at {rate_label(found.rates[rate])}"
    return canvas.finish(
        "Amplification against period", subtitle, canvas.legend(16, LEGEND, keys), found.stamp
    )


def _factors(
    canvas: Canvas,
    x: Axis,
    top: float,
    xs: Floats,
    places: list[str],
    leaves: list[tuple[str, list[AmplificationFunction]]],
    ln_medians: Floats,
    sigmas: Floats,
) -> tuple[list[Key], Axis]:
    low, high = np.exp((ln_medians - sigmas).min(axis=0)), np.exp((ln_medians + sigmas).max(axis=0))
    y = Axis("Surface over rock motion", *round_range(low.min(), high.max()), BOTTOM, top, log=True)
    canvas.parts.append(frame(x, y))
    outline = np.column_stack([[*xs, *xs[::-1]], y.pixels(np.array([*high, *low[::-1]]))])
    canvas.polygon(outline.ravel().tolist(), SLATE, BAND_OPACITY)
    keys = series([name for name, _ in leaves])
    for key, factors, own in zip(keys, np.exp(ln_medians), sigmas, strict=True):
        read = "".join(
            f"\n{at}: {a:.3g}, sigma {s:.2g}" for at, a, s in zip(places, factors, own, strict=True)
        )
        canvas.curve(np.column_stack([xs, y.pixels(factors)]).ravel().tolist(), key, read)
    return keys, y


_LINES = f"Each line is a leaf's median, for the {MOST_LEAVES} heaviest. The band is one sigma beyond them."
BY_LEVEL = Kind(
    ("site", "imt"), by_level, "site", f"{_LINES} Dotted lines mark the rock's mean motion at each rate."
)
BY_PERIOD = Kind(("site", "rate"), by_period, "site", _LINES)
