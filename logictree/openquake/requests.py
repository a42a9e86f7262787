"""What a job asks for: the run file's intensity measures, levels, outputs and steps."""

import math
from typing import Any

import numpy as np

from logictree import limits
from logictree.openquake.job import Job, imt_name
from logictree.openquake.messages import ImportMessages
from logictree.openquake.sources.tree import SourceTree
from logictree.openquake.writing import Commented

_LEAST_LEVEL = 1e-10  # g; what OpenQuake puts for a first level of 0
_DEFAULT_MESH = 5.0  # km
_FINE_MESH = 1.0  # km; on a coarser one, OpenQuake's rounding of ruptures shows in the hazard


def read_levels(job: Job, messages: ImportMessages) -> dict[str, Any]:
    """By our name of each intensity measure."""
    key = "iml_disagg" if "iml_disagg" in job else "intensity_measure_types_and_levels"
    given = job.literal(key)
    if not isinstance(given, dict) or not given:
        raise job.error(key, "this is not a mapping of levels", 'write {"PGA": [0.1, 0.2]}')
    levels = {}
    for typed, values in given.items():
        values = [values] if isinstance(values, float) else values
        listed = isinstance(values, list) and all(isinstance(value, float) for value in values)
        if (name := imt_name(str(typed))) is None:
            messages.note("Intensity measures other than PGA and SA are left out", str(typed))
        elif not values or not (listed or (isinstance(values, dict) and "count" in values)):
            messages.add(job.error(key, f"the levels of {typed} are not a list of numbers", "list them"))
        elif listed and values[0] == 0:
            messages.note(f"As in OpenQuake, a first level of 0 stands for {_LEAST_LEVEL:g} g", name)
            levels[name] = [_LEAST_LEVEL, *values[1:]]
        else:
            levels[name] = values
    if not any(imt_name(str(typed)) for typed in given):
        message = f"the job asks for {', '.join(map(str, given))}, and logictree computes PGA and SA alone"
        raise job.error(key, message, "add one of those")
    return levels


def output_settings(job: Job, levels: dict[str, Any]) -> dict[str, Any]:
    """What is computed: the run file's keys from `imts` to `aggregation`."""
    run: dict[str, Any] = {
        "imts": list(levels),
        "levels": _one_if_alike(levels),
        "exposure_time": Commented(job.positive("investigation_time"), "investigation_time, in years"),
    }
    for key in ("quantiles", "quantile_hazard_curves"):
        if key in job:
            run["fractiles"] = sorted(job.numbers(key))
    if "poes" in job:
        run["uhs"] = Commented(_rates(job, "poes"), f"poes = {job.text('poes')}, as annual rates")
    elif "return_periods" in job:
        run["uhs"] = {"return_periods": job.numbers("return_periods")}
    run["aggregation"] = Commented(
        {"fractile_rule": "interpolated"}, "OpenQuake's rule for quantiles. Remove it for logictree's own."
    )
    return run


def _one_if_alike(values: dict[str, Any]) -> Any:
    first = next(iter(values.values()), None)
    return first if all(value == first for value in values.values()) else values


def _rates(job: Job, key: str) -> dict[str, list[float]]:
    if not all(0 < poe < 1 for poe in job.numbers(key)):
        raise job.error(key, "a probability is not between 0 and 1", "correct it")
    return {"rates": [-math.log1p(-poe) / job.positive("investigation_time") for poe in job.numbers(key)]}


def deaggregation_settings(
    job: Job, levels: dict[str, Any], ssc: SourceTree, messages: ImportMessages
) -> dict[str, Any]:
    if job.text("calculation_mode") != "disaggregation" or not ssc.magnitudes:
        return {}
    if "iml_disagg" in job:
        asked = {"levels": _one_if_alike(levels)}
    else:
        asked = _rates(job, "poes" if "poes" in job else "poes_disagg")
    messages.note(
        "logictree deaggregates the mean hazard of the whole tree, by magnitude, Rrup and source. It has no "
        "bins of longitude and latitude, and does not deaggregate single realisations."
    )
    if not job.flag("epsilon_star"):
        messages.note(
            "logictree bins each rupture at the epsilon that reaches the level, as epsilon_star = true does. "
            "The job spreads it over all greater epsilons, so the shares by epsilon differ."
        )
    return {"deaggregation": asked | _bins(job, ssc)}


def _bins(job: Job, ssc: SourceTree) -> dict[str, Any]:
    bins: dict[str, Any] = {}
    if "mag_bin_width" in job:
        width, spans = job.positive("mag_bin_width"), ssc.magnitudes.values()
        first = math.floor(min(low for low, _ in spans) / width + 1e-9)
        last = math.floor(max(high for _, high in spans) / width + 1e-9) + 1
        bins["magnitude_bins"] = {"from": first * width, "to": last * width, "step": width}
    if "distance_bin_width" in job:
        width, farthest = job.positive("distance_bin_width"), max(r.farthest for r in ssc.reaches.values())
        count = min(math.ceil(farthest / width), limits.MAX_BINS)  # the last bin is open
        bins["distance_bins"] = {"from": 0, "to": count * width, "step": width}
    if "num_epsilon_bins" in job and 0 < (end := job.number("truncation_level")) < 10:
        count = min(int(job.positive("num_epsilon_bins")), limits.MAX_BINS)
        bins["epsilon_bins"] = np.linspace(-end, end, count + 1).round(9).tolist()
    edges = job.literal("disagg_bin_edges") if "disagg_bin_edges" in job else {}
    if not isinstance(edges, dict):
        raise job.error("disagg_bin_edges", "this is not a mapping of edges", "write {'mag': [5, 6, 7]}")
    names = {"mag": "magnitude_bins", "dist": "distance_bins", "eps": "epsilon_bins"}
    return bins | {ours: edges[theirs] for theirs, ours in names.items() if theirs in edges}


def _mesh_keys(job: Job, kinds: set[str]) -> list[str]:
    """The settings that give these kinds of source their mesh."""
    spacings = {"fault": "rupture_mesh_spacing", "interface": "complex_fault_mesh_spacing"}
    return sorted(
        {key if key in job else spacings["fault"] for kind, key in spacings.items() if kind in kinds}
    )


def integration_settings(job: Job, ssc: SourceTree, messages: ImportMessages) -> Commented:
    steps: dict[str, Any] = {}
    if job.magnitude_step:
        steps["magnitude_step"] = job.magnitude_step
    if given := [job.positive(key) for key in _mesh_keys(job, ssc.floating) if key in job]:
        steps["rupture_step"] = min(given)
    for key in _mesh_keys(job, ssc.meshed):
        if (mesh := job.positive(key) if key in job else _DEFAULT_MESH) > _FINE_MESH:
            messages.note(
                f"OpenQuake rounds the sizes and places of ruptures to a mesh of {mesh:g} km "
                f"({key}{'' if key in job else ', by default'}). logictree does not, so the two differ "
                "near a fault."
            )
    if ssc.area_steps:
        steps["area_step"] = _one_if_alike({ssc.regions[name]: km for name, km in ssc.area_steps.items()})
    distances = {ssc.regions[name]: reach.max_distance() for name, reach in ssc.reaches.items()}
    steps["max_distance"] = _one_if_alike(distances)
    return Commented(
        steps, "The job's own steps. Try finer ones: logictree's defaults are 0.05, 1 km and 2 km."
    )
