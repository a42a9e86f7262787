"""The CSV tables of a result folder, as rows made from its arrays."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from logictree.aggregate.spectra import DOUBTFUL, off_curve_note
from logictree.results.design_spectra import design_rows
from logictree.results.scenario_tables import conditional_rows, controlling_rows
from logictree.results.whole_paths import path_hazard_rows, path_rows

Arrays = dict[str, np.ndarray]
Rows = Iterator[tuple[Any, ...]]  # the header first; NaN stands for an empty cell

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def on_rock(a: Arrays) -> Arrays:
    """With the rock's statistics in place of the surface's, if there is amplification."""
    return a | {name.removeprefix("rock_"): values for name, values in a.items() if name.startswith("rock_")}


def _cells(a: Arrays) -> Iterator[tuple[tuple[int, int], str, str, list[float]]]:
    for (site, name), (imt, label) in product(enumerate(a["site"]), enumerate(a["imt"])):
        yield (site, imt), name, label, [level for level in a["level"][imt].tolist() if level > 0]


def _statistics(a: Arrays) -> list[str]:
    return ["mean", *(f"{fractile:.10g}" for fractile in a["fractile"])]


def _hazard(a: Arrays, exposure_time: float) -> Rows:
    limits = [name for name in ("rate_low", "rate_high") if f"fractile_{name}" in a]
    yield "site", "imt", "level", "statistic", "rate", "poe", *limits
    for cell, site, imt, levels in _cells(a):
        rates = np.vstack([a["mean_rate"][cell], a["fractile_rate"][cell]])
        bounds = [
            np.vstack([np.full(rates.shape[1], np.nan), a[f"fractile_{name}"][cell]]) for name in limits
        ]
        values = np.stack([rates, -np.expm1(-rates * exposure_time), *bounds], axis=-1).tolist()
        for statistic, curve in zip(_statistics(a), values, strict=True):
            yield from (
                (site, imt, level, statistic, *point) for level, point in zip(levels, curve, strict=False)
            )


def _by_source(a: Arrays, _: float) -> Rows:
    yield "site", "imt", "level", "source", "rate", "share"
    for cell, site, imt, levels in _cells(a):
        for level, mean, rates in zip(
            levels, a["mean_rate"][cell].tolist(), a["source_rate"][cell].T.tolist(), strict=False
        ):
            for source, rate in zip(a["source"], rates, strict=True):
                yield site, imt, level, source, rate, rate / mean if mean > 0 else math.nan


def _uhs(a: Arrays, _: float) -> Rows:
    yield "site", "rate", "statistic", "imt", "level", "note"
    levels = np.concatenate([a["uhs_mean"][:, :, None], a["uhs_fractile"]], axis=2)
    curves = np.concatenate([a["mean_rate"][:, :, None], a["fractile_rate"]], axis=2)
    errors = np.zeros(levels.shape)
    if "uhs_mean_error" in a:
        errors = np.concatenate([a["uhs_mean_error"][:, :, None], a["uhs_fractile_error"]], axis=2)
    axes = (a["site"], a["uhs_rate"].tolist(), _statistics(a), a["imt"])
    for (s, site), (r, rate), (k, statistic), (i, imt) in product(*map(enumerate, axes)):
        level = float(levels[s, i, k, r])
        note = off_curve_note(curves[s, i, k], float(rate)) if math.isnan(level) else ""
        if not note and (error := errors[s, i, k, r]) > DOUBTFUL:
            note = f"the curve bends between its levels here, so this may be up to {error:.0%} off"
        yield site, rate, statistic, imt, level, note


def _sensitivity(a: Arrays, _: float) -> Rows:
    yield "site", "imt", "level", "node", "branch", "weight", "rate"
    for cell, site, imt, levels in _cells(a):
        branches = list(
            zip(a["branch_node"], a["branch_id"], a["branch_weight"][cell[1]].tolist(), strict=True)
        )
        for level, rates in zip(levels, a["branch_rate"][cell].T.tolist(), strict=False):
            for (node, branch, weight), rate in zip(branches, rates, strict=True):
                if weight > 0:
                    yield site, imt, level, node, branch, weight, rate


def is_asked(a: Arrays, imt: int, target: int) -> bool:
    """Where levels are given by IMT, each has some of the targets."""
    return not (math.isnan(a["target_rate"][target]) and math.isnan(a["deagg_level"][0, imt, target]))


def _targets(a: Arrays) -> Iterator[tuple[tuple[int, int, int], str, str, float]]:
    for (s, site), (i, imt), target in product(
        enumerate(a["site"]), enumerate(a["deagg_imt"]), range(len(a["target_rate"]))
    ):
        if is_asked(a, i, target):
            yield (s, i, target), site, imt, float(a["deagg_level"][s, i, target])


def _deaggregation(a: Arrays, _: float) -> Rows:
    yield "site", "imt", "level", "m_low", "m_high", "r_low", "r_high", "eps_low", "eps_high", "share"
    m, r, eps = (
        list(zip(a[f"{axis}_low"].tolist(), a[f"{axis}_high"].tolist(), strict=True))
        for axis in ("m", "r", "eps")
    )
    for cell, site, imt, level in _targets(a):
        shares = a["deagg_share"][cell]
        for (i, j, k), share in zip(
            np.argwhere(shares > 0).tolist(), shares[shares > 0].tolist(), strict=True
        ):
            yield site, imt, level, *m[i], *r[j], *eps[k], share


def _deaggregation_means(a: Arrays, _: float) -> Rows:
    yield "site", "imt", "level", "rate", "magnitude", "distance", "epsilon", "note"
    for cell, site, imt, level in _targets(a):
        rate, *means = (
            float(a[f"deagg_{name}"][cell]) for name in ("rate", "magnitude", "distance", "epsilon")
        )
        wanted, note = float(a["target_rate"][cell[2]]), ""
        if math.isnan(level):
            rate, note = (
                wanted,
                off_curve_note(on_rock(a)["mean_rate"][cell[0], list(a["imt"]).index(imt)], wanted),
            )
        elif rate == 0:
            note = "no rupture exceeds this level"
        elif abs(rate / wanted - 1) > 0.01:
            note = f"the hazard steps past the rate {wanted:g}; this is the nearest that it comes"
        elif math.isnan(means[2]):
            note = "epsilon has no meaning where sigma is 0"
        remarks = ["of the rock motion"] * ("rock_mean_rate" in a) + [note] * bool(note)
        yield site, imt, level, rate, *means, "; ".join(remarks)


def _deaggregation_by_source(a: Arrays, _: float) -> Rows:
    yield "site", "imt", "level", "source", "rate", "share"
    for cell, site, imt, level in _targets(a):
        if (rate := float(a["deagg_rate"][cell])) > 0:
            for source, share in zip(a["source"], a["deagg_source_share"][cell].tolist(), strict=True):
                yield site, imt, level, source, share * rate, share


TABLES: dict[str, Callable[[Arrays, float], Rows]] = {
    "hazard": _hazard,
    "by_source": _by_source,
    "uhs": _uhs,
    "rock_hazard": lambda a, exposure_time: _hazard(on_rock(a), exposure_time),
    "rock_uhs": lambda a, exposure_time: _uhs(on_rock(a), exposure_time),
    "sensitivity": _sensitivity,
    "deaggregation": _deaggregation,
    "deaggregation_means": _deaggregation_means,
    "deaggregation_by_source": _deaggregation_by_source,
    "design": design_rows,
    "paths": path_rows,
    "path_hazard": path_hazard_rows,
    "controlling": controlling_rows,
    "conditional_spectra": conditional_rows,
}


def table_names(arrays: Arrays) -> list[str]:
    """A table that the run did not ask for lacks its array."""
    # By its name's first word.
    needs = {"sensitivity": "branch_rate", "deaggregation": "deagg_level", "rock": "rock_mean_rate"}
    needs |= {"controlling": "controlling_rate", "conditional": "conditional_level"}
    needs |= {"design": "design_level", "paths": "path_rate", "path": "path_rate"}
    return [name for name in TABLES if needs.get(name.partition("_")[0], "mean_rate") in arrays]


def as_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text, and never runs as a formula."""
    if text.lstrip()[:1] in ("=", "+", "-", "@") and not NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


class _Spelt(dict[Any, str]):
    """Each cell as it is written. Most repeat from row to row, so they are remembered."""

    def __missing__(self, value: Any) -> str:
        if len(self) > 100_000:
            self.clear()
        text = self[value] = (
            as_text(value) if isinstance(value, str) else "" if value != value else f"{value:.10g}"
        )
        return text


def write_csv(path: Path, rows: Rows, marked: bool = False) -> None:
    """`marked` adds the byte-order mark without which Excel misreads names beyond ASCII."""
    spell = _Spelt().__getitem__
    with path.open("w", encoding="utf-8-sig" if marked else "utf-8", newline="") as file:
        file.writelines(",".join(map(spell, row)) + "\n" for row in rows)
