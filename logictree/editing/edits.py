"""Weights, values and pins, by the names that `show` prints, as changes of a draft's text."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from logictree.editing.draft import Draft
from logictree.editing.places import Place, Route
from logictree.editing.typed import Typed, from_python, written
from logictree.editing.weights import new_weights
from logictree.problems import InputError, Position, Problem, suggest
from logictree.tree.nodes import Choice, Expression, Fields, Items, Node, Scalar, walk
from logictree.tree.tree import Tree
from logictree.tree.weights import Weight

_REMARKS = ("label", "note", "illustrative")


def position_of(place: Place) -> Position:
    return Position(place.file, place.typed.start[0] + 1, place.typed.start[1] + 1)


class Editor:
    """Knows where the nodes and values of `tree`, which was loaded from `draft`, are typed.

    `settings` are the keys that the first file may have.
    """

    def __init__(self, tree: Tree, draft: Draft, settings: Collection[str]) -> None:
        self.tree, self.draft, self._settings = tree, draft, settings
        self._nodes = {node.name: node for node in tree.nodes}

    def node(self, name: str) -> Node:
        if name not in self._nodes:
            raise self._error(f"there is no node '{name}'", suggest(str(name), self._nodes))
        return self._nodes[name]

    @cached_property
    def places(self) -> dict[Node, Place]:
        typed_at: dict[Position, list[Place]] = defaultdict(list)
        for place in self.draft.root.walk():
            if place.name and place.is_node:
                # The node of a mapping that only includes a file has its position in that file.
                keys = (child for child in place.children.values() if child.inherited)
                typed_at[position_of(place)].append(place)
                typed_at[Position(next(keys, place).file, 0)].append(place)
        return {node: _namesake(node, typed_at) for node in self.tree.nodes}

    def sharing(self, node: Node) -> list[Node]:
        """The nodes that are typed once for all, in an included file or under an anchor."""
        return self._by_text[_branches_text(self.places[node])]

    @cached_property
    def _by_text(self) -> dict[Typed, list[Node]]:
        found = defaultdict(list)
        for node, place in self.places.items():
            found[_branches_text(place)].append(node)
        return found

    def new_weights(
        self, asked: Mapping[str, Mapping[Any, Any]], periods: Sequence[float]
    ) -> dict[Node, list[Weight]]:
        nodes = {self.node(name): given for name, given in asked.items()}
        return {
            node: new_weights(node, self.tree.given_weights(node), nodes[node], periods) for node in nodes
        }

    def with_weights(self, weights: Mapping[Node, Sequence[Weight]]) -> Draft:
        self.check_shared(weights)
        values: dict[Route, Typed] = {}
        for node, new in weights.items():
            values |= self._weight_values(node, self.places[node], new)
        return self.draft.with_values(values) if values else self.draft

    def check_shared(self, weights: Mapping[Node, Sequence[Weight]]) -> None:
        """WAACY groups in a named node are a node of each source, and yet have one place."""
        for node, new in weights.items():
            for other in self.sharing(node):
                if self.places[other] is self.places[node] and weights.get(other) != new:
                    message = f"it is typed once with {other.name}, inside a named node"
                    fix = "give both the same weights, or give each source an `mfd` of its own"
                    raise InputError(Problem(node.position, node.name, message, fix))

    def _weight_values(self, node: Node, place: Place, new: Sequence[Weight]) -> dict[Route, Typed]:
        changed = {i: _typed(w) for i, w in enumerate(new) if w != node.branches[i].weight}
        if node.weights_from == "typed" and "values" in place.children:
            return {(*place.route, "weights", index): weight for index, weight in changed.items()}
        if node.weights_from == "typed":
            return {(*place.route, "branches", index, "weight"): weight for index, weight in changed.items()}
        if not changed:
            return {}
        # A distribution or a table has no weights in the YAML to change, so its branches are written there.
        choice = next(
            part
            for subtree in self.tree.subtrees
            for part in walk(subtree.expression)
            if isinstance(part, Choice) and part.node is node and part.position == node.position
        )
        branches = [
            {"id": branch.id, "weight": _typed(weight), "value": _constant(value, node)}
            | {key: text for key, text in (("label", branch.label), ("note", branch.note)) if text}
            for branch, weight, value in zip(node.branches, new, choice.values, strict=True)
        ]
        remarks = {key: place.children[key].typed for key in _REMARKS if key in place.children}
        return {place.route: from_python(remarks | {"branches": branches})}

    @cached_property
    def named(self) -> dict[str, list[Place]]:
        """A source of one name in two branches of the SSC tree is also known by the branch's prefix."""
        found = defaultdict(list)
        for place in self.draft.root.walk():
            for name in {place.name, place.prefix + place.name} if place.name else ():
                found[name].append(place)
        return dict(found)

    def route(self, name: str) -> Route:
        """Of a value that is written, or of a key that a mapping could take."""
        stem, keys = name, list[str]()
        while stem not in self.named and "." in stem.rpartition("]")[2]:
            stem, _, key = stem.rpartition(".")
            keys.insert(0, key)
        if stem not in self.named:
            if stem in self._settings:
                return (stem, *keys)
            raise self._error(f"there is no value '{name}'", suggest(name, self.named))
        place, *others = self.named[stem]
        if others:
            names = [each.prefix + each.name for each in (place, *others)]
            raise self._error(f"'{stem}' stands in several places", f"name one: {', '.join(names[:5])}")
        if keys and (place.typed.pairs is None or place.is_node or "depends_on" in place.children):
            below = [known for known in self.named if known.startswith(stem) and known != stem]
            fix = suggest(name, below) if below else f"give all of {stem}, or edit what it refers to"
            raise InputError(Problem(position_of(place), name, f"{stem} has no key '{keys[0]}'", fix))
        return (*place.route, *keys)

    def position(self, name: str) -> Position:
        return position_of(self.draft.find(self.route(name))[0])

    def with_values(self, values: Mapping[str, Any], draft: Draft) -> Draft:
        """Places that share their text and get the same value keep sharing it."""
        alike: dict[tuple[Typed, Route, str], dict[Route, Typed]] = defaultdict(dict)
        for name, value in values.items():
            route = self.route(str(name))
            try:
                typed = from_python(value)
            except TypeError as error:
                raise self._error(f"{name}: {error}", "give numbers, text, lists or dicts") from None
            place, missing = self.draft.find(route)
            alike[place.typed, missing, written(typed, one_line=True)][route] = typed
        routes = [route for group in alike.values() for route in group]
        if inner := next((a for a in routes for b in routes if a != b and a[: len(b)] == b), None):
            name = self.draft.find(inner)[0].name
            raise self._error(f"{name} lies inside another value of this edit", "make two edits of them")
        for group in alike.values():
            draft = draft.with_values(group)
        return draft

    def _error(self, message: str, fix: str) -> InputError:
        return InputError(Problem(Position(self.draft.path), "edit", message, fix))


def with_pins(draft: Draft, pins: Mapping[str, str]) -> Draft:
    """The run file's `pin` becomes `pins`."""
    place = draft.root.children.get("pin")
    old = {str(name): child.typed.text for name, child in place.children.items()} if place else {}
    if old == pins:
        return draft
    new = {name: Typed(branch) for name, branch in pins.items()}
    if old and old.keys() <= new.keys():
        return draft.with_values({("pin", name): new[name] for name in new if old.get(name) != pins[name]})
    return draft.with_values({("pin",): Typed(pairs=[(Typed(name), new[name]) for name in new])})


def _namesake(node: Node, typed_at: Mapping[Position, list[Place]]) -> Place:
    candidates = typed_at.get(node.position) or typed_at[Position(node.position.file, 0)]
    return max(
        candidates,
        key=lambda place: (
            node.name in (place.name, place.prefix + place.name),
            node.name.endswith(f".{place.name}"),
            place.name.partition(".")[0] == node.name.partition(".")[0],
        ),
    )


def _branches_text(place: Place) -> Typed:
    return next(
        place.children[k].typed for k in ("weights", "branches", "distribution") if k in place.children
    )


def _typed(weight: Weight) -> Typed:
    if isinstance(weight, dict):
        return from_python({"by_period": {period or "PGA": each for period, each in weight.items()}})
    return from_python(weight)


def _constant(value: Expression, node: Node) -> Any:
    match value:
        case Scalar():
            return value.value
        case Items():
            return [_constant(item, node) for item in value.items]
        case Fields():
            return {key: _constant(item, node) for key, item in value.fields.items()}
    message = "its branches follow other nodes, so they cannot be written out with new weights"
    raise InputError(Problem(node.position, node.name, message, "write it as `values` and `weights` first"))
