"""Every input of a source, a region or the run, as typed or as its default, with its unit.

It follows the files and the schema, so it grows with the files and not with the leaves.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from logictree.problems import Position
from logictree.schema.keys import REMARKS, Key, run_keys
from logictree.study.described.places import LONG_LIST, fixed_value, form_of
from logictree.study.described.words import bare, number_in
from logictree.study.study import Study
from logictree.tree.nodes import Branch, Choice, Computed, Expression, Fields, Groups, Items, Node, Scalar
from logictree_calculators.motion import Site

_IMPLIED = ("aggregation", "integration", "rupture", "sigma")  # left out, each is a mapping of its defaults
_STATED_APART = ("ssc", "gmc", "sites")


@dataclass
class Entry:
    """A key with its value; or with entries inside it; or with a node, whose branches are the entries."""

    key: str  # or a branch's id, or an item's number
    value: str = ""
    unit: str = ""
    position: Position | None = None  # None for a default
    inside: list["Entry"] = field(default_factory=list)
    node: Node | None = None
    follows: bool = False  # the node is decided elsewhere, and this value depends on it
    branch: Branch | None = None
    about: str = ""

    @property
    def default(self) -> bool:
        return self.position is None


class _Way(NamedTuple):
    """What is known on the way down to a key."""

    taken: Mapping[Node, int] = {}
    in_zone: bool = True  # else the defaults of zones are left out
    in_cluster: bool = False


_TOP = _Way()


def entry(name: str, part: Expression, key: Key, way: _Way = _TOP) -> Entry:
    while isinstance(part, Choice) and part.node in way.taken:
        part = part.values[way.taken[part.node]]
    if name == "rupture" and key.words:
        way = way._replace(in_zone="point" in key.words)
    found = Entry(name, position=part.position, about=key.about)
    match part:
        case Scalar():
            found.value, found.unit = bare(part.value, key), _unit(part.value, key)
            if key.selector and isinstance(part.value, str):  # a model's name stands for its default options
                found.inside = _defaults(key.mapping([key.selector], [part.value.strip()]), [key.selector])
        case Choice():
            found.node, found.follows = part.node, part.conditional
            for index, (branch, value) in enumerate(zip(part.node.branches, part.values, strict=True)):
                if part.distribution and (number := fixed_value(value)) is not None:
                    value = Scalar(float(f"{number:.6g}"), value.position)
                inner = entry(name, value, key, way._replace(taken={**way.taken, part.node: index}))
                found.inside.append(replace(inner, key=branch.id, branch=branch, about=""))
        case Groups():
            found.inside = [entry(n, group, key.member(n), way) for n, group in part.groups.fields.items()]
        case Computed():
            number = fixed_value(part)
            found.value, found.unit = "" if number is None else bare(float(f"{number:.6g}"), key), key.unit
            found.inside = [entry(n, value, Key({}, []), way) for n, value in part.fields.items()]
        case Fields():
            form, inner_way = form_of(part, key), way._replace(in_cluster=way.in_cluster or name == "members")
            given = [n for n in part.fields if n not in form.remarks]
            found.inside = [entry(n, part.fields[n], form.member(n), inner_way) for n in given]
            found.inside += _defaults(form, given, way.in_zone)
        case Items():
            if (listed := _listed(part, key.item)) is None:
                found.inside = [entry(str(n), item, key.item, way) for n, item in enumerate(part.items, 1)]
            else:
                chances = way.in_cluster and name == "rates"  # of a member's magnitudes
                found.value = listed
                found.unit = (key.unit or key.item.unit) if _has_number(part) and not chances else ""
    return found


def run_settings(study: Study) -> Entry:
    top = study.run_file
    assert isinstance(top, Fields)
    kept = {name: value for name, value in top.fields.items() if not name.startswith("_")}
    kept |= dict.fromkeys(_STATED_APART, Scalar(None, top.position))
    found = entry("run", Fields(kept, top.position, top.key_positions), run_keys())
    found.inside = [each for each in found.inside if each.key not in (*_STATED_APART, *REMARKS)]
    return found


def site_keys() -> dict[str, Key]:
    keys = run_keys().member("sites").item
    return {each.name: keys.member(each.name) for each in fields(Site)}


def site_value(site: Site, name: str, key: Key) -> Any:
    """A number, or words: those of the default where there is no value."""
    value = getattr(site, name)
    if isinstance(value, tuple):
        return ", ".join(f"{word} {bare(number, Key({}, []))}" for word, number in value)
    return (
        key.default or "" if value is None else bare(value, key) if isinstance(value, bool | str) else value
    )


def flattened(top: Entry) -> Iterator[tuple[str, Entry, Entry | None]]:
    """Each value or branch, with its path of keys, and its node's entry if it is a branch."""

    def visit(each: Entry, path: str, above: Entry | None) -> Iterator[tuple[str, Entry, Entry | None]]:
        if each.value or above:
            yield path, each, above
        if above:
            path += f"[{each.key}]"
        for inner in each.inside:
            if each.node:
                yield from visit(inner, path, each)
            else:
                yield from visit(inner, f"{path}.{inner.key}".lstrip("."), None)

    return visit(top, "", None)


def _unit(value: Any, key: Key) -> str:
    return key.unit if number_in(value, key) is not None else ""


def _defaults(form: Key, given: list[str], in_zone: bool = True) -> list[Entry]:
    found = []
    for name, key in form.members.items():
        if name in given or (key.about.startswith("In a zone") and not in_zone):
            continue
        if name == "rupture" and "point" in key.words:
            found.append(Entry(name, "point", about=key.about))
        elif name in _IMPLIED and (inside := _defaults(key.mapping(()), [], in_zone=False)):
            found.append(Entry(name, inside=inside, about=key.about))
        elif isinstance(key.default, list):
            found.append(Entry(name, ", ".join(bare(each, key) for each in key.default), about=key.about))
        elif key.default is not None:
            found.append(Entry(name, bare(key.default, key), _unit(key.default, key), about=key.about))
    return found


def _listed(part: Items, key: Key, nested: bool = False) -> str | None:
    """A list of scalars, or of such lists; None for any other. Of a long one, only the start is given."""
    texts = []
    for item in part.items[: LONG_LIST * 10]:
        if isinstance(item, Scalar):
            texts.append(bare(item.value, key))
        elif isinstance(item, Items) and (inner := _listed(item, key.item, True)) is not None:
            texts.append(inner)
        else:
            return None
    if len(texts) < len(part.items):
        texts[LONG_LIST:] = [f"and {len(part.items) - LONG_LIST:,} more, in the file"]
    return f"[{', '.join(texts)}]" if nested else ", ".join(texts) or "none"


def _has_number(part: Expression) -> bool:
    if isinstance(part, Items):
        return any(map(_has_number, part.items))
    return isinstance(part, Scalar) and str(part.value).lstrip("-.")[:1].isdigit()
