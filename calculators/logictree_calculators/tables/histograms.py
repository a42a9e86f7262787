"""Many zones at many sites as histograms of distance, and the lines of the table that they need."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from logictree_calculators.family import Seismicity
from logictree_calculators.max_distance import max_distances
from logictree_calculators.motion import Site
from logictree_calculators.ruptures import Batch, ZoneRuptures
from logictree_calculators.ruptures.epicentres import epicentres
from logictree_calculators.ruptures.rectangles import rectangle_fields
from logictree_calculators.tables.lattice import stencils
from logictree_calculators.tables.lines import Layout, Sheaf, layout_of
from logictree_models.arrays import Floats, Ints


class Gathered(NamedTuple):
    """One zone, or one of its layers, at one site. See `histogram_kernel.gather`."""

    layout: Layout
    places: Ints
    nodes: Floats
    rows: Floats


def gather(
    seismicity: Seismicity, site: Site, needs: frozenset[str], breaks: tuple[float, ...] = ()
) -> Iterator[tuple[Gathered, Floats]]:
    """With each, the ruptures that are too near for the table."""
    from logictree_calculators.tables import histogram_kernel as kernel

    ruptures, magnitudes = seismicity.ruptures, seismicity.magnitudes
    assert isinstance(ruptures, ZoneRuptures)
    limits = max_distances(seismicity.max_distance, magnitudes)
    strikes = np.radians([mechanism.strike or 0.0 for mechanism in ruptures.mechanisms(finite=True)])
    for depths, seen in epicentres(
        ruptures.zone, ruptures.step, magnitudes, site.lon, site.lat, seismicity.reach
    ):
        layout = layout_of(ruptures, magnitudes, limits, depths, needs)
        index = np.empty((layout.histograms, 5), np.int64)
        where = seen.repi, seen.east, seen.north, seen.cells, seen.parts, seen.shares
        nodes, rows, near = kernel.gather(
            *where, layout.copies, layout.gatherings, strikes, np.array(breaks, float), *stencils(), index
        )
        yield Gathered(layout, index, nodes.copy(), rows.copy()), near


def counting(counts: Ints) -> Ints:
    """0 to counts[0] - 1, then 0 to counts[1] - 1, and so on."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def near_batches(layout: Layout, near: Floats, needs: frozenset[str], rows: int) -> Iterator[Batch]:
    """Rows come in the layout's order, by magnitude first."""
    copies, counts = np.unique(near[:, 0].astype(np.int64), return_counts=True)
    mechanisms = layout.near[copies][:, [1, 4]]
    for rake, dip in dict.fromkeys(map(tuple, mechanisms.tolist())):
        chosen = (mechanisms == (rake, dip)).all(axis=1)
        _, weights, along, across = near[np.repeat(chosen, counts)].T
        column, _, length, width, _, *rest = np.repeat(layout.near[copies[chosen]].T, counts[chosen], axis=1)
        for start in range(0, len(weights), rows):
            part = slice(start, start + rows)
            ztor, drop, depth = (each[part] for each in rest)
            fields = rectangle_fields(
                length[part], width[part], dip, ztor, drop, depth, along[part], across[part]
            )
            fields = {name: fields[name] for name in needs & fields.keys()} | {"rake": rake, "dip": dip}
            columns, sizes = np.unique(column[part].astype(np.int64), return_counts=True)
            yield Batch.of_counts(columns, sizes, weights[part].copy(), fields)


@dataclass(frozen=True, eq=False)
class Histograms:
    """Every use of a line by a histogram, in the order of the lines and then of their first nodes."""

    sheaves: Floats  # rows of Sheaf, in order
    first_nodes: Ints  # by sheaf
    node_counts: Ints
    first_lines: Ints  # and after the last
    first_uses: Ints  # by line, and after the last
    uses: Ints  # the first node, where the nodes start and stop, and where the rows do
    owners: Ints  # by use: its zone at its site
    columns: Ints
    factors: Floats
    weights: Floats  # by node
    heaviest: Floats  # of the bins between that node and the next
    lumps: Floats  # likewise, from three nodes before
    rows: Floats

    @classmethod
    def of(cls, gathered: list[tuple[int, Gathered]]) -> "Histograms":
        """From each owner's."""
        layouts = dict.fromkeys(each.layout for _, each in gathered)
        sheaves = sorted({sheaf for layout in layouts for sheaf in layout.sheaves})
        numbers: dict[Sheaf, int] = {sheaf: number for number, sheaf in enumerate(sheaves)}
        first_lines = np.cumsum([0, *(sheaf.lines for sheaf in sheaves)])
        own = {layout: np.array([numbers[sheaf] for sheaf in layout.sheaves]) for layout in layouts}
        parts, factors, nodes, rows = [], [], 0, 0
        for owner, (layout, index, its_nodes, its_rows) in gathered:
            filled = (index[:, 2] > index[:, 1])[layout.uses[:, 2]]
            sheaf, line, histogram, column = layout.uses[filled].T
            part = np.empty((len(sheaf), 9), np.int64)
            part[:, :5] = index[histogram] + (0, nodes, nodes, rows, rows)
            part[:, 5], part[:, 6], part[:, 7], part[:, 8] = owner, column, own[layout][sheaf], line
            parts.append(part)
            factors.append(layout.factors[filled])
            nodes, rows = nodes + len(its_nodes), rows + len(its_rows)
        uses = np.concatenate(parts)
        lines = first_lines[uses[:, 7]] + uses[:, 8]
        order = np.lexsort((uses[:, 0], lines))
        first, last = np.full(len(sheaves), 2**30), np.zeros(len(sheaves), np.int64)
        np.minimum.at(first, uses[:, 7], uses[:, 0])
        np.maximum.at(last, uses[:, 7], uses[:, 0] + uses[:, 2] - uses[:, 1])
        return cls(
            np.array(sheaves, float),
            first,
            np.maximum(last - first, 0),
            first_lines,
            np.searchsorted(lines[order], np.arange(first_lines[-1] + 1)),
            uses[order, :5],
            uses[order, 5],
            uses[order, 6],
            np.concatenate(factors)[order],
            np.concatenate([each.nodes[:, 0] for _, each in gathered]),
            np.concatenate([each.nodes[:, 1] for _, each in gathered]),
            np.concatenate([each.nodes[:, 2] for _, each in gathered]),
            np.concatenate([each.rows for _, each in gathered]),
        )
