"""The hazard curves of many leaf families under one ground motion, by a shared table where that serves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from logictree_calculators.exceedance import hazard_curves
from logictree_calculators.family import Block, Seismicity, site_vectors
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import ZoneRuptures
from logictree_calculators.shortcuts import may_tabulate
from logictree_calculators.tables.lines import Kind, axis_of
from logictree_calculators.tables.product import tabulated_curves
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

FEW = 8  # a zone with no more epicentres, or magnitudes, is quickly summed
# A zone is summed after all where the table's estimated error is greater than DOUBT. Over many ruptures the
# errors cancel more than the estimate allows for, and the sum is dear.
DOUBT, DOUBT_OF_MANY, MANY_RUPTURES = 0.002, 0.01, 10_000


def is_tabulated(seismicity: Seismicity, variants: Sequence[Variant]) -> bool:
    ruptures = seismicity.ruptures
    if not (isinstance(ruptures, ZoneRuptures) and may_tabulate(variants)) or ruptures.placement.strict:
        return False
    return min(ruptures.zone.point_count(ruptures.step), len(seismicity.magnitudes)) > FEW


def seconds_in_table(seismicity: Seismicity, variants: Sequence[Variant], levels: int) -> float:
    """A rough cost at one site and period, for sizing tasks."""
    lines = len(seismicity.magnitudes) * (1 if all(axis_of(v.needs) != Kind.FAN for v in variants) else 20)
    gathering = 3e-9 * min(seismicity.ruptures.count(seismicity.magnitudes), 1e6)
    return 3e-4 + gathering + 4e-8 * lines * sum(variant.width(levels) for variant in variants)


def joint_curves(
    seismicities: Sequence[Seismicity], variants: Sequence[Variant], block: Block
) -> list[dict[str, Floats]]:
    """As `hazard_curves` of each, within the shortcuts' bound. None depends on which others are given."""
    shared = [each for each in seismicities if is_tabulated(each, variants)]
    found = _tabulated(shared, variants, block) if shared else {}
    return [
        {"rates": found[each]} if each in found else hazard_curves(each, variants, block)
        for each in seismicities
    ]


def _tabulated(
    zones: Sequence[Seismicity], variants: Sequence[Variant], block: Block
) -> dict[Seismicity, Floats]:
    edges = np.cumsum([0, *(variant.width(block.ln_levels.shape[1]) for variant in variants)])
    shape = len(block.sites), len(block.periods)
    found = {zone: np.zeros((*shape, len(zone.rates), edges[-1])) for zone in zones}
    places = site_vectors(block.sites)
    reached = {zone: zone.reaches(places) for zone in zones}
    for sites, upright in product(block.alike(variants, len(block.sites)), (False, True)):
        alike = (zone for zone in zones if _is_upright(zone) == upright)
        own = {zone: [site for site in sites if reached[zone][site]] for zone in alike}
        for needs, members in _by_axis(variants, upright) if own else ():
            columns = np.concatenate([np.arange(edges[index], edges[index + 1]) for index in members])
            for (zone, site), rates in _on_one_ground(
                own, [variants[i] for i in members], needs, block
            ).items():
                found[zone][site][..., columns] = rates
    return found


def _is_upright(zone: Seismicity) -> bool:
    """Whether its ruptures are vertical, with one Ztor. Rrup then follows from Rjb."""
    ruptures = zone.ruptures
    assert isinstance(ruptures, ZoneRuptures)
    return ruptures.placement.top_depth is not None and all(m.dip == 90 for m in ruptures.zone.mechanisms)


def _by_axis(variants: Sequence[Variant], upright: bool) -> list[tuple[frozenset[str], list[int]]]:
    """The variants that can share histograms, with what those must tell apart."""
    groups: dict[Kind, dict[int, frozenset[str]]] = defaultdict(dict)
    for index, variant in enumerate(variants):
        needs = variant.needs
        if upright and axis_of(by_rjb := needs - {"rrup"} | {"rjb", "ztor"}) == Kind.RJB:
            needs = by_rjb
        groups[axis_of(needs)][index] = needs
    return [(frozenset().union(*group.values()), list(group)) for group in groups.values()]


def _on_one_ground(
    sites: dict[Seismicity, list[int]], variants: Sequence[Variant], needs: frozenset[str], block: Block
) -> dict[tuple[Seismicity, int], Floats]:
    """Each zone's rates at each of its sites, by (period, recurrence, level)."""
    pairs = [(zone, site) for zone, its_sites in sites.items() for site in its_sites]
    if not pairs:
        return {}
    try:
        curves, doubts = tabulated_curves(pairs, variants, needs, block)
    except ModelError:  # perhaps only at a node just beyond one zone's ruptures
        if len(sites) == 1:
            return _summed(pairs, variants, block)
        parts = (
            _on_one_ground({zone: its_sites}, variants, needs, block) for zone, its_sites in sites.items()
        )
        return {pair: rates for part in parts for pair, rates in part.items()}
    stops = np.cumsum([len(zone.rates) for zone, _ in pairs])
    split = np.split(np.concatenate(curves, axis=1).transpose(0, 2, 1), stops[:-1], axis=1)
    doubtful = [pair for pair, doubt in zip(pairs, doubts, strict=True) if _too_great(doubt, pair[0])]
    return dict(zip(pairs, split, strict=True)) | _summed(doubtful, variants, block)


def _too_great(doubt: float, zone: Seismicity) -> bool:
    if doubt > DOUBT_OF_MANY:
        return True
    return doubt > DOUBT and zone.ruptures.count(zone.magnitudes) < MANY_RUPTURES


def _summed(
    pairs: list[tuple[Seismicity, int]], variants: Sequence[Variant], block: Block
) -> dict[tuple[Seismicity, int], Floats]:
    found: dict[tuple[Seismicity, int], Floats] = {}
    for zone, group in groupby(pairs, lambda pair: pair[0]):
        own = list(group)
        sites = tuple(block.sites[site] for _, site in own)
        part = replace(block, sites=sites, first_site=block.first_site + own[0][1])
        found |= zip(own, hazard_curves(zone, variants, part)["rates"], strict=True)
    return found
