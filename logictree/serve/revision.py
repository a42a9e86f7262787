"""The study with the page's edits. A weight or a pin needs no new reading of the files to give a mean."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from logictree.editing.draft import Draft
from logictree.editing.edits import with_pins
from logictree.editing.typed import Typed
from logictree.editing.weights import new_weights
from logictree.problems import InputError, Problem
from logictree.study.study import Study, read_study
from logictree.tree.nodes import Node
from logictree.tree.tree import Tree
from logictree.tree.weights import Weight

DIGITS = 4  # of siblings' weights, which someone must read in the saved file


@dataclass(frozen=True)
class WeightEdit:
    """`names` are nodes that share their text. A later edit of the same `drag` takes this one's place."""

    names: tuple[str, ...]
    branch: str
    weight: str
    imt: str  # empty unless the weights vary by period
    drag: str = ""

    def __str__(self) -> str:
        return f"{self.names[0]}: weight {self.weight} for {self.branch}" + (self.imt and f" at {self.imt}")


@dataclass(frozen=True)
class PinEdit:
    names: tuple[str]
    branch: str | None

    def __str__(self) -> str:
        return f"{self.names[0]}: " + ("no pin" if self.branch is None else f"pinned to {self.branch}")


@dataclass(frozen=True)
class ValueEdit:
    names: tuple[str, ...]
    text: str
    value: Typed

    def __str__(self) -> str:
        return f"{self.names[0]}: {self.text}"


Edit = WeightEdit | PinEdit | ValueEdit


@dataclass(frozen=True, eq=False)
class Revision:
    """`basis` is the study as last read, and the other fields are what has changed since."""

    basis: Study
    pins: Mapping[Node, int]
    weights: Mapping[Node, list[Weight]] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study) -> Revision:
        return cls(study, study.tree.pins)

    @cached_property
    def tree(self) -> Tree:
        return self.basis.tree.reweighted(self.weights, self.pins)

    @cached_property
    def draft(self) -> Draft:
        """What a save would write."""
        return with_pins(self.basis.editor.with_weights(self.weights), self.tree.pinned_ids)

    @property
    def periods(self) -> tuple[float, ...]:
        return tuple(self.basis.settings.periods) if self.basis.settings else ()

    @cached_property
    def _support(self) -> np.ndarray:
        """By edited branch and period: 1 if it gained weight from none, -1 if it lost all."""
        old, new = self.basis.tree, self.tree
        changes = [
            np.sign(new.node_weights(node, period)) - np.sign(old.node_weights(node, period))
            for node in {*self.weights, *self.pins, *old.pins}
            for period in self.periods
        ]
        return np.concatenate([[0.0], *changes])

    @property
    def within_basis(self) -> bool:
        """Whether every leaf with weight is one of the basis, whose curves then give the mean."""
        return bool(self._support.max() <= 0)

    @cached_property
    def as_run(self) -> Revision:
        """With just the leaves that `run` would have, which decide how the fractiles are found."""
        if not self._support.any() and self.pins == self.basis.tree.pins:
            return self
        return Revision.of(read_study(self.basis.path, self.draft.files(), {}))

    def edited(self, edit: Edit) -> Revision:
        """Raises InputError if the edit is not valid."""
        editor = self.basis.editor
        match edit:
            case WeightEdit():
                asked = {edit.branch: {edit.imt: edit.weight} if edit.imt else edit.weight}
                nodes = [editor.node(name) for name in edit.names]
                new = new_weights(nodes[0], self.tree.given_weights(nodes[0]), asked, self.periods, DIGITS)
                revision = replace(self, weights={**self.weights, **dict.fromkeys(nodes, new)})
                editor.check_shared(revision.weights)
            case PinEdit():
                revision = replace(self, pins=self._pins(editor.node(edit.names[0]), edit.branch))
            case ValueEdit():
                return self._with_value(edit)
        # A branch that had no weight has never been validated.
        return revision if revision.within_basis else revision.as_run

    def _pins(self, node: Node, branch: str | None) -> dict[Node, int]:
        pins = {other: index for other, index in self.pins.items() if other is not node}
        if branch is None:
            return pins
        if (index := node.find(branch)) is None:
            raise InputError(Problem(node.position, node.name, f"it has no branch '{branch}'", "pin another"))
        return pins | {node: index}

    def _with_value(self, edit: ValueEdit) -> Revision:
        editor, pins = self.basis.editor, self.tree.pinned_ids
        for node, index in self.pins.items():  # a value in `values` is its branch's id too
            listed = editor.places[node].children.get("values")
            if listed and listed.children[index].prefix + listed.children[index].name in edit.names:
                pins[node.name] = edit.text
        draft = editor.with_values(dict.fromkeys(edit.names, edit.value), editor.with_weights(self.weights))
        return Revision.of(read_study(self.basis.path, with_pins(draft, pins).files(), {}))
