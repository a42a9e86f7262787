"""YAML as it was typed: where each value starts and ends, with aliases and includes left standing."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml

Mark = tuple[int, int]  # line and column, from 0

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NOT_TEXT = re.compile(r"[-+.\d,eE]*|true|false|null|~|<<|[-+]?\.(inf|nan)", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class Typed:
    """A scalar (`text`), a list (`items`), a mapping (`pairs`), or an alias of one."""

    text: str | None = None
    items: list[Typed] | None = None
    pairs: list[tuple[Typed, Typed]] | None = None
    alias_of: Typed | None = None
    style: str = ""  # a scalar's quote, or | or >
    flow: bool = True  # between brackets, not by indentation
    anchor: str = ""
    start: Mark = (0, 0)
    end: Mark = (0, 0)
    aliases: list[Typed] = field(default_factory=list)

    def inside(self) -> Iterator[Typed]:
        for child in self.items or [part for pair in self.pairs or () for part in pair]:
            yield child
            yield from child.inside()


def parse(text: str) -> Typed:
    """Of a file that `load_yaml` has already accepted."""
    take, anchors = _Parser(text).get_event, dict[str, Typed]()

    def read(event: Any) -> Typed:
        typed = Typed(start=_mark(event.start_mark), end=_mark(event.end_mark))
        if isinstance(event, yaml.AliasEvent):
            typed.alias_of = anchors[str(event.anchor)]
            typed.alias_of.aliases.append(typed)
            return typed
        if event.anchor:
            typed.anchor, anchors[event.anchor] = event.anchor, typed
        if isinstance(event, yaml.ScalarEvent):
            typed.text, typed.style = event.value, event.style or ""
            return typed
        children = []
        while not isinstance(last := take(), yaml.CollectionEndEvent):
            children.append(read(last))
        if isinstance(event, yaml.SequenceStartEvent):
            typed.items = children
        else:
            typed.pairs = list(zip(children[::2], children[1::2], strict=True))
        typed.flow = bool(event.flow_style)
        # The parser ends a block after the comments that follow it.
        typed.end = _mark(last.end_mark) if typed.flow else children[-1].end
        return typed

    take()
    return Typed("") if isinstance(take(), yaml.StreamEndEvent) else read(take())


def _mark(mark: Any) -> Mark:
    return mark.line, mark.column


def from_python(value: object, depth: int = 0) -> Typed:
    """Raises TypeError for what YAML cannot say."""
    if depth > 100:
        raise TypeError("a value contains itself")
    if isinstance(value, Typed):
        return value
    if hasattr(value, "tolist"):  # numpy and pandas
        value = value.tolist()
    if isinstance(value, Mapping):
        pairs = [(from_python(key, depth + 1), from_python(item, depth + 1)) for key, item in value.items()]
        return Typed(pairs=pairs, flow=all(_is_short(item) for _, item in pairs) and depth > 0)
    if isinstance(value, list | tuple | range):
        items = [from_python(item, depth + 1) for item in value]
        return Typed(items=items, flow=all(item.pairs is None for item in items))
    if isinstance(value, str | os.PathLike):
        text = str(os.fspath(value))
        return Typed(text, style="'" if _NOT_TEXT.fullmatch(text) else "")
    if value is None or isinstance(value, bool):
        return Typed("null" if value is None else str(value).lower())
    if isinstance(value, int | float):
        return Typed(repr(value).removesuffix(".0").replace("inf", ".inf").replace("nan", ".nan"))
    raise TypeError(f"a {type(value).__name__} cannot be written in YAML")


def _is_short(typed: Typed) -> bool:
    return typed.pairs is None and typed.flow


def written(typed: Typed, *, one_line: bool) -> str:
    """As YAML text, with aliases written out."""

    def events(part: Typed) -> Iterator[yaml.Event]:
        part = part.alias_of or part
        flow = one_line or part.flow
        if part.items is not None:
            yield yaml.SequenceStartEvent(None, None, True, flow_style=flow)
            for item in part.items:
                yield from events(item)
            yield yaml.SequenceEndEvent()
        elif part.pairs is not None:
            yield yaml.MappingStartEvent(None, None, True, flow_style=flow)
            for key, item in part.pairs:
                yield from events(key)
                yield from events(item)
            yield yaml.MappingEndEvent()
        else:
            text = part.text or ("" if part.style else "null")
            style = '"' if "\n" in text else "'" if part.style else None
            yield yaml.ScalarEvent(None, None, (True, True), text, style=style)

    # Inside brackets, so that the text is safe between someone else's brackets too.
    whole = Typed(items=[typed]) if one_line else typed
    start, end = [yaml.StreamStartEvent(), yaml.DocumentStartEvent()], [yaml.DocumentEndEvent()]
    text = yaml.emit([*start, *events(whole), *end, yaml.StreamEndEvent()], width=2**30, allow_unicode=True)
    return text.strip()[1:-1] if one_line else text.rstrip("\n")
