"""The `logictree` command. Each command imports what it needs when it runs, to keep start-up short."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from logictree.cli import cache
from logictree.cli.diff import diff
from logictree.cli.import_job import import_job
from logictree.cli.init import init
from logictree.cli.report import report
from logictree.cli.run import run
from logictree.cli.schema import schema
from logictree.cli.serve import serve
from logictree.cli.show import show
from logictree.cli.slip_cv import slip_cv
from logictree.cli.terminal import print_problems
from logictree.cli.validate import validate
from logictree.cli.verify import verify
from logictree.cluster.failure import RunError
from logictree.problems import InputError
from logictree.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run)
app.command()(serve)
app.command()(validate)
app.command()(report)
app.command()(verify)
app.command()(schema)
app.command()(init)
app.command()(show)
app.command()(diff)
app.command()(slip_cv)
app.command("import")(import_job)
app.add_typer(cache.app, name="cache")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"logictree {__version__}")
        raise typer.Exit


@app.callback()
def _logictree(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Logic trees for probabilistic seismic hazard analysis: YAML in, mean and fractile hazard out.

    Exit status: 0 done, 2 bad input, 1 anything else.
    """


def main() -> None:
    # Most objects here live as long as the process. Collecting among them, on the way and at exit, would
    # take a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows code page may lack the letters of a name
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="logictree")
    except InputError as error:
        print_problems(error.problems)
        sys.exit(2)
    except (RunError, OSError) as error:
        print(f"logictree: {error}", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print(
            "logictree: out of memory; use larger steps, fewer samples or a larger machine", file=sys.stderr
        )
        sys.exit(1)
