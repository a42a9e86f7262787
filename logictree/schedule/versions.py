"""Which code makes the numbers: for cache keys, for run.json, and to hold workers to the same code."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from logictree.version import __version__

_NUMERICAL_PACKAGES = ("logictree_models", "logictree_calculators")
_TASK_PACKAGES = ("logictree.aggregate", "logictree.schedule", "logictree.tree")
_LIBRARIES = ("numpy", "scipy", "numba", "shapely", "pydantic", "networkx", "dask", "distributed")


@cache
def code_fingerprint() -> str:
    """A hash of the models, their coefficients, the calculators and the plug-ins' versions."""
    return hashlib.sha256(repr((_digest(_NUMERICAL_PACKAGES), _plug_ins())).encode()).hexdigest()


def package_versions() -> dict[str, str]:
    """The versions of everything that a result depends on."""
    versions = {"logictree": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions | _plug_ins()


@cache
def installation() -> dict[str, str]:
    """What a worker must have in common with the process that sends it tasks."""
    return {
        "logictree": __version__,
        "numerical code": _digest(_NUMERICAL_PACKAGES)[:12],
        "code of the tasks and statistics": _digest(_TASK_PACKAGES)[:12],
        **{f"plug-in {name}": version for name, version in _plug_ins().items()},
    }


def differences(theirs: dict[str, str]) -> str:
    """How a worker's installation differs from ours, in words. Empty if it does not."""
    ours = installation()
    return ", ".join(
        f"{name} is {theirs.get(name, 'missing')} there and {ours.get(name, 'missing')} here"
        for name in ours | theirs
        if ours.get(name) != theirs.get(name)
    )


@cache
def _digest(packages: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for package in packages:
        spec = find_spec(package)
        assert spec and spec.origin
        root = Path(spec.origin).parent
        files = {path.relative_to(root).as_posix(): path for path in root.rglob("*")}
        for name in sorted(files):
            # Editors leave hidden copies beside the files that they have open.
            if name.endswith((".py", ".csv")) and not name.startswith(".") and "/." not in name:
                text = files[name].read_bytes().replace(b"\r\n", b"\n")
                digest.update(f"{package}/{name} {len(text)}\n".encode() + text)
    return digest.hexdigest()


@cache
def _plug_ins() -> dict[str, str]:
    found: dict[str, str] = {}
    for distribution in metadata.distributions():
        # Far quicker than parsing the entry points of every package installed.
        if "[logictree." in (distribution.read_text("entry_points.txt") or ""):
            found.setdefault(distribution.name, distribution.version)
    return dict(sorted(found.items()))
