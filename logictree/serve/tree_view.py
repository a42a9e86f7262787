"""The tree as the page shows it: each source's and region's nodes, and the values that can be typed over."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import yaml

from logictree.editing.edits import Editor
from logictree.editing.places import Place
from logictree.editing.typed import Typed, parse, written
from logictree.editing.weights import weight_at
from logictree.figures.tree.outline import Fork, outline
from logictree.problems import InputError, Position, Problem
from logictree.serve.revision import Revision
from logictree.study.described.names import Names
from logictree.study.study import Study
from logictree.tree.expand import nodes_in
from logictree.tree.tree import Subtree

LONGEST_VALUE = 120  # characters; a longer list is for the editor
_NUMBER = re.compile(r"[-+]?\.?\d")
_SIDES = {"source": "Sources", "region": "Ground motion", "amplification": "Site"}
_REMARKS = ("note", "label", "illustrative", "title")

Json = dict[str, Any]


@lru_cache(maxsize=4)
def names_of(study: Study) -> Names:
    return Names(study)


class TreeView:
    def __init__(self, revision: Revision, saved: Revision, period: float) -> None:
        self._revision, self._period, self._editor = revision, period, revision.basis.editor
        self._saved, self._names = saved.basis.editor, names_of(revision.basis)
        self._saved_nodes = {node.name: node for node in saved.tree.nodes}

    def subtrees(self, opened: set[str]) -> list[Json]:
        tree = self._revision.tree
        return [
            {"name": subtree.name, "label": subtree.label or subtree.name, "nodes": len(table.nodes)}
            | {"side": _SIDES[tree.kind_of(subtree)]}
            | (self._inside(subtree) if subtree.name in opened else {})
            for subtree, table in zip(tree.subtrees, tree.space.tables, strict=True)
        ]

    def _inside(self, subtree: Subtree) -> Json:
        forks = [self._fork(fork) for fork in outline(self._revision.basis, subtree).forks]
        nodes = [self._editor.places[node] for node in nodes_in(subtree.expression)]
        on_branches = {_branch_value(place, index) for place in nodes for index in range(_branches(place))}
        holders = [*self._editor.named.get(subtree.name, ()), *nodes]
        places = dict.fromkeys(place for holder in holders for place in _values(holder, self._editor))
        values = [
            self._value(place) | {"label": place.name.removeprefix(f"{subtree.name}.")}
            for place in places
            if place not in on_branches
        ]
        return {"forks": forks, "values": values}

    def _fork(self, fork: Fork) -> Json:
        twigs: list[Json] = [
            {"id": twig.label, "label": twig.title or twig.label, "detail": twig.detail, "note": twig.note}
            | {"forks": [self._fork(inner) for inner in twig.forks]}
            for twig in fork.twigs
        ]
        shown = {"label": fork.title or fork.label, "marks": fork.marks, "note": fork.note, "branches": twigs}
        if not (fork.twigs and fork.twigs[0].weight):  # WAACY groups, or a node that is drawn above
            return shown
        node = self._editor.node(fork.name)
        given, before = self._revision.tree.given_weights(node), self._saved_nodes.get(node.name)
        for index, twig in enumerate(twigs):
            weight, place = (
                weight_at(given[index], self._period),
                _branch_value(self._editor.places[node], index),
            )
            was = before.branches[index].weight if before and len(before.branches) == len(twigs) else weight
            twig |= {"weight": weight, "saved": weight_at(was, self._period)}
            twig["label"] = self._names.branch(node.name, twig["id"])
            twig["pinned"] = self._revision.pins.get(node) == index
            if place and _is_value(place, self._editor) and _NUMBER.match(_text(place)):
                twig["value"] = self._value(place)
        others = [other.name for other in self._editor.sharing(node) if other is not node]
        shown |= {"label": self._names.own(node.name, beneath=True), "unit": self._names.unit(node.name)}
        return shown | {
            "name": node.name,
            "by_period": self._revision.tree.varies_by_period(node),
            "others": others,
        }

    def _value(self, place: Place) -> Json:
        name, text = place.prefix + place.name, _text(place)
        before, missing = self._saved.draft.find(place.route)
        others = len(sharing_value(self._editor, name)) - 1
        return {"name": name, "text": text, "saved": text if missing else _text(before), "others": others}


def sharing_value(editor: Editor, name: str) -> list[str]:
    """`name`, then the values that are typed with it in one included file or anchor."""
    place, missing = editor.draft.find(editor.route(name))
    if missing or not _is_value(place, editor):
        raise InputError(Problem(Position(place.file), name, "the page cannot change this", "edit the file"))
    others = (use.prefix + use.name for use in editor.draft.uses[place.typed] if use.name)
    return list(dict.fromkeys([name, *others]))


def typed_value(text: str, name: str, position: Position) -> Typed:
    """A number, a word or a list of them."""
    if not text.startswith(("[", "{")):
        value = Typed(text)
    else:
        try:
            value = parse(text)
        except (yaml.YAMLError, KeyError, RecursionError):
            value = Typed()
    if not (text and text.isprintable() and _is_plain(value)):
        raise InputError(
            Problem(position, name, f"'{text}' is not a value", "type a number, a name or [1, 2]")
        )
    return value


def _values(place: Place, editor: Editor) -> Iterator[Place]:
    if _is_value(place, editor):
        yield place
    elif place.typed.items is None or not _is_plain(place.typed):
        for child in place.children.values():
            yield from _values(child, editor)


def _is_value(place: Place, editor: Editor) -> bool:
    if not place.name or place.key in _REMARKS or not _is_plain(place.typed):
        return False
    names_file = editor.draft.loaded.named(place.file, place.typed.text or "")
    return not names_file and len(place.children) < LONGEST_VALUE and len(_text(place)) <= LONGEST_VALUE


def _is_plain(typed: Typed) -> bool:
    typed = typed.alias_of or typed
    return all(map(_is_plain, typed.items)) if typed.items is not None else typed.text is not None


def _text(place: Place) -> str:
    return written(place.typed, one_line=True) if place.typed.text is None else place.typed.text


def _branches(node: Place) -> int:
    listed = node.children.get("values") or node.children.get("branches")
    return len(listed.typed.items or ()) if listed else 0


def _branch_value(node: Place, index: int) -> Place | None:
    if index >= _branches(node):
        return None
    if "values" in node.children:
        return node.children["values"].children[index]
    return node.children["branches"].children[index].children.get("value")
