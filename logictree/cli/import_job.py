"""`logictree import`."""

from pathlib import Path
from typing import Annotated

import typer


def import_job(
    job: Annotated[Path, typer.Argument(help="The job.ini of a classical OpenQuake calculation.")],
    out: Annotated[Path, typer.Option(help="The folder to write to. No file in it is replaced.")],
) -> None:
    """Write run, SSC and GMC files from an OpenQuake job."""
    from logictree.openquake.convert import convert_job

    for note in convert_job(job, out):
        typer.echo(f"note: {note}")
    typer.echo(f"Wrote {out / 'run.yaml'}, ssc.yaml and gmc.yaml. Check them with `logictree validate`.")
