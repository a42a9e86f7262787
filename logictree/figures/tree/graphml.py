"""The DAG of a tree's nodes as GraphML, for yEd, Gephi or networkx."""

import io
import json
from collections.abc import Sequence

import networkx as nx

from logictree.figures.tree.svg import xml_text
from logictree.periods import imt_name
from logictree.study.study import Study
from logictree.tree.expand import nodes_in
from logictree.tree.nodes import Node
from logictree.tree.tree import Subtree


def graphml(study: Study, subtrees: Sequence[Subtree]) -> bytes:
    """GraphML has no lists, so `branches`, `weights` and `used_by` hold JSON."""
    tree, users = study.tree, dict[Node, list[str]]()
    for subtree in tree.subtrees:
        for node in nodes_in(subtree.expression):
            users.setdefault(node, []).append(subtree.name)
    wanted = {node for subtree in subtrees for node in nodes_in(subtree.expression)}
    graph = nx.DiGraph(title=xml_text(study.title))
    for node in filter(wanted.__contains__, tree.nodes):
        weights = [
            {imt_name(period): each for period, each in weight.items()}
            if isinstance(weight, dict)
            else weight
            for weight in (branch.weight for branch in node.branches)
        ]
        graph.add_node(
            xml_text(node.name),
            label=xml_text(node.label or node.name),
            branches=json.dumps([branch.id for branch in node.branches]),
            weights=json.dumps(weights),
            used_by=json.dumps(users[node]),
            pinned=xml_text(node.branches[tree.pins[node]].id) if node in tree.pins else "",
            note=xml_text(node.note),
            illustrative=node.illustrative,
        )
    for above, below, branch in tree.dag.edges(data="branch", default=""):
        if above in wanted and below in wanted:
            graph.add_edge(xml_text(above.name), xml_text(below.name), branch=xml_text(branch))
    stream = io.BytesIO()
    nx.write_graphml_xml(graph, stream, named_key_ids=True)
    return stream.getvalue()
