"""One difference between the inputs of two runs."""

from typing import NamedTuple

from logictree.problems import Position


class Change(NamedTuple):
    """`old` is empty for what was added, and `new` for what was removed."""

    kind: str
    subject: str
    old: str
    new: str
    origin: Position | None = None  # one edit of an included file makes many changes with one origin
