"""What the deaggregation needs of a source's clusters."""

from collections.abc import Sequence

import numpy as np

from logictree.aggregate.curves import RecurrenceActivities
from logictree.plan.families import MotionFamily, SourceFamily
from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.clusters import NO_MEMBER
from logictree_calculators.family import Block
from logictree_models.arrays import Floats


def cluster_contribution(
    recurrences: RecurrenceActivities,
    weights: Floats,
    geometries: Sequence[SourceFamily],
    motion: MotionFamily,
    shares: tuple[Floats, ...],
    block: Block,
    places: tuple[int, ...],
) -> ClusterContribution | None:
    """`weights` are those of all the rows. A member with no geometry here is out of every site's range."""
    rates = weights[recurrences.computed :]
    members = recurrences.clusters[rates > 0]
    renumbered = np.full(recurrences.computed + 1, NO_MEMBER)  # the last is read by NO_MEMBER itself
    kept, count = [], 0
    for geometry in geometries:
        rows = geometry.first + np.arange(len(geometry.seismicity.rates))
        if np.isin(rows, members).any():
            renumbered[rows] = count + np.arange(len(rows))
            kept.append(geometry.seismicity)
            count += len(rows)
    if not kept:
        return None
    return ClusterContribution(
        tuple(kept), renumbered[members], rates[rates > 0], motion.variants, shares, block, places
    )
