"""Reads a rupture set: whole ruptures of named segments, each with its own magnitude and rate."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from logictree.problems import suggest
from logictree.schema.fields import lower_case
from logictree.schema.mistakes import Memo, gather, mapping, parse, refuse, under
from logictree.schema.rupture_set_schema import ListedRupture, RuptureSet
from logictree.schema.source_schema import Segment
from logictree.study.shapes import Layout, Section
from logictree.study.sources import Recurrence, RuptureSource, SourceLeaf
from logictree_calculators.ruptures import FloatingRuptures
from logictree_calculators.ruptures.given_hypocentre import RuptureFromHypocentre
from logictree_models.geometry import Surface, sphere
from logictree_models.geometry.values import check_depth
from logictree_models.mfd import MFD, MFDS
from logictree_models.units import doubt

OFF_THE_RUPTURE = 20.0  # km
_WHOLE = {"rake": 0.0, "rupture": "whole"}  # a segment is read as a source, for its surface alone


def is_rupture_set(value: dict[str, Any]) -> bool:
    return lower_case(value.get("kind")) == "rupture_set"


class RuptureSetReader:
    def __init__(
        self,
        layout: Callable[[dict[str, Any]], Layout],
        binned: Callable[[MFD, FloatingRuptures], Recurrence],
    ) -> None:
        self._layout, self._binned = layout, binned
        self._memo = Memo()
        self._equal: dict[FloatingRuptures, FloatingRuptures] = {}

    def leaf(self, value: dict[str, Any]) -> SourceLeaf | None:
        return self._memo(tuple((key, id(item)) for key, item in value.items()), (), self._read, value)

    def _read(self, value: dict[str, Any]) -> SourceLeaf | None:
        source = parse(RuptureSet, value, ("nodes", "note"))
        if not source.active:
            raise refuse("only true and false switch a source on and off", "write false", "active")
        read = gather(partial(self._section, *item, value["region"]) for item in source.segments.items())
        sections = dict(zip(source.segments, read, strict=True))
        steps = (
            partial(self._ruptures, source, index, sections, value) for index in range(len(source.ruptures))
        )
        # Entries that differ only in magnitude share their distances.
        rates: dict[tuple[FloatingRuptures, tuple[str, ...]], dict[float, float]] = {}
        for entry, ruptures in zip(source.ruptures, gather(steps), strict=True):
            if entry.rate:
                own = rates.setdefault((ruptures, entry.segments), {})
                own[entry.magnitude] = own.get(entry.magnitude, 0) + entry.rate
        parts = tuple(
            RuptureSource(self._recurrence(ruptures, tuple(sorted(own.items()))), 1.0, segments)
            for (ruptures, segments), own in rates.items()
        )
        return SourceLeaf("rupture_set", source.region, parts) if parts else None

    def _section(self, name: str, given: Any, region: Any) -> Section:
        with under("segments", name):
            segment = parse(Segment, mapping(given, "{edges: ...} or {trace: ..., dip: ..., ...}"))
            if segment.rate:
                raise refuse("a segment of a rupture set has no rate", "give its ruptures theirs", "rate")
            kind = "interface" if segment.edges else "fault"
            return self._layout({"kind": kind, "region": region, **_WHOLE, **given}).sections[""]

    def _ruptures(
        self, source: RuptureSet, index: int, sections: dict[str, Section], value: dict[str, Any]
    ) -> FloatingRuptures:
        entry = source.ruptures[index]
        with under("ruptures", index):
            _check_segments(entry, sections)
            if (rake := source.rake if entry.rake is None else entry.rake) is None:
                raise refuse("`rake` is missing", "add it here, or to the set")
            surface = Surface(tuple(sections[name] for name in entry.segments), math.inf)
            ruptures = FloatingRuptures(surface, rake, None, None, 1.0)
            if place := entry.hypocentre:
                check_depth(place[2], ("hypocentre",))
                ruptures = RuptureFromHypocentre(surface, rake, None, None, 1.0, place)
                if (distance := _beyond(surface, place)) > OFF_THE_RUPTURE:
                    message = f"the epicentre lies at least {distance:,.0f} km from its rupture"
                    doubt(value["ruptures"][index]["hypocentre"][0], message, "write [lon, lat, depth]")
        return self._equal.setdefault(ruptures, ruptures)

    def _recurrence(self, ruptures: FloatingRuptures, rates: tuple[tuple[float, float], ...]) -> Recurrence:
        listed = dict(zip(("magnitudes", "rates"), zip(*rates, strict=True), strict=True))
        with under("ruptures"):
            mfd = parse(MFDS["incremental"], listed)
            return self._memo((mfd, id(ruptures)), (), self._binned, mfd, ruptures)


def _beyond(surface: Surface, place: tuple[float, ...]) -> float:
    """How far a place is outside the circle that holds a surface, on the map."""
    points = np.concatenate([section.coarse_mesh.outline() for section in surface.sections])
    centre = sphere.unit(points.sum(axis=0))
    return float(sphere.arc(centre, sphere.vectors(*place[:2])) - sphere.arc(points, centre).max())


def _check_segments(entry: ListedRupture, sections: dict[str, Section]) -> None:
    for place, name in enumerate(entry.segments):
        if name not in sections:
            raise refuse(f"there is no segment '{name}'", suggest(name, sections), "segments", place)
        if name in entry.segments[:place]:
            raise refuse(f"the segment '{name}' is listed twice", "remove one", "segments", place)
