"""The arrays of results.nc. Their names and dimensions are a stored format: add to them, never change one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from logictree.aggregate.statistics import Aggregator
from logictree.cluster.task import Arrays
from logictree.periods import imt_name
from logictree.plan.hazard import branches_of
from logictree.plan.plan import Plan
from logictree.results.gathering import in_parts
from logictree.results.steady_file import steady_file
from logictree.schema.run_schema import BANDS
from logictree.study.requests import DeaggregationRequest
from logictree.study.scenario_requests import ConditionalRequest, ControllingRequest
from logictree_calculators.deaggregation import STEP_EPSILON

FORMAT_VERSION = 1
RATE = "1/yr"
CURVES = ("mean", "by_source", "given", "fractiles", "rock_mean", "rock_fractiles", "path_rate")


class Variable(NamedTuple):
    dimensions: str  # separated by spaces
    values: np.ndarray
    units: str = ""


Variables = dict[str, Variable]


def _text(dimension: str, names: Sequence[str]) -> Variable:
    return Variable(dimension, np.array([str(name) for name in names], object))


def hazard_variables(plan: Plan, aggregator: Aggregator, found: Arrays) -> Variables:
    """IMTs with fewer levels than the others are padded with NaN."""
    settings, tree, branches = plan.settings, plan.tree, branches_of(plan)
    levels = np.full(plan.ln_levels.shape, np.nan)
    for imt, given in enumerate(settings.levels):
        levels[imt, : len(given)] = given
        for rates in (found[name] for name in CURVES if name in found):
            for sites in in_parts([rates]):
                rates[sites, imt, ..., len(given) :] = np.nan
    weights = [
        [aggregator.weights[each][node][branch] for node, branch in branches] for each in aggregator.weighting
    ]
    variables = {
        "site": _text("site", list(settings.sites)),
        "lon": Variable("site", np.array([site.lon for site in plan.sites]), "degrees_east"),
        "lat": Variable("site", np.array([site.lat for site in plan.sites]), "degrees_north"),
        "vs30": Variable("site", np.array([site.vs30 for site in plan.sites]), "m/s"),
        "imt": _text("imt", list(map(imt_name, settings.periods))),
        "period": Variable("imt", np.array(settings.periods), "s"),
        "level": Variable("imt point", levels, "g"),
        "fractile": Variable("fractile", aggregator.fractiles),
        "source": _text("source", [source.name for source in tree.sources]),
        "source_rate": Variable("site imt source point", found["by_source"], RATE),
        "branch_node": _text("branch", [tree.nodes[node].name for node, _ in branches]),
        "branch_id": _text("branch", [tree.nodes[node].branches[branch].id for node, branch in branches]),
        "branch_weight": Variable("imt branch", np.array(weights, float)),
        "branch_reach": Variable(
            "imt branch", np.array([aggregator.forms[each].reach for each in aggregator.weighting])
        ),
    }
    if settings.run.sensitivity:
        variables["branch_rate"] = Variable("site imt branch point", found["given"], RATE)
    variables["uhs_rate"] = Variable("uhs_rate", aggregator.rates, RATE)
    variables |= _statistics(found, "")
    if tree.amplifications:
        variables |= _statistics(found, "rock_")
        variables["rock_shortfall"] = Variable("site imt rock_end", found["rock_shortfall"])
    return variables


def _statistics(found: Arrays, prefix: str) -> Variables:
    variables = {"mean_rate": Variable("site imt point", found[f"{prefix}mean"], RATE)}
    fractiles = np.moveaxis(found[f"{prefix}fractiles"], 2, 0)
    for name, rates in zip(("rate", "rate_low", "rate_high"), fractiles, strict=False):
        variables[f"fractile_{name}"] = Variable("site imt fractile point", rates, RATE)
    for suffix, name, units in (("", "spectra", "g"), ("_error", "spectra_errors", "")):
        values = found[prefix + name]
        variables[f"uhs_mean{suffix}"] = Variable("site imt uhs_rate", values[:, :, 0], units)
        variables[f"uhs_fractile{suffix}"] = Variable("site imt fractile uhs_rate", values[:, :, 1:], units)
    return {prefix + name: variable for name, variable in variables.items()}


def deaggregation_variables(plan: Plan, request: DeaggregationRequest, found: Arrays) -> Variables:
    """A target is a level or a rate that was asked for. Where it is off the curve, its values are NaN."""
    cell = "site deagg_imt target"
    total = np.where(np.isnan(found["deagg_levels"]), np.nan, found["deagg_by_source"].sum(axis=3))
    divisor = np.where(total > 0, total, np.nan)
    magnitude, distance, epsilon = np.moveaxis(found["deagg_sums"], 3, 0) / divisor
    variables = {
        "deagg_imt": _text("deagg_imt", [imt_name(plan.settings.periods[imt]) for imt in request.imts]),
        "target_level": Variable(
            "target", np.array([*request.levels, *(np.nan for _ in request.rates)]), "g"
        ),
        "target_rate": Variable(
            "target", np.array([*(np.nan for _ in request.levels), *request.rates]), RATE
        ),
        "deagg_level": Variable(cell, found["deagg_levels"], "g"),
        "deagg_rate": Variable(cell, total, RATE),
        "deagg_magnitude": Variable(cell, magnitude),
        "deagg_distance": Variable(cell, distance, "km"),
        "deagg_epsilon": Variable(cell, np.where(abs(epsilon) < STEP_EPSILON, epsilon, np.nan)),
        "deagg_share": Variable(
            f"{cell} m_bin r_bin eps_bin", found["deagg_rates"] / divisor[..., None, None, None]
        ),
        "deagg_source_share": Variable(f"{cell} source", found["deagg_by_source"] / divisor[..., None]),
    }
    for name, edges in (
        ("m", request.bins.magnitude),
        ("r", request.bins.distance),
        ("eps", request.bins.epsilon),
    ):
        variables |= _bins(name, edges)
    return variables


def controlling_variables(request: ControllingRequest, found: Arrays) -> Variables:
    """A band's shares are the mean of those of its two frequencies."""
    cell = "site controlling_rate band"
    variables = {
        "controlling_rate": Variable("controlling_rate", np.array(request.rates), RATE),
        "band": _text("band", list(BANDS)),
        "controlling_magnitude": Variable(cell, found["controlling_magnitude"]),
        "controlling_distance": Variable(cell, found["controlling_distance"], "km"),
        "controlling_far_share": Variable(cell, found["controlling_far_share"]),
        "controlling_share": Variable(f"{cell} band_m_bin band_r_bin", found["controlling_share"]),
    }
    return variables | _bins("band_m", request.bins.magnitude) | _bins("band_r", request.bins.distance)


def conditional_variables(plan: Plan, request: ConditionalRequest, found: Arrays) -> Variables:
    """A condition is a level or a rate that was asked for. `condition_rate` is NaN at a level."""
    cell, names = (
        "site conditioning_imt condition",
        [imt_name(plan.settings.periods[i]) for i in request.imts],
    )
    asked = np.array([*(np.nan for _ in request.levels), *request.rates])
    return {
        "conditioning_imt": _text("conditioning_imt", names),
        "condition_rate": Variable("condition", asked, RATE),
        "conditioning_level": Variable(cell, found["conditioning_level"], "g"),
        "conditioning_rate": Variable(cell, found["conditioning_rate"], RATE),
        "conditional_level": Variable(f"{cell} imt", found["conditional_level"], "g"),
        "conditional_sigma": Variable(f"{cell} imt", found["conditional_sigma"]),
    }


def _bins(name: str, edges: tuple[float, ...]) -> Variables:
    return {
        f"{name}_low": Variable(f"{name}_bin", np.array([-np.inf, *edges])),
        f"{name}_high": Variable(f"{name}_bin", np.array([*edges, np.inf])),
    }


def write_netcdf(path: Path, variables: Variables, attributes: dict[str, Any]) -> None:
    """Written without xarray, whose import would take a tenth of a short run."""
    import h5netcdf
    import h5py

    # Through a Python file, so that a full disk is an OSError and any path works on Windows.
    with steady_file(path) as stream, h5netcdf.File(stream, "w") as file:
        file.attrs.update(attributes)
        file.dimensions = {
            name: size
            for each in variables.values()
            for name, size in zip(each.dimensions.split(), each.values.shape, strict=True)
        }
        for name, (dimensions, values, units) in variables.items():
            kind = h5py.string_dtype() if values.dtype == object else float
            stored = file.create_variable(name, tuple(dimensions.split()), kind)
            for part in in_parts([values]) if values.size else ():
                stored[part] = values[part]
                stream.check()
            if units:
                stored.attrs["units"] = units


def read_netcdf(path: Path) -> Variables:
    import h5netcdf

    variables = {}
    with path.open("rb") as stream, h5netcdf.File(stream, "r", decode_vlen_strings=True) as file:
        for name, stored in file.variables.items():
            values = np.asarray(stored[...], float if stored.dtype == float else object)
            variables[name] = Variable(
                " ".join(stored.dimensions), values, str(stored.attrs.get("units", ""))
            )
    return variables
