"""The CV of slip of every MFD on a tree's faults, and the weight that lies over the threshold."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from logictree.results.tables import Rows
from logictree.slip.trench import Trench, describe
from logictree.study.source_facts import SourceFacts
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.mfd import MFD
from logictree_models.slip_cv import RELATIONS

Key = tuple[tuple[str, ...], MFD]  # the segments of a fault system's rupture source, and its MFD


@dataclass(frozen=True)
class SourceCVs:
    name: str
    mfds: dict[Key, tuple[float, tuple[float, ...]]]  # the weight of the leaves that have it, and its CVs
    weight: float  # of the leaves that are active faults
    over: tuple[float, ...]  # under each relation, the weight of those with any MFD over the threshold


def source_cvs(sources: Iterable[SourceFacts], trench: Trench) -> Iterator[SourceCVs]:
    """Areas and grids are left out: they have no fault for a trench to cross."""
    cvs = cache(trench.cvs)
    for facts in sources:
        if (found := _source(facts, cvs, trench.threshold)).mfds:
            yield found


def _source(facts: SourceFacts, cvs: Callable[[MFD], tuple[float, ...]], threshold: float) -> SourceCVs:
    weights: dict[Key, list[float]] = {}
    active, over = [], [list[float]() for _ in RELATIONS]
    for (_, leaf), weight in zip(facts.subtree.leaves, facts.weights.tolist(), strict=True):
        parts = [p for p in leaf.parts if isinstance(p.recurrence.ruptures, FloatingRuptures)] if leaf else []
        keys = dict.fromkeys((part.segments, part.recurrence.mfd) for part in parts)
        for key in keys:
            weights.setdefault(key, []).append(weight)
        active += [weight] * bool(keys)
        for relation, each in enumerate(zip(*(cvs(mfd) for _, mfd in keys), strict=True)):
            if any(cv > threshold for cv in each):
                over[relation].append(weight)
    mfds = {key: (math.fsum(each), cvs(key[1])) for key, each in weights.items()}
    return SourceCVs(facts.subtree.name, mfds, math.fsum(active), tuple(map(math.fsum, over)))


def mfd_rows(sources: Iterable[SourceCVs]) -> Rows:
    yield "source", "segments", "mfd", "weight", *RELATIONS
    for source in sources:
        for (segments, mfd), (weight, cvs) in source.mfds.items():
            yield source.name, "+".join(segments), describe(mfd), weight, *cvs


def source_rows(sources: Iterable[SourceCVs]) -> Rows:
    yield "source", "mfds", "weight", *(f"over_{relation}" for relation in RELATIONS)
    for source in sources:
        yield source.name, len(source.mfds), source.weight, *source.over
