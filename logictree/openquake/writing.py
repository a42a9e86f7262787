"""Writes YAML for people to read: short things on one line, with comments, which PyYAML cannot write."""

import csv
import io
import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from logictree.tree.language import RESERVED

WIDTH = 110
_PLAIN = re.compile(r"[A-Za-z](?:[ :]?[\w./()+-])*")
_WORDS = ("true", "false", "null", "yes", "no", "on", "off", "y", "n")


@dataclass(frozen=True)
class Commented:
    """A mapping's value, with a comment above its key."""

    value: Any
    comment: str


class Names:
    """Hands out names that the tree language and every file system take, each only once."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def new(self, wanted: str) -> str:
        name = re.sub(r"[^\w-]+", "_", wanted)[:80].strip("_") or "unnamed"
        return self._unique(f"{name}_" if name in RESERVED else name)

    def label(self, wanted: str) -> str:
        """A branch's id, which may have points in it. It must not be a number: 1.0 would equal 1."""
        label = re.sub(r"[^\w.+-]+", "_", wanted)[:80]
        return self._unique(label if label[:1].isalpha() and label not in RESERVED else f"b{label}")

    def _unique(self, wanted: str) -> str:
        name = wanted
        while name.casefold() in self._counts:
            self._counts[wanted.casefold()] += 1
            name = f"{wanted}_{self._counts[wanted.casefold()]}"
        self._counts[name.casefold()] = 1
        return name


def node(ids: Sequence[str], weights: Sequence[Any], values: Sequence[Any]) -> dict[str, Any]:
    """A node, in its short form where that is allowed."""
    scalars = all(isinstance(item, str | int | float) for item in (*values, *weights))
    if scalars and len(set(map(_flow, values))) == len(values):
        return {"values": values, "weights": weights}
    branches = zip(ids, weights, values, strict=True)
    return {"branches": [{"id": id_, "weight": weight, "value": value} for id_, weight, value in branches]}


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([cell if isinstance(cell, str) else _flow(cell) for cell in row] for row in rows)
    return text.getvalue()


def yaml_text(content: dict[str, Any], schema: str, remarks: Iterable[str]) -> str:
    lines = [f"# yaml-language-server: $schema=schemas/{schema}.json"]
    for remark in remarks:
        lines += _comment(remark, "")
    return "\n".join([*lines, "", *_block(content, ""), ""])


def _printable(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _comment(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        _printable(text), WIDTH, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}#   "
    )


def _flow(value: Any) -> str:
    if isinstance(value, float) and "e" not in (text := f"{value:.10g}"):  # most of a national model
        return text
    if isinstance(value, Commented):
        return _flow(value.value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        text = _printable(value)
        plain = len(text) < 200 and text.isascii() and _PLAIN.fullmatch(text) and text.lower() not in _WORDS
        return text if plain else json.dumps(text, ensure_ascii=False)
    return re.sub(r"^(-?[0-9]+)e", r"\1.0e", f"{value:.10g}")  # YAML 1.1 readers want the point


def _has_comments(value: Any) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return isinstance(value, Commented) or any(map(_has_comments, inner))


def _block(value: Any, indent: str) -> list[str]:
    lines = []
    entries = (
        [(f"{_flow(k)}:", v) for k, v in value.items()]
        if isinstance(value, dict)
        else [("-", v) for v in value]
    )
    for head, item in entries:
        while isinstance(item, Commented):
            lines += _comment(item.comment, indent)
            item = item.value
        line = f"{indent}{head} {_flow(item)}"
        if not isinstance(item, dict | list | tuple) or (len(line) <= WIDTH and not _has_comments(item)):
            lines.append(line)
        elif _is_numeric(item):
            lines += _wrapped(f"{indent}{head} [", list(map(_flow, item)), indent + "  ")
        elif head == "-":
            first, *rest = _block(item, indent + "  ")
            lines += [f"{indent}- {first.lstrip()}", *rest]
        else:
            lines += [f"{indent}{head}", *_block(item, indent + "  ")]
    return lines


def _is_numeric(value: Any, depth: int = 2) -> bool:
    """Whether it is a list of numbers or of points, which reads best filled into lines."""
    if not depth or not isinstance(value, list | tuple):
        return False
    return all(isinstance(item, int | float) or _is_numeric(item, depth - 1) for item in value)


def _wrapped(start: str, items: list[str], indent: str) -> list[str]:
    lines = [start + items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 3 > WIDTH:
            lines[-1] += ","
            lines.append(indent + item)
        else:
            lines[-1] += f", {item}"
    lines[-1] += "]"
    return lines
