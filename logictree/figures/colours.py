"""Gives each source the one colour that it has in every figure."""

from collections import Counter
from collections.abc import Sequence

from logictree.figures.svg import COLOURS

# After the colour-blind-safe eight come others that differ from them in print and on a projector.
PALETTE = (
    *COLOURS,
    *("#8c6d1f", "#e7298a", "#66a61e", "#9467bd", "#00a8b5", "#a50f15", "#005a32", "#b5b800"),
)


def source_styles(count: int, *rounds: Sequence[Sequence[int]]) -> list[int]:
    """A place in the palette for each source. A round has groups of sources that should differ, as they
    share a figure. Its sources choose before those of the next.

    A few sources go by their order in the file, so that no edit of a weight changes a colour.
    """
    styles: dict[int, int] = {}
    for groups in rounds if count > len(PALETTE) else ():
        beside: dict[int, Counter[int]] = {}
        for group in dict.fromkeys(map(tuple, groups)):
            for source in group:
                beside.setdefault(source, Counter()).update(group)
        for source, others in beside.items():
            clashes = Counter[int]()
            for other in others.keys() & styles.keys():
                clashes[styles[other]] += others[other]
            styles.setdefault(source, min(range(len(PALETTE)), key=clashes.__getitem__))
    return [styles.get(source, source % len(PALETTE)) for source in range(count)]
