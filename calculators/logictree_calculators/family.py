"""The inputs of a leaf family: leaves that share their ruptures and their ground-motion model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from logictree_calculators.evaluate import GroundMotions
from logictree_calculators.max_distance import MaxDistance, max_distances
from logictree_calculators.motion import Median, Site, Variant
from logictree_calculators.ruptures import Batch, FloatingRuptures, ZoneRuptures
from logictree_calculators.ruptures.batch import in_order, pack
from logictree_calculators.shortcuts import may_collapse
from logictree_models.arrays import Bools, Floats
from logictree_models.geometry import sphere

Ruptures = FloatingRuptures | ZoneRuptures

BATCH_VALUES = 262_144  # rows x periods: large enough to hide Python, small enough for the processor's cache

# Once it has freed a block this large, glibc keeps freed memory. Otherwise it hands each of numpy's
# temporaries back to the system, and faulting them in again takes longer than the arithmetic.
np.empty(4_000_000)


@dataclass(frozen=True, eq=False)
class Seismicity:
    """One geometry, and each recurrence that stands on it as a row of rates by magnitude."""

    ruptures: Ruptures
    magnitudes: Floats
    rates: Floats  # (recurrence, magnitude)
    max_distance: MaxDistance

    @cached_property
    def reach(self) -> float:
        """How far beyond the circle `ruptures.cap` a site can lie, with some rupture counting."""
        limits = max_distances(self.max_distance, self.magnitudes)
        if isinstance(self.ruptures, ZoneRuptures):
            return self.ruptures.reach(self.magnitudes, limits)
        return float(limits.max(initial=0))

    def reaches(self, sites: Floats) -> Bools:
        """False where one of `site_vectors` is surely out of range."""
        centre, radius = self.ruptures.cap
        return sphere.arc(sites, centre) <= radius + self.reach

    def batches(
        self, site: Site, variants: Sequence[Variant], periods: int, breaks: tuple[float, ...] = ()
    ) -> Iterator[Batch]:
        needs = frozenset().union(*(variant.needs for variant in variants))
        options = needs, may_collapse(variants), breaks, batch_rows(periods)
        limits = max_distances(self.max_distance, self.magnitudes)
        return self.ruptures.batches(self.magnitudes, site.lon, site.lat, limits, *options)

    def joint_batches(
        self, sites: Sequence[Site], variants: Sequence[Variant], periods: int
    ) -> Iterator[Batch]:
        """The batches of several sites, whose columns number the first site's magnitudes, then the next's.

        Small ones are joined, since threads that make many short numpy calls mostly wait for the GIL.
        """
        batches = (
            replace(batch, columns=batch.columns + place * len(self.magnitudes))
            for place, site in enumerate(sites)
            for batch in self.batches(site, variants, periods)
        )
        return pack(batches, batch_rows(periods), in_order)


def site_vectors(sites: Sequence[Site]) -> Floats:
    return sphere.vectors([site.lon for site in sites], [site.lat for site in sites])


def batch_rows(periods: int) -> int:
    return max(BATCH_VALUES // max(periods, 2), 4096)


@dataclass(frozen=True, eq=False)
class Block:
    """Some of a run's sites and periods, with their places among all of them."""

    sites: tuple[Site, ...]
    first_site: int
    periods: tuple[float, ...]
    imts: tuple[int, ...]
    ln_levels: Floats  # (period, level)

    def alike(self, variants: Sequence[Variant], most: int) -> list[list[int]]:
        """The sites in groups of at most `most`, each of one ground, where the variants have one value."""
        if any(variant.by_site for variant in variants):
            return [[site] for site in range(len(self.sites))]
        groups: dict[Site, list[int]] = {}
        for index, site in enumerate(self.sites):
            groups.setdefault(replace(site, lon=0, lat=0), []).append(index)
        return [
            group[start : start + most] for group in groups.values() for start in range(0, len(group), most)
        ]

    def motions(self, batch: Batch, magnitudes: Floats, site: int) -> GroundMotions:
        return GroundMotions(
            batch, magnitudes, self.sites[site], self.first_site + site, self.periods, self.imts
        )

    def shifts(self, variant: Variant, site: int) -> Floats:
        """By (period, shift)."""
        at_site = variant.shifts[:, min(self.first_site + site, variant.shifts.shape[1] - 1)]
        return at_site[:, list(self.imts)].T


def by_median(variants: Sequence[Variant]) -> list[tuple[Median, list[int]]]:
    """The variants that share each median, with each model's medians side by side."""
    groups: dict[object, dict[Median, list[int]]] = {}
    for index, variant in enumerate(variants):
        groups.setdefault(variant.median.model, {}).setdefault(variant.median, []).append(index)
    return [group for medians in groups.values() for group in medians.items()]
