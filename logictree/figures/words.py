"""Numbers and labels as the report spells them."""

import math
from decimal import Decimal
from functools import lru_cache

DASH = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
EPSILON = "\N{GREEK SMALL LETTER EPSILON}*"


def figures(value: float) -> str:
    """Three significant figures, with trailing zeros kept so that a column reads evenly."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"


def signed(value: float, form: str = "g") -> str:
    return format(value, f"z{form}").replace("-", MINUS)


def percent(share: float) -> str:
    return "0" if share == 0 else "<0.1%" if share < 0.0005 else f"{share:.1%}"


def scientific(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def years(rate: float) -> str:
    return f"{1 / rate:,.0f}" if rate < 0.01 else f"{1 / rate:.3g}"


@lru_cache(maxsize=256)
def rate_label(rate: float) -> str:
    return f"{scientific(rate)} a year ({years(rate)} yr)"


def fractile_label(fractile: float) -> str:
    return f"{100 * fractile:.6g}%"


def span(ends: list[float] | None, form: str) -> str:
    return DASH.join(dict.fromkeys(format(end, form) for end in ends or ()))


def bin_label(low: float, high: float) -> str:
    if math.isinf(low):
        return "any" if math.isinf(high) else f"< {signed(high)}"
    return f"≥ {signed(low)}" if math.isinf(high) else f"{signed(low)} to {signed(high)}"


def counted(number: int, singular: str, plural: str = "") -> str:
    shown = f"{number:,}" if number < 10**15 else f"{Decimal(number):.2e}".replace("+", "")
    return f"{shown} {singular if number == 1 else plural or singular + 's'}"
