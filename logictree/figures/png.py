"""Paints the report's own SVG as a PNG, with matplotlib's rasteriser. It reads only what we draw."""

import re
import warnings
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.image import imsave
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from logictree.figures.svg import FONTS

SCALE = 3  # pixels of the picture to one of the drawing: 288 dpi
LONGEST_SIDE = 16_000
# For letters that Arial lacks: DejaVu comes with matplotlib, and the rest with Windows, macOS or Linux.
FALLBACKS = (
    "DejaVu Sans", "Microsoft JhengHei", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang TC",
    "Hiragino Sans", "Arial Unicode MS", "Noto Sans CJK TC", "Noto Sans CJK JP", "WenQuanYi Zen Hei",
)  # fmt: skip
ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
NUMBER = re.compile(r"-?[\d.]+(?:e[+-]?\d+)?")


def write_png(path: Path, svg: str) -> None:
    root = ElementTree.fromstring(svg)
    width, height = float(root.attrib["width"]), float(root.attrib["height"])
    scale = min(SCALE, LONGEST_SIDE / max(width, height))
    # At this resolution a point is one unit of the drawing.
    renderer = RendererAgg(int(width * scale), int(height * scale), 72 * scale)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        _paint(renderer, root, {}, Affine2D().scale(scale, -scale).translate(0, renderer.height))
    imsave(
        path, renderer.buffer_rgba(), format="png", dpi=round(96 * scale), pil_kwargs={"compress_level": 3}
    )


def missing_letters(text: str) -> str:
    """Those that no font here has. A PNG shows a box for each."""
    fonts = [font_manager.get_font(font_manager.findfont(family)) for family in _families()]
    letters = (letter for letter in dict.fromkeys(text) if letter.isprintable())
    return "".join(
        letter for letter in letters if not any(font.get_char_index(ord(letter)) for font in fonts)
    )


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [family for family in (*FONTS, *FALLBACKS) if family in installed]


def _paint(renderer: Any, element: ElementTree.Element, inherited: dict[str, str], place: Any) -> None:
    tag, style = element.tag.rpartition("}")[2], inherited | element.attrib
    move = element.get("transform", "")
    if move.startswith("translate"):
        place = Affine2D().translate(*_numbers(move)) + place
    if tag in ("svg", "g"):
        for child in element:
            _paint(renderer, child, {key: style[key] for key in ("fill", "font-size") if key in style}, place)
    elif tag == "text":
        _text(renderer, element.text or "", style, place, upward=move.startswith("rotate"))
    elif tag in ("path", "rect", "circle"):
        pen, stroke, fill = renderer.new_gc(), style.get("stroke"), style.get("fill", "black")
        pen.set_snap(False)
        pen.set_linewidth(float(style.get("stroke-width", 1)) if stroke else 0)
        pen.set_foreground(stroke or "black")
        pen.set_dashes(0, _numbers(style.get("stroke-dasharray", "")) or None)
        face = None if fill == "none" else to_rgba(fill, float(style.get("fill-opacity", 1)))
        renderer.draw_path(pen, _outline(tag, style), place, face)


def _outline(tag: str, style: dict[str, str]) -> Outline:
    if tag == "circle":
        return Outline.circle((float(style["cx"]), float(style["cy"])), float(style["r"]))
    if tag == "rect":
        x, y, width, height = (float(style.get(key, 0)) for key in ("x", "y", "width", "height"))
        return Outline.unit_rectangle().transformed(Affine2D().scale(width, height).translate(x, y))
    points, codes, x, y = [], [], 0.0, 0.0
    for command, given in re.findall(r"([MLHVZmlhvz])([^MLHVZmlhvz]*)", style["d"]):
        values, kind = _numbers(given), command.upper()
        if kind in "MLH":
            x = values[0] + (x if command.islower() else 0)
        if kind in "MLV":
            y = values[-1] + (y if command.islower() else 0)
        points.append((x, y))
        codes.append({"M": Outline.MOVETO, "Z": Outline.CLOSEPOLY}.get(kind, Outline.LINETO))
    return Outline(points, codes)


def _text(renderer: Any, text: str, style: dict[str, str], place: Any, upward: bool) -> None:
    families = _families()
    font = font_manager.FontProperties(
        family=families,
        size=float(style["font-size"]) * (1 if families[0] in FONTS else 0.88),  # DejaVu is wider
        weight=style.get("font-weight", "normal"),
        style="italic" if style.get("font-style") == "italic" else "normal",
    )
    pen = renderer.new_gc()
    pen.set_foreground(style["fill"])
    x, y = place.transform((float(style["x"]), float(style["y"])))
    back = ANCHORS[style.get("text-anchor", "start")]
    back *= back and renderer.get_text_width_height_descent(text, font, ismath=False)[0]
    x, y = (x, y - back) if upward else (x - back, y)
    if text.strip():
        renderer.draw_text(pen, x, renderer.height - y, text, font, 90 * upward, ismath=False)


def _numbers(text: str) -> list[float]:
    return list(map(float, NUMBER.findall(text)))
