"""What a region's ground-motion branches predict at a site, for earthquakes like those of its main source."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from logictree.figures.summary import RunSummary
from logictree.study.described.models import model_labels
from logictree.study.source_facts import SourceFacts
from logictree_calculators.evaluate import GroundMotions
from logictree_calculators.ruptures import Batch, FloatingRuptures
from logictree_models.arrays import Floats
from logictree_models.errors import ModelError

POINTS = 22  # along distance
LEAST_DISTANCE = 5.0  # km, for the spectra


@dataclass(frozen=True)
class Earthquakes:
    """The site is on the footwall, opposite the rupture's middle."""

    magnitudes: Floats
    distances: Floats  # Rrup: rising, and then that of the spectra
    dip: float
    rake: float
    top: float
    hypocentre: float

    def batch(self) -> Batch:
        count, rrup = len(self.magnitudes), np.tile(self.distances, len(self.magnitudes))
        rjb = np.sqrt(np.maximum(rrup**2 - self.top**2, 0))
        width = max(2 * (self.hypocentre - self.top) / math.sin(math.radians(self.dip)), 1.0)
        fields: dict[str, Any] = {
            "rrup": rrup,
            "rjb": rjb,
            "rx": -rjb,
            "rhyp": np.hypot(rjb, self.hypocentre),
        }
        fields |= {"dip": self.dip, "rake": self.rake, "ztor": self.top, "hypo_depth": self.hypocentre}
        runs = np.arange(count + 1)
        fields |= {"width": width, "ry0": 0.0, "fhw": 0.0}
        return Batch(runs[:-1], runs * len(self.distances), np.ones(len(rrup)), fields)

    def __str__(self) -> str:
        depths = f"top at {self.top:.3g} km, hypocentre at {self.hypocentre:.3g} km"
        return f"dip {self.dip:.0f}°, rake {self.rake:.0f}°, {depths}"


@dataclass(frozen=True)
class Spread:
    """By (IMT, magnitude, distance), and NaN where no branch has weight."""

    means: Floats  # with the models first: each one's weighted mean over its branches
    least: Floats
    greatest: Floats


@dataclass(frozen=True)
class Predictions:
    earthquakes: Earthquakes
    models: list[str]
    ln_median: Spread
    sigma: Spread


def predictions(found: RunSummary, site: int, region: int) -> Predictions | None:
    """None if the region has no active source, or its formulas fail for these earthquakes."""
    study = found.study
    assert study is not None and study.settings is not None
    tree, periods = study.tree, study.settings.periods
    subtree, table = tree.regions[region], tree.space.tables[len(tree.sources) + region]
    inside = [study.facts[s] for s in found.source_ranks[site] if subtree.name in study.facts[s].regions]
    if not inside:
        return None
    place = study.settings.sites[found.sites[site]]
    reach = study.settings.run.integration.in_region("max_distance", subtree.name)
    earthquakes = _earthquakes(inside, subtree.name, place.lon, place.lat, reach)
    batch, shape = earthquakes.batch(), (len(earthquakes.magnitudes), len(earthquakes.distances))
    weights = np.array([table.leaf_weights(each) for each in found.kept(_weights)]).T
    medians: dict[Any, Any] = {}
    scatters: dict[Any, Any] = {}
    for (_, leaf), weight in zip(subtree.leaves, weights, strict=True):
        if leaf and leaf.imts:
            shift = leaf.shift[min(site, len(leaf.shift) - 1)]
            medians.setdefault((leaf.median, leaf.imts, shift.tobytes()), [shift, 0])[1] += weight
            scatters.setdefault((leaf.scatter, leaf.imts, leaf.median.model), [None, 0])[1] += weight
    models = list(dict.fromkeys(model for _, _, model in scatters))
    ln_medians, sigmas = (_Sums(len(models), len(periods), shape) for _ in range(2))
    motions = {
        imts: GroundMotions(batch, earthquakes.magnitudes, place, site, tuple(periods[i] for i in imts), imts)
        for _, imts, _ in scatters
    }
    known: dict[Any, Floats] = {}
    try:
        for (median, imts, _), (shift, weight) in medians.items():
            if (median, imts) not in known:
                known[median, imts] = motions[imts].ln_median(median)
            values = known[median, imts] + shift[list(imts), None]
            ln_medians.add(models.index(median.model), imts, values, weight)
        for (scatter, imts, model), (_, weight) in scatters.items():
            parts, by_run = motions[imts].sigmas(scatter, model)
            total = np.sqrt(
                sum(c.probability * part**2 for c, part in zip(scatter.components, parts, strict=True))
            )
            sigmas.add(models.index(model), imts, total.repeat(shape[1], axis=1) if by_run else total, weight)
    except ModelError:
        return None
    return Predictions(earthquakes, model_labels(models), ln_medians.spread(), sigmas.spread())


def _weights(found: RunSummary) -> list[list[Floats]]:
    assert found.study is not None
    tree, periods = found.study.tree, found.arrays["period"].tolist()
    weights = found.arrays["branch_weight"]
    if weights.size and (weights == weights[0]).all():
        return [tree.weights(periods[0])] * len(periods)
    return [tree.weights(period) for period in periods]


class _Sums:
    def __init__(self, models: int, imts: int, shape: tuple[int, int]) -> None:
        self._sums, self._weights = np.zeros((models, imts, *shape)), np.zeros((models, imts, 1, 1))
        self._least, self._greatest = np.full((2, imts, *shape), np.nan)

    def add(self, model: int, imts: tuple[int, ...], values: Floats, weights: Floats) -> None:
        """`values` are by (each of `imts`, row), and `weights` by IMT."""
        kept = weights[list(imts)] > 0
        own, values = np.array(imts)[kept], values[kept].reshape(-1, *self._least.shape[1:])
        self._sums[model, own] += weights[own, None, None] * values
        self._weights[model, own] += weights[own, None, None]
        self._least[own] = np.fmin(self._least[own], values)
        self._greatest[own] = np.fmax(self._greatest[own], values)

    def spread(self) -> Spread:
        return Spread(
            self._sums / np.where(self._weights > 0, self._weights, np.nan), self._least, self._greatest
        )


def _earthquakes(inside: list[SourceFacts], region: str, lon: float, lat: float, reach: float) -> Earthquakes:
    """`inside` has the region's sources, the main one first."""
    low, high = (end(each.magnitudes[region][side] for each in inside) for side, end in enumerate((min, max)))
    greatest = max(math.floor(high * 2 + 1e-9) / 2, low)
    magnitudes = np.unique(np.round(np.maximum(greatest - np.array([2, 1, 0]), low), 1))
    main = inside[0]
    leaves = zip(main.weights.tolist(), (leaf for _, leaf in main.subtree.leaves), strict=True)
    likeliest = max(((w, leaf) for w, leaf in leaves if leaf and leaf.parts), key=lambda pair: pair[0])[1]
    ruptures = likeliest.parts[0].recurrence.ruptures
    if isinstance(ruptures, FloatingRuptures):
        mesh = ruptures.surface.sections[0].coarse_mesh
        top, bottom = float(mesh.depths[:, 0].mean()), float(mesh.depths[:, -1].mean())
        dip, rake, hypocentre = float(mesh.dips.mean()), ruptures.rake, (top + bottom) / 2
    else:
        mechanism = max(ruptures.zone.mechanisms, key=lambda each: each.probability)
        dip, rake = mechanism.dip, mechanism.rake
        top = hypocentre = sum(depth * probability for depth, probability in ruptures.zone.hypocentres)
    top, hypocentre = round(max(top, 0), 1), round(max(hypocentre, 0), 1)
    nearest = float(main.distance(np.array([lon]), np.array([lat]))[0])
    chosen = max(float(f"{max(nearest, LEAST_DISTANCE):.2g}"), top)
    start = max(top, 1)
    distances = np.geomspace(start, max(min(reach, max(300, 3 * chosen)), 3 * start, chosen), POINTS)
    return Earthquakes(magnitudes, np.append(distances, chosen), round(dip) or 1, rake, top, hypocentre)
