"""A result folder with its report is whole or untouched, wherever it is and whoever else uses it."""

import errno
import io
import os
import shutil
import stat
from pathlib import Path

import pytest

import logictree
from logictree.formats import staging
from logictree.report import write as report
from logictree.results import steady_file
from tests.builders import POINT, study, write
from tests.docs.command import logictree as command
from tests.openquake.jobs import write_job
from tests.results.test_folder import contents

FIRST, SECOND = study({"first": POINT}), study({"second": POINT})

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX modes")


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("earlier")
    return logictree.run(write(folder, FIRST), folder / "out", cache=False).folder


@pytest.fixture
def out(earlier, tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "PATIENCE", 0.0)
    return shutil.copytree(earlier, tmp_path / "parent" / "out")


def rerun(out, report=False):
    return logictree.run(write(out.parents[1], SECOND), out, report=report)


def full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_no_other_command_writes_until_the_report_is_in_place(out, monkeypatch):
    export, before = report.export_figures, contents(out)

    def meanwhile(*given):
        with pytest.raises(logictree.RunError, match="another logictree command is writing here"):
            logictree.run(write(out.parent, FIRST), out)
        assert "another logictree command" in command("report", out, status=1).err
        assert list(logictree.open_results(out).arrays["source"]) == ["first"]
        assert before.items() <= contents(out).items()
        return export(*given)

    monkeypatch.setattr(report, "export_figures", meanwhile)
    rerun(out, report=True)
    assert [path.name for path in (out / "figures").glob("mfd*")] == ["mfd_second.svg"]


@pytest.mark.parametrize("empty", [False, True])
def test_a_mount_point_under_a_read_only_parent(out, monkeypatch, empty):
    """The folder cannot be renamed, and nothing can be made beside it."""
    if empty:
        shutil.rmtree(out)
        (out / "lost+found").mkdir(parents=True)

    def guarded(call):
        def refusing(*given, **options):
            if any(isinstance(path, Path | str) and Path(path).parent == out.parent for path in given[:2]):
                raise OSError(errno.EROFS, "Read-only file system")
            return call(*given, **options)

        return refusing

    for name in ("mkdir", "rename", "replace", "rmdir"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    rerun(out)
    assert list(logictree.open_results(out).arrays["source"]) == ["second"]


def test_a_place_that_cannot_be_written_is_refused_before_anything_is_computed(out, monkeypatch):
    monkeypatch.setattr(Path, "mkdir", full)
    monkeypatch.setattr("logictree.engine.Plan", None)
    with pytest.raises(logictree.InputError, match="cannot be written here"):
        logictree.run(out / "inputs" / "run.yaml", out)


@posix
def test_modes_stay_and_a_colleague_can_write_to_what_is_new(out):
    (out / "private").mkdir()
    write(out, "mine", "private/notes.txt")
    shutil.rmtree(out / "figures")
    modes = {out: 0o2770, out / "private": 0o700, out / "inputs": 0o2750, out / "hazard.csv": 0o660}
    for path, wanted in modes.items():
        path.chmod(wanted)
    modes, notes = {path: mode(path) for path in modes}, (out / "private" / "notes.txt").stat()
    rerun(out, report=True)
    assert {path: mode(path) for path in modes} == modes
    assert os.path.samestat((out / "private" / "notes.txt").stat(), notes)
    assert mode(out / "figures") & stat.S_IRWXG == stat.S_IRWXG


def test_lock_files_of_office_programs_are_not_the_user_s(out):
    locks = [write(out, "x", name) for name in ("~$tables.xlsx", ".~lock.hazard.csv#")]
    rerun(out)
    assert not any(path.exists() for path in locks)
    shutil.rmtree(out)
    write(out, "x", "~$tables.xlsx")
    assert (rerun(out).folder / "hazard.csv").exists()


def test_a_file_that_is_open_leaves_the_earlier_results_and_keeps_the_new(out, monkeypatch):
    before, rename = contents(out), Path.rename

    def held(source, target):
        if source == out / "tables.xlsx":
            raise PermissionError(errno.EACCES, "used by another process", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", held)
    with pytest.raises(logictree.RunError, match=r"tables\.xlsx cannot be replaced") as raised:
        rerun(out)
    assert list(logictree.open_results(str(raised.value).rpartition(" are in ")[2]).arrays["source"]) == [
        "second"
    ]
    assert "tables.xlsx is open, close it" in command("report", out, status=1).err
    assert contents(out) == before


@pytest.mark.parametrize("room", [0, 300, 3000, 20_000])
def test_a_disk_that_fills_during_results_nc(out, monkeypatch, room):
    class Small(io.FileIO):
        def write(self, content):
            return super().write(content[: room - self.tell()]) if self.tell() < room else full()

    before = contents(out)
    monkeypatch.setattr(steady_file, "FileIO", Small)
    with pytest.raises(logictree.RunError, match="No space left"):
        rerun(out)
    assert contents(out) == before


@pytest.mark.parametrize("failing", ["export.figure_bytes", "sheets.Workbook"])
def test_a_disk_that_fills_during_the_report(out, monkeypatch, failing):
    before = contents(out)
    monkeypatch.setattr(f"logictree.report.{failing}", full)
    with pytest.raises(logictree.RunError, match="No space left"):
        rerun(out, report=True)
    assert "No space left" in command("report", out, status=1).err
    assert contents(out) == before


@pytest.mark.parametrize("name", ["init", "import", "schema", "diff"])
def test_the_other_commands_write_all_or_nothing(out, tmp_path, monkeypatch, name):
    new = tmp_path / "new"
    words = {
        "init": [new],
        "import": [write_job(tmp_path / "job"), "--out", new],
        "schema": ["--out", new],
        "diff": [out, out, "--out", tmp_path / "a.csv", "--changes", tmp_path / "b.csv"],
    }[name]
    before, calls = sorted(tmp_path.rglob("*")), []
    monkeypatch.setattr(os, "fsync", lambda _: calls.append(1) if not calls else full())
    assert "No space left" in command(name, *words, status=2 if name == "import" else 1).err
    assert sorted(tmp_path.rglob("*")) == before


def test_diff_does_not_write_over_a_run_s_table(out):
    assert "one of a run's files" in command("diff", out, out, "--out", out / "uhs.csv", status=2).err


def test_a_user_s_inputs_csv_in_an_older_folder_is_kept(out):
    write(out, "mine", "inputs.csv")
    command("report", out)
    assert [path.read_bytes() for path in out.glob("inputs-yours-*.csv")] == [b"mine"]
