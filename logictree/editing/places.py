"""Names each value of a study's text as the tree language would name a node there: `ridge.mfd[waacy].b`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from logictree.editing.typed import Typed

Route = tuple[str | int, ...]  # the keys and indices that lead to a value from the top of the first file
Include = Callable[[Path, str], tuple[Path, Typed]]  # the file that another one names, and its content

_NODE_KEYS = ("values", "branches", "depends_on")
_RUN_KEYS = {"ssc", "gmc", "sites", "imts", "levels"}


@dataclass(eq=False, slots=True)
class Place:
    """One use of a typed value. An alias, a `<<` or an include gives the same text several places."""

    parent: Place | None
    key: str | int
    file: Path
    typed: Typed  # what it stands for, past an alias or a whole file's name
    pointer: tuple[Path, Typed] | None = None  # that alias or name
    inherited: bool = False  # its key comes to the parent through `<<` or `include`
    name: str = ""  # empty for a node's weights and other parts that are not values
    prefix: str = ""  # the branches above its source or region
    children: dict[str | int, Place] = field(default_factory=dict)

    @property
    def route(self) -> Route:
        return (*self.parent.route, self.key) if self.parent else ()

    @property
    def lineage(self) -> list[Place]:
        return [*self.parent.lineage, self] if self.parent else [self]

    @property
    def is_node(self) -> bool:
        return any(key in self.children for key in ("values", "branches")) or (
            "distribution" in self.children and self.children["distribution"].typed.text is not None
        )

    def walk(self) -> Iterator[Place]:
        stack = [self]
        while stack:
            yield (place := stack.pop())
            stack.extend(reversed(place.children.values()))


def read_places(file: Path, top: Typed, include: Include) -> Place:
    reader = _Reader(include)
    root = reader.place(None, "", file, top, inherited=False)
    if not _RUN_KEYS & set(root.children):
        reader.name(root, "tree", "", "root")
        return root
    for key, child in root.children.items():
        if key == "nodes":
            reader.declare(child, "", "", "root")
        else:
            reader.name(child, str(key), "", "root" if key in ("ssc", "gmc") else "")
    if sites := root.children.get("sites"):
        for site in sites.children.values() if sites.typed.items else ():
            if "id" in site.children:
                reader.name(site, f"sites.{site.children['id'].typed.text}", "", "")
    return root


class _Reader:
    def __init__(self, include: Include) -> None:
        self._include = include

    def place(self, parent: Place | None, key: str | int, file: Path, typed: Typed, inherited: bool) -> Place:
        place = Place(parent, key, file, typed.alias_of or typed, None, inherited)
        if typed.alias_of:
            place.pointer = file, typed
        if place.typed.text is None:
            self._fill(place)
        return place

    def _fill(self, place: Place) -> None:
        while (whole := self._included(place.file, place.typed)) and not self._is_mapping(*whole):
            self._follow(place, *whole)
        for index, item in enumerate(place.typed.items or ()):
            place.children[index] = self.place(place, index, place.file, item, False)
        for key, (file, item, inherited) in self._keys(place.file, place.typed).items():
            if place.parent or not key.startswith("_"):
                place.children[key] = self.place(place, key, file, item, inherited)

    def _follow(self, place: Place, file: Path, typed: Typed) -> None:
        place.pointer = place.pointer or (place.file, place.typed)
        place.file, place.typed = file, typed

    def _included(self, file: Path, typed: Typed) -> tuple[Path, Typed] | None:
        for key, name in typed.pairs or ():
            if key.text == "include":
                return self._include(file, (name.alias_of or name).text or "")
        return None

    def _is_mapping(self, file: Path, typed: Typed) -> bool:
        whole = self._included(file, typed)
        return self._is_mapping(*whole) if whole else typed.pairs is not None

    def _keys(self, file: Path, mapping: Typed) -> dict[str, tuple[Path, Typed, bool]]:
        """A mapping's own keys win over those of `<<`, and those over the include's."""
        own, bases = {}, []
        for key, item in mapping.pairs or ():
            if key.text == "<<" and not key.style:
                merged = item.alias_of or item
                bases += [self._keys(file, part.alias_of or part) for part in merged.items or [merged]]
            elif key.text != "include":
                own[(key.alias_of or key).text or ""] = file, item, False
        if whole := self._included(file, mapping):
            bases.append({key: found for key, found in self._keys(*whole).items() if not key.startswith("_")})
        found: dict[str, tuple[Path, Typed, bool]] = {}
        for base in bases:
            found |= {key: (home, item, True) for key, (home, item, _) in base.items() if key not in found}
        return found | own

    def name(self, place: Place, name: str, prefix: str, role: str) -> None:
        """`role` marks the levels that name things, as in `tree/language.py`."""
        place.name, place.prefix = name, prefix
        text = place.typed.text
        if role == "root" and text and not text.startswith("$") and text not in ("null", "~"):
            self._follow(place, *self._include(place.file, text))
            self._fill(place)
            place.children = {k: child for k, child in place.children.items() if not str(k).startswith("_")}
        if any(key in place.children for key in _NODE_KEYS):
            for branch, value in _branches(place):
                self.name(value, f"{name}[{branch}]", prefix, role)
            return
        above = name if "[" in name else ""
        for key, child in place.children.items():
            if isinstance(key, int):
                self.name(child, f"{name}.{key + 1}", prefix, "")
            elif key == "nodes":
                self.declare(child, name, prefix, role)
            elif role == "root" and key in ("sources", "regions"):
                self.name(child, f"{above}.{key}" if above else key, prefix, "members")
            elif role == "root" and key == "amplification":
                self.name(child, f"{above}.{key}" if above else key, prefix, "")
            elif role == "members":
                self.name(child, key, above and f"{above}.", "")
            else:
                self.name(child, f"{name}.{key}", prefix, "")

    def declare(self, nodes: Place, holder: str, prefix: str, role: str) -> None:
        for key, child in nodes.children.items():
            if role == "root":
                self.name(child, str(key), f"{holder}." if "[" in holder else prefix, "")
            else:
                self.name(child, f"{holder}.{key}", prefix, "")


def _branches(node: Place) -> Iterator[tuple[str, Place]]:
    def listed(key: str) -> dict[str | int, Place]:
        return node.children[key].children if key in node.children else {}

    for value in listed("values").values():
        yield value.typed.text or "", value
    for branch in listed("branches").values():
        if "id" in branch.children and "value" in branch.children:
            yield branch.children["id"].typed.text or "", branch.children["value"]
    for case, value in listed("cases").items():
        yield str(case), value
    if "default" in node.children:
        yield "default", node.children["default"]
