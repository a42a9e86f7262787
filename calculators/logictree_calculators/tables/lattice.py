"""The distances at which exceedance is tabulated, and the finer bins in which rates are gathered."""

from functools import cache

import numpy as np

from logictree_models.arrays import Floats, Ints

ORIGIN = 4.0  # km; a power of two. Nodes and bins are spaced in proportion to distance + ORIGIN
STEP = 0.025  # between nodes, in ln(distance + ORIGIN)
STENCIL = 6
MOST_NODES = 400  # on a line
BIN_BITS = 8  # the leading bits of a float number 256 bins to each doubling
BINS = 13 << BIN_BITS  # half way round the globe


def node_distances(nodes: Ints | Floats) -> Floats:
    return ORIGIN * np.expm1(STEP * nodes)


@cache
def stencils() -> tuple[Floats, Ints, Floats]:
    """By bin: where it starts; the node before it; and what each of its moments 0 to 2 gives six nodes.

    These are the Lagrange weights and their derivatives, at the bin's middle.
    """
    doublings, within = np.divmod(np.arange(BINS + 1), 1 << BIN_BITS)
    edges = ORIGIN * 2.0**doublings * (1 + within / (1 << BIN_BITS)) - ORIGIN
    middles = (edges[:-1] + edges[1:]) / 2
    before = (np.log1p(middles / ORIGIN) / STEP).astype(np.int64)
    nodes = node_distances(np.maximum(before - 2, 0)[:, None] + np.arange(STENCIL)) - middles[:, None]
    weights = np.zeros((BINS, 3, STENCIL))
    weights[:, 0] = 1
    for other in range(STENCIL):
        rest = np.arange(STENCIL) != other
        root, factor = nodes[:, other, None, None], weights[:, :, rest]
        raised = np.concatenate([np.zeros_like(factor[:, :1]), factor[:, :-1]], axis=1)
        weights[:, :, rest] = (raised - root * factor) / (nodes[:, None, rest] - root)
    return middles, before, weights
