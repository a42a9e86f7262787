"""A folder's files change all together or not at all, under a lock, on any system."""

import errno
import os
import stat
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from logictree.formats import lock, staging
from logictree.formats.staging import Busy, recover, write_folder, write_whole

OLD = {"a": b"old a", "sub/b": b"old b", "gone/c": b"old c", "mine": b"the user's", "d": b"in the way"}
NEW = {"a": b"new a", "sub/b": b"new b", "more/e": b"new e", "d": b"new d"}

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX modes and links")


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(staging, "PATIENCE", 0.0)


def everything(folder):
    found = folder.rglob("*")
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in found}


def replace(folder):
    with staging.staging(folder) as staged:
        for name, content in NEW.items():
            (staged.path / name).parent.mkdir(exist_ok=True)
            (staged.path / name).write_bytes(content)
        staged.commit(["a", "sub/b", "gone/c", "../outside", str(folder.parent / "outside")], seal="a")


def failing_rename(monkeypatch, at, error, times=1):
    rename, calls = Path.rename, []

    def failing(source, target):
        calls.append(source)
        if at < len(calls) <= at + times:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)


def test_only_our_files_change(tmp_path):
    write_folder(tmp_path / "f", OLD)
    (tmp_path / "outside").write_bytes(b"kept")
    replace(tmp_path / "f")
    found = everything(tmp_path / "f")
    [renamed] = (name for name in found if name.startswith("d-yours-"))
    assert found == NEW | {"mine": OLD["mine"], renamed: OLD["d"], "sub": False, "more": False}
    assert (tmp_path / "outside").read_bytes() == b"kept"


@pytest.mark.parametrize("at", range(8))
@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "open in Excel"), KeyboardInterrupt()])
def test_a_failure_at_any_rename_is_undone(tmp_path, monkeypatch, at, error):
    write_folder(tmp_path / "f", OLD)
    before = everything(tmp_path)
    failing_rename(monkeypatch, at, error)
    with pytest.raises(type(error)):
        replace(tmp_path / "f")
    assert everything(tmp_path) == before


@pytest.mark.parametrize("at", range(8))
def test_a_kill_at_any_rename_never_leaves_the_seal_on_a_mixture_and_is_undone_later(
    tmp_path, monkeypatch, at
):
    folder = tmp_path / "f"
    write_folder(folder, OLD)
    before = everything(tmp_path)
    with monkeypatch.context() as patch:
        failing_rename(patch, at, Killed(), times=99)
        patch.setattr(staging, "_leave", lambda held: os.close(held._descriptor))
        with pytest.raises(Killed):
            replace(folder)
    assert (folder / "a").exists() == (at == 0)
    recover(folder)
    assert everything(tmp_path) == before


@pytest.mark.parametrize("exists", [True, False])
def test_one_command_writes_at_a_time(tmp_path, exists):
    folder = tmp_path / "f"
    if exists:
        folder.mkdir()
    with staging.staging(folder) as staged:
        (staged.path / "a").write_bytes(b"first")
        with pytest.raises(Busy, match="another logictree command"):
            write_folder(folder, {"b": b"second"})
        recover(folder)  # a reader leaves a live command's files alone
        assert folder.exists() == exists
        staged.commit()
    assert everything(tmp_path) == {"f": False, "f/a": b"first"}


@posix
def test_a_file_system_with_no_locks_is_still_written(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    write_folder(tmp_path, {"a": b"1"})
    assert everything(tmp_path) == {"a": b"1"}


def test_the_lock_of_windows(tmp_path, monkeypatch):
    held = []

    def locking(descriptor, mode, size):
        if held:
            raise PermissionError(errno.EACCES, "Permission denied")
        held.append(descriptor)

    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(lock, "sys", SimpleNamespace(platform="win32"))
    first = lock.Lock(tmp_path / "lock")
    assert first.acquire() and not lock.Lock(tmp_path / "lock").acquire()
    first.release()
    assert everything(tmp_path) == {}


def test_a_file_that_a_virus_scanner_holds_is_waited_for(tmp_path, monkeypatch):
    error = PermissionError(errno.EACCES, "in use")
    error.winerror = 32
    monkeypatch.setattr(staging, "PATIENCE", 5.0)
    failing_rename(monkeypatch, 0, error)
    write_folder(tmp_path, {"a": b"1"})
    assert everything(tmp_path) == {"a": b"1"}


def test_single_files_change_together(tmp_path):
    def full(path):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    write_folder(tmp_path, {"a.csv": b"old", "b.csv": b"old"})
    with pytest.raises(OSError, match=r"b\.csv cannot be written \(No space"):
        write_whole({tmp_path / "a.csv": lambda path: path.write_bytes(b"new"), tmp_path / "b.csv": full})
    assert everything(tmp_path) == {"a.csv": b"old", "b.csv": b"old"}


@posix
@pytest.mark.parametrize("mounted", [False, True])
def test_a_single_file_keeps_its_mode_and_its_link_and_may_be_a_mount_point(tmp_path, monkeypatch, mounted):
    def busy(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    (tmp_path / "real").write_bytes(b"old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    if mounted:
        monkeypatch.setattr(Path, "replace", busy)
    write_whole({tmp_path / "link": lambda path: path.write_bytes(b"new")})
    assert everything(tmp_path) == {"real": b"new", "link": b"new"}
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o640


def test_new_folders_whose_long_names_start_alike_have_a_lock_each(tmp_path):
    with staging.staging(tmp_path / ("x" * 100 + "a")):
        write_folder(tmp_path / ("x" * 100 + "b"), {"a": b"1"})
    assert [path.name[-1] for path in tmp_path.iterdir()] == ["b"]
