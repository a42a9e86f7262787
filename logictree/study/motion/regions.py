"""Validates every leaf of a region's ground-motion tree, and splits it by what each part depends on."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import ValidationError

from logictree.formats.files import InputFiles
from logictree.formats.tables import numbers
from logictree.periods import imt_name
from logictree.schema import motion_schema as schema
from logictree.schema.mistakes import (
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
    translate,
    under,
)
from logictree.schema.model_table_schema import ModelTable
from logictree.study.motion.model_table import table_model_fields
from logictree.study.motion.quantities import Gaps, QuantityReader, QuantityWithGaps
from logictree.tree.expand import Leaf
from logictree.tree.nodes import Assignment
from logictree_calculators.motion import Component, Median, Scatter, Site, Varying
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError
from logictree_models.gmm import MODELS, GroundMotionModel, build_model, model_class
from logictree_models.gmm.openquake import OpenQuakeModel
from logictree_models.gmm.tabulated import TabulatedModel
from logictree_models.units import LN_SIGMA, PERIOD, doubt

REMARKS = ("_", "note", "comment", "frequency")  # how the headings of columns that are no coefficients start


@dataclass(frozen=True, eq=False)
class MotionLeaf:
    median: Median
    scatter: Scatter
    shift: Floats  # of the ln median by (site, period), from the adjustments that ignore the rupture
    imts: tuple[int, ...]  # those at which it has weight
    accept: tuple[str, ...]  # the uses that need no warning
    lacking: frozenset[int]  # the IMTs at which its model or some table has no value


class RegionReader:
    """Equal medians and scatters come out as one object, whichever leaves they belong to."""

    def __init__(self, files: InputFiles, sites: dict[str, Site], periods: Sequence[float]) -> None:
        self._quantities, self._periods = QuantityReader(files, sites, periods), periods
        self._files, self._sites, self._memo = files, sites, Memo()
        self._equal: dict[Any, Any] = {}

    def read(
        self, leaves: list[Leaf], log: MistakeLog, weighted: Callable[[Assignment], tuple[int, ...]]
    ) -> list[Leaf]:
        """Each leaf's value becomes a MotionLeaf, or None where the region is absent or has a mistake."""
        read: list[Leaf] = []
        for assignment, value in leaves:
            try:
                read.append((assignment, None if value is None else self._leaf(value, weighted(assignment))))
            except Mistakes as error:
                log.add(error.mistakes, assignment)
                read.append((assignment, None))
        return read

    def _leaf(self, value: Any, imts: tuple[int, ...]) -> MotionLeaf:
        given = mapping(value, "{model: cy14}")
        adjustments = given["adjustments"] if isinstance(given.get("adjustments"), dict) else {}
        steps: list[Callable[[], Any]] = [
            partial(parse, schema.Region, given, ("nodes", "note")),
            partial(self._part, "model", self._model, given.get("model"), ("model",), imts),
            partial(self._part, "sigma", self._scatter, given.get("sigma"), ("sigma",), imts),
        ]
        steps += [
            partial(self._part, "adjustment", self._adjustment, item, ("adjustments", name), imts)
            for name, item in adjustments.items()
        ]
        region, *parts = gather(steps)
        model, scatter, *changes = (part for part, _ in parts)
        if model is None:
            raise refuse("the model is empty", "name one", "model")
        shift = sum((q for _, q in changes if isinstance(q, np.ndarray)), np.zeros((1, len(self._periods))))
        factors = tuple(q for is_factor, q in changes if isinstance(q, Varying) and is_factor)
        ln_shifts = tuple(q for is_factor, q in changes if isinstance(q, Varying) and not is_factor)
        identity = (id(model), factors, ln_shifts)
        if identity not in self._equal:
            self._equal[identity] = Median(model, factors, ln_shifts)
        lacking = frozenset().union(*(gaps for _, gaps in parts))
        return MotionLeaf(self._equal[identity], scatter, shift, imts, region.accept, lacking)

    def _part(
        self,
        kind: str,
        read: Callable[[Any], tuple[Any, Gaps]],
        value: Any,
        keys: tuple[str, ...],
        imts: tuple[int, ...],
    ) -> tuple[Any, Gaps]:
        part, gaps = self._memo((kind, id(value)), keys, read, value)
        if lacking := [imt for imt in imts if imt in gaps]:
            first = gaps[lacking[0]]
            others = ", ".join(imt_name(self._periods[imt]) for imt in lacking[1:])
            raise refuse(
                first.message + (f" (nor {others})" if others else ""), first.fix, *keys, *first.keys
            )
        return part, gaps

    def _model(self, value: Any) -> tuple[GroundMotionModel | None, Gaps]:
        if value is None:
            return None, {}
        options = dict(value) if isinstance(value, dict) else {"name": value}
        require_key(options, "name", "write {name: cy14, ...}")
        name = options.pop("name")
        with under("name"):
            foreign = isinstance(name, str) and name.lower().startswith("openquake:")
            if (
                isinstance(name, str)
                and re.fullmatch(r"[A-Z][a-z]\w{5,}\d{4}\w*", name)
                and name not in MODELS
            ):
                fix = f"use one of {', '.join(MODELS)}; or openquake:{name} for OpenQuake's"
                raise refuse(f"'{name}' is not a ground-motion model of ours", fix)
            kind = model_class(name) if foreign else choose(MODELS, name, "a ground-motion model")
        if kind is TabulatedModel:
            options = table_model_fields(parse(ModelTable, options, ("name",)), self._files)
        elif "coefficients" in options:
            with under("coefficients"):
                options["coefficients"] = self._coefficients(options["coefficients"])
        try:
            model = build_model(name.strip(), options)
        except ValidationError as error:
            raise Mistakes(*translate(error, kind, ("name",))) from None
        if isinstance(model, OpenQuakeModel):
            self._check_foreign(model, name)
        gaps = {}
        for imt, period in enumerate(self._periods):
            try:
                model.check_period(period)
            except ModelError as error:
                fix = error.fix if PERIOD.plausible(period) else f"if it is a frequency, write {period:g} Hz"
                gaps[imt] = Mistake(error.field, error.message, fix)
        return self._equal.setdefault(model, model), gaps

    def _check_foreign(self, model: OpenQuakeModel, typed: str) -> None:
        for key in model.site_values:
            if lacking := [name for name, site in self._sites.items() if key not in dict(site.openquake)]:
                fix = f"give each site `openquake: {{{key}: ...}}`, or a column openquake_{key}"
                raise refuse(f"{model.name} needs {key}, which the site {lacking[0]} does not have", fix)
        if model.averages_three_medians:
            message = f"{model.name} gives its central median alone, where OpenQuake averages three hazards"
            fix = "make a node of its NSHMPLower, plain and NSHMPUpper models, weighted 0.185, 0.63 and 0.185"
            doubt(typed, message, fix)

    def _coefficients(self, value: Any) -> tuple[tuple[str, tuple[tuple[float, float], ...]], ...]:
        given = parse(schema.Rows, mapping(value, "{table: coefficients.csv}"))
        selection = self._quantities.select(given, by_site=False)
        used = {"period", *selection.where_columns}
        if len(selection.rows) > 1:
            raise refuse("coefficients cannot differ by site", "pick one site's rows with `where`", "table")
        (rows,) = selection.rows.values()
        columns = [
            column
            for column in selection.table.columns
            if column not in used and not column.startswith(REMARKS)
        ]
        by_column = zip(*numbers(rows.values(), columns), strict=True)
        return tuple(
            (column, tuple(zip(rows, values, strict=True)))
            for column, values in zip(columns, by_column, strict=True)
        )

    def _adjustment(self, value: Any) -> tuple[tuple[bool, Floats | Varying], Gaps]:
        """Whether it is a factor, and its formula; or its ln shift if it ignores the rupture."""
        (key,) = parse(schema.Adjustment, mapping(value, "{factor: 1.2} or {ln_shift: 0.1}")).model_fields_set
        resolved = self._quantities.read(
            value[key], key, measure=schema.FACTOR if key == "factor" else schema.LN_SHIFT
        )
        quantity = resolved.quantity
        if isinstance(quantity, np.ndarray):
            if key == "factor" and resolved.least <= 0:
                raise refuse(
                    f"the factor {resolved.least:g} is not positive",
                    "for a change of the log, use ln_shift",
                    key,
                )
            quantity = np.log(quantity) if key == "factor" else quantity
            if (abs(quantity) > 30).any():
                raise refuse(
                    "this changes the median by over 13 orders of magnitude", "check the number", key
                )
        return (key == "factor", quantity), resolved.gaps_under(key)

    def _scatter(self, value: Any) -> tuple[Scatter, Gaps]:
        sigma = parse(schema.Sigma, mapping({} if value is None else value, "{value: 0.6}"))
        gaps: Gaps = {}

        def read(given: Any, *keys: str | int) -> Any:
            if given is None:
                return None
            resolved: QuantityWithGaps = self._quantities.read(given, *keys, measure=LN_SIGMA)
            if resolved.least < 0:
                raise refuse(f"the sigma {resolved.least:g} is negative", "give 0 or more", *keys)
            gaps.update(resolved.gaps_under(*keys))
            return resolved.quantity

        with under("shape"):
            if isinstance(sigma.shape, dict):
                parts = parse(schema.Mixture, sigma.shape).mixture
            else:
                parts = choose({"normal": ()}, sigma.shape, "`normal` or {mixture: [...]}")
        base, *own = gather(
            [partial(read, sigma.value, "value")]
            + [
                partial(read, part.value, "shape", "mixture", index, "value")
                for index, part in enumerate(parts)
            ]
        )
        components = [
            Component(part.probability, part.scale or 1.0, q) for part, q in zip(parts, own, strict=True)
        ]
        components = [component for component in components if component.probability > 0] or [Component()]
        if all(component.value is not None for component in components):
            base = None
        cut = -(sigma.truncation.lower or math.inf), sigma.truncation.upper or math.inf
        identity = (id(base), cut, *((part.probability, part.scale, id(part.value)) for part in components))
        return self._equal.setdefault(identity, Scatter(base, tuple(components), *cut)), gaps
