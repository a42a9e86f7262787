"""Design spectra in a result folder: their arrays, design.csv, and why a value is blank."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from logictree.aggregate.design import DesignSpectra
from logictree.aggregate.spectra import DOUBTFUL
from logictree.cluster.task import Arrays
from logictree.plan.inner_levels import CORNER_STEPS
from logictree.problems import Problem
from logictree.results.layout import RATE, Variable, Variables
from logictree.standards import STANDARDS
from logictree.study.study import Study
from logictree.tree.nodes import locate


def design_variables(design: DesignSpectra, found: Arrays) -> Variables:
    """`bound` is H and H/10; `curve_end` is the least and the greatest level at which the curve was read."""
    standards, cell = [STANDARDS[name] for name in design.standards], "site imt standard"
    return {
        "standard": Variable("standard", np.array(design.standards, object)),
        "design_goal": Variable("standard", np.array([each.goal for each in standards]), RATE),
        "design_uhs_rate": Variable("standard bound", np.array([each.rates for each in standards]), RATE),
        "design_uhs": Variable(f"{cell} bound", found["design_uhs"], "g"),
        "design_level": Variable(cell, found["design_level"], "g"),
        "design_error": Variable(cell, found["design_error"]),
        "design_failure_rate": Variable(cell, found["design_failure_rate"], RATE),
        "design_curve_level": Variable("curve_end", np.exp(design.span), "g"),
        "design_curve_rate": Variable("site imt curve_end", found["design_curve_rate"], RATE),
    }


def design_rows(a: Arrays, _: float) -> Iterator[tuple[Any, ...]]:
    yield (
        "site",
        "standard",
        "imt",
        "level",
        "uhs_rate",
        "uhs_level",
        "amplitude_ratio",
        "failure_rate",
        "note",
    )
    for (s, site), (k, standard), (i, imt) in product(*map(enumerate, (a["site"], a["standard"], a["imt"]))):
        level, failures = float(a["design_level"][s, i, k]), float(a["design_failure_rate"][s, i, k])
        rate, (at_rate, at_tenth) = float(a["design_uhs_rate"][k, 0]), a["design_uhs"][s, i, k].tolist()
        yield site, standard, imt, level, rate, at_rate, at_tenth / at_rate, failures, design_note(a, s, i, k)


def design_note(a: Arrays, site: int, imt: int, standard: int) -> str:
    cell, (rate, tenth) = (site, imt, standard), a["design_uhs_rate"][standard]
    (least, greatest), (first, last) = a["design_curve_level"], a["design_curve_rate"][site, imt]
    if math.isnan(a["design_level"][cell]):
        if first == 0:
            return f"no earthquake gives even {least:.3g} g, so the mean curve never rises to {rate:g}"
        if first < rate:
            return f"the mean curve never rises to {rate:g} a year: it is {first:.3g} even at {least:.3g} g"
        if last > tenth:
            return (
                f"the mean curve never falls to {tenth:g} a year: it is {last:.3g} even at {greatest:.3g} g"
            )
        return "the mean curve steps past the rate, between levels that are too far apart"
    notes = []
    if (error := a["design_error"][cell]) > DOUBTFUL:
        notes.append(f"the curve bends between its levels here, so this may be up to {error:.0%} off")
    if math.isnan(a["design_failure_rate"][cell]):
        notes.append(f"the failure rate needs the curve beyond {least:.3g} to {greatest:.3g} g")
    return "; ".join(notes)


def doubtful_design(study: Study, a: Arrays) -> Iterator[Problem]:
    if "design_level" not in a:
        return
    assert study.settings
    rough = a["design_error"] > DOUBTFUL
    blank = np.isnan(a["design_failure_rate"]) & ~rough
    step = min(CORNER_STEPS[1], (study.settings.run.integration.level_step or 1) / 2)
    for cells, fault, fix in (
        (blank, "have a blank", "check the sources' rates and the site, or add levels beyond that end"),
        (rough, "are blank or doubtful", f"add `level_step: {step:g}` to `integration`"),
    ):
        if cells.any():
            site, imt, standard = np.argwhere(cells)[0]
            message = (
                f"{cells.sum():,} of the {cells.size:,} rows of design.csv {fault}, as for "
                f"{a['standard'][standard]} at {a['site'][site]}, {a['imt'][imt]}, "
                f"where {design_note(a, site, imt, standard)}"
            )
            yield Problem(*locate(study.run_file, {}, ("design",), ""), message, fix)
