"""What the controlling earthquakes need of each source: its hazard by magnitude and distance."""

from collections.abc import Sequence

import numpy as np

from logictree_calculators.cluster_deaggregation import ClusterContribution
from logictree_calculators.deaggregation import Bins, Contribution
from logictree_calculators.stand_ins import stand_ins
from logictree_models.arrays import Floats


def by_magnitude_and_distance(
    contributions: Sequence[Contribution | ClusterContribution], ln_levels: Floats, rates: Floats, bins: Bins
) -> Floats:
    """By (site, period, target, magnitude bin, distance bin): the rate of exceeding `ln_levels`, and that
    times the magnitude and times the bins' measure of distance. NaN asks for nothing. `rates` are the
    whole tree's at those levels.
    """
    total = np.zeros((*ln_levels.shape, *bins.shape[:2], 3))
    for part in contributions:
        for site, levels in enumerate(ln_levels[:, list(part.places)]):
            if np.isnan(levels).all():
                continue
            if isinstance(part, Contribution):
                pieces = stand_ins(part, site, bins.distance, levels, rates[site, list(part.places)], False)
                runs = part.runs_of(pieces, site, levels, bins)
            else:
                runs = part.runs(site, levels, bins)
            for magnitudes, distance_bins, by_run in runs:
                cells = np.searchsorted(bins.magnitude, magnitudes, "right"), distance_bins
                for place, found in zip(part.places, by_run, strict=True):
                    own = found[..., :-2].sum(axis=2)
                    sums = np.stack([own, own * magnitudes[:, None], found[..., -2]], axis=-1)
                    np.add.at(np.moveaxis(total[site, place], 0, 2), cells, sums)
    return total
