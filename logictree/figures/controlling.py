"""A site's controlling earthquakes, each on the deaggregation of its band."""

import math

import numpy as np

from logictree.aggregate.controlling import DISTANT_SHARE
from logictree.figures.axes import BELOW_AXIS, Axis, frame
from logictree.figures.deaggregation import place_in_bins
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import INK, MUTED, VERMILION, WIDE, Canvas, Figure, Key
from logictree.figures.words import figures, percent, rate_label
from logictree.study.scenario_requests import FAR
from logictree_models.arrays import Floats

BAND_NAMES = {"high": "5 and 10 Hz", "low": "1 and 2.5 Hz"}
MOST_RATES = 6
TOP, TITLE, ROW = 50, 38, 24
LEAST_SHOWN = 5e-4
COUNTED, LEFT_OUT = "#7fb8d8", "#d5d8de"


def draw(found: RunSummary, site: int) -> Figure | None:
    a = found.arrays
    if "controlling_share" not in a:
        return None
    known = ~np.isnan(a["controlling_magnitude"][site])
    if not (rates := np.flatnonzero(known.any(axis=1)).tolist()):
        return None
    held = np.flatnonzero(np.nansum(a["controlling_share"][site], axis=(0, 1, 3)) >= LEAST_SHOWN)
    rows = range(held[0], held[-1] + 1)
    canvas, height = Canvas(WIDE), TITLE + ROW * max(len(rows), 4) + BELOW_AXIS + 8
    for number, rate in enumerate(rates[:MOST_RATES]):
        for band in np.flatnonzero(known[rate]).tolist():
            _panel(
                canvas, found, (site, rate, band), rows, band * WIDE / 2 + 62, TOP + number * height + TITLE
            )
    keys = [
        Key("Percent of the band's hazard", COUNTED),
        Key("Left out of the low band's earthquake", LEFT_OUT),
    ]
    bottom = canvas.legend(16, TOP + min(len(rates), MOST_RATES) * height - 6, keys)
    _marker(canvas, WIDE - 170, bottom - 8)
    canvas.text(WIDE - 158, bottom - 4, "Controlling earthquake", size=11)
    if len(rates) > MOST_RATES:
        bottom += 16
        canvas.text(16, bottom - 4, "The other rates are in controlling.csv.", size=11, colour=MUTED)
    title = "Controlling earthquakes" + " of the motion on rock" * found.amplified
    return canvas.finish(title, found.place(site), bottom, found.stamp)


def _panel(
    canvas: Canvas, found: RunSummary, cell: tuple[int, int, int], rows: range, left: float, top: float
) -> None:
    a, band = found.arrays, found.arrays["band"][cell[2]]
    magnitude, distance, far = (a[f"controlling_{n}"][cell] for n in ("magnitude", "distance", "far_share"))
    distances = np.array([0, *a["band_r_high"]])
    magnitudes = np.append(a["band_m_low"][rows], a["band_m_high"][rows[-1]])
    x = _axis("Rupture distance, Rrup (km)", distances, left, left + WIDE / 2 - 84)
    y = _axis("Magnitude (M)", magnitudes, top + ROW * max(len(rows), 4), top)
    canvas.parts.append(frame(x, y))
    distant, shares = band == "low" and far > DISTANT_SHARE, a["controlling_share"][cell][rows]
    width, height = x.at(1) - x.at(0), y.at(0) - y.at(1)
    for row, column in np.argwhere(shares >= LEAST_SHOWN).tolist():
        colour = LEFT_OUT if distant and distances[column] < FAR else COUNTED
        length = (width - 2) * shares[row, column] / shares.max()
        canvas.box(x.at(column) + 1, y.at(row + 1) + 2, length, height - 4, colour)
        canvas.text(x.at(column + 1) - 3, y.at(row + 0.5) + 4, f"{100 * shares[row, column]:.1f}", "end", 10)
    at = x.at(place_in_bins(distances, FAR))
    canvas.line((at, y.start, at, y.end), INK, 1, "4 3")
    _marker(canvas, x.at(place_in_bins(distances, distance)), y.at(place_in_bins(magnitudes, magnitude)))
    middle, rate = (x.start + x.end) / 2, rate_label(float(a["controlling_rate"][cell[1]]))
    canvas.text(middle, top - 23, f"{BAND_NAMES[band]}, {rate}", "middle", bold=True)
    words = f"M {magnitude:.2f} at {figures(distance)} km"
    words += f", of the {percent(far)} beyond 100 km" if distant else f"; {percent(far)} is beyond 100 km"
    canvas.text(middle, top - 7, words, "middle", colour=VERMILION)


def _axis(label: str, edges: Floats, start: float, end: float) -> Axis:
    """Every bin has one width."""
    ticks = ((float(i), f"{edge:g}" if math.isfinite(edge) else "") for i, edge in enumerate(edges.tolist()))
    return Axis(label, 0, len(edges) - 1, start, end, named=tuple(ticks))


def _marker(canvas: Canvas, x: float, y: float) -> None:
    canvas.polygon((x - 6, y, x, y - 6, x + 6, y, x, y + 6), VERMILION, edge="#ffffff")


KIND = Kind(
    ("site",),
    draw,
    "design",
    "Each frequency is deaggregated at its own motion for the rate, and a band's shares are the mean of its "
    "two. The earthquake has the mean magnitude, and exp of the mean ln distance. If over 5% of the low band "
    "lies beyond 100 km, that part alone is taken. This rule of RG 1.208 is not checked against its text.",
)
