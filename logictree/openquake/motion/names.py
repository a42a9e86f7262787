"""A ground-motion model as a job names it."""

import re
import tomllib
from dataclasses import dataclass, field, replace
from typing import Any

from logictree.openquake.job import imt_name
from logictree.openquake.messages import refusal
from logictree.openquake.nrml import Element, check_sum

_NSHMP_MEAN = re.compile(r"(\w+2014)NSHMPMean")
_NSHMP_BRANCHES = (("lower", -1, 0.185), ("central", 0, 0.63), ("upper", 1, 0.185))


@dataclass(frozen=True)
class NamedModel:
    name: str
    options: dict[str, Any]
    element: Element
    changes: dict[str, Any] = field(default_factory=dict)  # those of a ModifiableGMPE around it
    mixture: Any = None

    def whole(self) -> "NamedModel":
        """With its changes left for OpenQuake to make."""
        options = {"gmpe": {self.name: self.options}, **self.changes}
        return replace(self, name="ModifiableGMPE", options=options, changes={})


def read_models(element: Element) -> list[tuple[str, float, NamedModel]]:
    """The label, weight and model of each hazard that OpenQuake averages within one branch; mostly one."""
    name, options = _parse(element)
    if name in ("AvgPoeGMPE", "AvgGMPE"):  # for hazard curves, OpenQuake takes the second as the first
        parts = [_one_model(given, element, name) for given in options.values()]
        weights = [own.pop("weight", None) for _, own in parts]
        if not parts or not all(isinstance(weight, int | float) for weight in weights):
            raise element.error(f"a model of {name} has no weight", "add one")
        check_sum(weights, element, f"weights of {name}")
        models = [_model(inner, own, element) for inner, own in parts]
        return list(zip(options, weights, models, strict=True))
    if alias := _NSHMP_MEAN.fullmatch(name):
        name, options = "NSHMP2014", {"gmpe_name": alias[1], "sgn": 0}
    if name == "NSHMP2014" and options.get("sgn") == 0 and "gmpe_name" in options:
        own = {key: value for key, value in options.items() if key not in ("gmpe_name", "sgn")}
        central = _model(str(options["gmpe_name"]), own, element)
        return [
            (label, weight, _model(name, options | {"sgn": sign}, element) if sign else central)
            for label, sign, weight in _NSHMP_BRANCHES
        ]
    return [("", 1.0, _model(name, options, element))]


def _model(name: str, options: dict[str, Any], element: Element) -> NamedModel:
    mixture = options.pop("mixture_model", None)
    if name != "ModifiableGMPE":
        return NamedModel(name, options, element, mixture=mixture)
    inner = _one_model(options.pop("gmpe", None), element, name)
    conditional = options.pop("conditional_gmpe", {})  # for intensity measures that are left out
    if not isinstance(conditional, dict) or any(map(imt_name, conditional)):
        raise refusal(element.position, "", "ModifiableGMPE's conditional_gmpe for PGA or SA")
    return NamedModel(*inner, element, options, mixture)


def _one_model(given: Any, element: Element, wrapper: str) -> tuple[str, dict[str, Any]]:
    if not isinstance(given, dict) or list(map(type, given.values())) != [dict]:
        raise element.error(f"{wrapper} names no model", "add one, as in gmpe.NAME = {}")
    return next(iter(given.items()))


def _parse(element: Element) -> tuple[str, dict[str, Any]]:
    """A model is a bare name, or TOML with the name as its table. Old files give options as attributes."""
    text = re.sub(r"\A(\w+)", r"[\1]", element.text)
    # OpenQuake's reader takes more than TOML allows: an option on the name's line, and keys added to a {}.
    text = re.sub(r"\A(\[[^\]\n]+\])", r"\1\n", text)
    text = re.sub(r"(?ms)^\s*([\w.]+)\s*=\s*\{\s*\}(?=.*^\s*\1\.)", "", text)
    try:
        tables = tomllib.loads(text)
        for key, value in element.attributes.items():
            plain = re.fullmatch(r"true|false|-?(0|[1-9][0-9]*)(\.[0-9]+)?", value.lower())
            next(iter(tables.values()))[key] = tomllib.loads(f"x = {plain[0]}")["x"] if plain else value
        [(name, options)] = tables.items()
        return name, {key: True if value in ("true", "True") else value for key, value in options.items()}
    except (ValueError, TypeError, AttributeError, StopIteration, RecursionError) as error:
        fix = "give a name, or [Name] with one 'option = value' on each line below"
        raise element.error(f"the model cannot be read ({error})", fix) from None
