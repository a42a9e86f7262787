"""The one door to disk: finds input files, remembers their bytes, and copies them for a rerun."""

import difflib
import hashlib
import json
import os
import posixpath
import stat
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from logictree import limits
from logictree.formats.values import Text
from logictree.problems import InputError, Position, Problem

# In a copy, says where the names that would lead out of it now lead.
MANIFEST = "logictree-inputs.json"
_ELSEWHERE = "elsewhere"


class InputFiles:
    """The files of one study. Each is read once, so hashes and copies are of the bytes that were used.

    `given` holds bytes to use in place of the disk's.
    """

    def __init__(self, given: Mapping[Path, bytes] | None = None) -> None:
        self._given = dict(given or {})
        self._known: dict[tuple[Path, str], Path] = {}  # names that an earlier reading has located
        self.warnings: list[Problem] = []
        self.parsed: dict[tuple[Any, ...], Any] = {}  # what readers made of a file, under their own keys
        self._contents: dict[Path, bytes] = {}
        self._located: dict[tuple[Path, str], Path] = {}
        self._far: set[Path] = set()  # reached through an absolute name
        self._copy_root: Path | None = None
        self._redirections: dict[tuple[Path, str], Path] = {}

    def again(self, changed: Mapping[Path, bytes] | None = None) -> "InputFiles":
        """For another reading of the same bytes, but for those `changed`, whatever the disk now holds."""
        files = InputFiles(self._contents | dict(changed or {}))
        files._known, files._redirections = dict(self._located), dict(self._redirections)
        files._copy_root = self._copy_root
        return files

    @property
    def contents(self) -> Mapping[Path, bytes]:
        return self._contents

    def named(self, file: Path, name: str) -> Path | None:
        """The file that `name`, typed in `file`, has been taken to mean."""
        return self._located.get((file, name))

    def locate(self, name: Text) -> Path:
        """The file that `name` means, seen from the file in which it was typed."""
        key = (name.position.file, str(name))
        if key not in self._located:
            typed = name.strip().replace("\\", "/")
            meant = self._redirections.get(key) or name.position.file.parent / os.path.expanduser(typed)
            path = self._known.get(key) or _find(name, meant)
            if path not in self._contents and (_is_absolute(typed) or name.position.file in self._far):
                self._far.add(path)
            self._located[key] = path
        return self._located[key]

    def read(self, path: Path) -> bytes:
        path = absolute(path)
        if path not in self._contents:
            content = self._given[path] if path in self._given else _read(path)
            if not self._contents and not self._known:
                self._find_manifest(path)
            self._contents[path] = content
        return self._contents[path]

    def warn(self, problem: Problem) -> None:
        if problem not in self.warnings:
            self.warnings.append(problem)

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of each file read, by its name in the copy."""
        named = sorted((name, path) for path, name in self._names().items())
        return {name: hashlib.sha256(self._contents[path]).hexdigest() for name, path in named}

    def copied_name(self, path: Path) -> str:
        return self._names()[absolute(path)]

    def copy_to(self, folder: Path) -> None:
        """Write every file read into `folder`, from where they load with no help from the originals."""
        for name, content in self.copies().items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

    def copies(self) -> dict[str, bytes]:
        """What `copy_to` writes, by name."""
        names = self._names()
        copies = {name: self._contents[path] for path, name in names.items()}
        redirections: dict[str, dict[str, str]] = {}
        for (origin, typed), path in self._located.items():
            if origin in names and path in names:
                plain = posixpath.join(posixpath.dirname(names[origin]), typed.strip().replace("\\", "/"))
                if _is_absolute(typed) or posixpath.normpath(plain) != names[path]:
                    redirections.setdefault(names[origin], {})[typed] = names[path]
        if redirections:
            manifest = {"format": 1, "files": sorted(names.values()), "redirections": redirections}
            copies[MANIFEST] = json.dumps(manifest, indent=1, sort_keys=True).encode() + b"\n"
        return copies

    def _names(self) -> dict[Path, str]:
        """Files keep their layout under their common folder; those far from it go in numbered folders."""
        if not self._contents:
            return {}
        first = next(iter(self._contents))
        near = [path for path in self._contents if path not in self._far and path.anchor == first.anchor]
        root = self._copy_root or Path(os.path.commonpath([path.parent for path in [first, *near]]))
        names = {p: p.relative_to(root).as_posix() for p in self._contents if p.is_relative_to(root)}
        taken = {name.split("/")[1] for name in names.values() if name.lower().startswith(_ELSEWHERE + "/")}
        free = (str(n) for n in range(1, len(self._contents) + 2) if str(n) not in taken)
        folders: dict[Path, str] = {}
        for path in self._contents:
            if path not in names:
                if path.parent not in folders:
                    folders[path.parent] = next(free)
                names[path] = f"{_ELSEWHERE}/{folders[path.parent]}/{path.name}"
        return names

    def _find_manifest(self, first: Path) -> None:
        for root in first.parents:
            if not os.path.isfile(root / MANIFEST):
                continue
            try:
                manifest = json.loads(_read(root / MANIFEST))
                if first.relative_to(root).as_posix() not in manifest["files"]:
                    continue
                for origin, targets in manifest["redirections"].items():
                    for typed, target in targets.items():
                        if _is_absolute(target) or ".." in PureWindowsPath(target).parts:
                            raise ValueError(target)
                        self._redirections[root / origin, typed] = root / target
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
                message = "this list of the copied input files is damaged"
                raise _error(Position(root / MANIFEST), message, "restore it from the results") from None
            self._copy_root = root
            return


def absolute(path: Path) -> Path:
    """`path` with no `..`, keeping the names of linked folders unless that would mean another file."""
    plain = Path(os.path.abspath(path))
    if (
        ".." in Path(path).parts
        and os.path.exists(path)
        and os.path.realpath(path) != os.path.realpath(plain)
    ):
        return Path(os.path.realpath(path))
    return plain


def _is_absolute(typed: str) -> bool:
    return bool(PureWindowsPath(typed.strip()).anchor) or typed.strip().startswith("~")


def _error(position: Position, message: str, fix: str) -> InputError:
    return InputError(Problem(position, "", message, fix))


def _listing(folder: Path) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except (OSError, ValueError):
        return []


def _find(name: Text, path: Path) -> Path:
    """`path`, or the one file that differs from it only in case, as Windows would find it."""
    if not name.strip() or not name.isprintable():
        raise _error(
            name.position, f"{str(name)!r} is not a file name", "name a file, with / between folders"
        )
    path = absolute(path)
    found = Path(path.anchor)
    for part in path.parts[1:]:
        if not os.path.exists(found / part):
            entries = _listing(found)
            same = [entry for entry in entries if entry.casefold() == part.casefold()]
            if len(same) > 1:
                message = f"'{name}' could be {' or '.join(same)}"
                raise _error(name.position, message, "type the name with its exact capitals")
            if not same:
                raise _error(name.position, f"there is no file '{name}'", _fix(name, part, entries))
            part = same[0]
        found /= part
    if not os.path.isfile(found):
        kind = "a folder" if os.path.isdir(found) else "a device or a pipe"
        raise _error(name.position, f"'{name}' is {kind}", "name an ordinary file")
    return found


def _fix(name: Text, part: str, entries: list[str]) -> str:
    if PureWindowsPath(name).drive and os.name != "nt":
        return f"this computer has no such drive, so give the path from {name.position.file.name}'s folder"
    if close := difflib.get_close_matches(part, entries, n=1):
        return f"did you mean '{close[0].join(name.rsplit(part, 1)) if part in name else close[0]}'?"
    return f"a path starts from the folder of the file that names it, here {name.position.file.parent}"


def _read(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise _error(Position(path), f"this is {kind}", "name an ordinary file")
        if status.st_size > limits.MAX_FILE_BYTES:
            message = f"the file is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB"
            raise _error(Position(path), message, "check that it is the right file, or split it")
        with path.open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES)
    except FileNotFoundError:
        close = difflib.get_close_matches(path.name, _listing(path.parent), n=1)
        fix = f"did you mean '{close[0]}'?" if close else "check its name and folder"
        raise _error(Position(path), "there is no such file", fix) from None
    except OSError as error:
        fix = "check its permissions, and close any program that has it open"
        raise _error(Position(path), f"the file cannot be read ({error.strerror})", fix) from None
