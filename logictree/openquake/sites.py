"""A job's sites, from its coordinates or region, its site model and its reference values."""

import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.tables import read_table
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import number, read_nrml
from logictree.openquake.site_grid import region_grid
from logictree.problems import InputError, Position, Problem
from logictree_models.errors import ModelError
from logictree_models.geometry import sphere

Site = dict[str, Any]  # by our columns, and by OpenQuake's names for what we have no column for

COLUMNS = ("id", "lon", "lat", "vs30", "vs30_measured", "z1pt0", "z2pt5", "backarc")
_NUMBERS = ("lon", "lat", "vs30", "z1pt0", "z2pt5")
_IDS = ("custom_site_id", "id")
_REFERENCES = {
    "vs30": "reference_vs30_value",
    "z1pt0": "reference_depth_to_1pt0km_per_sec",
    "z1pt4": "reference_depth_to_1pt4km_per_sec",
    "z2pt5": "reference_depth_to_2pt5km_per_sec",
}
_UNKNOWN = -999  # asks each model for its own basin depth, or a site for override_vs30
_NEAR = 8.0  # km within which OpenQuake wants a point of the site model


def read_sites(job: Job, messages: ImportMessages) -> list[Site]:
    """The sites in our units."""
    listed = _from_files(job, "sites_csv")
    model = _from_files(job, "site_model_file") + _from_files(job, "site_model_csv")
    sites = _places(job, model or listed)
    if sites is None:
        sites = listed if model and listed else []
    if not (sites or model or listed):
        fix = "give sites, sites_csv, site_model_file, or region with region_grid_spacing"
        raise job.error("sites", "the job lists no sites", fix)
    if len(sites or model or listed) > limits.MAX_SITES:
        raise job.error("sites", f"the job passes the limit of {limits.MAX_SITES:,} sites", "split it")

    reference: Site = {column: job.number(key) for column, key in _REFERENCES.items() if key in job}
    reference["vs30_measured"] = job.settings.get("reference_vs30_type") == "measured"
    if not model and "vs30" in reference:
        for site in listed:
            for column in sorted(reference.keys() & site.keys()):
                if site.pop(column) != reference[column]:
                    messages.note(
                        "As in OpenQuake, reference_vs30_value and the other reference values override "
                        "sites_csv. Name the file as site_model_file to use its columns",
                        column,
                    )
    soil = model or listed
    if sites and any(point.keys() - {"id", "lon", "lat"} for point in soil):
        _take_nearest(sites, soil, messages)
    sites = [{"id": f"site{n}"} | reference | given for n, given in enumerate(sites or soil, 1)]
    if "override_vs30" in job:
        sites = _overridden(job, sites, messages)
    if any(site.get("vs30", _UNKNOWN) == _UNKNOWN for site in sites):
        raise job.error(_REFERENCES["vs30"], "the sites have no Vs30", f"add {_REFERENCES['vs30']}")
    sites = [{k: v for k, v in site.items() if v != _UNKNOWN or k not in COLUMNS} for site in sites]
    return [site | {"z1pt0": site["z1pt0"] / 1000} if "z1pt0" in site else site for site in sites]


def site_entries(sites: list[Site], others: Collection[str]) -> list[dict[str, Any]]:
    """As a run file lists them, with those `others` of their values that a model reads."""
    return [
        {column: site[column] for column in COLUMNS if column in site}
        | ({"openquake": {name: site[name] for name in sorted(others)}} if others else {})
        for site in sites
    ]


def _places(job: Job, model: list[Site]) -> list[Site] | None:
    """The sites that the job.ini itself gives."""
    if "sites" in job:
        return _points(job, "sites")
    if "region_grid_spacing" not in job:
        return None
    key = next((key for key in ("region", "region_constraint") if key in job), None)
    corners = _points(job, key) if key else model
    if len(corners) < (3 if key else 1):
        raise job.error(key or "region_grid_spacing", "the grid has no region", "give three corners or more")
    try:
        grid = region_grid(_coordinates(corners), job.positive("region_grid_spacing"), hull=not key)
    except ModelError as error:
        raise job.error("region_grid_spacing", error.message, error.fix) from None
    return [{"lon": lon, "lat": lat} for lon, lat in grid]


def _coordinates(sites: list[Site]) -> Any:
    return np.array([(site["lon"], site["lat"]) for site in sites])


def _take_nearest(sites: list[Site], model: list[Site], messages: ImportMessages) -> None:
    from scipy.spatial import KDTree

    messages.note("Each site has the soil of the nearest point of the site model, as in OpenQuake.")
    places, points = (sphere.vectors(*_coordinates(each).T) for each in (sites, model))
    nearest = KDTree(points).query(places)[1]
    if (farthest := sphere.arc(places, points[nearest]).max()) > _NEAR:
        messages.note(
            f"A site lies {farthest:,.0f} km from the nearest point of the site model. Beyond {_NEAR:g} km "
            "OpenQuake refuses a listed site, and warns of one on a grid: check that the model covers them."
        )
    for site, index in zip(sites, nearest, strict=True):
        site.update({key: value for key, value in model[index].items() if key not in ("id", "lon", "lat")})


def _overridden(job: Job, sites: list[Site], messages: ImportMessages) -> list[Site]:
    """Of several values, a site that has no Vs30 takes each in turn, and so does a lone site."""
    values, overridden = job.numbers("override_vs30"), []
    if min(values, default=0) <= 0:
        raise job.error("override_vs30", "a Vs30 is not above 0", "give m/s")
    for site in sites:
        if len(values) == 1:
            overridden.append(site | {"vs30": values[0]})
        elif len(sites) == 1 or site.get("vs30", _UNKNOWN) <= 0:
            overridden += [site | {"id": f"{site['id']}_{vs30:g}", "vs30": vs30} for vs30 in values]
        else:
            overridden.append(site)
    messages.note(
        "With override_vs30, every basin depth follows from Vs30 by California's relations, as in OpenQuake. "
        "For sites in Japan, OpenQuake takes Japan's: give those depths yourself."
    )
    for site in overridden:  # Chiou and Youngs (2014), equation 1; Campbell and Bozorgnia (2014), 33
        site["z1pt0"] = ((site["vs30"] ** 4 + 571**4) / (1360**4 + 571**4)) ** (-7.15 / 4)
        site["z2pt5"] = math.exp(7.089 - 1.144 * math.log(site["vs30"]))
    return overridden


def _points(job: Job, key: str) -> list[Site]:
    return [_point(words, job.text(key).position) for words in job.text(key).split(",") if words.strip()]


def _point(text: str, position: Position) -> Site:
    values = [number(word, position, "sites") for word in re.findall(r"[^\s,]+", text)]
    if len(values) not in (2, 3):
        raise InputError(Problem(position, "sites", f"'{text.strip()[:40]}' is not a site", "give lon lat"))
    if any(values[2:]):
        raise _off_the_surface(position)
    return {"lon": values[0], "lat": values[1]}


def _off_the_surface(position: Position) -> InputError:
    return refusal(position, "sites", "a site with a depth, above or below the surface", "remove its depth")


def _from_files(job: Job, key: str) -> list[Site]:
    sites = []
    for path in job.paths(key) if key in job else ():
        if path.suffix.lower() == ".xml":
            sites += _from_nrml(job, path)
        elif re.match(r"\s*[-+.0-9]", text := read_text(path, job.files)):  # no header
            lines = enumerate(text.split("\n"), 1)
            sites += [_point(line, Position(path, count)) for count, line in lines if line.strip()]
        else:
            sites += _from_table(job, path)
    return sites


def _from_table(job: Job, path: Path) -> list[Site]:
    table = read_table(path, job.files, expect=("lon", "lat"))
    others = [column for column in table.columns if column not in (*COLUMNS, *_IDS, "depth")]
    sites = []
    for row in table.rows:
        site: Site = {c: row.number(c) for c in _NUMBERS if c in table.columns or c in ("lon", "lat")}
        if row.text("depth") and row.number("depth"):
            raise _off_the_surface(row.position("depth"))
        if row.text("backarc") == "2":
            raise refusal(row.position("backarc"), "sites", "a site along the arc (backarc = 2)")
        site |= {c: row.flag(c) for c in ("vs30_measured", "backarc") if c in table.columns}
        if name := next(filter(None, map(row.text, _IDS)), None):
            site["id"] = name
        sites.append(site | {column: _other(row.text(column)) for column in others if row.text(column)})
    return sites


def _from_nrml(job: Job, path: Path) -> list[Site]:
    sites = []
    for element in read_nrml(path, job.files, "siteModel").all("site"):
        given = element.attributes
        if "depth" in given and element.number("depth"):
            raise _off_the_surface(element.position)
        site: Site = {name.lower(): _other(text) for name, text in given.items() if name not in COLUMNS}
        site |= {c: element.number(c) for c in _NUMBERS if c in given or c in ("lon", "lat")}
        # Unlike a table, this takes nothing from reference_vs30_type.
        site["vs30_measured"] = given.get("vs30Type") == "measured" or bool(site.get("vs30measured"))
        if given.get("backarc") == "2":
            raise refusal(element.position, "sites", "a site along the arc (backarc = 2)")
        if "backarc" in given:
            site["backarc"] = element.get("backarc").lower() in ("true", "1")
        sites.append(site)
    return sites


def _other(text: str) -> float | str:
    try:
        return value if math.isfinite(value := float(text)) else text
    except ValueError:
        return {"true": 1.0, "false": 0.0}.get(text.strip().lower(), text.strip())
