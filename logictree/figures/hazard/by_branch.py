"""The mean hazard curve given each branch of one node."""

from logictree.figures.axes import LEGEND
from logictree.figures.hazard.fractiles import MEAN
from logictree.figures.hazard.plot import RatePlot
from logictree.figures.kind import Kind
from logictree.figures.summary import RunSummary
from logictree.figures.svg import DASHES, Canvas, Figure, Key, ordered_colours


def branch_keys(found: RunSummary, imt: int, node: int) -> list[Key]:
    branches = found.open_nodes[imt][node]
    weights, colours = found.arrays["branch_weight"][imt, branches].tolist(), ordered_colours(len(branches))
    return [
        Key(f"{found.branch_labels[branch]} [{weight:.3g}]", colour, 1.7, DASHES[index % len(DASHES)])
        for index, (branch, weight, colour) in enumerate(zip(branches, weights, colours, strict=True))
    ]


def draw(found: RunSummary, site: int, imt: int, node: int) -> Figure | None:
    if node not in found.open_nodes[imt]:
        return None
    plot, keys = mean_plot(found, site, imt), branch_keys(found, imt, node)
    plot.draw(keys, found.branch_rates[site, imt, found.open_nodes[imt][node]])
    return finished(found, plot.canvas, title(found, site, imt), node, keys)


def title(found: RunSummary, site: int, imt: int) -> str:
    return f"Mean hazard by branch: {found.place(site, imt)}"


def mean_plot(found: RunSummary, site: int, imt: int) -> RatePlot:
    plot = RatePlot(found, site, imt)
    plot.draw([MEAN], plot.mean[None])
    return plot


def finished(found: RunSummary, canvas: Canvas, heading: str, node: int, keys: list[Key]) -> Figure:
    bottom = canvas.legend(16, LEGEND, [MEAN, *keys])
    subtitle = found.node_labels[node] + "; at the surface" * found.amplified
    return canvas.finish(heading, subtitle, bottom, found.stamp)


KIND = Kind(
    ("site", "imt", "node"),
    draw,
    "",
    "The mean hazard of all sources, if one branch had all of the node's weight. Weights are in brackets. "
    "A node that only some paths reach is judged among those paths.",
)
