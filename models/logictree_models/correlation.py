"""The correlation of epsilons at two periods: Baker and Jayaram (2008), Earthquake Spectra 24, 299-317."""

import math

SHORTEST, LONGEST = 0.01, 10.0  # s
CORNER = 0.109


def is_covered(period: float) -> bool:
    """Period 0 is PGA, which correlates as 0.01 s."""
    return period == 0 or SHORTEST <= period <= LONGEST


def correlation(first: float, second: float) -> float:
    a, b = sorted((first or SHORTEST, second or SHORTEST))
    c1 = 1 - math.sin(0.366 * math.log(b / max(a, CORNER)))
    if a > CORNER:
        return c1
    c4 = c1 + 0.5 * (math.sqrt(c1) - c1) * (1 + math.cos(math.pi * a / CORNER))
    if b >= 0.2:
        return c4
    c2 = 1 - 0.105 * (1 - 1 / (1 + math.exp(100 * b - 5))) * (b - a) / (b - 0.0099)
    return c2 if b < CORNER else min(c2, c4)
