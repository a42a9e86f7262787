"""Renewal from scipy's distributions and quadrature."""

import math
from functools import cache

from scipy import stats
from scipy.integrate import quad


@cache
def equivalent_rate(rate, model, aperiodicity, window, elapsed=None, at_least=None):
    mean, variance = 1 / rate, math.log(1 + aperiodicity**2)
    if model == "bpt":
        intervals = stats.invgauss(aperiodicity**2, scale=mean / aperiodicity**2)
    else:
        intervals = stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    if elapsed is not None:
        return float(intervals.logsf(elapsed) - intervals.logsf(elapsed + window)) / window

    def beyond(time):
        return quad(lambda x: intervals.sf(time + x * mean), 0, math.inf, epsabs=0, epsrel=1e-11)[0]

    return math.log(beyond(at_least) / beyond(at_least + window)) / window


def renewed(rates, given):
    """Of (magnitude, rate) pairs, none of whose bins lies across `above`."""
    if not given:
        return rates
    given = dict(given)
    above = given.pop("above", 0)
    total = sum(rate for magnitude, rate in rates if magnitude >= above)
    gain = equivalent_rate(total, **given) / total
    return [(magnitude, rate * gain if magnitude >= above else rate) for magnitude, rate in rates]
