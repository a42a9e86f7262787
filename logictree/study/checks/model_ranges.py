"""Warns where a ground-motion model is used for what it was not made for. A region's `accept` settles it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from logictree.problems import Problem
from logictree.study.checks.geometries import Geometry, geometries
from logictree.study.motion.regions import MotionLeaf
from logictree.study.settings import Settings
from logictree.study.source_facts import SourceFacts
from logictree.tree.nodes import Assignment, locate
from logictree.tree.tree import Subtree
from logictree_calculators.ruptures import FloatingRuptures, ZoneRuptures
from logictree_calculators.trial_ruptures import one_sidedness
from logictree_models.gmm import GroundMotionModel
from logictree_models.gmm.openquake import OpenQuakeModel
from logictree_models.scaling.base import style_of

MAGNITUDE_SLACK = 0.05
LISTED = 4
STRAY_SHARE = 0.25  # of a zone's hypocentres, which may lie beyond a model's depths
CRUST, MEGATHRUST = 20.0, 7.5  # a source that stays above this depth and below this magnitude is crustal
ONE_SIDED = 0.02  # in ln median
SETTINGS = {"crustal": "crustal", "interface": "subduction interface", "intraslab": "intraslab"}


@dataclass(frozen=True)
class _Use:
    """A model in a region, with the sources that are within its max_distance."""

    region: Subtree
    assignment: Assignment
    leaf: MotionLeaf
    sources: dict[SourceFacts, list[Geometry]]
    max_distance: float

    @property
    def model(self) -> GroundMotionModel:
        return self.leaf.median.model

    def warning(self, message: str, fix: str, keys: tuple[str, ...] = ("model",)) -> Problem:
        return Problem(*locate(self.region.expression, self.assignment, keys, self.region.name), message, fix)

    def unless_accepted(self, word: str, message: str, fix: str) -> Iterator[Problem]:
        if word not in self.leaf.accept:
            yield self.warning(message, f"{fix}; if it is meant, add `accept: [{word}]` to the region")


def model_ranges(region: Subtree, settings: Settings, facts: list[SourceFacts]) -> Iterator[Problem]:
    limit = settings.run.integration.in_region("max_distance", region.name)
    inside = {
        each: [own for own in geometries(each.subtree) if own.leaf.region == region.name]
        for each in facts
        if region.name in each.regions and each.distances.min() <= limit
    }
    uses = [_Use(region, a, leaf, inside, limit) for a, leaf in region.leaves if leaf and inside]
    models = {id(use.model): use for use in reversed(uses)}.values()
    for use in {(u.model.name, u.model.tectonic_setting, repr(u.model.limits)): u for u in models}.values():
        yield from _limits(use, settings)
        yield from _setting(use)
        yield from _held(use)
        if isinstance(use.model, OpenQuakeModel):
            yield from _foreign(use, use.model, settings)
    formulas = {use.leaf.median: use for use in uses if use.leaf.median.factors + use.leaf.median.ln_shifts}
    yield from _one_sided(list(formulas.values()), settings)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:LISTED]) + (f" and {len(names) - LISTED} more" if len(names) > LISTED else "")


def _limits(use: _Use, settings: Settings) -> Iterator[Problem]:
    spans = {
        "mag": [(each.subtree.name, *each.magnitudes[use.region.name]) for each in use.sources],
        "rrup": [
            (each.subtree.name, near.max(), near.max())
            for each in use.sources
            for near in [each.distances[each.distances <= use.max_distance]]
        ],
        "vs30": [(name, site.vs30, site.vs30) for name, site in settings.sites.items()],
    }
    for key, word, label in (
        ("mag", "magnitude", "magnitudes"),
        ("rrup", "distance", "distances (km)"),
        ("vs30", "vs30", "Vs30 (m/s)"),
    ):
        low, high = use.model.limits.get(key, (-inf, inf))
        slack = MAGNITUDE_SLACK if key == "mag" else 0
        if beyond := [
            f"{name} ({least if least < low - slack else most:.4g})"
            for name, least, most in spans[key]
            if least < low - slack or most > high + slack
        ]:
            span = f"from {low:g} to {high:g}" if high < inf else f"of {low:g} or more"
            claim = f"holds for {label} {span}"
            if isinstance(use.model, OpenQuakeModel):
                claim = f"states no range, so is taken to hold up to M {high:g}"
            message = f"{use.model.name} {claim}, and is used beyond that for {_listed(beyond)}"
            yield from use.unless_accepted(word, message, "check the extrapolation")


def _setting(use: _Use) -> Iterator[Problem]:
    model = use.model
    found = (
        next(
            (
                f"{facts.subtree.name} ({why})"
                for g in use.sources[facts]
                if (why := _unlike(facts, g, model))
            ),
            "",
        )
        for facts in use.sources
    )
    if strays := list(filter(None, found)):
        low, high = model.depth_limits
        kind = SETTINGS.get(model.tectonic_setting, "")
        message = (
            f"{model.name} is for {kind and kind + ' '}earthquakes at depths of {low:g} to {high:g} km, "
            f"and is used for {_listed(strays)}; ground motions can then be several times off"
        )
        yield from use.unless_accepted("depth", message, "check those sources' `region` and depths")


def _unlike(facts: SourceFacts, geometry: Geometry, model: GroundMotionModel) -> str:
    """How a source differs from the model's kind of earthquake; empty if it does not."""
    (low, high), setting = model.depth_limits, model.tectonic_setting
    depths, chances = geometry.depths
    if chances[(depths < low) | (depths > high)].sum() > STRAY_SHARE:
        return " to ".join(dict.fromkeys(f"{end:.0f}" for end in (depths.min(), depths.max()))) + " km deep"
    ruptures, largest = geometry.ruptures, facts.magnitudes[geometry.leaf.region][1]
    if geometry.leaf.kind == "interface":
        # A crustal fault or a slab may be drawn by its edges too, but neither has such earthquakes.
        return (
            f"an interface of M {largest:.1f}"
            if setting in ("crustal", "intraslab") and largest > 8.25
            else ""
        )
    if setting == "interface":
        if isinstance(ruptures, FloatingRuptures) and (style := style_of(ruptures.rake)) != "reverse":
            return f"a {style.replace('_', '-')} fault"
        if depths.max() < CRUST and largest < MEGATHRUST:
            return f"shallow, and of M {largest:.1f} at most"
    return ""


def _held(use: _Use) -> Iterator[Problem]:
    last = use.model.limits.get("rrup", (0, inf))[1]
    if use.model.attenuates_beyond_limits or use.max_distance <= last:
        return
    if beyond := [
        each.subtree.name
        for each in use.sources
        if each.distances.max() + max(g.extent for g in use.sources[each]) > 1.1 * last
    ]:
        message = (
            f"the model ends at {last:g} km and keeps that motion out to max_distance, "
            f"{use.max_distance:g} km, which is too high for the far parts of {_listed(beyond)}"
        )
        yield from use.unless_accepted("distance", message, f"extend it, or set `max_distance: {last:g}`")


def _foreign(use: _Use, model: OpenQuakeModel, settings: Settings) -> Iterator[Problem]:
    if model.other_component:
        message = f"{model.name} gives {model.other_component}, and not the average horizontal motion"
        yield from use.unless_accepted(
            "component", message, "convert it with a `factor`, or use another model"
        )
    for key in ("z1pt0", "z2pt5"):
        depths = [depth for site in settings.sites.values() if (depth := getattr(site, key)) is not None]
        if depths and (
            slip := model.basin_unit_slip(key, depths, [settings.periods[i] for i in use.leaf.imts])
        ):
            usual, compared, change = slip
            message = (
                f"{model.name} is handed {key} in {usual}, as in OpenQuake, but compares it with depths in "
                f"{compared}: every site gets one basin term, which puts medians up to {change:.0%} off"
            )
            fix = f"add `{key}_unit: {compared}` to the model, or `{key}_unit: {usual}` to match OpenQuake"
            yield use.warning(message, fix)


def _one_sided(uses: list[_Use], settings: Settings) -> Iterator[Problem]:
    """A vertical fault has no hanging wall: Rx changes sign with the order of its trace."""
    site = next(iter(settings.sites.values()))
    vertical = [
        facts.subtree.name
        for use in uses[:1]
        for facts in use.sources
        if any(map(_vertical, use.sources[facts]))
    ]
    sides = [one_sidedness(u.leaf.median, site, settings.periods, u.leaf.imts) for u in uses if vertical]
    if max(sides, default=0) > ONE_SIDED:
        message = (
            f"a formula of fhw or rx moves the median by up to {np.expm1(max(sides)):.0%} on one side "
            f"of vertical ruptures, which have no hanging wall, in {_listed(vertical)}"
        )
        fix = "make that term fade with dip, as in `fhw * cos(radians(dip))`"
        yield uses[int(np.argmax(sides))].warning(message, fix, ("adjustments",))


def _vertical(geometry: Geometry) -> bool:
    ruptures = geometry.ruptures
    if isinstance(ruptures, ZoneRuptures):
        return bool(ruptures.size) and any(m.dip == 90 and m.probability for m in ruptures.zone.mechanisms)
    return all(section.vertical for section in ruptures.surface.sections)
