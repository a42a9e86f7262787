"""A large zone's ruptures as the rows of its histograms, for sums that the table does not hold."""

from collections.abc import Iterator, Sequence

import numpy as np

from logictree_calculators.curves import is_tabulated
from logictree_calculators.family import Seismicity, batch_rows
from logictree_calculators.motion import Site, Variant
from logictree_calculators.ruptures import Batch, ZoneRuptures
from logictree_calculators.tables.histograms import Gathered, counting, gather, near_batches
from logictree_calculators.tables.lattice import node_distances
from logictree_calculators.tables.lines import Kind, axis_of, line_fields

LARGE = 200_000  # ruptures
HAIR = 1e-9  # km; keeps a rupture that lies at a break from being rounded below it


def batches_by_distance(
    seismicity: Seismicity, site: Site, variants: Sequence[Variant], periods: int, breaks: tuple[float, ...]
) -> Iterator[Batch]:
    """As `Seismicity.batches`, and several times quicker where the histograms can tell each row's Rrup."""
    needs = _needs(seismicity, variants)
    if needs is None:
        yield from seismicity.batches(site, variants, periods, breaks)
        return
    for found, near in gather(seismicity, site, needs, breaks):
        yield from near_batches(found.layout, near, needs | {"rrup"}, batch_rows(periods))
        yield from _batches(found, needs)


def _needs(seismicity: Seismicity, variants: Sequence[Variant]) -> frozenset[str] | None:
    ruptures, needs = seismicity.ruptures, frozenset().union(*(variant.needs for variant in variants))
    if not (isinstance(ruptures, ZoneRuptures) and is_tabulated(seismicity, variants)) or "rhyp" in needs:
        return None
    if ruptures.count(seismicity.magnitudes) < LARGE:
        return None
    planes = ruptures.mechanisms(finite=True) if ruptures.size else []
    if axis_of(needs) == Kind.RRUP:
        return needs
    if axis_of(needs) == Kind.RJB and all(plane.dip == 90 for plane in planes):
        return needs | {"ztor"}
    # Nothing here measures the error across a fan, so a user's formula of distance does not go through one.
    plain = all(axis_of(variant.needs) == axis_of(variant.median.model.requires) for variant in variants)
    formulas = any(variant.median.factors or variant.median.ln_shifts for variant in variants)
    return needs | {"rrup"} if plain and not formulas and all(p.strike is not None for p in planes) else None


def _batches(found: Gathered, needs: frozenset[str]) -> Iterator[Batch]:
    layout, axis = found.layout, axis_of(needs)
    sheaves = np.array(layout.sheaves, float)[layout.uses[:, 0]]
    for rake, dip in dict.fromkeys(map(tuple, sheaves[:, :2].tolist())):
        chosen = (sheaves[:, :2] == (rake, dip)).all(axis=1)
        _, line, histogram, column = layout.uses[chosen].T
        starts, counts = found.places[histogram, 3], found.places[histogram, 4] - found.places[histogram, 3]
        if not counts.any():
            continue
        place, weights = found.rows[np.repeat(starts, counts) + counting(counts)].T
        by_row = np.repeat(sheaves[chosen].T, counts, axis=1)
        fields = line_fields(by_row, np.repeat(line, counts), node_distances(np.maximum(place, 0)), axis)
        rrup = fields["rrup"]
        fields = {name: fields[name] for name in needs & fields.keys()}
        sizes = np.bincount(column, counts).astype(np.int64)
        fields |= {"rake": rake, "dip": dip, "rrup": rrup + HAIR}
        yield Batch.of_counts(np.arange(len(sizes)), sizes, weights.copy(), fields)
