"""What differs between two studies' trees, in meaning: layout, comments and spelling do not count."""

from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

from logictree.diff.change import Change
from logictree.diff.tables import file_changes
from logictree.formats.gis.files import sidecars
from logictree.formats.values import Text, spelling
from logictree.periods import imt_name
from logictree.problems import InputError
from logictree.study.study import Study
from logictree.tree.expand import nodes_in
from logictree.tree.nodes import Branch, Choice, Expression, Fields, Groups, Items, Node, Scalar

FILE_KEYS = ("table", "file", "gis", "geojson", "points")
DESCRIPTION_LENGTH = 200


def tree_changes(old: Study, new: Study) -> Iterator[Change]:
    before, after = (
        {subtree.name: subtree.expression for subtree in study.tree.subtrees} for study in (old, new)
    )
    kinds = {each.name: study.tree.kind_of(each) for study in (old, new) for each in study.tree.subtrees}
    common = [name for name in after if name in before]
    for name in {**before, **after}:
        if name not in common:
            ends = (_describe(side[name]) if name in side else "" for side in (before, after))
            yield Change(kinds[name], name, next(ends), next(ends))
    old_nodes, new_nodes = (
        {node.name: node for name in common for node in nodes_in(side[name])} for side in (before, after)
    )
    for name in {**old_nodes, **new_nodes}:
        yield from _node_changes(name, old_nodes.get(name), new_nodes.get(name))
    files: dict[tuple[Path, Path], str] = {}
    for name in common:
        comparison = _Comparison()
        yield from comparison.changes(before[name], after[name], name, "")
        for first, second in comparison.files:
            with suppress(InputError):  # a file on a branch with no weight was never read
                files.setdefault((old.files.locate(first), new.files.locate(second)), second)
                beside = sidecars(first, old.files), sidecars(second, new.files)
                for suffix in filter(beside[0].__contains__, beside[1]):
                    files.setdefault((beside[0][suffix], beside[1][suffix]), second.strip()[:-4] + suffix)
    for (old_path, new_path), name in files.items():
        with suppress(InputError):
            yield from file_changes(str(name), old.files, old_path, new.files, new_path)
    old_marks, new_marks = (dict(study.illustrative) for study in (old, new))
    lone = set(before) ^ set(after) | set(old_nodes) ^ set(new_nodes)
    for name in {**old_marks, **new_marks}:
        owner = name.partition(".")[0].partition("[")[0]
        if (name in old_marks) != (name in new_marks) and not {name, owner} & lone:
            yield Change(
                "mark", name, "illustrative" * (name in old_marks), "illustrative" * (name in new_marks)
            )


def _node_changes(name: str, old: Node | None, new: Node | None) -> Iterator[Change]:
    if old is None or new is None:
        present = old or new
        assert present
        listed = ", ".join(f"{branch.id} [{_weight(branch)}]" for branch in present.branches)
        yield Change("node", name, listed if old else "", listed if new else "", present.position)
        return
    pairs = _paired(old, new)
    for index, branch in enumerate(old.branches):
        if index not in pairs:
            yield Change("branch", f"{name}[{branch.id}]", f"weight {_weight(branch)}", "", branch.position)
    earlier = {second: old.branches[first] for first, second in pairs.items()}
    for index, branch in enumerate(new.branches):
        subject = f"{name}[{branch.id}]"
        if index not in earlier:
            yield Change("branch", subject, "", f"weight {_weight(branch)}", branch.position)
            continue
        if earlier[index].weight != branch.weight:
            ends = _weight(earlier[index], branch), _weight(branch, earlier[index])
            yield Change("weight", subject, *ends, branch.position)
        yield from _remark_changes(subject, earlier[index], branch)
    yield from _remark_changes(name, old, new)


def _remark_changes(subject: str, old: Node | Branch, new: Node | Branch) -> Iterator[Change]:
    if old.note.split() != new.note.split():
        yield Change("note", subject, old.note, new.note, new.position)
    if old.label != new.label:
        yield Change("label", subject, old.label, new.label, new.position)


def _paired(old: Node, new: Node) -> dict[int, int]:
    """The new index of each old branch that remains."""
    found = ((index, new.find(branch.id)) for index, branch in enumerate(old.branches))
    return {i: j for i, j in found if j is not None and old.find(new.branches[j].id) == i}


def _weight(branch: Branch, other: Branch | None = None) -> str:
    """Without the periods at which `other` has the same."""
    if isinstance(branch.weight, dict):
        same = other.weight.items() if other and isinstance(other.weight, dict) else ()
        differing = sorted(item for item in branch.weight.items() if item not in same)
        return ", ".join(f"{each:.10g} at {imt_name(period)}" for period, each in differing)
    return f"{branch.weight:.10g}"


class _Comparison:
    """Of the values in one source or region. `files` gathers the files that both versions name."""

    def __init__(self) -> None:
        self.files: list[tuple[Text, Text]] = []
        self._seen: set[tuple[Expression, Expression]] = set()

    def changes(self, old: Expression, new: Expression, place: str, key: str) -> Iterator[Change]:
        if (old, new) in self._seen:
            return
        self._seen.add((old, new))
        match old, new:
            case Groups(), Groups():
                yield from self.changes(old.groups, new.groups, place, key)
            case Fields(), Fields():
                yield from self._fields(old, new, place)
            case Items(), Items() if not (_is_row(old) and _is_row(new)):
                yield from self._items(old.items, new.items, place, key)
            case Choice(), Choice():
                if old.node.name != new.node.name:
                    yield Change("value", place, _describe(old), _describe(new), new.position)
                for first, second in _paired(old.node, new.node).items():
                    inside = f"{place}[{new.node.branches[second].id}]"
                    yield from self.changes(old.values[first], new.values[second], inside, key)
            case Scalar(value=Text() as first), Scalar(value=Text() as second) if key in FILE_KEYS:
                self.files.append((first, second))
                if first != second:
                    yield Change("value", place, first, second, new.position)
            case _ if _meaning(old) != _meaning(new):
                yield Change("value", place, _describe(old), _describe(new), new.position)

    def _fields(self, old: Fields, new: Fields, place: str) -> Iterator[Change]:
        for key in {**old.fields, **new.fields}:
            if key not in new.fields:
                yield Change(
                    "value", f"{place}.{key}", _describe(old.fields[key]), "", old.key_positions[key]
                )
            elif key not in old.fields:
                yield Change(
                    "value", f"{place}.{key}", "", _describe(new.fields[key]), new.key_positions[key]
                )
            else:
                yield from self.changes(old.fields[key], new.fields[key], f"{place}.{key}", key)
        if old.note.split() != new.note.split():
            yield Change("note", place, old.note, new.note, new.position)

    def _items(self, old: list[Expression], new: list[Expression], place: str, key: str) -> Iterator[Change]:
        """Lined up first, so that a point put into a trace is one change."""
        pairs = [(0, len(old), 0, len(new))]
        if len(old) != len(new):
            matcher = SequenceMatcher(None, list(map(_meaning, old)), list(map(_meaning, new)))
            pairs = [code[1:] for code in matcher.get_opcodes()]
        for i, i_end, j, j_end in pairs:
            both = min(i_end - i, j_end - j)
            for step in range(both):
                yield from self.changes(old[i + step], new[j + step], f"{place}.{j + step + 1}", key)
            for index in range(i + both, i_end):
                yield Change("value", f"{place}.{index + 1}", _describe(old[index]), "", old[index].position)
            for index in range(j + both, j_end):
                yield Change("value", f"{place}.{index + 1}", "", _describe(new[index]), new[index].position)


def _is_row(items: Items) -> bool:
    """A point or another short list, which reads best whole."""
    return len(items.items) <= 10 and all(isinstance(item, Scalar) for item in items.items)


def _meaning(expression: Expression) -> object:
    """Equal for equal values, down to the first nodes."""
    match expression:
        case Scalar():
            return isinstance(expression.value, bool), expression.value
        case Items():
            return tuple(map(_meaning, expression.items))
        case Fields():
            return frozenset((key, _meaning(value)) for key, value in expression.fields.items())
    return _describe(expression)


def _describe(expression: Expression) -> str:
    match expression:
        case Scalar():
            return spelling(expression.value)
        case Choice():
            return f"{'by ' * expression.conditional}node {expression.node.name}"
        case Groups():
            return f"groups {', '.join(expression.groups.fields)}"
        case Items():
            text = f"[{', '.join(map(_describe, expression.items))}]"
        case Fields():
            text = (
                "{" + ", ".join(f"{key}: {_describe(item)}" for key, item in expression.fields.items()) + "}"
            )
    return text if len(text) <= DESCRIPTION_LENGTH else text[:DESCRIPTION_LENGTH] + " ..."
