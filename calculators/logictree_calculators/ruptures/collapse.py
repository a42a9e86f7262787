"""Merging of ruptures that a ground-motion model tells apart by one distance alone."""

from collections.abc import Set

import numpy as np
from numpy.typing import ArrayLike

from logictree_calculators.ruptures.batch import Batch, Fields
from logictree_models.arrays import Floats, Ints


def one_distance(varying: Set[str], breaks: tuple[float, ...]) -> str | None:
    """The distance to merge by, if the needed fields that vary leave one. Breaks make Rrup needed."""
    names = {*varying, "rrup"} if breaks or not varying else set(varying)
    return names.pop() if len(names) == 1 and names <= {"rrup", "rjb", "rhyp"} else None


def clusters(x: Floats, weights: Floats, breaks: ArrayLike = ()) -> Ints:
    """The bounds of clusters of ascending distances. None holds both a break and a distance below it."""
    from logictree_calculators.ruptures import collapse_kernel as kernel

    starts = np.empty(len(x) + 1, np.int64)
    return starts[: kernel.cluster(x, weights, np.sort(np.asarray(breaks, dtype=float)), starts) + 1]


def gauss_rules(x: Floats, weights: Floats, starts: Ints, stops: Ints) -> tuple[Floats, Floats, Ints]:
    """Distances and weights that keep moments 0 to 3 of each range, and how many each range has."""
    from logictree_calculators.ruptures import collapse_kernel as kernel

    new_x, new_weights = np.empty((2, 2 * len(starts)))
    ends = np.zeros(len(starts) + 1, np.int64)
    kernel.gauss(x, weights, starts, stops, new_x, new_weights, ends[1:])
    return new_x[: ends[-1]], new_weights[: ends[-1]], ends[1:] - ends[:-1]


def merge_sorted(x: Floats, weights: Floats, breaks: ArrayLike = ()) -> tuple[Floats, Floats]:
    bounds = clusters(x, weights, breaks)
    return gauss_rules(x, weights, bounds[:-1], bounds[1:])[:2]


def merge(batch: Batch, distance: str, max_distance: float, breaks: tuple[float, ...]) -> Batch:
    """Merge the rows of one magnitude, all within `max_distance`, however uneven their weights."""
    x = np.asarray(batch.fields[distance])
    order = np.argsort(x, kind="stable")
    x, weights = merge_sorted(x[order], batch.probability[order], breaks)
    return Batch.of(batch.columns[0], weights, _fields(batch, distance, x, max_distance))


def merge_many(batch: Batch, distance: str, max_distance: float, breaks: tuple[float, ...]) -> Batch:
    """Merge each run's rows within `max_distance`, with no sort: for the even spread of floating ruptures."""
    from logictree_calculators.ruptures import collapse_kernel as kernel

    x, weights = np.empty((2, len(batch)))
    counts = np.empty(len(batch.columns), np.int64)
    rows = batch.fields[distance], batch.probability, batch.fields["rrup"], batch.offsets
    kernel.merge_runs(*rows, float(max_distance), np.sort(np.array(breaks, dtype=float)), x, weights, counts)
    x, weights = x[: counts.sum()].copy(), weights[: counts.sum()].copy()
    return Batch.of_counts(batch.columns, counts, weights, _fields(batch, distance, x, max_distance))


def _fields(batch: Batch, distance: str, x: Floats, max_distance: float) -> Fields:
    """Where Rrup is not the distance, nothing reads it, and the distance stands in for it."""
    constants = {name: value for name, value in batch.fields.items() if isinstance(value, float)}
    return {**constants, "rrup": np.minimum(x, max_distance), distance: x}
