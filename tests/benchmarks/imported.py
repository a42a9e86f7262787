"""Australia's and India's national models, from their OpenQuake jobs. OpenQuake must be installed."""

import shutil
from importlib.util import find_spec

from tests.benchmarks.earlier import earlier_command
from tests.benchmarks.processes import COMMAND, timing_line
from tests.benchmarks.timing import timed


def _job(bench, model, job, earlier=False):
    if not (bench.models and find_spec("openquake")):
        yield f"{model}/{job}: skipped; it needs --models, and a Python with OpenQuake"
        return
    shutil.unpack_archive(bench.models / f"{model}.tar.xz", bench.scratch)
    path, folder = bench.scratch / model / f"{job}.ini", bench.scratch / f"{model}-{job}"
    imported = timed([*COMMAND, "import", path, "--out", folder])
    ours = bench.run(folder / "run.yaml")
    yield timing_line(f"{model}/{job}", ours, str(bench.info["timings"]))
    yield timing_line("  its import", imported, f"{imported.seconds + ours.seconds:.1f} s for both")
    if earlier and bench.earlier:
        old, options = earlier_command(bench)
        timed([*old, "import", path, "--out", folder / "earlier"], **options)
        flags = ["--out", bench.scratch / "earlier", "--no-cache", "--no-report"]
        timed([*old, "run", bench.earlier.resolve() / "runs" / "starter.yaml", *flags], **options)  # compiles
        theirs = timed([*old, "run", folder / "earlier" / "run.yaml", *flags], **options)
        yield timing_line(
            "  the earlier checkout", theirs, f"{theirs.seconds / ours.seconds:.1f} times as long"
        )


def australia(bench):
    yield from _job(bench, "nsha18", "job_nine_models", earlier=True)
    yield from _job(bench, "nsha18", "job")


def india(bench):
    yield from _job(bench, "india", "job_thinned")
    yield from _job(bench, "india", "job")
