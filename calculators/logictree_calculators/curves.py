"""The hazard curves of many leaf families under one ground motion, by a shared table where that serves."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from logictree_calculators.exceedance import hazard_curves
from logictree_calculators.family import Block, Seismicity
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import ZoneRuptures
from logictree_calculators.shortcuts import may_tabulate
from logictree_calculators.tables.lines import Kind, axis_of
from logictree_calculators.tables.product import tabulated_curves
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

FEW_EPICENTRES = 8  # are quicker summed than tabulated


def is_tabulated(seismicity: Seismicity, variants: Sequence[Variant]) -> bool:
    ruptures = seismicity.ruptures
    if not (isinstance(ruptures, ZoneRuptures) and may_tabulate(variants)) or ruptures.placement.strict:
        return False
    return ruptures.zone.point_count(ruptures.step) > FEW_EPICENTRES


def joint_curves(
    seismicities: Sequence[Seismicity], variants: Sequence[Variant], block: Block
) -> list[dict[str, Floats]]:
    """As `hazard_curves` of each, within the shortcuts' bound. None depends on which others are given."""
    shared = [each for each in seismicities if is_tabulated(each, variants)]
    found = dict(zip(shared, _tabulated(shared, variants, block) if shared else [], strict=True))
    return [
        {"rates": found[each]} if each in found else hazard_curves(each, variants, block)
        for each in seismicities
    ]


def _tabulated(zones: Sequence[Seismicity], variants: Sequence[Variant], block: Block) -> list[Floats]:
    edges = np.cumsum([0, *(variant.width(block.ln_levels.shape[1]) for variant in variants)])
    found = [np.zeros((len(block.sites), len(block.periods), len(zone.rates), edges[-1])) for zone in zones]
    by_axis: dict[Kind, list[int]] = defaultdict(list)
    for index, variant in enumerate(variants):
        by_axis[axis_of(variant.needs)].append(index)
    reached = [zone.reaches(block.sites) for zone in zones]
    for sites in block.alike(variants, len(block.sites)):
        places = [(zone, site) for zone in range(len(zones)) for site in sites if reached[zone][site]]
        for members in by_axis.values() if places else ():
            columns = np.concatenate([np.arange(edges[index], edges[index + 1]) for index in members])
            pairs = [(zones[zone], site) for zone, site in places]
            for (zone, site), rates in zip(
                places, _pairs(pairs, [variants[i] for i in members], block), strict=True
            ):
                found[zone][site][..., columns] = rates
    return found


def _pairs(pairs: list[tuple[Seismicity, int]], variants: Sequence[Variant], block: Block) -> list[Floats]:
    """Each one's rates by (period, recurrence, level)."""
    try:
        curves, doubtful = tabulated_curves(pairs, variants, block)
    except ModelError:  # perhaps only at a node just beyond the ruptures
        if len(pairs) > 1:
            return [_pairs([pair], variants, block)[0] for pair in pairs]
        return [_summed(*pairs[0], variants, block)]
    stops = np.cumsum([len(zone.rates) for zone, _ in pairs])
    split = np.split(np.concatenate(curves, axis=2).transpose(1, 0, 2), stops[:-1], axis=1)
    return [
        _summed(*pair, variants, block) if doubt else rates
        for pair, rates, doubt in zip(pairs, split, doubtful, strict=True)
    ]


def _summed(zone: Seismicity, site: int, variants: Sequence[Variant], block: Block) -> Floats:
    alone = replace(block, sites=block.sites[site : site + 1], first_site=block.first_site + site)
    return hazard_curves(zone, variants, alone)["rates"][0]
