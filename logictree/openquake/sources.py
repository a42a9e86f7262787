"""The sources of an NRML source model, and the mapping that stands for each in an SSC file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from logictree.openquake.geometry import Geometry, SimpleFault, Zone, read_geometry
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import Element, check_sum, read_nrml
from logictree.openquake.recurrence import Recurrence, read_mfd, split_multiple
from logictree.openquake.scaling import POINT, read_relation, scaling_field
from logictree.problems import Position

_FLOATING = ("magScaleRel", "ruptAspectRatio")
_ZONE = (*_FLOATING, "nodalPlaneDist", "hypoDepthDist")
_CHILDREN = {  # but for the MFD; the geometry is first
    "pointSource": ("pointGeometry", *_ZONE),
    "multiPointSource": ("multiPointGeometry", *_ZONE),
    "areaSource": ("areaGeometry", *_ZONE),
    "simpleFaultSource": ("simpleFaultGeometry", *_FLOATING, "rake"),
    "complexFaultSource": ("complexFaultGeometry", *_FLOATING, "rake"),
    "characteristicFaultSource": ("surface", "rake"),
}
_LABELS = ("id", "name", "tectonicRegion", "srcs_weights")  # the last counts only in a mutex group
_PLAIN_GROUP = {"src_interdep": "indep", "rup_interdep": "indep", "cluster": "false", "tom": "PoissonTOM"}


@dataclass(frozen=True)
class Source:
    """A source as OpenQuake holds it, which is what a branch set changes."""

    id: str
    title: str
    tag: str
    region: str
    position: Position
    geometry: Geometry
    mfd: Recurrence
    relation: str | None = None  # none where the whole surface breaks
    aspect_ratio: float = 1.0
    rake: float = 0.0
    planes: tuple[tuple[float, ...], ...] = ()  # strike, dip, rake, probability
    depths: tuple[tuple[float, ...], ...] = ()  # depth, probability

    def fields(self, region: str, least_magnitude: float) -> dict[str, Any] | None:
        """None if it has no events."""
        recurrence = self.mfd.fields(least_magnitude)
        if recurrence is None:
            return None
        shape = self.geometry.fields()
        fields = {"kind": shape["kind"], "region": region} | shape
        if self.planes:
            depths = [{"depth": depth, "probability": probability} for depth, probability in self.depths]
            fields["depths"] = depths if len(depths) > 1 else [self.depths[0][0]]
            keys = ("strike", "dip", "rake", "probability")
            fields["mechanisms"] = [dict(zip(keys, plane, strict=True)) for plane in self.planes]
        else:
            fields["rake"] = self.rake
        rupture: Any = "whole"
        if self.relation == POINT and self.planes:
            rupture = "point"
            del fields["upper_depth"], fields["lower_depth"]
        elif self.relation:
            scaling = scaling_field(self.relation, [plane[2] for plane in self.planes] or [self.rake])
            rupture = {"scaling": scaling, "aspect_ratio": self.aspect_ratio}
            if self.planes:
                rupture["fixed_hypocentre"] = True
        return fields | recurrence | {"rupture": rupture}


def read_sources(path: Path, job: Job, messages: ImportMessages) -> tuple[list[Source], set[str]]:
    """A file's sources, a multi-point one point by point, and the ids of all, even those left out."""
    model = read_nrml(path, job.files, "sourceModel")
    wanted = tuple(job.settings.get("source_id", "").replace(",", " ").split()) or ""  # starts of ids
    discarded = [name.strip() for name in job.settings.get("discard_trts", "").split(",")]
    sources, ids = [], set()
    for holder in (model, *model.all("sourceGroup")):
        for key, value in holder.attributes.items() if holder is not model else ():
            certain = key == "grp_probability" and value.strip().rstrip("0") in ("1", "1.")
            if key not in _LABELS and value != _PLAIN_GROUP.get(key) and not certain:
                messages.add(refusal(holder.position, "", f'a sourceGroup with {key}="{value[:20]}"'))
        for element in holder.children:
            if element.tag == "sourceGroup" and holder is model:
                continue
            with messages.collecting():
                ids.add(element.get("id"))
                region = (holder if "tectonicRegion" in holder.attributes else element).get("tectonicRegion")
                if region not in discarded and element.get("id").startswith(wanted):
                    sources += _read_source(element, region, job)
                    if any("discretization" in child.attributes for child in element.children):
                        messages.note("An area's own discretization gives way to area_step in run.yaml.")
    return sources, ids


def _read_source(element: Element, region: str, job: Job) -> list[Source]:
    if element.tag not in _CHILDREN:
        raise refusal(element.position, element.get("id"), f"<{element.tag}>")
    mfds = [child for child in element.children if child.tag.endswith("MFD")]
    if len(mfds) != 1:
        raise element.error(f"there are {len(mfds)} magnitude-frequency distributions", "give one")
    children = _CHILDREN[element.tag]
    element.allow((*children, mfds[0].tag), ("id", "name", "tectonicRegion"))
    geometry = read_geometry(element.child(children[0]))
    given: dict[str, Any] = {}
    if "magScaleRel" in children:
        given["relation"] = read_relation(element.child("magScaleRel"))
        given["aspect_ratio"] = element.child("ruptAspectRatio").positive()
    if "rake" in children:
        given["rake"] = element.child("rake").number()
    else:
        given["planes"] = _distribution(element.child("nodalPlaneDist"), "strike", "dip", "rake")
        given["depths"] = _distribution(element.child("hypoDepthDist"), "depth")

    def source(shape: Geometry, mfd: Element) -> Source:
        recurrence = read_mfd(mfd, job, shape.area if isinstance(shape, SimpleFault) else None)
        title = element.attributes.get("name", "")
        return Source(
            element.get("id"), title, element.tag, region, element.position, shape, recurrence, **given
        )

    if element.tag == "multiPointSource" and isinstance(geometry, Zone):
        assert not isinstance(geometry.points, str)
        pairs = zip(geometry.points, split_multiple(mfds[0], len(geometry.points)), strict=True)
        return [source(replace(geometry, points=(point,)), mfd) for point, mfd in pairs]
    return [source(geometry, mfds[0])]


def _distribution(element: Element, *names: str) -> tuple[tuple[float, ...], ...]:
    for child in element.children:
        child.allow((), (*names, "probability"))
    rows = tuple(tuple(child.number(name) for name in (*names, "probability")) for child in element.children)
    check_sum([row[-1] for row in rows], element, "probabilities")
    return rows


def gather_points(sources: list[Source], treatment: Callable[[Source], object]) -> list[Source]:
    """Points that differ only in place and rate, with one `treatment` in the tree, become a grid."""
    groups: dict[object, list[tuple[Source, Any]]] = {}
    for index, source in enumerate(sources):
        zone = source.geometry
        if isinstance(zone, Zone) and zone.kind == "grid" and source.mfd.size:
            ruptures = (
                source.relation,
                source.aspect_ratio,
                source.planes,
                source.depths,
                zone.upper,
                zone.lower,
            )
            owner = source.id if source.tag == "multiPointSource" else None
            key = (owner, source.region, source.mfd.shape, ruptures, treatment(source))
            groups.setdefault(key, []).append((source, zone))
        else:
            groups[index] = [(source, None)]
    gathered = []
    for members in groups.values():
        first, zone = members[0]
        if zone is not None:
            total = sum(source.mfd.size for source, _ in members)
            points = tuple((*place.points[0], source.mfd.size / total) for source, place in members)
            first = replace(first, geometry=replace(zone, points=points))
            if len(members) > 1:
                title = f"{len(members)} points, from {first.title or first.id} on"
                first = replace(first, mfd=first.mfd.resized(total), title=title)
        gathered.append(first)
    return gathered
