"""Warns of defaults that bias a source's hazard. Writing the key out settles each."""

from collections.abc import Iterator
from dataclasses import dataclass

from logictree.problems import Problem
from logictree.study.checks.geometries import Geometry, geometries
from logictree.study.source_facts import SourceFacts
from logictree.tree.tree import Subtree, Tree
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import FloatingRuptures, ZoneRuptures
from logictree_models.geometry import FaultSection, InterfaceSection
from logictree_models.scaling.base import style_of

SUBDUCTION_LAWS = {"interface": "strasser10_area", "intraslab": "strasser10_intraslab_area"}
POINT_MAGNITUDE = 5.5  # up to here a rupture is a few km across, and a point serves
FAR = 10  # rupture lengths, beyond which a point serves too
OF_A_POINT = {"mag", "rake", "dip", "hypo_depth", "rhyp", "repi"}
SKEWED = 1.05  # length x width over the surface's own area
STEEPEST_GENTLE_DIP = 60


@dataclass(frozen=True)
class _Motion:
    """What a region's models say of its sources."""

    setting: str = ""
    sees_size: bool = True

    @classmethod
    def of(cls, region: Subtree) -> "_Motion":
        leaves = {(leaf.median, leaf.scatter): leaf for _, leaf in region.leaves if leaf}.values()
        settings = {leaf.median.model.tectonic_setting for leaf in leaves}
        sees_size = any(Variant(leaf.median, leaf.scatter, leaf.shift).needs - OF_A_POINT for leaf in leaves)
        return cls(settings.pop() if len(settings) == 1 else "", sees_size)


def biasing_defaults(sources: list[SourceFacts], tree: Tree) -> Iterator[Problem]:
    motions = {region.name: _Motion.of(region) for region in tree.regions}
    for facts in sources:
        own = geometries(facts.subtree)
        for check in (_points, _crustal_law, _mechanisms, _bends, _hypocentres):
            found = (check(facts, each, motions.get(each.leaf.region, _Motion())) for each in own)
            yield from next(filter(None, map(list, found)), ())  # one geometry stands for them all


def _points(facts: SourceFacts, geometry: Geometry, motion: _Motion) -> Iterator[Problem]:
    if not isinstance(geometry.ruptures, ZoneRuptures) or not motion.sees_size or geometry.gives("rupture"):
        return
    largest = facts.magnitudes[geometry.leaf.region][1]
    length = 10 ** (0.59 * largest - 2.44)  # at depth, of any mechanism (Wells and Coppersmith 1994)
    if largest > POINT_MAGNITUDE and not (facts.sites and facts.distances.min() > FAR * length):
        message = (
            f"with no `rupture`, its earthquakes are points, though one of M {largest:.1f} is about "
            f"{length:.0f} km long; within a zone, ground motions then read up to 25 to 50% low"
        )
        fix = (
            f"add `rupture: {{scaling: {SUBDUCTION_LAWS.get(motion.setting, 'wc94_area')}}}` with "
            "upper_depth and lower_depth, or `rupture: point` if points are meant"
        )
        yield geometry.warning((), message, fix)


def _crustal_law(facts: SourceFacts, geometry: Geometry, motion: _Motion) -> Iterator[Problem]:
    ruptures = geometry.ruptures
    if ruptures.size is None or geometry.gives("rupture", "scaling"):
        return
    curved = isinstance(ruptures, FloatingRuptures) and any(
        isinstance(section, InterfaceSection) for section in ruptures.surface.sections
    )
    if (motion.setting in SUBDUCTION_LAWS and motion.sees_size) or curved:
        law = SUBDUCTION_LAWS.get(motion.setting, SUBDUCTION_LAWS["interface"])
        message = (
            "its ruptures take their size from the default law, wc94_area, which is for crustal earthquakes; "
            "on an interface, ground motions can read 15% low"
        )
        fix = f"add `rupture: {{scaling: {law}}}`, or name wc94_area there if it is meant"
        yield geometry.warning(("rupture",), message, fix)


def _mechanisms(facts: SourceFacts, geometry: Geometry, motion: _Motion) -> Iterator[Problem]:
    """Half a mechanism takes its other half from vertical strike-slip."""
    if not isinstance(geometry.ruptures, ZoneRuptures):
        return
    for index, mechanism in enumerate(geometry.ruptures.zone.mechanisms):
        style, keys = style_of(mechanism.rake), ("mechanisms", index)
        if style != "strike_slip" and geometry.ruptures.size and not geometry.gives(*keys, "dip"):
            message = f"with no `dip`, this {style} mechanism is vertical, and has no hanging wall"
            yield geometry.warning(keys, message, "add its dip; `dip: 90` if that is meant")
        if mechanism.dip <= STEEPEST_GENTLE_DIP and not geometry.gives(*keys, "rake"):
            message = f"with no `rake`, this mechanism is strike-slip, though it dips at {mechanism.dip:g}"
            yield geometry.warning(
                keys, message, "add its rake: 90 is reverse, -90 normal, and 0 strike-slip"
            )


def _bends(facts: SourceFacts, geometry: Geometry, motion: _Motion) -> Iterator[Problem]:
    """The panels of a bent, dipping fault are skewed, and so smaller than length times width."""
    if not isinstance(geometry.ruptures, FloatingRuptures) or geometry.gives("area"):
        return
    surface = geometry.ruptures.surface
    own = sum(s.surface_area if isinstance(s, FaultSection) else s.area for s in surface.sections)
    if surface.area > SKEWED * own and _uses_area(geometry):
        message = (
            f"its rates use length x width, {surface.area:,.0f} km2, which is {surface.area / own - 1:.0%} "
            f"more than the {own:,.0f} km2 of its bent surface"
        )
        fix = "add `area: surface`, or `area: length_x_width` if that is meant"
        yield geometry.warning(("trace",), message, fix)


def _uses_area(geometry: Geometry) -> bool:
    return (
        geometry.leaf.kind == "fault_system"
        or any(geometry.gives("rate", form) for form in ("slip_rate", "vertical_slip_rate"))
        or any(geometry.gives("mfd", key, "scaling") for key in ("mmax", "mchar", "magnitude"))
    )


def _hypocentres(facts: SourceFacts, geometry: Geometry, motion: _Motion) -> Iterator[Problem]:
    ruptures = geometry.ruptures
    if isinstance(ruptures, FloatingRuptures) and ruptures.hypocentre:
        (top, bottom), (least, *_, most) = ruptures.surface.depth_range, ruptures.hypocentre.depths
        if least >= bottom or most <= top:
            message = (
                f"the hypocentres, {least:g} to {most:g} km deep, lie off the fault, which is {top:g} to "
                f"{bottom:g} km deep; every rupture goes to its nearer edge"
            )
            yield geometry.warning(("rupture", "hypocentre_depth"), message, "check both ranges of depth")
