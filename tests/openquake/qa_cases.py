"""Imports and runs the logic-tree cases that ship with OpenQuake, and prints how their means compare.

    python tests/openquake/qa_cases.py [CASE ...]

It needs OpenQuake in the same environment, and reads the cases where they are installed. Where a mean
is over 5% from the expected one, OpenQuake is run again with one of its shortcuts after another switched
off, until the two agree. That shows the reason.
"""

import contextlib
import csv
import io
import logging
import os
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

import logictree
from logictree.formats.files import InputFiles
from logictree.openquake.convert import convert_job
from logictree.openquake.job import Job, imt_name
from logictree.openquake.messages import ImportMessages
from logictree.openquake.sites import read_sites

TOLERANCE = 0.05
LEAST_POE = 1e-5
MOST_PATHS = 2000  # that OpenQuake is asked to compute
STEPS = ("rupture_mesh_spacing", "complex_fault_mesh_spacing", "area_source_discretization")
# The finest steps tried, as divisors of the job's own
DIVISORS = (2, 5, 10, 20)
JOBS = {"case_83": "job_extendModel.ini"}
# The expected means of other jobs in the same folders
OTHER_JOBS = (
    "case_05/curve-mean-bis.csv",
    "case_07/hazard_curve-mean-PGA.csv",
    "case_68/hazard_curve-mean-PGA.csv",
)


def expected_means(case):
    """Probabilities by IMT and (lon, lat), from the case's files of mean curves."""
    means = {}
    for path in sorted(case.glob("expected/*.csv*")):
        lines = path.read_text(encoding="utf-8").splitlines()
        imt = re.search(r"kind='mean'.*imt='([^']+)'", lines[0])
        if imt and "poe-" in lines[1] and f"{case.name}/{path.name}" not in OTHER_JOBS:
            for row in csv.DictReader(lines[1:]):
                poes = [float(value) for key, value in row.items() if key.startswith("poe-")]
                means.setdefault(curve_key(imt[1], row["lon"], row["lat"]), np.array(poes))
    return means


def curve_key(imt, lon, lat):
    return imt_name(imt), round(float(lon) % 360, 3), round(float(lat), 3)


def private_openquake(folder):
    """Gives OpenQuake a database and a data folder of its own, and keeps it in this process."""
    os.environ |= {"OQ_DATADIR": str(folder), "OQ_DISTRIBUTE": "no"}
    from openquake.baselib import config

    config.dbserver.file = str(Path(folder) / "db.sqlite3")
    from openquake.commonlib import dbapi
    from openquake.server.db import actions

    assert Path(dbapi.db.path).parent == Path(folder), "OpenQuake has already opened the user's database"
    actions.upgrade_db(dbapi.db)


def openquake_means(job, changes):
    from openquake.calculators.base import run_calc

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        calculator = run_calc(
            str(job), mean="true", disagg_by_src="false", postproc_func="dummy.main", **changes
        )
    with calculator.datastore as store:
        poes, sites = store.sel("hcurves-stats", stat="mean")[:, 0], store["sitecol"]
        return {
            curve_key(imt, lon, lat): poes[site, index]
            for site, (lon, lat) in enumerate(zip(sites.lons, sites.lats, strict=True))
            for index, imt in enumerate(calculator.oqparam.imtls)
        }


def our_means(job, folder, divisor=1):
    """The imported study's means, with its steps in space divided by `divisor`."""
    text = (folder / "run.yaml").read_text(encoding="utf-8")
    finer = re.sub(r"((?:rupture|area)_step): ([0-9.]+)", lambda m: f"{m[1]}: {float(m[2]) / divisor}", text)
    run, out = folder / f"run{divisor}.yaml", folder / f"results{divisor}"
    run.write_text(finer, encoding="utf-8")
    logictree.run(run, out=out, cache=False, report=False)
    places = {
        site["id"]: (site["lon"], site["lat"])
        for site in read_sites(Job(job, InputFiles()), ImportMessages())
    }
    means = {}
    with (out / "hazard.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if row["statistic"] == "mean":
                means.setdefault(curve_key(row["imt"], *places[row["site"]]), []).append(float(row["poe"]))
    return means


def difference(ours, theirs):
    """The largest relative difference where either probability is above LEAST_POE."""
    a, b = (np.concatenate([means[key] for key in theirs]) for means in (ours, theirs))
    counted = np.maximum(a, b) > LEAST_POE
    return np.max(np.abs(a - b)[counted] / np.maximum(b[counted], LEAST_POE), initial=0)


def shortcuts(settings, ssc, paths):
    """What to switch off, in turn: its name, OpenQuake's settings, and the divisor of our steps."""
    if settings.get("use_rates", "").lower() != "true":
        yield "mean of rates", {"use_rates": "true"}, 1
    if int(settings.get("number_of_logic_tree_samples", 0)):
        samples = MOST_PATHS if paths > MOST_PATHS else 0
        yield (
            f"{samples} samples" if samples else "all paths",
            {"number_of_logic_tree_samples": str(samples)},
            1,
        )
    if "kind: area" in ssc or "kind: grid" in ssc:
        yield "no collapsed points", {"pointsource_distance": "1000"}, 1
    for divisor in DIVISORS:
        finer = {key: str(float(settings[key]) / divisor) for key in STEPS if key in settings}
        yield f"steps / {divisor}", finer, divisor


def compare(case, folder):
    """The cells of one row of the table."""
    job = case / JOBS.get(case.name, "job.ini")
    try:
        convert_job(job, folder)
        ours = our_means(job, folder)
    except logictree.InputError as error:
        names = (
            re.sub(r" has no equiv.*| \(and in.*|, which logictree.*", "", p.message) for p in error.problems
        )
        return "refused", "", "; ".join(dict.fromkeys(names))
    expected = expected_means(case)
    gap = difference(ours, expected or openquake_means(job, {}))
    first = f"{gap:.1%}" + ("" if expected else " (run)")
    if gap <= TOLERANCE:
        return "meets", first, ""
    changes, history = {}, []
    ssc, paths = (folder / "ssc.yaml").read_text(encoding="utf-8"), logictree.load(folder / "run.yaml").paths
    for name, change, divisor in shortcuts(Job(job, InputFiles()).settings, ssc, paths):
        changes |= change
        ours = our_means(job, folder, divisor) if divisor > 1 else ours
        gap = difference(ours, openquake_means(job, changes))
        history.append(f"{name}: {gap:.1%}")
        if gap <= TOLERANCE:
            return "explained", first, "; ".join(history)
    return "differs", first, "; ".join(history)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        private_openquake(scratch)
        logging.getLogger("logictree").setLevel(logging.ERROR)
        from openquake.qa_tests_data import logictree as cases

        print("| case | result | difference | after each change, or what is refused |\n|---|---|---|---|")
        for case in sorted(Path(cases.__file__).parent.glob("case_*")):
            if case.name in sys.argv[1:] or not sys.argv[1:]:
                cells = compare(case, Path(scratch) / case.name)
                print(f"| {case.name.removeprefix('case_')} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
