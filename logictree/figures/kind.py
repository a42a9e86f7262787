"""What each figure's file declares."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from logictree.figures.svg import Figure

Section = Literal[
    "summary", "curves", "site", "sources", "deaggregation", "design", "sensitivity", "motion", "maps", ""
]


class Kind(NamedTuple):
    """`draw` takes the RunSummary and an index for each of `by`. It gives None if it has nothing to show."""

    by: tuple[str, ...]  # keys of `catalogue.labels`, with "site" first
    draw: Callable[..., Figure | None]
    section: Section  # of the page; empty if the page places it by name
    caption: str
