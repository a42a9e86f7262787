"""The logic tree of one source or region, as a figure of the report."""

from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree.figures.tree.svg import subtrees_svg


def draw(found: RunSummary, index: int) -> Figure:
    assert found.study is not None
    subtree = found.study.tree.subtrees[index]
    return Figure(
        f"Logic tree: {subtree.label or subtree.name}",
        subtrees_svg(found.study, [subtree], found.names, found.stamp),
    )


KIND = Kind(
    ("subtree",),
    draw,
    "",
    "Weights are in brackets. Branches rejoin where what follows applies to all of them.",
)
