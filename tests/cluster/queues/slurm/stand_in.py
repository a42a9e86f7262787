"""Stands in for a batch queue's commands, and really runs the job scripts: stand_in.py STATE COMMAND ...

Files in the folder STATE steer it: `refuse` makes a submission fail, `stall` makes it hang once there are as
many jobs as that file says, and `hold` keeps new jobs in the queue. It answers as each system's manual says.
"""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ANSWERS = {
    "#SBATCH": "Submitted batch job {}",
    "#PBS": "{}.server-2",
    "#$": 'Your job {} ("logictree") has been submitted',
    "#BSUB": "Job <{}> is submitted to default queue <normal>.",
}


def sbatch(state, script=None):
    if (state / "refuse").exists():
        sys.exit("error: Invalid account or account/partition combination specified")
    earlier = len(list(state.glob("*.sh")))
    if (state / "stall").exists() and earlier >= int((state / "stall").read_bytes()):
        time.sleep(600)
    number = 101 + earlier
    text = Path(script).read_text(encoding="utf-8") if script else sys.stdin.read()
    (copy := state / f"{number}.sh").write_text(text, encoding="utf-8")
    mark, cluster = next(mark for mark in ANSWERS if f"\n{mark} " in text), _cluster(text)
    entry = state / f"{number}.job"
    entry.write_text(cluster + ".server-2" * (mark == "#PBS"), encoding="ascii")
    if not (state / "hold").exists():
        with (state / f"{number}.log").open("wb") as log:
            command = ["sh", "-c", 'bash "$0"; rm -f "$1"', copy, entry]
            job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0)
        (state / f"{number}.pid").write_text(str(job.pid), encoding="ascii")
    print("Your project has 5000 core hours left")
    print(ANSWERS[mark].format(number) + f" on cluster {cluster}" * bool(cluster))


def _cluster(text):
    return "".join(re.findall(r"--clusters=(\w+)", text))


def _jobs(state, words):
    """Those of the cluster that the words name, by the id that cancels them."""
    for entry in state.glob("*.job"):
        with suppress(FileNotFoundError):
            cluster, dot, server = entry.read_text(encoding="ascii").partition(".")
            if cluster == _cluster(" ".join(words)):
                yield entry.stem + dot + server, entry


def squeue(state, *words):
    for number, _ in _jobs(state, words):
        print(number)


def scancel(state, *words):
    for number, entry in _jobs(state, words):
        if number in words:
            end(entry)


def end(entry):
    with suppress(FileNotFoundError, ProcessLookupError):
        entry.unlink()
        os.killpg(int(entry.with_suffix(".pid").read_text(encoding="ascii")), signal.SIGKILL)


COMMANDS = {"sbatch": sbatch, "squeue": squeue, "scancel": scancel}
COMMANDS |= {"qsub": sbatch, "qdel": scancel, "bsub": sbatch, "bkill": scancel}

if __name__ == "__main__":
    COMMANDS[sys.argv[2]](Path(sys.argv[1]), *sys.argv[3:])
