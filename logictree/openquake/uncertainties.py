"""What each uncertaintyType does to a source."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from logictree.openquake import scaling
from logictree.openquake.geometry import SimpleFault, Zone, read_geometry
from logictree.openquake.job import Job
from logictree.openquake.nrml import Element
from logictree.openquake.recurrence import SLIP_CONSTANT, GutenbergRichter, read_mfd
from logictree.openquake.sources import Source
from logictree_models.errors import ModelError

# These give every point of a grid the same rate.
SETS_RATE = ("abGRAbsolute", "abMaxMagAbsolute", "incrementalMFDAbsolute")

Change = Callable[[Source, Element, Job], Source]


def _law(source: Source) -> GutenbergRichter:
    if not isinstance(source.mfd, GutenbergRichter):
        raise ModelError(
            "the source has no Gutenberg-Richter distribution", "leave it out with applyToSources"
        )
    return source.mfd


def _require(source: Source, applies: bool) -> None:
    if not applies:
        raise ModelError(f"this does not apply to a {source.tag}", "leave it out with applyToSources")


def _fault_area(source: Source) -> float:
    _require(source, source.tag == "simpleFaultSource")
    assert isinstance(source.geometry, SimpleFault)
    return source.geometry.area


def _set_law(*names: str) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        values = dict(zip(names, model.numbers(len(names)), strict=True))
        return replace(source, mfd=replace(_law(source), **values))

    return change


def _shift_law(name: str, keep_moment: bool) -> Change:
    def change(source: Source, model: Element, job: Job) -> Source:
        law = _law(source)
        values = {name: getattr(law, name) + model.number()}
        return replace(source, mfd=law.keeping_moment(**values) if keep_moment else replace(law, **values))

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
    return replace(source, mfd=read_mfd(model.child("incrementalMFD"), job))


def _relation(source: Source, model: Element, job: Job) -> Source:
    _require(source, source.relation is not None)
    return replace(source, relation=scaling.read_relation(model))


def _recompute_mmax(source: Source, model: Element, job: Job) -> Source:
    mmax = scaling.magnitude(source.relation or "", _fault_area(source), source.rake, model.number())
    return replace(source, mfd=replace(_law(source), mmax=mmax))


def _from_slip(source: Source, model: Element, job: Job) -> Source:
    data = model.child("faultActivityData")
    data.allow((), ("slipRate", "rigidity", "constant_term", "recompute_mmax"))
    constant = data.number("constant_term") if "constant_term" in data.attributes else SLIP_CONSTANT
    slip = data.positive("slipRate"), data.positive("rigidity")
    return replace(source, mfd=_law(source).from_slip(*slip, _fault_area(source), constant))


CHANGES: dict[str, Change] = {
    "abGRAbsolute": _set_law("a", "b"),
    "abMaxMagAbsolute": _set_law("a", "b", "mmax"),
    "bGRAbsolute": _set_law("b"),
    "maxMagGRAbsolute": _set_law("mmax"),
    "bGRRelative": _shift_law("b", keep_moment=True),
    "maxMagGRRelative": _shift_law("mmax", keep_moment=True),
    "maxMagGRRelativeNoMoBalance": _shift_law("mmax", keep_moment=False),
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
