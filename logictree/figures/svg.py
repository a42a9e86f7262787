"""Draws figures as plain SVG: paths, circles and text, with no style sheet, ids or clipping.

The page, the exported file and the PNG are all this one drawing, and word processors can edit it.
"""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from html import escape
from typing import NamedTuple

INK, MUTED, GRID, FAINT, GREY = "#1b2430", "#566070", "#d9dde3", "#eff1f4", "#9aa1ab"
# Okabe and Ito's colour-blind-safe palette, with Paul Tol's wine and indigo in place of yellow and black.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#882255", "#332288")
BLUE, VERMILION, GREEN = COLOURS[:3]
DASHES = ("", "7 3", "2 2.5", "9 3 2 3")
VIRIDIS = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
FONTS = ("Arial", "Helvetica", "Liberation Sans")
SIZE = 12
NARROW, WIDE = 480, 900
STAMP = "Illustrative inputs: not a real site's hazard"

Points = Sequence[float]  # x, y, x, y, ...


class Figure(NamedTuple):
    title: str
    svg: str


class Stamp(NamedTuple):
    """What every figure says of the run that it is from."""

    run: str = ""
    illustrative: bool = False


class Readings:
    """A curve's values as text, one line for each of its points. The points' places are spelt once."""

    def __init__(self, places: Sequence[str], value: str) -> None:
        self.places = places
        self._lines = [f"\n{place.replace('%', '%%')}: {value}" for place in places]

    def of(self, values: Sequence[float]) -> str:
        """Of the first points."""
        return "".join(self._lines[: len(values)]) % tuple(values)


@lru_cache(maxsize=256)
def readings(places: tuple[float, ...], place: str, value: str) -> Readings:
    """As `readings(levels, "{:.4g} g", "%.2e a year")`."""
    return Readings([place.format(each) for each in places], value)


class Key(NamedTuple):
    """An entry of a legend: a line, or a patch where the width is 0."""

    label: str
    colour: str
    width: float = 0
    dash: str = ""


@lru_cache(maxsize=8192)
def text_width(text: str, size: float = SIZE) -> float:
    """A little over the width in Arial."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "mwMW%@" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0 if letter not in "mw" else 0.84
    return 0.32 if letter in "fijlrtI .,:;'()[]/-!|" else 0.72 if letter.isupper() else 0.57


@lru_cache(maxsize=8192)
def shorten(text: str, room: float, size: float = SIZE) -> str:
    """Cuts the middle, since the names of nodes differ at both ends."""
    shown, kept = text, min(len(text), int(room / size * 4))
    while kept > 1 and (len(shown) > 400 or text_width(shown, size) > room):
        kept -= 1
        shown = f"{text[: kept // 2]}…{text[len(text) - (kept + 1) // 2 :]}"
    return shown


@lru_cache(maxsize=8192)
def as_markup(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return escape("".join(letter if letter.isprintable() else " " for letter in text))


def ramp(count: int) -> list[str]:
    """Ordered colours from dark to light, which stay ordered in grey print."""
    stops = [bytes.fromhex(colour[1:]) for colour in VIRIDIS]
    colours = []
    for index in range(count):
        place = index / max(count - 1, 1) * (len(stops) - 1)
        low = min(int(place), len(stops) - 2)
        mixed = (round(a + (b - a) * (place - low)) for a, b in zip(stops[low], stops[low + 1], strict=True))
        colours.append(f"#{bytes(mixed).hex()}")
    return colours


def ordered_colours(count: int) -> list[str]:
    """For lines of anything but sources, which have the other colours. The ramp's palest is left out."""
    return ramp(count + max(count // 4, 1))[:count]


def _path(points: Points) -> str:
    return ("M%.1f %.1f" + "L%.1f %.1f" * (len(points) // 2 - 1)) % tuple(points)


class Canvas:
    """Units are CSS pixels, from the top left."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.parts: list[str] = []

    def line(self, points: Points, colour: str, width: float = 1, dash: str = "") -> None:
        if len(points) == 2:
            self.circle(points[0], points[1], width + 1, colour)
        elif points:
            dashes = f' stroke-dasharray="{dash}"' if dash else ""
            self.parts.append(
                f'<path d="{_path(points)}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>'
            )

    def curve(self, points: Points, key: Key, values: str) -> None:
        """A line that gives `values`, from `Readings`, under the pointer. hover.js shows one point's."""
        tip = as_markup(key.label) + values
        if len(points) == 2:
            self.circle(points[0], points[1], key.width + 1, key.colour, tip=tip)
        elif points:
            self.line(points, *key[1:])
            self.parts[-1] = f'{self.parts[-1][:-2]} data-curve=""><title>{tip}</title></path>'

    def shape(self, rings: Sequence[Points], colour: str, opacity: float = 1, edge: str = "") -> None:
        """Several polygons as one. A ring inside another is a hole."""
        self.polygon(rings[0], colour, opacity, edge)
        more = "".join(f"{_path(ring)}Z" for ring in rings[1:])
        self.parts[-1] = self.parts[-1].replace('Z" ', f'Z{more}" fill-rule="evenodd" ', 1)

    def polygon(self, points: Points, colour: str, opacity: float = 1, edge: str = "") -> None:
        more = f' fill-opacity="{opacity}"' if opacity < 1 else ""
        more += f' stroke="{edge}" stroke-width="0.7"' if edge else ""
        self.parts.append(f'<path d="{_path(points)}Z" fill="{colour}"{more}/>')

    def box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        self.parts.append(
            f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'
        )

    def circle(self, x: float, y: float, radius: float, colour: str, edge: str = "", tip: str = "") -> None:
        """`tip` is markup, shown under the pointer."""
        stroke = f' stroke="{edge}"' if edge else ""
        end = f"><title>{tip}</title></circle>" if tip else "/>"
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{colour}"{stroke}{end}')

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "start",
        size: float = SIZE,
        colour: str = INK,
        *,
        bold: bool = False,
        upward: bool = False,
    ) -> None:
        """`y` is the baseline."""
        if not text:
            return
        more = f' text-anchor="{anchor}"' if anchor != "start" else ""
        more += f' font-size="{size}"' if size != SIZE else ""
        more += f' fill="{colour}"' if colour != INK else ""
        more += ' font-weight="bold"' if bold else ""
        more += f' transform="rotate(-90 {x:.1f} {y:.1f})"' if upward else ""
        self.parts.append(f'<text x="{x:.1f}" y="{y:.1f}"{more}>{as_markup(text)}</text>')

    def legend(self, left: float, top: float, keys: Sequence[Key]) -> float:
        """Entries in as many columns as fit. Returns where they end."""
        markup, bottom = _legend(self.width, left, top, tuple(keys))
        self.parts.append(markup)
        return bottom

    def heading(self, title: str) -> None:
        self.text(8, 18, shorten(title, self.width - 16, 15), size=14, bold=True)

    def stamp(self, stamp: Stamp, top: float) -> float:
        """Returns where it ends."""
        run = shorten(stamp.run, self.width - 16, 9.5)
        if run:
            top += 14
            self.text(8, top - 1, run, size=9.5, colour=MUTED)
        if stamp.illustrative:
            top += 0 if run and text_width(run, 9.5) + text_width(STAMP, 10) < self.width - 30 else 13
            self.text(self.width - 8, top - 1, STAMP, "end", 10, "#a34700")
        return top

    def finish(self, title: str, subtitle: str, bottom: float, stamp: Stamp) -> Figure:
        """The heading takes the top 44 pixels."""
        self.heading(title)
        self.text(8, 35, shorten(subtitle, self.width - 16), colour=MUTED)
        bottom = self.stamp(stamp, bottom)
        name, width, height = f"{title}: {subtitle}", self.width, round(bottom + 6)
        return Figure(
            name,
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" aria-label="{as_markup(name)}" '
            f'font-family="{", ".join(FONTS)}, sans-serif" font-size="{SIZE}" fill="{INK}" '
            f'stroke-linejoin="round"><rect x="0" y="0" width="{width}" height="{height}" fill="#ffffff"/>'
            f"{''.join(self.parts)}</svg>",
        )


@lru_cache(maxsize=64)
def _legend(width: int, left: float, top: float, keys: tuple[Key, ...]) -> tuple[str, float]:
    canvas, room = Canvas(width), width - left - 4
    labels = [shorten(key.label, room - 40, 11) for key in keys]
    widths = [text_width(label, 11) + 40 for label in labels]
    if sum(widths) > room:
        widths = [max(widths)] * len(widths)
    x, y = left, top + 8
    for key, label, needed in zip(keys, labels, widths, strict=True):
        if x > left and x + needed > left + room:
            x, y = left, y + 16
        if key.width:
            canvas.line((x, y, x + 24, y), key.colour, key.width, key.dash)
        else:
            canvas.box(x + 8, y - 5, 16, 10, key.colour)
        canvas.text(x + 29, y + 4, label, size=11)
        x += needed
    return "".join(canvas.parts), y + 8
