"""A cluster of three machines, as near as one can come to it: see namespaces.sh."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import logictree
from tests.builders import FAULT, POINT, SITE, node, study, write

UNSHARE = ["unshare", "--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"]
PATH = f"{os.environ['PATH']}{os.pathsep}/usr/sbin"


def only_dask(folder):
    """Links to distributed and what it requires. That leaves out numpy, and us."""
    folder.mkdir()
    waiting, seen = ["distributed"], set()
    while waiting:
        seen.add(name := waiting.pop())
        package = metadata.distribution(name)
        for top in {file.parts[0] for file in package.files} - {"..", *os.listdir(folder)}:
            (folder / top).symlink_to(package.locate_file(top))
        needs = map(Requirement, package.requires or ())
        waiting += {need.name for need in needs if not need.marker or need.marker.evaluate()} - seen
    return folder


def test_a_scheduler_with_only_dask_and_workers_with_no_shared_disk_give_the_local_bytes(tmp_path):
    env = os.environ | {"PATH": PATH}
    trial = "ip link add switch type bridge && ip link add one type veth peer name two"
    if not shutil.which("unshare") or subprocess.run([*UNSHARE, "sh", "-c", trial], env=env).returncode:
        pytest.skip("this machine allows no network namespaces; test_resilience.py has the same on loopback")
    home = tmp_path / "home"
    sites = [SITE | {"id": f"s{n}", "lon": 10 + n / 10} for n in range(3)]
    sources = {"fault": FAULT | {"dip": node([40, 50, 70])}, "point": POINT}
    path = write(home, study(sources, sites=sites, imts=["PGA", 1.0], deaggregation={"rates": [1e-4]}))
    logictree.run(path, out=home / "local", cache=False, report=False)

    packages = only_dask(tmp_path / "packages")
    assert not {"numpy", "logictree"} & set(os.listdir(packages))
    script = ["bash", Path(__file__).with_name("namespaces.sh"), sys.executable, packages, home]
    words = [path, "--out", home / "remote", "--cache", home / "cache", "--no-report"]
    ran = subprocess.run([*UNSHARE, *script, *words], cwd=tmp_path, env=env, capture_output=True, timeout=300)
    assert ran.returncode == 0, [ran.stderr, *(log.read_bytes() for log in tmp_path.glob("*.log"))]

    assert b"Workers cannot write to the cache" in ran.stderr
    assert logictree.open_results(home / "remote").info["cluster"]["workers"] == 2
    for file in [*(home / "local").glob("*.csv"), home / "local/results.nc"]:
        assert (home / "remote" / file.name).read_bytes() == file.read_bytes()
    sources["fault"]["dip"]["weights"] = [0.5, 0.3, 0.2]
    edited = write(home, study(sources, sites=sites, imts=["PGA", 1.0]))
    assert logictree.run(edited, cache=home / "cache").info["tasks"]["computed"] == 0
