"""A study's nodes and weights as a table, for `Study.nodes`."""

import pandas as pd

from logictree.periods import imt_name
from logictree.tree.tree import Tree


def node_table(tree: Tree, periods: tuple[float, ...]) -> pd.DataFrame:
    """A node whose weights vary by period has rows for each of `periods`, or else for each that it lists."""
    rows = []
    for node in tree.nodes:
        listed = {at for branch in node.branches if isinstance(branch.weight, dict) for at in branch.weight}
        for period in (periods or sorted(listed)) if listed else [None]:
            imt = "" if period is None else imt_name(period)
            for branch, weight in zip(node.branches, tree.node_weights(node, period), strict=True):
                rows.append((node.name, branch.id, weight, branch.label, node.label, imt))
    table = pd.DataFrame(rows, columns=["node", "branch", "weight", "label", "node_label", "imt"])
    return table if table["imt"].astype(bool).any() else table.drop(columns="imt")
