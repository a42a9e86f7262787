"""Cluster files, job scripts, and runs through a stand-in for SLURM that really launches the workers."""

import os
import shutil
import signal
import stat
from importlib.util import find_spec

import dask
import psutil
import pytest
from typer.testing import CliRunner

from logictree.cli import app
from logictree.cluster.failure import RunError
from logictree.cluster.queues import fleet
from logictree.cluster.queues.jobqueue import job_script
from logictree.cluster.task import independent
from logictree.problems import InputError
from tests.builders import study, write
from tests.cluster import cluster_tasks as tasks
from tests.cluster.cluster_rig import ROOT, Rig, alive, cluster_file, listening, wait_until
from tests.cluster.cluster_tasks import cluster, finish, results, task
from tests.cluster.queues.slurm import stand_in

pytestmark = pytest.mark.skipif(not find_spec("dask_jobqueue"), reason="needs dask-jobqueue")


@pytest.mark.parametrize(
    ("system", "mark", "lines"),
    [
        ("SLURM", "#SBATCH", ["-p long", "-A 0042", "-t 10:30:00", "--cpus-per-task=4", "--mem=8G"]),
        ("pbs", "#PBS", ["-q long", "-A 0042", "-l walltime=10:30:00", "-l select=1:ncpus=4:mem=8192MB"]),
        ("sge", "#$", ["-q long", "-P 0042", "-l h_rt=10:30:00"]),
        ("lsf", "#BSUB", ["-q long", '-P "0042"', "-W 10:30", "-n 4"]),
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


def test_a_dry_run_expands_the_home_folder_names_dasks_settings_and_makes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    path = cluster_file(tmp_path, queue="ours")
    assert "dask's configuration" not in job_script(path)
    theirs = {"account": "theirs", "queue": "theirs", "job-mem": "500GB", "log-directory": "~/logs"}
    theirs |= {"job-extra-directives": ["--exclusive"], "shared-temp-directory": "/shared/temp"}
    with dask.config.set({f"jobqueue.slurm.{key}": value for key, value in theirs.items()}):
        script = job_script(path)
    named = [line.split(": ")[1] for line in script.splitlines() if "dask's configuration" in line]
    assert sorted(named) == sorted(theirs.keys() - {"queue"})
    assert f"#SBATCH -o {tmp_path}/home/logs/" in script and "--tls-key /shared/temp/." in script
    assert script.startswith("#!") and os.listdir(tmp_path) == ["cluster.yaml"]


@pytest.mark.parametrize(("typed", "written"), [("90", "90"), ("02:00", "02:00"), ("01:59:01", "02:00")])
def test_lsfs_wall_time_has_no_seconds(tmp_path, typed, written):
    assert f"#BSUB -W {written}\n" in job_script(cluster_file(tmp_path, system="lsf", walltime=typed))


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
        ({"system": "lsf", "walltime": "1-00:00"}, r":5:11: walltime: .*\[hours:\]minutes, such as 02:00$"),
        ({"system": "pbs", "walltime": "1-00:00:00"}, r":5:11: walltime: .*hours:minutes:seconds"),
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
    with cluster(said.append, cluster=queue.file(cores=2)) as executor:
        wait_until(lambda: any("SLURM: 101." in line for line in said))
        [keys] = queue.keys.iterdir()
        assert stat.S_IMODE(keys.stat().st_mode) == 0o700
        assert "PRIVATE KEY" not in (queue.state / "101.sh").read_text(encoding="utf-8")
        wait_until(lambda: executor.slots == 2)
        assert {port.ip for port in listening(*queue.processes("101"))} == {"127.0.0.1"}
        executor.submit(independent(task(tasks.behind_gate, tmp_path, tasks.square, n) for n in range(20)))
        wait_until((tmp_path / "reached").exists)
        stand_in.scancel(queue.state, "101")
        (tmp_path / "open").touch()
        done = results(executor)
        assert [arrays["value"][0] for arrays in done] == [n * n for n in range(20)]
        assert queue.jobs() == ["102"]
        last = psutil.Process(int(done[-1]["pid"]))
    wait_until(lambda: not alive(last))


def test_an_adaptive_cluster_follows_the_work(queue, tmp_path, monkeypatch):
    monkeypatch.setattr(fleet, "IDLE_SECONDS", 0.5)
    with cluster(cluster=queue.file(jobs="{max: 3}")) as executor:
        wait_until(lambda: (queue.state / "101.pid").exists())
        (queue.state / "hold").touch()
        executor.submit(independent(task(tasks.behind_gate, tmp_path, tasks.square, n) for n in range(10)))
        wait_until(lambda: len(queue.jobs()) == 3)
        (tmp_path / "open").touch()
        results(executor)
        wait_until(lambda: queue.jobs() == ["101"])
    assert len(list(queue.state.glob("*.sh"))) == 3


def fails(message, path, **limits):
    with pytest.raises(RunError, match=message), cluster(cluster=path, **limits) as executor:
        finish(executor, [task(tasks.square, 1)])


@pytest.mark.parametrize(("system", "command"), [("slurm", "sbatch"), ("lsf", "bsub")])
def test_a_refused_submission_gives_the_queues_reason(queue, system, command):
    (queue.state / "refuse").touch()
    fails(rf"{command} refused the job \(.*Invalid account", queue.file(system=system))


def test_a_machine_with_no_queue_or_no_such_interface_says_so(queue, monkeypatch):
    fails("cannot listen .*nothing0", queue.file(host=None, interface="nothing0"))
    monkeypatch.setenv("PATH", str(queue.keys))
    fails("there is no command sbatch", queue.file())


@pytest.mark.parametrize("system", ["slurm", "pbs", "sge", "lsf"])
def test_jobs_that_never_start_are_given_up_on_and_cancelled(queue, system):
    (queue.state / "hold").touch()
    said = []
    with cluster(said.append, cluster=queue.file(system=system, jobs=2), queue_timeout=0.1) as executor:
        wait_until(lambda: said and "101" in said[-1] and "102" in said[-1])
        with pytest.raises(RunError, match=r"no worker joined within 0\.1 s.*--queue-timeout"):
            finish(executor, [task(tasks.square, 1)])
    assert len(list(queue.state.glob("*.sh"))) == 2 and not queue.jobs()


def test_jobs_on_another_cluster_are_looked_for_and_cancelled_there(queue):
    (queue.state / "hold").touch()
    path = queue.file(jobs=3, job_extra_directives="[--clusters=other]")
    fails("no worker joined within 3 s", path, queue_timeout=3)
    assert len(list(queue.state.glob("*.sh"))) == 3 and not queue.jobs()


def test_a_submission_that_stalls_ends_the_run_in_time_or_is_left_behind(queue, monkeypatch):
    monkeypatch.setattr(fleet, "_LAST_SECONDS", 0.1)
    (queue.state / "stall").write_text("0", encoding="ascii")
    fails("sbatch did not answer within 2 s.*--timeout", queue.file(), timeout=2)
    fails("no worker joined within 0.2 s", queue.file(), queue_timeout=0.2, timeout=600)
    (queue.state / "stall").write_text("1", encoding="ascii")
    said = []
    with cluster(said.append, cluster=queue.file(jobs=2), timeout=600) as executor:
        assert finish(executor, [task(tasks.square, 3)])[0]["value"] == 9
    assert "A submission has not answered" in said[-1] and not queue.jobs()


def test_jobs_that_end_before_joining_are_not_waited_for(queue):
    path = queue.file(jobs=3, job_script_prologue="[exit 1]")
    fails("the jobs ended before their workers could join; see their logs", path, queue_timeout=120)


def test_running_jobs_end_when_the_run_is_killed_outright(queue, tmp_path):
    (busy := tmp_path / "busy").mkdir()
    code = "import sys; from tests.cluster.cluster_tasks import *\n"
    code += "with cluster(cluster=sys.argv[1]) as executor:\n"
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
    code = "import sys, time; from tests.cluster.cluster_tasks import *\n"
    code += "with cluster(cluster=sys.argv[1]): time.sleep(600)"
    with Rig(tmp_path) as rig:
        run = rig.start("-c", code, queue.file(jobs=200), process_group=0)
        wait_until(lambda: len(queue.jobs()) >= 2)
        os.killpg(run.pid, getattr(signal, name))
        assert run.wait(120) != 0
    assert not queue.jobs()
