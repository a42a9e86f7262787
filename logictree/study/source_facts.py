"""What a reviewer checks first of each source: size, dip direction, magnitudes, moment rate and distance."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from logictree.schema.source_schema import COMPASS
from logictree.study.renewal import long_term_parts
from logictree.study.settings import Settings
from logictree.study.sources import Recurrence, SourceLeaf
from logictree.tree.tree import Subtree, Tree
from logictree_calculators.motion import Site
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.arrays import Floats
from logictree_models.geometry import FaultSection, Surface, sphere


@dataclass(frozen=True, eq=False)
class SourceFacts:
    subtree: Subtree
    weights: Floats  # of its leaves
    sites: tuple[Site, ...]

    @cached_property
    def recurrences(self) -> list[Recurrence]:
        return list(
            dict.fromkeys(part.recurrence for _, leaf in self.subtree.leaves if leaf for part in leaf.parts)
        )

    @cached_property
    def likeliest(self) -> SourceLeaf:
        """Of the leaves that have earthquakes."""
        leaves = (self.subtree.leaves[index][1] for index in np.argsort(-self.weights, kind="stable"))
        return next(leaf for leaf in leaves if leaf and leaf.parts)

    @cached_property
    def magnitudes(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest, in each region."""
        ranges: dict[str, list[float]] = {}
        pairs = (
            (leaf.region, part.recurrence) for _, leaf in self.subtree.leaves if leaf for part in leaf.parts
        )
        for region, recurrence in dict.fromkeys(pairs):
            ranges.setdefault(region, []).extend(recurrence.mfd.magnitude_range)
        return {region: (min(ends), max(ends)) for region, ends in ranges.items()}

    @property
    def regions(self) -> list[str]:
        return list(self.magnitudes)

    @cached_property
    def bodies(self) -> list[Any]:
        """Its distinct surfaces and zones."""
        ruptures = {id(recurrence.ruptures): recurrence.ruptures for recurrence in self.recurrences}.values()
        return list(
            dict.fromkeys(
                each.surface if isinstance(each, FloatingRuptures) else each.zone for each in ruptures
            )
        )

    @cached_property
    def sections(self) -> list[Any]:
        return list(
            dict.fromkeys(
                section for body in self.bodies if isinstance(body, Surface) for section in body.sections
            )
        )

    @cached_property
    def distances(self) -> Floats:
        """The least Rrup of any leaf, at each site; for finite ruptures in a zone, a lower bound of it."""
        return self.distance(
            np.array([site.lon for site in self.sites]), np.array([site.lat for site in self.sites])
        )

    def distance(self, lon: Floats, lat: Floats) -> Floats:
        found = [Surface((section,)).distance(lon, lat) for section in self.sections]
        for zone, reach in self._reaches.items():
            found.append(np.maximum(zone.distance(lon, lat) - reach, zone.depth_range[0]))
        return np.min(found, axis=0)

    def may_lie_within(self, limit: float, points: Floats) -> bool:
        """A quick first look, for unit vectors: false where `distance` is surely greater at them all."""
        caps = ((zone.cap, reach) for zone, reach in self._reaches.items())
        near = (
            (sphere.arc(points, centre) <= radius + reach + limit).any() for (centre, radius), reach in caps
        )
        return len(points) > 0 and (bool(self.sections) or any(near))

    @cached_property
    def _reaches(self) -> dict[Any, float]:
        """For each zone, the most km by which a rupture can extend from its hypocentre."""
        largest: dict[Any, float] = {}
        for recurrence in self.recurrences:
            if not isinstance(ruptures := recurrence.ruptures, FloatingRuptures):
                largest[ruptures] = max(largest.get(ruptures, 0.0), recurrence.mfd.magnitude_range[1])
        reaches: dict[Any, float] = {}
        for ruptures, magnitude in largest.items():
            zone, (upper, lower) = ruptures.zone, ruptures.zone.depth_range
            reaches.setdefault(zone, 0.0)
            for dip, rake in {(m.dip, m.rake) for m in zone.mechanisms} if ruptures.size else ():
                (area,), (width,) = ruptures.size.area_and_width(np.array([magnitude]), rake)
                width = min(width, (lower - upper) / math.sin(math.radians(dip)))
                reaches[zone] = max(reaches[zone], math.hypot(area / width / 2, width))
        return reaches

    def summary(self) -> dict[str, Any]:
        """Ranges are over the leaves, and in a fault system over its rupture sources too."""
        active = np.array([leaf is not None for _, leaf in self.subtree.leaves])
        found: dict[str, Any] = {
            "name": self.subtree.name,
            "leaves": int(active.sum()),
            "weight": round(float(self.weights[active].sum()), 9),
        }
        if not self.recurrences:
            return found
        per_event = cache(lambda recurrence: recurrence.mfd.moment_per_event * float(recurrence.rates.sum()))
        moments = np.array(
            [
                sum(p.activity * per_event(p.recurrence) for p in long_term_parts(leaf))
                for _, leaf in self.subtree.leaves
                if leaf
            ]
        )
        dipping = [
            section
            for section in self.sections
            if not (isinstance(section, FaultSection) and section.vertical)
        ]
        directions = dict.fromkeys(COMPASS[round(section.dip_azimuth / 22.5) % 16] for section in dipping)
        return found | {
            "kinds": list(dict.fromkeys(leaf.kind for _, leaf in self.subtree.leaves if leaf)),
            "regions": self.regions,
            "length": _span([body.length for body in self.bodies if isinstance(body, Surface)]),
            "area": _span([body.area for body in self.bodies]),
            "dip_directions": list(directions) or (["vertical"] if self.sections else []),
            "magnitude": _span([end for ends in self.magnitudes.values() for end in ends]),
            "mean_moment_rate": math.fsum(moments * self.weights[active]),
            "distance": _span(self.distances.tolist() if self.sites else []),
        }


def _span(values: list[float]) -> list[float] | None:
    return [float(min(values)), float(max(values))] if values else None


def source_facts(tree: Tree, settings: Settings | None) -> list[SourceFacts]:
    weights, sites = tree.weights(), tuple(settings.sites.values()) if settings else ()
    return [
        SourceFacts(subtree, table.leaf_weights(weights), sites)
        for subtree, table in zip(tree.sources, tree.space.tables, strict=False)
    ]
