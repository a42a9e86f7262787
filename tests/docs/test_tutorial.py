"""Follows the tutorial: runs its commands, makes its edits, and finds its output in ours."""

import re
import shlex
from pathlib import Path

from tests.docs.command import ROOT, logictree
from tests.docs.pages import blocks


def edit(path, diff):
    lines, changes = path.read_text("utf-8").split("\n"), diff.splitlines()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert lines.count(old[1:]) == 1, old
        lines[lines.index(old[1:])] = new[1:]
    path.write_text("\n".join(lines), "utf-8")


def test_every_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps, said = blocks(ROOT / "docs" / "tutorial.md"), ""
    for step, following in zip(steps, [*steps[1:], steps[-1]], strict=True):
        if step.language == "diff":
            edit(Path("ssc.yaml"), step.text)
        elif step.language == "text":
            for line in step.text.splitlines():  # "..." stands for what is left out
                assert re.search(".*".join(map(re.escape, line.split("..."))), said), said
        else:
            said, fails = "", following.text.startswith("ssc.yaml:")
            for program, *arguments in map(shlex.split, step.text.splitlines()):
                if program == "cd":
                    monkeypatch.chdir(*arguments)
                else:
                    done = logictree(*arguments, status=2 if fails else 0)
                    said += (done.out + done.err).replace("\\", "/")
    assert "ridge.dip: added, 30" in said
    assert all(Path("output", name, "report.html").is_file() for name in ("rev1", "rev2", "gentle"))
    assert Path("tree.svg").is_file()
