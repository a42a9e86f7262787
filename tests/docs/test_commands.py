"""The manual's commands and Python run, page by page, in a new study's folder."""

import re
import shlex
import shutil

import pytest
from typer.main import get_command

from logictree.cli import app
from tests.docs.command import ROOT, logictree
from tests.docs.pages import PAGES, blocks
from tests.docs.studies import furnish

# Too long to run here, or in need of a cluster. Only their options are checked, and other tests run them.
NOT_RUN = re.compile(r"run runs/(?!starter)|serve |verify$|.*--(cluster|scheduler|study|all-figures)")
FOLLOWED_APART = ("tutorial.md", "plug-ins.md")


def commands(page):
    lines = [
        part for block in blocks(page, "sh") for line in block.text.splitlines() for part in line.split("&&")
    ]
    found = [re.match(r" *(?:python -m )?logictree (.*)", line) for line in lines]
    return [shlex.split(match[1], comments=True) for match in found if match]


def pages_with(find):
    found = [page for page in PAGES if page.name not in FOLLOWED_APART and find(page)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def furnished(tmp_path_factory):
    top = tmp_path_factory.mktemp("manual")
    folder = furnish(top)
    shutil.copytree(ROOT / "tests" / "openquake" / "tiny_jobs" / "linscale", folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "runs" / "clusters" / "slurm.yaml", folder / "cluster.yaml")
    for name, *pin in (["rev1"], ["rev2", "--pin", "ridge.dip=45"], ["plant"]):
        out = folder / "output" / name
        logictree("run", folder / "run.yaml", "--out", out, "--no-report", "--cache", top / "cache", *pin)
    return folder


@pytest.fixture
def folder(furnished, monkeypatch):
    monkeypatch.chdir(furnished)
    monkeypatch.setenv("LOGICTREE_CACHE", str(furnished.parent / "cache"))
    yield furnished
    shutil.rmtree(furnished / "my-study", ignore_errors=True)


@pages_with(commands)
def test_commands_run(folder, page):
    for name, *arguments in commands(page):
        if NOT_RUN.match(" ".join([name, *arguments])):
            get_command(app).commands[name].make_context(name, arguments)
        else:
            logictree(name, *arguments)


@pages_with(lambda page: blocks(page, "python"))
def test_python_runs(folder, page):
    names = {}
    for block in blocks(page, "python"):
        code = compile("\n" * block.line + block.text, str(page), "exec")
        if "Client(" not in block.text:  # that one needs the reader's own scheduler
            exec(code, names)


def test_every_command_and_option_is_in_the_manual():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    listed = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name, command in get_command(app).commands.items():
        assert f"| `{name}" in listed
        options = [word for parameter in command.params for word in parameter.opts if word.startswith("--")]
        assert [option for option in options if not re.search(rf"{option}\b", text)] == [], name
