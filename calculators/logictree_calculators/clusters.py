"""Earthquakes that come together (Toro and Silva 2001): a level is exceeded once, whichever exceed it."""

import numpy as np

from logictree_models.arrays import Floats, Ints

NO_MEMBER = -1  # pads the rows of clusters that have fewer members than the largest


def any_exceeds(chances: Floats, members: Ints) -> Floats:
    """1 - the product of (1 - P) over each row of `members`, which index the first axis of `chances`.

    It is built up as a sum, which keeps the digits of very small chances.
    """
    total = np.zeros((len(members), *chances.shape[1:]))
    for column in members.T:
        present = np.flatnonzero(column != NO_MEMBER)
        rows = slice(None) if len(present) == len(column) else present
        total[rows] += (1 - total[rows]) * np.minimum(chances[column[rows]], 1)
    return total


def member_rates(chances: Floats, members: Ints, rates: Floats) -> Floats:
    """What multiplies each member's chance, when the exceedances of clusters that come at `rates` are
    shared among their members in proportion to those chances.
    """
    held = np.zeros((len(members), len(chances)))
    for column in members.T:
        present = np.flatnonzero(column != NO_MEMBER)
        held[present, column[present]] += 1
    summed = np.einsum("cm,m...->c...", held, chances)
    counted = np.divide(any_exceeds(chances, members), summed, out=np.ones_like(summed), where=summed > 0)
    return np.einsum("cm,c...->m...", held * rates[:, None], counted)


def rates_as_greatest(chances: Floats, members: Ints, rates: Floats) -> Floats:
    """What multiplies each member's density at a level: the rate of clusters in which no other exceeds it."""
    total = np.zeros((len(chances) + 1, *chances.shape[1:]))  # the last row is NO_MEMBER's
    for place, column in enumerate(members.T):
        alone = 1 - any_exceeds(chances, np.delete(members, place, axis=1))
        np.add.at(total, column, np.einsum("c,c...->c...", rates, alone))
    return total[:-1]
