import contextlib
import errno
import importlib.util
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

SOURCE = """
from logictree_calculators.compiled import compiled, on_compile

@compiled(inline=True)
def half(x):
    return x / {divisor}

@compiled
def twice(x):
    return half(half(x))

calls = []
with on_compile(lambda: calls.append(1)):
    print(twice(8.0), len(calls))
"""


def start(folder, **environment):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, str(folder / "kernel.py")]
    return subprocess.Popen(command, env=inherited | environment, stdout=subprocess.PIPE, text=True)


def finish(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return output.split()


def test_cold_processes_share_a_cache_that_a_changed_source_renews(tmp_path):
    (tmp_path / "kernel.py").write_text(SOURCE.format(divisor=2), encoding="utf-8")
    results = [finish(process) for process in [start(tmp_path), start(tmp_path)]]
    assert {value for value, _ in results} == {"2.0"} and max(calls for _, calls in results) == "1"
    assert finish(start(tmp_path)) == ["2.0", "0"]
    (tmp_path / "kernel.py").write_text(SOURCE.format(divisor=0), encoding="utf-8")
    assert finish(start(tmp_path)) == ["inf", "1"]


def test_it_compiles_where_no_folder_can_be_written(tmp_path):
    (tmp_path / "kernel.py").write_text(SOURCE.format(divisor=2), encoding="utf-8")
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # a file in a folder's place stops even root
    assert finish(start(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))) == ["2.0", "1"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_file_of_the_cache_is_compiled_again(tmp_path, suffix):
    (tmp_path / "kernel.py").write_text(SOURCE.format(divisor=2), encoding="utf-8")

    def twice():
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            load(tmp_path / "kernel.py")
        return printed.getvalue().split()

    assert twice() == ["2.0", "1"]
    for kept in (0.5, 0):
        (path,) = Path(load(tmp_path / "kernel.py").twice.stats.cache_path).glob(f"kernel.twice*.{suffix}")
        path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
        assert [twice(), twice()] == [["2.0", "1"], ["2.0", "0"]]


def test_code_that_was_stored_under_other_argument_types_is_not_run(tmp_path):
    """As when two processes compile one function at once, for different types, and take one file name."""
    source = SOURCE.format(divisor=2) + "\n@compiled\ndef second(x):\n    return x[1]\n"
    (tmp_path / "kernel.py").write_text(source, encoding="utf-8")
    second, values = load(tmp_path / "kernel.py").second, np.arange(6.0)
    assert (second(values), second(values[::2])) == (1, 2)
    contiguous, strided = sorted(Path(second.stats.cache_path).glob("kernel.second*.nbc"))
    strided.write_bytes(contiguous.read_bytes())
    assert load(tmp_path / "kernel.py").second(values[::2]) == 2


def test_it_goes_on_when_the_cache_s_disk_is_full(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "kernel.py").write_text(SOURCE.format(divisor=4), encoding="utf-8")
    monkeypatch.setattr(os, "replace", full)  # numba's last step in storing a file
    assert load(tmp_path / "kernel.py").twice(32.0) == 2
    assert not list(tmp_path.rglob("*.nbc"))


def load(path):
    spec = importlib.util.spec_from_file_location("kernel", path)
    module = importlib.util.module_from_spec(spec)
    sys.modules["kernel"] = module  # numba stores a function's module by name
    try:
        spec.loader.exec_module(module)
    finally:
        del sys.modules["kernel"]
    return module
