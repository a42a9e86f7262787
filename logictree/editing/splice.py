"""Changes parts of a file, and keeps every other byte: its comments, encoding and line ends."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from logictree.editing.typed import Mark, Typed, written

_CODECS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252", "cp950", "gbk")
_LINE_END = re.compile(r"\r\n|\r|\n")
_END_OF_LINE = 2**31


@dataclass(frozen=True, order=True)
class Splice:
    start: Mark
    end: Mark
    text: str


def replacing(old: Typed, new: Typed) -> Splice:
    text = (f"&{old.anchor} " if old.anchor else "") + written(new, one_line=True)
    if old.start == old.end or (old.items and not old.flow and not old.anchor):
        text = " " + text  # after a bare colon; and a list's dashes may stand level with its key
    return Splice(old.start, old.end, text + "\n" * _ends_line(old))


def adding(mapping: Typed, pairs: list[tuple[Typed, Typed]]) -> Splice:
    """New keys, after the last of `mapping`."""
    if not mapping.pairs:
        return replacing(mapping, Typed(pairs=pairs))
    last = mapping.pairs[-1][1]
    if mapping.flow:
        return Splice(last.end, last.end, ", " + written(Typed(pairs=pairs), one_line=True)[1:-1])
    indent = " " * mapping.pairs[0][0].start[1]
    lines = [indent + line for line in written(Typed(pairs=pairs, flow=False), one_line=False).split("\n")]
    if _ends_line(last):
        return Splice(last.end, last.end, "\n".join(lines) + "\n")
    after = (last.end[0], _END_OF_LINE)  # beyond that line's comment
    return Splice(after, after, "\n" + "\n".join(lines))


def _ends_line(typed: Typed) -> bool:
    """A `|` or `>` text takes its last line end with it."""
    return typed.end[1] == 0 and typed.end > typed.start


def spliced(content: bytes, text: str, splices: Iterable[Splice]) -> bytes:
    """`text` is `content` as it was read. Raises UnicodeError if its encoding lacks a new character."""
    codec = _codec(content, text)
    raw = content.decode(codec, "surrogateescape")
    breaks = list(_LINE_END.finditer(raw))
    starts = [len(raw) - len(raw.lstrip("\ufeff")), *(found.end() for found in breaks)]
    ends = [*(found.start() for found in breaks), len(raw.rstrip("\x1a\0"))]

    def offset(mark: Mark) -> int:
        return min(starts[mark[0]] + mark[1], ends[mark[0]]) if mark[0] < len(starts) else ends[-1]

    line_end = breaks[0][0] if breaks else "\n"
    # Where two blocks end on one line, the inner one's new keys come first.
    for splice in sorted(set(splices), key=lambda s: (s.start, -_indent(s.text)), reverse=True):
        raw = raw[: offset(splice.start)] + splice.text.replace("\n", line_end) + raw[offset(splice.end) :]
    return raw.encode(codec, "surrogateescape")


def _indent(text: str) -> int:
    return len(text.lstrip("\n")) - len(text.lstrip("\n "))


def _codec(content: bytes, text: str) -> str:
    for codec in _CODECS:
        try:
            raw = content.decode(codec)
        except UnicodeError:
            continue
        if (
            _LINE_END.sub("\n", raw.lstrip("\ufeff").rstrip("\x1a\0")) == text
            and raw.encode(codec) == content
        ):
            return codec
    return "utf-8"  # only its comments are something else, and they pass through as bytes
