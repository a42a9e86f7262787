"""OpenQuake's magnitude-frequency distributions, with the bins that it gives them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate
from typing import Any, Self

from logictree import limits
from logictree.openquake.reach import Reach
from logictree_models.errors import ModelError

LN10 = math.log(10)
SLIP_CONSTANT = 9.1  # of log10 M0 in N m, where a rate comes from slip; elsewhere it is 9.05


def rounded(magnitude: float, width: float) -> float:
    """To a whole number of bins, with halves going up."""
    return math.floor(magnitude / width + 0.5) * width


@lru_cache(maxsize=4096)
def _centres(mmin: float, mmax: float, width: float) -> tuple[float, ...]:
    """Summed one by one, as in OpenQuake: that rounding decides a centre that is on minimum_magnitude."""
    if (mmax - mmin) / width > limits.MAX_MAGNITUDES:
        raise ModelError(f"there are over {limits.MAX_MAGNITUDES:,} magnitude bins", "widen them")
    low, high = rounded(mmin, width), rounded(mmax, width)
    if low == high:
        return (low,)
    return tuple(accumulate([width] * (round((high - low) / width) - 1), initial=low + width / 2))


@dataclass(frozen=True)
class Listed:
    """Annual rates, all above 0, at rising magnitudes."""

    magnitudes: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def of(cls, magnitudes: Iterable[float], rates: Iterable[float]) -> Self:
        summed: dict[float, float] = {}
        for magnitude, rate in zip(magnitudes, rates, strict=True):
            if rate < 0:
                raise ModelError(f"the rate {rate:g} is negative", "correct it")
            if rate:
                summed[magnitude] = summed.get(magnitude, 0) + rate
        return cls(tuple(sorted(summed)), tuple(summed[magnitude] for magnitude in sorted(summed)))

    @property
    def shape(self) -> tuple[Any, ...]:
        """Equal for distributions that are in proportion."""
        size = self.size
        return self.magnitudes, tuple(f"{rate / size:.4e}" for rate in self.rates)

    @property
    def size(self) -> float:
        return math.fsum(self.rates)

    def bins(self) -> "Listed":
        return self

    def listing(self) -> dict[str, Any]:
        mfd = {"kind": "incremental", "magnitudes": self.magnitudes, "rates": self.rates}
        return {"mfd": mfd} if self.rates else {}

    def fields(self, reach: Reach, step: float | None) -> dict[str, Any] | None:
        """The source's `rate` and `mfd` within the job's magnitudes, or None if no event is left."""
        return counted(self, reach).listing() or None


@dataclass(frozen=True)
class GutenbergRichter:
    """The limits are as typed: OpenQuake balances moment on those, and rounds them only to make bins."""

    a: float
    b: float
    mmin: float
    mmax: float
    width: float

    def __post_init__(self) -> None:
        if not (0 <= self.mmin < self.mmax <= 12 and 0 < self.b <= 10 and abs(self.a) < 100):
            values = f"a {self.a:g}, b {self.b:g} and magnitudes {self.mmin:g} to {self.mmax:g}"
            raise ModelError(f"{values} make no Gutenberg-Richter distribution", "correct them")

    @property
    def log_moment(self) -> float:
        """log10 of the moment rate between the limits, but for a constant."""
        return self.a + math.log10(_moment(self.b, self.mmin, self.mmax))

    def keeping_moment(self, **changes: float) -> Self:
        changed = replace(self, **changes)
        return replace(changed, a=self.a + self.log_moment - changed.log_moment)

    def from_slip(self, slip_rate: float, rigidity: float, area: float, constant: float) -> Self:
        """Events of every magnitude below mmax release the moment. Units are mm/yr, GPa and km2."""
        if self.b >= 1.5:
            raise ModelError(f"a slip rate cannot be balanced with b {self.b:g}", "give b below 1.5")
        per_event = (1.5 - self.b) * self.mmax + constant + math.log10(self.b / (1.5 - self.b))
        return replace(self, a=math.log10(max(slip_rate * rigidity * area * 1e12, 1e-300)) - per_event)

    @property
    def shape(self) -> tuple[Any, ...]:
        return self.b, self.mmin, self.mmax, self.width

    @property
    def size(self) -> float:
        return 10**self.a

    def bins(self) -> Listed:
        centres, half = _centres(self.mmin, self.mmax, self.width), self.width / 2
        return Listed.of(centres, (self.size * _between(self.b, m - half, m + half) for m in centres))

    def edges(self, reach: Reach) -> tuple[float, float] | None:
        """Of the bins that the job counts."""
        centres, half = _centres(self.mmin, self.mmax, self.width), self.width / 2
        centres = centres[bisect_left(centres, reach.low) : bisect_right(centres, reach.high)]
        return (round(centres[0] - half, 9), round(centres[-1] + half, 9)) if centres else None

    def fields(self, reach: Reach, step: float | None) -> dict[str, Any] | None:
        if self.width != step or not (edges := self.edges(reach)):
            return self.bins().fields(reach, step)
        mfd = {"kind": "truncated_exponential", "b": self.b, "mmin": edges[0], "mmax": edges[1]}
        return {"rate": {"a_value": round(self.a, 9)}, "mfd": mfd}


def _between(b: float, low: float, high: float) -> float:
    """The events between two magnitudes, where a is 0."""
    return 10 ** (-b * low) - 10 ** (-b * high)


def _moment(b: float, low: float, high: float) -> float:
    """Their moment, in units of that of magnitude 0."""
    slope, span = 1.5 - b, high - low
    return b * 10 ** (slope * low) * (math.expm1(slope * LN10 * span) / slope if slope else LN10 * span)


@dataclass(frozen=True)
class TwoSlopes:
    """The alternative characteristic distribution. Its last `span` of magnitude has a b-value of its own,
    and the share `gamma` of the moment, counting events of every size below it.
    """

    total_rate: float
    b: float
    b_large: float
    gamma: float
    span: float
    mmin: float
    mmax: float
    width: float

    def __post_init__(self) -> None:
        rising = 0 <= self.mmin < self.corner - 1e-6 and self.corner + 1e-6 < self.mmax <= 12
        if not (rising and 0.01 < self.b < 1.5 and 0.01 < self.b_large <= 10 and 0 < self.gamma < 1):
            raise ModelError("these make no alternative characteristic distribution", "correct them")

    @property
    def corner(self) -> float:
        return self.mmax - self.span

    @property
    def scales(self) -> tuple[float, float]:
        """10^a of the small and of the large events."""
        small = (1 - self.gamma) * (1.5 - self.b) / self.b / 10 ** ((1.5 - self.b) * self.corner)
        large = self.gamma / _moment(self.b_large, self.corner, self.mmax)
        events = small * _between(self.b, self.mmin, self.corner)
        events += large * _between(self.b_large, self.corner, self.mmax)
        return small * self.total_rate / events, large * self.total_rate / events

    def through(self, small: tuple[float, float], large: tuple[float, float]) -> Self:
        """Each part is given by a magnitude, and the rate of its events above that."""
        if not (small[0] < self.corner and large[0] < self.mmax and min(small[0], large[0]) >= 0):
            raise ModelError("a reference magnitude is beyond its part of the distribution", "lower it")
        ratios = (
            small[1] / _between(self.b, small[0], self.corner) / self.scales[0],
            large[1] / _between(self.b_large, large[0], self.mmax) / self.scales[1],
        )
        gamma = self.gamma * ratios[1] / (self.gamma * ratios[1] + (1 - self.gamma) * ratios[0])
        shaped = replace(self, gamma=gamma)
        return replace(shaped, total_rate=self.total_rate * ratios[1] * self.scales[1] / shaped.scales[1])

    @property
    def moment(self) -> float:
        small, large = self.scales
        below = small * _moment(self.b, self.mmin, self.corner)
        return below + large * _moment(self.b_large, self.corner, self.mmax)

    def keeping_moment(self, **changes: float) -> Self:
        changed = replace(self, **changes)
        return replace(changed, total_rate=self.total_rate * self.moment / changed.moment)

    @property
    def shape(self) -> object:
        return replace(self, total_rate=1)

    @property
    def size(self) -> float:
        return self.total_rate

    def bins(self) -> Listed:
        (small, large), corner, half = self.scales, self.corner, self.width / 2
        centres = _centres(self.mmin, self.mmax, self.width)
        rates = (
            small * _between(self.b, min(m - half, corner), min(m + half, corner))
            + large * _between(self.b_large, max(m - half, corner), max(m + half, corner))
            for m in centres
        )
        return Listed.of(centres, rates)

    def fields(self, reach: Reach, step: float | None) -> dict[str, Any] | None:
        return self.bins().fields(reach, step)


Recurrence = GutenbergRichter | TwoSlopes | Listed


def counted(law: Recurrence, reach: Reach) -> Listed:
    bins = law.bins()
    kept = [
        (round(m, 9), rate) for m, rate in zip(bins.magnitudes, bins.rates, strict=True) if reach.counts(m)
    ]
    return Listed.of((magnitude for magnitude, _ in kept), (rate for _, rate in kept))


@dataclass(frozen=True)
class Column:
    """A value for each point of a grid."""

    name: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class ByPoint:
    """A distribution for each point of a grid."""

    laws: tuple[Recurrence, ...]

    @property
    def size(self) -> float:
        return math.fsum(law.size for law in self.laws)

    def fields(self, reach: Reach, step: float | None) -> dict[str, Any] | None:
        laws = [law for law in self.laws if isinstance(law, GutenbergRichter) and law.width == step]
        edges = [found for law in laws if (found := law.edges(reach))]
        if len(edges) == len(self.laws) and len({low for low, _ in edges}) == 1:
            mfd = {
                "kind": "truncated_exponential",
                "b": _column("b", (law.b for law in laws)),
                "mmin": edges[0][0],
                "mmax": _column("mmax", (high for _, high in edges)),
            }
            return {"rate": {"a_value": Column("a", tuple(round(law.a, 9) for law in laws))}, "mfd": mfd}
        bins = [counted(law, reach) for law in self.laws]
        rates = [dict(zip(each.magnitudes, each.rates, strict=True)) for each in bins]
        magnitudes = sorted({magnitude for each in rates for magnitude in each})
        columns = [Column(f"m{m:g}", tuple(each.get(m, 0) for each in rates)) for m in magnitudes]
        return (
            {"mfd": {"kind": "incremental", "magnitudes": magnitudes, "rates": columns}} if columns else None
        )


def _column(name: str, values: Iterable[float]) -> Column | float:
    column = Column(name, tuple(round(value, 9) for value in values))
    return column if len(set(column.values)) > 1 else column.values[0]
