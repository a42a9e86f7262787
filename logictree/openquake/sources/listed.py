"""Sources that list their ruptures with chances of occurring: non-parametric and multi-fault ones."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from logictree.openquake.hdf5 import read_arrays, unreadable
from logictree.openquake.job import Job
from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element, number
from logictree.openquake.reach import Reach
from logictree.openquake.sources.geometry import SURFACES, Section, Surface, read_sections, segment_fields
from logictree.openquake.sources.recurrence import Listed
from logictree.openquake.sources.surfaces import grid_edges
from logictree.openquake.writing import Names
from logictree_models.errors import ModelError

TAGS = ("nonParametricSeismicSource", "multiFaultSource")
_UNUSED = ("faults", "magScaleRel", "ruptAspectRatio")  # by OpenQuake too
TOLERANCE = 0.05  # how far the chance of any event may be from that of the rates which stand for it


@dataclass(frozen=True)
class Rupture:
    """A section is given, or is the id of one in a geometry model. `chances` are of 0, 1, 2... events."""

    sections: tuple[Section | str, ...]
    magnitude: float
    rake: float
    chances: tuple[float, ...]
    hypocentre: tuple[float, ...] = ()
    weight: float = 1.0  # among ruptures or sources that exclude one another

    @property
    def expected(self) -> float:
        """The mean number of events. As a rate, it gives the mean number of exceedances exactly."""
        return self.weight * math.fsum(count * chance for count, chance in enumerate(self.chances))


@dataclass(frozen=True)
class RuptureList:
    """Each rupture with its annual rate. `sections` fills up as the job's geometry models are read."""

    ruptures: tuple[tuple[Rupture, float], ...]
    sections: Mapping[str, tuple[Section, ...]]

    def parts(self, section: Section | str) -> tuple[Section, ...]:
        if isinstance(section, str) and section not in self.sections:
            raise ModelError(f"there is no section '{section}'", "list its geometry model in the tree")
        return self.sections[section] if isinstance(section, str) else (section,)

    def fields(self, reach: Reach) -> dict[str, Any] | None:
        names, ids = Names(), {}
        segments: dict[str, Any] = {}

        def named(section: Section | str) -> list[str]:
            if section not in ids:
                parts = self.parts(section)
                label = section if isinstance(section, str) else len(segments) + 1
                ids[section] = [names.new(f"s{label}") for _ in parts]
                segments.update(zip(ids[section], map(segment_fields, parts), strict=True))
            return ids[section]

        entries = [
            {
                "segments": [name for section in rupture.sections for name in named(section)],
                "magnitude": rupture.magnitude,
                "rate": rate,
                "rake": rupture.rake,
                **({"hypocentre": rupture.hypocentre} if rupture.hypocentre else {}),
            }
            for rupture, rate in self.ruptures
            if rate > 0 and reach.counts(rupture.magnitude)
        ]
        return {"kind": "rupture_set", "segments": segments, "ruptures": entries} if entries else None


@dataclass(frozen=True)
class Cluster:
    """Each member, by its id, is one surface and rake with the chances of its magnitudes."""

    members: tuple[tuple[str, Section, float, Listed], ...]
    rate: float

    def fields(self, reach: Reach) -> dict[str, Any] | None:
        names, members = Names(), {}
        for name, section, rake, magnitudes in self.members:
            if not all(map(reach.counts, magnitudes.magnitudes)):
                fix = "widen minimum_magnitude or maximum_distance"
                raise ModelError(f"the job leaves out some magnitudes of {name}, in a cluster", fix)
            members[names.new(name)] = section.fields() | {"rake": rake, **magnitudes.listing()}
        members = {name: member | {"rupture": "whole"} for name, member in members.items()}
        return {"kind": "cluster", "rate": {"activity": self.rate}, "members": members}


def cluster_member(element: Element, ruptures: list[Rupture]) -> tuple[str, Section, float, Listed]:
    first = ruptures[0]
    alike = all((each.sections, each.rake) == (first.sections, first.rake) for each in ruptures)
    certain = abs(math.fsum(each.expected for each in ruptures) - 1) < 1e-6
    if not (alike and certain and len(first.sections) == 1) or isinstance(first.sections[0], str):
        what = "a member of a cluster that may fail to break, or has several surfaces,"
        raise refusal(element.position, element.get("id"), what)
    magnitudes = Listed.of((each.magnitude for each in ruptures), (each.expected for each in ruptures))
    return element.get("id"), first.sections[0], first.rake, magnitudes


def chance_of_any(ruptures: Sequence[Rupture], exclusive: bool) -> float:
    if exclusive:
        return math.fsum(rupture.weight * sum(rupture.chances[1:]) for rupture in ruptures)
    chance = 0.0
    for rupture in ruptures:  # from the chances of events, since files round that of none
        chance += (1 - chance) * sum(rupture.chances[1:])
    return chance


def check_rare(chance: float, expected: float, element: Element) -> None:
    """A rate implies that events may repeat, so it stands only for those that are rare or Poisson's."""
    if abs(-math.expm1(-expected) - chance) > TOLERANCE * chance:
        message = (
            f"events with a chance of {chance:.2g} in the investigation time, which do not come as Poisson's "
            f"do, are too likely for a rate to stand for them within {TOLERANCE:.0%}"
        )
        raise element.error(message, "give them rates, and `renewal` in logictree if they depend on time")


def read_ruptures(element: Element, job: Job) -> list[Rupture]:
    given = [child for child in element.children if child.tag.endswith("Rupture")]
    element.allow(
        [*_UNUSED, *(child.tag for child in given)], ("id", "name", "tectonicRegion", "rup_weights")
    )
    try:
        ruptures = list(map(_rupture, given) if given else _stored(element, job))
    except ModelError as error:
        raise element.error(error.message, error.fix) from None
    if not ruptures:
        raise element.error("there are no ruptures", "add one")
    for rupture in ruptures:
        if not (abs(math.fsum(rupture.chances) - 1) < 1e-4 and min(rupture.chances) >= 0):
            raise element.error("a rupture's probs_occur do not sum to 1", "correct them")
    return ruptures


def weighted(ruptures: list[Rupture], element: Element) -> list[Rupture]:
    """Ruptures that exclude one another."""
    weights = numbers_of(element, "rup_weights", len(ruptures))
    return [replace(rupture, weight=weight) for rupture, weight in zip(ruptures, weights, strict=True)]


def numbers_of(element: Element, attribute: str, count: int | None = None) -> list[float]:
    words = element.get(attribute).replace(",", " ").split()
    if count not in (None, len(words)):
        raise element.error(f"{attribute} has {len(words)} numbers", f"give {count}")
    return [number(word, element.position, attribute) for word in words]


def _rupture(element: Element) -> Rupture:
    element.allow(("magnitude", "rake", "hypocenter", "sectionIndexes", *SURFACES, *_UNUSED))
    sections: tuple[Section | str, ...]
    if element.all("sectionIndexes"):
        sections = tuple(element.child("sectionIndexes").get("indexes").replace(",", " ").split())
    else:
        sections = read_sections(element)
    places = element.all("hypocenter")
    return Rupture(
        sections,
        element.child("magnitude").number(),
        element.child("rake").number(),
        tuple(numbers_of(element, "probs_occur")),
        tuple(round(places[0].number(name), 5) for name in ("lon", "lat", "depth")) if places else (),
    )


def _stored(element: Element, job: Job) -> Iterator[Rupture]:
    """Those in the HDF5 file that is named like the source model."""
    path = element.position.file.with_suffix(".hdf5")
    if not path.is_file():
        raise element.error(f"the source has no ruptures, and there is no {path.name}", "put that beside it")
    if path not in job.arrays:
        job.arrays[path] = read_arrays(path, job.files)

    def column(name: str) -> list[Any]:
        return job.arrays[path][f"{element.get('id')}/{name}"].tolist()

    try:
        rest = column("rake"), list(map(tuple, column("probs_occur")))
        if element.tag == "multiFaultSource":
            for ids, magnitude, rake, chances in zip(
                column("rupture_idxs"), column("mag"), *rest, strict=True
            ):
                yield Rupture(tuple(ids.split()), round(magnitude, 2), rake, chances)
            return
        mesh = np.array(column("mesh3d"))
        given = zip(column("slice"), column("hypocenter"), column("magnitude"), *rest, strict=True)
        for (start, stop), place, magnitude, rake, chances in given:
            surface = Surface(grid_edges(mesh[start:stop]))
            yield Rupture((surface,), magnitude, rake, chances, tuple(round(x, 5) for x in place))
    except ModelError:
        raise
    except (KeyError, IndexError, ValueError, TypeError, AttributeError) as error:
        raise unreadable(path, error) from None
