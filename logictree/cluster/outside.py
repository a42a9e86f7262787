"""Clusters that are someone else's: we join them, and leave them as we found them."""

import json
import re
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from distributed import Client, Security

from logictree.cluster.choice import ClusterChoice
from logictree.cluster.failure import RunError
from logictree.cluster.hosting import start_client
from logictree.cluster.watch import Watch

_ADDRESS = re.compile(r"\w+://.*|[^/\\]+:[0-9]+")
_TLS_OPTIONS = "--tls-ca-file, --tls-cert and --tls-key"


def outside_scheduler(stack: ExitStack, where: ClusterChoice, say: Callable[[str], None]) -> Watch:
    security = _security(where)
    address = _address(str(where.scheduler).strip(), security, where.timeout)
    try:
        client = start_client(stack, address, security, where.timeout)
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(">: ")[2] or "no reply"
        check = f"its address and {_TLS_OPTIONS}" if address.startswith("tls") else "its address"
        raise RunError(
            f"cannot connect to a scheduler at {address} ({cause}); check that it is running, and "
            f"{check}, or wait longer than {where.timeout:g} s with --timeout"
        ) from error
    return watched(client, where.timeout, say)


def watched(client: Any, timeout: float, say: Callable[[str], None]) -> Watch:
    if not isinstance(client, Client):
        raise TypeError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    if client.asynchronous:
        raise RunError("the client is asynchronous, and a run would block it; pass an ordinary Client")
    if client.status != "running":
        raise RunError(f"the client is {client.status}; pass one that is connected to a scheduler")
    with suppress(KeyError):  # it has no dashboard
        if link := client.dashboard_link:
            say(f"Dashboard: {link}")
    remedy = f"start workers for the scheduler at {client.scheduler.address}, or wait longer with --timeout"
    return Watch(client, timeout, timeout, remedy)


def _security(where: ClusterChoice) -> Security:
    """The options given, over those of dask's own configuration."""
    files = {
        "tls_ca_file": where.tls_ca_file,
        "tls_client_cert": where.tls_cert,
        "tls_client_key": where.tls_key,
    }
    given = {name: str(path) for name, path in files.items() if path}
    for path in given.values():
        if not Path(path).is_file():
            raise RunError(f"there is no TLS file {path}; check its name and folder")
    security = Security(**given)
    try:
        security.get_connection_args("client")
    except OSError as error:
        raise RunError(f"the TLS files cannot be used ({error}); check {_TLS_OPTIONS}") from error
    return security


def _address(scheduler: str, security: Security, timeout: float) -> str:
    address = scheduler if _ADDRESS.fullmatch(scheduler) else _read_scheduler_file(Path(scheduler), timeout)
    if "://" not in address:
        address = f"{'tls' if security.require_encryption else 'tcp'}://{address}"
    scheme, _, place = address.partition("://")
    if scheme in ("http", "https"):
        raise RunError(
            f"{address} is a web page; give the scheduler's address, which starts tcp:// or tls://"
        )
    if scheme in ("tcp", "tls") and not re.fullmatch(r".*:[0-9]+", place):
        raise RunError(f"{address} is not an address; write it as {scheme}://HOST:PORT")
    if scheme == "tls" and security.get_connection_args("client")["ssl_context"] is None:
        raise RunError(f"the scheduler at {address} needs certificates; give {_TLS_OPTIONS}")
    if scheme == "tcp" and security.require_encryption:
        raise RunError(f"TLS is asked for, but {address} is not encrypted; use an address that starts tls://")
    return address


def _read_scheduler_file(path: Path, timeout: float) -> str:
    """A scheduler that has only just been started may not have written its file yet."""
    deadline = time.monotonic() + timeout
    while True:
        try:
            return str(json.loads(path.expanduser().read_bytes())["address"])
        except FileNotFoundError:
            trouble = f"there is no scheduler file {path}"
        except (OSError, ValueError, KeyError, TypeError):
            trouble = f"{path} is not a readable scheduler file"
        if time.monotonic() > deadline:
            raise RunError(
                f"{trouble} after {timeout:g} s; give the file of 'dask scheduler --scheduler-file' or an "
                "address such as tls://HOST:8786, or wait longer with --timeout"
            )
        time.sleep(0.1)
