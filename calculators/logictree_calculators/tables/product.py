"""The curves of many zones at sites of one ground: their histograms times one table of exceedance.

The table is made, used and dropped a few lines at a time. Each zone's curves come out the same, to the last
bit, whichever others are computed with it.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from logictree_calculators.exceedance import epsilon_range, ln_levels_of, summed
from logictree_calculators.family import Block, Seismicity, batch_rows, by_median
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import Batch
from logictree_calculators.tables.histograms import Histograms, counting, gather, near_batches
from logictree_calculators.tables.lattice import node_distances
from logictree_calculators.tables.lines import FAN, Kind, axis_of, line_fields
from logictree_models.arrays import Floats, Ints

DENSE_VALUES = 2**22  # nodes x uses, of the lines that are tabulated together
STAND_IN_EPSILONS = (1.5, 4.0)  # about where the error is estimated


class _Part(NamedTuple):
    """Some lines of the table, of one mechanism."""

    batch: Batch
    magnitudes: Floats
    lines: Ints  # as `table_kernel` reads them
    fans: Ints  # by (line of a fan, node of any fan): the row of the batch


def tabulated_curves(
    pairs: Sequence[tuple[Seismicity, int]], variants: Sequence[Variant], needs: frozenset[str], block: Block
) -> tuple[list[Floats], Floats]:
    """For each variant, rates by (period, level, each pair's recurrences); and each one's doubt.

    The doubt is the estimated relative error from corners in the models. A pair is a zone and a site of
    the block. `needs` fix all that the variants read of a rupture.
    """
    from logictree_calculators import kernels
    from logictree_calculators.tables import table_kernel

    site = pairs[0][1]
    starts = np.cumsum([0, *(len(seismicity.rates) for seismicity, _ in pairs)])
    levels = [ln_levels_of(variant, block, site) for variant in variants]
    curves = [np.zeros((*each.shape, starts[-1])) for each in levels]
    gathered = []
    for owner, (seismicity, at) in enumerate(pairs):
        for found, near in gather(seismicity, block.sites[at], needs):
            gathered.append((owner, found))
            if len(near):
                batches = near_batches(found.layout, near, needs, batch_rows(len(block.periods)))
                for total, own in zip(
                    summed(batches, seismicity.magnitudes, variants, block, at), curves, strict=True
                ):
                    for period, by_magnitude in enumerate(total):
                        product = np.zeros((len(seismicity.rates), own.shape[1]))
                        kernels.add_product(seismicity.rates, by_magnitude, product)
                        own[period, :, starts[owner] : starts[owner + 1]] += product.T
    if not gathered:
        return curves, np.zeros(len(pairs))
    held = Histograms.of(gathered)
    del gathered

    rates = np.concatenate([seismicity.rates.T.ravel() for seismicity, _ in pairs])
    recurrences, columns = np.diff(starts), np.array([len(seismicity.magnitudes) for seismicity, _ in pairs])
    first_rate = (np.cumsum(recurrences * columns) - recurrences * columns)[held.owners]
    counts = recurrences[held.owners]
    uses = np.column_stack([held.uses, starts[held.owners], counts, first_rate + held.columns * counts])
    slots = (np.cumsum(columns) - columns)[held.owners] + held.columns
    sums = np.zeros((len(STAND_IN_EPSILONS), columns.sum(), 3))
    histograms = held.factors, held.weights, held.heaviest

    for part in _parts(held, needs, batch_rows(len(block.periods))):
        dense = table_kernel.spread_out(part.lines, uses, held.factors, held.weights)
        motions = block.motions(part.batch, part.magnitudes, site)
        roughness, bends, stand_in = np.zeros((3, len(part.batch)))
        for median, members in by_median(variants):
            ln_median = np.ascontiguousarray(motions.ln_median(median))
            for index in members:
                scatter = variants[index].scatter
                found_sigmas, by_run = motions.sigmas(scatter, median.model)
                sigmas = np.array(found_sigmas)
                sigmas = np.repeat(sigmas, np.diff(part.batch.offsets), axis=2) if by_run else sigmas
                shares = np.array([component.probability for component in scatter.components])
                table = ln_median, sigmas, shares, *epsilon_range(scatter), levels[index], part.lines
                table_kernel.add_lines(
                    *table, *dense, uses, held.factors, held.lumps, held.rows, rates, curves[index]
                )
                table_kernel.add_roughness(ln_median, sigmas[0], part.lines, roughness)
                if part.fans.size:
                    bends[part.fans] = np.maximum(bends[part.fans], _bends(ln_median, sigmas[0], part.fans))
                if index == 0:
                    stand_in = ln_median[0] / variants[0].least_sigma
        for epsilon, total in zip(STAND_IN_EPSILONS, sums, strict=True):
            hazard = np.exp(epsilon * np.maximum(stand_in, -80))
            table_kernel.add_doubt(hazard, roughness, bends, part.lines, uses, *histograms, slots, total)

    for own, ln_levels in zip(curves, levels, strict=True):
        table_kernel.keep_falling(own, np.argsort(ln_levels, axis=1, kind="stable"))
    return curves, _doubts([seismicity for seismicity, _ in pairs], sums)


def _parts(held: Histograms, needs: frozenset[str], rows: int) -> Iterator[_Part]:
    used = np.flatnonzero(held.node_counts)
    sizes = held.node_counts[used] * np.diff(held.first_lines)[used]
    uses = np.diff(held.first_uses[held.first_lines])[used]
    sizes = np.maximum(sizes, held.node_counts[used] * uses * rows // DENSE_VALUES)
    new = (np.diff(held.sheaves[used, :2], axis=0) != 0).any(axis=1) | (np.diff(np.cumsum(sizes) // rows) > 0)
    for start, stop in pairwise([0, *(np.flatnonzero(new) + 1).tolist(), len(used)] if len(used) else []):
        yield _part(held, used[start:stop], needs)


def _part(held: Histograms, sheaves: Ints, needs: frozenset[str]) -> _Part:
    widths = np.diff(held.first_lines)[sheaves]
    sheaf, within = np.repeat(sheaves, widths), counting(widths)
    counts, line = held.node_counts[sheaf], held.first_lines[sheaf] + within
    stops = np.cumsum(counts)
    lines = np.column_stack(
        [stops - counts, stops, held.first_nodes[sheaf], held.first_uses[line], held.first_uses[line + 1]]
    )
    x = node_distances(np.repeat(held.first_nodes[sheaf], counts) + counting(counts))
    by_row = np.repeat(held.sheaves[sheaf].T, counts, axis=1)
    fields = line_fields(by_row, np.repeat(within, counts), x, axis_of(needs))
    rake, dip = held.sheaves[sheaves[0], :2].tolist()
    fields = {name: fields[name] for name in (needs | {"rrup"}) & fields.keys()} | {"rake": rake, "dip": dip}
    batch = Batch.of_counts(np.arange(len(sheaves)), held.node_counts[sheaves] * widths, x, fields)
    leading = np.flatnonzero((held.sheaves[sheaf, 3] == Kind.FAN) & (within == 0))
    nodes = np.repeat(lines[leading, 0], counts[leading]) + counting(counts[leading])
    fans = nodes + np.arange(len(FAN))[:, None] * np.repeat(counts[leading], counts[leading])
    return _Part(batch, -held.sheaves[sheaves, 2], lines, fans)


def _bends(ln_median: Floats, sigma: Floats, fans: Ints) -> Floats:
    """The error of interpolating between the lines of a fan, in sigmas, on each side of the rupture."""
    found, epsilon = np.empty(fans.shape), max(STAND_IN_EPSILONS)
    for side in (FAN < 0, FAN > 0):
        steps = np.diff(ln_median[:, fans[side]], axis=1) / sigma[:, None, fans[0]]
        error = epsilon * (steps**2).mean(axis=1) + abs(np.diff(steps, axis=1)).mean(axis=1)
        found[side] = error.max(axis=0) / 12
    return found


def _doubts(zones: Sequence[Seismicity], sums: Floats) -> Floats:
    """The error of each zone's stand-in for hazard, as a share of it."""
    rates = np.concatenate([zone.rates.max(axis=0) for zone in zones])
    starts = np.cumsum([0, *(len(zone.magnitudes) for zone in zones[:-1])])
    hazard = np.add.reduceat(rates * sums[..., 0], starts, axis=1)
    error = np.add.reduceat(rates * (abs(sums[..., 1]) + np.sqrt(sums[..., 2])), starts, axis=1)
    return (np.array(STAND_IN_EPSILONS)[:, None] * error / np.maximum(hazard, 1e-300)).max(axis=0)
