"""The small edits that would undo a slip of layout in YAML: indentation, a colon, a dash or a whole line."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

_LINE = re.compile(r"( *)((?:- +)*)(.*?)\s*(?:(?<!\S)#.*)?")
_KEY = re.compile(r"""([^\s:{\["'][^:{\[]*?|"[^"]*"|'[^']*') *:(?: +(.*))?""")
_NEAR = 40  # lines around the errors, in which a key with nothing under it is suspect


@dataclass(frozen=True)
class Repair:
    line: int  # counted from 1
    column: int
    message: str
    fix: str
    text: str  # of the whole file, once mended
    lines: int = 1  # how many it changes
    unevenness: int = 0  # how many more steps of indentation then differ from the file's usual one

    @property
    def is_sure(self) -> bool:
        """Whether it is likely to be right even if errors are left."""
        return "no colon" in self.message or (self.lines == 1 and self.unevenness < 0)


@dataclass(frozen=True)
class _Line:
    index: int
    indent: int
    inner: int  # where its text starts, after any dashes
    text: str
    key: str
    value: str

    @property
    def opens(self) -> bool:
        """Whether it is a key whose value must follow on the next lines."""
        return bool(self.key) and re.fullmatch(r"(&\S+)?", self.value) is not None

    @property
    def name(self) -> str:
        return f"`{self.key}`" if self.key else "this line"


class Layout:
    """A file's lines that are not blank or comments. `homes` says what a key usually stands under."""

    def __init__(self, text: str, homes: Mapping[str, Collection[str]]) -> None:
        self._raw, self._homes = text.split("\n"), homes
        self._lines = []
        for index, raw in enumerate(self._raw):
            found = _LINE.fullmatch(raw[:1000])
            if found and (found[2] or found[3]):
                pair = _KEY.fullmatch(found[3])
                key, value = (pair[1], pair[2] or "") if pair else ("", "")
                self._lines.append(_Line(index, len(found[1]), found.end(2), found[3], key, value))

    def repairs(self, blamed: Collection[int]) -> Iterator[Repair]:
        """The likeliest first. `blamed` are the lines of the errors, often after the slip."""
        lines = self._lines
        at = [i for i, line in enumerate(lines) if line.index + 1 in blamed][:12]
        if not at:
            return
        near = range(max(at[0] - _NEAR, 1), min(at[-1] + _NEAR, len(lines)))
        bare = sorted((i for i in near if self._is_bare(i - 1)), key=lambda i: min(abs(i - j) for j in at))
        around = [i + step for step in (-1, 1, -2) for i in at if 0 <= i + step < len(lines)]
        above = [max(i + k, 0) for k in (0, 1, -1) for j in at[:2] for i in self._ancestors(j - 1)[:4]]
        suspects = list(dict.fromkeys([*at, *around, *(i - 1 for i in bare[:3]), *above]))
        for i in suspects:
            yield from self._colon(i)
        for i in bare[:3]:
            yield from self._shifts(i, [lines[i - 1].inner + self._step])
        for i in suspects:
            yield from self._dash(i)
            yield from self._heading(i)
            yield from self._shifts(i, self._levels(i))

    @cached_property
    def _step(self) -> int:
        steps = [b.indent - a.inner for a, b in zip(self._lines, self._lines[1:], strict=False) if a.opens]
        return max({step for step in steps if step > 0} or {2}, key=steps.count)

    def _uneven(self, i: int, by: int) -> bool:
        """Whether the line, once moved, would stand at an unusual indent from the one before."""
        if i in (0, len(self._lines)):
            return i == 0 and self._lines[0].indent + by != 0
        before = self._lines[i - 1]
        step = self._lines[i].indent + by - before.inner
        return step != self._step if before.opens else step > 0 or step % 2 != 0

    def _is_bare(self, i: int) -> bool:
        line, after = self._lines[i : i + 2]
        return line.opens and (after.indent < line.inner or after.inner == line.inner)

    def _ancestors(self, i: int) -> list[int]:
        """The line itself and those that it stands under, the nearest first."""
        found: list[int] = []
        for j in range(i, -1, -1):
            if not found or self._lines[j].indent < self._lines[found[-1]].indent:
                found.append(j)
        return found

    def _levels(self, i: int) -> list[int]:
        """The indents at which the line could stand, the nearest to its own first."""
        line, before = self._lines[i], [self._lines[j] for j in self._ancestors(i - 1)]
        levels = {level for other in before for level in (other.indent, other.inner)} or {0}
        if before and before[0].opens:
            levels = {before[0].inner + self._step} | {after.indent for after in self._lines[i + 1 : i + 2]}
        return sorted(levels - {line.indent}, key=lambda level: (abs(level - line.indent), -level))[:3]

    def _ends(self, i: int) -> list[int]:
        """Where the line's own block ends, then the blocks of each of its next few siblings, then of all."""
        indent, ends = self._lines[i].indent, []
        for j in range(i + 1, len(self._lines) + 1):
            if j == len(self._lines) or self._lines[j].indent <= indent:
                ends.append(j)
                if j == len(self._lines) or self._lines[j].indent < indent:
                    break
        return ends

    def _runs(self, i: int, parent: str) -> list[int]:
        """The likely ends of a run of lines from this one that belong under `parent`."""
        ends, line = self._ends(i), self._lines[i]
        kin = [parent] if parent in self._homes.get(line.key, ()) else self._homes.get(line.key, ())
        together = next(
            (end for end in ends[:-1] if not set(kin) & set(self._homes.get(self._lines[end].key, ()))),
            ends[-1],
        )
        return list(dict.fromkeys([together, ends[0], i + 1, *ends[1:3], ends[-1]]))

    def _edited(self, start: int, end: int, by: int, first: str | None = None) -> str:
        raw = list(self._raw)
        for line in self._lines[start:end]:
            raw[line.index] = " " * (line.indent + by) + raw[line.index][line.indent :]
        if first is not None:
            raw[self._lines[start].index] = first
        return "\n".join(raw)

    def _span(self, i: int, end: int) -> str:
        first, last = self._lines[i].index + 1, self._lines[end - 1].index + 1
        return "it" if first == last else f"lines {first} to {last}"

    def _shifts(self, i: int, levels: list[int]) -> Iterator[Repair]:
        line = self._lines[i]
        for level in levels:
            above = [self._lines[j] for j in self._ancestors(i - 1)]
            parents = [other for other in above if other.inner < level or other.indent < level < other.inner]
            if any(other.key.startswith("_") or other.key in ("note", "title", "label") for other in parents):
                continue  # there anything at all may stand
            parent = next((other.key for other in parents if other.opens), "")
            by = level - line.indent
            for end in self._runs(i, parent):
                uneven = (
                    self._uneven(i, by) - self._uneven(i, 0) + self._uneven(end, -by) - self._uneven(end, 0)
                )
                spaces = f"{abs(by)} space{'s' * (abs(by) != 1)}"
                fix = f"move {self._span(i, end)} {'right' if by > 0 else 'left'} by {spaces}"
                message = f"{line.name} is indented too {'little' if by > 0 else 'far'}"
                fix += f", to stand under `{parent}`" if parent else ""
                yield Repair(
                    line.index + 1, line.indent + 1, message, fix, self._edited(i, end, by), end - i, uneven
                )

    def _colon(self, i: int) -> Iterator[Repair]:
        line = self._lines[i]
        word = re.match(r"([^\s:{\[=]+)(?: *[=;] *| +|$)(.*)", line.text)
        if line.key or not word:
            return
        raw = self._raw[line.index]
        for key, value in dict.fromkeys([(word[1], word[2]), (line.text, "")]):
            mended = f"{key}: {value}".strip()
            fix = f"write `{mended if len(mended) < 50 else f'{key}: ...'}`"
            text = self._edited(i, i, 0, raw[: line.inner] + mended)
            yield Repair(
                line.index + 1, line.inner + len(key) + 1, f"'{key}' has no colon after it", fix, text
            )

    def _dash(self, i: int) -> Iterator[Repair]:
        line = self._lines[i]
        if line.inner > line.indent and line.key:
            for indent in (line.inner, line.indent):
                text = self._edited(i, i, 0, " " * indent + self._raw[line.index][line.inner :])
                fix = f"remove it, and start {line.name} in column {indent + 1}"
                yield Repair(
                    line.index + 1,
                    line.indent + 1,
                    "this dash starts an entry of a list, where none is meant",
                    fix,
                    text,
                )
        if line.inner > line.indent or (
            line.key and line.key not in ("id", "weight", "segments", "depth", "to_depth")
        ):
            return
        rest = self._raw[line.index][line.indent :]
        for indent in (line.indent - 2, line.indent) if line.indent >= 2 else (line.indent,):
            text = self._edited(i, i, 0, " " * indent + "- " + rest)
            fix = f"start it with `- `, with the dash in column {indent + 1}"
            yield Repair(line.index + 1, line.indent + 1, "this entry of a list has no dash", fix, text)

    def _heading(self, i: int) -> Iterator[Repair]:
        """A line such as `rate:` was lost, and what stood under it is where it was."""
        line, indent = self._lines[i], self._lines[i].indent - self._step
        before = self._lines[i - 1] if i else None
        if indent < 0 or (
            before and before.indent >= line.indent and line.key not in (*self._homes, "model")
        ):
            return
        above = next((self._lines[j] for j in self._ancestors(i - 1) if self._lines[j].indent < indent), line)
        if above.key in ("sources", "regions"):
            text = self._edited(i, i, 0, f"{' ' * indent}unnamed:\n{self._raw[line.index]}")
            message = f"a {above.key[:-1]}'s name is missing above this line"
            yield Repair(
                line.index + 1, line.indent + 1, message, f"add `NAME:`, indented by {indent} spaces", text
            )
            return
        is_branch = line.inner > line.indent and re.match(r"\{? *(id|weight):", line.text)
        for home in ["branches"] if is_branch else list(self._homes.get(line.key, ()))[:2]:
            text = self._edited(i, i, 0, f"{' ' * indent}{home}:\n{self._raw[line.index]}")
            fix = f"add that line, indented by {indent} spaces"
            yield Repair(line.index + 1, line.indent + 1, f"`{home}:` is missing above this line", fix, text)
