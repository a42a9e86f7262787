"""Builds a source's geometry: its rupture sources, before magnitudes and rates are put on them."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from logictree.formats.files import InputFiles
from logictree.problems import suggest
from logictree.schema import source_schema as schema
from logictree.schema.mistakes import (
    Memo,
    Mistake,
    Mistakes,
    choose,
    gather,
    parse,
    refuse,
    require_key,
    under,
)
from logictree.schema.run_schema import Integration
from logictree.study.outlines import Form, OutlineReader, names_a_file
from logictree.study.zones import ZONE_KEYS, sized, zone_ruptures
from logictree.tree.formulas import AlreadyReportedError, Worked, read_formula
from logictree.tree.weights import check_sum
from logictree_calculators.family import Ruptures
from logictree_calculators.formula_scaling import VARIABLES, FormulaScaling
from logictree_calculators.ruptures import FloatingRuptures, HypocentreDepth, RuptureSize
from logictree_models.geometry import Cells, FaultSection, InterfaceSection, Surface
from logictree_models.scaling import SCALING_LAWS, ScalingLaw

Section = FaultSection | InterfaceSection

OUTLINES: dict[str, Form] = {"trace": "line", "polygon": "polygon"}


@dataclass(frozen=True, eq=False)
class Shape:
    """One rupture source. In a fault system it is entry `entry` of `ruptures`, with a share of the slip."""

    ruptures: Ruptures
    segments: tuple[str, ...] = ()
    slip_share: float = 1.0
    entry: int | None = None


@dataclass(frozen=True, eq=False)
class Layout:
    source: schema.Source
    shapes: tuple[Shape, ...]
    sections: dict[str, Section]
    segment_rates: dict[str, schema.Rate]


def read_scaling(value: Any) -> ScalingLaw:
    value = value.given if isinstance(value, Worked) else value
    if not isinstance(value, dict):
        return choose(SCALING_LAWS, value, "a scaling law")()
    text = parse(schema.ScalingFormula, {key: item for key, item in value.items() if key != "with"}).formula
    with under():
        try:
            formula, constants = read_formula(value | {"formula": text})
        except AlreadyReportedError:
            raise Mistakes from None
    if taken := [key for key in value.get("with", ()) if key.lower() in VARIABLES]:
        raise refuse(f"the name '{taken[0]}' is taken", "choose another", "with", taken[0])
    known = [*VARIABLES, *constants]
    if unknown := sorted(formula.names - set(known)):
        message = "the formula uses '{}', which is unknown"
        raise Mistakes(*(Mistake(("formula",), message.format(n), suggest(n, known)) for n in unknown))
    return FormulaScaling(formula, tuple(sorted(constants.items())))


class ShapeReader:
    """Equal geometries come out as one object, whichever leaves they belong to."""

    def __init__(self, files: InputFiles, integration: Integration) -> None:
        self._integration = integration
        self._outlines, self._memo = OutlineReader(files), Memo()
        self._equal: dict[Any, Any] = {}

    def layout(self, value: dict[str, Any]) -> Layout:
        require_key(value, "kind", f"add it: one of {', '.join(schema.KINDS)}")
        with under("kind"):
            kind = choose(schema.KINDS, value["kind"], "a kind of source")
        distributed = issubclass(kind, schema.Distributed)
        steps: list[partial[Any]] = [
            partial(parse, kind, value, ("nodes", "note")),
            partial(self._rupture, value, distributed),
        ]
        steps += [
            partial(self._outlines.read, value[key], form, (key,))
            for key, form in OUTLINES.items()
            if key in kind.model_fields and value.get(key) is not None
        ]
        source, (size, hypocentre, rupture), *_ = gather(steps)
        if isinstance(source, schema.Distributed):
            step = self._integration.in_region("area_step", source.region)
            ruptures = zone_ruptures(source, self._where(source, value), rupture, size, step)
            if farthest := self._integration.max_epicentral_distance:
                ruptures = replace(ruptures, farthest=farthest)
            return Layout(source, (Shape(self._one(ruptures)),), {}, {})
        step = self._integration.in_region("rupture_step", source.region)

        def floating(sections: tuple[Section, ...], max_gap: float = 0.0) -> Ruptures:
            surface = self._memo((sections, max_gap), (), Surface, sections, max_gap)
            return self._one(FloatingRuptures(surface, source.rake, size, hypocentre, step))

        if isinstance(source, schema.FaultSystem):
            return self._system(source, floating)
        section = self._section(dict(source))
        return Layout(source, (Shape(floating((section,)), ("",)),), {"": section}, {})

    def _one(self, made: Any) -> Any:
        return self._equal.setdefault(made, made)

    def _rupture(
        self, source: dict[str, Any], distributed: bool
    ) -> tuple[RuptureSize | None, HypocentreDepth | None, schema.Rupture | None]:
        word = "point" if distributed else "whole"
        value = source.get("rupture", word if distributed else {})
        with under("rupture"):
            if not isinstance(value, dict):
                choose({word: word}, value, f"`{word}` or a mapping of scaling and aspect_ratio")
                return None, None, None
            rupture = parse(schema.Rupture, value)
            with under("scaling"):
                size = RuptureSize(read_scaling(rupture.scaling), rupture.aspect_ratio)
            for key in () if distributed else ZONE_KEYS:
                if getattr(rupture, key) != schema.Rupture.model_fields[key].default:
                    raise refuse(f"only a zone's ruptures take `{key}`", "remove it", key)
            if rupture.hypocentre_depth is None:
                return size, None, rupture
            if distributed:
                raise refuse(
                    "an area's hypocentres are its `depths`",
                    "give the distribution there",
                    "hypocentre_depth",
                )
            given = rupture.hypocentre_depth
            with under("hypocentre_depth"):
                if given.triangular:
                    return size, HypocentreDepth("triangular", given.triangular), rupture
                return size, HypocentreDepth("uniform", given.uniform or ()), rupture

    def _section(self, given: dict[str, Any]) -> Section:
        if given.get("edges"):
            edges = gather(
                partial(self._outlines.read, edge, "edge", ("edges", n))
                for n, edge in enumerate(given["edges"])
            )
            return self._memo(("edges", *map(id, edges)), (), InterfaceSection, tuple(edges))
        if lacking := [
            key for key in ("trace", "dip", "upper_depth", "lower_depth") if given.get(key) is None
        ]:
            raise refuse(f"there is no {' or '.join(lacking)}", "add it here, or to the fault system")
        trace = self._outlines.read(given["trace"], "line", ("trace",))
        *above, last = given["dip"]
        for index, layer in enumerate(above):
            if layer.to_depth is None:
                raise refuse("`to_depth` is missing", "only the deepest layer may leave it out", "dip", index)
        lower = given["lower_depth"]
        floor = max(lower, above[-1].to_depth + 1) if above else lower
        dips = (
            *((layer.to_depth, layer.dip) for layer in above),
            (floor if last.to_depth is None else last.to_depth, last.dip),
        )
        if given["dip_direction"] is None and any(dip < 90 for _, dip in dips):
            self._outlines.check_direction(trace)
        rest = (dips, given["upper_depth"], lower, given["dip_direction"], given.get("area") == "surface")
        return self._memo(("fault", id(trace), rest), (), FaultSection, trace, *rest)

    def _system(self, source: schema.FaultSystem, floating: Any) -> Layout:
        inherited = {key: getattr(source, key) for key in (*schema.Plane.model_fields, "area")}

        def segment(name: str, value: Any) -> tuple[Section, schema.Rate | None]:
            with under("segments", name):
                own = value if isinstance(value, dict) and not names_a_file(value) else {"trace": value}
                entry = parse(schema.Segment, own)
                if entry.edges and len(entry.model_fields_set - {"rate"}) > 1:
                    raise refuse(
                        "edges give the whole surface", "remove its trace, dip and depths, or the edges"
                    )
                try:
                    section = self._section(
                        inherited | {key: item for key, item in entry if item is not None}
                    )
                except Mistakes as error:
                    if own is value:
                        raise
                    # A bare trace has no `trace` key for the mistake to lie under.
                    raise Mistakes(*(mistake.without("trace") for mistake in error.mistakes)) from None
                return section, entry.rate

        def shape(index: int, entry: schema.RuptureSourceEntry) -> Shape:
            with under("ruptures", index, "segments"):
                for place, name in enumerate(entry.segments):
                    if name not in sections:
                        raise refuse(f"there is no segment '{name}'", suggest(name, sections), place)
                    if name in entry.segments[:place]:
                        raise refuse(f"the segment '{name}' is listed twice", "remove one", place)
                ruptures = floating(tuple(sections[name] for name in entry.segments), source.max_gap)
            return Shape(ruptures, entry.segments, entry.slip_share, index)

        def budget(name: str) -> None:
            shares = [entry.slip_share for entry in source.ruptures if name in entry.segments]
            with under("ruptures"):
                check_sum(shares, "slip shares", f" on the segment {name}")

        read = dict(
            zip(
                source.segments,
                gather(partial(segment, *item) for item in source.segments.items()),
                strict=True,
            )
        )
        sections = {name: section for name, (section, _) in read.items()}
        steps = [partial(shape, *item) for item in enumerate(source.ruptures)]
        shapes = gather([*steps, *(partial(budget, name) for name in sections)])[: len(steps)]
        rates = {name: rate for name, (_, rate) in read.items() if rate}
        return Layout(source, tuple(shape for shape in shapes if shape.slip_share > 0), sections, rates)

    def _where(self, source: schema.Distributed, value: dict[str, Any]) -> Any:
        """An area's polygon, or a grid's cells."""
        if isinstance(source, schema.Area):
            return self._outlines.read(source.polygon, "polygon", ("polygon",))
        assert isinstance(source, schema.Grid)
        if not isinstance(source.points, Cells):
            raise refuse("there are no points", "list them, or name a table", "points")
        identity = ("cells", id(source.points), source.cell, id(value["kind"]))
        return self._memo(identity, (), sized, source.points, source.cell, value)
