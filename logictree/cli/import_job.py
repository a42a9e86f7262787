"""`logictree import`."""

from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.terminal import count, print_problems, printable
from logictree.problems import InputError


def import_job(
    job: Annotated[
        Path, typer.Argument(help="The job.ini of an OpenQuake hazard calculation.", metavar="JOB")
    ],
    out: Annotated[Path, typer.Option(help="The folder to write to. No file is replaced.", metavar="DIR")],
) -> None:
    """Write run, SSC and GMC files from an OpenQuake job, and validate them."""
    from logictree.openquake.convert import convert_job
    from logictree.study.study import load

    for note in convert_job(job, out):
        print(printable(f"note: {note}"))
    print(printable(f"Wrote run.yaml, ssc.yaml and gmc.yaml to {out}."), flush=True)
    try:
        study = load(out / "run.yaml")
    except InputError:
        print("They do not run here until these problems are mended:", flush=True)
        raise
    print(
        f"They are valid: {count(study.paths, 'path')}, {count(study.leaves, 'leaf', 'leaves')}.", flush=True
    )
    print_problems(study.warnings, "warning: ")
