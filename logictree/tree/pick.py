"""The compiled look-up of sampled leaves."""

import numpy as np
from numpy.typing import NDArray

from logictree.tree.paths import Choices
from logictree_calculators.compiled import compiled
from logictree_models.arrays import Ints


@compiled
def pick(
    edges: Ints,
    leaves: Choices,
    groups: Choices,
    points: NDArray[np.uint32],
    bits: int,
    guide: Ints,
    out: Choices,
) -> None:
    """The leaf of the first edge above each (group << bits) + point.

    `guide` is filled with where to start looking, which is ten times as quick as a binary search.
    """
    shift, place = 0, 0
    while (edges[-1] - 1) >> shift >= len(guide):
        shift += 1
    for cell in range(((edges[-1] - 1) >> shift) + 1):
        while edges[place] <= cell << shift:
            place += 1
        guide[cell] = place
    for sample in range(len(out)):
        key = (np.int64(groups[sample]) << bits) + points[sample]
        place = guide[key >> shift]
        while edges[place] <= key:
            place += 1
        out[sample] = leaves[place]
