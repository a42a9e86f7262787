"""Warns of what only a run can find."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from logictree.aggregate.spectra import DOUBTFUL
from logictree.plan.inner_levels import CORNER_STEPS
from logictree.problems import Problem, once_each
from logictree.results.amplification_checks import beyond_rock_levels, beyond_table
from logictree.results.design_spectra import doubtful_design
from logictree.results.scenario_checks import blank_earthquakes, blank_spectra
from logictree.results.tables import Arrays
from logictree.results.whole_paths import few_paths
from logictree.study.requests import main_rate
from logictree.study.study import Study
from logictree.tree.nodes import locate

WIDE_LIMITS = 0.1  # of a sampled fractile's rate, on each side


def _doubtful_spectra(study: Study, a: Arrays) -> Iterator[Problem]:
    """Where inner levels would cost too much, or a map has none."""
    assert study.settings
    errors, asked = a["uhs_mean_error"], study.settings.run.uhs.all_rates
    # Of rates that were not asked for, a blank speaks for itself.
    errors = errors if asked else np.where(np.isnan(a["uhs_mean"]), 0, errors)
    if (count := (errors > DOUBTFUL).sum()) and (asked or (a["level"][:, 1:] > 2 * a["level"][:, :-1]).any()):
        message = (
            f"the mean curve bends between its levels, so {count:,} of its {errors.size:,} spectral values "
            f"are blank or may be up to {errors.max():.0%} off, as at {_cell(a, errors)}"
        )
        step = min(CORNER_STEPS[1], (study.settings.run.integration.level_step or 1) / 2)
        fix = (
            f"add `level_step: {step:g}` to `integration`"
            if asked
            else "name the rates in `uhs`, or add levels"
        )
        yield Problem(*locate(study.run_file, {}, ("levels",), ""), message, fix)


def _levels_too_low(study: Study, a: Arrays) -> Iterator[Problem]:
    assert study.settings
    if study.settings.run.uhs.all_rates:
        excess = np.nanmin(a["mean_rate"], axis=2)[..., None] / a["uhs_rate"]
        if count := (excess > 1).sum():
            message = (
                f"the levels end before the mean curve falls to the rate, so {count:,} of its "
                f"{excess.size:,} spectral values are blank, as at {_cell(a, excess)}"
            )
            yield Problem(*locate(study.run_file, {}, ("levels",), ""), message, "add higher levels")


def _few_samples(study: Study, a: Arrays) -> Iterator[Problem]:
    if not a.get("fractile_rate_low", np.empty(0)).size:
        return
    rates = a["fractile_rate"]
    near = (rates > (rate := a["uhs_rate"][main_rate(a["uhs_rate"])]) / 3) & (rates < 3 * rate)
    widths = (a["fractile_rate_high"] - a["fractile_rate_low"])[near] / rates[near] / 2
    if widths.size and (width := np.median(widths)) > WIDE_LIMITS:
        message = f"with so few samples, fractiles near {rate:.3g} a year are known only to about {width:.0%}"
        yield Problem(*locate(study.run_file, {}, ("aggregation", "samples"), ""), message, "raise samples")


def _cell(a: Arrays, values: np.ndarray) -> str:
    """Where values by (site, IMT, rate) are greatest."""
    site, imt, rate = np.unravel_index(values.argmax(), values.shape)
    return f"{a['site'][site]}, {a['imt'][imt]}, {a['uhs_rate'][rate]:.3g} a year"


# Each takes the study and the arrays of results.nc.
CHECKS: tuple[Callable[[Study, Arrays], Iterable[Problem]], ...] = (
    _doubtful_spectra,
    _levels_too_low,
    _few_samples,
    blank_earthquakes,
    blank_spectra,
    beyond_table,
    beyond_rock_levels,
    doubtful_design,
    few_paths,
)


def run_warnings(study: Study, arrays: Arrays) -> list[Problem]:
    return once_each(problem for check in CHECKS for problem in check(study, arrays))
