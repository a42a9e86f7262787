"""Notes on the sources whose hazard an OpenQuake convention changes, or that the two programs treat apart."""

import math
from collections.abc import Iterator

import numpy as np

from logictree.openquake.messages import refusal
from logictree.openquake.reach import MAGNITUDES
from logictree.openquake.sources import scaling
from logictree.openquake.sources.geometry import Panels, Section, SimpleFault, Surface, Zone
from logictree.openquake.sources.listed import Cluster, RuptureList
from logictree.openquake.sources.recurrence import ByPoint, GutenbergRichter, Listed
from logictree.openquake.sources.source import Conventions, Source
from logictree_models.geometry import InterfaceSection, sphere

_HYPOCENTRE = {"hypo_depth", "rhyp", "repi"}
_BEND = 15.0  # degrees between two stretches of a top edge
_OPPOSITE = -0.5  # the cosine between two directions of dip
_LONG = 200.0  # km; the middle of a chord this long is 0.8 km below the ground
_CHORD = (
    f"Some planes are over {_LONG:g} km long. OpenQuake's are straight, so their middles sink below the "
    "curved ground, by 20 km if 1,000 km long. logictree's keep their depth, so its Rrup is the shorter"
)
_TAPER = 1.25  # the greatest width of a surface over its least


def differences(source: Source, mmax: float, given: Conventions) -> Iterator[str]:
    """Each note lacks its end, which lists the sources."""
    yield from _magnitudes(source, given)
    match source.geometry:
        case Zone():
            yield from _zone(source, source.geometry, mmax, given)
        case SimpleFault() | Surface():
            yield from _section(source.geometry, given)
            yield from _floating(source, source.geometry, mmax, given)
        case Panels():
            yield from (note for part in source.geometry.sections for note in _section(part, given))
        case RuptureList():
            parts = (part for rupture, _ in source.geometry.ruptures for part in rupture.sections)
            yield from (n for part in parts if not isinstance(part, str) for n in _section(part, given))
        case Cluster() if given.reads & _HYPOCENTRE:
            what = "a cluster's list of hypocentres, under a model that reads the hypocentre,"
            raise refusal(source.position, source.id, what)
    if "rx" in given.reads and any(map(_dip_both_ways, _several_sections(source.geometry))):
        yield (
            "The sections of a rupture dip to opposite sides. OpenQuake gives the whole rupture one hanging "
            "wall, and may take Ry0 from the wrong end. logictree gives each section its own"
        )
    if given.reads & _HYPOCENTRE and (
        isinstance(source.geometry, Panels) or source.tag == "multiFaultSource"
    ):
        yield (
            "The hypocentre of a rupture of several sections is at its centre here. OpenQuake puts it at the "
            "centre of one section, so a model that reads it differs"
        )


def _several_sections(geometry: object) -> Iterator[list[Section]]:
    """Those of each rupture that has more than one."""
    if isinstance(geometry, Panels):
        yield list(geometry.sections)
    if isinstance(geometry, RuptureList):
        for given in {rupture.sections for rupture, _ in geometry.ruptures if rupture.sections[1:]}:
            yield [part for each in given for part in geometry.parts(each)]


def _dip_both_ways(sections: list[Section]) -> bool:
    ways = np.array([section.dip_direction for section in sections])
    return bool((ways @ ways.T).min() < _OPPOSITE)


def _magnitudes(source: Source, given: Conventions) -> Iterator[str]:
    laws = source.mfd.laws if isinstance(source.mfd, ByPoint) else (source.mfd,)
    reach = given.reach
    spans = (law.magnitudes if isinstance(law, Listed) else (law.mmin, law.mmax, law.width) for law in laws)
    for law in dict(zip(spans, laws, strict=True)).values():
        centres = law.bins().magnitudes
        if any(0 < reach.low - centre < 1e-6 for centre in centres):
            yield (
                f"As in OpenQuake, rounding leaves out the bin whose centre is on M {reach.low:g}, the "
                "minimum_magnitude or the start of maximum_distance. Lower that a little to keep it"
            )
        elif centres and centres[0] < reach.low != reach.minimum_magnitude:
            why = "OpenQuake's least" if reach.low == MAGNITUDES[0] else "where maximum_distance starts"
            yield f"As in OpenQuake, magnitudes below {reach.low:g} ({why}) are left out"
        if centres and centres[-1] > reach.high:
            yield f"As in OpenQuake, magnitudes above {reach.high:g} (maximum_distance's end) are left out"
        if isinstance(law, GutenbergRichter) and centres:
            half = law.width / 2
            if abs(law.mmin + half - centres[0]) + abs(law.mmax - half - centres[-1]) > 1e-6:
                yield "An mmin or mmax was moved to the edge of the bins that OpenQuake uses"


def _zone(source: Source, zone: Zone, mmax: float, given: Conventions) -> Iterator[str]:
    if zone.upper < 0:
        yield "A negative upper seismogenic depth was put at 0, so no rupture rises above the sites"
    if any(zone.within(depth) != depth for depth, _ in source.depths):
        yield (
            "A hypocentre lies above the ground, or outside the seismogenic depths that a branch sets. "
            "OpenQuake leaves it there, outside its rupture. It was moved to the nearest of those depths"
        )
    if source.relation == scaling.POINT and source.has_hanging_wall(given):
        yield (
            "As in OpenQuake, a dipping PointMSR rupture is a tiny plane, to which some models give a "
            "hanging wall. `rupture: point` has none"
        )
    for _, dip, rake, _ in source.planes if source.relation else ():
        area = scaling.area(source.relation or "", mmax, rake)
        widest = (zone.lower - zone.upper) / max(math.sin(math.radians(dip)), 1e-9)
        if max(math.sqrt(area * source.aspect_ratio), area / widest) > _LONG:
            yield _CHORD
    if zone.kind == "area":
        yield (
            "OpenQuake puts an area's events at the points of a grid, as far apart as its discretization. "
            "logictree spreads them over cells that fill it, so the two differ at high levels in and near it"
        )
    if len(source.planes) * len(source.depths) > 1:
        yield (
            "Beyond pointsource_distance (by default 100 km) OpenQuake puts one average rupture for a "
            "point's nodal planes and depths. logictree keeps them all"
        )


def _section(section: Section, given: Conventions) -> Iterator[str]:
    top = section.trace if isinstance(section, SimpleFault) else section.edges[0]
    if isinstance(section, SimpleFault):
        if section.upper < 0:
            yield "A negative upper seismogenic depth was put at 0, so no rupture rises above the sites"
        if section.upper > 0 and section.dip != 90:
            yield "The trace of a buried fault was moved from the surface to above its top edge"
    elif section.planar and sphere.arc(*sphere.vectors(*np.array(top).T[:2])) > _LONG:
        yield _CHORD
    if not given.reads & {"rx", "ry0"} or (isinstance(section, SimpleFault) and section.dip == 90):
        return
    stretches = np.diff(sphere.vectors(*np.array(top).T[:2]), axis=0)
    ways = sphere.unit(stretches[stretches.any(axis=1)])
    if len(ways) > 1 and (ways @ ways.T).min() < math.cos(math.radians(_BEND)):
        yield (
            "On a bent fault, OpenQuake takes Rx from the nearest stretch, Ry0 along the mean strike and "
            "the dip of the skewed panels. logictree keeps the given dip and takes Rx and Ry0 in the "
            "coordinates GC2, so the hanging-wall term differs past a bend"
        )
    if isinstance(section, Surface) and section.planar and section.dips_left():
        yield (
            "A plane dips to the left of its top edge. OpenQuake still puts its hanging wall to the right, "
            "over the footwall. logictree puts it above the plane"
        )


def _floating(source: Source, section: Section, mmax: float, given: Conventions) -> Iterator[str]:
    if source.own_hypocentres and given.reads & _HYPOCENTRE:
        what = "a fault's list of hypocentres, under a model that reads the hypocentre,"
        raise refusal(source.position, source.id, what)
    if source.own_hypocentres:
        yield "A fault's lists of hypocentres and slip are left out, since no model reads them"
    if not source.relation:
        return
    if isinstance(section, Surface):
        widths = InterfaceSection(section.edges).coarse_mesh.widths  # type: ignore[arg-type]
        width = widths.max()
        if source.tag == "complexFaultSource" and width > _TAPER * widths.min():
            yield (
                "A complex fault tapers. OpenQuake gives each cell of its mesh the same rate, and so more "
                "events per km2 where it is narrow. logictree spreads them evenly by area"
            )
    else:
        width = (section.lower - section.upper) / math.sin(math.radians(section.dip))
    if source.tag == "kiteFaultSource":
        area = scaling.area(source.relation, mmax, source.rake)
        ratio = source.aspect_ratio
        if math.sqrt(area / ratio) > width or math.sqrt(area * ratio) > section.area / width:
            yield (
                "OpenQuake drops the magnitudes whose ruptures do not fit a kite fault at its aspect ratio. "
                "logictree keeps their rates, and reshapes them to fit"
            )
