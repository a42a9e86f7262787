"""OpenQuake's magnitude scaling relations. The figures are the papers', as OpenQuake 3.26 applies them."""

import math
import re
from collections.abc import Iterable
from typing import Any

from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element
from logictree.problems import suggest
from logictree_models.errors import ModelError

POINT = "PointMSR"
_CONSTANT = re.compile(r"""\[?CScalingMSR[.\]]\s*C\s*=\s*([0-9](?:\.[0-9]*)?)""")  # M = log10 area + C


def _log_width(thickness: float, dip: float) -> float:
    return math.log10(thickness / math.sin(math.radians(dip)))


# log10 area = intercept + slope x M: one line, or those for strike-slip, reverse and normal faults.
_AREAS: dict[str, tuple[tuple[float, float], ...]] = {
    "AllenHayesInterfaceLinear": ((-3.63, 0.96),),
    "AllenHayesIntraslab": ((-3.89, 0.96),),
    "BCHydroNVAMSR": ((-7.883 / math.log(10), 2.095 / math.log(10)),),
    "CEUS2011": ((-4.366, 1.0),),
    "GermanyMSR": ((-2.44, 0.59),),
    # The Geological Survey of Canada's give a length, at a width in km.
    "GSCCascadia": ((3.01 + math.log10(125), 0.001),),
    "GSCEISB": ((1.9 + _log_width(17, 18), 0.001),),
    "GSCEISI": ((1.9 + _log_width(23, 18), 0.001),),
    "GSCEISO": ((1.9 + _log_width(11, 18), 0.001),),
    "GSCOffshoreThrustsHGT": ((-2.943 + _log_width(19, 25), 0.677),),
    "GSCOffshoreThrustsWIN": ((-2.943 + _log_width(3, 15), 0.677),),
    "Leonard2010_SCR": ((-4.19, 1.0),),
    "Leonard2010_SCR_M0": ((-4.22, 1.0),),
    "Leonard2010_SCR_MX": ((-4.0, 1.0),),
    "Leonard2014_Interplate": ((-3.99, 1.0), (-4.0, 1.0), (-4.0, 1.0)),
    "Leonard2014_SCR": ((-4.18, 1.0), (-4.19, 1.0), (-4.19, 1.0)),
    "PeerMSR": ((-4.0, 1.0),),
    "StrasserInterface": ((-3.476, 0.952),),
    "StrasserIntraslab": ((-3.225, 0.89),),
    "ThingbaijamInterface": ((-3.292, 0.949),),
    "ThingbaijamNormalFault": ((-2.551, 0.808),),
    "ThingbaijamReverseFault": ((-4.362, 1.049),),
    "ThingbaijamStrikeSlip": ((-3.486, 0.942),),
    "WC1994": ((-3.42, 0.9), (-3.99, 0.98), (-2.87, 0.82)),
}
# Those that bend: the area is the lesser of two lines.
_BENT = {
    "AllenHayesInterfaceBilinear": ((-5.62, 1.22), (2.23, 0.31)),
    "WC1994_QCSS": ((-5.14, 1.24), (-2.57 + math.log10(20), 0.62)),
}
# M = intercept + slope x log10 area, and its sigma, where that is a regression of its own.
_MAGNITUDES: dict[str, tuple[tuple[float, float, float], ...]] = {
    "StrasserInterface": ((4.441, 0.846, 0.286),),
    "StrasserIntraslab": ((4.054, 0.981, 0.193),),
    "WC1994": ((3.98, 1.02, 0.23), (4.33, 0.9, 0.25), (3.93, 1.02, 0.25)),
}
# The sigma of M, where it is the inverse of the area's line.
_SIGMAS = {
    **{name: 0.0 for name in _AREAS if name.startswith("Leonard")},
    "AllenHayesInterfaceBilinear": 0.266,
    "AllenHayesInterfaceLinear": 0.266,
    "AllenHayesIntraslab": 0.19,
    "ThingbaijamInterface": 0.15,
    "ThingbaijamNormalFault": 0.181,
    "ThingbaijamReverseFault": 0.121,
    "ThingbaijamStrikeSlip": 0.184,
}
_OURS = {
    "PeerMSR": "peer",
    "StrasserInterface": "strasser10_area",
    "StrasserIntraslab": "strasser10_intraslab_area",
    "WC1994": "wc94_area",
}
# 1 for that style of faulting, else 0
_REVERSE = "max(0, min(1, 1e6 * (45 - abs(rake - 90))))"
_NORMAL = "max(0, min(1, 1e6 * (45 - abs(rake + 90))))"


def read_relation(element: Element) -> str:
    if element.text not in (*_AREAS, *_BENT, POINT) and not _CONSTANT.fullmatch(element.text):
        fix = suggest(element.text, (*_AREAS, *_BENT, POINT))
        raise refusal(element.position, "", f"the scaling relation {element.text[:60]}", fix)
    return element.text


def _style(rake: float) -> int:
    """Strike-slip, reverse or normal. Unlike ours, OpenQuake's strike-slip takes in 45 and 135 degrees."""
    return 0 if not 45 < abs(rake) < 135 else 1 if rake > 0 else 2


def _lines(relation: str) -> tuple[tuple[float, float], ...]:
    constant = _CONSTANT.fullmatch(relation)
    return ((-float(constant[1]), 1.0),) if constant else _AREAS[relation]


def _lines_at(relation: str, rake: float) -> tuple[tuple[float, float], ...]:
    return _BENT.get(relation) or (_lines(relation)[_style(rake) % len(_lines(relation))],)


def area(relation: str, magnitude: float, rake: float) -> float:
    if relation == POINT:
        return 1e-4
    return 10 ** min(intercept + slope * min(magnitude, 12) for intercept, slope in _lines_at(relation, rake))


def scaling_field(relation: str, rakes: Iterable[float]) -> Any:
    """The value of `scaling` that gives OpenQuake's rupture areas at these rakes."""
    if relation == POINT:
        return {"formula": "5 + 1000 * (log10(area) + 4)"}  # 1e-4 km2, within 1%, at any magnitude
    if relation in _BENT:
        return {"formula": f"max({', '.join(_formula(*line) for line in _BENT[relation])})"}
    lines, rakes = _lines(relation), list(rakes)
    if relation in _OURS and (len(lines) == 1 or all(abs(rake) not in (45, 135) for rake in rakes)):
        return _OURS[relation]
    used = {lines[_style(rake) % len(lines)] for rake in rakes}
    if len(used) == 1:
        return {"formula": _formula(*used.pop())}
    weights = (f"(1 - {_REVERSE} - {_NORMAL})", _REVERSE, _NORMAL)
    return {"formula": " + ".join(f"{w} * {_formula(*line)}" for w, line in zip(weights, lines, strict=True))}


def _formula(intercept: float, slope: float) -> str:
    return f"(log10(area) {'+-'[intercept > 0]} {abs(intercept):.8g})" + (
        "" if slope == 1 else f" / {slope:.8g}"
    )


def magnitude(relation: str, area: float, rake: float, epsilon: float) -> float:
    if relation in _MAGNITUDES:
        lines = _MAGNITUDES[relation]
        # At 135 degrees OpenQuake takes the median of a dip-slip fault, and the sigma of a strike-slip one.
        intercept, slope, _ = lines[_style(rake * (1 - 1e-9)) % len(lines)]
        sigma = lines[_style(rake) % len(lines)][2]
        return intercept + slope * math.log10(area) + epsilon * sigma
    if relation not in _SIGMAS:
        raise ModelError(f"{relation} gives no magnitude from an area", "use another scaling relation")
    median = max((math.log10(area) - intercept) / slope for intercept, slope in _lines_at(relation, rake))
    return median + epsilon * _SIGMAS[relation]
