"""tables.xlsx: every CSV table, and the numbers behind the report's shares and tornado plots."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from logictree.aggregate.spectra import ABOVE, BELOW, STEP, off_curve_note
from logictree.figures.stamp import inputs_digest
from logictree.figures.summary import RunSummary
from logictree.figures.svg import STAMP
from logictree.report.inputs import model_rows, site_rows
from logictree.report.sheets import Row, Sheets
from logictree.results.tables import table_names
from logictree.standards import STANDARDS, UNCHECKED

LONG_ROWS = 30_000  # a table with more is laid out wide
MOST_CELLS = 600_000  # a sheet with more stops at the end of a site
EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384

CONTENTS = {
    "hazard": "Annual rate of exceeding each level (g): mean and fractiles",
    "by_source": "Mean annual rate of each source",
    "uhs": "Uniform hazard spectra (g)",
    "rock_hazard": "Hazard curves on rock; the other curves are of the surface, and deaggregations of rock",
    "rock_uhs": "Uniform hazard spectra on rock",
    "sensitivity": "Mean annual rate given each branch",
    "deaggregation": "Shares of the mean by magnitude, distance (km) and epsilon*",
    "deaggregation_means": "Mean magnitude, distance (km) and epsilon*",
    "deaggregation_by_source": "Shares by source at the deaggregated levels",
    "design": f"Design spectra (g), and the yearly rate of failure that each achieves. {UNCHECKED}",
    "paths": "Exported paths: each one's weight, and its branch at every node that it reaches",
    "path_hazard": "Each exported path's annual rate of exceeding each level (g)",
    "controlling": "Controlling earthquakes of the rock motion: high is 5 and 10 Hz, low 1 and 2.5 Hz",
    "conditional_spectra": "Conditional spectra of the rock motion: exp of the mean ln SA (g), and its sigma",
    "source_shares": "Shares by source at the rates of the spectra",
    "tornado": "Ground motion (g) at each rate, given each branch",
    "variance": "Each node's share of the variance",
    "branches": "Each branch's weight, and the weight of the paths that reach its node",
}
INPUTS = {
    "inputs": "Every input of the run, its sources and its regions, with units and defaults",
    "sites": "Each site's place and ground",
    "models": "The published models that are used, and their references",
}


def input_sheets(found: RunSummary, inputs: Sequence[Row]) -> Sheets:
    """They come last, since a report must first read the inputs again."""
    if not found.study:
        return {name: [("The folder's copy of the inputs could not be read.",)] for name in INPUTS}
    kept = list(inputs[: MOST_CELLS // len(inputs[0])])
    if len(kept) < len(inputs):
        kept.append(("Too large for a sheet: this is only the beginning; the rest is only in inputs.csv.",))
    sites = site_rows(found, range(min(len(found.sites), EXCEL_ROWS - 1)))
    return {"inputs": kept, "sites": sites, "models": model_rows(found)}


def workbook_sheets(found: RunSummary) -> dict[str, list[Row]]:
    stored = table_names(found.arrays)
    tables: dict[str, Iterator[Row]] = {name: found.results.rows(name) for name in stored}
    wide = _wide_tables(found)
    tables |= wide | {
        "source_shares": _source_shares(found),
        "tornado": _tornado(found),
        "variance": _variance(found),
        "branches": _branches(found),
    }
    about: list[Row] = [("sheet", "content", "note")]
    sheets = {"about": about}
    for name, rows in tables.items():
        sheets[name], complete = _fitting(rows)
        notes = [f"Laid out wide; {name}.csv has every column, one value a row."] if name in wide else []
        if not complete:
            rest = f"the rest is only in {name}.csv" if name in stored else "run fewer sites for the rest"
            notes.append(f"Too large for a sheet: this is only the beginning; {rest}.")
            sheets[name].append((notes[-1],))
        about.append((name, CONTENTS.get(name, ""), " ".join(notes)))
    about += [(name, content, "") for name, content in INPUTS.items()]
    info = found.info
    about += [(), ("title", info["title"]), ("run file", info["run_file"])]
    about += [("inputs' digest", inputs_digest(info["inputs"], info["pins"]))]
    about += [("logictree", info["versions"]["logictree"]), ("exposure time (yr)", info["exposure_time"])]
    about += [("pinned", f"{node} = {branch}") for node, branch in info["pins"].items()]
    about += [
        (name, STANDARDS[name].formula, f"H = {STANDARDS[name].rate:g} a year, and A = U(H/10)/U(H)")
        for name in found.arrays.get("standard", ())
    ]
    about += [("warning", STAMP)] * found.illustrative
    return sheets


def _fitting(rows: Iterator[Row]) -> tuple[list[Row], bool]:
    """The rows that fit a sheet, and whether they are all."""
    kept = [next(rows)]
    if len(kept[0]) > EXCEL_COLUMNS:
        return [], False
    most = MOST_CELLS // len(kept[0])
    for row in rows:
        if len(kept) >= most and (row[0] != kept[-1][0] or len(kept) >= EXCEL_ROWS - 1):
            return kept, False
        kept.append(row)
    return kept, True


def _wide_tables(found: RunSummary) -> dict[str, Iterator[Row]]:
    a = found.arrays
    statistics = ["mean", *(f"{fractile:.10g}" for fractile in found.fractiles)]
    curves = [a["mean_rate"][:, :, None], a["fractile_rate"]]
    limits = [side for side in ("low", "high") if f"fractile_rate_{side}" in a]
    layouts = {
        "hazard": (
            len(statistics),
            [*statistics, *(f"{name} {side}" for side in limits for name in statistics[1:])],
            [*curves, *(a[f"fractile_rate_{side}"] for side in limits)],
        ),
        "by_source": (len(found.sources), found.sources, [a["source_rate"]]),
        "sensitivity": (
            len(a["branch_id"]),
            [f"{node} = {branch}" for node, branch in zip(a["branch_node"], a["branch_id"], strict=True)],
            [found.branch_rates],
        ),
    }
    if 0 < len(paths := a.get("path", ())) <= EXCEL_COLUMNS - 3:
        layouts["path_hazard"] = (len(paths), [f"path {path:.0f}" for path in paths], [a["path_rate"]])
    return {
        name: _wide(found, columns, arrays)
        for name, (count, columns, arrays) in layouts.items()
        if count * a["mean_rate"].size > LONG_ROWS
    }


def _wide(found: RunSummary, columns: list[str], arrays: list[np.ndarray]) -> Iterator[Row]:
    yield "site", "imt", "level", *columns
    for (s, site), (i, imt) in product(enumerate(found.sites), enumerate(found.imts)):
        rates = np.vstack([array[s, i] for array in arrays]).T.tolist()
        for level, row in zip(found.levels(i).tolist(), rates, strict=False):
            yield site, imt, level, *row


def _cells(found: RunSummary) -> Iterator[tuple[int, int, int, Row]]:
    for s, i, r in np.ndindex(found.arrays["uhs_mean"].shape):
        yield (
            s,
            i,
            r,
            (found.sites[s], found.imts[i], found.rates[r], float(found.arrays["uhs_mean"][s, i, r])),
        )


def _source_shares(found: RunSummary) -> Iterator[Row]:
    yield "site", "imt", "rate", "mean_level", *found.sources, "note"
    for s, i, r, start in _cells(found):
        yield *start, *found.source_shares[s, i, r].tolist(), _note(found, s, i, r)


def _variance(found: RunSummary) -> Iterator[Row]:
    yield "site", "imt", "rate", "mean_level", *found.nodes, "note"
    for s, i, r, start in _cells(found):
        yield *start, *found.tornadoes[i][r].shares[s].tolist(), _note(found, s, i, r)


def _tornado(found: RunSummary) -> Iterator[Row]:
    a = found.arrays
    branches = (f"{node} = {branch}" for node, branch in zip(a["branch_node"], a["branch_id"], strict=True))
    yield "site", "imt", "rate", "mean_level", *branches, "note"
    for s, i, r, start in _cells(found):
        levels = found.tornadoes[i][r].branch_levels[s]
        lost = np.isnan(levels) & (a["branch_weight"][i] > 0) & (a["branch_reach"][i] > 0)
        reasons = ((ABOVE, levels == -math.inf), (BELOW, levels == math.inf), (STEP, lost))
        note = "; or ".join(reason for reason, where in reasons if where.any())
        yield *start, *np.where(np.isinf(levels), np.nan, levels).tolist(), note and f"Where empty, {note}"


def _branches(found: RunSummary) -> Iterator[Row]:
    a = found.arrays
    yield "imt", "node", "branch", "weight", "reach"
    for imt, weights, reach in zip(found.imts, a["branch_weight"], a["branch_reach"], strict=True):
        for row in zip(a["branch_node"], a["branch_id"], weights.tolist(), reach.tolist(), strict=True):
            yield imt, *row


def _note(found: RunSummary, site: int, imt: int, rate: int) -> str:
    if not math.isnan(found.arrays["uhs_mean"][site, imt, rate]):
        return ""
    return off_curve_note(found.arrays["mean_rate"][site, imt], found.rates[rate])
