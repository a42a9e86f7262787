"""Times a whole process, with the memory of it and its children."""

import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass
class Timing:
    seconds: float
    megabytes: float  # the highest sum of resident memory seen


def median_of(timings):
    return sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]


def _peak_memory(process):
    peak = 0
    while process.returncode is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peak = max(
                peak, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True)))
            )
        time.sleep(0.2)
    return peak / 2**20


def timed(command, **options):
    began = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options
    )
    with ThreadPoolExecutor(1) as pool:
        peak = pool.submit(_peak_memory, process)
        output = process.communicate()[0]
        seconds = time.perf_counter() - began
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{output.decode(errors='replace')[-3000:]}")
    return Timing(seconds, peak.result())
