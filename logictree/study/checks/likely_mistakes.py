"""Warns of input that is valid but probably a mistake."""

from collections.abc import Iterator

import numpy as np

from logictree.problems import Problem, once_each
from logictree.study.checks.defaults import biasing_defaults
from logictree.study.checks.digitising import digitising_slips
from logictree.study.checks.model_ranges import model_ranges
from logictree.study.checks.steps import coarse_steps
from logictree.study.settings import Settings
from logictree.study.source_facts import SourceFacts
from logictree.tree.nodes import Expression, locate
from logictree.tree.tree import Subtree, Tree
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.arrays import Floats
from logictree_models.geometry.sphere import vectors

OVERSIZE = 10.0  # times the fault's area: about a magnitude unit more than it can hold
AMPLE_DISTANCE = 1000.0  # km: a max_distance that no one need raise
ADJOINING = 50.0  # km


def likely_mistakes(
    sources: list[SourceFacts], tree: Tree, settings: Settings | None, run_file: Expression
) -> list[Problem]:
    facts = [each for each in sources if each.recurrences]
    found = [*_twins(facts), *(mistake for each in facts for mistake in _oversized(each))]
    found += [mistake for each in facts for mistake in digitising_slips(each)]
    found += biasing_defaults(facts, tree)
    if settings:
        found += _out_of_range(run_file, settings, facts)
        found += [mistake for region in tree.regions for mistake in model_ranges(region, settings, facts)]
        found += coarse_steps(facts, tree, settings, run_file)
    return once_each(found)


def _warning(facts: SourceFacts, keys: tuple[str, ...], message: str, fix: str) -> Problem:
    subtree = facts.subtree
    assignment = next(assignment for assignment, leaf in subtree.leaves if leaf)
    return Problem(locate(subtree.expression, assignment, keys, "")[0], subtree.name, message, fix)


def _twins(facts: list[SourceFacts]) -> Iterator[Problem]:
    """Sources that share a node may be alternatives for one another, unless they are active alike."""
    seen: dict[object, SourceFacts] = {}
    for each in facts:
        leaves = frozenset(
            (leaf.region, *((id(part.recurrence), part.activity) for part in leaf.parts))
            for _, leaf in each.subtree.leaves
            if leaf
        )
        first = seen.setdefault(leaves, each)
        if first is not each and _coexist(first.subtree, each.subtree):
            yield _warning(
                each, (), f"this source is the same as {first.subtree.name}", "remove one, or it counts twice"
            )


def _coexist(first: Subtree, second: Subtree) -> bool:
    common = {node for leaf in first.leaves for node in leaf[0]} & {
        node for leaf in second.leaves for node in leaf[0]
    }
    ways = [
        {frozenset(p for p in a.items() if p[0] in common) for a, leaf in subtree.leaves if leaf}
        for subtree in (first, second)
    ]
    return bool(ways[0] & ways[1])


def _oversized(facts: SourceFacts) -> Iterator[Problem]:
    largest: dict[int, tuple[FloatingRuptures, float]] = {}
    for recurrence in facts.recurrences:
        if isinstance(ruptures := recurrence.ruptures, FloatingRuptures) and ruptures.size:
            # A WAACY tail stands for ruptures that run on beyond the fault, so its mchar is what must fit.
            magnitude = recurrence.mfd.characteristic_magnitude
            largest[id(ruptures)] = ruptures, max(magnitude, largest.get(id(ruptures), (None, 0.0))[1])
    for ruptures, magnitude in largest.values():
        assert ruptures.size
        length, width = ruptures.size.scaling.dimensions(
            np.array([magnitude]), ruptures.rake, ruptures.size.aspect_ratio
        )
        area = ruptures.surface.area
        if length[0] * width[0] > OVERSIZE * area and length[0] > 2 * ruptures.surface.length:
            needed = length[0] * width[0]
            message = f"M {magnitude:.2f} needs about {needed:,.0f} km2, and the fault has {area:,.0f}"
            yield _warning(facts, ("mfd",), message, "check the magnitude, the trace and the depths")
            return


def _within(source: SourceFacts, limit: float, lon: Floats, lat: Floats) -> bool:
    return source.may_lie_within(limit, vectors(lon, lat)) and source.distance(lon, lat).min() <= limit


def _adjoins(source: SourceFacts, others: list[SourceFacts]) -> bool:
    outline = source.sections[0].outline if source.sections else source.bodies[0].outlines[0]
    lon, lat = outline[:: -(-len(outline) // 8), :2].T
    return any(_within(other, ADJOINING, lon, lat) for other in others)


def _out_of_range(run_file: Expression, settings: Settings, facts: list[SourceFacts]) -> list[Problem]:
    found = []
    lon, lat = np.array([(site.lon, site.lat) for site in settings.sites.values()]).T
    swappable = abs(lon) <= 90
    reach = [
        max(settings.run.integration.in_region("max_distance", region) for region in each.regions)
        for each in facts
    ]
    in_range = [each for each, limit in zip(facts, reach, strict=True) if each.distances.min() <= limit]
    for each, limit in zip(facts, reach, strict=True):
        # The far sources of a regional model are neither misplaced nor cut off too soon.
        if each not in in_range and not (limit >= AMPLE_DISTANCE and _adjoins(each, in_range)):
            message = (
                f"it lies {each.distances.min():,.0f} km from the nearest site, "
                f"beyond max_distance ({limit:g} km), and adds nothing"
            )
            swapped = _within(each, limit, lat[swappable], lon[swappable])
            mirrored = _within(each, limit, np.append(-lon, lon), np.append(lat, -lat))
            fix = (
                "are lon and lat swapped, here or in the sites? lon comes first"
                if swapped
                else "is a minus sign lost, here or in the sites? west and south are negative"
                if mirrored and each.distances.min() > 2 * limit
                else "check its coordinates, or raise max_distance"
            )
            found.append(_warning(each, (), message, fix))
    if len(found) == len(facts) > 1:
        found.clear()  # with every source out of range, it is the sites that are misplaced
    if len(found) < len(facts):
        reached = np.any([each.distances <= limit for each, limit in zip(facts, reach, strict=True)], axis=0)
        if len(alone := np.flatnonzero(~reached)):
            names = list(settings.sites)
            listed = ", ".join(names[index] for index in alone[:5]) + (
                f" and {len(alone) - 5} more" if len(alone) > 5 else ""
            )
            position = locate(run_file, {}, ("sites", int(alone[0])), "")[0]
            fix = "check whether lon and lat are swapped, or have the wrong sign"
            found.append(Problem(position, "sites", f"no source lies within max_distance of {listed}", fix))
    return found
