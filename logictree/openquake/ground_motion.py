"""A ground-motion logic tree as a GMC file."""

import importlib.util
import math
import re
import tomllib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from logictree.openquake.branch_sets import Branch, BranchSet, only_branch, read_branch_sets
from logictree.openquake.job import Job, imt_name, period_of
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import Element, check_sum
from logictree.openquake.sites import Site
from logictree.openquake.writing import Commented, Names, csv_text, node
from logictree.problems import suggest
from logictree_models.errors import ModelError
from logictree_models.gmm import build_model, read_table
from logictree_models.gmm.openquake import PREFIX

_SAME: dict[str, Any] = {
    "AbrahamsonEtAl2014": "ask14",
    "CampbellBozorgnia2014": "cb14",
    "ChiouYoungs2014": "cy14",
    "AbrahamsonEtAl2015SInter": {"name": "bchydro16", "event": "interface"},
    "AbrahamsonEtAl2015SSlab": {"name": "bchydro16", "event": "intraslab"},
}
_GEOMETRIC_MEANS = ("SadighEtAl1997", "AbrahamsonEtAl2015SInter", "AbrahamsonEtAl2015SSlab")
_BASIN_PERIOD = 0.65  # s; BSSA14 has no basin term below it
_NO_BASIN = "bssa14_no_basin.csv"
_ROCK = 750  # m/s; up to it, OpenQuake takes Sadigh's soil model
_UNTRUNCATED = 99
# ModifiableGMPE's changes: the argument of each, and the new sigma from the old and that argument.
_MEDIAN = ("set_scale_median_scalar", "set_scale_median_vector")
_SIGMA = {
    "set_fixed_total_sigma": ("total_sigma", "{q}"),
    "set_scale_total_sigma_scalar": ("scaling_factor", "{sigma} * {q}"),
    "set_scale_total_sigma_vector": ("scaling_factor", "{sigma} * {q}"),
    "add_delta_to_total_std_scalar": ("delta", "sqrt(({sigma})**2 + {q} * abs({q}))"),
    "add_delta_to_total_std_vector": ("delta", "sqrt(({sigma})**2 + {q} * abs({q}))"),
}


@dataclass
class GroundMotion:
    job: Job
    imts: list[str]
    sites: list[Site]
    messages: ImportMessages
    tables: dict[str, str] = field(default_factory=dict)  # the files that the GMC file names

    def convert(self, regions: dict[str, str]) -> dict[str, Any]:
        """`regions` gives our name for each tectonic region that has sources."""
        if "gsim" in self.job:
            text = self.job.text("gsim")
            sets = [only_branch("gmpeModel", Element("gsim", {}, text.position, text=text.strip("\"'")))]
        else:
            sets = read_branch_sets(self.job.paths("gsim_logic_tree_file")[0], self.job.files, self.messages)
        by_region: dict[str, BranchSet] = {}
        for branch_set in sets:
            at = branch_set.element.position
            if branch_set.kind != "gmpeModel":
                self.messages.add(refusal(at, branch_set.id, f"the uncertainty type {branch_set.kind}"))
            elif branch_set.parents or branch_set.sources:
                self.messages.add(refusal(at, branch_set.id, "a gmpeModel for some branches or sources only"))
            elif by_region.setdefault(branch_set.region or "*", branch_set) is not branch_set:
                self.messages.add(refusal(at, branch_set.id, "a second gmpeModel set for one region"))
        if "*" in by_region and len(by_region["*"].branches) > 1 and len(regions) > 1:
            self.messages.add(
                refusal(by_region["*"].element.position, "", "one gmpeModel set for all regions")
            )
        if idle := [region for region in by_region if region not in (*regions, "*")]:
            self.messages.note(f"These regions have no sources and are left out: {', '.join(idle)}.")
        written = {}
        for region, name in regions.items():
            with self.messages.collecting():
                if (found := by_region.get(region) or by_region.get("*")) is None:
                    message = f"sources in '{region}' have no ground-motion model"
                    raise sets[0].element.error(message, suggest(region, by_region))
                written[name] = Commented(self.region(found), region)
        return {"regions": written}

    def region(self, branch_set: BranchSet) -> Any:
        values = []
        for branch in branch_set.branches:
            with self.messages.collecting():
                values.append(self.branch(branch.model))
        if len(values) != len(branch_set.branches) or len(values) < 2:
            return next(iter(values), None)
        ids = Names()
        labels, weights = [ids.label(b.id) for b in branch_set.branches], self.weights(branch_set)
        differing = {
            key for value in values for key in value if any(v.get(key) != value[key] for v in values)
        }
        if len(differing) == 1 and all(differing <= value.keys() for value in values):
            [key] = differing
            return values[0] | {key: node(labels, weights, [value[key] for value in values])}
        return node(labels, weights, values)

    def weights(self, branch_set: BranchSet) -> list[Any]:
        def at(branch: Branch, imt: str) -> float:
            return {imt_name(typed): w for typed, w in branch.weights_by_imt.items()}.get(imt, branch.weight)

        table = {imt: [at(branch, imt) for branch in branch_set.branches] for imt in self.imts}
        for imt, weights in table.items():
            if any(branch.weights_by_imt for branch in branch_set.branches):
                check_sum(weights, branch_set.element, f"weights for {imt}")
        if len(set(map(tuple, table.values()))) > 1:
            return [_by_period({imt: at(branch, imt) for imt in table}) for branch in branch_set.branches]
        return next(iter(table.values()), [branch.weight for branch in branch_set.branches])

    def branch(self, element: Element) -> dict[str, Any]:
        name, options = _parse(element)
        mixture = options.pop("mixture_model", None)
        changes = {}
        if name == "ModifiableGMPE":
            changes, inner = options, options.pop("gmpe", None)
            if not isinstance(inner, dict) or list(map(type, inner.values())) != [dict]:
                raise element.error("ModifiableGMPE names no model", "add gmpe.NAME = {}")
            [(name, options)] = inner.items()
        if self.job.flag("horiz_comp_to_geom_mean") and name not in _GEOMETRIC_MEANS:
            at = self.job.text("horiz_comp_to_geom_mean").position
            self.messages.add(refusal(at, name, "horiz_comp_to_geom_mean", "set it to false"))
        factors, sigma = _modifications(changes, element)
        fields: dict[str, Any] = {"model": self.model(name, options, element)}
        if factors:
            fields["adjustments"] = factors
        if mixture is not None:
            sigma["shape"] = _mixture(mixture, element)
        truncation = self.job.number("truncation_level")
        if truncation == 0:
            sigma = {"value": 0}
        elif truncation < _UNTRUNCATED:
            sigma["truncation"] = truncation
        return fields | ({"sigma": sigma} if sigma else {})

    def model(self, name: str, options: dict[str, Any], element: Element) -> Any:
        ours = self.built_in(name, options)
        if ours is not None and self.covers(ours):
            return ours
        for key, value in options.items():
            if not isinstance(value, str | int | float):
                fix = "use a model that needs no other model, table or file"
                raise refusal(element.position, "", f"{name} with the option {key}", fix)
        if importlib.util.find_spec("openquake") is not None:
            try:
                model = build_model(PREFIX + name, options)
                for imt in self.imts:
                    model.check_period(period_of(imt))
            except ValueError as error:
                details = error.errors()[0].get("ctx", {}) if hasattr(error, "errors") else {}
                cause = details.get("error", error)
                reason = (
                    (cause.message, cause.fix) if isinstance(cause, ModelError) else (str(cause), "mend it")
                )
                raise element.error(*reason) from None
        self.messages.note(f"Models named {PREFIX}... need OpenQuake installed beside logictree.")
        return {"name": PREFIX + name, **options} if options else PREFIX + name

    def built_in(self, name: str, options: dict[str, Any]) -> Any:
        """Our model, if it gives what OpenQuake's would at this job's sites and periods."""
        if name == "BooreEtAl2014" and options in ({}, {"region": "CAL"}):
            deep = any("z1pt0" in site for site in self.sites)
            if options or not deep or all(period_of(imt) < _BASIN_PERIOD for imt in self.imts):
                return "bssa14"
            self.messages.note(f"BooreEtAl2014 with no region has no basin term: {_NO_BASIN} turns it off.")
            periods = np.atleast_1d(read_table("data/bssa14.csv")["period"]).tolist()
            rows = [(period or "PGA", 0, 0) for period in periods]
            self.tables[_NO_BASIN] = csv_text(("period", "f6", "f7"), rows)
            return {"name": "bssa14", "coefficients": {"table": _NO_BASIN}}
        if name == "SadighEtAl1997" and not options:
            return "sadigh97" if all(site["vs30"] > _ROCK for site in self.sites) else None
        return None if options else _SAME.get(name)

    def covers(self, ours: Any) -> bool:
        options = dict(ours) if isinstance(ours, dict) else {"name": ours}
        options.pop("coefficients", None)
        model = build_model(options.pop("name"), options)
        try:
            for imt in self.imts:
                model.check_period(period_of(imt))
        except ModelError:
            return False
        return True


def _parse(element: Element) -> tuple[str, dict[str, Any]]:
    """A model is a bare name, or TOML with the name as its table. Old files give options as attributes."""
    text = (
        element.text
        if element.text.startswith("[")
        else "[{}]\n{}".format(*f"{element.text}\n".split("\n", 1))
    )
    try:
        tables = tomllib.loads(text)
        for key, value in element.attributes.items():
            plain = re.fullmatch(r"true|false|-?[0-9]+(\.[0-9]+)?", value)
            next(iter(tables.values()))[key] = tomllib.loads(f"x = {value}")["x"] if plain else value
        [(name, options)] = tables.items()
        return name, dict(options)
    except (ValueError, TypeError, RecursionError) as error:
        fix = "give a name, or [Name] with one 'option = value' on each line below"
        raise element.error(f"the model cannot be read ({error})", fix) from None


def _modifications(changes: dict[str, Any], element: Element) -> tuple[dict[str, Any], dict[str, Any]]:
    """The `adjustments` and the `sigma` that ModifiableGMPE's changes amount to, taken in their order."""
    factors: dict[str, Any] = {}
    terms: dict[str, Any] = {}
    formula = "sigma"
    for change, arguments in changes.items():
        if change not in (*_MEDIAN, *_SIGMA):
            raise refusal(element.position, "", f"ModifiableGMPE's {change}")
        argument, form = _SIGMA.get(change, ("scaling_factor", ""))
        if not isinstance(arguments, dict) or list(arguments) != [argument]:
            raise element.error(
                f"{change} takes one argument, {argument}", f"write {change}.{argument} = ..."
            )
        quantity = _quantity(arguments[argument], element, change)
        if change in _MEDIAN:
            factors[change.removeprefix("set_")] = {"factor": quantity}
            continue
        if "{sigma}" not in form:
            terms.clear()
        terms[term := f"q{len(terms) + 1}"] = quantity
        formula = form.format(sigma=formula, q=term).replace("(sigma)", "sigma")
    if not terms:
        return factors, {}
    return factors, {"value": terms.get(formula, {"formula": formula, "with": terms})}


def _mixture(given: Any, element: Element) -> dict[str, Any]:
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
    return _by_period({name: entry for typed, entry in value.items() if (name := imt_name(typed))})


def _by_period(values: dict[str, float]) -> dict[str, Any]:
    return {"by_period": {period_of(imt) or "PGA": values[imt] for imt in sorted(values, key=period_of)}}
