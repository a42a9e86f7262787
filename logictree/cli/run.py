"""`logictree run`."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from logictree.cli.options import Pins, read_pins
from logictree.cli.terminal import count, print_problems, print_table, printable

if TYPE_CHECKING:
    from logictree.results.results import Results

SUMMARY_SITES, SUMMARY_IMTS = 5, 6


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def run(
    file: Annotated[Path, typer.Argument(help="The run file.", metavar="RUN.yaml")],
    out: Annotated[Path | None, _option("--out", "DIR", "The result folder. Default: output/NAME.")] = None,
    pin: Pins = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the tables only.")] = False,
    cache: Annotated[
        Path | None, _option("--cache", "DIR", "The cache's folder. Default: the user's.")
    ] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither read nor write the cache.")] = False,
    workers: Annotated[
        int | None, _option("--workers", "N", "Use N local processes, not this one's threads.")
    ] = None,
    scheduler: Annotated[
        str | None, _option("--scheduler", "ADDRESS", "A dask scheduler's address or file.")
    ] = None,
    cluster: Annotated[Path | None, _option("--cluster", "FILE", "Submit workers to a batch queue.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="With --cluster: print the job script and stop.")
    ] = False,
    tls_ca_file: Annotated[
        Path | None, _option("--tls-ca-file", "FILE", "The scheduler's certificate authority.")
    ] = None,
    tls_cert: Annotated[Path | None, _option("--tls-cert", "FILE", "This client's certificate.")] = None,
    tls_key: Annotated[Path | None, _option("--tls-key", "FILE", "This client's key.")] = None,
    timeout: Annotated[
        float, _option("--timeout", "SECONDS", "How long to go with no scheduler or worker.")
    ] = 60,
    queue_timeout: Annotated[
        float, _option("--queue-timeout", "SECONDS", "How long to wait for a queued worker.")
    ] = 3600,
) -> None:
    """Compute the mean and fractile hazard of a whole logic tree, and write its tables and report."""
    started = time.perf_counter()
    from logictree.cluster.cache import Cache
    from logictree.cluster.choice import ClusterChoice
    from logictree.engine import run_study
    from logictree.study.study import load

    try:
        where = ClusterChoice(
            workers, scheduler, cluster, None, tls_ca_file, tls_cert, tls_key, timeout, queue_timeout
        )
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    if cache and no_cache:
        raise typer.BadParameter("give --cache or --no-cache, not both")
    if dry_run and not cluster:
        raise typer.BadParameter("--dry-run prints a job script, so it needs --cluster FILE")
    study = load(file, pin=read_pins(pin))
    warn = partial(print_problems, label="warning: ")
    warn(study.warnings)
    if dry_run and cluster:
        from logictree.cluster.queues.jobqueue import job_script

        print(job_script(cluster))
        return
    folder = out or Path("output", study.path.parent.name if file.stem == "run" else file.stem)
    with _progress_bars() as progress:
        results = run_study(
            study, folder, where, None if no_cache else Cache(cache), not no_report, _say, progress, warn
        )
    _print_summary(results, folder, not no_report, time.perf_counter() - started)


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def _progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5) as bars:
        stages: dict[str, Any] = {}

        def update(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage)
            bars.update(stages[stage], completed=done, total=total)

        yield update


def _print_summary(results: "Results", folder: Path, report: bool, seconds: float) -> None:
    from logictree.study.requests import main_rate

    info, a = results.info, results.arrays
    fractiles = f"from {info['samples']:,} sampled paths" if info["method"] == "sample" else "from every path"
    print(printable(info["title"]))
    leaves, tasks = count(info["leaves"], "leaf", "leaves"), info["tasks"]
    cells = f"{count(len(a['site']), 'site')}, {count(len(a['imt']), 'IMT')}"
    print(f"  {count(info['paths'], 'path')}, {leaves}, {cells}")
    print(f"  exact mean; fractiles {fractiles}")
    print(f"  leaf tasks: {tasks['computed']:,} computed, {tasks['cached']:,} reused; {seconds:.1f} s in all")
    if info["illustrative"]:
        print("  some inputs are illustrative: this is not a real site's hazard")
    if results.warnings:
        print(f"  {count(len(results.warnings), 'warning')}: see above, or run.json")
    rate = main_rate(a["uhs_rate"])
    imts = range(0, len(a["imt"]), math.ceil(len(a["imt"]) / SUMMARY_IMTS))
    print(f"\nMean ground motion (g) at {a['uhs_rate'][rate]:.3g} a year")
    rows = [
        (
            site,
            *(
                "off curve" if math.isnan(level) else f"{level:.3g}"
                for level in a["uhs_mean"][index, imts, rate]
            ),
        )
        for index, site in enumerate(a["site"][:SUMMARY_SITES])
    ]
    print_table([("  site", *a["imt"][imts]), *((f"  {site}", *levels) for site, *levels in rows)])
    if len(a["site"]) > SUMMARY_SITES:
        print(f"  and {len(a['site']) - SUMMARY_SITES:,} more in uhs.csv")
    print(f"\nResults: {printable(os.fspath(folder))}")
    if report:
        print(f"Report:  {printable(os.fspath(folder / 'report.html'))}")
