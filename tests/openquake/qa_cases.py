"""Imports and runs the jobs that ship with OpenQuake, and prints how their mean hazard compares.

    python -m tests.openquake.qa_cases [--keep DIR] [NAME ...]

A NAME is the start of some jobs' names: demos, classical, disagg, logictree, or one such as classical/02.
By default all but logictree are taken. It needs OpenQuake in the same environment, and reads the jobs where
they are installed. A map is compared at a few of its sites. Where a mean is over 5% from the expected one,
one convention after another is made the same in both programs, until the two agree. That shows the reason.
`--keep` holds OpenQuake's results for the next time.
"""

import argparse
import contextlib
import csv
import hashlib
import io
import json
import logging
import os
import re
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import yaml

import logictree
from logictree.formats.files import InputFiles
from logictree.openquake.convert import convert_job
from logictree.openquake.job import Job, imt_name
from tests.openquake.stand_ins import DEFAULT_MESH, FLOATING, convert_with_stand_ins

TOLERANCE = 0.05
LEAST_POE = 1e-5
MOST_PATHS = 2000  # that OpenQuake is asked to compute
MOST_SITES = 6
SAME_PLACE = 0.002  # degrees
STEPS = ("rupture_mesh_spacing", "complex_fault_mesh_spacing")
COARSE_MESH = 10  # km; OpenQuake measures Rrup to the nodes of its mesh
# The mesh in km for jobs whose own makes too many ruptures to list.
LISTING_MESH = {"SimpleFaultSourceClassicalPSHA": 4, "ComplexFaultSourceClassicalPSHA": 5}
POINTS, RUPTURES = "OpenQuake's points", "OpenQuake's ruptures"
# OpenQuake computes the mean curves alone, in the classical way.
CURVES_ONLY = {
    "calculation_mode": "classical",
    "mean": "true",
    "disagg_by_src": "false",
    "postproc_func": "dummy.main",
}


def shipped_jobs():
    """By name."""
    from openquake import qa_tests_data

    data = Path(qa_tests_data.__file__).parent
    demos = next(
        (top / "demos" for top in (Path(sys.prefix), *data.parents) if (top / "demos/hazard").is_dir()), data
    )
    found = {f"demos/{job.parent.name}": job for job in sorted(demos.glob("hazard/*/job.ini"))}
    for pattern in ("classical/*/*.ini", "disagg/*/*.ini", "logictree/*/job.ini", "logictree/*83/job_ext*"):
        for job in sorted(data.glob(pattern)):
            name = job.relative_to(data).with_suffix("").as_posix()
            found[name.replace("case_", "").removesuffix("/job")] = job
    return found


def expected_means(job):
    """Rows of IMT, lon, lat and probabilities, from the files of mean curves of a case with one job."""
    rows = []
    for path in sorted(job.parent.glob("expected/*.csv*")) if job.name == "job.ini" else ():
        lines = path.read_text(encoding="utf-8").splitlines()
        imt = re.search(r"kind='mean'.*imt='([^']+)'", lines[0])
        if imt and imt_name(imt[1]) and "poe-" in lines[1]:
            for row in csv.DictReader(lines[1:]):
                poes = [float(value) for key, value in row.items() if key.startswith("poe-")]
                rows.append((imt_name(imt[1]), float(row["lon"]), float(row["lat"]), poes))
    return rows


def private_openquake(folder):
    """Gives OpenQuake a database and a data folder of its own, and keeps it in this process."""
    os.environ |= {"OQ_DATADIR": str(folder), "OQ_DISTRIBUTE": "no"}
    from openquake.baselib import config

    config.dbserver.file = str(Path(folder) / "db.sqlite3")
    from openquake.commonlib import dbapi
    from openquake.server.db import actions

    assert Path(dbapi.db.path).parent == Path(folder), "OpenQuake has already opened the user's database"
    actions.upgrade_db(dbapi.db)


def openquake_means(job, changes, keep=None):
    kept = keep and keep / f"{hashlib.sha256(f'{job}{sorted(changes.items())}'.encode()).hexdigest()}.json"
    if kept and kept.exists():
        return json.loads(kept.read_bytes())
    from openquake.calculators.base import run_calc
    from openquake.commonlib.readinput import get_params

    changes = {"mean_hazard_curves": None} | changes  # the old name of `mean`; None takes a setting out
    given = get_params(str(job), CURVES_ONLY) | changes
    settings = {key: value for key, value in given.items() if value is not None or key not in changes}

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        calculator = run_calc(settings)
    with calculator.datastore as store:
        poes, sites = store.sel("hcurves-stats", stat="mean")[:, 0], store["sitecol"]
        rows = [
            (imt_name(imt), float(lon), float(lat), poes[site, index].tolist())
            for index, imt in enumerate(calculator.oqparam.imtls)
            for site, (lon, lat) in enumerate(zip(sites.lons, sites.lats, strict=True))
            if imt_name(imt)
        ]
    if kept:
        kept.write_text(json.dumps(rows), encoding="utf-8")
    return rows


def few_sites(folder):
    """Cuts an imported map to a few sites. Returns the places by id, and whether it was cut."""
    run = yaml.safe_load((folder / "run.yaml").read_bytes())
    sites, cut = run["sites"], isinstance(run["sites"], str)
    if cut:
        header, *lines = (folder / sites).read_text(encoding="utf-8").splitlines()
        picks = ((np.arange(MOST_SITES) + 0.5) / MOST_SITES * len(lines)).astype(int)
        lines = [header, *(lines[pick] for pick in np.unique(picks))]
        (folder / sites).write_text("\n".join(lines), encoding="utf-8")
        sites = list(csv.DictReader(lines))
    return {site["id"]: (float(site["lon"]), float(site["lat"])) for site in sites}, cut


def our_means(folder):
    places, _ = few_sites(folder)
    logictree.run(folder / "run.yaml", out=(out := folder / "results"), cache=False, report=False)
    curves = {}
    with (out / "hazard.csv").open(encoding="utf-8-sig") as table:
        for row in csv.DictReader(table):
            if row["statistic"] == "mean":
                curves.setdefault((row["imt"], row["site"]), []).append(float(row["poe"]))
    return [(imt, *places[site], poes) for (imt, site), poes in curves.items()]


def difference(ours, theirs):
    """The largest relative difference where either probability is above LEAST_POE.

    Sites at one place are paired in their order. It is infinite if no curve has its like.
    """
    left, pairs = list(theirs), []
    for imt, lon, lat, poes in ours:
        for row in left:
            apart = max(abs((row[1] - lon + 180) % 360 - 180), abs(row[2] - lat))
            if row[0] == imt and apart < SAME_PLACE and len(row[3]) == len(poes):
                pairs += zip(poes, row[3], strict=True)
                left.remove(row)
                break
    a, b = np.reshape(pairs, (-1, 2)).T
    gaps = np.abs(a - b) / np.maximum(b, LEAST_POE)
    return np.max(gaps[np.maximum(a, b) > LEAST_POE], initial=0) if pairs else np.inf


def conventions(job, notes, ssc, paths):
    """What to make the same, in turn: its name, and OpenQuake's settings. Each has a note in the import."""
    settings = Job(job, InputFiles()).settings
    if "as far apart as its discretization" in notes:
        yield POINTS, {}
    if "averages probabilities" in notes and paths > 1:
        yield "mean of rates", {"use_rates": "true"}
    if "samples its tree" in notes:
        samples = MOST_PATHS if paths > MOST_PATHS else 0
        yield f"{samples} samples" if samples else "all paths", {"number_of_logic_tree_samples": str(samples)}
    if "Beyond pointsource_distance" in notes or "merges neighbouring points" in notes:
        yield "no collapsed points", {"pointsource_distance": "1000", "ps_grid_spacing": "0"}
    if "to a mesh of" in notes:
        steps = {STEPS[0]: DEFAULT_MESH} | {key: float(settings[key]) for key in STEPS if key in settings}
        if "# characteristicFaultSource " in ssc:
            yield "half the mesh", {key: str(km / 2) for key, km in steps.items()}
        if mesh := LISTING_MESH.get(job.parent.name):
            yield f"{RUPTURES} on a mesh of {mesh} km", dict.fromkeys(steps, str(mesh))
        elif any(f"# {tag} " in ssc for tag in FLOATING):
            yield RUPTURES, {}
            if coarse := [key for key, km in steps.items() if km > COARSE_MESH]:
                yield f"{RUPTURES} on a mesh of {COARSE_MESH} km", dict.fromkeys(coarse, str(COARSE_MESH))


def compare(job, folder, keep):
    """The cells of one row of the table."""
    try:
        notes = " ".join(convert_job(job, folder))
        places, cut = few_sites(folder)
        ours = our_means(folder)
    except logictree.InputError as error:
        names = (
            re.sub(r" has no equiv.*| \(.*|,( and| which) logictree.*", "", p.message) for p in error.problems
        )
        return "refused", "", "; ".join(dict.fromkeys(names))
    if (gap := difference(ours, expected_means(job))) <= TOLERANCE:
        return "meets", f"{gap:.1%}", ""
    listed = ", ".join(f"{lon} {lat}" for lon, lat in dict.fromkeys(places.values()))
    changes = {"sites": listed, "region": None, "region_grid_spacing": None} if cut else {}
    history = []
    ssc, paths = (folder / "ssc.yaml").read_text(encoding="utf-8"), logictree.load(folder / "run.yaml").paths
    for name, change in [("", {}), *conventions(job, notes, ssc, paths)]:
        changes |= change
        if name.startswith((POINTS, RUPTURES)):
            convert_with_stand_ins(job, folder := folder / "again", changes, ruptures=name != POINTS)
            ours = our_means(folder)
        try:
            if changes or (gap := difference(ours, expected_means(job))) > TOLERANCE:
                gap = difference(ours, openquake_means(job, changes, keep))
        except Exception as error:
            history.append(f"OpenQuake stops ({type(error).__name__})")
            break
        history.append(f"{name}: {gap:.1%}" if name else f"{gap:.1%} (run)")
        if gap <= TOLERANCE:
            return "explained" if name else "meets", history[0], "; ".join(history[1:])
    return "imports" if "stops" in history[0] else "differs", history[0], "; ".join(history[1:])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", default=["demos", "classical", "disagg"])
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments, results = parser.parse_args(), Counter()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        private_openquake(scratch)
        logging.getLogger("logictree").setLevel(logging.ERROR)
        warnings.simplefilter("ignore")
        print("| job | result | difference | after each change, or what is refused |\n|---|---|---|---|")
        for name, job in shipped_jobs().items():
            if name.startswith(tuple(arguments.names)):
                cells = compare(job, Path(scratch) / name.replace("/", "_"), arguments.keep)
                results[cells[0]] += 1
                print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print(f"\n{results.total()} jobs: {', '.join(f'{count} {result}' for result, count in results.items())}.")


if __name__ == "__main__":
    main()
