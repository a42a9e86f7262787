"""The manual's pages and their fenced blocks."""

import re
import textwrap
from typing import NamedTuple

from tests.docs.command import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*) *([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    text: str
    line: int
    name: str  # a block headed "csv NAME" is a file that the examples may name


def blocks(page, language=None):
    text = page.read_text("utf-8")
    return [
        Block(found[2], textwrap.dedent(found[4]), text.count("\n", 0, found.start()) + 1, found[3])
        for found in FENCE.finditer(text)
        if language in (None, found[2])
    ]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))
