"""Collects the doubts that typed values raise while a study is read, and says where each was typed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from logictree.problems import Position, Problem
from logictree.tree.nodes import Choice, Expression, Fields, Groups, Items

_OUT_OF_RANGE = re.compile("is out of range|is not between")


class Doubts:
    """A listener for `units.listening`. One slip made along a list or down a column is one warning."""

    def __init__(self, file: Position) -> None:
        self._file = file
        self._found: dict[Position, tuple[str, str]] = {}

    def __call__(self, value: Any, message: str, fix: str) -> None:
        """A later doubt replaces an earlier one of the same value: it has seen the value's neighbours."""
        self._found[getattr(value, "position", None) or self._file] = message, fix

    def advise(self, error: Problem) -> Problem:
        """A value that is refused may have raised a doubt too, whose advice names the likely slip."""
        _, fix = self._found.get(error.position, ("", "check "))
        negative = error.message.startswith("-") and not fix.startswith("if it is in")  # no unit mends that
        if _OUT_OF_RANGE.search(error.message) and not (negative or fix.startswith("check ")):
            return replace(error, fix=fix.partition("; if it is meant")[0])
        return error

    def problems(self, subtrees: Mapping[str, Expression]) -> list[Problem]:
        """`subtrees` are searched for the name of each value's place."""
        if not self._found:
            return []
        places: dict[Position, str] = {}
        seen: set[Expression] = set()
        for name, expression in subtrees.items():
            places = dict(_places(expression, name, seen)) | places
        alike: dict[tuple[Any, ...], list[Problem]] = {}
        for position, (message, fix) in sorted(self._found.items()):
            subject = places.get(position, "")
            along = subject or (position.sheet, position.column)
            words = "".join(letter for letter in message if letter.isalpha() and letter != "e")
            alike.setdefault((position.file, along, words), []).append(
                Problem(position, subject, message, fix)
            )
        return [
            Problem(first.position, first.subject, first.message + _and_more(len(more)), first.fix)
            for first, *more in alike.values()
        ]


def _and_more(count: int) -> str:
    return f" (and {count:,} more like it)" if count else ""


def _places(expression: Expression, name: str, seen: set[Expression]) -> Iterator[tuple[Position, str]]:
    if expression in seen:
        return
    seen.add(expression)
    yield expression.position, name
    match expression:
        case Fields():
            for key, field in expression.fields.items():
                yield from _places(field, f"{name}.{key}" if name else key, seen)
        case Items():
            for item in expression.items:
                yield from _places(item, name, seen)
        case Choice():
            for value in expression.values:
                yield from _places(value, name, seen)
        case Groups():
            yield from _places(expression.groups, name, seen)
