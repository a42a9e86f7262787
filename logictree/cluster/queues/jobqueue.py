"""Workers as jobs of SLURM, PBS, SGE or LSF, around a TLS scheduler in this process.

dask-jobqueue writes and submits the jobs. `Fleet` decides how many there are, because dask-jobqueue's
clusters only log a submission that is refused, and do not replace a job that reaches its wall time.
"""

import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

from logictree.cluster.failure import RunError
from logictree.cluster.queues.cluster_file import ClusterFile, read_cluster_file

if TYPE_CHECKING:
    from distributed import Security

    from logictree.cluster.executor import Executor

_KEY_FOLDER = ".logictree-tls-"


def job_script(path: Path) -> str:
    """The script of each job, with stand-ins for what is known only in a run. Nothing is started."""
    settings = read_cluster_file(Path(path))
    logs = Path(settings.job.get("log_directory", ".")).absolute()
    absent = [folder for folder in (logs, *logs.parents) if not folder.exists()]
    keys = _key_parent(settings) / f"{_KEY_FOLDER}XXXXXXXX"
    job = _job(settings, "tls://SCHEDULER:PORT", "job1", keys)
    for folder in absent:  # dask-jobqueue makes them with the script
        folder.rmdir()
    return str(job.job_script())


@contextmanager
def queued_cluster(
    path: Path, timeout: float, queue_timeout: float, say: Callable[[str], None]
) -> Iterator["Executor"]:
    settings = read_cluster_file(path)
    _job_class(settings.system)

    import dask
    from distributed import Security

    from logictree.cluster import hosting
    from logictree.cluster.queues.fleet import Fleet
    from logictree.cluster.watch import Watch

    security = Security.temporary()
    interface = settings.job.get("interface") or dask.config.get(f"jobqueue.{settings.system}.interface")
    place = {"port": 0, "interface": None if "host" in settings.scheduler else interface} | settings.scheduler
    logs = f"their logs in {settings.job.get('log_directory', 'the folder of this run')}"
    with hosting.quiet(), _key_files(settings, security) as keys, hosting.EventLoop() as loop:
        try:
            scheduler = loop.wait(hosting.start_scheduler(loop, security, **place))
        except (OSError, ValueError, RuntimeError) as error:
            cause = error.__cause__ or error
            raise RunError(
                f"the scheduler cannot listen ({cause}); check interface, host and port in {path}"
            ) from error
        client = loop.wait(hosting.start_client(loop, scheduler.address, security, timeout))
        remedy = f"look at the jobs in the queue and {logs}, or wait longer with --queue-timeout"
        watch = Watch(client, timeout, queue_timeout, remedy)
        fleet = Fleet(
            settings, scheduler, watch, lambda name: _job(settings, scheduler.address, name, keys), logs
        )
        with hosting.networked(client, settings.system, watch) as executor:
            try:
                numbers = loop.wait(fleet.launch(lambda: executor.pending))
                say(f"Submitted to {settings.system.upper()}: {', '.join(numbers)}. Waiting for workers.")
                hosting.announce_dashboard(scheduler, say)
                yield executor
            finally:
                if trouble := loop.wait(fleet.recall()):
                    say(trouble)


def _job_class(system: str) -> Any:
    try:
        # Its import installs a handler that makes Ctrl-C exit with success, and so fails in any other thread.
        with patch("signal.signal") if "dask_jobqueue" not in sys.modules else nullcontext():
            base = getattr(import_module(f"dask_jobqueue.{system}"), f"{system.upper()}Job")
    except ImportError as error:
        raise RunError(
            "--cluster needs dask-jobqueue; install it with 'pip install dask-jobqueue'"
        ) from error

    class Job(base):  # type: ignore[misc, valid-type]
        @staticmethod
        async def _call(command: list[str], **options: Any) -> str:
            # Out of reach of Ctrl-C, which could otherwise leave a job queued and its number unknown.
            return await base._call(command, start_new_session=True, **options)

    return Job


def _job(settings: ClusterFile, address: str, name: str, keys: Path) -> Any:
    import dask

    kind = _job_class(settings.system)
    configured = dask.config.get(f"jobqueue.{settings.system}")
    certificate, key = (shlex.quote(str(keys / file)) for file in ("certificate.pem", "key.pem"))
    arguments = [
        *settings.job.get("worker_extra_args", configured.get("worker-extra-args") or []),
        *("--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key),
        *("--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    ]
    defaults = {"job_name": "logictree", "python": configured.get("python") or shlex.quote(sys.executable)}
    try:
        return kind(
            address, name, protocol="tls", **defaults | settings.job | {"worker_extra_args": arguments}
        )
    except OSError as error:
        raise RunError(
            f"the folder for the jobs' logs cannot be made ({error}); change log_directory"
        ) from error


def _key_parent(settings: ClusterFile) -> Path:
    return Path(os.path.expandvars(settings.key_folder)).expanduser().absolute()


@contextmanager
def _key_files(settings: ClusterFile, security: "Security") -> Iterator[Path]:
    """A folder that only this user can open. The key is not in the script, which other users may see."""
    parent, tls = _key_parent(settings), security.get_tls_config_for_role("worker")
    try:
        folder = tempfile.TemporaryDirectory(prefix=_KEY_FOLDER, dir=parent, ignore_cleanup_errors=True)
        for name, text in (
            ("certificate.pem", tls["cert"]),
            ("key.pem", tls["key"]),
        ):
            Path(folder.name, name).touch(0o600)
            Path(folder.name, name).write_text(text, encoding="ascii")
    except OSError as error:
        raise RunError(
            f"the run's certificate cannot be written in {parent} ({error.strerror}); "
            "set shared_temp_directory to a folder of yours that the compute nodes can read"
        ) from error
    with folder:
        yield Path(folder.name)
