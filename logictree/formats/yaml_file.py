"""YAML files to values that remember their place, with includes pasted in.

Values are built from the parser's events and not by PyYAML's loaders, which follow YAML 1.1 (`NO` is
false, `1e-4` is text), forget positions, and recurse without limit.
"""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from logictree import limits
from logictree.formats import yaml_mistakes
from logictree.formats.encoding import read_text
from logictree.formats.files import InputFiles, absolute
from logictree.formats.values import BROKEN, Map, Number, Seq, Text, spelling
from logictree.problems import InputError, Position, Problem, suggest

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)
_WORDS = {
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
}
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_PROSE = ("note", "title")
# Under these, keys are names, and a second use of one is more often an accident than an override.
_NAMES = ("sources", "regions", "segments", "members", "adjustments")
# With a value lost at one of these keys, checking on would find only its consequences.
_STRUCTURE = (
    "",
    "<<",
    "include",
    "nodes",
    "values",
    "weights",
    "weight",
    "branches",
    "id",
    "cases",
    "depends_on",
)


def load_yaml(path: Path, files: InputFiles, problems: list[Problem]) -> Any:
    """A file's content. Errors that let reading go on are added to `problems`; others raise InputError."""
    loading = _Loading(files, problems)
    value = loading.file(absolute(path), 0).value
    if loading.fatal:
        raise InputError(*loading.fatal)
    return value


class _TooLargeError(InputError):
    """Ends the reading of every file at once."""


@dataclass(slots=True)
class _Item:
    """A value, with what its parent needs to know of it."""

    value: Any
    position: Position
    size: int = 1  # values in it, with aliases and includes written out
    height: int = 0  # levels of nesting in it
    plain: str | None = None  # its text, if it was typed here with no quotes

    def touches(self, after: "_Item") -> bool:
        """Whether only a comma stands between two unquoted scalars."""
        return (
            bool(self.plain and after.plain)
            and self.position.line == after.position.line
            and self.position.column + len(self.plain or "") + 1 == after.position.column
        )


def _error(position: Position, message: str, fix: str) -> InputError:
    return InputError(Problem(position, "", message, fix))


class _Loading:
    """What a file shares with those that it includes."""

    def __init__(self, files: InputFiles, problems: list[Problem]) -> None:
        self.files, self.problems = files, problems
        self.size = 0
        self.fatal: list[Problem] = []
        self._open: list[str] = []
        self._done: dict[Path, _Item] = {}
        self._failed: dict[Path, InputError] = {}

    def file(self, path: Path, depth: int, under: str = "") -> _Item:
        text = read_text(path, self.files, comments=True)
        if control := _CONTROL.search(text):
            before = text[: control.start()]
            position = Position(path, before.count("\n") + 1, len(before) - before.rfind("\n"))
            raise _error(position, f"there is an invisible character, U+{ord(control[0]):04X}", "delete it")
        if (estimate := text.count("\n") + text.count(",")) > limits.MAX_VALUES:
            self.count(estimate, Position(path), depth)  # refuses now, not after building a million values
        self._open.append(os.path.realpath(path))
        try:
            item = _Document(self, path, text).read(depth, under)
        except yaml.MarkedYAMLError as error:
            raise InputError(yaml_mistakes.syntax_problem(error, text, path)) from None
        finally:
            self._open.pop()
        self._done[path] = item
        return item

    def include(self, name: Text, depth: int, under: str) -> _Item:
        path = self.files.locate(name)
        if path in self._done:
            return self.again(self._done[path], name.position, depth)
        if (real := os.path.realpath(path)) in self._open:
            circle = " -> ".join(map(os.path.basename, [*self._open[self._open.index(real) :], real]))
            raise _error(name.position, f"the includes form a cycle ({circle})", "remove one of them")
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
            raise _error(name.position, f"'{name}' is a table, not YAML", "name it without 'include'")
        if path not in self._failed:
            try:
                return self.file(path, depth, under)
            except InputError as error:
                self._failed[path] = error
        raise self._failed[path]

    def again(self, item: _Item, position: Position, depth: int) -> _Item:
        """One more use of a value. It is shared here, but whoever reads the tree walks it each time."""
        self.count(item.size, position, depth + item.height)
        return _Item(item.value, item.position, item.size, item.height)

    def count(self, size: int, position: Position, depth: int) -> None:
        self.size += size
        if self.size > limits.MAX_VALUES:
            message = f"with aliases and includes written out, this passes the limit of {limits.MAX_VALUES:,}"
            fix = "repeat less, or move long lists to a table"
            raise _TooLargeError(Problem(position, "", f"{message} values", fix))
        if depth > limits.MAX_NESTING:
            raise _TooLargeError(Problem(position, "", *yaml_mistakes.TOO_DEEP))


class _Document:
    """Builds the values of one file."""

    def __init__(self, loading: _Loading, path: Path, text: str) -> None:
        self.loading, self.path = loading, path
        self.lines = text.split("\n") if "#" in text else []
        self.next = _Parser(text).get_event
        self.anchors: dict[str, _Item | None] = {}  # None while its value is being read

    def read(self, depth: int, under: str) -> _Item:
        self.next()
        if isinstance(self.next(), yaml.StreamEndEvent):
            return _Item(None, Position(self.path))
        item = self.item(self.next(), depth, under if under in _NAMES else "")
        self.next()
        while isinstance(start := self.next(), yaml.DocumentStartEvent):
            if getattr(self.next(), "value", None) != "":  # a closing '---' is harmless
                raise _error(self.place(start), "'---' starts a second document", "remove it")
            self.next()
        if isinstance(item.value, Map) and any(key.startswith("_") for key in item.value):
            kept = Map(item.value.position)
            _paste(item.value, kept, [key for key in item.value if not key.startswith("_")])
            item.value = kept
        return item

    def place(self, event: Any) -> Position:
        mark = event.start_mark
        return Position(self.path, mark.line + 1, mark.column + 1)

    def report(self, position: Position, subject: str, message: str, fix: str) -> None:
        self.loading.problems.append(Problem(position, subject, message, fix))

    def item(self, event: Any, depth: int, key: str) -> _Item:
        """The value that starts with `event`, under `key`."""
        position, kind = self.place(event), type(event)
        if kind is yaml.AliasEvent:
            return self.alias(event.anchor, position, depth)
        if event.tag is not None:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            fix = "write {include: FILE}" if tag == "!include" else "remove it, or put the text in quotes"
            raise _error(position, f"YAML tags such as '{tag}' are not read", fix)
        before = self.loading.size
        # Long text weighs more, so that aliases cannot multiply it without bound.
        self.loading.count(1 + len(event.value) // 100 if kind is yaml.ScalarEvent else 1, position, depth)
        if event.anchor:
            self.anchors[event.anchor] = None
        if kind is yaml.ScalarEvent:
            item = self.scalar(event, position, key)
        elif kind is yaml.SequenceStartEvent:
            item = self.sequence(position, depth, key, event.flow_style)
        else:
            item = self.mapping(position, depth, key, event.flow_style)
            if "include" in item.value:
                item = self.included(item, depth, key)
        item.size = self.loading.size - before
        if event.anchor:
            self.anchors[event.anchor] = item
        return item

    def alias(self, name: str, position: Position, depth: int) -> _Item:
        if name not in self.anchors:
            fix = suggest(name, self.anchors) if self.anchors else f"mark a value with &{name} first"
            raise _error(position, f"no anchor '&{name}' stands above this in the same file", fix)
        if (item := self.anchors[name]) is None:
            raise _error(position, f"the alias '*{name}' stands inside its own anchor", "remove the cycle")
        return self.loading.again(item, position, depth)

    def scalar(self, event: Any, position: Position, key: str) -> _Item:
        text = event.value
        if event.style:
            if event.style == '"' and key not in _PROSE and yaml_mistakes.ESCAPED.search(text):
                self.report(position, key, *yaml_mistakes.BACKSLASH)
            return _Item(Text(text.encode(errors="replace").decode(), position), position)
        if key not in _PROSE:
            if not text.isascii() and (found := yaml_mistakes.in_plain_text(text)):
                self.report(position, key, *found[0])
                text = found[1]
            if "," in text and yaml_mistakes.DECIMAL_COMMA.fullmatch(text):
                self.report(position, key, *yaml_mistakes.decimal_comma(text))
                text = text.replace(",", ".")
        value = self.meaning(text, position, key)
        if (isinstance(value, Text) or key in _PROSE) and event.end_mark.line < len(self.lines):
            rest = self.lines[event.end_mark.line][event.end_mark.column :]
            if "#" in rest and (lost := yaml_mistakes.lost_end(text, rest, key in (*_PROSE, "label"))):
                self.loading.files.warn(Problem(position, key, *lost))
        return _Item(value, position, plain=text)

    def meaning(self, text: str, position: Position, key: str) -> Any:
        if text in _WORDS:
            return _WORDS[text]
        if _NUMBER.fullmatch(text):
            if math.isfinite(value := float(text)):
                return Number(value, text, position)
        elif not _NOT_FINITE.fullmatch(text):
            return Text(text, position)
        self.report(position, key, f"'{text[:40]}' is not a finite number", "give one, or quote it if a name")
        return Number(1.0, text)  # a stand-in, so that the one slip is not reported again downstream

    def joined(self, first: _Item, second: _Item, key: str) -> _Item:
        """The number that a decimal comma split in two."""
        typed = f"{first.plain},{second.plain}"
        self.report(first.position, key, *yaml_mistakes.decimal_comma(typed))
        text = typed.replace(",", ".")
        return _Item(self.meaning(text, first.position, key), first.position, plain=text)

    def sequence(self, position: Position, depth: int, key: str, flow: bool) -> _Item:
        items = []
        while type(event := self.next()) is not yaml.SequenceEndEvent:
            items.append(self.item(event, depth + 1, key))
        if flow and any(map(_is_split, items, items[1:])):
            items = self.mend_list(items, key)
        values = Seq(position)
        values.extend([item.value for item in items])
        values.positions = [item.position for item in items]
        return _Item(values, position, height=1 + max([item.height for item in items], default=0))

    def mend_list(self, items: list[_Item], key: str) -> list[_Item]:
        """`[0,2, 0,8]` has commas of two kinds, and so decimal ones; `[1,2,3]` and `[121,25]` do not."""
        runs = [[items[0]]]
        for item in items[1:]:
            if runs[-1][-1].touches(item):
                runs[-1].append(item)
            else:
                runs.append([item])
        if any(";" in (item.plain or "") for item in items):
            message = "the list has decimal commas, with semicolons between its numbers"
            raise _error(items[0].position, message, "write it as [0.2, 0.8]")
        # As periods or years, [0,2] and [2,475] are as likely to be one number as two.
        doubtful = key in ("imts", "return_periods") or re.match("0[0-9]", items[1].plain or "")
        if max(map(len, runs)) > 2 or (len(runs) == 1 and not doubtful):
            return items
        mended = []
        for run in runs:
            mended += [self.joined(run[0], run[1], key)] if len(run) == 2 and _is_split(*run) else run
        return mended

    def mapping(self, position: Position, depth: int, under: str, flow: bool) -> _Item:
        pairs: list[tuple[_Item, _Item]] = []
        while type(event := self.next()) is not yaml.MappingEndEvent:
            key = self.item(event, depth + 1, "")
            if isinstance(key.value, Map | Seq):
                raise _error(key.position, "a list or a mapping stands as a key", "check the brackets")
            value = self.item(self.next(), depth + 1, _name(key))
            if flow and pairs:
                last_key, last = pairs[-1]
                if value.plain == "" and last.plain and _name(last_key) in (*_PROSE, "formula"):
                    self.report(last.position, _name(last_key), *yaml_mistakes.COMMA_IN_TEXT)
                    pairs[-1] = last_key, _Item(BROKEN, last.position, plain=last.plain)
                    continue
                if value.plain == "" and _is_split(last, key):  # {weight: 0,2}
                    pairs[-1] = last_key, self.joined(last, key, _name(last_key))
                    continue
                if last.plain == "" and _is_split(last_key, key):  # {0,2: 1.1}
                    key = self.joined(pairs.pop()[0], key, "")
            if flow and value.plain == "" and ":" in (key.plain or ""):
                raise _error(key.position, *yaml_mistakes.NO_SPACE)
            pairs.append((key, value))

        starts = [key for key, _ in pairs if under == "branches" and _name(key) == _name(pairs[0][0])]
        if len(starts) > 1 and _name(starts[0]) in ("id", "weight") and len(pairs) > 2 * len(starts):
            raise _error(starts[1].position, *yaml_mistakes.NO_DASH)
        values = Map(position)
        merged: list[Map] = []
        for key, value in pairs:
            name = _name(key)
            if key.plain == "<<":
                parts = value.value if isinstance(value.value, Seq) else [value.value]
                parts = [part for part in parts if part is not BROKEN]
                if not all(isinstance(part, Map) for part in parts):
                    raise _error(key.position, "'<<' takes a mapping or a list of them", "write '<<: *name'")
                merged += parts
            elif name in values:
                first = values.key_positions[name]
                lines = f"lines {first.line} and {key.position.line}"
                if first.line == key.position.line:
                    lines = f"this line, in columns {first.column} and {key.position.column}"
                self.report(key.position, name, f"this key is repeated, on {lines}", "remove or rename one")
            else:
                values.put(name, value.value, key.position, value.position)
        if merged:
            self.note_replaced(values, merged, under)
            values = _overlaid(values, merged)
        return _Item(values, position, height=1 + max([value.height for _, value in pairs], default=0))

    def included(self, item: _Item, depth: int, key: str) -> _Item:
        """An include that fails hides no problem in the rest of the tree."""
        try:
            return self.pasted(item, depth, key)
        except _TooLargeError:
            raise
        except InputError as error:
            (self.loading.fatal if key in _STRUCTURE else self.loading.problems).extend(error.problems)
            return _Item(BROKEN, item.position)

    def pasted(self, item: _Item, depth: int, under: str) -> _Item:
        name, position = item.value.pop("include"), item.value.positions.pop("include")
        del item.value.key_positions["include"]
        if not isinstance(name, Text):
            fix = "for alternatives, give each branch its own 'value: {include: FILE}'"
            raise _error(position, "'include' takes the name of one file", fix)
        content = self.loading.include(name, depth + 1, under)
        height = max(item.height, content.height + 1)
        if content.value is BROKEN:
            return content
        if content.value is None:
            raise _error(position, f"'{name}' is empty", "fill it in, or remove the include")
        if isinstance(content.value, Map) and item.value:
            self.note_replaced(item.value, [content.value], under)
            return _Item(_overlaid(item.value, [content.value]), item.position, height=height)
        for key in item.value:
            if key not in ("note", "illustrative") and not key.startswith("_"):
                message = f"'{key}' stands beside the include, but '{name}' holds no keys to replace"
                raise _error(item.value.key_positions[key], message, "remove it")
        return _Item(content.value, content.position, height=height)

    def note_replaced(self, top: Map, bases: list[Map], under: str) -> None:
        """Warns of a source or the like that another of its name replaces, and takes out `replaces`."""
        meant = []
        if isinstance(top.get("replaces"), Seq):
            meant = [spelling(name) for name in top.pop("replaces")]
            position = top.positions.pop("replaces")
            del top.key_positions["replaces"]
            known = [name for base in bases for name in base]
            for name in meant:
                if name not in known or name not in top:
                    fix = "give it beside `include`" if name in known else suggest(name, known)
                    self.report(position, "replaces", f"nothing named '{name}' is replaced", fix)
        for index, base in enumerate(bases):
            for name in base:
                winner = next((each for each in (top, *bases[:index]) if name in each), None)
                if winner is None or name in meant or winner[name] is base[name]:
                    continue
                old, new, there = base[name], winner[name], base.key_positions[name]
                if under in _NAMES and name not in ("note", "illustrative"):
                    message, fix = f"this replaces the {name} at {there}", "to keep both, rename one"
                elif (
                    name in _NAMES[:2] and isinstance(old, Map) and isinstance(new, Map) and old.keys() - new
                ):
                    lost = ", ".join([key for key in old if key not in new][:5])
                    message = f"these {name} replace all those at {there}, which drops {lost}"
                    fix = f"to add to them, include a file of {name} under `{name}`"
                else:
                    continue
                fix += f"; if it is meant, write `replaces: [{name}]` beside it"
                self.loading.files.warn(Problem(winner.key_positions[name], name, message, fix))


def _name(key: _Item) -> str:
    return spelling(key.value) if key.plain is None else key.plain


def _is_split(first: _Item, second: _Item) -> bool:
    if not first.touches(second):
        return False
    return bool(yaml_mistakes.DECIMAL_COMMA.fullmatch(f"{first.plain},{second.plain}".partition(";")[0]))


def _paste(source: Map, target: Map, keys: list[str]) -> None:
    for key in keys:
        target.put(key, source[key], source.key_positions[key], source.positions[key])


def _overlaid(top: Map, bases: list[Map]) -> Map:
    """`top` over `bases`, of which the earlier win. No argument is changed: others may share it."""
    values = Map(top.position)
    for base in bases:
        _paste(base, values, [key for key in base if key not in values])
    _paste(top, values, list(top))
    return values
