"""Warns of what the study's tables hold and the study does not use."""

import re
from collections.abc import Iterable
from functools import cache

from logictree.formats.files import InputFiles
from logictree.formats.table_headings import read_heading
from logictree.formats.table_losses import losses
from logictree.formats.tables import Table
from logictree.problems import Position, Problem
from logictree.tree.nodes import Choice, Expression, Fields, Scalar, walk


def table_warnings(files: InputFiles, expressions: Iterable[Expression]) -> list[Problem]:
    @cache
    def named() -> set[str]:
        """A branch with no weight is not read, but a column that it names is still accounted for."""
        return {
            read_heading(word).name
            for expression in expressions
            for part in walk(expression)
            if isinstance(part, Fields)
            for key in ("column", "formula")
            if key in part.fields
            for text in _texts(part.fields[key])
            for word in ([text] if key == "column" else re.findall(r"\w+", text))
        }

    sheets: dict[Position, list[Table]] = {}
    for table in files.parsed.values():
        if isinstance(table, Table):
            sheets.setdefault(table.position, []).append(table)
    return [problem for tables in sheets.values() for problem in losses(tables, lambda name: name in named())]


def _texts(expression: Expression) -> list[str]:
    if isinstance(expression, Choice):
        return [text for value in expression.values for text in _texts(value)]
    return [expression.value] if isinstance(expression, Scalar) and isinstance(expression.value, str) else []
