"""Intensity measures as periods, and values that are given by period. Period 0 is PGA."""

import bisect
import math
import re
from collections.abc import Mapping

from logictree_models.errors import ModelError

PGA = 0.0
PGA_PERIOD = 0.01


def parse_imt(text: str) -> float:
    spelled = text.strip().lower()
    if spelled == "pga":
        return PGA
    inner = re.fullmatch(r"sa\s*\((.*)\)", spelled)
    try:
        period = float(inner[1] if inner else spelled)
    except ValueError:
        period = math.nan
    if not 0 <= period < math.inf:
        fix = "write PGA, SA(0.2) or a period in seconds"
        if "," in text or text.count("(") != text.count(")"):
            fix += ", with a decimal point and not a comma; a list stands between [ and ]"
        raise ModelError(f"'{text}' is not an intensity measure", fix)
    return period


def imt_name(period: float) -> str:
    return "PGA" if period == PGA else f"SA({float(period)!r})"


def at_period(values: Mapping[float, float], period: float) -> float:
    """Linear in log period and never extrapolated. PGA uses its own entry, else 0.01 s."""
    if period in values:
        return values[period]
    wanted = period or PGA_PERIOD
    periods = sorted(known for known in values if known != PGA)
    if not periods or not periods[0] <= wanted <= periods[-1]:
        span = f"the periods run from {periods[0]:g} to {periods[-1]:g} s" if periods else "there is only PGA"
        raise ModelError(
            f"no value for {imt_name(period)}: {span}", "add that period (values are never extrapolated)"
        )
    if wanted in values:
        return values[wanted]
    above = bisect.bisect(periods, wanted)
    low, high = periods[above - 1], periods[above]
    return values[low] + (values[high] - values[low]) * math.log(wanted / low) / math.log(high / low)
