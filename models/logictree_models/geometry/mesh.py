"""The one form that every surface takes for the calculation: a row of down-dip lines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from logictree_models.arrays import Floats
from logictree_models.geometry.sphere import Frame, cross, dot


@dataclass(frozen=True, eq=False)
class Mesh:
    """Lines run down dip through levels, with layers between those. Strips lie between the lines."""

    points: Floats  # (lines, levels, 3) unit vectors
    depths: Floats  # (lines, levels)
    shares: Floats  # (lines, levels) the part of the local area that lies above each level, 0 to 1
    dips: Floats  # (lines, layers)
    widths: Floats  # (lines,)
    strip_lengths: Floats  # (strips,) zero for the gap between two sections
    strip_widths: Floats  # (strips,) area over length
    sides: Floats  # (strips,) 1 if it dips to the right of the order of the lines, -1 to the left, 0 in a gap

    def reversed(self) -> "Mesh":
        fields = {name: values[::-1] for name, values in vars(self).items()}
        return Mesh(**fields | {"sides": -fields["sides"]})

    def outline(self) -> Floats:
        points = self.points
        return np.concatenate([points[:, 0], points[-1, 1:-1], points[::-1, -1], points[0, -2:0:-1]])

    def distance(self, frame: Frame) -> Floats:
        """The least distance from each centre of a frame of shape (sites, 1), by triangles."""
        x, y = frame.equidistant(self.points.reshape(-1, 3))
        nodes = np.stack([x, y, np.broadcast_to(self.depths.ravel(), x.shape)], axis=-1)
        nodes = nodes.reshape(-1, *self.points.shape)
        a, b, c, d = nodes[:, :-1, :-1], nodes[:, 1:, :-1], nodes[:, 1:, 1:], nodes[:, :-1, 1:]
        return np.minimum(_to_triangle(a, b, c), _to_triangle(a, c, d)).min(axis=(1, 2))


def join(meshes: list[Mesh]) -> Mesh:
    """Sections end to end, with a strip of no area across each gap."""
    levels = max(mesh.depths.shape[1] for mesh in meshes)

    def layered(name: str, count: int) -> Floats:
        arrays = [getattr(mesh, name) for mesh in meshes]
        parts = [array[:, np.minimum(np.arange(count), array.shape[1] - 1)] for array in arrays]
        return np.ascontiguousarray(np.concatenate(parts))

    def strips(name: str) -> Floats:
        return np.concatenate([np.append(getattr(mesh, name), 0.0) for mesh in meshes])[:-1]

    return Mesh(
        layered("points", levels),
        layered("depths", levels),
        layered("shares", levels),
        layered("dips", levels - 1),
        np.concatenate([mesh.widths for mesh in meshes]),
        strips("strip_lengths"),
        strips("strip_widths"),
        strips("sides"),
    )


def for_sites(distance: Callable[[Frame], Floats], lon: ArrayLike, lat: ArrayLike, nodes: int) -> Any:
    """A float for one site, or an array for many, worked out in parts of bounded memory."""
    lons, lats = np.broadcast_arrays(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
    result, size = np.empty(lons.size), max(1, 100_000 // nodes)
    for start in range(0, lons.size, size):
        part = slice(start, start + size)
        result[part] = distance(Frame(lons.ravel()[part, None], lats.ravel()[part, None]))
    return result.reshape(lons.shape) if lons.ndim else float(result[0])


def to_segment(a: Floats, b: Floats) -> Floats:
    """Distance from the origin."""
    step = b - a
    nearest = a + step * np.clip(-dot(a, step) / np.maximum(dot(step, step), 1e-300), 0, 1)[..., None]
    return np.sqrt(dot(nearest, nearest))


def _to_triangle(a: Floats, b: Floats, c: Floats) -> Floats:
    normal = cross(b - a, c - a)
    size = np.sqrt(dot(normal, normal))
    sides = ((a, b), (b, c), (c, a))
    inside = (size > 1e-9) & np.all([dot(cross(p, q), normal) >= 0 for p, q in sides], axis=0)
    to_plane = np.abs(dot(a, normal)) / np.maximum(size, 1e-9)
    return np.where(inside, to_plane, np.min([to_segment(p, q) for p, q in sides], axis=0))
