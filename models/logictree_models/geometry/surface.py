"""The surface that a rupture source may break: one section, or several linked end to end."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from logictree_models.errors import ModelError
from logictree_models.geometry import sphere, values
from logictree_models.geometry.fault import FaultSection
from logictree_models.geometry.interface import InterfaceSection
from logictree_models.geometry.mesh import Mesh, for_sites, join

Section = FaultSection | InterfaceSection


@dataclass(frozen=True)
class Surface(values.Value):
    """Sections in their order along strike; the top edges of neighbours come within `max_gap` km."""

    sections: tuple[Section, ...]
    max_gap: float = field(default=5.0, compare=False, repr=False)

    def __post_init__(self) -> None:
        self._set(sections=tuple(self.sections))
        if not self.sections:
            raise ModelError("there is no segment to break", "name at least one")
        for index, (before, section) in enumerate(pairwise(self.sections), start=1):
            gap = _gap(before.top_points.tobytes(), section.top_points.tobytes())
            if gap > self.max_gap + 1e-6:
                raise ModelError(
                    f"this segment lies {gap:.2f} km from the one before it, and max_gap is "
                    f"{self.max_gap:g} km",
                    "list the segments in their order along strike, join their traces, or raise max_gap",
                    (index,),
                )

    @property
    def length(self) -> float:
        return sum(section.length for section in self.sections)

    @property
    def area(self) -> float:
        return sum(section.area for section in self.sections)

    @property
    def width(self) -> float:
        return self.area / self.length

    @cached_property
    def depth_range(self) -> tuple[float, float]:
        depths = [section.coarse_mesh.depths for section in self.sections]
        return float(min(map(np.min, depths))), float(max(map(np.max, depths)))

    def distance(self, lon: ArrayLike, lat: ArrayLike) -> Any:
        """The least Rrup: a float for one site, an array for arrays."""
        meshes = [section.coarse_mesh for section in self.sections]
        nodes = max(mesh.depths.size for mesh in meshes)
        return for_sites(lambda frame: np.min([m.distance(frame) for m in meshes], axis=0), lon, lat, nodes)

    def mesh(self) -> Mesh:
        """The sections as one mesh, each turned to run on from the one before."""
        meshes = [section.fine_mesh() for section in self.sections]
        meshes = [m.reversed() if turn else m for m, turn in zip(meshes, self._turns(), strict=True)]
        # A vertical section has no hanging wall of its own, so it takes the side of the others.
        dipping = [m for m, section in zip(meshes, self.sections, strict=True) if not section.vertical]
        lean = sum((m.sides * m.strip_lengths).sum() for m in dipping or meshes[:1])
        for index, section in enumerate(self.sections):
            if section.vertical:
                meshes[index] = replace(meshes[index], sides=np.copysign(meshes[index].sides, lean))
        return join(meshes)

    def _turns(self) -> list[bool]:
        """Which sections to reverse so that the jumps from end to start are shortest in all."""
        ends = [section.top_points[[0, -1]] for section in self.sections]
        best = [(0.0, [False]), (0.0, [True])]
        for before, after in pairwise(ends):
            best = [
                min(
                    (total + float(sphere.arc(before[0 if turns[-1] else 1], start)), [*turns, turn])
                    for total, turns in best
                )
                for turn, start in zip((False, True), after, strict=True)
            ]
        return min(best)[1]


@lru_cache(maxsize=1024)
def _gap(first: bytes, second: bytes) -> float:
    """The least distance between two lines of unit vectors, given as bytes so that it can be cached."""
    lines = [sphere.densify(np.frombuffer(line).reshape(-1, 3), 25) for line in (first, second)]
    apart = sphere.arc(lines[0][:, None], lines[1]).min(axis=1)
    frame = sphere.Frame.about(lines[0][apart.argmin()])
    return float(shapely.distance(*(shapely.linestrings(*frame.equidistant(line)) for line in lines)))
