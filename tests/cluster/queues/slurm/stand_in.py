"""Stands in for a batch queue's commands, and really runs the job scripts: stand_in.py STATE COMMAND ...

Files in the folder STATE steer it: `refuse` makes sbatch fail, and `hold` keeps new jobs in the queue.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def sbatch(state, script=None):
    if (state / "refuse").exists():
        sys.exit("sbatch: error: Invalid account or account/partition combination specified")
    number = 101 + len(list(state.glob("*.sh")))
    copy = state / f"{number}.sh"
    copy.write_bytes(Path(script).read_bytes() if script else sys.stdin.buffer.read())
    entry = state / f"{number}.job"
    entry.touch()
    if not (state / "hold").exists():
        with (state / f"{number}.log").open("wb") as log:
            command = ["sh", "-c", 'bash "$0"; rm -f "$1"', copy, entry]
            job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, process_group=0)
        (state / f"{number}.pid").write_text(str(job.pid), encoding="ascii")
    print(f"Submitted batch job {number}")


def squeue(state, *options):
    for entry in state.glob("*.job"):
        print(entry.stem)


def scancel(state, *numbers):
    for number in numbers:
        with suppress(FileNotFoundError, ProcessLookupError):
            (state / f"{number}.job").unlink()
            os.killpg(int((state / f"{number}.pid").read_text(encoding="ascii")), signal.SIGKILL)


COMMANDS = {"sbatch": sbatch, "squeue": squeue, "scancel": scancel}
COMMANDS |= {"qsub": sbatch, "qdel": scancel, "bsub": sbatch, "bkill": scancel}

if __name__ == "__main__":
    COMMANDS[sys.argv[2]](Path(sys.argv[1]), *sys.argv[3:])
