"""From a job.ini to a folder of run, SSC and GMC files."""

import os
from pathlib import Path
from typing import Any

from logictree.formats.files import InputFiles, absolute
from logictree.formats.staging import write_folder
from logictree.openquake.job import Job
from logictree.openquake.messages import ImportMessages
from logictree.openquake.motion.tree import GroundMotion
from logictree.openquake.requests import (
    deaggregation_settings,
    integration_settings,
    output_settings,
    read_levels,
)
from logictree.openquake.settings import check_settings
from logictree.openquake.sites import COLUMNS, Site, read_sites, site_entries
from logictree.openquake.sources.tree import SourceTree, convert_sources
from logictree.openquake.writing import Commented, csv_text, yaml_text
from logictree.problems import InputError, Position, Problem
from logictree.schema.json_schema import schema_files

_INLINE_SITES = 12


def convert_job(path: Path, folder: Path) -> list[str]:
    """Writes the study into `folder` and returns the notes on it. A refused job writes nothing."""
    files, messages = InputFiles(), ImportMessages()
    job = Job(absolute(path), files)
    check_settings(job, messages)
    levels: dict[str, Any] = {}
    sites: list[Site] = []
    outputs, gmc, ssc = {}, {}, SourceTree()
    with messages.collecting():
        levels = read_levels(job, messages)
    with messages.collecting():
        outputs = output_settings(job, levels)
    with messages.collecting():
        sites = read_sites(job, messages)
    motion = GroundMotion(job, list(levels), sites, messages)
    with messages.collecting():
        ssc = convert_sources(job, motion.reads, messages)
    with messages.collecting():
        gmc = motion.convert(ssc.regions, ssc.magnitudes)
    with messages.collecting():
        outputs |= deaggregation_settings(job, levels, ssc, messages)
    with messages.collecting():
        outputs["integration"] = integration_settings(job, ssc, messages)
    messages.check()
    if not ssc.content["sources"]:
        raise InputError(Problem(Position(job.path), "", "the job has no source with events", "add one"))

    texts = ssc.tables | motion.models.tables
    for name, text in schema_files().items():
        if not os.path.lexists(folder / "schemas" / name):
            texts[f"schemas/{name}"] = text
    entries = site_entries(sites, motion.models.site_values)
    if len(entries) > _INLINE_SITES:
        texts["sites.csv"] = _site_table(entries)
    run = {
        "title": job.settings.get("description", job.path.parent.name),
        "ssc": "ssc.yaml",
        "gmc": "gmc.yaml",
        "sites": Commented(
            "sites.csv" if "sites.csv" in texts else entries, "z1pt0 is in km here, not metres."
        ),
        **outputs,
    }
    notes = [*messages.notes, *map(str, files.warnings)]
    origin = f"Imported from the OpenQuake job {job.path.name}."
    texts["run.yaml"] = yaml_text(run, "run", [origin, *messages.notes])
    texts["ssc.yaml"] = yaml_text(ssc.content, "ssc", [origin, "See the notes in run.yaml."])
    texts["gmc.yaml"] = yaml_text(gmc, "gmc", [origin])
    _write(texts, folder)
    return notes


def _site_table(entries: list[dict[str, Any]]) -> str:
    columns = [column for column in COLUMNS if any(column in entry for entry in entries)]
    header = [*columns, *(f"openquake_{name}" for name in entries[0].get("openquake", ()))]
    rows = ([*(e.get(column, "") for column in columns), *e.get("openquake", {}).values()] for e in entries)
    return csv_text(header, rows)


def _write(texts: dict[str, str], folder: Path) -> None:
    fix = "choose another folder with --out"
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(
            *(Problem(Position(folder / name), "", "this file exists already", fix) for name in taken)
        )
    try:
        write_folder(folder, {name: text.encode() for name, text in texts.items()})
    except OSError as error:
        message = f"the study cannot be written ({error.strerror or error})"
        raise InputError(Problem(Position(folder), "", message, fix)) from None
