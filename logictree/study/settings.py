"""Reads a run file's sites, levels and other settings."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from logictree import limits
from logictree.formats.files import InputFiles
from logictree.formats.tables import Row, Table, read_table
from logictree.formats.values import BROKEN, Text, spelling
from logictree.periods import imt_name, parse_imt
from logictree.schema.fields import Schema
from logictree.schema.mistakes import Mistake, Mistakes, gather, parse, parse_field, refuse, under
from logictree.schema.run_schema import (
    EdgeList,
    EdgeRange,
    LevelList,
    LevelRange,
    Run,
    SiteEntry,
    TargetLevels,
)
from logictree_calculators.motion import Site
from logictree_models.units import Measure, doubt

BIN_KEYS = {
    "magnitude_bins": Measure("Mw", high=11),
    "distance_bins": Measure("km", high=20_100),
    "epsilon_bins": Measure("sigma", -100, 100),
}
UNKNOWN_DEPTH = re.compile(r"(-999([.,]0*)?|n/?a|nan|-|unknown)?", re.IGNORECASE)  # in any unit
DEEP_UNDER_ROCK = 0.3  # km
SOIL = 700.0  # m/s
SITE_COLUMNS = ("id", "lon", "lat", "vs30")
OPENQUAKE_COLUMN = "openquake_"  # starts the heading of an entry of a site's `openquake`

ByImt = dict[float | None, tuple[float, ...]]  # by period, or under None for every IMT


@dataclass(frozen=True)
class Settings:
    run: Run
    sites: dict[str, Site]
    levels: tuple[tuple[float, ...], ...]  # for each IMT, rising
    bins: dict[str, tuple[float, ...]]  # the deaggregation edges that were given
    site_labels: dict[str, str]  # for figures, of the sites that have one
    deaggregation_levels: ByImt

    @property
    def periods(self) -> tuple[float, ...]:
        return self.run.imts


def read_settings(value: dict[str, Any], files: InputFiles) -> Settings:
    run, entries, levels, bins, targets = gather(
        [
            partial(parse, Run, value, ("nodes", "note")),
            partial(_sites, value, files),
            partial(_levels, value, LevelList),
            partial(_bins, value.get("deaggregation")),
            partial(_targets, value.get("deaggregation")),
        ]
    )
    for key in ("uhs", "deaggregation"):
        _doubt_probabilities(value.get(key), run.exposure_time)
    sites = {name: _site(entry) for name, entry in entries.items()}
    labels = {name: " ".join(entry.label.split()) for name, entry in entries.items() if entry.label.strip()}
    if lacking := [imt_name(period) for period in run.imts if not {period, None} & levels.keys()]:
        raise refuse(f"there are no levels for {', '.join(lacking)}", "give levels for every IMT", "levels")
    deaggregated = run.deaggregation.imts if run.deaggregation else None
    if odd := [imt_name(p) for p in targets if p is not None and p not in (deaggregated or run.imts)]:
        message = f"{', '.join(odd)} is not among the {'deaggregation' if deaggregated else 'run'}'s imts"
        raise refuse(message, "add it there, or remove it here", "deaggregation", "levels")
    by_imt = tuple(levels.get(period) or levels[None] for period in run.imts)
    return Settings(run, sites, by_imt, bins, labels, targets)


def _site(entry: SiteEntry) -> Site:
    others = sorted((name.lower(), value) for name, value in entry.openquake.items())
    return Site(**entry.model_dump(exclude={"id", "label", "openquake"}), openquake=tuple(others))


def _targets(deaggregation: Any) -> ByImt:
    with under("deaggregation"):
        return _levels(deaggregation, TargetLevels) if isinstance(deaggregation, dict) else {}


def _doubt_probabilities(request: Any, years: float) -> None:
    """Building codes ask for 2%, 5% or 10% in 50 years."""
    rates = request.get("rates") if isinstance(request, dict) else None
    rates = rates if isinstance(rates, list) else [rates]
    if years > 1 and rates and all(rate in (0.02, 0.05, 0.1, 0.5) for rate in rates):
        meant = -math.log1p(-rates[0]) / years
        message = f"{rates[0]:g} is a rate a year here, and not a probability in exposure_time"
        fix = (
            f"for {rates[0]:.0%} in {years:g} years write {meant:.3g}; if it is meant, write {rates[0]:g} /yr"
        )
        doubt(rates[0], message, fix)


def _levels(run: dict[str, Any], as_list: type[Schema]) -> ByImt:
    if "levels" not in run:
        return {}
    value = run["levels"]
    if not isinstance(value, dict) or {"from", "to", "count", "min", "max"} & set(value):
        with under("levels"):
            return {None: _series(value, LevelRange, as_list)}
    levels: ByImt = {}
    for imt, entry in value.items():
        with under("levels", imt):
            if (period := parse_imt(imt)) in levels:
                raise refuse(f"{imt_name(period)} has levels already", "remove one entry")
            levels[period] = _series(entry, LevelRange, as_list)
    return levels


def _bins(deaggregation: Any) -> dict[str, tuple[float, ...]]:
    def edges(key: str) -> tuple[str, tuple[float, ...]]:
        with under("deaggregation", key):
            return key, _series(_in_unit(deaggregation[key], BIN_KEYS[key]), EdgeRange, EdgeList)

    given = [key for key in BIN_KEYS if isinstance(deaggregation, dict) and key in deaggregation]
    return dict(gather(partial(edges, key) for key in given))


def _in_unit(value: Any, measure: Measure) -> Any:
    if not isinstance(value, dict | list):
        return measure.read(value)
    read = {}
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        with under(key):
            read[key] = measure.read(item)
    return read if isinstance(value, dict) else list(read.values())


def _series(value: Any, as_range: type[LevelRange | EdgeRange], as_list: type[Schema]) -> tuple[float, ...]:
    return parse(as_range, value).values if isinstance(value, dict) else parse_field(as_list, value)


def _sites(run: dict[str, Any], files: InputFiles) -> dict[str, SiteEntry]:
    if "sites" not in run:
        return {}
    value = run["sites"]
    with under("sites"):
        if isinstance(value, list):
            places = [Mistake((index,), "", "") for index in range(len(value))]
            steps = [partial(_listed_site, entry, index) for index, entry in enumerate(value)]
        else:
            table = _site_table(value, files)
            rows = table.rows
            places = [Mistake((), "", "", position=row.position("id")) for row in rows]
            steps = [partial(_tabled_site, row, table.columns) for row in rows]
        if not 0 < len(steps) <= limits.MAX_SITES:
            raise refuse(f"there are {len(steps)} sites", f"give from 1 to {limits.MAX_SITES:,}")
        sites: dict[str, SiteEntry] = {}
        repeats, firsts = [], dict[str, int]()
        for index, (entry, place) in enumerate(zip(gather(steps), places, strict=True)):
            if (first := firsts.setdefault(entry.id, index)) != index:
                line = (places[first].position or value.positions[first]).line
                message = f"a second site named '{entry.id}' (the first is on line {line})"
                repeats.append(replace(place, message=message, fix="rename one"))
            sites[entry.id] = entry
        if repeats:
            raise Mistakes(*repeats)
        return sites


def _checked_site(given: Any) -> SiteEntry:
    site = parse(SiteEntry, given)
    upper, lower = site.z1pt0, site.z2pt5
    unknown = "leave it out, or write -999, if it is not known: each model then takes its own"
    if upper and lower and upper > lower:
        message = f"z1pt0, {upper:g} km, is below z2pt5, {lower:g} km, but Vs 1.0 km/s is reached first"
        doubt(given["z1pt0"], message, f"are they swapped? if z1pt0 is in m, write {upper:g} m")
    elif upper and upper > DEEP_UNDER_ROCK and site.vs30 >= 1000 and not isinstance(given["z1pt0"], str):
        message = f"z1pt0 is {upper:g} km, though a Vs30 of {site.vs30:g} reaches 1.0 km/s within 30 m"
        doubt(
            given["z1pt0"], message, f"if it is in m, write {upper:g} m; if it is meant, write {upper:g} km"
        )
    for key, depth in (("z1pt0", upper), ("z2pt5", lower)):
        if depth == 0 and site.vs30 < SOIL and not isinstance(given[key], str):
            message = f"a {key} of 0 puts hard rock at the surface of a site whose Vs30 is {site.vs30:g}"
            doubt(given[key], message, f"{unknown}; if it is meant, write 0 km")
    return site


def _listed_site(entry: Any, index: int) -> SiteEntry:
    with under(index):
        if isinstance(entry, dict):
            entry = {
                {"longitude": "lon", "latitude": "lat"}.get(key, key): item for key, item in entry.items()
            }
        return _checked_site(entry)


def _site_table(value: Any, files: InputFiles) -> Table:
    given = value if isinstance(value, dict) and set(value) <= {"table", "sheet"} else {"table": value}
    name = given.get("table")
    if name is BROKEN:
        raise Mistakes
    if not isinstance(name, Text):
        raise refuse("these are not sites", "give a list of {id, lon, lat, vs30}, or a CSV or xlsx file")
    sheet = spelling(given["sheet"]) if "sheet" in given else None
    table = read_table(files.locate(name), files, sheet, expect=SITE_COLUMNS, at=name.position)
    known = list(SiteEntry.model_fields)
    table.require(SITE_COLUMNS, known)
    return table


def _tabled_site(row: Row, columns: Sequence[str]) -> SiteEntry:
    with under():
        entry: dict[str, Any] = {"id": row.text("id") or None, "label": row.text("label")}
        reads: dict[str, partial[Any]] = {
            column: partial(row.typed, column) for column in ("lon", "lat", "vs30")
        }
        reads |= {
            column: partial(row.typed, column)
            for column in ("z1pt0", "z2pt5")
            if not UNKNOWN_DEPTH.fullmatch(row.text(column))
        }
        reads |= {column: partial(row.flag, column) for column in ("vs30_measured", "backarc")}
        entry |= zip(reads, gather(reads.values()), strict=True)
        entry["openquake"] = {
            column.removeprefix(OPENQUAKE_COLUMN): text if text[0].isalpha() else row.number(column)
            for column in columns
            if column.startswith(OPENQUAKE_COLUMN) and (text := row.text(column))
        }
    try:
        return _checked_site(entry)
    except Mistakes as error:
        raise Mistakes(*(replace(f, position=row.position(str(f.keys[0]))) for f in error.mistakes)) from None
