"""Workers as jobs of SLURM, PBS, SGE or LSF, around a TLS scheduler in this process.

dask-jobqueue writes the jobs' scripts, and `Fleet` submits them: dask-jobqueue's own clusters only log a
refusal, wait for ever on a command that stalls, and do not replace a job that reaches its wall time.
"""

import json
import os
import shlex
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import dask
from distributed import Security

from logictree.cluster.failure import RunError
from logictree.cluster.hosting import running, start_scheduler
from logictree.cluster.queues import commands
from logictree.cluster.queues.cluster_file import ClusterFile, read_cluster_file
from logictree.cluster.queues.fleet import Fleet
from logictree.cluster.watch import Watch

_KEY_FOLDER = ".logictree-tls-"


def job_script(path: Path) -> str:
    """The script of each job, with stand-ins for what is known only in a run. Nothing is started or made."""
    settings, notes = _settings(Path(path))
    keys = Path(settings.key_folder, f"{_KEY_FOLDER}XXXXXXXX")
    script = _script(settings, "tls://SCHEDULER:PORT", "job1", keys)
    return script.replace("\n", "\n" + "".join(f"# {note}\n" for note in notes), 1)


def queued_cluster(
    stack: ExitStack, path: Path, timeout: float, queue_timeout: float, say: Callable[[str], None]
) -> Watch:
    settings, notes = _settings(path)
    for note in notes:
        say(note)
    try:
        os.makedirs(settings.job.get("log_directory", "."), exist_ok=True)
    except OSError as error:
        raise RunError(
            f"the folder for the jobs' logs cannot be made ({error}); change log_directory"
        ) from error
    security, job = Security.temporary(), dask.config.get(f"jobqueue.{settings.system}")
    interface = settings.job.get("interface") or job.get("interface")
    place = {"port": 0, "interface": None if "host" in settings.scheduler else interface} | settings.scheduler
    on_stdin = settings.system == "lsf" and settings.job.get("use_stdin", job.get("use-stdin"))
    keys = _key_files(stack, settings.key_folder, security)
    try:
        client = start_scheduler(stack, security, timeout, say, **place)
    except (OSError, ValueError, RuntimeError) as error:
        cause = error.__cause__ or error  # dask wraps it up to twice
        fix = f"check interface, host and port in {path}"
        raise RunError(f"the scheduler cannot listen ({cause.__cause__ or cause}); {fix}") from error
    remedy = f"look at the jobs in the queue and {settings.logs}, or wait longer with --queue-timeout"
    watch = Watch(client, timeout, queue_timeout, remedy)

    def submit(name: str) -> Any:
        return commands.submit(
            settings.system, _script(settings, watch.address, name, keys), on_stdin, timeout
        )

    stack.enter_context(running(client, Fleet(settings, watch, submit, say).keep()))
    return watch


def _settings(path: Path) -> tuple[ClusterFile, list[str]]:
    """The file's settings with their folders resolved, and notes on those that come from elsewhere."""
    settings = read_cluster_file(path)
    _job_class(settings.system)  # whose import gives dask its defaults
    section = f"jobqueue.{settings.system}"
    defaults = dask.config.get(section, config=dask.config.merge(*dask.config.defaults))
    given = {*settings.job, "name", "scheduler_options", settings.key_folder and "shared_temp_directory"}
    taken = {
        key.replace("-", "_"): value
        for key, value in dask.config.get(section).items()
        if key.replace("-", "_") not in given and value not in (None, defaults.get(key))
    }
    notes = [
        f"From dask's configuration ({section}), not {path.name}: "
        f"{key.replace('_', '-')}: {json.dumps(value, default=str)}"
        for key, value in taken.items()
    ]
    job = taken | settings.job
    if settings.system == "pbs" and "account" not in job and os.environ.get("PBS_ACCOUNT"):
        notes.append(f"From PBS_ACCOUNT, not {path.name}: account: {json.dumps(os.environ['PBS_ACCOUNT'])}")
    # No queue expands ~ or $HOME in its directives.
    logs = {key: _expanded(job[key]) for key in job.keys() & {"log_directory"}}
    if " " in logs.get("log_directory", ""):
        raise RunError(f"a job script cannot take the space in {logs['log_directory']}; change log_directory")
    keys = os.path.abspath(_expanded(settings.key_folder or taken.get("shared_temp_directory", "~")))
    return replace(settings, key_folder=keys, job=settings.job | logs), notes


def _expanded(folder: object) -> str:
    return os.path.expanduser(os.path.expandvars(str(folder)))


def _job_class(system: str) -> Any:
    try:
        # Its import installs a handler that makes Ctrl-C exit with success, and so fails in any other thread.
        with patch("signal.signal") if "dask_jobqueue" not in sys.modules else nullcontext():
            return getattr(import_module(f"dask_jobqueue.{system}"), f"{system.upper()}Job")
    except ImportError as error:
        raise RunError(
            "--cluster needs dask-jobqueue; install it with 'pip install dask-jobqueue'"
        ) from error


def _script(settings: ClusterFile, address: str, name: str, keys: Path) -> str:
    configured = dask.config.get(f"jobqueue.{settings.system}")
    certificate, key = (shlex.quote(str(keys / file)) for file in ("certificate.pem", "key.pem"))
    options = {"job_name": "logictree", "python": configured.get("python") or shlex.quote(sys.executable)}
    options |= settings.job
    options["worker_extra_args"] = [
        *settings.job.get("worker_extra_args", configured.get("worker-extra-args") or []),
        *("--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key),
        *("--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    ]
    if logs := options.get(
        "log_directory"
    ):  # dask-jobqueue makes one that does not exist, even for a dry run
        options["log_directory"] = os.devnull
    script = _job_class(settings.system)(address, name, protocol="tls", **options).job_script()
    return str(script).replace(f" {os.devnull}/", f" {logs}/")


def _key_files(stack: ExitStack, parent: str, security: Security) -> Path:
    """A folder that only this user can open. The key is not in the script, which other users may see."""
    tls = security.get_tls_config_for_role("worker")
    try:
        temporary = tempfile.TemporaryDirectory(prefix=_KEY_FOLDER, dir=parent, ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(temporary))
        for name, text in (("certificate.pem", tls["cert"]), ("key.pem", tls["key"])):
            (folder / name).touch(0o600)
            (folder / name).write_text(text, encoding="ascii")
    except OSError as error:
        raise RunError(
            f"the run's certificate cannot be written in {parent} ({error.strerror}); "
            "set shared_temp_directory to a folder of yours that the compute nodes can read"
        ) from error
    return folder
