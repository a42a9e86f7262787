"""Renewal models: the Poisson rate that gives the same chance of an event in a coming window of time.

Times are in mean intervals, and so is the rate. Everything is worked in logs, since a fault may be long
overdue or far from due.
"""

import math
from collections.abc import Callable

from scipy.special import erfcx, log_ndtr, ndtr

ROOT_2 = math.sqrt(2)

LnTail = Callable[[float, float], float]  # of time and aperiodicity


def equivalent_rate(model: str, aperiodicity: float, since: float, window: float, known: bool) -> float:
    """-ln(1 - P) / window. The last event was `since` ago if `known`, and otherwise at least that long ago.

    1 - P is a ratio of the survival function at the window's two ends; or with an open interval, of that
    function's integrals from there on (Field and Jordan 2015).
    """
    ln_tail = MODELS[model][0 if known else 1]
    start = ln_tail(since, aperiodicity) if since > 0 else 0.0
    return max(start - ln_tail(since + window, aperiodicity), 0.0) / window


def _bpt_arguments(time: float, aperiodicity: float) -> tuple[float, float]:
    spread = aperiodicity * math.sqrt(time)
    return (time - 1) / spread, (time + 1) / spread


def _bpt_survival(time: float, aperiodicity: float) -> float:
    u1, u2 = _bpt_arguments(time, aperiodicity)
    if u1 < 0:
        return math.log1p(-ndtr(u1) - math.exp(-(u1**2) / 2) * erfcx(u2 / ROOT_2) / 2)
    return -(u1**2) / 2 + math.log((erfcx(u1 / ROOT_2) - erfcx(u2 / ROOT_2)) / 2)


def _bpt_remaining(time: float, aperiodicity: float) -> float:
    u1, u2 = _bpt_arguments(time, aperiodicity)
    second = (1 + time) * erfcx(u2 / ROOT_2) / 2
    if u1 < 0:
        return math.log((1 - time) * ndtr(-u1) + math.exp(-(u1**2) / 2) * second)
    return -(u1**2) / 2 + math.log((1 - time) * erfcx(u1 / ROOT_2) / 2 + second)


def _lognormal_arguments(time: float, aperiodicity: float) -> tuple[float, float]:
    sigma = math.sqrt(math.log1p(aperiodicity**2))
    return math.log(time) / sigma + sigma / 2, sigma


def _lognormal_survival(time: float, aperiodicity: float) -> float:
    return float(log_ndtr(-_lognormal_arguments(time, aperiodicity)[0]))


def _lognormal_remaining(time: float, aperiodicity: float) -> float:
    z, sigma = _lognormal_arguments(time, aperiodicity)
    first, second = float(log_ndtr(sigma - z)), math.log(time) + float(log_ndtr(-z))
    return first + math.log(-math.expm1(second - first))


# The log of each model's survival function, and of its integral from a time on.
MODELS: dict[str, tuple[LnTail, LnTail]] = {
    "bpt": (_bpt_survival, _bpt_remaining),
    "lognormal": (_lognormal_survival, _lognormal_remaining),
}
