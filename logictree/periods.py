"""Intensity measures as periods, and values that are given by period. Period 0 is PGA."""

import bisect
import math
import re
from collections.abc import Mapping

from logictree_models.errors import ModelError
from logictree_models.units import converted, size_of, split_unit

PGA = 0.0
PGA_PERIOD = 0.01


def parse_imt(text: str) -> float:
    spelled = text.strip().lower()
    if spelled == "pga":
        return PGA
    inner = re.fullmatch(r"sa\s*\((.*)\)", spelled)
    period = _seconds(inner[1] if inner else spelled)
    if not 0 <= period < math.inf:
        fix = "write PGA, SA(0.2), a period in seconds, or a frequency as 10 Hz"
        if "," in text or text.count("(") != text.count(")"):
            fix += ", with a decimal point and not a comma; a list stands between [ and ]"
        raise ModelError(f"'{text}' is not an intensity measure", fix)
    return period


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        number, unit = split_unit(text) or (math.nan, "")
    if size_of(unit, "Hz"):
        # Rounded, so that 3 Hz has a name that can be read and typed: SA(0.333333).
        return float(f"{1 / number:.6g}") if number > 0 else math.nan
    return converted(number, size_of(unit, "s") or math.nan)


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
