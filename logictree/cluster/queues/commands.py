"""A batch queue's own commands. None is waited for without limit, and Ctrl-C reaches none."""

import asyncio
import getpass
import os
import re
import shlex
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from logictree.cluster.failure import RunError

# The commands that submit and cancel, and where the first prints the job's id among a site's own notices.
_SYSTEMS = {
    "slurm": ("sbatch", "scancel", r"^(?:Submitted batch job )?(\d+)(?:(?: on cluster |;)(\S+))?\s*$"),
    "pbs": ("qsub", "qdel", r"^(\d+(?:\.\S+)?)()\s*$"),
    "sge": ("qsub", "qdel", r"^(?:Your job )?(\d+)()(?: \(|\s*$)"),
    "lsf": ("bsub", "bkill", r"Job <(\d+)>()"),
}
_CLUSTER_DIRECTIVE = r"^#SBATCH\s(?:.*\s)?(?:--clusters?[= ]|-M)\s*([\w.-]+)(?:\s|$)"
_CANCEL_SECONDS = 10  # finished results wait for this


class Job(NamedTuple):
    id: str
    cluster: str  # SLURM's, if not the default. Each cluster numbers its own jobs.


class Stalled(RunError):
    """A command that gave no answer in time."""


async def submit(system: str, script: str, on_stdin: bool, seconds: float) -> Job:
    command, _, pattern = _SYSTEMS[system]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder, "job.sh")).write_bytes(script.encode())
        path.chmod(0o700)
        try:
            words, stdin = ([command], path) if on_stdin else ([command, str(path)], os.devnull)
            failed, out, errors = await _run(words, seconds, stdin)
        except OSError as error:
            absent = isinstance(error, FileNotFoundError)
            raise RunError(
                f"{f'there is no command {command} here' if absent else error}; "
                f"run this on a machine that can submit jobs to {system.upper()}"
            ) from None
    found = re.findall(pattern, out, re.MULTILINE) or re.findall(r"(\d+)()", out)[:1]
    if failed or not found:
        reason = " ".join(f"{errors} {out}".split()) or "it gave no reason"
        raise RunError(
            f"{command} refused the job ({reason}); "
            "mend the cluster file, and see its job script with --dry-run"
        )
    named = re.findall(_CLUSTER_DIRECTIVE, script, re.MULTILINE) if system == "slurm" else []
    return Job(found[-1][0], found[-1][1] or (named or [""])[-1])


async def cancel(system: str, jobs: list[Job]) -> list[str]:
    """Returns what the user must do, where it failed."""
    troubles = []
    for cluster in dict.fromkeys(job.cluster for job in jobs):
        words = [_SYSTEMS[system][1], *_on(cluster), *(job.id for job in jobs if job.cluster == cluster)]
        try:
            failed, _, cause = await _run(words, _CANCEL_SECONDS, kill=False)
        except (OSError, Stalled) as error:
            failed, cause = True, str(error)
        if failed:
            troubles.append(
                f"'{shlex.join(words)}' failed ({cause}); check that these jobs have left the queue"
            )
    return troubles


async def unlisted(jobs: list[Job], seconds: float) -> set[Job]:
    """The jobs that SLURM is sure that it no longer has."""
    gone = set()
    for cluster in {job.cluster for job in jobs}:
        with suppress(OSError, KeyError, Stalled):
            words = [
                "squeue",
                *_on(cluster),
                "--all",
                "--noheader",
                "--format=%A",
                f"--user={getpass.getuser()}",
            ]
            failed, out, _ = await _run(words, seconds)
            gone |= {
                job for job in jobs if not failed and job.cluster == cluster and job.id not in out.split()
            }
    return gone


def _on(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


async def _run(
    words: list[str], seconds: float, stdin: Path | str = os.devnull, kill: bool = True
) -> tuple[bool, str, str]:
    """Whether it failed, and its two outputs. Unless `kill`, one that stalls is left to go on trying."""
    # A user's standing filters would hide our jobs from these two.
    env = {name: value for name, value in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}
    with open(stdin, "rb") as given, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(
            words, stdin=given, stdout=out, stderr=errors, env=env, start_new_session=True
        )
        deadline = monotonic() + seconds
        try:
            while process.poll() is None:
                if monotonic() > deadline:
                    raise Stalled(f"{words[0]} did not answer within {seconds:g} s")
                await asyncio.sleep(0.02)
        finally:
            if kill and process.poll() is None:
                os.killpg(process.pid, 9) if os.name == "posix" else process.kill()  # with a site's wrapper
                process.wait()
        out.seek(0)
        errors.seek(0)
        printed, complaints = (file.read().decode(errors="replace").strip() for file in (out, errors))
        return process.returncode != 0, printed, complaints
