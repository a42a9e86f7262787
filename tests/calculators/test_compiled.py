import os
import subprocess
import sys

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
