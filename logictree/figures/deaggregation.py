"""The figure of a deaggregation: a grid of magnitude and distance, where no bar hides another."""

import math

import numpy as np

from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import GRID, INK, MUTED, VERMILION, WIDE, Canvas, Figure, Key, ramp, text_width
from logictree.figures.words import EPSILON, MINUS, bin_label, figures, signed
from logictree_models.arrays import Floats

LEFT, RIGHT, TOP = 62, WIDE - 140, 128
MARGIN = 56  # the longest bar of the totals above the grid
LEAST_SHOWN = 5e-4  # outer rows and columns with less are left out


def draw(found: RunSummary, site: int, case: int) -> Figure | None:
    a, cell = found.arrays, (site, *found.cases[case])
    if not a["deagg_rate"][cell] > 0:
        return None
    shares = a["deagg_share"][cell]
    rows, columns = _occupied(shares.sum(axis=(1, 2))), _occupied(shares.sum(axis=(0, 2)))
    by_magnitude, by_distance = shares.sum(axis=1)[rows], shares.sum(axis=0)[columns]
    shares = shares[rows, columns]
    magnitudes, distances = (
        np.append(a[f"{name}_low"][kept], a[f"{name}_high"][kept][-1])
        for name, kept in (("m", rows), ("r", columns))
    )
    colours = ramp(shares.shape[2])[::-1]  # the high epsilons, which rule most designs, are the darkest
    height = min(max(330 / len(shares), 24 if len(shares) <= 24 else 0), 40)
    width, bottom = (RIGHT - LEFT) / shares.shape[1], TOP + height * len(shares)
    canvas = Canvas(WIDE)
    _grid(canvas, magnitudes, distances, bottom)
    totals = shares.sum(axis=2)
    scale, labelled = width * 0.88 / totals.max(), height >= 24 and width >= 26
    for row, column in np.argwhere(totals >= LEAST_SHOWN / 10).tolist():
        x, y = LEFT + (column + 0.06) * width, bottom - row * height
        thick = height - 15 if labelled else height * 0.8
        _stack(canvas, x, y - thick - min(2, height / 10), shares[row, column] * scale, thick, colours)
        if labelled and totals[row, column] >= LEAST_SHOWN:
            canvas.text(x, y - thick - 4, f"{100 * totals[row, column]:.1f}", size=10)
    _totals(canvas, by_magnitude, by_distance, bottom, colours)
    magnitude, distance, epsilon = (
        float(a[f"deagg_{name}"][cell]) for name in ("magnitude", "distance", "epsilon")
    )
    # The mean is marked on the axes, where it covers nothing.
    x, y = (
        LEFT + width * place_in_bins(distances, distance),
        bottom - height * place_in_bins(magnitudes, magnitude),
    )
    canvas.polygon((x, bottom - 1, x - 5, bottom + 7, x + 5, bottom + 7), VERMILION)
    canvas.polygon((LEFT + 1, y, LEFT - 7, y - 5, LEFT - 7, y + 5), VERMILION)
    means = f"Mean: M {magnitude:.2f}, {figures(distance)} km"
    means += "" if math.isnan(epsilon) else f", {EPSILON} {signed(epsilon, '.2f')}"
    canvas.polygon((LEFT + 13, bottom + 46, LEFT + 8, bottom + 54, LEFT + 18, bottom + 54), VERMILION)
    canvas.text(LEFT + 24, bottom + 54, means, size=11)
    row, column, _ = found.modal_bin(site, case)
    _outline(
        canvas, LEFT + (column - columns.start) * width, bottom - (row - rows.start) * height, width, height
    )
    modal_m, modal_r, modal_eps, share = found.modal_earthquake(site, case)
    mode = f"Mode: M {modal_m}, {modal_r} km ({share:.1%})"
    mode += "" if math.isnan(epsilon) else f"; in it, {EPSILON} {modal_eps}"
    at = LEFT + 54 + text_width(means, 11)
    _outline(canvas, at, bottom + 55, 14, 10)
    canvas.text(at + 20, bottom + 54, mode, size=11)
    canvas.text(WIDE - 8, 35, "Numbers are percent of the mean rate", "end", 11, MUTED)
    labels = map(bin_label, a["eps_low"].tolist(), a["eps_high"].tolist())
    keys = [Key(f"{EPSILON} {label}", colour) for label, colour in zip(labels, colours, strict=True)]
    end = canvas.legend(LEFT, bottom + 62, keys)
    subtitle = f"{found.place(site)}, {found.case_label(case)}"
    if math.isnan(a["target_level"][cell[2]]):
        subtitle += f": {figures(a['deagg_level'][cell])} g"
    title = "Deaggregation of the mean hazard" + " on rock" * found.amplified
    return canvas.finish(title, subtitle, end, found.stamp)


def _outline(canvas: Canvas, left: float, bottom: float, width: float, height: float) -> None:
    right, top = left + width, bottom - height
    canvas.line((left, top, right, top, right, bottom, left, bottom, left, top), INK, 1.6)


def _occupied(totals: Floats) -> slice:
    kept = np.flatnonzero(totals >= min(LEAST_SHOWN, totals.max()))
    return slice(kept[0], kept[-1] + 1)


def place_in_bins(edges: Floats, value: float) -> float:
    """In bins from the first edge; the middle of an open bin."""
    index = int(np.clip(np.searchsorted(edges, value, "right") - 1, 0, len(edges) - 2))
    low, high = edges[index : index + 2]
    return index + (min(max((value - low) / (high - low), 0), 1) if math.isfinite(high - low) else 0.5)


def _edge_label(edge: float, open_below: str) -> str:
    return f"{edge:g}" if math.isfinite(edge) else "∞" if edge > 0 else open_below


def _grid(canvas: Canvas, magnitudes: Floats, distances: Floats, bottom: float) -> None:
    height, width = (bottom - TOP) / (len(magnitudes) - 1), (RIGHT - LEFT) / (len(distances) - 1)
    for index, edge in enumerate(magnitudes.tolist()):
        y = bottom - index * height
        canvas.line((LEFT - 4, y, RIGHT, y), GRID)
        if index % math.ceil(14 / height) == 0:
            canvas.text(LEFT - 10, y + 4, _edge_label(edge, f"{MINUS}∞"), "end", 11)
    labels = [_edge_label(edge, "0") for edge in distances.tolist()]
    every = math.ceil((max(text_width(label, 11) for label in labels) + 6) / width)
    for index, label in enumerate(labels):
        x = LEFT + index * width
        canvas.line((x, TOP, x, bottom + 4), GRID)
        if index % every == 0:
            canvas.text(x, bottom + 19, label, "middle", 11)
    canvas.line((LEFT, TOP, RIGHT, TOP, RIGHT, bottom, LEFT, bottom, LEFT, TOP), MUTED)
    canvas.text((LEFT + RIGHT) / 2, bottom + 36, "Rupture distance, Rrup (km)", "middle")
    canvas.text(17, (TOP + bottom) / 2, "Magnitude (M)", "middle", upward=True)


def _totals(
    canvas: Canvas, by_magnitude: Floats, by_distance: Floats, bottom: float, colours: list[str]
) -> None:
    height, width = (bottom - TOP) / len(by_magnitude), (RIGHT - LEFT) / len(by_distance)
    scale, thick = 92 / by_magnitude.sum(axis=1).max(), min(height * 0.7, 18)
    for row, parts in enumerate(by_magnitude):
        middle = bottom - (row + 0.5) * height
        end = _stack(canvas, RIGHT + 8, middle - thick / 2, parts * scale, thick, colours)
        if height >= 12 and parts.sum() >= LEAST_SHOWN:
            canvas.text(end + 4, middle + 4, f"{100 * parts.sum():.1f}", size=10, bold=True)
    canvas.text(RIGHT + 8, TOP - 8, "Totals", size=11, colour=MUTED)
    scale, thick = MARGIN / by_distance.sum(axis=1).max(), min(width * 0.7, 34)
    for column, parts in enumerate(by_distance):
        middle, y = LEFT + (column + 0.5) * width, TOP - 6.0
        for length, colour in zip((parts * scale).tolist(), colours, strict=True):
            y -= length
            if length >= 0.05:
                canvas.box(middle - thick / 2, y, thick, length, colour)
        if width >= 26 and parts.sum() >= LEAST_SHOWN:
            canvas.text(middle, y - 4, f"{100 * parts.sum():.1f}", "middle", 10, bold=True)


def _stack(canvas: Canvas, x: float, y: float, lengths: Floats, thick: float, colours: list[str]) -> float:
    for length, colour in zip(lengths.tolist(), colours, strict=True):
        if length >= 0.05:
            canvas.box(x, y, length, thick, colour)
        x += length
    return x


KIND = Kind(
    ("site", "case"),
    draw,
    "deaggregation",
    "A bar's length is its bin's share of the mean rate. Epsilon* is the number of standard deviations from "
    "a rupture's median up to the level. Bins may differ in width, and outer ones with under 0.05% are left "
    "out. The mode is the bin of magnitude and distance with the largest share, so it depends on the bins.",
)
