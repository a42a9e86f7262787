"""A figure as the bytes of an SVG, PNG or PDF file.

vl-convert wraps resvg and its PDF writer, and carries Liberation Sans, which has Arial's widths. So a
machine with no fonts draws the same figure. Other scripts fall back on the machine's fonts.
"""

import re

SUFFIXES = ("svg", "png", "pdf")
SCALE = 3  # pixels of the picture to one of the drawing: 288 dpi
LONGEST_SIDE = 16_000
_CSS_PPI, _CONVERTER_PPI = 96, 72


def figure_bytes(svg: str, suffix: str) -> bytes:
    if suffix == "svg":
        return svg.encode()
    import vl_convert

    if suffix == "pdf":
        return vl_convert.svg_to_pdf(svg)
    sides = re.findall(r' (?:width|height)="([\d.]+)"', svg.partition("<svg")[2].partition(">")[0])
    scale = min(SCALE, LONGEST_SIDE / max(map(float, sides)))
    return vl_convert.svg_to_png(svg, scale=_CONVERTER_PPI / _CSS_PPI, ppi=_CSS_PPI * scale)


def missing_letters(text: str) -> str:
    """Those that no font here has. A PNG or PDF shows a box for each."""
    letters = [letter for letter in dict.fromkeys(text) if letter.isprintable() and not letter.isascii()]
    box = _alone("\U0010fffd") if letters else b""  # a private code point, which no font draws
    return "".join(letter for letter in letters if _alone(letter) == box)


def _alone(letter: str) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(
        '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24">'
        f'<text x="4" y="18" font-size="16" font-family="Liberation Sans">{letter}</text></svg>'
    )
