"""Which code makes the numbers: for cache keys, for run.json, and to hold workers to the same code."""

import hashlib
import platform
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from logictree.version import __version__

_NUMERICAL_PACKAGES = ("logictree_models", "logictree_calculators")
_TASK_PACKAGES = (
    "logictree.aggregate",
    "logictree.cluster",
    "logictree.plan",
    "logictree.standards",
    "logictree.tree",
)
_LIBRARIES = ("numpy", "scipy", "numba", "shapely", "pydantic", "networkx", "dask", "distributed")
SAME_CODE = "install the same logictree on every machine, and start the workers again"
_OPENQUAKE = "openquake.engine"
_NATIVE = (".so", ".pyd", ".dll", ".dylib")


@cache
def code_fingerprint() -> str:
    """A hash of the models, their coefficients, the calculators, the plug-ins and OpenQuake's version."""
    plug_ins = {
        name: (each.version, _plug_in_digest(each, native=True)) for name, each in _plug_ins().items()
    }
    parts = _digest(_NUMERICAL_PACKAGES), plug_ins, _installed(_OPENQUAKE)
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def package_versions() -> dict[str, str]:
    """The versions of everything that a result depends on."""
    versions = {"logictree": __version__, "python": platform.python_version()}
    plug_ins = {name: each.version for name, each in _plug_ins().items()}
    return versions | _installed(*_LIBRARIES, _OPENQUAKE) | plug_ins


@cache
def installation() -> dict[str, str]:
    """What a worker must have in common with the process that sends it tasks."""
    return {
        "logictree": __version__,
        "numerical code": _digest(_NUMERICAL_PACKAGES)[:12],
        "code of the tasks and statistics": _digest(_TASK_PACKAGES)[:12],
        # A worker on another system has its own build of a native library.
        **{
            f"plug-in {name}": f"{each.version} (code {_plug_in_digest(each, native=False)[:12]})"
            for name, each in _plug_ins().items()
        },
        **_installed(_OPENQUAKE),
    }


def differences(theirs: dict[str, str], ours: dict[str, str]) -> str:
    """How a worker's installation differs from the run's, in words. Empty if it does not."""
    # Few studies need OpenQuake, and the task of one that does fails by name where it is missing.
    optional = {_OPENQUAKE} - (ours.keys() & theirs.keys())
    return ", ".join(
        f"{name} is {theirs.get(name, 'missing')} there and {ours.get(name, 'missing')} here"
        for name in ours | theirs
        if ours.get(name) != theirs.get(name) and name not in optional
    )


@cache
def package_digest(package: str) -> str:
    """Of its code, and of what its pages are made from."""
    return _hash([package], lambda path: path.suffix in (".py", ".html", ".css", ".js", ".npz"))


def _installed(*names: str) -> dict[str, str]:
    versions = {}
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


@cache
def _digest(packages: tuple[str, ...]) -> str:
    return _hash(packages, lambda path: path.suffix in (".py", ".csv"))


def _plug_in_digest(plug_in: metadata.Distribution, native: bool) -> str:
    """A team edits its plug-in without raising its version, and keeps coefficients in any kind of file."""
    points = [point for point in plug_in.entry_points if point.group.startswith("logictree.")]
    packages = sorted({point.module.partition(".")[0] for point in points})
    return _hash(packages, lambda path: native or path.suffix not in _NATIVE)


def _hash(packages: Iterable[str], wanted: Callable[[Path], bool]) -> str:
    digest = hashlib.sha256()
    for package in packages:
        for name, path in sorted(_files(package).items()):
            # Editors and Excel leave hidden copies beside the files that they have open.
            passing = any(part.startswith((".", "~$", "__pycache__")) for part in name.split("/"))
            if wanted(path) and not passing and path.is_file():
                text = path.read_bytes().replace(b"\r\n", b"\n")
                digest.update(f"{package}/{name} {len(text)}\n".encode() + text)
    return digest.hexdigest()


def _files(package: str) -> dict[str, Path]:
    """Of a package or a lone module; none if it is not there, as a broken plug-in's may not be."""
    spec = find_spec(package)
    if spec is None:
        return {}
    if spec.submodule_search_locations is None:
        return {"module": Path(spec.origin)} if spec.origin else {}
    roots = map(Path, spec.submodule_search_locations)
    return {path.relative_to(root).as_posix(): path for root in roots for path in root.rglob("*")}


@cache
def _plug_ins() -> dict[str, metadata.Distribution]:
    found: dict[str, metadata.Distribution] = {}
    for distribution in metadata.distributions():
        # Far quicker than parsing the entry points of every package installed.
        if "[logictree." in (distribution.read_text("entry_points.txt") or ""):
            found.setdefault(distribution.name, distribution)
    return dict(sorted(found.items()))
