"""Finds, at validation, the formulas and models that would fail at the sources' magnitudes."""

from collections.abc import Iterable

import numpy as np

from logictree.problems import Position, Problem
from logictree.study.settings import Settings
from logictree.tree.nodes import Scalar, walk
from logictree.tree.tree import Subtree, Tree
from logictree_calculators.trial_ruptures import check_formulas
from logictree_models.errors import ModelError


def failing_formulas(tree: Tree, settings: Settings) -> list[Problem]:
    problems, site = [], next(iter(settings.sites.values()))
    leaves = [leaf for source in tree.sources for _, leaf in source.leaves if leaf]
    for region in tree.regions:
        recurrences = {
            part.recurrence for leaf in leaves if leaf.region == region.name for part in leaf.parts
        }
        if not recurrences:
            continue
        magnitudes = np.unique(np.concatenate([recurrence.magnitudes for recurrence in recurrences]))
        tried: set[object] = set()
        for _, leaf in region.leaves:
            if leaf and leaf.imts and not {leaf.median, leaf.scatter} <= tried:
                tried |= {leaf.median, leaf.scatter}
                try:
                    check_formulas(leaf.median, leaf.scatter, magnitudes, site, settings.periods, leaf.imts)
                except ModelError as error:
                    position = position_of(error, [region], region.expression.position)
                    problems.append(Problem(position, region.name, error.message, error.fix))
    return problems


def position_of(error: ModelError, subtrees: Iterable[Subtree], otherwise: Position) -> Position:
    """An error of the calculators names its formula or model by its text, as the last of its field."""
    text = str(error.field[-1]).strip().lower() if error.field else None
    scalars = (part for subtree in subtrees for part in walk(subtree.expression) if isinstance(part, Scalar))
    found = (
        part.position
        for part in scalars
        if isinstance(part.value, str) and part.value.strip().lower() == text
    )
    return next(found, otherwise)
