"""Changes to a model's median and sigma, as a region's `adjustments` and `sigma`."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from logictree.openquake.job import imt_name, period_of
from logictree.openquake.nrml import Element

# ModifiableGMPE's changes: the argument of each, and the new sigma from the old and that argument.
_MEDIAN = ("set_scale_median_scalar", "set_scale_median_vector")
_SIGMA = {
    "set_fixed_total_sigma": ("total_sigma", "{q}"),
    "set_scale_total_sigma_scalar": ("scaling_factor", "{sigma} * {q}"),
    "set_scale_total_sigma_vector": ("scaling_factor", "{sigma} * {q}"),
    "add_delta_to_total_std_scalar": ("delta", "sqrt(({sigma})**2 + {q} * abs({q}))"),
    "add_delta_to_total_std_vector": ("delta", "sqrt(({sigma})**2 + {q} * abs({q}))"),
}
TRANSLATED = frozenset({*_MEDIAN, *_SIGMA})

# From a component to the geometric mean, by OpenQuake's name for it. Values are by period in s, linear in
# its log, and PGA's is given apart. The ratio of the medians is from Boore and Kishida (2017).
_RATIOS = {
    "Average Horizontal (RotD50)": (1.009, {0.09: 1.009, 0.58: 1.028, 4.59: 1.042, 8.93: 1.077}),
    "Greater of two horizontal": (1.117, {0.1: 1.117, 0.53: 1.165, 4.48: 1.195, 8.7: 1.266}),
}
# The sigma of the log of that ratio, then the ratio of the sigmas at PGA and SA: Beyer and Bommer (2006).
_SCATTERS = {
    "Average Horizontal (GMRotI50)": ((0.02, {0.15: 0.03, 0.8: 0.04}), (1.0, {1.0: 1.0})),
    "Random horizontal": ((0.07, {0.15: 0.07, 0.8: 0.11}), (1.03, {1.0: 1.05})),
}
CONVERTED = frozenset({*_RATIOS, *_SCATTERS})


class Changes:
    """Each change acts on the result of those before it."""

    def __init__(self) -> None:
        self.adjustments: dict[str, Any] = {}
        self._formula = "sigma"
        self._terms: dict[str, Any] = {}

    def sigma(self) -> dict[str, Any]:
        if not self._terms:
            return {}
        return {"value": self._terms.get(self._formula, {"formula": self._formula, "with": self._terms})}

    def modify(self, change: str, arguments: Any, element: Element) -> None:
        argument, form = _SIGMA.get(change, ("scaling_factor", ""))
        if not isinstance(arguments, dict) or list(arguments) != [argument]:
            raise element.error(
                f"{change} takes one argument, {argument}", f"write {change}.{argument} = ..."
            )
        quantity = _quantity(arguments[argument], element, change)
        if change in _MEDIAN:
            self.adjustments[change.removeprefix("set_")] = {"factor": quantity}
        else:
            self._change_sigma(form, quantity)

    def to_geometric_mean(self, component: str, imts: Iterable[str]) -> None:
        periods = set(map(period_of, imts))
        if component in _RATIOS:
            ratios = _at_periods(*_RATIOS[component], periods)
            factors = {period: 1 / ratio for period, ratio in ratios.items()}
            self.adjustments["to_geometric_mean"] = {"factor": by_period(factors, digits=5)}
        if component in _SCATTERS:
            scatter, ratio = (_at_periods(*part, periods) for part in _SCATTERS[component])
            self._change_sigma("sqrt(({sigma})**2 - {q}**2)", by_period(scatter, digits=5))
            if set(ratio.values()) != {1}:
                self._change_sigma("{sigma} / {q}", by_period(ratio))

    def _change_sigma(self, form: str, quantity: Any) -> None:
        if "{sigma}" not in form:
            self._terms.clear()
        self._terms[term := f"q{len(self._terms) + 1}"] = quantity
        self._formula = form.format(sigma=self._formula, q=term).replace("(sigma)", "sigma")


def _at_periods(pga: float, knots: dict[float, float], wanted: set[float]) -> dict[float, float]:
    """With the knots and both ends too, so that a period can be added to the run."""
    periods = sorted({0.01, *knots, 10.0, *wanted} - {0})
    values = np.interp(np.log(periods), np.log(list(knots)), list(knots.values()))
    return {0.0: pga} | dict(zip(periods, values.tolist(), strict=True))


def mixture_shape(given: Any, element: Element) -> dict[str, Any]:
    try:
        pairs = zip(map(float, given["factors"]), map(float, given["weights"]), strict=True)
        return {"mixture": [{"scale": scale, "probability": weight} for scale, weight in pairs]}
    except (KeyError, TypeError, ValueError):
        raise element.error("mixture_model cannot be read", "give as many factors as weights") from None


def _quantity(value: Any, element: Element, change: str) -> Any:
    entries = value if isinstance(value, dict) else {"PGA": value}
    if not all(type(entry) in (int, float) and abs(entry) < math.inf for entry in entries.values()):
        raise element.error(f"{change} is given something other than numbers", "give numbers")
    if not isinstance(value, dict):
        return value
    return by_period({period_of(name): entry for typed, entry in value.items() if (name := imt_name(typed))})


def by_period(values: dict[float, float], digits: int = 12) -> dict[str, Any]:
    return {"by_period": {period or "PGA": round(values[period], digits) for period in sorted(values)}}
