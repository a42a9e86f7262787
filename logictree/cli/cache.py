"""`logictree cache`: look at, or empty, the store of finished leaf tasks."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from logictree.cluster.cache import Cache

app = typer.Typer(help="Look at or empty the cache of finished leaf tasks.", no_args_is_help=True)

Folder = Annotated[
    Path | None,
    typer.Option(
        "--cache", metavar="DIR", help="The cache's folder, if not the usual one.", show_default=False
    ),
]


@app.command()
def info(folder: Folder = None) -> None:
    """Show where the cache is and how full it is."""
    held = _open(folder).info()
    typer.echo(f"Folder:  {held.folder}")
    typer.echo(f"Entries: {held.entries:,}")
    typer.echo(f"Size:    {_size(held.bytes)} of at most {_size(held.max_bytes)}")


@app.command()
def clear(folder: Folder = None) -> None:
    """Delete every entry. Other files in the folder are left alone."""
    cache = _open(folder)
    before = cache.info()
    cache.clear()
    left = cache.info()
    removed = max(0, before.entries - left.entries)
    freed = _size(max(0, before.bytes - left.bytes))
    typer.echo(f"Removed {removed:,} {'entry' if removed == 1 else 'entries'} ({freed}) from {cache.folder}")
    if left.entries:
        typer.echo(f"{left.entries:,} remain; check the permissions, and that no run is using them", err=True)
        raise typer.Exit(1)


def _open(folder: Path | None) -> "Cache":
    from logictree.cluster.cache import Cache
    from logictree.cluster.failure import RunError

    try:
        return Cache(folder)
    except RunError as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None


def _size(size: float) -> str:
    for unit in ("bytes", "kB", "MB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{round(size, 2):g} GB"
