"""Cluster files, job scripts, and runs through a stand-in for SLURM that really launches the workers."""

import os
import shutil
import signal
import stat
from importlib.util import find_spec

import psutil
import pytest
from typer.testing import CliRunner

from logictree.cli import app
from logictree.cluster.choice import ClusterChoice
from logictree.cluster.connect import connect
from logictree.cluster.failure import RunError
from logictree.cluster.queues import fleet
from logictree.cluster.queues.jobqueue import job_script
from logictree.problems import InputError
from tests.builders import study, write
from tests.cluster import cluster_tasks as tasks
from tests.cluster.cluster_rig import ROOT, Rig, alive, cluster_file, listening, wait_until
from tests.cluster.cluster_tasks import finish, task
from tests.cluster.queues.slurm import stand_in

pytestmark = pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs dask-jobqueue")


@pytest.mark.parametrize(
    ("system", "mark", "lines"),
    [
        ("SLURM", "#SBATCH", ["-p long", "-A 0042", "-t 10:30:00", "--cpus-per-task=4", "--mem=8G"]),
        ("pbs", "#PBS", ["-q long", "-A 0042", "-l walltime=10:30:00", "-l select=1:ncpus=4:mem=8192MB"]),
        ("sge", "#$", ["-q long", "-P 0042", "-l h_rt=10:30:00"]),
        ("lsf", "#BSUB", ["-q long", '-P "0042"', "-W 10:30:00", "-n 4"]),
    ],
)
def test_the_job_script_has_the_users_settings_intact(tmp_path, monkeypatch, system, mark, lines):
    monkeypatch.chdir(tmp_path)
    odd = '--comment="100% of $HOME; a|b"'
    keys = {"cores": 4, "memory": "8 GiB", "queue": "long", "account": "0042", "walltime": "10:30:00"}
    keys |= {"job_extra_directives": f"['{odd}', '{mark} --pasted']", "log_directory": "logs/today"}
    path = cluster_file(tmp_path, system=system, job_script_prologue="|\n  module load a\n  cd $X", **keys)
    ports = listening(psutil.Process())
    script = job_script(path).splitlines()
    assert {f"{mark} {line}" for line in [*lines, odd, "--pasted"]} <= set(script)
    assert script[-3:-1] == ["module load a", "cd $X"]
    assert all(part in script[-1] for part in ("tls://", "--nthreads 1", "--nworkers 4", "--tls-key"))
    assert os.listdir(tmp_path) == ["cluster.yaml"] and listening(psutil.Process()) == ports


def test_a_dry_run_prints_the_examples_script_and_submits_nothing(queue, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = ["run", write(tmp_path, study()), "--cluster", ROOT / "runs/clusters/slurm.yaml", "--dry-run"]
    printed = CliRunner().invoke(app, list(map(str, words)))
    assert printed.exit_code == 0 and "#SBATCH --qos=normal" in printed.stdout
    assert not list(queue.state.glob("*.sh")) and not (tmp_path / "output").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"system": "slrum"}, r":1:9: system: .*did you mean 'slurm'"),
        ({"jobs": "0"}, r":2:7: jobs: '0' is not a count"),
        ({"jobs": "{min: 5, max: 2}"}, r":2:7: jobs: min, 5, is above max, 2"),
        ({"jobs": "{maximum: 2}"}, r":2:7: jobs: .*'min' and 'max'"),
        ({"cores": None}, r":1:1: cores: this key is missing"),
        ({"memory": "16"}, r":4:9: memory: .*a number and a unit"),
        ({"walltime": "2 hours"}, r":5:11: walltime: '2 hours' is not a wall time"),
        ({"partition": "long"}, r":5:1: partition: .*did you mean 'queue'"),
        ({"resource_spec": "x"}, r":5:1: resource_spec: slurm has no such setting"),
        ({"cores": 8, "processes": 3}, r":5:12: processes: 8 cores cannot be shared evenly"),
        ({"job_extra_directives": "\n  - -x\n  - #SBATCH -y"}, r":7:\d+: job_extra_directives: .*in quotes"),
        ({"log_directory": "my logs"}, r":5:16: log_directory: .*has a space"),
        (dict.fromkeys(["system", "jobs", "cores", "memory"]), r":1:1: this is not a cluster file"),
    ],
)
def test_a_slip_in_a_cluster_file_is_located(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"cluster.yaml{message}"):
        job_script(cluster_file(tmp_path, **keys))


def test_a_job_that_reaches_its_wall_time_is_replaced(queue, tmp_path):
    said = []
    with connect(ClusterChoice(cluster=queue.file(cores=2)), said.append) as executor:
        assert "101" in said[0]
        [keys] = queue.keys.iterdir()
        assert stat.S_IMODE(keys.stat().st_mode) == 0o700
        assert "PRIVATE KEY" not in (queue.state / "101.sh").read_text(encoding="utf-8")
        wait_until(lambda: executor.slots == 2)
        assert {port.ip for port in listening(*queue.processes("101"))} == {"127.0.0.1"}
        executor.submit([task(tasks.behind_gate, tmp_path, tasks.square, n) for n in range(20)])
        wait_until((tmp_path / "reached").exists)
        stand_in.scancel(queue.state, "101")
        (tmp_path / "open").touch()
        done = []
        while executor.pending:
            done += executor.next_done()
        assert sorted(arrays["value"][0] for _, arrays in done) == [n * n for n in range(20)]
        assert queue.jobs() == ["102"] and executor.describe()["kind"] == "slurm"
        last = psutil.Process(int(done[-1][1]["pid"]))
    wait_until(lambda: not alive(last))


def test_an_adaptive_cluster_follows_the_work(queue, monkeypatch):
    monkeypatch.setattr(fleet, "IDLE_SECONDS", 0.5)
    with connect(ClusterChoice(cluster=queue.file(jobs="{max: 3}")), print) as executor:
        assert queue.jobs() == ["101"]
        (queue.state / "hold").touch()
        executor.submit([task(tasks.square, n) for n in range(10)])
        wait_until(lambda: len(queue.jobs()) == 3)
        while executor.pending:
            executor.next_done()
        wait_until(lambda: queue.jobs() == ["101"])
    assert len(list(queue.state.glob("*.sh"))) == 3


def fails(where, message):
    with pytest.raises(RunError, match=message), connect(where, print) as executor:
        finish(executor, [task(tasks.square, 1)])


def test_a_refused_submission_gives_the_queues_reason(queue):
    (queue.state / "refuse").touch()
    fails(ClusterChoice(cluster=queue.file()), r"sbatch refused the job \(.*Invalid account")


def test_a_machine_with_no_queue_or_no_such_interface_says_so(queue, monkeypatch):
    fails(ClusterChoice(cluster=queue.file(host=None, interface="nothing0")), "cannot listen .*nothing0")
    monkeypatch.setenv("PATH", str(queue.keys))
    fails(ClusterChoice(cluster=queue.file()), "there is no command sbatch")


@pytest.mark.parametrize("system", ["slurm", "pbs", "sge", "lsf"])
def test_jobs_that_never_start_are_given_up_on_and_cancelled(queue, system):
    (queue.state / "hold").touch()
    fails(
        ClusterChoice(cluster=queue.file(system=system, jobs=2), queue_timeout=0.1),
        r"no worker joined within 0\.1 s.*--queue-timeout",
    )

    assert len(list(queue.state.glob("*.sh"))) == 2 and not queue.jobs()


def test_jobs_that_end_before_joining_are_not_waited_for(queue):
    path = queue.file(jobs=3, job_script_prologue="[exit 1]")
    fails(
        ClusterChoice(cluster=path, queue_timeout=120),
        "the jobs ended before their workers could join; see their logs",
    )


def test_running_jobs_end_when_the_run_is_killed_outright(queue, tmp_path):
    (busy := tmp_path / "busy").mkdir()
    code = "import sys, time; from logictree.cluster.connect import *\n"
    code += "from tests.cluster.cluster_tasks import *\n"
    code += "with connect(ClusterChoice(cluster=sys.argv[1]), print) as executor:\n"
    code += "    finish(executor, [task(fail_at_first, sys.argv[2], 0)]); time.sleep(600)"
    with Rig(tmp_path) as rig:
        run = rig.start("-c", code, queue.file(death_timeout=20), busy)
        wait_until(lambda: os.listdir(busy))
        run.kill()
        wait_until(lambda: not queue.jobs())
    shutil.rmtree(*queue.keys.iterdir())


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_cancels_the_queued_jobs_even_while_they_are_being_submitted(queue, tmp_path, name):
    (queue.state / "hold").touch()
    code = "import sys, time; from logictree.cluster.connect import *\n"
    code += "with connect(ClusterChoice(cluster=sys.argv[1]), print): time.sleep(600)"
    with Rig(tmp_path) as rig:
        run = rig.start("-c", code, queue.file(jobs=200), process_group=0)
        wait_until(lambda: len(queue.jobs()) >= 2)
        os.killpg(run.pid, getattr(signal, name))
        assert run.wait(120) != 0
    assert not queue.jobs()
