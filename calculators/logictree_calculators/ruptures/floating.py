"""Ruptures that float on a fault, a linked system or an interface."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from logictree_calculators.ruptures.batch import Batch, Fields, pack
from logictree_calculators.ruptures.collapse import merge_many, one_distance
from logictree_calculators.ruptures.size import HypocentreDepth, RuptureSize, check_step
from logictree_models.arrays import Floats, Ints
from logictree_models.geometry import Surface, sphere
from logictree_models.geometry.mesh import Mesh

MERGED_AT_ONCE = 262_144  # rows
FINER_LANES, LANES_IN_RANGE, FINEST_LANES = 4, 8, 64  # where a density of hypocentres jumps, or is narrow


@dataclass(frozen=True)
class FloatingRuptures:
    """With no `size`, every magnitude breaks the whole surface. `step` is in km."""

    surface: Surface
    rake: float
    size: RuptureSize | None
    hypocentre: HypocentreDepth | None
    step: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rake", float(self.rake))
        object.__setattr__(self, "step", check_step(self.step))

    @property
    def cap(self) -> tuple[Floats, float]:
        """The centre and radius of a circle that holds the surface."""
        shape = _shape(self.surface)
        return shape.centre, shape.radius

    def count(self, magnitudes: Floats) -> int:
        """The ruptures of the plain sum: exact on faults, an estimate on interfaces."""
        lengths, widths = np.array([(section.length, section.width) for section in self.surface.sections]).T
        _, _, along, down = self._fit(np.asarray(magnitudes, dtype=float), lengths, widths)
        return int((along * down).sum())

    def batches(
        self,
        magnitudes: Floats,
        lon: float,
        lat: float,
        max_distance: float | Floats,
        needs: frozenset[str],
        collapse: bool,
        breaks: tuple[float, ...] = (),
        rows: int = 16384,
    ) -> Iterator[Batch]:
        """The ruptures within `max_distance` of a site, merged if `collapse` allows and `needs` permit.

        `max_distance` is one number, or one for each magnitude.
        """
        limits = np.broadcast_to(max_distance, len(magnitudes))
        farthest = float(limits.max(initial=0))
        shape, frame = _shape(self.surface), sphere.Frame(lon, lat)
        if sphere.arc(shape.centre, frame.centre) > farthest + shape.radius or not len(magnitudes):
            return
        plan = _plan(self, np.asarray(magnitudes, dtype=float).tobytes())
        nodes = _nodes(shape.mesh, frame)
        constants: Fields = {"rake": self.rake}
        if shape.dip is not None:
            constants["dip"] = shape.dip
        varying = needs - {"mag", *constants}
        distance = one_distance(varying - {"width"} if shape.even else varying, breaks) if collapse else None

        def within(batch: Batch) -> Batch:
            return batch.where(
                batch.fields["rrup"] <= np.repeat(limits[batch.columns], np.diff(batch.offsets))
            )

        if distance is None:
            for batch in self._plain(plan, shape.mesh, nodes, varying, constants, rows):
                yield from within(batch).split(rows)
            return

        def merged() -> Iterator[Batch]:
            for plain in self._plain(plan, shape.mesh, nodes, {distance}, constants, MERGED_AT_ONCE):
                batch = merge_many(
                    within(plain) if limits.min() < farthest else plain, distance, farthest, breaks
                )
                if "width" in needs:
                    batch.fields["width"] = np.repeat(plan.sizes[batch.columns, 0], np.diff(batch.offsets))
                yield batch

        yield from pack(merged(), rows)

    def _plain(
        self,
        plan: "_Plan",
        mesh: Mesh,
        nodes: Floats,
        names: frozenset[str] | set[str],
        constants: Fields,
        rows: int,
    ) -> Iterator[Batch]:
        computed = {"rrup", *names, *(["hypo_depth"] if self.hypocentre else [])}
        for columns, lanes in _chunks(plan.lanes, rows):
            arrays = _compute(mesh, nodes, plan.sizes[columns], lanes, computed)
            counts, probability = lanes[:, 0] * (lanes[:, 3] - lanes[:, 2]), arrays["probability"]
            fields = constants | {name: arrays[name] for name in ("rrup", *sorted(names))}
            batch = Batch.of_counts(columns, counts, probability, fields)
            if self.hypocentre:
                scale, floor, span = np.repeat(plan.weighting[columns], counts, axis=0).T
                probability *= scale * self.hypocentre.mean_density(arrays["hypo_depth"], span) + floor
                batch = batch.where(probability > 0)
            yield batch

    def _fit(
        self, magnitudes: Floats, lengths: Floats, widths: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Width, area and positions along strike and down dip, on pieces of these lengths and widths."""
        order = np.argsort(widths, kind="stable")
        lengths, widths = lengths[order], widths[order]
        # The area of a rupture that runs from end to end, at each of these widths.
        spanned = np.append(0, np.cumsum(lengths * widths) + widths * (lengths.sum() - np.cumsum(lengths)))
        widths = np.append(0, widths)
        if self.size is None:
            area, width = np.full((2, len(magnitudes)), np.inf)
        else:
            area, width = self.size.area_and_width(magnitudes, self.rake)
            if self.size.scaling.keeps_length:
                area = area * np.minimum(widths[-1] / width, 1)
        area = np.minimum(area, spanned[-1])
        width = np.clip(width, np.interp(area, spanned, widths), widths[-1])
        room = np.array([lengths.sum() * (1 - area / np.interp(width, widths, spanned)), widths[-1] - width])
        along, down = np.maximum(np.ceil(room / self.step - 1e-6), 1)
        return width, area, along, down


class _Shape(NamedTuple):
    mesh: Mesh
    centre: Floats
    radius: float
    dip: float | None  # where it is the same all over
    even: bool  # the width is the same all along


class _Plan(NamedTuple):
    """What no site changes, by magnitude."""

    sizes: Floats  # width, area
    lanes: Ints  # positions along strike and down dip; the first lane, and the one to stop before
    # A position's chance is multiplied by the first times the hypocentre density, plus the second.
    # The third is the km of depth over which that density is averaged.
    weighting: Floats


@lru_cache(maxsize=256)
def _shape(surface: Surface) -> _Shape:
    mesh = surface.mesh()
    centre = sphere.Frame.about(mesh.points).centre
    dip = float(mesh.dips[0, 0]) if np.ptp(mesh.dips) == 0 else None
    return _Shape(mesh, centre, float(sphere.arc(mesh.points, centre).max()), dip, np.ptp(mesh.widths) == 0)


@lru_cache(maxsize=512)
def _plan(ruptures: FloatingRuptures, magnitudes: bytes) -> _Plan:
    mesh = _shape(ruptures.surface).mesh
    halves = mesh.strip_lengths * mesh.strip_widths / 2
    lengths = (np.append(halves, 0) + np.append(0, halves)) / mesh.widths
    width, area, along, down = ruptures._fit(np.frombuffer(magnitudes), lengths, mesh.widths)
    lanes = np.column_stack([along, down, 0 * down, down]).astype(np.int64)
    plan = _Plan(np.column_stack([width, area]), lanes, np.zeros((len(lanes), 3)))
    if ruptures.hypocentre:
        _weigh(plan, mesh, ruptures.hypocentre)
    return plan


def _weigh(plan: _Plan, mesh: Mesh, hypocentre: HypocentreDepth) -> None:
    """Renormalise the densities. Where all are zero, the lane nearest the mean depth takes the whole rate.

    Where the density is abrupt, lanes are finer and each takes its mean, so that none is wholly in or out.
    """
    nodes = _nodes(mesh, sphere.Frame.about(mesh.points))

    def positions(column: int) -> tuple[Floats, Floats]:
        """Their chances and depths, by lane."""
        parts = [
            _compute(mesh, nodes, plan.sizes[column : column + 1], lanes, {"hypo_depth"})
            for _, lanes in _chunks(plan.lanes[column : column + 1], MERGED_AT_ONCE)
        ]
        chances, depths = (np.concatenate([p[name] for p in parts]) for name in ("probability", "hypo_depth"))
        return chances.reshape(plan.lanes[column, 1], -1), depths.reshape(plan.lanes[column, 1], -1)

    for column, (width, _) in enumerate(plan.sizes):
        chances, depths = positions(column)
        span = np.ptp(mesh.depths) * (1 - width / mesh.widths.max()) / len(depths)
        if span > 1e-6 and hypocentre.is_abrupt(depths.min() - span / 2, depths.max() + span / 2, span):
            finer = np.ceil(LANES_IN_RANGE * span / np.ptp(hypocentre.depths))
            finer = int(np.clip(finer, FINER_LANES, FINEST_LANES))
            plan.lanes[column, [1, 3]] *= finer
            (chances, depths), span = positions(column), span / finer
        else:
            span = 0.0
        masses = chances * hypocentre.mean_density(depths, span)
        if len(held := np.flatnonzero(masses.any(axis=1))):
            plan.lanes[column, 2:] = held[0], held[-1] + 1
            plan.weighting[column] = 1 / masses.sum(), 0, span
        else:
            lane = np.abs(depths.mean(axis=1) - hypocentre.mean).argmin()
            plan.lanes[column, 2:] = lane, lane + 1
            plan.weighting[column] = 0, len(depths), 0


def _nodes(mesh: Mesh, frame: sphere.Frame) -> Floats:
    nodes = np.empty(mesh.points.shape)
    nodes[..., 0], nodes[..., 1] = frame.equidistant(mesh.points)
    nodes[..., 2] = mesh.depths
    return nodes


def _chunks(lanes: Ints, rows: int) -> Iterator[tuple[Ints, Ints]]:
    """Columns and their lanes, about `rows` rows at a time. Only a magnitude with more is split."""
    held: list[tuple[int, ...]] = []
    size = 0

    def chunk() -> tuple[Ints, Ints]:
        table = np.array(held, dtype=np.int64)
        return table[:, 0], table[:, 1:].copy()

    for column, (along, down, first, stop) in enumerate(lanes.tolist()):
        most = max(rows // along, 1)
        for start in range(first, stop, most):
            end = min(start + most, stop)
            if held and size + along * (end - start) > rows:
                yield chunk()
                held, size = [], 0
            held.append((column, along, down, start, end))
            size += along * (end - start)
    yield chunk()


def _compute(mesh: Mesh, nodes: Floats, sizes: Floats, lanes: Ints, names: set[str]) -> dict[str, Floats]:
    from logictree_calculators.ruptures import floating_kernel as kernel

    wanted = np.array([name in names for name in kernel.FIELDS])
    wanted[kernel.RX] |= "ry0" in names or "fhw" in names
    wanted[kernel.HYPO_DEPTH] |= "rhyp" in names
    out = np.empty((len(wanted), int((lanes[:, 0] * (lanes[:, 3] - lanes[:, 2])).sum())))
    surface = mesh.shares, mesh.dips, mesh.widths, mesh.strip_lengths, mesh.strip_widths, mesh.sides
    kernel.distances(nodes, *surface, sizes, lanes, wanted, out)
    arrays = dict(zip(kernel.FIELDS, out, strict=True))
    if "fhw" in names:
        arrays["fhw"] = (arrays["rx"] >= 0).astype(float)
    return arrays
