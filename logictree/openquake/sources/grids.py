"""Gathers point sources into grids, whose points and rates go to tables."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from logictree.openquake.sources.geometry import Zone
from logictree.openquake.sources.recurrence import ByPoint, Column, GutenbergRichter, Listed
from logictree.openquake.sources.source import Source
from logictree.openquake.writing import Names, csv_text

_INLINE_POINTS = 12
_PROPORTIONAL = 3e-4  # files round their rates, often to five digits
_MOST_MAGNITUDES = 200  # columns of a table


def gather_points(sources: list[Source], treatment: Callable[[Source], object]) -> list[Source]:
    """Points that differ only in place and recurrence, with one `treatment` in the tree, become a grid."""
    groups: dict[object, list[Source]] = {}
    for index, source in enumerate(sources):
        key: object = index
        if isinstance(zone := source.geometry, Zone) and zone.kind == "grid" and source.mfd.size:
            ruptures = source.relation, source.aspect_ratio, source.planes, source.depths
            owner = source.id if source.tag == "multiPointSource" else None
            key = owner, source.region, type(source.mfd), ruptures, zone.upper, zone.lower, treatment(source)
        groups.setdefault(key, []).append(source)
    return [grid for members in groups.values() for grid in _grids(members)]


def _grids(members: list[Source]) -> Iterator[Source]:
    first, laws = members[0], [member.mfd for member in members]
    if not isinstance(first.geometry, Zone) or first.geometry.kind != "grid" or not first.mfd.size:
        yield first
    elif total := _common(laws):
        yield _grid(members, total, [(law.size / total.size,) for law in laws])
    elif len(members) > _INLINE_POINTS and len(_magnitudes(laws)) <= _MOST_MAGNITUDES:
        yield _grid(members, ByPoint(tuple(laws)), [() for _ in laws])  # type: ignore[arg-type]
    else:
        alike: dict[object, list[Source]] = {}
        for member in members:
            alike.setdefault(member.mfd.shape, []).append(member)  # type: ignore[union-attr]
        for part in alike.values():
            yield from _grids(part)


def _magnitudes(laws: Sequence[Any]) -> set[float]:
    return {round(m, 6) for law in laws if isinstance(law, Listed) for m in law.magnitudes}


def _common(laws: Sequence[Any]) -> Any:
    """The sum of distributions that are in proportion to one another; None if they are not."""
    first = laws[0]
    if len(laws) == 1:
        return first
    if not isinstance(first, Listed):
        alike = all(law.shape == first.shape for law in laws)
        total = math.fsum(law.size for law in laws)
        if alike and isinstance(first, GutenbergRichter):
            return replace(first, a=math.log10(total))
        return replace(first, total_rate=total) if alike else None
    if any(law.magnitudes != first.magnitudes for law in laws):
        return None
    rates = np.array([law.rates for law in laws])
    shares = rates / rates.sum(axis=1, keepdims=True)
    alike = np.abs(shares / shares[0] - 1).max() <= _PROPORTIONAL
    return replace(first, rates=tuple(rates.sum(axis=0).tolist())) if alike else None


def _grid(members: list[Source], mfd: Any, shares: Sequence[tuple[float, ...]]) -> Source:
    first, zones = members[0], [member.geometry for member in members if isinstance(member.geometry, Zone)]
    points = tuple((*zone.points[0], *share) for zone, share in zip(zones, shares, strict=True))
    title = f"{len(members)} points, from {first.title or first.id} on" if members[1:] else first.title
    return replace(first, geometry=replace(zones[0], points=points), mfd=mfd, title=title)


class GridTables:
    """A table for each large grid. Branches that give its points other values add columns to it."""

    def __init__(self) -> None:
        self._names = Names()
        self._tables: dict[int, tuple[str, Any, dict[Column, str], Names]] = {}

    def written(self, name: str, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields of the grid `name`, with references in place of its points and columns."""
        points = fields["points"]
        if len(points) <= _INLINE_POINTS:
            return fields
        if id(points) not in self._tables:
            self._tables[id(points)] = f"points/grid_{self._names.new(name)}.csv", points, {}, Names()
        file, _, columns, headings = self._tables[id(points)]

        def referred(value: Any) -> Any:
            if isinstance(value, Column):
                if value not in columns:
                    columns[value] = headings.new(value.name)
                return {"column": columns[value]}
            if isinstance(value, dict):
                return {key: referred(item) for key, item in value.items()}
            return list(map(referred, value)) if isinstance(value, list) else value

        return referred(fields) | {"points": file}

    def texts(self) -> dict[str, str]:
        texts = {}
        for file, points, columns, _ in self._tables.values():
            header = [*("lon", "lat", "share")[: len(points[0])], *columns.values()]
            rows = zip(*zip(*points, strict=True), *(column.values for column in columns), strict=True)
            texts[file] = csv_text(header, rows)
        return texts
