"""The sources of NRML source models, and the groups that they stand in."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import Element, check_sum, read_nrml
from logictree.openquake.sources import listed
from logictree.openquake.sources.geometry import Geometry, Section, Zone, read_geometry, read_sections
from logictree.openquake.sources.mfd_elements import read_mfd, split_multiple
from logictree.openquake.sources.scaling import read_relation
from logictree.openquake.sources.source import Source

_FLOATING = ("magScaleRel", "ruptAspectRatio")
_ZONE = (*_FLOATING, "nodalPlaneDist", "hypoDepthDist")
_HYPOCENTRES = ("hypoList", "slipList", "hypoDepthDist")  # on a fault
_CHILDREN = {  # but for the MFD; the geometry is first
    "pointSource": ("pointGeometry", *_ZONE),
    "multiPointSource": ("multiPointGeometry", *_ZONE),
    "areaSource": ("areaGeometry", *_ZONE),
    "simpleFaultSource": ("simpleFaultGeometry", *_FLOATING, "rake", *_HYPOCENTRES),
    "complexFaultSource": ("complexFaultGeometry", *_FLOATING, "rake"),
    "kiteFaultSource": ("kiteSurface", *_FLOATING, "rake"),
    "characteristicFaultSource": ("surface", "rake"),
}
_LABELS = ("id", "name", "tectonicRegion", "tom")
_GROUP = (*_LABELS, "src_interdep", "rup_interdep", "srcs_weights", "grp_probability", "cluster")


@dataclass
class SourceModels:
    """Reads a job's files of sources. The sections of their geometry models serve them all."""

    job: Job
    messages: ImportMessages
    ids: set[str] = field(default_factory=set)  # even of the sources that the job leaves out
    sections: dict[str, tuple[Section, ...]] = field(default_factory=dict)

    def read(self, path: Path) -> list[Source]:
        """A multi-point source comes point by point."""
        model = read_nrml(path, self.job.files, "sourceModel", "geometryModel")
        if model.tag == "geometryModel":
            for section in model.all("section"):
                with self.messages.collecting():
                    self.sections[section.get("id")] = read_sections(section)
            return []
        loose = [child for child in model.children if child.tag != "sourceGroup"]
        sources = []
        for group in (Element("sourceGroup", {}, model.position, loose), *model.all("sourceGroup")):
            with self.messages.collecting():
                sources += self._group(group, model)
        return sources

    def _wanted(self, element: Element, region: str) -> bool:
        self.ids.add(element.get("id"))
        settings = self.job.settings
        return (
            region not in (name.strip() for name in settings.get("discard_trts", "").split(","))
            and settings.get("keep_trt", region) == region
            and element.get("id").startswith(tuple(self.job.names("source_id")) or "")
            and element.tag in (self.job.names("source_nodes") or [element.tag])
        )

    def _group(self, group: Element, model: Element) -> list[Source]:
        given = group.attributes
        clustered, exclusive = given.get("cluster") == "true", given.get("src_interdep") == "mutex"
        with self.messages.collecting():
            group.allow([child.tag for child in group.children], (*_GROUP, *["occurrence_rate"] * clustered))
            _check_poisson(group)
        count = len(group.children)
        weights = listed.numbers_of(group, "srcs_weights", count) if exclusive else [1.0] * count
        chance = group.number("grp_probability") if "grp_probability" in given else 1.0
        if (clustered and exclusive) or (chance != 1 and not exclusive):
            raise refusal(
                group.position, "", "a cluster of mutex sources, or a grp_probability without them,"
            )
        sources, members = [], []
        for element, weight in zip(group.children, weights, strict=True):
            with self.messages.collecting():
                region = (group if "tectonicRegion" in given else element).get("tectonicRegion")
                if not self._wanted(element, region):
                    continue
                if element.tag in listed.TAGS:
                    members.append(
                        (element, region, weight * chance, listed.read_ruptures(element, self.job))
                    )
                elif clustered or exclusive:
                    what = f"a {element.tag} in a {'cluster' if clustered else 'mutex group'}"
                    raise refusal(group.position, "", what, "give its ruptures as a non-parametric source")
                else:
                    sources += _read_source(element, region, self.job)
        if given.get("rup_interdep") == "mutex":
            members = [(e, region, w, listed.weighted(ruptures, e)) for e, region, w, ruptures in members]
        if clustered and members:
            parts = tuple(listed.cluster_member(element, ruptures) for element, *_, ruptures in members)
            cluster = listed.Cluster(parts, group.positive("occurrence_rate"))
            name, title = f"cluster_{parts[0][0]}", given.get("name", "")
            return [Source(name, title, "cluster", members[0][1], group.position, cluster)]
        return sources + self._at_rates(members, group, model)

    def _at_rates(
        self, members: list[tuple[Element, str, float, list[listed.Rupture]]], group: Element, model: Element
    ) -> list[Source]:
        """Each member has its region, its weight in the group, and its ruptures."""
        sources, chance, expected = [], 0.0, 0.0
        for element, region, weight, ruptures in members:
            if element.tag == "multiFaultSource" and self.job.flag("infer_occur_rates"):
                counts = [-math.log(max(rupture.chances[0], 1e-300)) for rupture in ruptures]
            else:
                counts = [rupture.expected for rupture in ruptures]
                self.messages.note(
                    "Each listed rupture has the rate that gives its mean number of events. Rare exceedances "
                    f"are then as likely as in OpenQuake, and frequent ones within {listed.TOLERANCE:.0%}",
                    element.get("id"),
                )
                exclusive = group.attributes.get("rup_interdep") == "mutex"
                if group.attributes.get("src_interdep") == "mutex":
                    chance += weight * listed.chance_of_any(ruptures, exclusive)
                    expected += weight * sum(counts)
                else:
                    for part in [ruptures] if exclusive else [[rupture] for rupture in ruptures]:
                        count = sum(rupture.expected for rupture in part)
                        listed.check_rare(listed.chance_of_any(part, exclusive), count, element)
            timed = model if "investigation_time" in model.attributes else self.job
            rates = [weight * count / timed.positive("investigation_time") for count in counts]
            shape = listed.RuptureList(tuple(zip(ruptures, rates, strict=True)), self.sections)
            title = element.attributes.get("name", "")
            sources.append(Source(element.get("id"), title, element.tag, region, element.position, shape))
        listed.check_rare(chance, expected, group)
        return sources


def _check_poisson(element: Element) -> None:
    if (model := element.attributes.get("tom", "PoissonTOM")) not in ("PoissonTOM", "ClusterPoissonTOM"):
        raise refusal(element.position, "", f"occurrence by {model[:40]}")


def _read_source(element: Element, region: str, job: Job) -> list[Source]:
    if element.tag not in _CHILDREN:
        raise refusal(element.position, element.get("id"), f"<{element.tag}>")
    _check_poisson(element)
    mfds = [child for child in element.children if child.tag.endswith("MFD")]
    if len(mfds) != 1:
        raise element.error(f"there are {len(mfds)} magnitude-frequency distributions", "give one")
    children = _CHILDREN[element.tag]
    if element.tag == "kiteFaultSource" and element.all("simpleFaultGeometry"):
        children = ("simpleFaultGeometry", *children[1:])
    element.allow((*children, mfds[0].tag), _LABELS)
    geometry = read_geometry(element.child(children[0]))
    given: dict[str, Any] = {}
    if "magScaleRel" in children:
        given["relation"] = read_relation(element.child("magScaleRel"))
        given["aspect_ratio"] = element.child("ruptAspectRatio").positive()
    if isinstance(geometry, Zone):
        given["planes"] = _distribution(element.child("nodalPlaneDist"), "strike", "dip", "rake")
        given["depths"] = _hypocentres(element.child("hypoDepthDist"), geometry)
    else:
        given["rake"] = element.child("rake").number()
        given["own_hypocentres"] = any(map(element.all, _HYPOCENTRES))

    def source(shape: Geometry, mfd: Element) -> Source:
        title = element.attributes.get("name", "")
        recurrence = read_mfd(mfd, job, shape)
        return Source(
            element.get("id"), title, element.tag, region, element.position, shape, recurrence, **given
        )

    if element.tag == "multiPointSource" and isinstance(geometry, Zone):
        pairs = zip(geometry.points, split_multiple(mfds[0], len(geometry.points)), strict=True)
        return [source(replace(geometry, points=(point,)), mfd) for point, mfd in pairs]
    return [source(geometry, mfds[0])]


def _hypocentres(element: Element, zone: Zone) -> tuple[tuple[float, ...], ...]:
    for child in element.children:
        if "fixedDipFrac" in child.attributes and child.number("fixedDipFrac") == 0.5:  # the centre
            del child.attributes["fixedDipFrac"]
        if not zone.upper <= (depth := child.number("depth")) <= zone.lower:
            message = (
                f"a hypocentre at {depth:g} km is outside the depths, {zone.upper:g} to {zone.lower:g} km"
            )
            raise child.error(message, "move it, or widen them")
    return _distribution(element, "depth")


def _distribution(element: Element, *names: str) -> tuple[tuple[float, ...], ...]:
    for child in element.children:
        child.allow((), (*names, "probability"))
    rows = tuple(tuple(child.number(name) for name in (*names, "probability")) for child in element.children)
    check_sum([row[-1] for row in rows], element, "probabilities")
    return rows
