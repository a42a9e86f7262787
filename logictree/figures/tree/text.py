"""Draws a source or region as indented text, for a terminal."""

import textwrap
from collections.abc import Iterator

from logictree.figures.tree.outline import Fork, Outline

# In plain ASCII, so that a redirected Windows console keeps it.
BRANCH, LAST, ONWARD = "+- ", "`- ", "|  "


def outline_lines(shown: Outline, width: int) -> Iterator[str]:
    yield f"{_titled(shown.name, shown.title)} ({shown.caption}{'' if shown.forks else '; no nodes'})"
    for note in shown.notes:
        yield from _note(note, "  ", width)
    yield from _forks(shown.forks, "  ", width)


def _forks(forks: list[Fork], margin: str, width: int) -> Iterator[str]:
    for fork in forks:
        yield margin + _titled(fork.label, fork.title) + (f" ({'; '.join(fork.marks)})" if fork.marks else "")
        yield from _note(fork.note, margin + ONWARD, width)
        longest = max((len(twig.label) for twig in fork.twigs), default=0)
        for twig in fork.twigs:
            last = twig is fork.twigs[-1]
            state = "pinned" if twig.pinned else "not computed" if twig.unused else ""
            weight, title = twig.weight and f"[{twig.weight}]", twig.title and f'"{twig.title}"'
            parts = (twig.label.ljust(longest), weight, state, title, twig.detail)
            yield (margin + (LAST if last else BRANCH) + "  ".join(filter(None, parts))).rstrip()
            inside = margin + (" " * len(ONWARD) if last else ONWARD) + "  "
            yield from _note(twig.note, inside, width)
            yield from _forks(twig.forks, inside, width)


def _titled(name: str, title: str) -> str:
    """The name stays, since pins need it."""
    return f'{name} "{title}"' if title else name


def _note(note: str, margin: str, width: int) -> list[str]:
    start = f"{margin}# "
    return [start + row for row in textwrap.wrap(note, max(width - len(start), 30))]
