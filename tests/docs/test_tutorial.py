"""Follows the tutorial: runs its commands, makes its edits, and finds its output in ours."""

import json
import re
import shlex
from pathlib import Path

import pytest

import logictree as api
from tests.docs.command import ROOT, logictree
from tests.docs.pages import blocks
from tests.serve.live import fetch, served


def edit(path, diff):
    lines, changes = path.read_text("utf-8").split("\n"), diff.splitlines()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert lines.count(old[1:]) == 1, old
        lines[lines.index(old[1:])] = new[1:]
    path.write_text("\n".join(lines), "utf-8")


def on_the_live_page(*arguments):
    """Moves the weight and saves. Gives the text of the strip and of the difference."""
    with served(*arguments) as address:

        def ask(route, body=None, query=""):
            status, text = fetch(address.replace("/?", f"/{route}?") + query, body)
            assert status in (200, 204), text
            return json.loads(text or "{}")

        state = ask("command", {"do": "weight", "name": "ridge.dip", "branch": "30", "weight": "0.65"})[
            "state"
        ]
        for _ in range(50):  # each answer waits for news
            strip = state["figures"]["change"]
            if "moved" in strip["markup"] and not state["figures"]["hazard"]["old"]:
                break
            state = ask("state", query=f"&after={state['number']}") or state
        preview = ask("command", {"do": "preview"})
        ask("command", {"do": "save", "digest": preview["digest"]})
    shown = [float(level) for level in re.findall(r'data-level="(.*?)"', strip["markup"])]
    spectra = api.run("run.yaml").table("uhs").query("statistic == 'mean' and imt == 'PGA'")
    assert shown == pytest.approx(list(spectra.level), rel=1e-9)
    [difference] = preview["differences"].values()
    return "\n".join([re.sub(r"(<.*?>)+", "  ", strip["markup"]), *difference])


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
                elif arguments[0] == "serve":
                    said += on_the_live_page(*arguments[1:])
                else:
                    done = logictree(*arguments, status=2 if fails else 0)
                    said += (done.out + done.err).replace("\\", "/")
    assert "weights: [0.65, 0.25, 0.1]" in Path("ssc.yaml").read_text("utf-8")
    assert all(Path("output", name, "report.html").is_file() for name in ("rev1", "rev2", "gentle"))
    assert Path("tree.svg").is_file()
