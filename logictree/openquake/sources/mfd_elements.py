"""Reads the elements that give magnitude-frequency distributions."""

import math

from logictree import limits
from logictree.openquake.job import Job
from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element
from logictree.openquake.sources.geometry import Geometry, SimpleFault, Surface
from logictree.openquake.sources.recurrence import (
    LN10,
    SLIP_CONSTANT,
    GutenbergRichter,
    Listed,
    Recurrence,
    TwoSlopes,
    rounded,
)
from logictree_models.errors import ModelError

_MULTIPLE = {  # a multiMFD's lists, as the attributes or children of one MFD
    "truncGutenbergRichterMFD": {
        "a_val": "aValue",
        "b_val": "bValue",
        "min_mag": "minMag",
        "max_mag": "maxMag",
    },
    "incrementalMFD": {"min_mag": "minMag", "occurRates": ""},
    "arbitraryMFD": {"magnitudes": "", "occurRates": ""},
    "YoungsCoppersmithMFD": {
        "min_mag": "minMag",
        "b_val": "bValue",
        "char_mag": "characteristicMag",
        "char_rate": "characteristicRate",
    },
    "alternativeCharacteristicMFD": {
        "min_mag": "minMag",
        "max_mag": "maxMag",
        "b_GR": "bGR",
        "b_AC": "bAC",
        "gamma": "gamma",
        "delta_m_AC": "deltaMagAC",
        "total_rate": "totalRate",
    },
}
_OWN_WIDTH = "bin_width"  # a multiMFD's, which wins over the job's
_TAPER_FROM, _UNTAPERED = 4.0, 9.05  # magnitudes


def read_mfd(element: Element, job: Job, geometry: Geometry | None = None) -> Recurrence:
    """`geometry` is the source's, for a rate that is given as slip."""
    try:
        match element.tag:
            case "truncGutenbergRichterMFD":
                return _gutenberg_richter(element, job, geometry)
            case "taperedGutenbergRichterMFD":
                return _tapered(element, job)
            case "incrementalMFD":
                rates = element.child("occurRates").numbers()
                first, width = element.number("minMag"), _width(element, job, "binWidth")
                return Listed.of((first + i * width for i in range(len(rates))), rates)
            case "arbitraryMFD":
                rates = element.child("occurRates").numbers()
                return Listed.of(element.child("magnitudes").numbers(len(rates)), rates)
            case "YoungsCoppersmithMFD":
                return _youngs_coppersmith(element, _width(element, job, "binWidth"))
            case "alternativeCharacteristicMFD":
                return _two_slopes(element, job)
    except ModelError as error:
        raise element.error(error.message, error.fix) from None
    raise refusal(element.position, "", f"<{element.tag}>", "give its rates as an incrementalMFD")


def _width(element: Element, job: Job, *attributes: str) -> float:
    own = next((name for name in (*attributes, _OWN_WIDTH) if name in element.attributes), None)
    return element.positive(own) if own else job.positive("width_of_mfd_bin")


def _gutenberg_richter(element: Element, job: Job, geometry: Geometry | None) -> GutenbergRichter:
    # OpenQuake reads no binWidth here, though files often have one.
    element.allow(
        (), ("aValue", "bValue", "minMag", "maxMag", "slipRate", "rigidity", "binWidth", _OWN_WIDTH)
    )
    b, mmin, mmax = (element.number(name) for name in ("bValue", "minMag", "maxMag"))
    width = _width(element, job)
    if "slipRate" in element.attributes and isinstance(geometry, SimpleFault | Surface):
        slip = element.positive("slipRate"), element.positive("rigidity")
        return GutenbergRichter(0, b, mmin, mmax, width).from_slip(*slip, geometry.area, SLIP_CONSTANT)
    return GutenbergRichter(element.number("aValue"), b, mmin, mmax, width)


def _tapered(element: Element, job: Job) -> Listed:
    """Each Gutenberg-Richter bin, times the ratio of Kagan's (2002) law to that with a far corner."""
    a, b, mmin, mmax = (element.number(name) for name in ("aValue", "bValue", "minMag", "maxMag"))
    law, corner = GutenbergRichter(a, b, mmin, mmax, _width(element, job)), element.number("cornerMag")
    if not max(mmin, _TAPER_FROM) < corner <= 12 or mmax > 10:
        raise ModelError("these make no tapered distribution", "check cornerMag and maxMag")

    def share(centre: float, corner: float) -> float:
        low, high = (
            10 ** (-b * m) * math.exp(10 ** (1.5 * (_TAPER_FROM - corner)) - 10 ** (1.5 * (m - corner)))
            for m in (centre - law.width / 2, centre + law.width / 2)
        )
        return low - high

    bins = law.bins()
    ratios = [share(centre, corner) / (share(centre, _UNTAPERED) or math.inf) for centre in bins.magnitudes]
    return Listed.of(bins.magnitudes, (rate * ratio for rate, ratio in zip(bins.rates, ratios, strict=True)))


def _two_slopes(element: Element, job: Job) -> TwoSlopes:
    b, b_large, *magnitudes = map(element.number, ("bGR", "bAC", "deltaMagAC", "minMag", "maxMag"))
    rest = (*magnitudes, _width(element, job))
    if "refMagGR" not in element.attributes:
        return TwoSlopes(element.positive("totalRate"), b, b_large, element.number("gamma"), *rest)
    small, large = ((element.number(f"refMag{p}"), element.positive(f"rateRef{p}")) for p in ("GR", "AC"))
    return TwoSlopes(1, b, b_large, 0.5, *rest).through(small, large)


def _youngs_coppersmith(element: Element, width: float) -> Listed:
    """Youngs and Coppersmith (1985), bin by bin: OpenQuake's box gains or loses events with its bins."""
    b = element.positive("bValue")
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
    centre = rounded(mmin, width) + width / 2
    while centre < rounded(end, width):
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
    element.allow((*_MULTIPLE[kind], "lengths", _OWN_WIDTH))
    singles = [Element(kind, {}, element.position) for _ in range(count)]
    own_width = {_OWN_WIDTH: _OWN_WIDTH} if element.all(_OWN_WIDTH) else {}
    for tag, attribute in (_MULTIPLE[kind] | own_width).items():
        child = element.child(tag)
        words = child.words()
        if attribute:
            child.numbers(1 if len(words) == 1 else count)
            for index, single in enumerate(singles):
                single.attributes[attribute] = words[index % len(words)]
            continue
        given = element.child("lengths")
        lengths = list(map(int, given.numbers() * count if len(given.words()) == 1 else given.numbers(count)))
        if min(lengths) < 1:
            raise given.error("a length is below 1", "give each point its number of rates")
        child.numbers(sum(lengths))
        start = 0
        for single, length in zip(singles, lengths, strict=True):
            single.children.append(
                Element(tag, {}, child.position, text=" ".join(words[start : start + length]))
            )
            start += length
    return singles
