"""Warns of integration steps that move the answer, by computing the nearest sources with finer ones.

Only steps that look coarse are tried, so a sound study loads no compiled code here.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from logictree.problems import Problem
from logictree.study.motion.regions import MotionLeaf
from logictree.study.requests import is_multiple, listed_spacings, main_rate, uhs_rates
from logictree.study.settings import Settings
from logictree.study.source_facts import SourceFacts
from logictree.study.sources import Recurrence, SourceLeaf
from logictree.tree.nodes import Expression, locate
from logictree.tree.tree import Tree
from logictree_calculators.curves import joint_curves
from logictree_calculators.family import Block, Seismicity
from logictree_calculators.motion import Variant
from logictree_calculators.ruptures import FloatingRuptures
from logictree_calculators.shortcuts import with_shortcuts
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

MOVES = 0.02  # of ground motion
SOURCES, SITES, PARTS = 3, 2, 3  # the nearest or likeliest, which are tried
NEARBY = 100.0  # km beyond a source's nearest point, within which steps matter
COARSE_MAGNITUDES, FINE_MAGNITUDES = 0.25, 0.1
# A step is coarse above both these km, and this share of the distance to the nearest site.
COARSE = {"rupture_step": (3.0, 0.5), "area_step": (5.0, 0.7)}
SHORT_REACH, LONG_REACH = 100.0, 300.0  # km
LN_LEVELS = np.linspace(np.log(1e-4), np.log(20), 80)


@dataclass(frozen=True)
class _Trial:
    """A source's likeliest leaf under its region's, at the nearest sites and the outermost periods."""

    facts: SourceFacts
    leaf: SourceLeaf
    motion: MotionLeaf
    settings: Settings

    @property
    def distance(self) -> float:
        return float(self.facts.distances.min())

    def given(self, key: str) -> float:
        integration = self.settings.run.integration
        if key == "magnitude_step":
            return integration.magnitude_step
        return integration.in_region(key, self.leaf.region)

    def finer(self, key: str) -> float | None:
        """A value to try; None if the given one does not look coarse."""
        given, ruptures = self.given(key), self.leaf.parts[0].recurrence.ruptures
        if key == "magnitude_step":
            spread = len(self.leaf.parts[0].recurrence.mfd.bins(FINE_MAGNITUDES)[0]) > 1
            return FINE_MAGNITUDES if given > COARSE_MAGNITUDES and spread else None
        if key == "max_distance":
            return LONG_REACH if given < SHORT_REACH else None
        if isinstance(ruptures, FloatingRuptures):
            applies = key == "rupture_step" and ruptures.size is not None
        else:
            applies = key == "area_step" and (ruptures.zone.cells is None or bool(ruptures.zone.cells.size))
        least, share = COARSE[key]
        coarse = max(least, share * self.distance)
        return float(int(coarse * 2 / 3)) if applies and given > coarse else None

    def change(self, key: str, value: float) -> tuple[float, int]:
        """The greatest share by which the given value moves the ground motion, and at which site."""
        edits: dict[str, Callable[[Recurrence], Recurrence]] = {
            "magnitude_step": lambda r: Recurrence(r.ruptures, r.mfd, *r.mfd.bins(value)),
            "max_distance": lambda r: r,
        }
        edit = edits.get(key, lambda r: replace(r, ruptures=replace(r.ruptures, step=value)))
        reach = min(self.given("max_distance"), self.distance + NEARBY)
        sites = np.argsort(self.facts.distances)[:SITES].tolist()
        coarse = self._curves(sites, lambda r: r, reach)
        fine = self._curves(sites, edit, value if key == "max_distance" else reach)
        rates = uhs_rates(self.settings)
        changes = [(0.0, sites[0])]
        for place, imt in np.ndindex(fine.shape[:2]):
            curves = coarse[place, imt], fine[place, imt]
            if (rate := min(rates[main_rate(rates)], curves[0][0] / 10, curves[1][0] / 10)) > 0:
                ln_levels = [np.interp(-np.log(rate), -np.log(c + 1e-300), LN_LEVELS) for c in curves]
                changes.append((float(np.expm1(ln_levels[0] - ln_levels[1])), sites[place]))
        return max(changes, key=lambda pair: abs(pair[0]))

    def _curves(self, sites: list[int], edit: Callable[[Recurrence], Recurrence], reach: float) -> Floats:
        periods, motion = self.settings.periods, self.motion
        imts = tuple({f(motion.imts, key=periods.__getitem__): None for f in (min, max)})
        at = tuple(self.facts.sites[site] for site in sites)
        ln_levels = np.tile(LN_LEVELS, (len(imts), 1))
        plain = Variant(motion.median, motion.scatter, np.zeros((1, 1, len(periods))))
        (variant,) = with_shortcuts([plain], at, periods, imts, ln_levels)
        block = Block(at, 0, tuple(periods[imt] for imt in imts), imts, ln_levels)
        total = np.zeros((len(at), len(imts), len(LN_LEVELS)))
        for part in sorted(self.leaf.parts, key=lambda part: -part.activity)[:PARTS]:
            own = edit(part.recurrence)
            seismicity = Seismicity(own.ruptures, own.magnitudes, part.activity * own.rates[None], reach)
            total += joint_curves([seismicity], [replace(variant, grid=None)], block)[0]["rates"][:, :, 0]
        return total


def coarse_steps(
    sources: list[SourceFacts], tree: Tree, settings: Settings, run_file: Expression
) -> Iterator[Problem]:
    motions = {
        region.name: next((leaf for _, leaf in region.leaves if leaf and leaf.imts), None)
        for region in tree.regions
    }
    trials = [
        _Trial(facts, leaf, motion, settings)
        for facts in sorted(sources, key=lambda facts: facts.distances.min())
        if (motion := motions.get((leaf := facts.likeliest).region))
    ]
    trials = [trial for trial in trials if trial.distance <= trial.given("max_distance")]
    yield from _uneven_bins(tree, settings, run_file)
    for key in ("magnitude_step", *COARSE, "max_distance"):
        if key in settings.run.integration.model_fields_set:
            yield from _warning(key, trials, run_file)


def _warning(key: str, trials: list[_Trial], run_file: Expression) -> Iterator[Problem]:
    coarse = ((trial, value) for trial in trials if (value := trial.finer(key)))
    try:
        found = [(*t.change(key, value), t, value) for t, value in islice(coarse, SOURCES)]
    except ModelError:  # a formula that fails for some rupture, which the run will report
        return
    if found and abs((worst := max(found, key=lambda each: abs(each[0])))[0]) > MOVES:
        change, site, trial, value = worst
        message = (
            f"{trial.given(key):g} puts the ground motion from {trial.facts.subtree.name} at "
            f"{list(trial.settings.sites)[site]} {abs(change):.0%} too {'high' if change > 0 else 'low'}"
        )
        keys = ("integration", key, trial.leaf.region)
        fix = f"write {value:g} or {'more' if key == 'max_distance' else 'less'}"
        yield Problem(*locate(run_file, {}, keys, ""), message, fix)


def _uneven_bins(tree: Tree, settings: Settings, run_file: Expression) -> Iterator[Problem]:
    widths = np.diff(settings.bins.get("magnitude_bins", ())).tolist()
    for spacing, source in listed_spacings(tree).items() if widths else ():
        if uneven := [width for width in widths if width < 5 * spacing and not is_multiple(width, spacing)]:
            message = (
                f"the magnitudes of {source} are {spacing:g} apart, so bins of {uneven[0]:.3g} hold more and "
                "fewer of them by turns, and show false modes"
            )
            place = locate(run_file, {}, ("deaggregation", "magnitude_bins"), "")
            yield Problem(*place, message, f"make each bin a multiple of {spacing:g} wide")
            return
