"""How fractiles are drawn: their lines, and the bands between them."""

from collections.abc import Sequence

import numpy as np

from logictree.figures.axes import BOTTOM, band
from logictree.figures.svg import DASHES, Canvas, Key
from logictree.figures.words import fractile_label

BAND_OPACITY = 0.11
SLATE, PALE_SLATE = "#46688c", "#7f9bb8"  # no source has these


def fractile_keys(fractiles: Sequence[float], colour: str = "") -> list[Key]:
    """The median is solid, and the dashes shorten towards the tails. The upper side is darker."""
    offsets = sorted({round(abs(fractile - 0.5), 9) for fractile in fractiles} | {0})
    return [
        Key(
            fractile_label(fractile),
            colour or (SLATE if fractile >= 0.5 else PALE_SLATE),
            1.4,
            DASHES[min(offsets.index(round(abs(fractile - 0.5), 9)), 3)],
        )
        for fractile in fractiles
    ]


def fractile_pairs(fractiles: Sequence[float]) -> list[tuple[int, int]]:
    """The lower and upper fractile of each band, from the outside in."""
    order = np.argsort(fractiles).tolist()
    return list(zip(order, order[::-1], strict=True))[: min(len(order) // 2, 3)]


def draw_bands(
    canvas: Canvas, lines: list[list[float]], fractiles: Sequence[float], colour: str = SLATE
) -> None:
    """Between falling curves."""
    for low, high in fractile_pairs(fractiles):
        if lines[high]:
            canvas.polygon(band(lines[high], lines[low], BOTTOM), colour, BAND_OPACITY)
