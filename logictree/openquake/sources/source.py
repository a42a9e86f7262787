"""A source as OpenQuake holds it, and the mapping that stands for it in an SSC file."""

import math
from dataclasses import dataclass
from typing import Any

from logictree.openquake.reach import Reach
from logictree.openquake.sources.geometry import Geometry, Panels, Zone
from logictree.openquake.sources.listed import Cluster, RuptureList
from logictree.openquake.sources.recurrence import ByPoint, Listed, Recurrence, counted
from logictree.openquake.sources.scaling import POINT, scaling_field
from logictree.problems import Position

_NO_MFD = Listed((), ())  # where the geometry lists ruptures with their rates


@dataclass(frozen=True)
class Conventions:
    """What a job sets for all the sources of a region."""

    region: str  # our name for it
    reach: Reach
    magnitude_step: float | None
    shift_hypocentre: bool
    reads: frozenset[str]  # what its ground-motion models read of a rupture


@dataclass(frozen=True)
class Source:
    """This is what a branch set changes."""

    id: str
    title: str
    tag: str
    region: str
    position: Position
    geometry: Geometry | RuptureList | Cluster
    mfd: Recurrence | ByPoint = _NO_MFD
    relation: str | None = None  # none where the whole surface breaks
    aspect_ratio: float = 1.0
    rake: float = 0.0
    planes: tuple[tuple[float, ...], ...] = ()  # strike, dip, rake, probability
    depths: tuple[tuple[float, ...], ...] = ()  # depth, probability
    own_hypocentres: bool = False  # on a fault, where ours are at the ruptures' centres

    def fields(self, given: Conventions) -> dict[str, Any] | None:
        """None if it has no events."""
        if isinstance(self.geometry, RuptureList | Cluster):
            listed = self.geometry.fields(given.reach)
            return listed and {"kind": listed["kind"], "region": given.region} | listed
        recurrence = self.mfd.fields(given.reach, given.magnitude_step)
        if recurrence is None:
            return None
        shape = self.geometry.fields()
        fields = {"kind": shape["kind"], "region": given.region} | shape
        if isinstance(self.geometry, Zone):
            return self._zone(self.geometry, fields, recurrence, given)
        fields["rake"] = _degrees(self.rake)
        if isinstance(self.geometry, Panels) and not isinstance(self.mfd, ByPoint):
            bins, segments = counted(self.mfd, given.reach), list(shape["segments"])
            pairs = zip(bins.magnitudes, bins.rates, strict=True)
            return fields | {
                "ruptures": [{"segments": segments, "magnitude": m, "rate": r} for m, r in pairs]
            }
        rupture = self._sizes(self.relation, [self.rake]) if self.relation else "whole"
        return fields | recurrence | {"rupture": rupture}

    def _sizes(self, relation: str, rakes: list[float]) -> dict[str, Any]:
        return {"scaling": scaling_field(relation, rakes), "aspect_ratio": self.aspect_ratio}

    def _zone(
        self, zone: Zone, fields: dict[str, Any], recurrence: dict[str, Any], given: Conventions
    ) -> dict[str, Any]:
        depths = [{"depth": zone.within(depth), "probability": chance} for depth, chance in self.depths]
        fields["depths"] = depths if len(depths) > 1 else [depths[0]["depth"]]
        fields["mechanisms"] = [
            {"strike": _degrees(strike), "dip": dip, "rake": _degrees(rake), "probability": chance}
            for strike, dip, rake, chance in self.planes
        ]
        if self.relation == POINT and not self.has_hanging_wall(given):
            del fields["upper_depth"], fields["lower_depth"]
            return fields | recurrence | {"rupture": "point"}
        rupture = self._sizes(self.relation or POINT, [plane[2] for plane in self.planes])
        rupture["fixed_epicentre" if given.shift_hypocentre else "fixed_hypocentre"] = True
        return fields | recurrence | {"rupture": rupture}

    def has_hanging_wall(self, given: Conventions) -> bool:
        return "rx" in given.reads and any(dip != 90 for _, dip, _, _ in self.planes)


def _degrees(angle: float) -> float | str:
    """With its unit, where validation might take it for radians."""
    return f"{angle:.10g} deg" if abs(angle) < math.tau and angle % 1 else angle
