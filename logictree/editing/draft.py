"""A study's files with edits in them. An edit changes the places named, and none that share their text."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

from logictree.editing.places import Place, Route, read_places
from logictree.editing.splice import Splice, adding, replacing, spliced
from logictree.editing.typed import Typed, parse, written
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles
from logictree.formats.values import Text
from logictree.problems import InputError, Position, Problem

Splices = list[tuple[Path, Splice]]


@lru_cache(maxsize=512)
def _parsed(path: Path, text: str) -> Typed:
    """By path too: values are told apart by identity, and two files may hold the same text."""
    return parse(text)


class Draft:
    """`files` were loaded from `path` without error. `changed` holds the bytes of those edited since."""

    def __init__(self, path: Path, files: InputFiles, changed: Mapping[Path, bytes] | None = None) -> None:
        self.path, self.loaded, self.changed = path, files, dict(changed or {})
        self._files = self.files()
        self._tops: dict[Path, Typed] = {}

    def files(self) -> InputFiles:
        """To load the edited study from."""
        return self.loaded.again(self.changed)

    @cached_property
    def root(self) -> Place:
        return read_places(self.path, self._top(self.path), self._include)

    @cached_property
    def uses(self) -> dict[Typed, list[Place]]:
        found = defaultdict(list)
        for place in self.root.walk():
            found[place.typed].append(place)
        return found

    def find(self, route: Route) -> tuple[Place, Route]:
        """The last place on the route, and the keys beyond it that are not written."""
        place = self.root
        for depth, key in enumerate(route):
            if key not in place.children:
                return place, route[depth:]
            place = place.children[key]
        return place, ()

    def with_values(self, values: Mapping[Route, Typed]) -> Draft:
        """No route may lie inside another."""
        draft = self
        while splices := draft._separating(values):
            draft = draft._with(splices)
        new_keys: dict[Place, dict[Route, Typed]] = defaultdict(dict)
        for route, value in values.items():
            place, missing = draft.find(route)
            if missing:
                new_keys[place][missing] = value
            else:
                splices.append((place.file, replacing(place.typed, value)))
        for place, added in new_keys.items():
            splices.append((place.file, adding(place.typed, _nested(added))))
        return draft._with(splices)

    def _separating(self, values: Mapping[Route, Typed]) -> Splices:
        """The next step that gives an edited place text of its own. No such step changes the study."""
        wanted: dict[tuple[Typed, Route, str], list[Place]] = defaultdict(list)
        for route, value in values.items():
            place, missing = self.find(route)
            wanted[place.typed, missing, written(value, one_line=True)].append(place)
        for (typed, missing, _), places in wanted.items():
            if other := next((use for use in self.uses[typed] if use not in places), None):
                return self._parting(places[0], other)
            if missing:  # `<<` would hand a new key on
                aliases = [alias for alias in typed.aliases if alias not in {_pointer(p) for p in places}]
            else:  # anchors inside the old value go with it
                inside = set(typed.inside())
                aliases = [alias for part in inside for alias in part.aliases if alias not in inside]
            if aliases:
                return [(places[0].file, replacing(alias, alias.alias_of or alias)) for alias in aliases]
        return []

    def _parting(self, ours: Place, theirs: Place) -> Splices:
        """Writes a value out where one of the two borrows it. At least one does, since they share it."""
        borrowed = (
            place
            for one, other in ((ours, theirs), (theirs, ours))
            for place in one.lineage
            if (place.inherited or place.pointer)
            and len(self.uses[place.typed]) > 1
            and place not in other.lineage
        )
        return [self._written_out(next(borrowed))]

    def _written_out(self, place: Place) -> tuple[Path, Splice]:
        if place.inherited and place.parent:
            file, mapping = place.parent.file, place.parent.typed
            home, value = place.pointer or (place.file, place.typed)
            return file, adding(mapping, [(Typed(str(place.key)), self._moved(value, home, file))])
        assert place.pointer
        file, pointer = place.pointer
        if pointer.alias_of:
            return file, replacing(pointer, pointer.alias_of)
        value = self._moved(place.typed, place.file, file)
        if value.pairs:  # keys that start with _ are skipped at the top of a file only
            value.pairs = [pair for pair in value.pairs if not (pair[0].text or "").startswith("_")]
        return file, replacing(pointer, value)

    def _moved(self, typed: Typed, home: Path, file: Path) -> Typed:
        """A copy for `file`, in which the names of files still lead to them."""
        typed = typed.alias_of or typed
        if typed.items is not None:
            return replace(typed, items=[self._moved(item, home, file) for item in typed.items])
        if typed.pairs is not None:
            return replace(typed, pairs=[(key, self._moved(item, home, file)) for key, item in typed.pairs])
        target = self._files.named(home, typed.text or "") or self.loaded.named(home, typed.text or "")
        if target is None or home.parent == file.parent:
            return typed
        near = target.anchor == file.anchor
        return Typed(Path(os.path.relpath(target, file.parent) if near else target).as_posix())

    def _with(self, splices: Splices) -> Draft:
        changed = dict(self.changed)
        for file in dict.fromkeys(file for file, _ in splices):
            ours = [splice for path, splice in splices if path == file]
            try:
                changed[file] = spliced(self._files.read(file), self._text(file), ours)
            except UnicodeError:
                message = "the new text has a character that this file's encoding lacks"
                raise InputError(Problem(Position(file), "", message, "save the file as UTF-8")) from None
        return Draft(self.path, self.loaded, changed)

    def _text(self, file: Path) -> str:
        return read_text(file, self._files, comments=True)

    def _top(self, file: Path) -> Typed:
        if file not in self._tops:
            self._tops[file] = _parsed(file, self._text(file))
        return self._tops[file]

    def _include(self, file: Path, name: str) -> tuple[Path, Typed]:
        path = self.loaded.named(file, name) or self._files.locate(Text(name, Position(file)))
        return path, self._top(path)


def _pointer(place: Place) -> Typed | None:
    return place.pointer[1] if place.pointer else None


def _nested(values: Mapping[Route, Typed]) -> list[tuple[Typed, Typed]]:
    pairs = []
    for key in dict.fromkeys(route[0] for route in values):
        below = {route[1:]: value for route, value in values.items() if route[0] == key}
        pairs.append((Typed(str(key)), below.get(()) or Typed(pairs=_nested(below))))
    return pairs
