"""Validates every leaf of a source, and puts magnitudes and rates on its geometry."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.values import BROKEN, spelling
from logictree.problems import ON_BRANCHES
from logictree.schema import source_schema as schema
from logictree.schema.mistakes import (
    Keys,
    Memo,
    Mistake,
    MistakeLog,
    Mistakes,
    choose,
    gather,
    mapping,
    parse,
    refuse,
    require_key,
    under,
)
from logictree.schema.run_schema import Integration
from logictree.study.grids import GridReader
from logictree.study.shapes import Layout, Shape, ShapeReader, read_scaling
from logictree.tree.expand import Expander, Leaf
from logictree.tree.nodes import Assignment, Fields, Groups
from logictree_calculators.family import Ruptures
from logictree_calculators.ruptures import FloatingRuptures
from logictree_models.arrays import Floats
from logictree_models.mfd import MFD, MFDS, nearest_group
from logictree_models.mfd.base import LOWER_MMIN

CM3_PER_KM2_MM = 1e9
MOMENT_FORMS = ("slip_rate", "vertical_slip_rate", "moment_rate")

T = TypeVar("T")
GroupValues = dict[tuple[Groups, str], Any]


@dataclass(frozen=True, eq=False)
class Recurrence:
    """An MFD on a geometry, for one event a year. Leaves that differ only in rate share it."""

    ruptures: Ruptures
    mfd: MFD
    magnitudes: Floats
    rates: Floats


@dataclass(frozen=True)
class RuptureSource:
    recurrence: Recurrence
    activity: float  # multiplies the recurrence's rates
    segments: tuple[str, ...]


@dataclass(frozen=True)
class SourceLeaf:
    kind: str
    region: str
    parts: tuple[RuptureSource, ...]


class SourceReader:
    """Each distinct geometry, MFD and rate is validated once, however many leaves hold it."""

    def __init__(self, files: InputFiles, integration: Integration, expander: Expander) -> None:
        self._shapes = ShapeReader(files, integration)
        self._grids = GridReader(files, integration.magnitude_step)
        self._step, self._expander = integration.magnitude_step, expander
        self._memo, self._warn = Memo(), files.warn
        self._eventless: list[Mistake] = []  # of the leaf that is being read

    def read(self, leaves: list[Leaf], log: MistakeLog) -> list[Leaf]:
        """Each leaf's value becomes a SourceLeaf, or None where the source is inactive."""
        read: list[Leaf] = []
        eventless: list[tuple[list[Mistake], Assignment]] = []
        for assignment, value in leaves:
            try:
                value = self._grids.resolved(value)
                reached = self._groups_reached(value) if value is not None else []
            except Mistakes as error:
                log.add(error.mistakes, assignment)
                read.append((assignment, _remains(value)))
                continue
            grouped: list[tuple[Any, Any]] = (
                self._expander.with_groups((assignment, value), reached)
                if reached
                else [(assignment, (value, {}))]
            )
            for full, (_, groups) in grouped:
                self._eventless = []
                try:
                    read.append((full, None if value is None else self._leaf(value, groups)))
                except Mistakes as error:
                    log.add(error.mistakes, full)
                    read.append((full, _remains(value)))
                if self._eventless:
                    eventless.append((self._eventless, full))
            self._expander.check_size(len(read))
        self._report(eventless, log, any(leaf and leaf.parts for _, leaf in read))
        return read

    def _report(
        self, eventless: list[tuple[list[Mistake], Assignment]], log: MistakeLog, others: bool
    ) -> None:
        """A branch may have no earthquake of mmin or more. A whole source with none is an error."""
        doubts = log.another()
        for mistakes, assignment in eventless:
            (doubts if others else log).add(mistakes, assignment)
        for problem in doubts.problems():
            cause, on, branches = problem.message.partition(ON_BRANCHES)
            message = f"{cause}, so those earthquakes add nothing{on}{branches}"
            self._warn(replace(problem, message=message, fix=f"{problem.fix}, or make that branch inactive"))

    def _if_eventful(self, step: Callable[..., T], *arguments: Any) -> T | None:
        try:
            return step(*arguments)
        except Mistakes as error:
            if not (error.mistakes and all(mistake.fix.endswith(LOWER_MMIN) for mistake in error.mistakes)):
                raise
            self._eventless += error.mistakes
            return None

    def _layout(self, value: dict[str, Any]) -> Layout:
        identity = tuple((key, id(item)) for key, item in value.items() if key not in ("mfd", "rate"))
        return self._memo(("layout", identity), (), self._shapes.layout, value)

    def _groups_reached(self, value: Any) -> list[tuple[Groups, str]]:
        mapping(value, "{kind: fault, region: ..., ...}")
        try:
            shapes = self._layout(value).shapes
            found = (self._if_eventful(self._group, *_mfd_of(value, shape), shape) for shape in shapes)
            return [group for group in found if group]
        except Mistakes as error:
            # The geometry may be wrong, but what needs none of it can still be checked.
            steps = [partial(self._rate, value)]
            if (mfd := value.get("mfd")) is not None:
                steps.append(partial(self._memo, ("mfd", id(mfd)), ("mfd",), _check_mfd, mfd))
            try:
                gather(steps)
            except Mistakes as more:
                raise Mistakes(*error.mistakes, *more.mistakes) from None
            raise

    def _group(self, mfd: Any, keys: Keys, shape: Shape) -> tuple[Groups, str] | None:
        if not (isinstance(mfd, dict) and "groups" in mfd and "mchar" in mfd):
            return None
        return self._memo(("group", id(mfd), id(shape.ruptures)), keys, self._nearest_group, mfd, shape)

    def _nearest_group(self, mfd: dict[str, Any], shape: Shape) -> tuple[Groups, str]:
        groups = mfd["groups"]
        with under("groups"):
            if not isinstance(groups, Groups):
                mapping(groups, "{A: {pairs: ..., btail: ..., f1: ...}}")
            if "btail" in mfd or "f1" in mfd:
                raise refuse("the groups give btail and f1", "remove the groups, or btail and f1 beside them")
        pairs = self._memo(("pairs", groups), ("groups",), self._pairs, groups)
        # Any btail and f1 will do to find the magnitudes.
        plain = {key: item for key, item in mfd.items() if key != "groups"} | {"btail": 1.0, "f1": 0.1}
        magnitudes: Any = _read_mfd(plain, shape.ruptures)
        return groups, nearest_group(pairs, magnitudes.mchar, magnitudes.mmax)

    def _pairs(self, groups: Groups) -> dict[str, Any]:
        def pairs(name: str) -> tuple[str, Any]:
            group = groups.groups.fields[name]
            with under(name):
                found = {parse(schema.Group, value).pairs for _, value in self._expander.leaves(group)}
                if len(found) > 1 or not isinstance(group, Fields):
                    raise refuse("a group's pairs cannot be a node", "put the nodes in btail and f1")
            return name, found.pop()

        return dict(gather(partial(pairs, name) for name in groups.groups.fields))

    def _rate(self, value: dict[str, Any]) -> schema.Rate | None:
        if "rate" not in value:
            return None
        return self._memo(("rate", id(value["rate"])), ("rate",), _read_rate, value["rate"])

    def _leaf(self, value: dict[str, Any], groups: GroupValues) -> SourceLeaf | None:
        layout = self._layout(value)
        if not layout.source.active:
            raise refuse("only true and false switch a source on and off", "write false", "active")
        steps = [
            partial(self._if_eventful, self._recurrence, value, shape, groups) for shape in layout.shapes
        ]
        rate, *recurrences = gather([partial(self._rate, value), *steps])
        parts = tuple(
            self._memo((layout, shape, recurrence, id(rate)), (), self._part, layout, shape, recurrence, rate)
            for shape, recurrence in zip(layout.shapes, recurrences, strict=True)
            if recurrence
        )
        return SourceLeaf(layout.source.kind, layout.source.region, parts)

    def _part(
        self, layout: Layout, shape: Shape, recurrence: Recurrence, rate: schema.Rate | None
    ) -> RuptureSource:
        activity = _activity(layout, shape, recurrence.mfd, rate)
        if not math.isfinite(activity):
            raise refuse("the rate of events is not finite", "check the rate and the MFD", "rate")
        return RuptureSource(recurrence, activity, tuple(filter(None, shape.segments)))

    def _recurrence(self, value: dict[str, Any], shape: Shape, groups: GroupValues) -> Recurrence:
        given, keys = _mfd_of(value, shape)
        if given is None:
            raise refuse("`mfd` is missing", "add it")
        group = self._group(given, keys, shape)
        chosen = groups[group] if group else None
        identity = ("recurrence", id(given), id(chosen), id(shape.ruptures))
        return self._memo(identity, keys, self._new_recurrence, given, shape.ruptures, group, chosen)

    def _new_recurrence(
        self, given: Any, ruptures: Ruptures, group: tuple[Groups, str] | None, chosen: Any
    ) -> Recurrence:
        if group:
            given = {key: item for key, item in given.items() if key != "groups"}
            given |= {key: chosen[key] for key in ("btail", "f1")}
        try:
            mfd = _read_mfd(given, ruptures)
        except Mistakes as error:
            moved = [
                replace(mistake, keys=("groups", group[1], *mistake.keys))
                if group and mistake.keys[:1] in (("btail",), ("f1",))
                else mistake
                for mistake in error.mistakes
            ]
            raise Mistakes(*moved) from None
        return self._memo((mfd, id(ruptures)), (), self._bin, mfd, ruptures)

    def _bin(self, mfd: MFD, ruptures: Ruptures) -> Recurrence:
        low, high = mfd.magnitude_range
        if (high - low) / self._step > limits.MAX_MAGNITUDES:
            raise refuse(f"there are over {limits.MAX_MAGNITUDES:,} magnitude bins", "raise magnitude_step")
        magnitudes, rates = self._memo(("bins", mfd), (), mfd.bins, self._step)
        count = self._memo(("count", id(ruptures), magnitudes.tobytes()), (), ruptures.count, magnitudes)
        if count > limits.MAX_RUPTURES:
            message = f"this makes {count:.2g} ruptures, and the limit is {limits.MAX_RUPTURES:.0e}"
            raise refuse(message, "raise rupture_step, area_step or magnitude_step")
        return Recurrence(ruptures, mfd, magnitudes, rates)


def _remains(value: Any) -> SourceLeaf | None:
    """What is left of a leaf with a mistake, so that its region is still checked."""
    region = value.get("region") if isinstance(value, dict) else None
    return SourceLeaf("", spelling(region), ()) if isinstance(region, str | float) else None


def _mfd_of(source: dict[str, Any], shape: Shape) -> tuple[Any, Keys]:
    if shape.entry is not None and "mfd" in source["ruptures"][shape.entry]:
        return source["ruptures"][shape.entry]["mfd"], ("ruptures", shape.entry, "mfd")
    return source.get("mfd"), ("mfd",)


def _read_rate(value: Any) -> schema.Rate:
    return parse(schema.Rate, mapping(value, "{slip_rate: 2}"))


def _check_mfd(value: Any) -> None:
    if isinstance(value, dict) and "groups" in value and "mchar" in value:
        value = {key: item for key, item in value.items() if key != "groups"} | {"btail": 1.0, "f1": 0.1}
    _read_mfd(value, None)


def _read_mfd(value: Any, ruptures: Ruptures | None) -> MFD:
    """With no ruptures, a magnitude from a scaling law stays unknown, and the rest is checked."""
    fields = dict(mapping(value, "{kind: truncated_exponential, b: 1.0, mmin: 5.0, mmax: 7.0}"))
    require_key(fields, "kind", f"add it: one of {', '.join(MFDS)}")
    with under("kind"):
        kind = choose(MFDS, fields.pop("kind"), "a kind of MFD")

    def scale(key: str) -> None:
        given, fields[key] = fields[key], BROKEN
        fields[key] = _magnitude(key, given, ruptures)

    scaled = [key for key in fields if isinstance(fields[key], dict) and key in kind.magnitude_fields()]
    also = ("kind", "groups") if kind.name == "waacy" else ("kind",)
    return gather([*(partial(scale, key) for key in scaled), partial(parse, kind, fields, also)])[-1]


def _magnitude(key: str, value: Any, ruptures: Ruptures | None) -> float:
    with under(key):
        scaled = parse(schema.Scaled, value)
        with under("scaling"):
            law = read_scaling(scaled.scaling)
            if ruptures is None:
                raise Mistakes
            if isinstance(ruptures, FloatingRuptures):
                surface = ruptures.surface
                return float(law.magnitude(surface.area, surface.length, ruptures.rake)) + scaled.plus
        raise refuse("an area has no fault size to scale a magnitude from", "give the magnitude as a number")


def _activity(layout: Layout, shape: Shape, mfd: MFD, rate: schema.Rate | None) -> float:
    """Events a year of mmin or more; 1 for an MFD that has its own rates."""
    source, system = layout.source, shape.entry is not None
    if mfd.has_rates:
        if system:
            raise refuse(
                f"an {mfd.name} MFD cannot share a system's slip", "use another kind, or a fault", "mfd"
            )
        if rate:
            raise refuse(f"an {mfd.name} MFD has its own rates", "remove `rate`", "rate")
        return 1.0
    if isinstance(source, schema.Slipping) and (system or (rate and rate.form in MOMENT_FORMS)):
        moment = sum(_segment_moment(layout, source, name, rate) for name in shape.segments)
        return shape.slip_share * moment / mfd.moment_per_event
    if rate is None:
        raise refuse("`rate` is missing", "add it, as {slip_rate: 2} or {activity: 0.01}")
    given = getattr(rate, rate.form)
    with under("rate", rate.form):
        match rate.form:
            case "activity":
                return given
            case "moment_rate":
                return given / mfd.moment_per_event
            case "a_value":
                return mfd.activity_from_a_value(given)
            case "recurrence_interval":
                return 1 / (given.years * _share_counted(mfd, given.above))
        raise refuse("an area has no surface to slip on", "give activity, a_value or moment_rate")


def _share_counted(mfd: MFD, above: float | None) -> float:
    if above is None:
        if mfd.name != "delta":
            raise refuse(
                "the interval does not say which events it counts", "write {years: 3000, above: 6.5}"
            )
        return 1.0
    if (share := mfd.share_above(above)) <= 0:
        raise refuse(f"the MFD has no events above {above:g}", "lower `above`, or raise mmax", "above")
    return share


def _segment_moment(layout: Layout, source: schema.Slipping, name: str, common: schema.Rate | None) -> float:
    """Dyne-cm a year. A system's moment rate is spread by area over the segments that have no rate."""
    section, own = layout.sections[name], layout.segment_rates.get(name)
    rate = own or common
    if rate is None:
        raise refuse(f"the segment {name} has no rate", "add `rate` to it, or to the system")
    with under(*(("segments", name) if own else ()), "rate", rate.form):
        if rate.moment_rate is not None:
            sharing = [
                other.area for key, other in layout.sections.items() if key not in layout.segment_rates
            ]
            return rate.moment_rate * (1 if own else section.area / sum(sharing))
        slip = rate.slip_rate
        if rate.vertical_slip_rate is not None:
            upward = math.sin(math.radians(section.surface_dip)) * abs(math.sin(math.radians(source.rake)))
            if upward < 1e-9:
                raise refuse(
                    "a pure strike-slip fault has no vertical slip", "give slip_rate, or an oblique rake"
                )
            slip = rate.vertical_slip_rate / upward
        if slip is None:
            raise refuse("a fault system shares out slip", f"give one of {', '.join(MOMENT_FORMS)}")
    return source.rigidity * section.area * slip * CM3_PER_KM2_MM
