"""`logictree init`."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.terminal import printable
from logictree.cluster.failure import RunError
from logictree.examples import bundled
from logictree.formats.staging import write_folder
from logictree.problems import suggest

EXAMPLES = ("starter", "ceus", "diablo_canyon", "hanford", "taiwan")


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write the study.", metavar="DIR")],
    example: Annotated[
        str, typer.Option("--example", metavar="NAME", help=f"One of {', '.join(EXAMPLES)}.")
    ] = "starter",
) -> None:
    """Write a small commented study that runs, or one of the example studies. No file is replaced."""
    name = example.lower().replace("-", "_")
    if name not in EXAMPLES:
        message = f"there is no example '{example}'; {suggest(name, EXAMPLES)}"
        raise typer.BadParameter(printable(message), param_hint="--example")
    contents = _study_files(name)
    files = [folder / place for place in contents]
    parents = {parent for path in files for parent in path.parents}
    taken = [path for path in files if os.path.lexists(path)]
    taken += sorted(path for path in parents if os.path.lexists(path) and not path.is_dir())
    if taken:
        more = f" (and {len(taken) - 1} more of the study's files)" if len(taken) > 1 else ""
        message = f"{taken[0]} exists{more}, so nothing was written; give a new folder"
        raise typer.BadParameter(printable(message), param_hint="DIR")
    try:
        write_folder(folder, contents)
    except OSError as error:
        raise RunError(f"{folder}: nothing was written ({error.strerror or error})") from error
    origin = (
        "the USGS's 2018 model, in nodes of ours" if name == "ceus" else "illustrative, not a real site's"
    )
    print(printable(f"Wrote {len(files)} files to {folder}. The inputs are {origin}."))
    print("Edit run.yaml (sites and settings), ssc.yaml (sources) and gmc.yaml (ground motion). Next:\n")
    if folder.resolve() != Path.cwd().resolve():
        print(printable(f"  cd {_quoted(str(folder))}"))
    for step in ("validate run.yaml", "show run.yaml", "run run.yaml --out output/rev1", "serve run.yaml"):
        print(f"  logictree {step}")


def _study_files(name: str) -> dict[str, bytes]:
    """By their places in the new folder, where the trees stand beside the run file."""
    from logictree.schema.json_schema import schema_files

    trees = bundled("trees")
    origins = {"run.yaml": bundled("runs") / f"{name}.yaml"}
    origins |= {path.name.removeprefix(f"{name}_"): path for path in bundled("runs").glob(f"{name}_*.yaml")}
    origins |= {path.name: path for path in sorted((trees / name).iterdir()) if path.is_file()}
    files = {place: path.read_bytes() for place, path in origins.items()}
    if any(b"../library/" in content for content in files.values()):
        files |= {f"library/{path.name}": path.read_bytes() for path in sorted((trees / "library").iterdir())}
    for place, content in files.items():
        if place.endswith(".yaml"):
            text = content.decode().replace(f"../trees/{name}/", "").replace("../library/", "library/")
            schemas = "$schema=" + "../" * place.count("/") + "schemas/"
            files[place] = re.sub(r"\$schema=[./]*docs/schemas/", schemas, text).encode()
    return files | {f"schemas/{place}": text.encode() for place, text in schema_files().items()}


def _quoted(path: str) -> str:
    """As PowerShell and bash both read it."""
    if re.fullmatch(r"[\w./\\:-]+", path):
        return path
    return f'"{path}"' if "'" in path else f"'{path}'"
