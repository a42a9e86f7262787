"""Draws sources and regions as SVG, left to right, as SSHAC reports do.

Branches rejoin after each node, since what follows applies to all of them. Everything is styled by
attributes, with no ids or classes, so that any number of drawings can stand in one page.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

from logictree.figures.svg import NARROW, Canvas, Stamp
from logictree.figures.tree.outline import Fork, Twig, outline
from logictree.study.described.words import capital

if TYPE_CHECKING:
    from logictree.study.described.names import Names
    from logictree.study.study import Study
    from logictree.tree.tree import Subtree

WIDTH, NOTES_WIDTH, HEAD_WIDTH, TWIG_WIDTH, MARGIN = 1000, 680, 130, 200, 12
SIZE, SMALL, STEM = 12, 10.5, 12
INK, GREY, FAINT, SHARED, PINNED = "#1c2430", "#566070", "#98a0ab", "#0067a5", "#b34d00"
FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"


@dataclass
class _Box:
    """A part of a drawing. The trunk enters on the left at height `entry` and leaves at `exit`."""

    width: float = 0
    height: float = 0
    entry: float = 0
    exit: float = 0
    headroom: float = 0  # free height at its top left, where a column's head may stand
    parts: list[str] = field(default_factory=list)

    def place(self, box: _Box, x: float, y: float) -> None:
        self.parts.append(f'<g transform="translate({x:.1f} {y:.1f})">{"".join(box.parts)}</g>')
        self.width, self.height = max(self.width, x + box.width), max(self.height, y + box.height)

    def line(self, path: str, colour: str = INK, style: str = "") -> None:
        self.parts.append(f'<path d="{path}" fill="none" stroke="{colour}"{style}/>')

    def write(self, text: str, x: float, limit: float, size: float, colour: str, style: str = "") -> None:
        """Adds wrapped text under what the box holds."""
        scale = size * (1.08 if "bold" in style else 1)
        for row in _wrap(text, limit / scale):
            self.height += size + 3
            self.width = max(self.width, x + _ems(row) * scale)
            self.parts.append(
                f'<text x="{x:g}" y="{self.height - 4:g}" font-size="{size:g}" fill="{colour}"{style}>'
                f"{escape(row)}</text>"
            )


BOLD, ITALIC, DASHED = ' font-weight="bold"', ' font-style="italic"', ' stroke-dasharray="3 3"'


def subtrees_svg(study: Study, subtrees: Sequence[Subtree], names: Names, stamp: Stamp) -> str:
    """One under another, for use inline in HTML or as a file."""
    page = _Box()
    for subtree in subtrees:
        page.place(
            _subtree(study, subtree, names), MARGIN, page.height + (3 * MARGIN if page.parts else MARGIN)
        )
    foot = Canvas(round(max(page.width + MARGIN, NARROW)))
    width, height = foot.width, round(foot.stamp(stamp, page.height + 4) + 6)
    label = escape(xml_text(f"Logic tree of {subtrees[0].name if len(subtrees) == 1 else study.title}"))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{label}" font-family="{FONT}">'
        f'<rect width="{width}" height="{height}" fill="#fff"/>{"".join(page.parts + foot.parts)}</svg>'
    )


def _subtree(study: Study, subtree: Subtree, names: Names) -> _Box:
    shown, box = outline(study, subtree), _Box()
    _in_words(shown.forks, names)
    box.write(shown.title or shown.name, 0, NOTES_WIDTH, 15, INK, BOLD)
    box.write(shown.caption + ("" if shown.forks else "; no nodes"), 0, NOTES_WIDTH, SMALL, GREY)
    for note in shown.notes:
        box.height += 3
        box.write(note, 0, NOTES_WIDTH, 11, INK)
    painter = _Painter()
    if shown.forks:
        chain, top = painter.chain(shown.forks, WIDTH), box.height + 12
        box.place(chain, 3, top)
        box.parts.append(f'<circle cx="3" cy="{top + chain.entry:.1f}" r="3" fill="{INK}"/>')
        box.height += 6
    for number, (subject, note) in enumerate(painter.notes, 1):
        box.height += 3
        top = box.height
        box.write(f"({number})", 0, NOTES_WIDTH, 11, GREY)
        box.height = top
        box.write(f"{subject}: {note}", 26, NOTES_WIDTH, 11, INK)
    return box


def _in_words(forks: list[Fork], names: Names) -> None:
    """The terminal's outline keeps the names, which pins need."""
    for fork in forks:
        fork.title = capital(names.own(fork.name, beneath=True))
        for twig in fork.twigs:
            if not twig.title:
                twig.title = names.branch(fork.name, twig.label)
                said = twig.title.startswith(f"{twig.label.replace('_', ' ')}, ") and ", " not in twig.detail
                twig.detail = "" if said else twig.detail
            _in_words(twig.forks, names)


class _Painter:
    def __init__(self) -> None:
        self.notes: list[tuple[str, str]] = []

    def chain(self, forks: list[Fork], room: float) -> _Box:
        """Forks side by side on one trunk, which turns back to a new row when the room is used up."""
        rows: list[list[tuple[_Box, _Box]]] = []
        for fork in forks:
            head, body = self._fork(fork, room - STEM)
            if not rows or sum(other.width for _, other in rows[-1]) + body.width > room - STEM:
                rows.append([])
            rows[-1].append((head, body))
        box, x = _Box(), 0.0
        for number, row in enumerate(rows):
            top = box.height + (22 if number else 0)
            trunk = top + max(head.height + body.entry - body.headroom for head, body in row)
            trunk = max(trunk, top + max(body.entry for _, body in row))
            if number:
                box.line(f"M{x:.1f} {box.exit:.1f}h6V{top - 10:.1f}H6V{trunk:.1f}h6", FAINT)
                box.width = max(box.width, x + STEM)
            else:
                box.entry = trunk
            x = STEM if number else 0
            for head, body in row:
                box.place(head, x + STEM, top)
                box.place(body, x, trunk - body.entry)
                x += body.width
            box.exit = trunk
        box.line(f"M{x:.1f} {box.exit:.1f}H{box.width:.1f}")
        return box

    def _fork(self, fork: Fork, room: float) -> tuple[_Box, _Box]:
        """The column's head, and its branches."""
        head, colour = _Box(height=3), SHARED if fork.shared else INK
        title = fork.title or fork.label
        head.write(self._cite(title, title, fork.note), 6, HEAD_WIDTH, SIZE, colour, BOLD)
        for mark in fork.marks:
            head.write(mark, 6, HEAD_WIDTH, SMALL, colour if mark.startswith("shared") else GREY, ITALIC)
        labels = [self._label(fork, twig) for twig in fork.twigs]
        column = head.width = max([head.width, *(label.width for label in labels)]) + 8
        head.parts[:0] = [
            f"<title>{escape(xml_text(fork.name))}</title>",
            f'<rect width="{column:.1f}" height="{head.height + 2:g}" rx="2" '
            f'fill="{"#dcecf7" if fork.shared else "#eceff3"}"/>',
        ]
        head.height += 5
        if fork.twigs:
            return head, self._twigs(fork, labels, column, room)
        body = _Box(column + 2 * STEM, 6)
        body.line(f"M0 0H{body.width:.1f}")
        return head, body

    def _twigs(self, fork: Fork, labels: list[_Box], column: float, room: float) -> _Box:
        indent = STEM + column
        chains = [self.chain(twig.forks, max(room - indent - STEM, 300)) for twig in fork.twigs]
        right = indent + max(chain.width for chain in chains)
        box, starts, ends = _Box(), list[float](), []
        for twig, label, chain in zip(fork.twigs, labels, chains, strict=True):
            y = (
                box.height
                + (12 if starts and twig.forks else 6 if starts else 0)
                + max(chain.entry, label.height)
            )
            if not starts:
                box.headroom = y - label.height
            box.place(label, STEM, y - label.height)
            if twig.forks:
                box.place(chain, indent, y - chain.entry)
            colour, style = (FAINT, DASHED) if twig.unused else (INK, "")
            if twig.pinned:
                colour, style = PINNED, ' stroke-width="2.5"'
            starts.append(y)
            if twig.ends:
                box.line(f"M{STEM} {y:.1f}h{column - 6:.1f}m0 -4v8", colour, style)
                continue
            ends.append(y - chain.entry + chain.exit)
            onward = f"M{indent + chain.width:.1f} {ends[-1]:.1f}H{right:.1f}"
            box.line(f"M{STEM} {y:.1f}h{column:.1f}{onward}", colour, style)
        box.entry = trunk = (starts[0] + starts[-1]) / 2
        box.width, box.height = right + STEM, box.height + 4
        box.line(f"M0 {trunk:.1f}H{STEM}M{STEM} {starts[0]:.1f}V{starts[-1]:.1f}")
        if ends:
            span = f"M{right:.1f} {min(*ends, trunk):.1f}V{max(*ends, trunk):.1f}"
            box.line(f"{span}M{right:.1f} {trunk:.1f}h{STEM}")
        return box

    def _label(self, fork: Fork, twig: Twig) -> _Box:
        """All of it stands above the branch's line, so that no weight can be read as the next branch's."""
        box, colour = _Box(), PINNED if twig.pinned else GREY if twig.unused else INK
        title = twig.title or twig.label
        text = self._cite(title, f"{fork.title or fork.label}, {title}", twig.note)
        text += f" [{twig.weight}]" * bool(twig.weight) + " pinned" * twig.pinned
        box.write(text, 6, TWIG_WIDTH, SIZE, colour)
        box.write(twig.detail, 6, TWIG_WIDTH, SMALL, GREY)
        box.height += 1
        return box

    def _cite(self, text: str, subject: str, note: str) -> str:
        if not note:
            return text
        known = [given for _, given in self.notes]
        if note not in known:
            self.notes.append((subject, note))
        return f"{text} ({[*known, note].index(note) + 1})"


def xml_text(text: str) -> str:
    """XML has no control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _ems(text: str) -> float:
    """The width in a Helvetica-like font, a little overestimated."""
    width = 0.0
    for letter in text:
        if letter in "ijlft.,:;'![]()/ -r":
            width += 0.32
        elif letter in "mwMW@%" or unicodedata.east_asian_width(letter) in "WF":
            width += 1.0 if letter > "z" else 0.92
        else:
            width += 0.74 if letter.isupper() else 0.58
    return width


def _wrap(text: str, limit: float) -> list[str]:
    """Breaks at spaces and after the dots of a name; elsewhere only in a word too long for any row."""
    rows, row = [], ""
    for word in re.split(r"(?<= )|(?<=[^\d ]\.)(?=\w)", " ".join(xml_text(text).split())):
        for piece in [word] if _ems(word) <= 2 * limit and _ems(word) < 25 else word:
            if row and _ems((row + piece).rstrip()) > limit:
                rows.append(row.rstrip())
                row = ""
            row += piece
    return [*rows, row] if row else rows
