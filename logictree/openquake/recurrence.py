"""OpenQuake's magnitude-frequency distributions, with the bins that it gives them."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from logictree import limits
from logictree.openquake.job import Job
from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element
from logictree_models.errors import ModelError

LN10 = math.log(10)
SLIP_CONSTANT = 9.1  # of log10 M0 in N m, where a rate comes from slip; elsewhere it is 9.05
_MULTIPLE = {  # a multiMFD's lists, as the attributes or children of one MFD
    "truncGutenbergRichterMFD": {
        "a_val": "aValue",
        "b_val": "bValue",
        "min_mag": "minMag",
        "max_mag": "maxMag",
    },
    "incrementalMFD": {"min_mag": "minMag", "bin_width": "binWidth", "occurRates": ""},
    "arbitraryMFD": {"magnitudes": "", "occurRates": ""},
    "YoungsCoppersmithMFD": {
        "min_mag": "minMag",
        "b_val": "bValue",
        "bin_width": "binWidth",
        "char_mag": "characteristicMag",
        "char_rate": "characteristicRate",
    },
}


def _rounded(magnitude: float, width: float) -> float:
    """To a whole number of bins, with halves going up."""
    return math.floor(magnitude / width + 0.5) * width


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
        slope = 1.5 - self.b
        span = self.mmax - self.mmin
        growth = math.expm1(slope * LN10 * span) / slope if slope else LN10 * span
        return self.a + slope * self.mmin + math.log10(self.b * growth)

    def keeping_moment(self, **changes: float) -> Self:
        changed = replace(self, **changes)
        return replace(changed, a=self.a + self.log_moment - changed.log_moment)

    def from_slip(self, slip_rate: float, rigidity: float, area: float, constant: float) -> Self:
        """Events of every magnitude below mmax release the moment. Units are mm/yr, GPa and km2."""
        if self.b >= 1.5:
            raise ModelError(f"a slip rate cannot be balanced with b {self.b:g}", "give b below 1.5")
        per_event = (1.5 - self.b) * self.mmax + constant + math.log10(self.b / (1.5 - self.b))
        return replace(self, a=math.log10(slip_rate * rigidity * area * 1e12) - per_event)

    @property
    def shape(self) -> tuple[Any, ...]:
        return self.b, self.mmin, self.mmax, self.width

    @property
    def size(self) -> float:
        return 10**self.a

    def resized(self, size: float) -> Self:
        return replace(self, a=math.log10(size))

    def fields(self, least: float) -> dict[str, Any] | None:
        """The source's `rate` and `mfd` without the bins below `least`, or None if no event is left."""
        low, high = _rounded(self.mmin, self.width), _rounded(self.mmax, self.width)
        if low == high:  # one bin, about that magnitude
            low, high = low - self.width / 2, high + self.width / 2
        low += self.width * max(math.ceil((least - low) / self.width - 0.5 - 1e-9), 0)
        if high - low < self.width / 2:
            return None
        mfd = {"kind": "truncated_exponential", "b": self.b, "mmin": round(low, 9), "mmax": round(high, 9)}
        return {"rate": {"a_value": round(self.a, 9)}, "mfd": mfd}


@dataclass(frozen=True)
class Listed:
    """Annual rates, all above 0, at rising magnitudes."""

    magnitudes: tuple[float, ...]
    rates: tuple[float, ...]

    @classmethod
    def of(cls, magnitudes: Iterable[float], rates: Iterable[float]) -> Self:
        summed: dict[float, float] = defaultdict(float)
        for magnitude, rate in zip(magnitudes, rates, strict=True):
            if rate < 0:
                raise ModelError(f"the rate {rate:g} is negative", "correct it")
            if rate:
                summed[round(magnitude, 9)] += rate
        return cls(tuple(sorted(summed)), tuple(summed[magnitude] for magnitude in sorted(summed)))

    @property
    def shape(self) -> tuple[Any, ...]:
        size = self.size
        return self.magnitudes, tuple(f"{rate / size:.4e}" for rate in self.rates)

    @property
    def size(self) -> float:
        return math.fsum(self.rates)

    def resized(self, size: float) -> Self:
        return replace(self, rates=tuple(rate * size / self.size for rate in self.rates))

    def fields(self, least: float) -> dict[str, Any] | None:
        first = sum(magnitude < least for magnitude in self.magnitudes)
        mfd = {"kind": "incremental", "magnitudes": self.magnitudes[first:], "rates": self.rates[first:]}
        return {"mfd": mfd} if self.rates[first:] else None


Recurrence = GutenbergRichter | Listed


def read_mfd(element: Element, job: Job, area: float | None = None) -> Recurrence:
    """`area` is the fault's, for a rate that is given as slip."""
    try:
        match element.tag:
            case "truncGutenbergRichterMFD":
                return _gutenberg_richter(element, job, area)
            case "incrementalMFD":
                rates = element.child("occurRates").numbers()
                first, width = element.number("minMag"), element.positive("binWidth")
                return Listed.of((first + i * width for i in range(len(rates))), rates)
            case "arbitraryMFD":
                rates = element.child("occurRates").numbers()
                return Listed.of(element.child("magnitudes").numbers(len(rates)), rates)
            case "YoungsCoppersmithMFD":
                return _youngs_coppersmith(element)
    except ModelError as error:
        raise element.error(error.message, error.fix) from None
    raise refusal(element.position, "", f"<{element.tag}>", "give its rates as an incrementalMFD")


def _gutenberg_richter(element: Element, job: Job, area: float | None) -> GutenbergRichter:
    element.allow((), ("aValue", "bValue", "minMag", "maxMag", "slipRate", "rigidity"))
    b, mmin, mmax = (element.number(name) for name in ("bValue", "minMag", "maxMag"))
    width = job.positive("width_of_mfd_bin")
    if "slipRate" in element.attributes and area:
        slip = element.positive("slipRate"), element.positive("rigidity")
        return GutenbergRichter(0, b, mmin, mmax, width).from_slip(*slip, area, SLIP_CONSTANT)
    return GutenbergRichter(element.number("aValue"), b, mmin, mmax, width)


def _youngs_coppersmith(element: Element) -> Listed:
    """Youngs and Coppersmith (1985), bin by bin: OpenQuake's box gains or loses events with its bins."""
    b, width = element.positive("bValue"), element.positive("binWidth")
    mmin, mchar = element.number("minMag"), element.number("characteristicMag")
    start, end = mchar - 0.25, mchar + 0.25
    if not (0 <= mmin < start < 12 and b < 1.5 and (end - mmin) / width < limits.MAX_MAGNITUDES):
        raise ModelError("these make no Youngs-Coppersmith distribution", "check its magnitudes, b and bins")
    # The box is as high as the exponential is one unit before it. Both are per unit of 10^a.
    height = b * LN10 * 10 ** (-b * (start - 1))
    if "totalMomentRate" in element.attributes:
        exponential = b / (1.5 - b) * 10 ** ((1.5 - b) * start)
        box = height * (10 ** (1.5 * end) - 10 ** (1.5 * start)) / (1.5 * LN10)
        scale = element.positive("totalMomentRate") / 10**9.05 / (exponential + box)
    else:
        scale = element.positive("characteristicRate") / 0.5 / height
    magnitudes, rates = [], []
    centre = _rounded(mmin, width) + width / 2
    while centre < _rounded(end, width):
        magnitudes.append(centre)
        below = 10 ** (-b * (centre - width / 2)) - 10 ** (-b * (centre + width / 2))
        rates.append(scale * (below if centre < start else height * width))
        centre += width  # summed, not multiplied: rounding decides a centre on the box's edge, as there
    return Listed.of(magnitudes, rates)


def split_multiple(element: Element, count: int) -> list[Element]:
    """A multiMFD as the MFDs of its `count` points."""
    kind = element.get("kind")
    if kind not in _MULTIPLE:
        raise refusal(element.position, "", f"a multiMFD of {kind}")
    element.allow((*_MULTIPLE[kind], "lengths", "bin_width"))
    singles = [Element(kind, {}, element.position) for _ in range(count)]
    for tag, attribute in _MULTIPLE[kind].items():
        child = element.child(tag)
        words = child.words()
        if attribute:
            child.numbers(1 if len(words) == 1 else count)
            for index, single in enumerate(singles):
                single.attributes[attribute] = words[index % len(words)]
            continue
        lengths = [int(length) for length in element.child("lengths").numbers(count)]
        child.numbers(sum(lengths))
        start = 0
        for single, length in zip(singles, lengths, strict=True):
            single.children.append(
                Element(tag, {}, child.position, text=" ".join(words[start : start + length]))
            )
            start += length
    return singles
