"""Groups the leaves of sources and regions into families that share their expensive part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from logictree.aggregate.curves import CurveLookup, InnerLookup, RecurrenceActivities
from logictree.plan.inner_levels import InnerLevels
from logictree.study.motion.regions import MotionLeaf
from logictree.study.settings import Settings
from logictree.study.sources import Recurrence
from logictree.tree.nodes import Assignment
from logictree.tree.tree import Subtree
from logictree_calculators.clusters import NO_MEMBER
from logictree_calculators.family import Seismicity
from logictree_calculators.max_distance import MaxDistance
from logictree_calculators.motion import Variant
from logictree_calculators.shortcuts import is_smooth, with_shortcuts
from logictree_models.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class MotionFamily:
    """A model with all its options, adjustments and sigmas. Its curves start at column `first`."""

    variants: tuple[Variant, ...]
    imts: tuple[int, ...]
    first: int
    branches: Assignment  # what all its leaves have in common
    leaves: tuple[tuple[Ints, Ints], ...]  # for each variant: the tree's leaves, and their shifts


@dataclass(frozen=True, eq=False)
class SourceFamily:
    """A geometry with all its recurrences. Its curves start at row `first`."""

    seismicity: Seismicity
    first: int
    branches: Assignment
    siblings: int  # recurrences of the whole source, pinned out or not
    recurrences: Sequence[Recurrence]  # those of the seismicity's rows


def motion_families(
    region: Subtree, sources: Sequence[Subtree], settings: Settings, ln_levels: Floats, amplified: bool
) -> tuple[list[MotionFamily], CurveLookup, InnerLookup]:
    """The families that the tree's leaves need, and where each leaf reads its curve."""
    candidates = [(assignment, leaf) for assignment, leaf in region.candidates if leaf]
    imts: dict[int, set[int]] = {}
    for _, leaf in candidates:
        imts.setdefault(id(leaf.median.model), set()).update(leaf.imts)
    groups: dict[object, list[tuple[Assignment, MotionLeaf]]] = {}
    for assignment, leaf in candidates:
        model = leaf.median.model
        groups.setdefault((type(model), model.coefficients, frozenset(imts[id(model)])), []).append(
            (assignment, leaf)
        )

    places = {leaf: index for index, (_, leaf) in enumerate(region.leaves) if leaf}
    sites = max(len(leaf.shift) for _, leaf in candidates)
    count, levels = len(region.leaves), ln_levels.shape[1]
    first, step, origin = np.zeros(count, np.int64), np.zeros(count), np.zeros((count, sites, len(ln_levels)))
    inner = InnerLevels(settings, ln_levels, region.name, sources, amplified)
    models = []
    for members in groups.values():
        if not (live := tuple(sorted(imts[id(members[0][1].median.model)]))):
            continue
        variants, shifts_of = _variants([leaf for _, leaf in members])
        if not settings.run.integration.exact:
            variants = with_shortcuts(
                variants, list(settings.sites.values()), settings.periods, live, inner.reach
            )
        models.append((members, live, variants, shifts_of))

    corner_step = inner.corner_step([variant for _, _, variants, _ in models for variant in variants])
    families, width = [], 0
    for members, live, plain, shifts_of in models:
        if not any(leaf in places for _, leaf in members):
            continue
        variants = tuple(inner.added_to(variant, corner_step) for variant in plain)
        start, leaves = width, []
        for variant, shift_of in zip(variants, shifts_of, strict=True):
            kept = [(places[leaf], shift) for leaf, shift in shift_of.items() if leaf in places]
            rows, shifts = np.array(kept, np.int64).reshape(-1, 2).T
            leaves.append((rows, shifts))
            first[rows] = width if variant.grid else width + shifts * levels
            if variant.grid:
                step[rows], origin[rows] = variant.grid.step, variant.grid.start + variant.shifts[shifts]
            width += variant.width(levels)
        families.append(MotionFamily(variants, live, start, _common([a for a, _ in members]), tuple(leaves)))
    lookup = CurveLookup(first, step, origin, max(width, levels))
    return families, lookup, _inner_lookup(families, lookup, inner)


def _inner_lookup(families: Sequence[MotionFamily], lookup: CurveLookup, inner: InnerLevels) -> InnerLookup:
    first, step, origin = lookup.first.copy(), lookup.step.copy(), lookup.origin.copy()
    cornered, resolution = np.zeros(len(first), bool), 0.0
    for family in families:
        end = family.first
        for variant, (rows, shifts) in zip(family.variants, family.leaves, strict=True):
            end += variant.width(inner.ln_levels.shape[1])
            if grid := variant.inner:
                first[rows], step[rows] = end - grid.count, grid.step
                origin[rows] = grid.start + variant.shifts[shifts]
                if not is_smooth(variant):
                    cornered[rows], resolution = True, max(resolution, grid.step)
            elif not (variant.grid or inner.suffice(variant)):
                resolution = np.inf
    least = min((variant.least_sigma for family in families for variant in family.variants), default=np.inf)
    return InnerLookup(CurveLookup(first, step, origin, lookup.width), cornered, resolution, least)


def _variants(leaves: Sequence[MotionLeaf]) -> tuple[tuple[Variant, ...], list[dict[MotionLeaf, int]]]:
    groups: dict[object, list[MotionLeaf]] = {}
    for leaf in leaves:
        groups.setdefault((leaf.median, leaf.scatter), []).append(leaf)
    variants, shifts_of = [], []
    for members in groups.values():
        distinct = {leaf.shift.tobytes(): leaf.shift for leaf in members}
        index = {key: place for place, key in enumerate(distinct)}
        variants.append(
            Variant(members[0].median, members[0].scatter, np.stack(np.broadcast_arrays(*distinct.values())))
        )
        shifts_of.append({leaf: index[leaf.shift.tobytes()] for leaf in members})
    return tuple(variants), shifts_of


def source_families(
    source: Subtree, region: str, max_distance: MaxDistance
) -> tuple[list[SourceFamily], RecurrenceActivities]:
    """The families that the tree's leaves need, and how each leaf is made of their recurrences."""
    groups: dict[int, dict[Recurrence, None]] = {}
    users: dict[int, list[Assignment]] = {}
    for assignment, leaf in source.candidates:
        for part in leaf.parts if leaf and leaf.region == region else ():
            groups.setdefault(id(part.recurrence.ruptures), {})[part.recurrence] = None
            users.setdefault(id(part.recurrence.ruptures), []).append(assignment)
    parts = [leaf.parts if leaf and leaf.region == region else () for _, leaf in source.leaves]
    needed = {id(part.recurrence.ruptures) for leaf in parts for part in leaf}
    families: list[SourceFamily] = []
    rows: dict[Recurrence, int] = {}
    siblings = sum(map(len, groups.values()))
    for geometry, members in groups.items():
        if geometry in needed:
            recurrences, first = list(members), len(rows)
            magnitudes = np.unique(np.concatenate([recurrence.magnitudes for recurrence in recurrences]))
            rates = np.zeros((len(recurrences), len(magnitudes)))
            for row, recurrence in enumerate(recurrences):
                rates[row, np.searchsorted(magnitudes, recurrence.magnitudes)] = recurrence.rates
                rows[recurrence] = first + row
            seismicity = Seismicity(recurrences[0].ruptures, magnitudes, rates, max_distance)
            families.append(SourceFamily(seismicity, first, _common(users[geometry]), siblings, recurrences))
    return families, _activities(source, region, rows)


def _activities(source: Subtree, region: str, rows: dict[Recurrence, int]) -> RecurrenceActivities:
    clusters: dict[tuple[int, ...], int] = {}
    terms: list[list[tuple[int, float]]] = []
    for _, leaf in source.leaves:
        parts = leaf.parts if leaf and leaf.region == region else ()
        own = [(rows[part.recurrence], part.activity) for part in parts]
        if own and leaf.kind == "cluster":
            members = tuple(row for row, _ in own)
            own = [(len(rows) + clusters.setdefault(members, len(clusters)), own[0][1])]
        terms.append(own)
    padded = np.full((len(clusters), max(map(len, clusters), default=0)), NO_MEMBER)
    for index, members in enumerate(clusters):
        padded[index, : len(members)] = members
    return RecurrenceActivities(
        np.cumsum([0, *map(len, terms)], dtype=np.int64),
        np.array([row for own in terms for row, _ in own], np.int64),
        np.array([activity for own in terms for _, activity in own], float),
        len(rows) + len(clusters),
        padded,
    )


def _common(assignments: Sequence[Assignment]) -> Assignment:
    return {
        node: branch
        for node, branch in assignments[0].items()
        if len(node.branches) > 1 and all(other.get(node) == branch for other in assignments)
    }
