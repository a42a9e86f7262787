"""`logictree schema`."""

from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.terminal import printable


def schema(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")] = Path("schemas"),
) -> None:
    """Write JSON Schemas of run, SSC and GMC files, so that an editor can complete and check them."""
    from logictree.schema.json_schema import write_schemas
    from logictree_models.errors import ModelError

    try:
        written = write_schemas(out)
    except ModelError as error:  # a plug-in does not load
        raise typer.BadParameter(f"{error.message}; {error.fix}") from None
    for path in written:
        print(printable(str(path)))
    print("\nName one on a file's first line, by its path from that file:")
    print(printable(f"  # yaml-language-server: $schema={written[0].as_posix()}"))
