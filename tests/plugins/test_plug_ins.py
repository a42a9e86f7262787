"""The manual's example package, laid out as pip installs it, and used from the command line."""

import csv
import json
import math
import os
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from tests.builders import write
from tests.docs.command import ROOT
from tests.docs.pages import blocks

PAGE = ROOT / "docs" / "plug-ins.md"
(PROJECT,), (CODE,), (RUN,) = ([b.text for b in blocks(PAGE, kind)] for kind in ("toml", "python", "yaml"))


def install(folder, code=CODE):
    project, info = tomllib.loads(PROJECT)["project"], "site/team_models-1.0.dist-info"
    points = "".join(
        f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in entries.items())
        for group, entries in project["entry-points"].items()
    )
    write(folder, f"Name: {project['name']}\nVersion: {project['version']}\n", f"{info}/METADATA")
    write(folder, points, f"{info}/entry_points.txt")
    write(folder, code, "site/team_models.py")
    write(folder, RUN)


def command(folder, *arguments, status=0):
    paths = os.pathsep.join(filter(None, [str(folder / "site"), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-B", "-m", "logictree", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == status, done.stderr
    return done


def mean_rates(folder):
    with (folder / "hazard.csv").open(encoding="utf-8") as file:
        return [float(row["rate"]) for row in csv.DictReader(file) if row["statistic"] == "mean"]


def plain_sum(a, level):
    """The example by hand: a vertical fault, with the site opposite its middle."""
    degree = 6371 * math.pi / 180
    length, depth, offset = 0.2 * degree, 12, 0.1 * degree * math.cos(math.radians(45))
    corner = 4.1 + math.log10(length * depth)
    steps = (np.arange(60) + 0.5) / 60

    def density(m):
        return 10**-m * math.exp(-(10 ** (1.5 * (m - corner))))

    def exceedance(m):
        area = 10 ** (m - 4.1)
        width = min(math.sqrt(area / 2), depth)
        long = min(area / width, length)
        along = np.maximum(abs((steps - 0.5) * (length - long)) - long / 2, 0)
        rrup = np.sqrt(offset**2 + along[:, None] ** 2 + (steps * (depth - width)) ** 2)
        median = a + 0.5 * m - np.log(rrup + 10)
        return np.mean([norm.sf(math.log(level), median + shift, 0.6) for shift in (-0.2, 0.2)])

    magnitudes = np.arange(5.01, 7, 0.02)
    return 0.01 * sum(density(m) * exceedance(m) for m in magnitudes) * 0.02 / quad(density, 5, 7)[0]


def test_the_example_runs_on_worker_processes(tmp_path):
    install(tmp_path)
    command(tmp_path, "run", "run.yaml", "--workers", "2", "--out", "out", "--no-report")
    expected = [plain_sum(a, level) for a in (-1.5, -2.2) for level in (0.05, 0.1, 0.3, 1.0)]
    assert mean_rates(tmp_path / "out") == pytest.approx(expected, rel=0.01)
    assert json.loads((tmp_path / "out" / "run.json").read_bytes())["versions"]["team-models"] == "1.0"


def test_the_cache_follows_an_edit_of_the_code(tmp_path):
    for code, out in ((CODE, "old"), (CODE.replace('"a": [-1.5,', '"a": [-1.0,'), "new")):
        install(tmp_path, code)
        command(tmp_path, "run", "run.yaml", "--out", out, "--no-report")
    assert mean_rates(tmp_path / "new")[2] == pytest.approx(plain_sum(-1.0, 0.3), rel=0.01)


def test_its_names_and_keys_are_known_to_validate_and_the_schemas(tmp_path):
    install(tmp_path)
    write(tmp_path, RUN.replace("kind: tapered", "kind: taperd").replace("stress_shift", "stres_shift"))
    said = command(tmp_path, "validate", "run.yaml", status=2).stderr
    assert "did you mean 'tapered'?" in said
    assert "did you mean 'stress_shift'?" in said
    command(tmp_path, "schema")
    schema = (tmp_path / "schemas" / "run.json").read_text("utf-8")
    assert all(f'"{word}"' in schema for word in ("team_rock", "stress_shift", "corner", "team_area"))


def test_it_keeps_a_name_that_a_built_in_has_since_taken(tmp_path):
    install(tmp_path)
    for path in (tmp_path / "run.yaml", *tmp_path.glob("site/*.py"), *tmp_path.glob("site/*/*.txt")):
        path.write_text(path.read_text("utf-8").replace("team_rock", "nga_east"), "utf-8")
    done = command(tmp_path, "validate", "run.yaml")
    assert "is used, and not logictree's own 'nga_east'" in done.stdout + done.stderr


def test_a_package_that_does_not_load_is_a_located_error(tmp_path):
    install(tmp_path, "import no_such_library\n")
    said = command(tmp_path, "validate", "run.yaml", status=2).stderr
    assert "run.yaml:16:19: near.mfd.kind: the plug-in team_models:Tapered does not load" in said
    assert "no_such_library" in said
