"""`logictree serve`."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.terminal import print_problems


def serve(
    file: Annotated[Path, typer.Argument(help="The run file.", metavar="RUN.yaml")],
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="Default: any that is free.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    cache: Annotated[
        Path | None, typer.Option("--cache", metavar="DIR", help="The cache's folder. Default: the user's.")
    ] = None,
) -> None:
    """Open a page on which the hazard follows your edits of weights and values. Ctrl-C ends it."""
    import asyncio
    import threading
    import webbrowser

    from logictree.cluster.cache import Cache
    from logictree.serve import server
    from logictree.serve.workshop import Workshop
    from logictree.study.study import load

    study = load(file)
    print_problems(study.warnings, label="warning: ")

    def listening(address: str) -> None:
        print(address, flush=True)
        if not no_browser:  # a text browser would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    sys.setswitchinterval(0.001)  # so that figures being drawn do not hold up the next edit
    with suppress(KeyboardInterrupt):
        asyncio.run(server.serve(Workshop(study, Cache(cache)), port, listening))
