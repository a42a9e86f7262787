"""The compiled search for a few fractiles of many rates, which sorts them no further than it must."""

import numpy as np

from logictree_calculators.compiled import compiled
from logictree_models.arrays import Floats, Ints

NO_BITS = 2**63 - 1  # above those of any rate


@compiled
def into_buckets(
    bits: Ints, rates: Floats, weights: Floats, pairs: Floats, ends: Ints, below: Floats
) -> None:
    """Fills `pairs` with (rate, weight) in rising buckets; and gives each bucket's end and the weight below.

    Floats that are not negative order as their `bits` do. Zeros have the first bucket to themselves.
    """
    least, most, shift = NO_BITS, 0, 0
    for index in range(len(bits)):
        least, most = min(least, bits[index] if bits[index] > 0 else NO_BITS), max(most, bits[index])
    while (most - least) >> shift >= len(ends) - 1:
        shift += 1
    for bucket in range(len(ends)):
        ends[bucket], below[bucket] = 0, 0.0
    for index in range(len(bits)):
        place = np.uint64(((bits[index] - least) >> shift) + 1 if bits[index] > 0 else 0)
        ends[place] += 1
        below[place] += weights[index]
    count, mass = 0, 0.0
    for bucket in range(len(ends)):
        ends[bucket], count = count, count + ends[bucket]
        below[bucket], mass = mass, mass + below[bucket]
    for index in range(len(bits)):
        place = np.uint64(((bits[index] - least) >> shift) + 1 if bits[index] > 0 else 0)
        row = np.uint64(ends[place])
        pairs[row, 0], pairs[row, 1] = rates[index], weights[index]
        ends[place] += 1


@compiled
def reaching(pairs: Floats, ends: Ints, below: Floats, targets: Floats, found: Floats) -> None:
    """The smallest rate whose cumulative weight reaches each target, by quickselect in its bucket."""
    for index in range(len(targets)):
        target, start, stop, mass, first = targets[index], 0, 0, 0.0, 0
        for bucket in range(len(ends)):
            if ends[bucket] > first and (below[bucket] < target or first == 0):
                start, stop, mass = first, ends[bucket], below[bucket]
            first = ends[bucket]
        while True:
            pivot, lighter, equal = pairs[(start + stop) // 2, 0], 0.0, 0.0
            low, at, high = start, start, stop  # below the pivot up to `low`, and above it from `high`
            while at < high:
                rate, weight = pairs[at, 0], pairs[at, 1]
                if rate > pivot:
                    high -= 1
                    other = high
                else:
                    other = low if rate < pivot else at
                pairs[at, 0], pairs[at, 1] = pairs[other, 0], pairs[other, 1]
                pairs[other, 0], pairs[other, 1] = rate, weight
                if rate < pivot:
                    low, at, lighter = low + 1, at + 1, lighter + weight
                elif not rate > pivot:
                    at, equal = at + 1, equal + weight
            if low > start and mass + lighter >= target:
                stop = low
            elif high < stop and mass + lighter + equal < target:
                start, mass = high, mass + lighter + equal
            else:
                found[index] = pivot
                break


@compiled
def just_below(rates: Floats, weights: Floats, limits: Floats, greatest: Floats, lighter: Floats) -> None:
    """The greatest of the rates under each limit, and the weight of them all."""
    for place in range(len(limits)):
        limit, most, mass = limits[place], 0.0, 0.0
        for index in range(len(rates)):
            under = rates[index] < limit
            most, mass = max(most, under * rates[index]), mass + under * weights[index]
        greatest[place], lighter[place] = most, mass


@compiled
def count_below(replicates: Floats, limits: Floats, counts: Ints) -> None:
    """counts[0, limit, replicate] of the rates under the limit; counts[1] takes in those equal to it."""
    for replicate in range(len(replicates)):
        rates = replicates[replicate]
        for place in range(len(limits)):
            limit, under, within = limits[place], 0, 0
            for index in range(len(rates)):
                under += rates[index] < limit
                within += rates[index] <= limit
            counts[0, place, replicate], counts[1, place, replicate] = under, within
