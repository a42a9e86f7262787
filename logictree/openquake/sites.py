"""A job's sites, from its coordinates, its site model and its reference values."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.tables import read_table
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages, refusal
from logictree.openquake.nrml import number, read_nrml
from logictree.problems import InputError, Position, Problem
from logictree_models.geometry import sphere

Site = dict[str, Any]

COLUMNS = ("id", "lon", "lat", "vs30", "vs30_measured", "z1pt0", "z2pt5", "backarc")
_NUMBERS = ("lon", "lat", "vs30", "z1pt0", "z2pt5")
_IDS = ("custom_site_id", "id")
_REFERENCES = {
    "vs30": "reference_vs30_value",
    "z1pt0": "reference_depth_to_1pt0km_per_sec",
    "z2pt5": "reference_depth_to_2pt5km_per_sec",
}
_OWN_DEPTH = -999  # asks each model for its own basin depth


def read_sites(job: Job, messages: ImportMessages) -> list[Site]:
    """The sites with our columns and units."""
    model = _from_files(job, "site_model_file", messages)
    sites = _from_files(job, "sites_csv", messages)
    if "sites" in job:
        sites = [_point(words, job.text("sites").position) for words in job.text("sites").split(",") if words]
    if not (sites or model):
        raise job.error("sites", "the job lists no sites", "give sites, sites_csv or site_model_file")
    if len(sites or model) > limits.MAX_SITES:
        raise job.error("sites", f"the job passes the limit of {limits.MAX_SITES:,} sites", "split it")
    if sites and model:
        messages.note("Each site has the soil of the nearest point of the site model, as in OpenQuake.")
        points = sphere.vectors(*np.array([(point["lon"], point["lat"]) for point in model]).T)
        for site in sites:
            here = sphere.vectors(np.array(site["lon"]), np.array(site["lat"]))
            nearest = model[int(np.argmin(((points - here) ** 2).sum(axis=1)))]
            site.update({key: value for key, value in nearest.items() if key not in ("id", "lon", "lat")})

    reference: Site = {column: job.number(key) for column, key in _REFERENCES.items() if key in job}
    reference["vs30_measured"] = job.settings.get("reference_vs30_type") == "measured"
    if job.flag("reference_backarc"):
        reference["backarc"] = True
    complete = []
    for count, given in enumerate(sites or model, 1):
        site = {"id": f"site{count}"} | reference | given
        if "vs30" not in site:
            raise job.error(_REFERENCES["vs30"], "the sites have no Vs30", f"add {_REFERENCES['vs30']}")
        site = {column: site[column] for column in COLUMNS if site.get(column, _OWN_DEPTH) != _OWN_DEPTH}
        if "z1pt0" in site:
            site["z1pt0"] /= 1000
        complete.append(site)
    return complete


def _point(text: str, position: Position) -> Site:
    values = [number(word, position, "sites") for word in re.findall(r"[^\s,]+", text)]
    if len(values) not in (2, 3):
        raise InputError(Problem(position, "sites", f"'{text.strip()[:40]}' is not a site", "give lon lat"))
    if any(values[2:]):
        raise refusal(position, "sites", "a site above or below the surface", "remove its depth")
    return {"lon": values[0], "lat": values[1]}


def _from_files(job: Job, key: str, messages: ImportMessages) -> list[Site]:
    sites = []
    for path in job.paths(key) if key in job else ():
        if path.suffix.lower() == ".xml":
            sites += _from_nrml(job, path, messages)
        elif re.match(r"\s*[-+.0-9]", text := read_text(path, job.files)):  # no header
            lines = enumerate(text.split("\n"), 1)
            sites += [_point(line, Position(path, count)) for count, line in lines if line.strip()]
        else:
            sites += _from_table(job, path, messages)
    return sites


def _from_table(job: Job, path: Path, messages: ImportMessages) -> list[Site]:
    table = read_table(path, job.files, expect=("lon", "lat"))
    _note_others([c for c in table.columns if c not in (*COLUMNS, *_IDS, "depth")], messages)
    sites = []
    for row in table.rows:
        site: Site = {c: row.number(c) for c in _NUMBERS if c in table.columns or c in ("lon", "lat")}
        if row.text("depth") and row.number("depth"):
            raise refusal(row.position("depth"), "sites", "a site above or below the surface")
        if row.text("backarc") == "2":
            raise refusal(row.position("backarc"), "sites", "a site along the arc (backarc = 2)")
        site |= {c: row.flag(c) for c in ("vs30_measured", "backarc") if c in table.columns}
        if name := next(filter(None, map(row.text, _IDS)), None):
            site["id"] = name
        sites.append(site)
    return sites


def _from_nrml(job: Job, path: Path, messages: ImportMessages) -> list[Site]:
    sites = []
    for element in read_nrml(path, job.files, "siteModel").all("site"):
        given = element.attributes
        _note_others([name for name in given if name not in (*COLUMNS, "vs30Type")], messages)
        site: Site = {c: element.number(c) for c in _NUMBERS if c in given or c in ("lon", "lat")}
        if "vs30Type" in given:
            site["vs30_measured"] = element.get("vs30Type") == "measured"
        if "backarc" in given:
            site["backarc"] = element.get("backarc").lower() in ("true", "1")
        sites.append(site)
    return sites


def _note_others(columns: list[str], messages: ImportMessages) -> None:
    if columns:
        messages.note(f"Sites have no {', '.join(columns)} here. A model that needs one is refused.")
