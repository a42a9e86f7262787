"""The commands and the API as a user starts them."""

import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import logictree
from logictree.cli import app
from tests.builders import FAULT, POINT, node, study, write


def command(folder, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-m", "logictree", *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        **options,
    )


def test_run_says_what_it_computed_and_where_it_is(tmp_path):
    write(tmp_path, study({"f": FAULT | {"dip": node([50, 60, 70])}}), "plant.yaml")
    first = command(tmp_path, "run", "plant.yaml", "--no-report")
    assert first.returncode == 0, first.stderr
    assert "3 paths, 3 leaves" in first.stdout
    assert "3 computed, 0 reused" in first.stdout
    assert (tmp_path / "output" / "plant" / "hazard.csv").exists()
    assert (
        "0 computed, 1 reused"
        in command(tmp_path, "run", "plant.yaml", "--no-report", "--pin", "f.dip=60.0").stdout
    )


@pytest.mark.parametrize("verb", ["run", "validate"])
def test_bad_input_exits_2_and_shows_the_line(tmp_path, verb):
    text = write(tmp_path, study()).read_text("utf-8").replace("rake:", "rak:")
    write(tmp_path, text)
    done = command(tmp_path, verb, "run.yaml")
    line = text.splitlines().index("      rak: 90") + 1
    assert done.returncode == 2
    assert done.stderr.splitlines() == [
        f"run.yaml:{line}:7: fault: unknown key 'rak'; did you mean 'rake'?",
        f"{line:>6} |       rak: 90",
        "       |       ^",
    ]


def test_validate_reviews_each_source(tmp_path):
    source = FAULT | {"active": node([True, False], [0.8, 0.2]), "illustrative": True}
    path = str(write(tmp_path, study({"f": source}, nodes={"unused": node([1, 2])})))
    found = json.loads(CliRunner().invoke(app, ["validate", path, "--json"]).stdout)
    assert (found["paths"], found["leaves"], found["errors"], found["illustrative"]) == (2, 1, [], ["f"])
    (summary,) = found["sources"]
    assert (summary["weight"], summary["dip_directions"], summary["magnitude"]) == (0.8, ["E"], [5, 6.8])
    assert summary["mean_moment_rate"] == pytest.approx(0.8 * 3e11 * 33.358 * 13.856 * 1e10 * 0.1, rel=1e-3)
    assert summary["distance"] == pytest.approx([7.856 * 0.866] * 2, rel=0.01)
    assert [CliRunner().invoke(app, ["validate", path, *flag]).exit_code for flag in ([], ["--strict"])] == [
        0,
        2,
    ]


def test_validate_json_lists_errors(tmp_path):
    done = CliRunner().invoke(app, ["validate", str(write(tmp_path, study(imts=[9]))), "--json"])
    assert done.exit_code == 2
    assert json.loads(done.stdout)["errors"][0]["subject"] == "crustal.model"


def test_validate_imports_nothing_heavy(tmp_path):
    write(tmp_path, study())
    script = (
        "import sys; from logictree.cli import app; app(['validate', 'run.yaml'], standalone_mode=False);"
        "assert not {'numba', 'distributed', 'xarray', 'scipy', 'matplotlib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0


def test_version():
    assert CliRunner().invoke(app, ["--version"]).stdout == f"logictree {logictree.__version__}\n"


@pytest.mark.parametrize("where", ["", ", workers=1"])
def test_a_script_needs_no_main_guard(tmp_path, where):
    write(tmp_path, study())
    write(
        tmp_path,
        f"import logictree\nfound = logictree.run('run.yaml'{where})\nprint(len(found.table('hazard')))\n",
        "script.py",
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.stdout == "30\n", done.stderr


def test_the_public_api():
    assert logictree.__all__ == [
        "InputError",
        "Results",
        "RunError",
        "Study",
        "__version__",
        "load",
        "open_results",
        "run",
    ]
    assert all(getattr(logictree, name) for name in logictree.__all__)


def test_names_beyond_the_locale_give_no_traceback(tmp_path):
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    write(tmp_path, study({"山腳": FAULT, "恆春": FAULT | {"dip": 45}}))
    done = command(tmp_path, "run", "run.yaml", "--out", "out", env=plain)
    assert done.returncode == 0, done.stderr
    assert len(list((tmp_path / "out" / "figures").glob("mfd_*.svg"))) == 2
    write(tmp_path, study(ssc="山腳.yaml"))
    done = command(tmp_path, "validate", "run.yaml", env=plain)
    assert done.returncode == 2, done.stderr


@pytest.mark.parametrize("where", [(), ("--workers", "2")], ids=["embedded", "workers"])
def test_only_the_first_run_says_that_it_compiles(tmp_path, where):
    write(tmp_path, study({"a": POINT, "b": POINT | {"depths": [5]}}))
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba")}
    runs = [
        command(tmp_path, "run", "run.yaml", "--no-cache", "--no-report", *where, env=cold) for _ in range(2)
    ]
    assert [(done.returncode, done.stderr.count("Compiling")) for done in runs] == [(0, 1), (0, 0)]
