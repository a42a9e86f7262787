"""Finds what the schema says of each part of a source or region."""

from collections.abc import Iterator
from typing import Any

from logictree.formats.values import spelling
from logictree.schema.keys import Key, run_keys
from logictree.tree.nodes import Computed, Expression, Fields, Scalar, alternatives
from logictree.tree.tree import Subtree, Tree
from logictree_models.errors import ModelError

LONG_LIST = 200  # items; a longer one is data, such as a grid's points, and is not looked into


def subtree_keys(tree: Tree) -> Iterator[tuple[Subtree, Key]]:
    top = run_keys()
    for side, group, subtrees in (("ssc", "sources", tree.sources), ("gmc", "regions", tree.regions)):
        key = top.member(side).member(group).member("")
        yield from ((subtree, key) for subtree in subtrees)
    yield from ((subtree, top.member("gmc").member("amplification")) for subtree in tree.amplifications)


def form_of(mapping: Fields, key: Key) -> Key:
    """The schema's form of this mapping. If its kind is a node, those of all its kinds."""
    selector = mapping.fields.get(key.selector)
    return key.mapping(mapping.fields, spellings(selector) if selector else ())


def spellings(expression: Expression) -> list[str]:
    return [spelling(each.value).strip() for each in alternatives(expression) if isinstance(each, Scalar)]


def fixed_value(expression: Expression) -> Any:
    """A scalar's value, or that of a formula or a percentile with no node in it; else None."""
    value = _fixed(expression)
    return None if isinstance(value, dict) else value


def _fixed(expression: Expression) -> Any:
    if isinstance(expression, Scalar):
        return expression.value
    if not isinstance(expression, Fields):
        return None
    values = {name: _fixed(each) for name, each in expression.fields.items()}
    if None in values.values():
        return None
    try:
        return float(f"{expression.work(values):.12g}") if isinstance(expression, Computed) else values
    except ModelError:  # a formula of the rupture
        return None
