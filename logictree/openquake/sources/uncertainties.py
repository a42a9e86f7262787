"""What each uncertaintyType does to a source."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from logictree.openquake.job import Job
from logictree.openquake.nrml import Element
from logictree.openquake.sources import listed, scaling
from logictree.openquake.sources.geometry import SimpleFault, Surface, Zone, read_geometry
from logictree.openquake.sources.mfd_elements import read_mfd
from logictree.openquake.sources.recurrence import SLIP_CONSTANT, ByPoint, GutenbergRichter, TwoSlopes
from logictree.openquake.sources.source import Source
from logictree_models.errors import ModelError

# These give every point of a grid the same rate.
SETS_RATE = ("abGRAbsolute", "abMaxMagAbsolute", "incrementalMFDAbsolute")

Change = Callable[[Source, Element, Job], Source]


def _with_laws(source: Source, names: Iterable[str], change: Callable[[Any], Any]) -> Source:
    """Changes the distribution, or that of each point. It must have the parameters `names`."""
    laws = source.mfd.laws if isinstance(source.mfd, ByPoint) else (source.mfd,)
    if not (isinstance(laws[0], GutenbergRichter | TwoSlopes) and all(hasattr(laws[0], n) for n in names)):
        kind = "alternative characteristic" if {"b_large", "span"} & set(names) else "Gutenberg-Richter"
        raise ModelError(f"the source has no {kind} distribution", "leave it out with applyToSources")
    changed = tuple(map(change, laws))
    return replace(source, mfd=ByPoint(changed) if isinstance(source.mfd, ByPoint) else changed[0])


def _require(source: Source, applies: bool) -> None:
    if not applies:
        raise ModelError(f"this does not apply to a {source.tag}", "leave it out with applyToSources")


def _fault_area(source: Source) -> float:
    _require(source, source.relation is not None and not isinstance(source.geometry, Zone))
    assert isinstance(source.geometry, SimpleFault | Surface)
    return source.geometry.area


def _set_law(*names: str) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        values = dict(zip(names, model.numbers(len(names)), strict=True))
        return _with_laws(source, names, lambda law: replace(law, **values))

    return change


def _shift_law(*names: str, keep_moment: bool) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        steps = dict(zip(names, model.numbers(len(names)), strict=True))

        def shifted(law: Any) -> Any:
            values = {name: getattr(law, name) + step for name, step in steps.items()}
            return law.keeping_moment(**values) if keep_moment else replace(law, **values)

        return _with_laws(source, names, shifted)

    return change


def _dimension(name: str, relative: bool) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        _require(source, hasattr(source.geometry, name) and source.relation is not None)
        value: Any = model.number() + (getattr(source.geometry, name) if relative else 0)
        return replace(source, geometry=replace(source.geometry, **{name: value}))

    return change


def _aspect_ratio(relative: bool) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        _require(source, source.relation is not None)
        ratio = model.number() + (source.aspect_ratio if relative else 0)
        if ratio <= 0:
            raise ModelError(f"the aspect ratio becomes {ratio:g}", "keep it above 0 on every branch")
        return replace(source, aspect_ratio=ratio)

    return change


def _geometry(source_tag: str, tag: str) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        _require(source, source.tag == source_tag)
        shape = read_geometry(model.child(tag))
        if isinstance(shape, Zone) and isinstance(source.geometry, Zone):
            shape = replace(source.geometry, points=shape.points)  # OpenQuake keeps the source's depths
        return replace(source, geometry=shape)

    return change


def _incremental(source: Source, model: Element, job: Job) -> Source:
    _require(source, source.tag not in listed.TAGS and source.tag != "cluster")
    return replace(source, mfd=read_mfd(model.child("incrementalMFD"), job))


def _relation(source: Source, model: Element, job: Job) -> Source:
    _require(source, source.relation is not None)
    return replace(source, relation=scaling.read_relation(model))


def _recompute_mmax(source: Source, model: Element, job: Job) -> Source:
    mmax = scaling.magnitude(source.relation or "", _fault_area(source), source.rake, model.number())
    return _with_laws(source, ["mmax"], lambda law: replace(law, mmax=mmax))


def _from_slip(source: Source, model: Element, job: Job) -> Source:
    data = model.child("faultActivityData")
    data.allow((), ("slipRate", "rigidity", "constant_term", "recompute_mmax"))
    constant = data.number("constant_term") if "constant_term" in data.attributes else SLIP_CONSTANT
    slip = data.positive("slipRate"), data.positive("rigidity")
    area = _fault_area(source)
    return _with_laws(source, ["a"], lambda law: law.from_slip(*slip, area, constant))


CHANGES: dict[str, Change] = {
    "abGRAbsolute": _set_law("a", "b"),
    "abMaxMagAbsolute": _set_law("a", "b", "mmax"),
    "bGRAbsolute": _set_law("b"),
    "maxMagGRAbsolute": _set_law("mmax"),
    "bGRRelative": _shift_law("b", keep_moment=True),
    "maxMagGRRelative": _shift_law("mmax", keep_moment=True),
    "maxMagGRRelativeNoMoBalance": _shift_law("mmax", keep_moment=False),
    "bACAbsolute": _set_law("b_large"),
    "bACRelative": _shift_law("b_large", keep_moment=True),
    "maxMagAndDeltaMagACRelative": _shift_law("mmax", "span", keep_moment=True),
    "maxMagAndDeltaMagACRelativeNoMoBalance": _shift_law("mmax", "span", keep_moment=False),
    "incrementalMFDAbsolute": _incremental,
    "truncatedGRFromSlipAbsolute": _from_slip,
    "recomputeMmax": _recompute_mmax,
    "setMSRAbsolute": _relation,
    "setAspectRatioAbsolute": _aspect_ratio(relative=False),
    "setAspectRatioRelative": _aspect_ratio(relative=True),
    "simpleFaultDipAbsolute": _dimension("dip", relative=False),
    "simpleFaultDipRelative": _dimension("dip", relative=True),
    "setLowerSeismDepthAbsolute": _dimension("lower", relative=False),
    "setLowerSeismDepthRelative": _dimension("lower", relative=True),
    "setUpperSeismDepthAbsolute": _dimension("upper", relative=False),
    "setUpperSeismDepthRelative": _dimension("upper", relative=True),
    "simpleFaultGeometryAbsolute": _geometry("simpleFaultSource", "simpleFaultGeometry"),
    "complexFaultGeometryAbsolute": _geometry("complexFaultSource", "complexFaultGeometry"),
    "characteristicFaultGeometryAbsolute": _geometry("characteristicFaultSource", "surface"),
    "areaSourceGeometryAbsolute": _geometry("areaSource", "areaGeometry"),
}
OF_MFD = frozenset(kind for kind in CHANGES if "GR" in kind or "AC" in kind or kind in SETS_RATE)


def misbalanced(kind: str, before: Source, after: Source) -> bool:
    """Whether OpenQuake balances the moment wrongly: at a b of exactly 1.5, its integral lacks ln 10."""
    old, new = (s.mfd.laws if isinstance(s.mfd, ByPoint) else (s.mfd,) for s in (before, after))
    return kind == "bGRRelative" and any(
        isinstance(a, GutenbergRichter) and isinstance(b, GutenbergRichter) and (a.b == 1.5) != (b.b == 1.5)
        for a, b in zip(old, new, strict=True)
    )
