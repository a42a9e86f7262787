"""A source's distinct geometries, as the checks see them."""

from dataclasses import dataclass

import numpy as np

from logictree.problems import Position, Problem
from logictree.study.sources import SourceLeaf
from logictree.tree.nodes import Assignment, locate
from logictree.tree.tree import Subtree
from logictree_calculators.family import Ruptures
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Geometry:
    """A source's ruptures, with the first leaf that has them."""

    subtree: Subtree
    assignment: Assignment
    leaf: SourceLeaf
    ruptures: Ruptures

    def gives(self, *keys: str | int) -> bool:
        """Whether the key at this place was typed, and not left to its default."""
        return self._locate(keys)[1].endswith(f".{keys[-1]}")

    def warning(self, keys: tuple[str | int, ...], message: str, fix: str) -> Problem:
        return Problem(self._locate(keys)[0], self.subtree.name, message, fix)

    @property
    def depths(self) -> tuple[Floats, Floats]:
        """A zone's hypocentral depths, or the middle of a surface; and their chances."""
        if isinstance(self.ruptures, FloatingRuptures):
            return np.array([sum(self.ruptures.surface.depth_range) / 2]), np.ones(1)
        depths, chances = np.array(self.ruptures.zone.hypocentres).T
        return depths, chances

    @property
    def extent(self) -> float:
        """About how many km it is across."""
        if isinstance(self.ruptures, FloatingRuptures):
            return self.ruptures.surface.length
        return 2 * self.ruptures.zone.cap[1]

    def _locate(self, keys: tuple[str | int, ...]) -> tuple[Position, str]:
        return locate(self.subtree.expression, self.assignment, keys, "source")


def geometries(source: Subtree) -> list[Geometry]:
    found: dict[tuple[int, str], Geometry] = {}
    for assignment, leaf in source.leaves:
        for part in leaf.parts if leaf else ():
            if (key := (id(part.recurrence.ruptures), leaf.region)) not in found:
                found[key] = Geometry(source, assignment, leaf, part.recurrence.ruptures)
    return list(found.values())
